package pitch_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

func noteHz(note float64) float64 { return 440 * ratio(note-69) }

// sung returns a second of a voice whose MIDI note follows a function of time.
func sung(rateHz int, note func(seconds float64) float64) []float64 {
	x, phase := make([]float64, rateHz), 0.0
	for i := range x {
		phase += 2 * math.Pi * noteHz(note(float64(i)/float64(rateHz))) / float64(rateHz)
		for k := 1.0; k <= 8; k++ {
			x[i] += 0.2 * math.Sin(k*phase) / (k * k)
		}
	}
	return x
}

// centsOff compares the fundamental's phase over two halves of x.
func centsOff(x []float64, rateHz int, note float64) float64 {
	hz, half := noteHz(note), rateHz/100
	advance := cmplx.Phase(measure.Phasor(x[half:], rateHz, hz)/measure.Phasor(x[:len(x)-half], rateHz, hz)) - 2*math.Pi*hz/float64(rateHz)*float64(half)
	return measure.Cents(hz+math.Remainder(advance, 2*math.Pi)*float64(rateHz)/(2*math.Pi*float64(half)), hz)
}

func TestASingerLandsOnTheRightNote(t *testing.T) {
	testengine.SkipIfShort(t)
	const tune = "pitch pitch.semitones=0 latency=10ms pitch.scale=major "
	for words, c := range map[string]struct{ in, want float64 }{
		"pitch.correct=1":                                  {57.35, 57},
		"pitch.correct=1 pitch.key=C":                      {60.8, 60},
		"pitch.correct=1 pitch.key=Db":                     {60.8, 61},
		"pitch.correct=0.5":                                {64.4, 64.2},
		"pitch.correct=1 pitch.reference_hz=432":           {69, 69 + 12*math.Log2(432.0/440)},
		"pitch.correct=1 pitch.target_notes=2":             {60.1, 61},
		"pitch.steps=2":                                    {60, 64},
		"pitch.steps=2 pitch.key=F":                        {62, 65},
		"pitch.steps=-2 pitch.correct=1 pitch.scale=minor": {48.2, 44},
		"pitch.note=55":                                    {59.6, 55},
	} {
		for _, rateHz := range []int{16000, 44100} {
			y := steady(testengine.Render(t, tune+words, rateHz, 1, sung(rateHz, func(float64) float64 { return c.in })))
			want := noteHz(c.want)
			if cents, purity := centsOff(y, rateHz, c.want), measure.PurityDB(y, rateHz, 10, want, 2*want, 3*want, 4*want, 5*want); math.Abs(cents) > 1.5 || purity < 25 {
				t.Errorf("%s at %d Hz: %.1f cents off, and %.0f dB pure", words, rateHz, cents, purity)
			}
		}
	}
}

func TestASlowRetuneKeepsTheVibrato(t *testing.T) {
	testengine.SkipIfShort(t)
	x := sung(rateHz, func(seconds float64) float64 { return 64.15 + 0.25*math.Sin(2*math.Pi*5.5*seconds) })
	for ms, limits := range map[string][2]float64{"0": {0, 12}, "200": {35, 60}} {
		var cents []float64
		for part := range slices.Chunk(testengine.Render(t, "tune pitch.retune_ms="+ms, rateHz, 1, x)[rateHz/2:][:12*1600], 1600) {
			cents = append(cents, centsOff(part, rateHz, 64))
		}
		if low, high := slices.Min(cents), slices.Max(cents); high-low < limits[0] || high-low > limits[1] || math.Abs(high+low) > 12 {
			t.Errorf("at %s ms the pitch runs from %.0f to %.0f cents", ms, low, high)
		}
	}
}

func TestBreathIsNotCorrected(t *testing.T) {
	x := synth.Noise(1, rateHz/2, 0.05)
	if db := measure.ErrorDB(testengine.Render(t, "tune", rateHz, 1, x), x); db > -20 {
		t.Errorf("it changes by %.0f dB", db)
	}
}

func TestKeptFormantsKeepTheLoudness(t *testing.T) {
	testengine.SkipIfShort(t)
	x := synth.Speech(1, "halo wanemo lunawe", 150, 0.05)
	for _, semitones := range []float64{-12, 2, 7, 12} {
		if db := measure.LevelDB(testengine.Render(t, shifted("20ms", semitones)+" pitch.formant=keep", rateHz, 1, x)) - measure.LevelDB(x); math.Abs(db) > 1 {
			t.Errorf("by %g semitones the level changes by %.1f dB", semitones, db)
		}
	}
}

func TestAChangeOfKeyGlides(t *testing.T) {
	x, e := synth.Tones(rateHz, 0.7, 0.25, 440), testengine.New(t, "pitch pitch.semitones=0 pitch.steps=2 pitch.scale=major", rateHz, 1)
	testengine.Play(t, e, x[:rateHz/2])
	if err := e.SetChoice("pitch.key", "D"); err != nil {
		t.Fatal(err)
	}
	y := testengine.Play(t, e, x[rateHz/2:])
	for at := 0; at+2048 < len(y); at += 256 {
		if purity := measure.PurityDB(y[at:][:2048], rateHz, 150, noteHz(72), noteHz(73)); purity < 40 {
			t.Errorf("at frame %d it is %.0f dB pure", at, purity)
		}
	}
	if cents := centsOff(y[rateHz/10:], rateHz, 73); math.Abs(cents) > 1 {
		t.Errorf("it ends %.1f cents off", cents)
	}
}
