package mask_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

// build makes an engine from settings such as "chain=eq eq.gain_db=3".
func build(rateHz, channels int, settings string) (*engine.Engine, error) {
	var config engine.Config
	for field := range strings.FieldsSeq(settings) {
		key, value, _ := strings.Cut(field, "=")
		if err := config.Set(key, value); err != nil {
			return nil, err
		}
	}
	return engine.New(config, rateHz, channels)
}

func mustBuild(t testing.TB, rateHz, channels int, settings string) *engine.Engine {
	t.Helper()
	e, err := build(rateHz, channels, settings)
	if err != nil {
		t.Fatalf("%s at %d Hz: %v", settings, rateHz, err)
	}
	return e
}

// play returns the output for each input channel, aligned with it.
func play(t *testing.T, rateHz int, settings string, channels ...[]float64) [][]float64 {
	t.Helper()
	e := mustBuild(t, rateHz, len(channels), settings)
	delay := e.Latency() * len(channels)
	frames := append(synth.Interleave(channels...), make([]float64, delay)...)
	e.Process64(frames, frames)
	out := make([][]float64, len(channels))
	for c := range out {
		out[c] = synth.Channel(frames[delay:], c, len(channels))
	}
	return out
}

// middle leaves out the first and last quarters, where a sound starts and stops.
func middle(x []float64) []float64 { return x[len(x)/4 : len(x)*3/4] }

func TestIdentityReturnsItsInputAtEveryRate(t *testing.T) {
	for _, rateHz := range []int{8000, 22050, 44100, 48000, 56888, 192000} {
		in := synth.Noise(1, 3000, 0.3)
		if db := measure.ErrorDB(play(t, rateHz, "chain=identity latency=4ms", in)[0], in); db > -280 {
			t.Errorf("%d Hz: off by %.0f dB", rateHz, db)
		}
	}
}

func TestEveryBankIsExactLive(t *testing.T) {
	testengine.SkipIfShort(t)
	banks := []string{"erblet", "reimann", "reimann identity.density=8", "constant_q block=16384"}
	for _, scale := range []string{"erb", "bark", "mel"} {
		for _, prototype := range audlet.PrototypeNames() {
			banks = append(banks, scale+" identity.prototype="+prototype)
		}
	}
	in := synth.Noise(1, 1500, 0.3)
	for _, bank := range banks {
		for _, rateHz := range []int{8000, 48000} {
			if db := measure.ErrorDB(play(t, rateHz, "chain=identity latency=4ms identity.bank="+bank, in)[0], in); db > -280 {
				t.Errorf("%s at %d Hz: off by %.0f dB", bank, rateHz, db)
			}
		}
	}
}

func TestTooFineABankNamesTheBlockThatServes(t *testing.T) {
	const settings = "chain=gate gate.bank=constant_q gate.bins_per_octave=24"
	_, err := build(44100, 1, settings)
	advice := regexp.MustCompile(`block = (\d+)`).FindStringSubmatch(fmt.Sprint(err))
	if advice == nil || advice[1] != "32768" {
		t.Fatalf("got %v, want advice to set block = 32768", err)
	}
	mustBuild(t, 44100, 1, settings+" block=32768")
	if _, err := build(44100, 1, settings+" block=16384"); err == nil {
		t.Error("half that block was accepted")
	}
	_, err = build(44100, 1, settings+" gate.min_hz=5")
	if want := fmt.Sprint("stops at ", blockproc.MaxLength); !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("beyond any block: got %v, want %q", err, want)
	}
}

