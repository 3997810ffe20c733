package denoise_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

const rateHz = 48000

// eachMethod runs a test on the words that configure each method.
func eachMethod(t *testing.T, test func(t *testing.T, words string)) {
	testengine.SkipIfShort(t)
	for _, method := range []string{"learned", "statistical"} {
		t.Run(method, func(t *testing.T) { test(t, "denoise denoise.method="+method) })
	}
}

func TestSteadyNoiseFallsByTheDepth(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		for _, rateHz := range []int{8000, 44100, 192000} {
			for name, x := range map[string][]float64{"hiss": synth.Noise(1, 2*rateHz, 0.01), "rumble": rumble(1, 2*rateHz, rateHz)} {
				for _, depthDB := range []float64{0, 6, 15} {
					y := testengine.Render(t, fmt.Sprint(words, " denoise.depth_db=", depthDB), rateHz, 1, x)
					if fall := measure.LevelDB(x[rateHz:]) - measure.LevelDB(y[rateHz:]); math.Abs(fall-depthDB) > 1.5 {
						t.Errorf("%s at %d Hz falls by %.1f dB, want %g", name, rateHz, fall, depthDB)
					}
					if got := measure.ErrorDB(y, x); depthDB == 0 && got > -200 {
						t.Errorf("%s at %d Hz and no depth changes by %.0f dB", name, rateHz, got)
					}
				}
			}
		}
	})
}

// Musical noise is isolated peaks that outlive the mask. They raise the kurtosis of the noise's
// narrow bands, which is 2 for Gaussian noise.
func TestWhatIsLeftOfNoiseIsNotMusical(t *testing.T) {
	testengine.SkipIfShort(t)
	// At the full depth, and after a word has opened the mask.
	words := synth.Speech(1, " ha ", 150, 0.1)
	x := synth.Add(synth.Noise(1, 4*rateHz, 0.01), words)
	y := testengine.Render(t, "denoise denoise.method=statistical", rateHz, 1, x)
	if fall := measure.LevelDB(x[2*rateHz:]) - measure.LevelDB(y[2*rateHz:]); math.Abs(fall-20) > 0.5 {
		t.Errorf("the noise falls by %.1f dB, want 20", fall)
	}
	var squares, fourths, count float64
	for frame := range slices.Chunk(y[rateHz+rateHz/2:], 1200) {
		for hz := 200.0; hz < 6000; hz += 100 {
			z := measure.Phasor(frame, rateHz, hz)
			power := real(z)*real(z) + imag(z)*imag(z)
			squares, fourths, count = squares+power, fourths+power*power, count+1
		}
	}
	if kurtosis := count * fourths / (squares * squares); !(kurtosis > 1.8 && kurtosis < 2.3) {
		t.Errorf("kurtosis of %.2f", kurtosis)
	}
}

func TestSpeechGainsAlikeAtAnyRateLevelAndGeometry(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		// Nothing lies above 7 kHz, so that every rate carries the same sound.
		speech := resample(resample(talk(t), rateHz, 14000), 14000, rateHz)
		noisy := synth.Add(speech, resample(rumble(1, len(speech)*14000/rateHz, 14000), 14000, rateHz))
		gain := func(more string, atHz int, level float64) float64 {
			return gainDB(t, words+more, atHz, resample(speech, rateHz, atHz), synth.Scale(resample(noisy, rateHz, atHz), level))
		}
		usual := gain("", rateHz, 1)
		if t.Logf("usual gain: %.2f dB", usual); usual < 5 {
			t.Fail()
		}
		for name, c := range map[string]struct{ got, toleranceDB float64 }{
			"16 kHz":     {gain("", 16000, 1), 1},
			"44.1 kHz":   {gain("", 44100, 1), 1},
			"96 kHz":     {gain("", 96000, 1), 1},
			"192 kHz":    {gain("", 192000, 1), 1},
			"8 kHz":      {gain("", 8000, 1), 1.5},
			"25 dB less": {gain("", rateHz, 0.056), 0.01},
			"10 ms":      {gain(" latency=10ms", rateHz, 1), 1},
			"with pitch": {gain(" chain=denoise,pitch", rateHz, 1), 0.5},
		} {
			if t.Logf("%s: %+.2f dB", name, c.got-usual); math.Abs(c.got-usual) > c.toleranceDB {
				t.Fail()
			}
		}
	})
}

func TestWordsKeepTheirEnds(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		dry := talk(t)
		for name, speech := range map[string][]float64{
			"dry":           dry,
			"after a pause": append(make([]float64, 20*rateHz), dry[:3*rateHz]...),
			"in a room":     reverberate(dry),
		} {
			y := testengine.Render(t, words, rateHz, 1, synth.Add(speech, synth.Scale(rumble(2, len(speech), rateHz), 0.18)))
			starts, ends := wordEdges(speech)
			for edge, places := range map[string][]int{"starts": starts, "ends": ends} {
				var lossDB float64
				for _, at := range places {
					lossDB += (measure.LevelDB(speech[at:][:rateHz/10]) - measure.LevelDB(y[at:][:rateHz/10])) / float64(len(places))
				}
				if t.Logf("%s: %d %s lose %.2f dB", name, len(places), edge, lossDB); len(places) == 0 || lossDB > 3 {
					t.Fail()
				}
			}
		}
	})
}

