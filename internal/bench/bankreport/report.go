package bankreport

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/synth"
)

// A Report holds what was measured of a bank.
type Report struct {
	Bank *audlet.Bank `json:"-"`

	Channels    int       `json:"channels"`
	CentreHz    []float64 `json:"centre_hz"`
	BandwidthHz []float64 `json:"bandwidth_hz"` // of the inner filters
	Factors     []float64 `json:"factors"`
	Redundancy  float64   `json:"redundancy"`
	FrameLower  float64   `json:"frame_lower"`
	FrameUpper  float64   `json:"frame_upper"`
	FrameRatio  float64   `json:"frame_ratio"`
	Synthesis   string    `json:"synthesis"`
	// RoundtripError is the relative error, in norm, of a white noise analysed and synthesised.
	RoundtripError float64 `json:"roundtrip_error"`
	// DesignSeconds includes planning the FFTs; RoundtripSeconds is the better of two runs.
	DesignSeconds    float64 `json:"design_seconds"`
	RoundtripSeconds float64 `json:"roundtrip_seconds"`
}

// Measure builds the bank and tries it.
func (s Settings) Measure() (Report, error) {
	design, err := s.design()
	if err != nil {
		return Report{}, err
	}
	start := time.Now()
	bank, err := audlet.New(design, s.RateHz, s.Length)
	if err == nil {
		bank, err = bank.Downsample(s.Sampling)
	}
	if err != nil {
		return Report{}, err
	}
	transform := bank.NewTransform()
	designed := time.Since(start)

	bounds := bank.FrameBounds()
	r := Report{
		Bank: bank, Channels: bank.Bands(), Redundancy: bank.Redundancy(), Synthesis: bank.Synthesis().String(),
		FrameLower: bounds.Lower, FrameUpper: bounds.Upper, FrameRatio: bounds.Ratio(), DesignSeconds: designed.Seconds(),
	}
	for k := range bank.Bands() {
		r.CentreHz, r.Factors = append(r.CentreHz, bank.CentreHz(k)), append(r.Factors, bank.Factor(k))
		r.BandwidthHz = append(r.BandwidthHz, bank.Filter(k).BandwidthHz)
	}
	r.BandwidthHz = r.BandwidthHz[1 : bank.Bands()-1]
	return r, r.roundtrip(transform)
}

func (r *Report) roundtrip(t *audlet.Transform) error {
	noise, back, coefficients := synth.Noise(1, r.Bank.Length(), 1), make([]float64, r.Bank.Length()), r.Bank.NewCoefficients()
	r.RoundtripSeconds = math.Inf(1)
	for range 2 {
		start := time.Now()
		if _, err := t.Synthesise(back, t.Analyse(coefficients, noise)); err != nil {
			return err
		}
		r.RoundtripSeconds = min(r.RoundtripSeconds, time.Since(start).Seconds())
	}
	r.RoundtripError = f64.EuclideanDistance(back, noise) / math.Sqrt(f64.SumOfSquares(noise))
	return nil
}

// Print writes the report for people.
func (r Report) Print(w io.Writer) error {
	var text strings.Builder
	line := func(name, format string, values ...any) {
		fmt.Fprintf(&text, "%-18s%s\n", name, fmt.Sprintf(format, values...))
	}
	response, alias := r.Bank.ResponseBounds(), r.Bank.AliasBounds()
	line("channels", "%d, the inner ones from %.1f to %.1f Hz", r.Channels, r.CentreHz[1], r.CentreHz[r.Channels-2])
	line("redundancy", "%.3f, with factors from %.4g to %.4g", r.Redundancy, f64.Min(r.Factors), f64.Max(r.Factors))
	line("frame bounds", "%.4f to %.4f, B/A %.4f", r.FrameLower, r.FrameUpper, r.FrameRatio)
	line("total response", "%.4f to %.4f", response.Lower, response.Upper)
	line("with all aliases", "%.4f to %.4f", alias.Lower, alias.Upper)
	line("synthesis", "%s", r.Synthesis)
	line("round trip", "error %.1e, in %.1f ms", r.RoundtripError, 1000*r.RoundtripSeconds)
	line("design", "%.1f ms", 1000*r.DesignSeconds)
	_, err := io.WriteString(w, text.String())
	return err
}
