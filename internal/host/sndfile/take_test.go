package sndfile_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

var takeInfo = sndfile.Info{RateHz: 48000, Channels: 1}

// startTake records a tone for some seconds, or until a write fails.
func startTake(t *testing.T, path string, seconds int) (take *sndfile.Take, writeErr error) {
	t.Helper()
	take, err := sndfile.CreateTake(path, takeInfo)
	if err != nil {
		t.Fatal(err)
	}
	second := synth.Add(synth.Tones(48000, 1, 0.3, 440), synth.Noise(1, 48000, 0.01))
	for i := 0; i < seconds && writeErr == nil; i++ {
		writeErr = take.Write(second)
	}
	return take, writeErr
}

func checkPlays(t *testing.T, path string, leastSeconds float64) {
	t.Helper()
	x, _, err := sndfile.Load(t.Context(), path)
	if err != nil || float64(len(x)) < leastSeconds*48000 || measure.PurityDB(x[4800:19200], 48000, 20, 440) < 20 {
		t.Errorf("%s holds %d frames, or not the tone: %v", path, len(x), err)
	}
}

func TestAFullDiskLeavesATakeThatPlays(t *testing.T) {
	if !alone(t) {
		return
	}
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	for _, format := range libraryFormats {
		path := filepath.Join(t.TempDir(), "take."+format)
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100_001, Max: usual.Max}); err != nil {
			t.Fatal(err)
		}
		take, writeErr := startTake(t, path, 60)
		where, _ := take.Finish()
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil || writeErr == nil || where != path {
			t.Fatalf("%s: the write gave %v, and the take is at %q (%v)", format, writeErr, where, err)
		}
		checkPlays(t, path, 0.45)
	}
}

func TestATakeIsNeverOverwrittenAndPlaysBeforeItIsFinished(t *testing.T) {
	for _, name := range []string{"take.wav", "take.opus"} {
		path := filepath.Join(t.TempDir(), name)
		take, _ := startTake(t, path, 0)
		if _, err := sndfile.CreateTake(path, takeInfo); err == nil {
			t.Errorf("%s: a second recorder was let in", name)
		}
		if err := take.Write(synth.Tones(48000, 4, 0.3, 440)); err != nil {
			t.Fatal(err)
		}
		checkPlays(t, path, 2)
		if _, err := take.Finish(); err != nil {
			t.Error(err)
		}
		checkPlays(t, path, 4)
	}
}

func TestATakeWhoseNameIsGoneIsFoundOrRescued(t *testing.T) {
	for name, disturb := range map[string]func(path string) error{
		"folder renamed": func(path string) error { return os.Rename(filepath.Dir(path), filepath.Dir(path)+"-moved") },
		"name taken":     func(path string) error { _ = os.Remove(path); return os.Mkdir(path, 0o700) },
	} {
		path := filepath.Join(t.TempDir(), "take.flac")
		take, _ := startTake(t, path, 1)
		if err := disturb(path); err != nil {
			t.Fatal(err)
		}
		where, err := take.Finish()
		if err != nil || where == path {
			t.Errorf("%s: it is said to be at %q (%v)", name, where, err)
		}
		checkPlays(t, where, 1)
	}
}
