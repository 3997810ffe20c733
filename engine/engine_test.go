package engine_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/mask"
)

// everyPreset runs a test on each preset, transposing where the preset would not.
func everyPreset(t *testing.T, test func(t *testing.T, words string)) {
	for _, words := range engine.Presets() {
		if words == "pitch" || words == "voice" {
			words += " pitch.semitones=3"
		}
		t.Run(words, func(t *testing.T) { test(t, words) })
	}
}

// lively is faint noise and then, suddenly, a vowel.
func lively(rateHz int, seconds float64) []float64 {
	x := append(make([]float64, int(seconds*float64(rateHz))/3), synth.Vowel(rateHz, seconds*2/3, 443)...)
	return synth.Add(x, synth.Noise(1, len(x), 1e-3))
}

func TestIdentityGivesTheInputBackWithinItsBudget(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, rateHz := range []int{8000, 16000, 22050, 44100, 48000, 96000, 192000} {
		for budget, seconds := range map[string]float64{"4ms": 0.004, "7.3ms": 0.0073, "20ms": 0.02, "33ms": 0.033, "150ms": 0.15} {
			x := synth.Noise(1, rateHz/4, 0.5)
			e := testengine.New(t, "identity latency="+budget, rateHz, 1)
			y := testengine.Play(t, e, x)[e.Latency():]
			if got := measure.ErrorDB(y, x[:len(y)]); got > -200 || float64(e.Latency()) > seconds*float64(rateHz)+1e-6 {
				t.Errorf("%d Hz, %s: an error of %.0f dB, %d frames late", rateHz, budget, got, e.Latency())
			}
		}
	}
}

func TestOutputDependsOnNeitherChunksNorTheFutureNorThePastBeforeAReset(t *testing.T) {
	testengine.SkipIfShort(t)
	everyPreset(t, func(t *testing.T, words string) {
		x := lively(44100, 0.4)
		x = synth.Interleave(x, synth.Scale(x, 0.5))
		e := testengine.New(t, words, 44100, 2)
		want := testengine.Play(t, e, x)
		for _, frames := range []int{1, 479, 4096} {
			e.Reset()
			got := slices.Clone(x)
			for part := range slices.Chunk(got, 2*frames) {
				e.Process64(part, part)
			}
			if !slices.Equal(got, want) {
				t.Errorf("chunks of %d frames differ by %.0f dB", frames, measure.ErrorDB(got, want))
			}
		}
		const same = 2 * 9001
		if e.Reset(); e.Meters() != (engine.Meters{}) {
			t.Error("the meters outlive a reset")
		}
		got := testengine.Play(t, e, append(x[:same:same], synth.Noise(2, 8000, 0.5)...))
		if !slices.Equal(got[:same], want[:same]) {
			t.Error("later input changed earlier output")
		}
	})
}

func TestProcessNeverAllocates(t *testing.T) {
	testengine.SkipIfShort(t)
	everyPreset(t, func(t *testing.T, words string) {
		e := testengine.New(t, words, 48000, 2)
		first := e.Chain()
		second, err := e.Prepare(testengine.Config(t, "voice denoise.method=statistical"))
		if err != nil {
			t.Fatal(err)
		}
		var in []float32
		for _, x := range lively(48000, 0.5) {
			in = append(in, float32(x), float32(-x))
		}
		out := make([]float32, len(in))
		// One run, as AllocsPerRun rounds its mean down.
		if n := testing.AllocsPerRun(1, func() {
			e.Process(out, in)
			e.Switch(second)
			e.SetBypass(true)
			err = e.Set("denoise.depth_db", 12)
			e.Process(out, in)
			e.ProcessPlanar([][]float32{out[:500]}, [][]float32{in})
			e.Switch(first)
			e.SetBypass(false)
			e.Reset()
		}); n != 0 || err != nil || e.Meters().Failed {
			t.Errorf("%v allocations, error %v", n, err)
		}
	})
}

func TestSoundIsNormalASecondAfterHostileInput(t *testing.T) {
	testengine.SkipIfShort(t)
	const rateHz = 16000
	everyPreset(t, func(t *testing.T, words string) {
		x := slices.Repeat(lively(rateHz, 0.4), 4)
		if slices.Contains(testengine.Config(t, words).Chain, "denoise") {
			words += " denoise.method=statistical" // the learned mask is tried on real speech in its own tests
		}
		usual := measure.LevelDB(testengine.Render(t, words, rateHz, 1, x)[rateHz:])
		for _, bad := range []float64{math.NaN(), math.Inf(-1), 1e300, 5e-324, 1} {
			y := testengine.Render(t, words, rateHz, 1, append(slices.Repeat([]float64{bad, bad, -bad}, 500), x...))
			if got := measure.LevelDB(y[1500+rateHz:]); math.Abs(got-usual) > 1.5 || measure.LevelDB(y) > 40 {
				t.Errorf("after %g: %.1f dB, usually %.1f", bad, got, usual)
			}
		}
	})
}

