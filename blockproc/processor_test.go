package blockproc_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

func plan(t *testing.T, rateHz int, budget, block time.Duration) blockproc.Geometry {
	t.Helper()
	g, err := blockproc.Plan(rateHz, budget, blockproc.LengthFor(rateHz, block), 5*time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func process(t *testing.T, g blockproc.Geometry, options blockproc.Options, x []float64, change func(*blockproc.Block)) []float64 {
	t.Helper()
	p, err := blockproc.New(g, 1, options, change)
	if err != nil {
		t.Fatal(err)
	}
	y := slices.Clone(x)
	for part := range slices.Chunk(y, 479) {
		p.Process([][]float64{part}, [][]float64{part})
	}
	return y
}

// bursts is faint noise with loud, sudden bursts, the first of them at the first sample.
func bursts(seed uint64, rateHz int) []float64 {
	x, random := synth.Noise(seed, rateHz/2, 1e-3), rand.New(rand.NewPCG(seed, 1))
	for at := 0; at < len(x); at += rateHz/32 + random.IntN(rateHz/20) {
		for i := range min(rateHz/500, len(x)-at) {
			x[at+i] *= 200
		}
	}
	return x
}

func TestUnchangedBlocksGiveTheInputBack(t *testing.T) {
	const toleranceDB = -250
	random := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(60) {
		rateHz := []int{8000, 11025, 16000, 22050, 44100, 48000, 96000, 192000}[seed%8]
		budget := time.Duration(4e6 * math.Pow(60, random.Float64()*random.Float64()))
		g := plan(t, rateHz, budget, time.Duration(10+random.IntN(170))*time.Millisecond)
		options, x := blockproc.Options{Predict: seed%3 > 0, SplitOffset: seed%5 == 0}, bursts(seed, rateHz)
		y := process(t, g, options, x, func(*blockproc.Block) {})
		if got := measure.ErrorDB(y[g.Latency():], x[:len(x)-g.Latency()]); got > toleranceDB {
			t.Errorf("%+v %+v: error of %.0f dB", g, options, got)
		}
		if spare := budget.Seconds()*float64(rateHz) - float64(g.Latency()); spare < -1e-6 || spare >= 1 {
			t.Errorf("%+v: a budget of %v has %g samples to spare", g, budget, spare)
		}
	}
}

func TestABudgetThatCannotBeMetNamesTheLeast(t *testing.T) {
	if _, err := blockproc.Plan(48000, 3*time.Millisecond, 2048, 0); err == nil || !strings.Contains(err.Error(), "4ms") {
		t.Errorf("got %v", err)
	}
}

// blocks calls visit with each block in time, and the index in x of its centre.
func blocks(t *testing.T, g blockproc.Geometry, x []float64, visit func(centre int, block []float64, onset blockproc.Onset)) {
	t.Helper()
	transform, err := fft.NewReal(g.Length)
	if err != nil {
		t.Fatal(err)
	}
	block, centre := make([]float64, g.Length), -g.Hop-g.Lookahead
	process(t, g, blockproc.Options{Predict: true}, x, func(b *blockproc.Block) {
		centre += g.Hop
		transform.Inverse(block, b.Spectra[0])
		visit(centre, block, b.Onset)
	})
}

func TestForecastContinuesAChord(t *testing.T) {
	const toleranceDB = -30
	for _, rateHz := range []int{8000, 44100, 48000, 192000} {
		g, x := plan(t, rateHz, 10*time.Millisecond, 170*time.Millisecond), synth.Tones(rateHz, 0.5, 0.2, 110, 165, 277, 830)
		worst := math.Inf(-1)
		blocks(t, g, x, func(centre int, block []float64, _ blockproc.Onset) {
			if ahead := g.Length / 8; centre > rateHz/5 && centre+ahead < len(x) {
				worst = max(worst, measure.ErrorDB(block, x[centre:][:ahead]))
			}
		})
		if worst > toleranceDB || math.IsInf(worst, 0) {
			t.Errorf("%d Hz: the forecast errs by %.0f dB", rateHz, worst)
		}
	}
}

func TestForecastStaysBoundedOnHostileSounds(t *testing.T) {
	const mostPeak = 8 // times full scale
	for _, rateHz := range []int{8000, 22050, 48000, 192000} {
		random := rand.New(rand.NewPCG(2, 2))
		for name, sample := range map[string]func(seconds float64) float64{
			"silence": func(float64) float64 { return 0 },
			"DC":      func(float64) float64 { return 1 },
			"square":  func(s float64) float64 { return math.Copysign(1, math.Sin(2*math.Pi*100*s)) },
			"noise":   func(float64) float64 { return 2*random.Float64() - 1 },
			"stops":   func(s float64) float64 { return math.Sin(2*math.Pi*220*s) * float64(1-int(s*9)%2) },
			"swell":   func(s float64) float64 { return math.Sin(2*math.Pi*60*s) * math.Exp(100*(s-0.4)) },
		} {
			t.Run(fmt.Sprint(name, rateHz), func(t *testing.T) {
				x := make([]float64, rateHz*2/5)
				for i := range x {
					x[i] = sample(float64(i) / float64(rateHz))
				}
				blocks(t, plan(t, rateHz, 10*time.Millisecond, 170*time.Millisecond), x, func(centre int, block []float64, _ blockproc.Onset) {
					if peak := max(slices.Max(block), -slices.Min(block)); !(peak <= mostPeak) {
						t.Fatalf("the block at %d peaks at %g", centre, peak)
					}
				})
			})
		}
	}
}

func TestAnOnsetIsHiddenAndThenReportedWhereItIs(t *testing.T) {
	const rateHz, at, toleranceSamples = 48000, 10_007, 16
	x := append(make([]float64, at), synth.Noise(1, 2000, 0.3)...)
	reports := 0
	blocks(t, plan(t, rateHz, 20*time.Millisecond, 170*time.Millisecond), x, func(centre int, block []float64, onset blockproc.Onset) {
		if onset.Present {
			if reports++; math.Abs(float64(centre+onset.Offset-at)) > toleranceSamples {
				t.Errorf("reported at %d, want %d", centre+onset.Offset, at)
			}
		} else if level := measure.LevelDB(block); reports == 0 && level > -200 {
			t.Errorf("the block at %d already holds %.0f dB of it", centre, level)
		}
	})
	if reports < 2 {
		t.Errorf("reported in %d blocks; it lies in two", reports)
	}
}

func TestLimiterHoldsPeaksWithoutDistortingOrTouchingQuietSound(t *testing.T) {
	const rateHz = 48000
	g := plan(t, rateHz, 10*time.Millisecond, 40*time.Millisecond)
	x := slices.Concat(synth.Tones(rateHz, 0.5, 0.99, 100), synth.Tones(rateHz, 1, 3, 100), synth.Tones(rateHz, 2, 0.5, 100))
	y := process(t, g, blockproc.Options{Limit: true}, x, func(*blockproc.Block) {})[g.Latency():]
	if peak := max(slices.Max(y), -slices.Min(y)); peak >= 1 || peak < 0.999 {
		t.Errorf("peak of %g", peak)
	}
	if purity := measure.PurityDB(y[rateHz*7/10:rateHz*14/10], rateHz, 10, 100); purity < 60 {
		t.Errorf("the limited tone is only %.0f dB pure", purity)
	}
	for _, quiet := range [][2]int{{0, rateHz * 2 / 5}, {3 * rateHz, len(y)}} {
		if got := measure.ErrorDB(y[quiet[0]:], x[quiet[0]:quiet[1]]); got > -200 {
			t.Errorf("quiet samples %v changed by %.0f dB", quiet, got)
		}
	}
}
