package denoise_test

import (
	"math"
	"slices"
	"testing"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

func sentence() []float64 { return synth.Speech(3, " halo wanemo lunawe mila   ", 140, 0.05) }

// changeAfterTalkDB returns what becomes of a sound, from some seconds into it, when it follows a sentence.
func changeAfterTalkDB(t *testing.T, words string, sound []float64, floorRMS, fromSeconds float64) float64 {
	t.Helper()
	x := append(sentence(), sound...)
	y := testengine.Render(t, words, rateHz, 1, synth.Add(x, synth.Fan(5, rateHz, len(x), floorRMS)))
	from := int(fromSeconds * rateHz)
	return measure.LevelDB(y[len(y)-len(sound)+from:]) - measure.LevelDB(sound[from:])
}

// buzz has harmonics that fall by 6 dB an octave, and a vibrato of so many semitones.
func buzz(hz, seconds, vibrato float64) []float64 {
	x, phase := make([]float64, int(seconds*rateHz)), 0.0
	for i := range x {
		phase += 2 * math.Pi * hz / rateHz * math.Exp2(vibrato/12*math.Sin(2*math.Pi*5.8*float64(i)/rateHz))
		for k := 1.0; k < 15 && k*hz < 6000; k++ {
			x[i] += math.Sin(k*phase+k*k) / k
		}
	}
	return x
}

func TestNoiseThatStartsInMidCallGoes(t *testing.T) {
	testengine.SkipIfShort(t)
	wind := synth.WithRMS(resample(synth.Noise(4, 5*800, 1), 800, rateHz), 0.015)
	for name, c := range map[string]struct {
		words                string
		sound                []float64
		fromSeconds, limitDB float64
	}{
		"wind":              {"denoise", wind, 1, -20},
		"hum at 50 Hz":      {"denoise", synth.WithRMS(buzz(50, 6, 0), 0.015), 4, -20},
		"hum at 100 Hz":     {"denoise", synth.WithRMS(buzz(100, 6, 0), 0.015), 4, -20},
		"hum at 240 Hz":     {"denoise", synth.WithRMS(buzz(240, 6, 0), 0.015), 4, -20},
		"hum that beats":    {"denoise", synth.WithRMS(synth.Add(buzz(73, 6, 0), synth.Scale(buzz(77, 6, 0), 0.6)), 0.015), 4, -20},
		"wind, statistical": {"denoise denoise.method=statistical", wind, 3, -10},
	} {
		if db := changeAfterTalkDB(t, c.words, c.sound, 2e-4, c.fromSeconds); db > c.limitDB {
			t.Errorf("%s changes by %.1f dB", name, db)
		}
	}
}

// An untrained network passes a part of everything, so what goes is the guard's doing.
func TestADroneGoesWhateverTheNetworkThinks(t *testing.T) {
	testengine.SkipIfShort(t)
	const words = "denoise denoise.model=../../internal/denoise/neural/testdata/format2.model"
	hum, voice := synth.WithRMS(buzz(157, 5, 0), 0.015), sentence()
	swelling := slices.Clone(hum)
	for i := range swelling {
		swelling[i] *= 1 + 0.15*math.Sin(2*math.Pi*0.4*float64(i)/rateHz)
	}
	levelDB := func(before, x []float64) float64 {
		all := slices.Concat(before, x)
		return measure.LevelDB(testengine.Render(t, words, rateHz, 1, synth.Add(all, synth.Fan(5, rateHz, len(all), 2e-4)))[len(before):])
	}
	const split = 4 * rateHz
	unguardedDB := levelDB(hum[:rateHz], hum[rateHz:2*rateHz])
	if db := levelDB(hum[:split], hum[split:]) - unguardedDB; db > -25 {
		t.Errorf("the hum changes by %.1f dB", db)
	}
	if db := levelDB(swelling[:split], swelling[split:]) - unguardedDB; db < -3 {
		t.Errorf("a straight note that swells by a dB changes by %.1f dB", db)
	}
	long := synth.WithRMS(buzz(157, 4+float64(len(voice))/rateHz+1, 0), 0.015)
	for name, x := range map[string][]float64{"over the hum": synth.Add(voice, long[split:][:len(voice)]), "after it": voice} {
		if db := levelDB(long[:split], x) - levelDB(long[:rateHz/2], voice); math.Abs(db) > 2 {
			t.Errorf("talk %s changes by %.1f dB", name, db)
		}
	}
}

func TestAHighVoiceStays(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, hz := range []float64{450, 600, 750, 880, 1100} {
		if db := changeAfterTalkDB(t, "denoise", synth.WithRMS(buzz(hz, 1, 0.35), 0.1), 0.0016, 0); db < -3 {
			t.Errorf("a note at %g Hz changes by %.1f dB", hz, db)
		}
	}
}

func TestClippedSpeechGetsNoHoles(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		x := synth.Add(sentence(), synth.Fan(1, rateHz, len(sentence()), 0.0016))
		for i := range x {
			x[i] = min(max(16*x[i], -1), 1)
		}
		loud, soft := testengine.Render(t, words, rateHz, 1, x), testengine.Render(t, words, rateHz, 1, synth.Scale(slices.Clone(x), 0.1))
		for at := 0; at+960 < len(x); at += 960 {
			if holeDB := measure.LevelDB(soft[at:][:960]) + 20 - measure.LevelDB(loud[at:][:960]); measure.LevelDB(x[at:][:960]) > -20 && holeDB > 3 {
				t.Errorf("a hole of %.1f dB at frame %d", holeDB, at)
			}
		}
	})
}

