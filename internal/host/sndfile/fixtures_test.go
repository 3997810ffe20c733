package sndfile_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
)

const rateHz = 48_000

var stereo = sndfile.Info{RateHz: rateHz, Channels: 2}

// music is stereo, and on no integer grid.
func music(seconds float64) []float64 {
	left := synth.Tones(rateHz, seconds, 0.2, 220, 1234)
	return synth.Interleave(left, synth.Add(synth.Scale(left, -0.5), synth.Noise(1, len(left), 0.001)))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func save(t *testing.T, path string, samples []float64, info sndfile.Info) string {
	t.Helper()
	if err := sndfile.Save(path, samples, info); err != nil {
		t.Fatal(err)
	}
	return path
}

func load(t *testing.T, path string) ([]float64, sndfile.Info) {
	t.Helper()
	samples, info, err := sndfile.Load(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return samples, info
}

func write(t *testing.T, path string, data []byte) string {
	t.Helper()
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

// tool runs ffmpeg or sox in a folder, and returns what it prints.
func tool(t *testing.T, folder, line string) []byte {
	t.Helper()
	words := strings.Fields(line)
	if _, err := exec.LookPath(words[0]); err != nil || testing.Short() {
		t.Skipf("needs %s, and no -short", words[0])
	}
	var complaints bytes.Buffer
	command := exec.CommandContext(t.Context(), words[0], words[1:]...)
	command.Dir, command.Stderr = folder, &complaints
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, &complaints)
	}
	return out
}

func doubles(data []byte) []float64 {
	samples := make([]float64, len(data)/8)
	must(binary.Decode(data, binary.LittleEndian, samples))
	return samples
}

func fifo(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// piped returns the path of a pipe that will deliver data.
func piped(t *testing.T, data []byte) string {
	t.Helper()
	path := fifo(t, "in")
	data = slices.Clone(data)                       // the caller may change its own
	go func() { _ = os.WriteFile(path, data, 0) }() // the reader may stop early
	return path
}

// drain returns the path of a pipe, and a function that waits for all that went into it.
func drain(t *testing.T, name string) (string, func() []byte) {
	t.Helper()
	path, data := fifo(t, name), make(chan []byte, 1)
	go func() { data <- must(os.ReadFile(path)) }()
	return path, func() []byte { return <-data }
}

// libraryFormats are those that need no ffmpeg.
var libraryFormats = sndfile.Formats()[:slices.Index(sndfile.Formats(), "mp3")+1]

// alone runs the test again in a process of its own, and reports whether this is that one. A limit on
// the size of files fails a write just as a full disk does, but binds a whole process.
func alone(t *testing.T) bool {
	t.Helper()
	if os.Getenv("BASILAR_TEST_ALONE") != "" {
		return true
	}
	t.Setenv("BASILAR_TEST_ALONE", "1")
	if out, err := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name(), fmt.Sprint("-test.short=", testing.Short())).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}
