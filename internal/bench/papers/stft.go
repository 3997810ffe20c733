package papers

import (
	"math"

	"github.com/mjibson/go-dsp/window"
	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

const stftLength = 1024

// stft is the baseline of the separation: a Hann window and its canonical dual, on a periodic
// signal. Its coefficients are by frame, then by bin.
type stft struct {
	length, frames int
	window         []float64
	fft            *fft.Signal
}

func newSTFT(length int, redundancy float64) stft {
	frames := int(math.Round(redundancy * float64(length) / stftLength))
	return stft{length, frames, window.Hann(stftLength + 1)[:stftLength], fft.NewSignal(stftLength)}
}

// at returns the sample at which a frame has its i-th.
func (s stft) at(frame, i int) int { return (frame*s.length/s.frames + i) % s.length }

func (s stft) analyse(signal []float64) (c audlet.Coefficients, energy [][]float64) {
	samples := make([]float64, stftLength)
	for frame := range s.frames {
		for i, weight := range s.window {
			samples[i] = weight * signal[s.at(frame, i)]
		}
		c, energy = append(c, make([]complex128, stftLength/2+1)), append(energy, make([]float64, stftLength/2+1))
		s.fft.Forward(c[frame], samples)
		c128.AbsSq(energy[frame], c[frame])
	}
	return c, energy
}

func (s stft) synthesise(c audlet.Coefficients) []float64 {
	signal, coverage, samples := make([]float64, s.length), make([]float64, s.length), make([]float64, stftLength)
	for frame, spectrum := range c {
		s.fft.Inverse(samples, spectrum)
		for i, weight := range s.window {
			signal[s.at(frame, i)] += weight * samples[i]
			coverage[s.at(frame, i)] += weight * weight
		}
	}
	f64.Div(signal, signal, coverage)
	return signal
}
