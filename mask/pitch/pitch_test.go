package pitch_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

const rateHz = 48000

var (
	budgets = []string{"10ms", "20ms"}
	chordHz = []float64{110, 164.81, 220, 277.18, 329.63, 440, 554.37, 659.26}
)

func ratio(semitones float64) float64 { return math.Exp2(semitones / 12) }

func shifted(budget string, semitones float64) string {
	return fmt.Sprintf("pitch latency=%s pitch.semitones=%g", budget, semitones)
}

// steady cuts the start and the end from a second of sound.
func steady(y []float64) []float64 { return y[len(y)*3/10 : len(y)*9/10] }

func amplitudeDB(x []float64, hz float64) float64 {
	return 20 * math.Log10(cmplx.Abs(measure.Phasor(x, rateHz, hz)))
}

func set(t *testing.T, e *engine.Engine, key string, value float64) {
	t.Helper()
	if err := e.Set(key, value); err != nil {
		t.Fatal(err)
	}
}

func TestASteadyToneComesOutSteadyAndInTune(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, budget := range budgets {
		for hz := 40.0; hz <= 10_001; hz *= math.Pow(250, 1.0/8) {
			for _, semitones := range []float64{-24, -5, 0.3, 12} {
				want := hz * ratio(semitones)
				y := testengine.Render(t, shifted(budget, semitones), rateHz, 1, synth.Tones(rateHz, 1.5, 0.5, hz))
				y = steady(y)
				var levels []float64
				for at, span := 0, max(int(4*rateHz/want), 480); at+span < len(y); at += span / 3 {
					levels = append(levels, amplitudeDB(y[at:at+span], want)+6.02)
				}
				low, high := slices.Min(levels), slices.Max(levels)
				cents := measure.Cents(measure.FrequencyHz(y, rateHz), want)
				if !(high-low < 0.5 && low > -0.5 && high < 0.5 && math.Abs(cents) < 0.2) {
					t.Errorf("%s, %.0f Hz by %g: level %.2f to %.2f dB, %.2f cents off", budget, hz, semitones, low, high, cents)
				}
			}
		}
	}
}

func TestAChordIsAsPureAtOtherRates(t *testing.T) {
	testengine.SkipIfShort(t)
	var partialsHz []float64 // of four slightly stiff strings, none closer than 20 Hz
	for harmonic := 1.0; harmonic <= 8; harmonic++ {
		for _, noteHz := range []float64{146.83, 185, 220, 277.18} {
			hz := harmonic * noteHz * (1 + 1e-4*harmonic*harmonic)
			if !slices.ContainsFunc(partialsHz, func(other float64) bool { return math.Abs(other-hz) < 20 }) {
				partialsHz = append(partialsHz, hz)
			}
		}
	}
	for _, budget := range budgets {
		purity := func(rateHz int) (mean float64) {
			x := make([]float64, rateHz)
			for _, hz := range partialsHz {
				x = synth.Add(x, synth.Tones(rateHz, 1, 10/hz, hz))
			}
			for _, semitones := range []float64{-5, -2, 7} {
				y := testengine.Render(t, shifted(budget, semitones), rateHz, 1, x)
				mean += measure.PurityDB(steady(y), rateHz, 8, synth.Scale(partialsHz, ratio(semitones))...) / 3
			}
			return mean
		}
		usual := purity(rateHz)
		for _, otherHz := range []int{44100, 96000} {
			other := purity(otherHz)
			t.Logf("%s: %.1f dB at 48 kHz, %.1f dB at %d Hz", budget, usual, other, otherHz)
			if usual < map[string]float64{"10ms": 36, "20ms": 37.5}[budget] || other < usual-1 {
				t.Fail()
			}
		}
	}
}

func TestZeroSemitonesIsTheInputAlsoAfterASweep(t *testing.T) {
	testengine.SkipIfShort(t)
	x := synth.Add(synth.Tones(rateHz, 1, 0.1, chordHz...), synth.Noise(1, rateHz, 0.02))
	for _, budget := range budgets {
		e := testengine.New(t, shifted(budget, 0)+" pitch.formant=keep", rateHz, 1)
		for _, when := range []string{"at first", "after a sweep"} {
			y := testengine.Play(t, e, x)[e.Latency():]
			if got := measure.ErrorDB(y[rateHz/3:], x[rateHz/3:len(y)]); got > -100 {
				t.Errorf("%s, %s: differs by %.0f dB", budget, when, got)
			}
			for step := range 21 {
				set(t, e, "pitch.semitones", 10-math.Abs(float64(step-10)))
				testengine.Play(t, e, x[:1000])
			}
		}
	}
}

