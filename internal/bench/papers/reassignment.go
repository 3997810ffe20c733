package papers

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/plot"
	"github.com/basilar-audio/basilar/internal/synth"
)

const reassignRateHz = 44100

func reassignmentAccuracy(context.Context, Options) ([]Table, error) {
	table := Table{
		Title:   "Reassignment: the distance from the true place within which 99 % of the energy lies",
		Columns: []string{"tone Hz", "click ms", "chirp Hz", "chirp before, Hz"},
		Notes: []string{
			"A tone of 1000 Hz, a click at 0.4 s, and the middle half of a sweep from 500 to 4500 Hz in 1 s.",
			"Targets: a cent, 0.01 ms, and a twentieth of the chirp's distance before reassignment.",
			"The gammatone's skirts reach negative frequencies, where they hear a real sound's mirror image.",
		},
	}
	reimann := audlet.StandardReimann()
	reimann.PerOctave = 3
	for _, c := range []struct {
		name   string
		design audlet.Designer
	}{
		{"ERB", audlet.Design{}},
		{"Bark", audlet.Design{Scale: audlet.Bark()}},
		{"mel", audlet.Design{Scale: audlet.Mel()}},
		{"constant-Q", audlet.Design{Scale: audlet.ConstantQ(12), MinHz: 50}},
		{"gammatone", audlet.Design{Prototype: audlet.Gammatone(1e-5)}},
		{"ERBlet", audlet.ERBlet{}},
		{"Reimann", reimann},
	} {
		bank, err := audlet.New(c.design, reassignRateHz, reassignRateHz)
		if err != nil {
			return nil, err
		}
		r, second := bank.NewReassignment(), func() synth.Track { return synth.Silence(reassignRateHz, 1) }
		r.Analyse(second().Chirp(1, 1000, 1000).Samples)
		tone, _ := spread(bank, r, func(_, hz float64) float64 { return hz - 1000 })
		r.Analyse(second().Click(1, 0.4).Samples)
		click, _ := spread(bank, r, func(seconds, _ float64) float64 { return 1000 * (seconds - 0.4) })
		r.Analyse(second().Chirp(1, 500, 4500).Samples)
		chirp, before := spread(bank, r, func(seconds, hz float64) float64 { return hz - 500 - 4000*seconds })
		table.add(c.name, figure("%.1e", tone).meets(cents(1000+tone, 1000) < 1), figure("%.1e", click).under(0.01),
			figure("%.1e", chirp).under(before/20), figure("%.0f", before))
	}
	return []Table{table}, nil
}

// spread returns the distance within which 99 % of the energy lies, over the middle half of the
// inner bands: at the reassigned places, and at the coefficients' own.
func spread(bank *audlet.Bank, r *audlet.Reassignment, distance func(seconds, hz float64) float64) (after, before float64) {
	var moved, unmoved []mass
	energy := bank.Spectrogram(r.Coefficients)
	for k := 1; k < len(energy)-1; k++ {
		for n := len(energy[k]) / 4; n < len(energy[k])*3/4; n++ {
			moved = append(moved, mass{math.Abs(distance(r.Seconds[k][n], r.Hz[k][n])), energy[k][n]})
			unmoved = append(unmoved, mass{math.Abs(distance(bank.Place(audlet.Cell{Band: k, Index: n}))), energy[k][n]})
		}
	}
	return reach(moved), reach(unmoved)
}

type mass struct{ distance, energy float64 }

func reach(masses []mass) float64 {
	slices.SortFunc(masses, func(a, b mass) int { return cmp.Compare(b.distance, a.distance) })
	spare := 0.0
	for _, m := range masses {
		spare += m.energy / 100
	}
	for _, m := range masses {
		if spare -= m.energy; spare < 0 {
			return m.distance
		}
	}
	return math.NaN()
}

// paperScale is the constant-Q bank of both examples.
func paperScale(minHz float64) audlet.Design {
	return audlet.Design{Scale: audlet.ConstantQ(48), MinHz: minHz, MaxHz: 20_000}
}

func thresholding(_ context.Context, o Options) ([]Table, error) {
	const publishedDB = 11.5
	clean := synth.Silence(reassignRateHz, 2).Chirp(0.2, 440, 440).Chirp(0.2, 3000, 3000).
		Chirp(0.2, 300, 6000).Chirp(0.2, 5000, 1000).Click(10, 0.5).Click(10, 1.3).Samples
	random, noise := rand.New(rand.NewPCG(noiseSeed, 0)), make([]float64, len(clean))
	for i := range noise {
		noise[i] = random.Float64() - 0.5
	}
	noise = synth.WithRMS(noise, synth.RMS(clean))
	noisy := synth.Add(clean, noise)

	bank, err := audlet.New(paperScale(50), reassignRateHz, len(clean))
	if err != nil {
		return nil, err
	}
	table := Table{
		Title:   "Reassignment example 1: SNR in dB after a threshold, from 0 dB",
		Columns: []string{"reassigned", "plain"},
		Notes: []string{
			"Two tones, two chirps and two clicks in uniform noise, on 48 bins an octave. The paper's sound is a",
			"violin and a piano. Like the paper we try thresholds below the strongest cell; its best was 23 dB.",
		},
	}
	r := bank.NewReassignment()
	sieve := func(belowDB float64, reassigned bool) []float64 {
		r.Analyse(noisy)
		kept := audlet.Loudest(bank.Spectrogram(r.Coefficients), belowDB)
		if reassigned {
			kept = r.Sources(nil, audlet.Loudest(r.Energy, belowDB))
		}
		r.Coefficients.Scale(kept, 1, 0)
		denoised, _ := r.Transform().Synthesise(nil, r.Coefficients) // a painless bank cannot fail
		return denoised
	}
	best, bestPlainDB := noisy, 0.0
	for _, belowDB := range []float64{8, 11, 14, 17, 20, 23} {
		denoised, plainDB := sieve(belowDB, true), snrDB(sieve(belowDB, false), clean)
		if bestPlainDB = max(bestPlainDB, plainDB); snrDB(denoised, clean) > snrDB(best, clean) {
			best = denoised
		}
		table.add(fmt.Sprintf("%g dB below", belowDB), figure("%.1f", snrDB(denoised, clean)), figure("%.1f", plainDB))
	}
	table.add("best", figure("%.1f", snrDB(best, clean)).beside(publishedDB).atLeast(publishedDB), figure("%.1f", bestPlainDB))
	return []Table{table}, o.save("threshold", beforeAndAfter(bank, r, noisy, best))
}