func TestSpeechAfterAGateIsNotTakenForNoise(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		x := talk(t)
		for frame := range slices.Chunk(x[rateHz:], rateHz/100) {
			if measure.LevelDB(frame) < voiceLevelDB-15 {
				clear(frame)
			}
		}
		y := testengine.Render(t, words, rateHz, 1, x)
		lossDB := measure.LevelDB(x) - measure.LevelDB(y)
		if t.Logf("it loses %.2f dB", lossDB); lossDB > 0.5 {
			t.Fail()
		}
	})
}

func TestADeadChannelCostsNothingAndStaysSilent(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		voice := synth.Speech(1, "  hamo", 150, 0.05)
		x := synth.Add(voice, rumble(1, len(voice), rateHz))
		dead := make([]float64, len(x))
		y := testengine.Render(t, words, rateHz, 2, synth.Interleave(dead, x))
		if !slices.Equal(y, synth.Interleave(dead, testengine.Render(t, words, rateHz, 1, x))) {
			t.Error("it differs from mono beside silence")
		}
		if gain := measure.SISDR(synth.Channel(y, 1, 2), voice) - measure.SISDR(x, voice); gain < 3 {
			t.Errorf("the live channel gains %.1f dB", gain)
		}
	})
}

func TestItDoesAsWellWhateverCameBefore(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		const rateHz = 8000 // for speed: the state steps as often at any rate
		speech := resample(talk(t), 48000, rateHz)
		noisy := synth.Add(speech, rumble(1, len(speech), rateHz))
		e := testengine.New(t, words, rateHz, 1)
		score := func() float64 {
			y := testengine.Play(t, e, noisy)[e.Latency():]
			return measure.SISDR(y[rateHz:], speech[rateHz:len(y)])
		}
		fresh, talkSeconds := score(), 60
		if gain := fresh - measure.SISDR(noisy[rateHz:], speech[rateHz:]); gain < 4 {
			t.Fatalf("even when fresh it gains only %.1f dB", gain)
		}
		if os.Getenv("BASILAR_LONG") != "" {
			talkSeconds = 3600
		}
		for _, c := range []struct {
			name    string
			before  []float64
			seconds int
		}{
			{"a long talk", noisy, talkSeconds},
			{"ten minutes of silence", make([]float64, rateHz), 600},
			{"clipping", synth.Noise(1, rateHz, 1), 1},
			{"absurd samples", synth.Noise(1, rateHz, 1e30), 1},
		} {
			for done := 0; done < c.seconds*rateHz; done += len(c.before) {
				testengine.Play(t, e, c.before)
			}
			if got := score(); !(got > fresh-0.5) {
				t.Errorf("after %s: %.2f dB, at first %.2f", c.name, got, fresh)
			}
		}
	})
}

func TestAHeldNoteIsNotTakenForNoise(t *testing.T) {
	testengine.SkipIfShort(t)
	for _, name := range []string{"voice-female", "voice-male"} {
		song := recording(t, "corpus/music/"+name+".flac")
		y := testengine.Render(t, "denoise", rateHz, 1, synth.Add(song, synth.Scale(rumble(1, len(song), rateHz), 0.18)))
		lossDB := measure.LevelDB(song) - measure.LevelDB(y)
		if t.Logf("%s loses %.2f dB", name, lossDB); lossDB > 2 {
			t.Fail()
		}
	}
}

func TestTheMeterTellsSpeechFromNoise(t *testing.T) {
	eachMethod(t, func(t *testing.T, words string) {
		e, speech := testengine.New(t, words, rateHz, 1), talk(t)
		testengine.Play(t, e, rumble(1, 2*rateHz, rateHz))
		inNoise, inSpeech := e.Meters().Speech, 0.0
		for part := range slices.Chunk(synth.Add(speech[:2*rateHz], rumble(2, 2*rateHz, rateHz)), rateHz/10) {
			testengine.Play(t, e, part)
			inSpeech = max(inSpeech, e.Meters().Speech)
		}
		if !(inNoise < 0.2 && inSpeech > 0.7 && inSpeech <= 1) {
			t.Errorf("it reads %.2f in noise and up to %.2f in speech", inNoise, inSpeech)
		}
	})
}

func TestChangingTheMethodInMidWordKeepsTheVoice(t *testing.T) {
	testengine.SkipIfShort(t)
	voice := synth.Speech(2, "  halo wanemo lunawe mila ", 130, 0.05)
	x := synth.Add(voice, rumble(1, len(voice), rateHz))
	for from, to := range map[string]string{"statistical": "learned", "learned": "statistical"} {
		allAlong := testengine.Play(t, testengine.New(t, "denoise denoise.method="+to, rateHz, 1), x)
		for at := rateHz; at < len(x)-rateHz; at += rateHz / 3 {
			e := testengine.New(t, "denoise denoise.method="+from, rateHz, 1)
			testengine.Play(t, e, x[:at])
			if err := e.SetChoice("denoise.method", to); err != nil {
				t.Fatal(err)
			}
			y := testengine.Play(t, e, x[at:][:rateHz*3/4])
			for i := 0; i < len(y); i += rateHz / 40 {
				want := measure.LevelDB(allAlong[at+i:][:rateHz/40])
				if lossDB := want - measure.LevelDB(y[i:][:rateHz/40]); want > -28 && lossDB > 2 {
					t.Errorf("from %s at %d: %.1f dB are lost %d frames later", from, at, lossDB, i)
				}
			}
		}
	}
}
