// Package fft is the only place that knows which library computes a Fourier transform.
// Forward transforms are unscaled and inverse ones divide by the length.
package fft

import (
	"fmt"
	"math/bits"

	algofft "github.com/cwbudde/algo-fft"
)

// Real transforms real blocks whose length is a power of two, without allocating.
// It serves one goroutine at a time.
type Real struct {
	forward func(dst []complex128, src []float64)
	inverse func(dst []float64, src []complex128)
}

// NewReal plans the transform of length samples.
func NewReal(length int) (*Real, error) {
	if length < 2 || length != CeilPowerOfTwo(length) {
		return nil, fmt.Errorf("fft: length %d is not a power of two", length)
	}
	r, err := planReal(length)
	if err != nil {
		return nil, err
	}
	// algo-fft builds some tables on first use, under a lock. That must not fall to the audio thread.
	samples, spectrum := make([]float64, length), make([]complex128, length/2+1)
	r.Forward(spectrum, samples)
	r.Inverse(samples, spectrum)
	return r, nil
}

func planReal(length int) (*Real, error) {
	// The fast plan owns its scratch; the general one borrows from a pool that a collection empties.
	if fast, err := algofft.NewFastPlanReal64(length); err == nil {
		return &Real{fast.Forward, fast.Inverse}, nil
	}
	plan, err := algofft.NewPlanReal64(length)
	if err != nil {
		return nil, fmt.Errorf("fft: length %d: %w", length, err)
	}
	return &Real{
		forward: func(dst []complex128, src []float64) { must(plan.Forward(dst, src)) },
		inverse: func(dst []float64, src []complex128) { must(plan.Inverse(dst, src)) },
	}, nil
}

// Forward writes the length/2+1 bins of src to dst, and leaves src as it was.
func (r *Real) Forward(dst []complex128, src []float64) { r.forward(dst, src) }

// Inverse writes the samples of the spectrum src to dst. It clears the imaginary parts of
// src at 0 Hz and at Nyquist, which a real signal cannot have.
func (r *Real) Inverse(dst []float64, src []complex128) {
	last := len(src) - 1
	src[0], src[last] = complex(real(src[0]), 0), complex(real(src[last]), 0)
	r.inverse(dst, src)
}

// CeilPowerOfTwo returns the least power of two that is at least n.
func CeilPowerOfTwo(n int) int {
	return 1 << bits.Len(uint(max(n, 1)-1))
}

// must stops on a slice of the wrong length, which is a bug in the caller.
func must(err error) {
	if err != nil {
		panic("fft: " + err.Error())
	}
}
