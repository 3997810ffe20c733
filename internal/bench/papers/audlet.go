package papers

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/synth"
)

// The setting of the Audlet paper's Tables 1 and 2.
const (
	audletRateHz, audletLength = 44100, 30_000
	audletMinHz, audletMaxHz   = 20, 20_000
	leastSNRDB                 = 180
)

func audletUniform(ctx context.Context, _ Options) ([]Table, error) {
	factors := []float64{1, 2, 4, 6, 8}
	ratios := Table{Title: "Audlet Table 1: B/A of uniform gammatone banks", Notes: []string{
		"Targets: within 0.003, or 0.006 at D = 8. The edge filters do not alias.",
	}}
	for _, factor := range factors {
		ratios.Columns = append(ratios.Columns, fmt.Sprintf("D = %g", factor))
	}
	snrs := Table{Title: "Audlet Table 1: SNR in dB of the exact dual, on white noise", Columns: ratios.Columns}
	scale, noise := audlet.ERB(), synth.Noise(noiseSeed, audletLength, 1)
	for _, c := range []struct {
		k         float64
		published [5]float64
	}{
		{51, [5]float64{1.124, 1.124, 1.125, 1.134, 1.157}},
		{76, [5]float64{1.007, 1.007, 1.009, 1.021, 1.073}},
		{101, [5]float64{1.003, 1.003, 1.005, 1.017, 1.068}},
		{151, [5]float64{1.015, 1.015, 1.016, 1.025, 1.066}},
	} {
		painless, err := audlet.New(audlet.Design{
			Prototype: audlet.Gammatone(0), MinHz: audletMinHz, MaxHz: audletMaxHz,
			Density: (c.k - 2) / (scale.Units(audletMaxHz) - scale.Units(audletMinHz)),
		}, audletRateHz, audletLength)
		if err != nil {
			return nil, err
		}
		var ratio, snr []Figure
		for i, factor := range factors {
			bank, err := painless.Downsample(audlet.Sampling{Factor: factor})
			if err != nil {
				return nil, err
			}
			t := bank.NewTransform()
			back, err := t.Synthesise(nil, t.Analyse(nil, noise))
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			tolerance := []float64{0.003, 0.003, 0.003, 0.003, 0.006}[i]
			ratio = append(ratio, figure("%.3f", bank.FrameBounds().Ratio()).near(c.published[i], tolerance))
			snr = append(snr, figure("%.0f", snrDB(back, noise)).beside(leastSNRDB).atLeast(leastSNRDB))
		}
		ratios.add(fmt.Sprintf("K = %g", c.k), ratio...)
		snrs.add(fmt.Sprintf("K = %g", c.k), snr...)
	}
	return []Table{ratios, snrs}, nil
}

func audletRedundancy(context.Context, Options) ([]Table, error) {
	table := Table{
		Title:   "Audlet Table 2: non-uniform gammatone banks at a target redundancy",
		Columns: []string{"redundancy", "SNR dB", "steps to 1e-9", "SNR dB then", "with whole factors"},
		Notes: []string{
			"Targets: redundancy within 0.03, and 180 dB. The published SNRs are lower limits.",
			"The redundancy reproduces with fractional factors, not with the whole ones of eq. 15.",
		},
	}
	design := audlet.Design{Prototype: audlet.Gammatone(0), Channels: 52, MinHz: audletMinHz, MaxHz: audletMaxHz}
	painless, err := audlet.New(design, audletRateHz, audletLength)
	if err != nil {
		return nil, err
	}
	noise := synth.Noise(noiseSeed, audletLength, 1)
	for _, c := range []struct{ target, redundancy, snrDB float64 }{
		{2, 2.40, 180}, {4, 4.46, 180}, {8, 8.60, 180}, {12, 12.73, 220}, {16, 16.87, 260},
	} {
		bank, err := painless.Downsample(audlet.Sampling{Redundancy: c.target})
		if err != nil {
			return nil, err
		}
		t := bank.NewTransform()
		coefficients := t.Analyse(nil, noise)
		exact, exactErr := t.Synthesise(nil, coefficients)
		early, residuals, earlyErr := t.SynthesiseIteratively(nil, coefficients, audlet.Iteration{Tolerance: 1e-9})
		if err := cmp.Or(exactErr, earlyErr); err != nil {
			return nil, err
		}
		table.add(fmt.Sprintf("target %g", c.target),
			figure("%.2f", bank.Redundancy()).near(c.redundancy, 0.03),
			figure("%.0f", snrDB(exact, noise)).beside(c.snrDB).atLeast(c.snrDB),
			figure("%.0f", float64(len(residuals))), figure("%.0f", snrDB(early, noise)),
			figure("%.2f", flooredRedundancy(bank)))
	}
	return []Table{table}, nil
}

// flooredRedundancy is eq. 12 with each factor rounded down, as eq. 15, 17 and 18 are printed.
func flooredRedundancy(bank *audlet.Bank) float64 {
	total := -1/math.Floor(bank.Factor(0)) - 1/math.Floor(bank.Factor(bank.Bands()-1))
	for k := range bank.Bands() {
		total += 2 / math.Floor(bank.Factor(k))
	}
	return total
}
