package audlet_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// share returns the part of the reassigned energy that lies in a region.
func share(r *audlet.Reassignment, region audlet.Region) float64 {
	var inside, total float64
	for k, row := range r.Energy {
		for n, energy := range row {
			if total += energy; region[k][n] {
				inside += energy
			}
		}
	}
	return inside / total
}

func TestSharpPictureHoldsAllEnergyOnTheLineEvenWhenTheBankAliases(t *testing.T) {
	const rateHz = 8000
	click := make([]float64, rateHz)
	click[0] = 1 // where time wraps around
	for _, s := range []audlet.Sampling{{}, {Redundancy: 1.5}, {Factor: 16}} {
		bank := newBank(t, audlet.Design{MaxHz: 3700}, rateHz, rateHz, s)
		r := bank.NewReassignment()
		r.Analyse(synth.Tones(rateHz, 1, 1, math.Round(bank.CentreHz(15)+30)))
		if got := share(r, bank.NewRegion(func(_, hz float64) bool { return hz == bank.CentreHz(15) })); got < 0.999999 {
			t.Errorf("%+v: %.6f of a tone is in its band", s, got)
		}
		var plain, sharp float64
		for k, row := range bank.Spectrogram(r.Coefficients) {
			plain, sharp = plain+f64.Sum(row), sharp+f64.Sum(r.Energy[k])
		}
		if math.Abs(sharp/plain-1) > 1e-12 {
			t.Errorf("%+v: reassignment changed the energy by a factor of %g", s, sharp/plain)
		}
		r.Analyse(click)
		if got := share(r, bank.NewRegion(func(seconds, _ float64) bool { return seconds == 0 })); got < 0.999 {
			t.Errorf("%+v: %.4f of a click is at its time", s, got)
		}
	}
}

func TestSilenceAndWildSamplesStayInTheGrid(t *testing.T) {
	bank := newBank(t, audlet.Design{}, 8000, 1000)
	r := bank.NewReassignment()
	r.Analyse(make([]float64, 1000))
	if seconds, hz := bank.Place(audlet.Cell{Band: 9, Index: 3}); r.Hz[9][3] != hz || math.Abs(r.Seconds[9][3]-seconds) > 1e-12 {
		t.Errorf("silence moved from %g s, %g Hz to %g s, %g Hz", seconds, hz, r.Seconds[9][3], r.Hz[9][3])
	}
	for _, wild := range []float64{1e-160, 1e200, math.NaN()} {
		r.Analyse(synth.Noise(1, 1000, wild))
		for _, target := range slices.Concat(r.Target...) {
			if target.Index < 0 || target.Index >= len(r.Energy[target.Band]) {
				t.Fatalf("noise of %g reaches %+v", wild, target)
			}
		}
	}
}

func TestAboveNoiseIsCalibrated(t *testing.T) {
	bank := newBank(t, audlet.Design{}, 8000, 32000)
	r := bank.NewReassignment()
	r.Analyse(synth.Noise(1, 32000, 0.01))
	for levelDB, want := range map[float64][2]float64{-60: {0.99, 1}, -40: {0.7, 0.95}, -25: {0, 0.001}} {
		if got := share(r, r.AboveNoise(nil, levelDB)); got < want[0] || got > want[1] {
			t.Errorf("%.3f of a noise at -40 dB is above %g dB, want %v", got, levelDB, want)
		}
	}
}

func TestConnectedCountsNeighboursAcrossRatesAndAroundTime(t *testing.T) {
	parse := func(text string) (region audlet.Region) {
		for row := range strings.FieldsSeq(text) {
			marks := make([]bool, len(row))
			for n := range marks {
				marks[n] = row[n] == '#'
			}
			region = append(region, marks)
		}
		return region
	}
	for _, c := range []struct {
		in         string
		neighbours int
		want       string
	}{
		{"##..#..#", 2, "#......."},
		{"###. ###. ###.", 8, ".... .#.. ...."},
		{"###. ###. ###.", 4, ".#.. ###. .#.."},
		{"..#. ....#... #.......#.......", 2, ".... ....#... ................"},
	} {
		if got := parse(c.in).Connected(nil, c.neighbours); !slices.EqualFunc(got, parse(c.want), slices.Equal) {
			t.Errorf("%s with %d neighbours: got %v, want %s", c.in, c.neighbours, got, c.want)
		}
	}
}

// A click's coefficients turn with time and frequency, and the complex weights undo just that.
func TestCoherentPictureAddsAClickInPhase(t *testing.T) {
	bank := newBank(t, audlet.Design{Density: 2, MaxHz: 3500}, 8000, 8000, audlet.Sampling{Factor: 8})
	r, click := bank.NewReassignment(), make([]float64, 8000)
	click[4000] = 1
	r.Analyse(click)
	for k := 10; k < bank.Bands()-2; k++ {
		// The mean of an impulse response turned back to 0 Hz is the gain at the centre: one.
		if got := r.Coherent()[k][500] * complex(bank.Factor(k), 0); cmplx.Abs(got-1) > 0.01 {
			t.Fatalf("band %d sums to %v", k, got)
		}
	}
}

func TestTransposeMovesOneToneUpAndLeavesTheOther(t *testing.T) {
	const rateHz = 16000
	design := audlet.Design{Scale: audlet.ConstantQ(24), MinHz: 200, MaxHz: 3000}
	bank := newBank(t, design, rateHz, rateHz, audlet.Sampling{Factor: 50})
	r := bank.NewReassignment()
	r.Analyse(synth.Tones(rateHz, 1, 0.3, 441, 523))
	c, err := r.Transpose(r.Sources(nil, bank.NewRegion(func(_, hz float64) bool { return hz < 480 })), 14)
	if err != nil {
		t.Fatal(err)
	}
	out, _ := r.Transform().Synthesise(nil, c)
	fifthHz := 441 * math.Exp2(7.0/12)
	for _, hz := range []float64{fifthHz, 523} {
		if got := cmplx.Abs(measure.Phasor(out, rateHz, hz)); math.Abs(got/0.3-1) > 0.01 {
			t.Errorf("%.1f Hz has an amplitude of %.3f, want 0.3", hz, got)
		}
	}
	if db := measure.PurityDB(out, rateHz, 5, fifthHz, 523); db < 60 {
		t.Errorf("purity is %.0f dB", db)
	}

	for want, other := range map[string]*audlet.Bank{
		"Factor":    newBank(t, design, rateHz, rateHz),
		"ConstantQ": newBank(t, audlet.Design{}, rateHz, 1000, audlet.Sampling{Uniform: true}),
	} {
		if _, err := other.NewReassignment().Transpose(other.NewRegion(nil), 1); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want advice on %s", err, want)
		}
	}
}