func TestAnOffsetChangesNothingAudible(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		voice := synth.Scale(sentence(), 0.1)
		x := synth.Add(voice, synth.Fan(1, rateHz, len(voice), 0.0009))
		errorDB := func(offset float64) float64 {
			y := testengine.Render(t, words, rateHz, 1, synth.Add(x, slices.Repeat([]float64{offset}, len(x))))[rateHz/2 : len(x)-rateHz/2]
			return measure.ErrorDB(synth.Add(y, slices.Repeat([]float64{-f64.Mean(y)}, len(y))), voice[rateHz/2:][:len(y)])
		}
		if more := errorDB(-0.08) - errorDB(0); more > 0.5 {
			t.Errorf("%.1f dB more error", more)
		}
	})
}

func TestNoiseIsDownFromTheStart(t *testing.T) {
	testengine.SkipIfShort(t)
	x := synth.Fan(2, rateHz, rateHz/2, 0.02)
	if db := measure.LevelDB(testengine.Render(t, "denoise", rateHz, 1, x)[:rateHz/10]) - measure.LevelDB(x[:rateHz/10]); db > -12 {
		t.Errorf("the first 100 ms change by %.1f dB", db)
	}
}

func TestALongLookaheadLearnsTheNoiseAsSoon(t *testing.T) {
	x := synth.Fan(2, rateHz, 2*rateHz, 0.02)
	for _, words := range []string{"denoise latency=24ms", "denoise latency=40ms", "denoise latency=200ms", "voice latency=40ms"} {
		y := testengine.Render(t, words+" denoise.method=statistical", rateHz, 1, x)
		if db := measure.LevelDB(y[rateHz/2:]) - measure.LevelDB(x[rateHz/2:]); db > -18 {
			t.Errorf("%s: the noise changes by %.1f dB", words, db)
		}
	}
}

func TestALargerBudgetIsNoWorse(t *testing.T) {
	testengine.SkipIfShort(t)
	voice := sentence()
	x := synth.Add(voice, rumble(1, len(voice), rateHz))
	usual := gainDB(t, "denoise", rateHz, voice, x)
	for _, words := range []string{"latency=40ms", "latency=200ms"} {
		if got := gainDB(t, "denoise "+words, rateHz, voice, x); got < max(usual-0.1, 3) {
			t.Errorf("%s gains %.2f dB, and the preset %.2f", words, got, usual)
		}
	}
}