func transposition(_ context.Context, o Options) ([]Table, error) {
	const seconds, onset, noteHz, octave = 3, 0.7, 1319, 48
	others := synth.Silence(reassignRateHz, seconds).Strike(0.2, 1047).Strike(1.2, 1568).Samples
	mixture := synth.Add(others, synth.Silence(reassignRateHz, seconds).Strike(onset, noteHz).Samples)
	design := paperScale(200)
	design.MaxHz = 10_000
	bank, err := newBank(design, reassignRateHz, len(mixture), audlet.Sampling{Factor: 100})
	if err != nil {
		return nil, err
	}
	r := bank.NewReassignment()
	r.Analyse(mixture)
	note := r.Sources(nil, bank.NewRegion(func(t, hz float64) bool {
		return t > onset-0.1 && slices.ContainsFunc(synth.BarModes[:], func(mode float64) bool {
			return math.Abs(cents(hz, mode*noteHz)) < 100
		})
	}))
	coefficients, err := r.Transpose(note, -octave)
	if err != nil {
		return nil, err
	}
	moved, err := r.Transform().Synthesise(nil, coefficients)
	if err != nil {
		return nil, err
	}

	table := Table{
		Title:   "Reassignment example 2: the second of three overlapping notes, moved down an octave",
		Columns: []string{"cents off", "level dB"},
		Notes: []string{
			"Synthesised glockenspiel notes, on 48 bins an octave. Each partial is held against the same notes struck",
			"at the right pitches. Targets: 2 cents, and 1 dB for the moved note, 0.1 dB for the others, -40 dB left behind.",
		},
	}
	ideal := synth.Add(others, synth.Silence(reassignRateHz, seconds).Strike(onset, noteHz/2.0).Samples)
	got, want, was := newPeaks(moved), newPeaks(ideal), newPeaks(mixture)
	for _, c := range []struct {
		name            string
		hz, toleranceDB float64
	}{{"moved note", noteHz / 2.0, 1}, {"first note", 1047, 0.1}, {"third note", 1568, 0.1}} {
		for m, mode := range synth.BarModes {
			gotHz, gotDB := got.near(mode * c.hz)
			_, wantDB := want.near(mode * c.hz)
			table.add(fmt.Sprintf("%s, partial %d", c.name, m+1),
				figure("%+.2f", cents(gotHz, mode*c.hz)).under(2), figure("%+.2f", gotDB-wantDB).under(c.toleranceDB))
		}
	}
	leftHz, leftDB := got.near(noteHz)
	_, wasDB := was.near(noteHz)
	table.add("left behind", figure("%+.2f", cents(leftHz, noteHz)), figure("%+.2f", leftDB-wasDB).meets(leftDB-wasDB < -40))
	return []Table{table}, o.save("transposition", beforeAndAfter(bank, r, mixture, moved))
}

func beforeAndAfter(bank *audlet.Bank, r *audlet.Reassignment, before, after []float64) func() []plot.Panel {
	return func() []plot.Panel {
		r.Analyse(before)
		panels := []plot.Panel{plot.Plain("before", bank, r.Coefficients), plot.Reassigned("before, reassigned", bank, r)}
		r.Analyse(after)
		return append(panels, plot.Plain("after", bank, r.Coefficients))
	}
}

func cents(hz, referenceHz float64) float64 { return 1200 * math.Log2(hz/referenceHz) }

// peaks is a finely sampled spectrum, to measure partials without the bank under test.
type peaks []complex128

const peakLength = 1 << 20

func newPeaks(signal []float64) peaks {
	padded, spectrum := make([]float64, peakLength), make(peaks, peakLength/2+1)
	copy(padded, signal)
	fft.NewSignal(peakLength).Forward(spectrum, padded)
	return spectrum
}

// near returns the strongest bin within 25 cents.
func (p peaks) near(hz float64) (peakHz, levelDB float64) {
	const binHz, margin = float64(reassignRateHz) / peakLength, 1.0145
	first := int(hz / margin / binHz)
	moduli := make([]float64, int(hz*margin/binHz)-first)
	for i := range moduli {
		moduli[i] = cmplx.Abs(p[first+i])
	}
	i := f64.MaxIdx(moduli)
	return float64(first+i) * binHz, 20 * math.Log10(moduli[i])
}
