package papers

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/plot"
	"github.com/basilar-audio/basilar/internal/synth"
)

const (
	erbletRateHz, erbletLength = 44100, 44100
	// fittedStretch is our own fit to the published frame bounds, not a value from the paper.
	fittedStretch = 1.27
)

// An erbletSystem is a row of the ERBlet paper's Table 1.
type erbletSystem struct {
	density, perBandwidth        float64
	redundancy, tolerance, ratio float64
	steps                        float64 // published only for the last two
}

var erbletSystems = []erbletSystem{
	{1, 4, 4.00, 0.04, 1.44, 0},
	{3, 4, 12.00, 0.12, 1.07, 0},
	{1, 32.0 / 9, 3.53, 0.01, 1.44, 0},
	{1, 8.0 / 3, 2.64, 0.01, 1.44, 0},
	{1, 2, 1.98, 0.01, 1.52, 0},
	{1, 4.0 / 3, 1.32, 0.01, 2.56, 21},
	{1, 12.0 / 11, 1.08, 0.01, 5.88, 45},
}

func erbletConvergence(ctx context.Context, o Options) ([]Table, error) {
	columns := []string{"redundancy", "B/A", "steps", "preconditioned", "SNR dB"}
	tables := []Table{
		{Title: "ERBlet Table 1: the Gaussians as printed", Columns: columns, Notes: []string{
			"Targets: redundancy within 0.01 (1 % for the first two), and 180 dB. Steps are to a residual of 1e-15.",
			"B/A and the steps do not follow from the printed Gaussian.",
		}},
		{Title: fmt.Sprintf("ERBlet Table 1: the Gaussians %g times as wide", fittedStretch), Columns: columns, Notes: []string{
			"This width is our own fit. It comes near B/A for the first five, and the steps, but not the last two ratios.",
		}},
	}
	var panels []plot.Panel
	for i, stretch := range []float64{1, fittedStretch} {
		panel := plot.Panel{
			Title: tables[i].Title + " (solid: preconditioned; dashed: not)",
			X:     plot.Linear("step", 0, 45), Y: plot.Linear("residual (dB)", -300, 0),
		}
		for n, system := range erbletSystems {
			figures, plain, preconditioned, err := system.measure(stretch)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			name := fmt.Sprintf("ERBlet %d", n+1)
			tables[i].add(name, figures...)
			if n >= 2 {
				solid, dashed := convergenceLine(preconditioned, n-2), convergenceLine(plain, n-2)
				solid.Name, dashed.Dashed = name, true
				panel.Lines = append(panel.Lines, solid, dashed)
			}
		}
		panels = append(panels, panel)
	}
	return tables, o.save("erblet-convergence", func() []plot.Panel { return panels })
}

func (s erbletSystem) measure(stretch float64) (figures []Figure, plain, preconditioned []float64, err error) {
	design := audlet.ERBlet{Density: s.density, Stretch: stretch}
	bank, err := newBank(design, erbletRateHz, erbletLength, audlet.Sampling{PerBandwidth: s.perBandwidth})
	if err != nil {
		return nil, nil, nil, err
	}
	t, noise := bank.NewTransform(), synth.Noise(noiseSeed, erbletLength, 1)
	coefficients := t.Analyse(nil, noise)
	_, plain, plainErr := t.SynthesiseIteratively(nil, coefficients, audlet.Iteration{Unpreconditioned: true})
	back, preconditioned, err := t.SynthesiseIteratively(nil, coefficients, audlet.Iteration{})
	steps := figure("%.0f", float64(len(plain)))
	if s.steps > 0 {
		steps = steps.beside(s.steps)
	}
	return []Figure{
		figure("%.3f", bank.Redundancy()).near(s.redundancy, s.tolerance),
		figure("%.2f", bank.FrameBounds().Ratio()).beside(s.ratio),
		steps, figure("%.0f", float64(len(preconditioned))),
		figure("%.0f", snrDB(back, noise)).atLeast(leastSNRDB),
	}, plain, preconditioned, cmp.Or(plainErr, err)
}

func convergenceLine(residuals []float64, colour int) plot.Line {
	line := plot.Line{Colour: colour, X: []float64{0}, Y: []float64{0}}
	for step, residual := range residuals {
		line.X, line.Y = append(line.X, float64(step+1)), append(line.Y, 20*math.Log10(residual))
	}
	return line
}

func erbletComparison(_ context.Context, o Options) ([]Table, error) {
	table := Table{
		Title:   "ERBlet experiment 2: against constant-Q and gammatone banks",
		Columns: []string{"filters", "in 2-20 kHz", "redundancy", "error"},
		Notes: []string{
			"The sound is a synthesised song. The published errors of the first two are upper limits.",
			"Constant-Q: Hann, 24 an octave from 50 Hz, 1/9 of the centre wide at half height; two edge filters included.",
			"The paper does not say which width its Q measures, and its redundancy does not follow from this one.",
			"Gammatone: 3 per ERB, not downsampled, reversed in time to synthesise; two edge filters included.",
			"The paper's gammatone bank is a recursive one, and it counts a complex value as one where we count two.",
		},
	}
	const binsPerOctave, q = 24, 9
	// A Hann filter's bandwidth is three quarters of its width at half height.
	constantQ := audlet.Design{Scale: audlet.ConstantQ(binsPerOctave), MinHz: 50, Beta: 0.75 * binsPerOctave / math.Ln2 / q}
	signal := synth.Add(synth.Song(erbletRateHz))[:erbletLength]
	var panels []plot.Panel
	for _, c := range []struct {
		name                       string
		design                     audlet.Designer
		sampling                   audlet.Sampling
		filters, redundancy, error float64
	}{
		{"ERBlet 2", audlet.ERBlet{Density: 3}, audlet.Sampling{}, 129, 12, 1e-15},
		{"constant-Q", constantQ, audlet.Sampling{}, 212, 12, 1e-15},
		{"gammatone", audlet.Design{Prototype: audlet.Gammatone(1e-5), Density: 3, MaxHz: 20_500}, audlet.Sampling{Factor: 1}, 128, 128, 1e-3},
	} {
		bank, err := newBank(c.design, erbletRateHz, erbletLength, c.sampling)
		if err != nil {
			return nil, err
		}
		t := bank.NewTransform()
		coefficients := t.Analyse(nil, signal)
		back := t.SynthesiseReversed(nil, coefficients)
		if c.name != "gammatone" {
			if back, err = t.Synthesise(back, coefficients); err != nil {
				return nil, err
			}
		}
		treble := 0.0
		for k := range bank.Bands() {
			if hz := bank.CentreHz(k); hz >= 2000 && hz <= 20_000 {
				treble++
			}
		}
		table.add(c.name, figure("%.0f", float64(bank.Bands())).beside(c.filters), figure("%.0f", treble),
			figure("%.1f", bank.Redundancy()).beside(c.redundancy), figure("%.1e", relativeError(back, signal)).beside(c.error))
		if o.PlotFolder != "" {
			panels = append(panels, plot.Plain(c.name, bank, coefficients))
		}
	}
	return []Table{table}, o.save("erblet-comparison", func() []plot.Panel { return panels })
}
