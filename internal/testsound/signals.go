// Package testsound makes the signals that tests play, and measures what comes back.
package testsound

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// Tones returns a sum of sines, each of the given amplitude.
func Tones(rateHz int, seconds, amplitude float64, hz ...float64) []float64 {
	x := make([]float64, int(seconds*float64(rateHz)))
	for _, f := range hz {
		for i := range x {
			x[i] += amplitude * math.Sin(2*math.Pi*f*float64(i)/float64(rateHz))
		}
	}
	return x
}

// Noise returns white Gaussian noise. One seed always gives the same samples.
func Noise(seed uint64, samples int, rms float64) []float64 {
	random := rand.New(rand.NewPCG(seed, 0))
	x := make([]float64, samples)
	for i := range x {
		x[i] = rms * random.NormFloat64()
	}
	return x
}

// Scale returns x times gain.
func Scale(x []float64, gain float64) []float64 {
	y := make([]float64, len(x))
	for i := range y {
		y[i] = gain * x[i]
	}
	return y
}

// Add returns the sum of two signals, as long as the first.
func Add(x, other []float64) []float64 {
	y := Scale(x, 1)
	for i := range min(len(x), len(other)) {
		y[i] += other[i]
	}
	return y
}

// Interleave joins channels of one length into frames.
func Interleave(channels ...[]float64) []float64 {
	frames := make([]float64, 0, len(channels)*len(channels[0]))
	for i := range channels[0] {
		for _, samples := range channels {
			frames = append(frames, samples[i])
		}
	}
	return frames
}

// Channel returns one channel of interleaved frames.
func Channel(frames []float64, channel, channels int) []float64 {
	x := make([]float64, len(frames)/channels)
	for i := range x {
		x[i] = frames[i*channels+channel]
	}
	return x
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
