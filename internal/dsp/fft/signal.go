package fft

import (
	"math"
	"math/cmplx"
)

// Signal transforms real signals of any one length, away from the audio thread.
// It serves one goroutine at a time.
type Signal struct {
	plan    Complex
	in, out []complex128
	// An even length is transformed as half as many complex samples, and untangled with these.
	twiddles []complex128
}

// NewSignal plans the transform of a positive number of samples.
func NewSignal(length int) *Signal {
	s := &Signal{}
	points := length
	if length%2 == 0 {
		points = length / 2
		s.twiddles = make([]complex128, points)
		for k := range s.twiddles {
			s.twiddles[k] = cmplx.Rect(1, -math.Pi*float64(k)/float64(points)) * -1i
		}
	}
	s.plan, s.in, s.out = NewComplex(points), make([]complex128, points), make([]complex128, points)
	return s
}

// Forward writes the length/2+1 bins of src to dst.
func (s *Signal) Forward(dst []complex128, src []float64) {
	points := len(s.in)
	if s.twiddles == nil {
		for i := range s.in {
			s.in[i] = complex(src[i], 0)
		}
		s.plan.Forward(s.out, s.in)
		copy(dst, s.out[:points/2+1])
		return
	}
	for i := range s.in {
		s.in[i] = complex(src[2*i], src[2*i+1])
	}
	s.plan.Forward(s.out, s.in)
	dst[0], dst[points] = complex(real(s.out[0])+imag(s.out[0]), 0), complex(real(s.out[0])-imag(s.out[0]), 0)
	for k := 1; k < points; k++ {
		z, mirror := s.out[k], cmplx.Conj(s.out[points-k])
		dst[k] = (z + mirror + s.twiddles[k]*(z-mirror)) * 0.5
	}
}

// Inverse writes the samples of the spectrum src to dst, and leaves src as it was.
func (s *Signal) Inverse(dst []float64, src []complex128) {
	points := len(s.in)
	if s.twiddles == nil {
		s.in[0] = src[0]
		for k := 1; k <= points/2; k++ {
			s.in[k], s.in[points-k] = src[k], cmplx.Conj(src[k])
		}
		s.plan.Inverse(s.out, s.in)
		for i, z := range s.out {
			dst[i] = real(z)
		}
		return
	}
	s.in[0] = complex(real(src[0])+real(src[points]), real(src[0])-real(src[points])) * 0.5
	for k := 1; k < points; k++ {
		x, mirror := src[k], cmplx.Conj(src[points-k])
		s.in[k] = (x + mirror + cmplx.Conj(s.twiddles[k])*(x-mirror)) * 0.5
	}
	s.plan.Inverse(s.out, s.in)
	for i, z := range s.out {
		dst[2*i], dst[2*i+1] = real(z), imag(z)
	}
}
