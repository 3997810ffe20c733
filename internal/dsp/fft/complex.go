package fft

import (
	algofft "github.com/cwbudde/algo-fft"
	"github.com/tphakala/simd/f64"
)

// Complex transforms complex sequences of one length. At a power of two it never allocates.
// It serves one goroutine at a time, and dst must not overlap src.
type Complex interface {
	Forward(dst, src []complex128)
	Inverse(dst, src []complex128)
}

// NewComplex plans the transform of any positive length.
func NewComplex(length int) Complex {
	if fast, err := algofft.NewFastPlan[complex128](length); err == nil {
		a, b := make([]complex128, length), make([]complex128, length)
		fast.Forward(a, b) // as in NewReal, the first use builds tables
		fast.Inverse(b, a)
		return fast
	}
	// At other lengths algo-fft may fall back on a chirp that loses four digits, and at powers
	// of two its general plan borrows from a pool that a collection empties.
	if length == CeilFast(length) && length != CeilPowerOfTwo(length) {
		plan, err := algofft.NewPlan64(length)
		must(err)
		return mixedRadix{plan}
	}
	plan, err := f64.NewDFTPlan(length)
	must(err)
	return &bluestein{plan, make([]float64, length), make([]float64, length)}
}

// CeilFast returns the least length of at least n that transforms quickly: a power of two, or
// a multiple of 16 with no prime factor above 5.
func CeilFast(n int) int {
	best := CeilPowerOfTwo(n)
	for fives := 16; fives < best; fives *= 5 {
		for length := fives; length < best; length *= 3 {
			best = min(best, length*CeilPowerOfTwo((n+length-1)/length))
		}
	}
	return best
}

type mixedRadix struct{ plan *algofft.Plan[complex128] }

func (m mixedRadix) Forward(dst, src []complex128) { must(m.plan.Forward(dst, src)) }
func (m mixedRadix) Inverse(dst, src []complex128) { must(m.plan.Inverse(dst, src)) }

// bluestein is ten times slower, but accurate at every length, primes included.
type bluestein struct {
	plan   *f64.DFTPlan
	re, im []float64
}

func (b *bluestein) Forward(dst, src []complex128) { b.run(dst, src, b.re, b.im, 1) }

// Inverse swaps the real and imaginary parts, which turns one direction into the other.
func (b *bluestein) Inverse(dst, src []complex128) {
	b.run(dst, src, b.im, b.re, 1/float64(len(b.re)))
}

func (b *bluestein) run(dst, src []complex128, re, im []float64, scale float64) {
	for i := range re {
		re[i], im[i] = real(src[i]), imag(src[i])
	}
	b.plan.Forward(b.re, b.im)
	for i := range re {
		dst[i] = complex(re[i]*scale, im[i]*scale)
	}
}
