package denoise_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
)

const voiceLevelDB = -30

func atLevel(x []float64, levelDB float64) []float64 {
	return synth.Scale(x, math.Pow(10, (levelDB-measure.LevelDB(x))/20))
}

func recording(t *testing.T, name string) []float64 {
	t.Helper()
	x, _, err := sndfile.Load(t.Context(), testengine.DataPath(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return atLevel(x, voiceLevelDB)
}

// talk returns ten seconds of several talkers, with pauses between them.
func talk(t *testing.T) (x []float64) {
	t.Helper()
	for _, name := range []string{"01-f-p238", "02-m-p255", "05-f-p314", "04-m-p376"} {
		x = slices.Concat(x, recording(t, "corpus/speech/"+name+".flac"), make([]float64, rateHz/2))
	}
	return x[:10*rateHz]
}

// rumble is steady noise that falls off above 500 Hz, as a fan's does, 5 dB below the voices.
func rumble(seed uint64, samples, rateHz int) []float64 {
	x, pole := synth.Noise(seed, samples, 1), math.Exp(-2*math.Pi*500/float64(rateHz))
	for i := 1; i < len(x); i++ {
		x[i] += pole * x[i-1]
	}
	return atLevel(x, voiceLevelDB-5)
}

func resample(x []float64, fromHz, toHz int) []float64 {
	length := len(x) * toHz / fromHz
	spectrum := make([]complex128, length/2+1)
	copy(spectrum, fourier.NewFFT(len(x)).Coefficients(nil, x))
	return synth.Scale(fourier.NewFFT(length).Sequence(nil, spectrum), 1/float64(len(x)))
}

// reverberate adds a tail that is as loud as the direct sound and falls 60 dB in 0.6 s.
func reverberate(x []float64) []float64 {
	room := synth.Noise(3, len(x), math.Sqrt(2*6.9/(0.6*rateHz)))
	for i := range room {
		room[i] *= math.Exp(-6.9 * float64(i) / (0.6 * rateHz))
	}
	room[0] = 1
	transform := fourier.NewFFT(len(x))
	spectrum := transform.Coefficients(nil, x)
	for bin, gain := range transform.Coefficients(nil, room) {
		spectrum[bin] *= gain
	}
	return atLevel(transform.Sequence(nil, spectrum), voiceLevelDB)
}

// wordEdges returns where the first and the last 100 ms of each word begin. A word is a run of
// 10 ms frames, at least that long, within 20 dB of the voices' level.
func wordEdges(speech []float64) (starts, ends []int) {
	const frame = rateHz / 100
	length := 0
	for at := 0; at+frame <= len(speech); at += frame {
		if measure.LevelDB(speech[at:at+frame]) > voiceLevelDB-20 {
			length += frame
			continue
		}
		if length >= rateHz/10 {
			starts, ends = append(starts, at-length), append(ends, at-rateHz/10)
		}
		length = 0
	}
	return starts, ends
}

// gainDB returns how much denoising raises the SI-SDR of noisy speech.
func gainDB(t *testing.T, words string, rateHz int, speech, noisy []float64) float64 {
	t.Helper()
	return measure.SISDR(testengine.Render(t, words, rateHz, 1, noisy), speech) - measure.SISDR(noisy, speech)
}
