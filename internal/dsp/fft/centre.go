package fft

import (
	"math"
	"math/cmplx"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// A Centre gives the samples around time 0 of a real block's inverse transform, without allocating.
// If they are at most an eighth of the block, it computes no others, in about half the time.
// It serves one goroutine at a time.
//
// Every eighth bin, from bin r on, makes a short transform whose samples add to the block's, rotated
// by e^(2πj·r·n/length). Residues 5 to 7 mirror 3 to 1, and 0 and 4 together are a real transform.
type Centre struct {
	before, after int
	real          *Real // of the whole block, or of a quarter
	samples       []float64

	short     Complex // nil if the whole block is transformed
	fourths   []complex128
	residues  [3][]complex128
	parts     [3][]complex128
	rotations [][3]complex128 // for each sample that is wanted
}

// NewCentre plans for so many samples before time 0, and from it on.
func NewCentre(length, before, after int) (c *Centre, err error) {
	c = &Centre{before: before, after: after}
	if 8*(before+after) > length {
		c.samples = make([]float64, length)
		c.real, err = NewReal(length)
		return c, err
	}
	// Buffers a power of two apart would compete for the same lines of the cache.
	const stagger = 36
	memory := make([]complex128, 7*(length/8+stagger))
	take := func(count int) (buffer []complex128) {
		buffer, memory = memory[:count], memory[length/8+stagger:]
		return buffer
	}
	c.short, c.samples, c.fourths = NewComplex(length/8), make([]float64, length/4), take(length/8+1)
	c.rotations = make([][3]complex128, before+after)
	for r := range c.residues {
		c.residues[r], c.parts[r] = take(length/8), take(length/8)
		for i := range c.rotations {
			c.rotations[i][r] = cmplx.Rect(1, 2*math.Pi*float64((r+1)*(i-before))/float64(length))
		}
	}
	c.real, err = NewReal(length / 4)
	return c, err
}

// Inverse writes the samples of a spectrum into dst, in order of time. It may clear the imaginary
// parts at 0 Hz and at Nyquist.
func (c *Centre) Inverse(dst []float64, spectrum []complex128) {
	if c.short == nil {
		c.real.Inverse(c.samples, spectrum)
		copy(dst[copy(dst, c.samples[len(c.samples)-c.before:]):], c.samples[:c.after])
		return
	}
	vec.Deal(c.fourths, &c.residues, spectrum)
	c.fourths[len(c.fourths)-1] = spectrum[len(spectrum)-1]
	c.real.Inverse(c.samples, c.fourths)
	for r, residue := range c.residues {
		c.short.Inverse(c.parts[r], residue)
	}
	c.combine(dst[:c.before], c.rotations, len(c.samples)-c.before)
	c.combine(dst[c.before:][:c.after], c.rotations[c.before:], 0)
}

// combine sums the short transforms, from an index of the real one on.
func (c *Centre) combine(dst []float64, rotations [][3]complex128, first int) {
	n, at := len(dst), first%len(c.parts[0])
	rotations = rotations[:n]
	even, one, two, three := c.samples[first:][:n], c.parts[0][at:][:n], c.parts[1][at:][:n], c.parts[2][at:][:n]
	for i := range dst {
		w := &rotations[i]
		dst[i] = 0.25 * (even[i] + realOfProduct(w[0], one[i]) + realOfProduct(w[1], two[i]) + realOfProduct(w[2], three[i]))
	}
}

func realOfProduct(a, b complex128) float64 { return real(a)*real(b) - imag(a)*imag(b) }
