package papers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"time"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/plot"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/mask"
)

const reimannRateHz = 28160

func reimannTones(ctx context.Context, o Options) ([]Table, error) {
	wavelet, panel := motherWavelet()
	tones := Table{
		Title:   "Reimann Table 2: tones through the bank and its exact dual, streamed at a latency of 4 ms",
		Columns: []string{"correlation", "gain dB"},
		Notes: []string{
			"Targets: the published correlation, and 0.1 dB. The paper inverts by an integral, which is approximate.",
		},
	}
	stream := mask.Stream{RateHz: reimannRateHz, Channels: 1, Length: 2048}
	geometry, err := blockproc.Plan(reimannRateHz, 4*time.Millisecond, stream.Length, 0)
	if err != nil {
		return nil, err
	}
	stream.Hop = geometry.Hop
	effect, err := mask.NewSubbands(stream, audlet.StandardReimann(), func(*audlet.Bank, []audlet.Coefficients) {})
	if err != nil {
		return nil, err
	}
	slicer, err := blockproc.New(geometry, 1, blockproc.Options{}, func(block *blockproc.Block) {
		effect.Process(&mask.Block{Spectra: block.Spectra})
	})
	if err != nil {
		return nil, err
	}
	for _, c := range []struct{ hz, published float64 }{
		{80, 0.999036}, {110, 0.998678}, {220, 0.999195}, {440, 0.999860},
		{880, 0.999822}, {1760, 0.999813}, {3520, 0.999836}, {7040, 0.995530},
	} {
		in := synth.Silence(reimannRateHz, 0.2).Chirp(1, c.hz, c.hz).Samples
		out := make([]float64, len(in))
		slicer.Reset(nil)
		slicer.Process([][]float64{out}, [][]float64{in})
		in, out = in[:len(in)-geometry.Latency()], out[geometry.Latency():]
		tones.add(fmt.Sprintf("%g Hz", c.hz),
			figure("%.6f", correlation(out, in)).beside(c.published).atLeast(c.published),
			figure("%.3f", gainDB(out, in)).under(0.1))
	}
	return []Table{wavelet, tones}, cmp.Or(ctx.Err(), o.save("reimann-wavelet", func() []plot.Panel { return []plot.Panel{panel} }))
}

func gainDB(out, in []float64) float64 {
	return 10 * math.Log10(f64.SumOfSquares(out)/f64.SumOfSquares(in))
}

// motherWavelet measures and draws the wavelet at 880 Hz, whose spectrum is the conjugate of
// the filter's response.
func motherWavelet() (Table, plot.Panel) {
	const rateHz, length, motherHz = 200_000, 1 << 16, 880
	spectrum, wavelet := make([]complex128, length), make([]complex128, length)
	for bin := range length / 2 {
		spectrum[bin] = cmplx.Conj(audlet.StandardReimann().Shape(float64(bin) * rateHz / length / motherHz))
	}
	fft.NewComplex(length).Inverse(wavelet, spectrum)
	power := make([]float64, length)
	c128.AbsSq(power, wavelet)
	peak := f64.MaxIdx(power)

	table := Table{Title: "Reimann: the mother wavelet, at 880 Hz", Columns: []string{"value"}, Notes: []string{
		"Targets: a peak at -4.5 ms to 0.1 ms, and under 1e-6 of the energy after time 0.",
	}}
	peakMs := 1000 * math.Remainder(float64(peak), length) / rateHz
	table.add("peak, ms", figure("%.2f", peakMs).meets(math.Abs(peakMs+4.5) < 0.1))
	table.add("energy at t > 0", figure("%.1e", f64.Sum(power[1:length/2])/f64.Sum(power)).under(1e-6))

	re, im := plot.Line{Name: "real part"}, plot.Line{Name: "imaginary part", Colour: 1}
	for i := -rateHz / 100; i < rateHz/1000; i++ {
		z := wavelet[(i+length)%length] / complex(math.Sqrt(power[peak]), 0)
		re.X, re.Y, im.Y = append(re.X, 1000*float64(i)/rateHz), append(re.Y, real(z)), append(im.Y, imag(z))
	}
	im.X = re.X
	return table, plot.Panel{
		Title: table.Title, X: plot.Linear("time (ms)", -10, 1), Y: plot.Linear("amplitude", -1, 1), Lines: []plot.Line{re, im},
	}
}

func reimannConnectivity(_ context.Context, o Options) ([]Table, error) {
	const noiseRMS, neighbours, published = 0.05, 4, 0.999620
	clean := synth.Silence(reimannRateHz, 1).Chirp(1, 440, 440).Samples
	noisy := synth.Add(clean, synth.Noise(noiseSeed, len(clean), noiseRMS))
	wavelets := audlet.StandardReimann()
	bank, err := newBank(wavelets, reimannRateHz, len(clean), audlet.Sampling{Factor: 4})
	if err != nil {
		return nil, err
	}
	r, err := wavelets.NewReassignment(bank)
	if err != nil {
		return nil, err
	}
	r.Analyse(noisy)
	var denoised []float64
	keep := func(region audlet.Region) Figure {
		kept := bank.NewCoefficients()
		for k := range kept {
			copy(kept[k], r.Coefficients[k])
		}
		kept.Scale(r.Sources(nil, region), 1, 0)
		denoised, _ = r.Transform().Synthesise(nil, kept) // a uniform dual cannot fail
		return figure("%.6f", correlation(denoised, clean))
	}

	table := Table{
		Title:   "Reimann section 3.4: correlation with 440 Hz after denoising, from 5 % noise",
		Columns: []string{"important cells", "with 4 neighbours"},
		Notes: []string{
			fmt.Sprintf("Untouched it is %.6f; the paper's lossy round trip gives 0.998135.", correlation(noisy, clean)),
			"The paper's importance threshold, 1e-12, admits any cell that is hit, and does not reproduce its figure.",
			"Counting only cells 6 dB above the noise does. That threshold is our own choice.",
		},
	}
	hit := bank.NewRegion(nil)
	for k, row := range r.Coherent() {
		for n, z := range row {
			hit[k][n] = cmplx.Abs(z) > 1e-12
		}
	}
	table.add("complex weights above 1e-12", keep(hit).beside(0.998675), keep(hit.Connected(nil, neighbours)).beside(published))
	strong := r.AboveNoise(nil, 20*math.Log10(2*noiseRMS))
	table.add("energy 6 dB above the noise", keep(strong), keep(strong.Connected(nil, neighbours)).beside(published).atLeast(published))
	return []Table{table}, o.save("connectivity", beforeAndAfter(bank, r, noisy, denoised))
}
