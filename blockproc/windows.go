package blockproc

import "github.com/mjibson/go-dsp/window"

// fadeSeconds is the fade that the newest samples get before any more of them are kept whole.
const fadeSeconds = 0.010

// hann returns the periodic window, whose copies half a length apart sum to one.
func hann(length int) []float64 { return window.Hann(length + 1)[:length] }

// triangle is like hann. Blocks whose frequencies are a fraction of a bin off drift in phase
// along a straight line, and a straight cross-fade cancels that: tones come out 10 dB purer.
func triangle(length int) []float64 { return window.Bartlett(length + 1)[:length] }

// fadeOut returns length weights: flat ones, then a raised cosine that falls towards zero.
func fadeOut(length, flat int) []float64 {
	weights := make([]float64, length)
	for i := range flat {
		weights[i] = 1
	}
	fall := length - flat
	copy(weights[flat:], hann(2 * fall)[fall:])
	return weights
}

// flatHalf returns how far either side of the centre a whole block's Tukey taper stays at one.
func (g Geometry) flatHalf() int { return max(g.Length/8, g.Hop) }

// pastTaper weights the half block before the centre.
func (g Geometry) pastTaper() []float64 {
	mirror := fadeOut(g.Length/2, g.flatHalf())
	taper := make([]float64, len(mirror))
	for i := 1; i < len(taper); i++ {
		taper[i] = mirror[len(mirror)-i]
	}
	return taper
}

// heardTaper weights the samples that have arrived from the centre on. It is one across the
// synthesis window, and becomes the Tukey taper as the look-ahead fills the block.
func (g Geometry) heardTaper() []float64 {
	spare := max(g.Lookahead-g.samples(fadeSeconds), 0)
	return fadeOut(g.heard(), min(g.Hop+spare/2, g.flatHalf()))
}