func TestBadSettingsAreRefusedWithTheCause(t *testing.T) {
	for settings, want := range map[string]string{
		"eq.curve=100":                 "Hz:dB",
		"eq.curve=100:3,":              "Hz:dB",
		"eq.curve=0:3":                 "above 0",
		"eq.curve=100:NaN":             "-120 to 40",
		"eq.curve=100:3,100:4":         "two points at 100 Hz",
		"eq.beta=0.3 block=8192":       "not a frame",
		"eq.min_hz=900 eq.max_hz=800":  "lowest frequency",
		"eq.bank=reimann eq.max_hz=50": "lowest frequency",
	} {
		if _, err := build(48000, 1, "chain=eq "+settings); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

func TestEqualiserFollowsItsCurveInPhase(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, rateHz := range []int{22050, 48000} {
		for hz, wantDB := range map[float64]float64{100: -6, 1000: 0, 2000: 6, 4000: 0, 9000: -6} {
			in := synth.Tones(rateHz, 0.5, 0.1, hz)
			out := play(t, rateHz, "chain=eq eq.curve=8000:-6,500:-6,2000:6", in)[0]
			gain := measure.Phasor(middle(out), rateHz, hz) / measure.Phasor(middle(in), rateHz, hz)
			if db := 20 * math.Log10(cmplx.Abs(gain)); math.Abs(db-wantDB) > 0.3 || math.Abs(cmplx.Phase(gain)) > 0.01 {
				t.Errorf("%g Hz at %d Hz: %.2f dB and %.3f rad, want %g dB", hz, rateHz, db, cmplx.Phase(gain), wantDB)
			}
		}
	}
}

func TestPlainMasksLeaveASteadyTonePure(t *testing.T) {
	testengine.SkipIfShort(t)
	for settings, wantDB := range map[string]float64{
		"eq eq.curve=80:-12,200:0,1000:6,5000:-3": 85, "eq eq.curve=80:-12,200:0,1000:6,5000:-3 latency=4ms": 65,
		"gate": 60, "threshold": 60, "connectivity": 40,
	} {
		for _, hz := range []float64{110, 443, 1730, 5100} {
			y := play(t, 48000, "chain="+settings, synth.Tones(48000, 1.2, 0.1, hz))[0]
			if got := measure.PurityDB(middle(y), 48000, 16, hz); got < wantDB {
				t.Errorf("%s, %g Hz: %.1f dB pure, want %g", settings, hz, got, wantDB)
			}
		}
	}
}

func TestAHugeBankIsRefusedBeforeItIsBuilt(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := build(192000, 1, "chain=identity block=131072 identity.density=8 identity.prototype=gammatone")
	runtime.ReadMemStats(&after)
	if taken := after.TotalAlloc - before.TotalAlloc; !strings.Contains(fmt.Sprint(err), "the limit is") || taken > 10<<20 {
		t.Errorf("got %v, after %d MiB", err, taken>>20)
	}
}

func TestEqualiserTakesLiveChanges(t *testing.T) {
	e := mustBuild(t, 16000, 1, "chain=eq eq.curve=1000:-12")
	in := synth.Noise(1, 4000, 0.05)
	out := make([]float64, len(in))
	e.Process64(out, in)
	for key, value := range map[string]float64{"eq.amount": 0.5, "eq.gain_db": 2} {
		if err := e.Set(key, value); err != nil {
			t.Fatal(err)
		}
	}
	e.Process64(out, in)
	want := synth.Scale(in[2000-e.Latency():len(in)-e.Latency()], math.Pow(10, -4.0/20))
	if db := measure.ErrorDB(out[2000:], want); db > -200 {
		t.Errorf("off a gain of -4 dB by %.0f dB", db)
	}
}

func TestGateOpensAtItsThreshold(t *testing.T) {
	centreHz := audlet.ERB().Hz(16)
	for levelDB, wantDB := range map[float64]float64{-41: -30, -39: -1} {
		in := synth.Tones(16000, 0.4, math.Sqrt2*math.Pow(10, levelDB/20), centreHz)
		out := play(t, 16000, "chain=gate gate.threshold_db=-40 gate.depth_db=30 gate.release_ms=5", in)[0]
		if db := measure.LevelDB(middle(out)) - levelDB; math.Abs(db-wantDB) > 1 {
			t.Errorf("a tone at %g dB changed by %.1f dB, want %g", levelDB, db, wantDB)
		}
	}
}

func TestGateClosesOverItsRelease(t *testing.T) {
	in := synth.Tones(16000, 1, 0.003, audlet.ERB().Hz(16))
	for i := range 3200 {
		in[i] *= 30
	}
	out := play(t, 16000, "chain=gate gate.threshold_db=-40 gate.depth_db=30 gate.release_ms=400", in)[0]
	for at, wantDB := range map[int]float64{6400: -15, 12000: -30} {
		if db := measure.LevelDB(out[at:][:320]) - measure.LevelDB(in[at:][:320]); math.Abs(db-wantDB) > 4 {
			t.Errorf("at frame %d the gain is %.1f dB, want %g", at, db, wantDB)
		}
	}
}

func TestDenoisersKeepTonesAndDropNoise(t *testing.T) {
	testengine.SkipIfShort(t)
	const rateHz = 16000
	clean := synth.Tones(rateHz, 0.8, 0.2, 440, 1900)
	noisy := synth.Add(clean, synth.Noise(1, len(clean), 0.01))
	before := measure.ErrorDB(middle(noisy), middle(clean))
	for _, settings := range []string{
		"chain=gate gate.threshold_db=-42",
		"chain=threshold threshold.level_db=-25",
		"chain=threshold threshold.level_db=-25 threshold.bank=erblet",
		"chain=connectivity connectivity.level_db=-28",
		"chain=connectivity connectivity.level_db=-28 connectivity.bank=mel",
	} {
		gain := before - measure.ErrorDB(middle(play(t, rateHz, settings, noisy)[0]), middle(clean))
		if t.Logf("%s: %.1f dB", settings, gain); gain < 5 {
			t.Errorf("%s: gained %.1f dB, want 5", settings, gain)
		}
	}
}

func TestNeighboursRemoveSpecksThatPassTheThreshold(t *testing.T) {
	noise := synth.Noise(1, 6000, 0.01)
	plain := measure.LevelDB(play(t, 16000, "chain=threshold threshold.level_db=-32", noise)[0])
	connected := measure.LevelDB(play(t, 16000, "chain=connectivity connectivity.level_db=-32", noise)[0])
	if connected > plain-6 {
		t.Errorf("noise is left at %.1f dB with neighbours, and %.1f dB without", connected, plain)
	}
}

func TestChannelsShareOneMask(t *testing.T) {
	loud := synth.Add(synth.Tones(16000, 0.2, 0.2, 700), synth.Noise(1, 3200, 0.003))
	for _, effect := range []string{"gate", "threshold", "connectivity"} {
		out := play(t, 16000, "chain="+effect, synth.Scale(loud, 0.001), loud)
		if db := measure.ErrorDB(out[0], synth.Scale(out[1], 0.001)); db > -200 {
			t.Errorf("%s: the quiet channel strays from the loud one by %.0f dB", effect, db)
		}
	}
}

func TestPlainMasksNeverAllocateAndForgetOnReset(t *testing.T) {
	in := synth.Add(synth.Noise(1, 3000, 0.01), synth.Tones(16000, 0.05, 0.3, 500))
	for _, effect := range []string{"identity", "eq", "gate", "threshold", "connectivity"} {
		e := mustBuild(t, 16000, 2, "chain="+effect)
		first, again := make([]float64, len(in)), make([]float64, len(in))
		e.Process64(first, in)
		if n := testing.AllocsPerRun(1, func() { e.Reset(); e.Process64(again, in) }); n > 0 {
			t.Errorf("%s: %v allocations", effect, n)
		}
		if db := measure.ErrorDB(again, first); db > -300 || e.Meters().Failed {
			t.Errorf("%s: failed, or differs by %.0f dB after a reset", effect, db)
		}
	}
}

// Each operation is one second of mono sound at 48 kHz, so 10 ms is 1 % of a core.
func BenchmarkPlainMasks(b *testing.B) {
	in := synth.Noise(1, 48000, 0.01)
	out := make([]float64, len(in))
	for _, settings := range []string{
		"identity", "identity latency=4ms", "identity latency=4ms identity.bank=reimann",
		"identity identity.bank=constant_q block=16384", "eq", "gate", "threshold", "connectivity",
		"threshold threshold.bank=erblet", "connectivity connectivity.bank=reimann",
		"connectivity connectivity.bank=reimann block=2048 latency=4ms",
	} {
		b.Run(settings, func(b *testing.B) {
			e := mustBuild(b, 48000, 1, "chain="+settings)
			for b.Loop() {
				e.Process64(out, in)
			}
		})
	}
}
