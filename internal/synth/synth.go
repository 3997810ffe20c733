// Package synth makes the signals that tests, benches and examples play. Each is the same every time.
package synth

import (
	"math"
	"math/rand/v2"

	"github.com/tphakala/simd/f64"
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

// RMS returns the root of the mean square of x.
func RMS(x []float64) float64 { return math.Sqrt(f64.SumOfSquares(x) / float64(len(x))) }

// WithRMS returns x at another level.
func WithRMS(x []float64, rms float64) []float64 { return Scale(x, rms/RMS(x)) }

// Fan returns rumble, hiss and a little mains hum.
func Fan(seed uint64, rateHz, samples int, rms float64) []float64 {
	x, hiss := Noise(seed, samples, 1), Noise(seed+1, samples, 1)
	rumbleRate, airRate := -math.Expm1(-2*math.Pi*150/float64(rateHz)), -math.Expm1(-2*math.Pi*2700/float64(rateHz))
	var rumble, air float64
	for i := range x {
		rumble += rumbleRate * (x[i] - rumble)
		air += airRate * (hiss[i] - air)
		x[i] = 4*rumble + air + 0.2*math.Sin(2*math.Pi*100*float64(i)/float64(rateHz))
	}
	return WithRMS(x, rms)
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
