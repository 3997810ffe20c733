package engine_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

// Libraries build their tables once in a process, so each case gets a process of its own.
func TestTheFirstCallOfAProcessDoesNotAllocate(t *testing.T) {
	testengine.SkipIfShort(t)
	const variable = "BASILAR_TEST_FIRST_CALL"
	if words := os.Getenv(variable); words != "" {
		runtime.GOMAXPROCS(1)
		e, x := testengine.New(t, words, 48000, 2), lively(48000, 0.06)
		var before, after runtime.MemStats
		runtime.GC()
		time.Sleep(10 * time.Millisecond)
		runtime.ReadMemStats(&before)
		e.Process64(x, x)
		if runtime.ReadMemStats(&after); after.Mallocs != before.Mallocs {
			t.Fatalf("%d allocations", after.Mallocs-before.Mallocs)
		}
		return
	}
	for _, words := range []string{
		"denoise", "denoise block=512", "voice", "pitch block=65536", "identity", "identity block=32768", "identity chain=eq,gate", "identity chain=connectivity",
	} {
		// The runtime's own goroutines allocate now and then. A first call that does would every time.
		for try := 1; ; try++ {
			child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
			child.Env = append(os.Environ(), variable+"="+words)
			if out, err := child.CombinedOutput(); err == nil {
				break
			} else if try == 5 {
				t.Fatalf("%s: %s", words, out)
			}
		}
	}
}

func TestTooShortABlockIsRefusedAndTheLeastWorks(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, c := range []struct {
		preset        string
		rateHz, least int
	}{{"pitch", 48000, 2048}, {"voice", 44100, 2048}, {"pitch", 192000, 8192}, {"pitch", 8000, 512}, {"denoise", 48000, 256}, {"denoise", 96000, 512}} {
		for _, block := range []int{64, c.least / 2} {
			_, err := engine.New(testengine.Config(t, fmt.Sprint(c.preset, " block=", block)), c.rateHz, 1)
			if want := fmt.Sprint("block = ", c.least); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("%+v, block %d: got %v, want %q", c, block, err, want)
			}
		}
		words := fmt.Sprint(c.preset, " block=", c.least)
		if testengine.New(t, words, c.rateHz, 1); c.preset == "pitch" {
			y := testengine.Render(t, words+" pitch.semitones=7", c.rateHz, 1, synth.Tones(c.rateHz, 0.6, 0.3, 220))
			if cents := measure.Cents(measure.FrequencyHz(y[c.rateHz/5:c.rateHz/2], c.rateHz), 220); math.Abs(cents-700) > 1 {
				t.Errorf("%+v: a fifth is %.1f cents", c, cents)
			}
		}
	}
}

func TestWhatCameInUnderFullScaleLeavesUnderIt(t *testing.T) {
	testengine.SkipIfShort(t)
	x := synth.Speech(1, " hasalo ", 130, 1)
	x = synth.Add(x, synth.Noise(1, len(x), 0.05))
	for i := range x {
		x[i] = min(max(x[i], -0.99), 0.99)
	}
	for _, words := range []string{
		"denoise", "denoise denoise.method=statistical", "denoise latency=4ms", "voice", "identity chain=eq eq.curve=300:-20,1000:0",
		"identity chain=gate gate.threshold_db=-25", "identity chain=threshold threshold.level_db=-6", "identity chain=connectivity connectivity.level_db=-9",
	} {
		y := testengine.Render(t, words, synth.SpeechRateHz, 1, x)
		if peak := max(slices.Max(y), -slices.Min(y)); peak >= 1 || peak < 0.5 {
			t.Errorf("%s: peaks at %.3f", words, peak)
		}
	}
}

func TestAFloatRecordingOverFullScaleIsNotLimited(t *testing.T) {
	x := synth.Tones(16000, 0.5, 3, 300)
	if got := measure.ErrorDB(testengine.Render(t, "denoise denoise.depth_db=0", 16000, 1, x), x); got > -200 {
		t.Errorf("it changed by %.0f dB", got)
	}
}

func TestSuggestionsStayWithinTheEffectThatWasNamed(t *testing.T) {
	for key, want := range map[string]string{
		"pitch.curse":       "choose from pitch.semitones, ",
		"pitch.curve":       "choose from pitch.semitones, ",
		"denoise.semitones": "choose from denoise.method, denoise.depth_db, denoise.model",
		"pitch.semitnoes":   `did you mean "pitch.semitones"?`,
		"ptich.pan":         `did you mean "pitch.pan"?`,
		"reverb.depth_db":   "choose from ",
	} {
		var config engine.Config
		if err := config.Set(key, "1"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", key, err, want)
		}
	}
}
