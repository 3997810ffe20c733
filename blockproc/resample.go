package blockproc

import (
	"math"

	"github.com/mjibson/go-dsp/window"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

const (
	reach  = 6   // of the low-pass filter either side of its centre, in slow samples
	cutoff = 0.8 // as a part of the slow rate's Nyquist frequency
)

// A resampler goes between the stream's rate and one that is factor times slower.
type resampler struct {
	factor       int
	lowPass      []float64
	interpolator *vec.Interpolator
}

func newResampler(factor int) resampler {
	r := resampler{factor: factor, lowPass: window.Hann(2*reach*factor + 1)}
	// Squared, the window leaves no image of a loud low partial among the faint high ones.
	f64.Mul(r.lowPass, r.lowPass, r.lowPass)
	for i := range r.lowPass {
		if x := math.Pi * cutoff * float64(i-reach*factor) / float64(factor); x != 0 {
			r.lowPass[i] *= math.Sin(x) / x
		}
	}
	f64.Scale(r.lowPass, r.lowPass, 1/f64.Sum(r.lowPass))
	phases := perChannel[float64](factor, 2*reach)
	for phase, taps := range phases {
		for i := range taps {
			taps[i] = r.lowPass[(2*reach-1-i)*factor+phase]
		}
		f64.Scale(taps, taps, 1/f64.Sum(taps))
	}
	r.interpolator = vec.NewInterpolator(phases)
	return r
}

// span returns how many fast samples it takes to make count slow ones.
func (r resampler) span(count int) int { return (count-1)*r.factor + len(r.lowPass) }

// decimate fills slow from the end of fast. Its last sample lies reach slow samples before fast's.
func (r resampler) decimate(slow, fast []float64) {
	vec.Decimate(slow, fast[len(fast)-r.span(len(slow)):], r.lowPass, r.factor)
}

// interpolate fills at least length samples of fast, from the time of slow[reach-1] on.
func (r resampler) interpolate(fast, slow []float64, length int) {
	r.interpolator.Apply(fast, slow, (length+r.factor-1)/r.factor)
}
