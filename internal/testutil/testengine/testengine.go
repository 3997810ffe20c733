// Package testengine plays test signals through the engine.
package testengine

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/engine"
)

// Config returns a preset with some KEY=VALUE settings, given as one string: "pitch latency=10ms".
func Config(t testing.TB, words string) engine.Config {
	t.Helper()
	fields := strings.Fields(words)
	config, err := engine.Preset(fields[0])
	for _, setting := range fields[1:] {
		if key, value, _ := strings.Cut(setting, "="); err == nil {
			err = config.Set(key, value)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return config
}

// New builds an engine from words as Config takes them.
func New(t testing.TB, words string, rateHz, channels int) *engine.Engine {
	t.Helper()
	e, err := engine.New(Config(t, words), rateHz, channels)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// Play returns what a listener would hear. It fails the test if an effect failed, as the dry
// sound that then stands in would pass many a test.
func Play(t testing.TB, e *engine.Engine, frames []float64) []float64 {
	t.Helper()
	out := make([]float64, len(frames))
	e.Process64(out, frames)
	if e.Meters().Failed {
		t.Fatal("an effect panicked or made sound that is not finite")
	}
	return out
}

// Render plays frames through a new engine, and returns output that lines up with them.
func Render(t testing.TB, words string, rateHz, channels int, frames []float64) []float64 {
	t.Helper()
	e := New(t, words, rateHz, channels)
	delay := e.Latency() * channels
	return append(Play(t, e, frames), Play(t, e, make([]float64, delay))...)[delay:]
}

// SkipIfShort skips a test that only crunches numbers, for which the race detector has no use.
func SkipIfShort(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("measures sound on one goroutine")
	}
}

// DataPath returns the path of a file in the folder of recordings and reference data that
// BASILAR_DATA names, and skips the test if there is no such folder.
func DataPath(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("BASILAR_DATA")
	if folder == "" {
		t.Skip("BASILAR_DATA is not set")
	}
	return filepath.Join(folder, name)
}