func TestChangesUnderAChordMakeNoClickAndNoGap(t *testing.T) {
	testengine.SkipIfShort(t)
	x := synth.Tones(rateHz, 1.2, 0.1, chordHz...)
	for name, change := range map[string]func(*engine.Engine){
		"interval":     func(e *engine.Engine) { set(t, e, "pitch.semitones", 5) },
		"back to zero": func(e *engine.Engine) { set(t, e, "pitch.semitones", 0) },
		"second voice": func(e *engine.Engine) { set(t, e, "pitch.voice2_level_db", -6) },
		"bypass":       func(e *engine.Engine) { e.SetBypass(true) },
	} {
		for _, budget := range budgets {
			e := testengine.New(t, shifted(budget, -2), rateHz, 1)
			y := testengine.Play(t, e, x[:len(x)/2])
			change(e)
			y = append(y, testengine.Play(t, e, x[len(x)/2:])...)[rateHz*2/5 : rateHz*9/10]
			if got := -measure.PurityDB(y, rateHz, 1500, 0); got > -60 {
				t.Errorf("%s, %s: %.0f dB above the chord", name, budget, got)
			}
			for part := range slices.Chunk(y, rateHz/50) {
				if got := measure.LevelDB(part) - measure.LevelDB(x); got < -5 {
					t.Errorf("%s, %s: a dip of %.1f dB", name, budget, got)
				}
			}
		}
	}
}

func TestAttacksAreOnTimeWithoutPreEcho(t *testing.T) {
	testengine.SkipIfShort(t)
	hit := synth.Add(synth.Tones(rateHz, 0.1, 0.1, 190, 730, 1900), synth.Noise(1, rateHz, 0.1))
	for i := range hit {
		hit[i] *= math.Exp(-float64(i) / 900)
	}
	for budget, preEchoSamples := range map[string]int{"10ms": 264, "20ms": 120} {
		for at := 9600; at < 9840; at += 23 {
			y := testengine.Render(t, shifted(budget, -5), rateHz, 1, append(make([]float64, at), hit...))
			if got := measure.LevelDB(y[:at-preEchoSamples]); got > -120 {
				t.Errorf("%s, hit at %d: %.0f dB of pre-echo", budget, at, got)
			}
			if got := measure.LevelDB(y[at:][:240]) - measure.LevelDB(hit[:240]); math.Abs(got) > 2 {
				t.Errorf("%s, hit at %d: its first 5 ms change by %.1f dB", budget, at, got)
			}
		}
	}
}

func TestStereoKeepsItsImage(t *testing.T) {
	testengine.SkipIfShort(t)
	x := synth.Add(synth.Tones(rateHz, 1, 0.1, chordHz...), synth.Noise(1, rateHz, 0.01))
	for _, gain := range []float64{1, -1, 0} {
		y := testengine.Render(t, shifted("10ms", 7), rateHz, 2, synth.Interleave(x, synth.Scale(x, gain)))
		if !slices.Equal(synth.Channel(y, 1, 2), synth.Scale(synth.Channel(y, 0, 2), gain)) {
			t.Errorf("the right channel is no longer %g times the left", gain)
		}
	}

	right, places := make([]float64, len(x)), map[float64]complex128{}
	for i, hz := range chordHz {
		places[hz] = cmplx.Rect(0.3+0.15*float64(i), float64(i))
		for n := range right {
			right[n] += 0.1 * imag(places[hz]*cmplx.Rect(1, 2*math.Pi*hz*float64(n)/rateHz))
		}
	}
	y := testengine.Render(t, shifted("20ms", -5), rateHz, 2, synth.Interleave(synth.Tones(rateHz, 1, 0.1, chordHz...), right))
	for hz, want := range places {
		phasor := func(c int) complex128 {
			return measure.Phasor(steady(synth.Channel(y, c, 2)), rateHz, hz*ratio(-5))
		}
		if got := phasor(1) / phasor(0); !(cmplx.Abs(got/want-1) < 0.02) {
			t.Errorf("%g Hz: right over left is %.3f, want %.3f", hz, got, want)
		}
	}
}