func TestSwitchingMakesNoClick(t *testing.T) {
	testengine.SkipIfShort(t)
	const rateHz = 48000
	e, x := testengine.New(t, "identity", rateHz, 1), synth.Tones(rateHz, 0.5, 0.5, 440)
	testengine.Play(t, e, x)
	for _, step := range []struct {
		words string
		hz    float64
	}{{"drop pitch.semitones=12", 880}, {"denoise denoise.depth_db=6", 440}, {"pitch pitch.semitones=-12", 220}, {"identity", 440}} {
		chain, err := e.Prepare(testengine.Config(t, step.words))
		if err != nil {
			t.Fatal(err)
		}
		y := testengine.Play(t, e, x)[rateHz/3:]
		e.Switch(chain)
		y = append(y, testengine.Play(t, e, x)...)
		if got := -measure.PurityDB(y[:rateHz/2], rateHz, 100, 220, 440, 880); got > -60 {
			t.Errorf("to %s: %.0f dB away from the tones", step.words, got)
		}
		if got := measure.FrequencyHz(y[rateHz/2:], rateHz); math.Abs(got-step.hz) > 0.1 {
			t.Errorf("to %s: %.1f Hz, want %g", step.words, got, step.hz)
		}
	}
}

var errBug = errors.New("a bug")

// faulty works for ten blocks.
type faulty struct {
	blocks int
	panics bool
}

func (f *faulty) Reset() { f.blocks = 0 }

func (f *faulty) Process(block *mask.Block) {
	clear(block.Spectra[0])
	if f.blocks++; f.blocks > 10 {
		if f.panics {
			panic(errBug)
		}
		block.Spectra[0][3] = complex(math.NaN(), 0)
	}
}

func init() {
	mask.Register(mask.Definition{
		Name:       "faulty",
		Parameters: []mask.Parameter{{Name: "by", Kind: mask.Choice, Choices: []string{"panic", "nan"}}},
		New: func(_ mask.Stream, s mask.Settings) (mask.Effect, error) {
			return &faulty{panics: s.Text("by") == "panic"}, nil
		},
	})
}

func TestAFaultyEffectIsNamedAndGivesWayToTheDelayedDrySound(t *testing.T) {
	for fault, cause := range map[string]string{"panic": "it panicked: a bug", "nan": "it made sound that is not finite"} {
		for _, chain := range []string{"faulty", "faulty,eq", "gate,faulty"} {
			e := testengine.New(t, "identity chain="+chain+" faulty.by="+fault, 8000, 1)
			x, y := synth.Noise(1, 4000, 0.1), make([]float64, 4000)
			e.Process64(y, x)
			if !e.Meters().Failed || !slices.Equal(y[1000:], x[1000-e.Latency():len(x)-e.Latency()]) || measure.LevelDB(y) > 0 {
				t.Errorf("%s by %s: the dry sound did not take over", chain, fault)
			}
			if err := e.Err(); fmt.Sprint(err) != "the effect faulty failed: "+cause || errors.Is(err, errBug) != (fault == "panic") {
				t.Errorf("%s by %s: the error is %v", chain, fault, err)
			}
			if e.Reset(); e.Err() != nil {
				t.Errorf("%s by %s: the error outlives a reset", chain, fault)
			}
		}
	}
}

func TestAnotherGoroutineCanSteer(t *testing.T) {
	const rateHz = 8000
	e, x := testengine.New(t, "voice", rateHz, 1), synth.Tones(rateHz, 0.5, 0.5, 400)
	other, err := e.Prepare(testengine.Config(t, "pitch"))
	if err != nil {
		t.Fatal(err)
	}
	var steering sync.WaitGroup
	steering.Go(func() {
		for i := range 1000 {
			if i == 500 {
				e.Switch(other)
			}
			e.SetBypass(i%2 == 0)
			if err := e.Set("pitch.semitones", float64(i)); err != nil || e.Meters().Failed {
				t.Errorf("step %d: %v", i, err)
			}
		}
	})
	testengine.Play(t, e, x)
	steering.Wait()
	if got := measure.FrequencyHz(testengine.Play(t, e, x)[rateHz/4:], rateHz); math.Abs(got-1600) > 0.5 {
		t.Errorf("%.1f Hz; the last interval, clamped to two octaves, gives 1600", got)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	e := testengine.New(t, "denoise", 48000, 1)
	build := func(rateHz, channels int) error {
		_, err := engine.New(testengine.Config(t, "identity"), rateHz, channels)
		return err
	}
	for want, err := range map[string]error{
		"7999 Hz":                build(7999, 1),
		"9 channels":             build(48000, 9),
		"not in the chain":       e.Set("pitch.semitones", 1),
		"denoise.depth_db":       e.Set("denoise.depth", 1),
		"NaN":                    e.Set("denoise.depth_db", math.NaN()),
		`did you mean "learned"`: e.SetChoice("denoise.method", "lerned"),
		"not a choice":           e.SetChoice("denoise.depth_db", "1"),
		"new chain":              e.Set("denoise.model", 1),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %q", err, want)
		}
	}
}

// BenchmarkProcess reports the share of one core that each preset takes for mono 48 kHz.
func BenchmarkProcess(b *testing.B) {
	x := lively(48000, 1)
	for _, preset := range engine.Presets() {
		b.Run(preset, func(b *testing.B) {
			e, y := testengine.New(b, preset, 48000, 1), make([]float64, len(x))
			for b.Loop() {
				e.Process64(y, x)
			}
			b.ReportMetric(100*b.Elapsed().Seconds()/float64(b.N), "%core")
		})
	}
}
