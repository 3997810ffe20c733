package sndfile_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

func TestADamagedHeaderGivesAnErrorOrABoundedSound(t *testing.T) {
	t.Setenv("PATH", "") // or ffmpeg would be asked about each
	random, sound := rand.New(rand.NewPCG(1, 1)), music(0.02)
	for _, format := range []string{"wav", "rf64", "w64", "aiff", "caf", "flac", "ogg"} {
		path := save(t, filepath.Join(t.TempDir(), "a."+format), sound, stereo)
		whole := must(os.ReadFile(path))
		for try := range 60 {
			data := bytes.Clone(whole[:len(whole)>>random.IntN(8)])
			data[random.IntN(min(len(data), 100))] = []byte{0, 0x7F, 0xFF}[try%3]
			if got, _, err := sndfile.Load(t.Context(), write(t, path, data)); err == nil && len(got) > 16*len(sound) {
				t.Errorf("%s, try %d: %d samples from %d bytes", format, try, len(got), len(data))
			}
		}
	}
}

func TestLossyFormatsTakeTheLoudestThatTheEngineGives(t *testing.T) {
	loud := synth.Noise(1, rateHz/2, 30)
	for _, format := range []string{"ogg", "opus", "mp3"} {
		got, _ := load(t, save(t, filepath.Join(t.TempDir(), "a."+format), loud, stereo))
		if levelDB := measure.LevelDB(got); len(got) != len(loud) || !(levelDB > -10 && levelDB < 40) {
			t.Errorf("%s: %d of %d samples at %.0f dB", format, len(got), len(loud), levelDB)
		}
	}
}
