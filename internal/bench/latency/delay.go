// Package latency measures the engine's delay and speed, and a device's round trip.
package latency

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/synth"
)

const (
	bursts        = 6
	burstSeconds  = 0.010
	burstsApart   = 0.2 // seconds, and a random part more, so that only one lag fits them all
	smoothSeconds = 0.002
	// Below this correlation the output is another waveform than the input, as after a pitch shift.
	leastLikeness = 0.4
)

// measureDelay plays bursts of noise through an engine, and returns the lag at which the output
// is most like the input. If the waveform has changed, it compares envelopes, and is not exact.
func measureDelay(e *engine.Engine, rateHz, channels, callbackFrames int) (frames int, exact bool) {
	random := rand.New(rand.NewPCG(1, 0))
	var in []float64
	for burst := range uint64(bursts) {
		in = append(in, make([]float64, int((1+random.Float64())*burstsApart*float64(rateHz)))...)
		in = append(in, synth.Noise(burst, int(burstSeconds*float64(rateHz)), 0.1)...)
	}
	in = append(in, make([]float64, 2*e.Latency()+rateHz/10)...) // room for more delay than is stated

	e.Reset()
	sound := spread(in, channels)
	for chunk := range slices.Chunk(sound, callbackFrames*channels) {
		e.Process(chunk, chunk)
	}
	length := fft.CeilPowerOfTwo(len(in))
	out := make([]float64, length)
	for i, sample := range sound {
		out[i/channels] += float64(sample)
	}
	in = append(in, make([]float64, length-len(in))...)
	if lag, likeness := bestLag(out, in); likeness >= leastLikeness {
		return lag, true
	}
	width := int(smoothSeconds * float64(rateHz))
	lag, _ := bestLag(envelope(out, width), envelope(in, width))
	return lag, false
}

// bestLag returns the circular delay of sent that is most like heard, of either sign, and their
// correlation there from 0 to 1. Both have one length, a power of two.
func bestLag(heard, sent []float64) (lag int, likeness float64) {
	transform, _ := fft.NewReal(len(sent)) // a power of two cannot fail
	cross, reference := make([]complex128, len(sent)/2+1), make([]complex128, len(sent)/2+1)
	transform.Forward(cross, heard)
	transform.Forward(reference, sent)
	for bin := range cross {
		cross[bin] *= cmplx.Conj(reference[bin])
	}
	correlation := make([]float64, len(sent))
	transform.Inverse(correlation, cross)
	f64.Abs(correlation, correlation)
	lag = f64.MaxIdx(correlation)
	if energy := f64.DotProduct(heard, heard) * f64.DotProduct(sent, sent); energy > 0 {
		likeness = correlation[lag] / math.Sqrt(energy)
	}
	return lag, likeness
}

// envelope returns the root of the energy in the last width samples.
func envelope(x []float64, width int) []float64 {
	y := make([]float64, len(x))
	for i := range y {
		recent := x[max(i-width, 0) : i+1]
		y[i] = math.Sqrt(f64.DotProduct(recent, recent))
	}
	return y
}

// spread returns frames with x on every channel.
func spread(x []float64, channels int) []float32 {
	frames := make([]float32, len(x)*channels)
	for i := range frames {
		frames[i] = float32(x[i/channels])
	}
	return frames
}