func TestFormantsStayOrMoveAsAsked(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, c := range []struct {
		formant                     string
		semitones, formantSemitones float64
	}{{"keep", 5, 0}, {"keep", -5, 0}, {"keep", 0, 3}, {"follow", 4, -4}} {
		for _, hz := range []float64{100, 147, 220} {
			words := fmt.Sprintf("%s pitch.formant=%s pitch.formant_semitones=%g", shifted("20ms", c.semitones), c.formant, c.formantSemitones)
			y := steady(testengine.Render(t, words, rateHz, 1, synth.Vowel(rateHz, 1, hz)))
			stretch := ratio(c.formantSemitones)
			if c.formant == "follow" {
				stretch *= ratio(c.semitones)
			}
			var squares, count float64
			for f := hz * ratio(c.semitones); f < 4000; f += hz * ratio(c.semitones) {
				squares += math.Pow(amplitudeDB(y, f)-20*math.Log10(synth.VowelEnvelope(f/stretch)), 2)
				count++
			}
			got := math.Sqrt(squares / count)
			if t.Logf("%+v at %g Hz: %.2f dB from the envelope", c, hz, got); !(got < 3) {
				t.Fail()
			}
		}
	}
}

func TestAHighNoteWithFormantsKeptStaysAudible(t *testing.T) {
	// As in a soprano's voice, the fundamental is 15 dB above the other harmonics.
	x := synth.Add(synth.Tones(rateHz, 1, 0.2, 420), synth.Tones(rateHz, 1, 0.035, 840, 1260, 1680))
	y := testengine.Render(t, shifted("20ms", 12)+" pitch.formant=keep", rateHz, 1, x)
	if got := measure.LevelDB(steady(y)) - measure.LevelDB(x); got < -4.5 || got > 0 {
		t.Errorf("its level changes by %.1f dB", got)
	}
}

func TestVoicesHaveTheirOwnIntervalLevelAndPan(t *testing.T) {
	const words = `pitch pitch.dry_db=-6 pitch.semitones=4 pitch.pan=-1 pitch.voice2_semitones=7 pitch.voice2_level_db=-3
		pitch.voice2_pan=1 pitch.voice3_semitones=-12 pitch.voice3_level_db=-9 pitch.voice4_semitones=12.5 pitch.voice4_level_db=-20`
	x := synth.Tones(rateHz, 1, 0.1, 330)
	y := testengine.Render(t, words, rateHz, 2, synth.Interleave(x, x))
	for semitones, levelsDB := range map[float64][2]float64{0: {-6, -6}, 4: {0, -70}, 7: {-70, -3}, -12: {-9, -9}, 12.5: {-20, -20}} {
		for c, want := range levelsDB {
			got := max(amplitudeDB(steady(synth.Channel(y, c, 2)), 330*ratio(semitones))+20, -70)
			if !(math.Abs(got-want) < 0.1) {
				t.Errorf("%g semitones, channel %d: %.2f dB, want %g", semitones, c, got, want)
			}
		}
	}
	dry := testengine.Render(t, "pitch pitch.semitones=7 pitch.level_db=-60 pitch.dry_db=0", rateHz, 1, x)
	if got := measure.ErrorDB(dry, x); got > -200 {
		t.Errorf("the dry sound differs from the input by %.0f dB", got)
	}
}

func TestGlideTakesItsTime(t *testing.T) {
	e := testengine.New(t, "pitch pitch.glide_ms=600", rateHz, 1)
	x := synth.Tones(rateHz, 1, 0.5, 1000)
	testengine.Play(t, e, x)
	set(t, e, "pitch.semitones", 12)
	y := testengine.Play(t, e, x)
	for seconds, want := range map[float64]float64{0.3: 600, 0.7: 1200} {
		got := measure.Cents(measure.FrequencyHz(y[int(seconds*rateHz):][:960], rateHz), 1000)
		if math.Abs(got-want) > 15 {
			t.Errorf("%g s in: %.0f cents, want %g", seconds, got, want)
		}
	}
}

func TestPartialsPastNyquistVanish(t *testing.T) {
	y := testengine.Render(t, shifted("20ms", 12), 16000, 1, synth.Tones(16000, 1, 0.5, 4100, 7000))
	if got := measure.LevelDB(steady(y)); got > -70 {
		t.Errorf("%.0f dB folded back", got)
	}
}

func TestLoudSoundStaysUnderFullScale(t *testing.T) {
	x := synth.Noise(1, rateHz/2, 1)
	for i := range x {
		x[i] = math.Copysign(1, x[i])
	}
	y := testengine.Render(t, "octaver", rateHz, 1, x)
	if peak := max(slices.Max(y), -slices.Min(y)); peak >= 1 || peak < 0.9 {
		t.Errorf("peak of %g", peak)
	}
}
