package blockproc

import (
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

// whiteNoise is the power, relative to the signal's, of noise that the fit imagines added to it.
// Without any, a clean chord gets clusters of poles that fit the past and forecast it badly.
const whiteNoise = 1e-7

// An allPole model continues a signal as a weighted sum of its own past. One model serves all
// channels, so the forecast is linear in them and keeps the stereo image.
type allPole struct {
	taps    []float64           // the weights of the past, oldest first
	impulse [vec.Stride]float64 // the start of the model's impulse response, reversed

	errorFilter, mirror []float64 // the prediction error filter, and the same backwards
	forward, backward   [][]float64
}

func newAllPole(order, channels, fitLength int) *allPole {
	return &allPole{
		taps:        make([]float64, order),
		errorFilter: make([]float64, order+1),
		mirror:      make([]float64, order+1),
		forward:     perChannel[float64](channels, fitLength),
		backward:    perChannel[float64](channels, fitLength),
	}
}

// fit runs Burg's method on the start of each signal. Its reflections lie within ±1, so the model is stable.
func (m *allPole) fit(signals [][]float64) {
	energy := 0.0
	for c, signal := range signals {
		copy(m.forward[c], signal)
		copy(m.backward[c], signal)
		energy += 2 * f64.SumOfSquares(m.forward[c])
	}
	// The noise's errors follow from the filter alone, which passes through the same lattice.
	noise, filterEnergy := whiteNoise*energy/2+1e-200, 2.0
	a, last := m.errorFilter, len(m.taps)
	clear(a)
	clear(m.mirror)
	a[0], m.mirror[last] = 1, 1
	for order := 1; order <= last; order++ {
		filter, mirror := a[:order+1], m.mirror[last-order:]
		cross, dropped := noise*f64.DotProduct(filter, mirror), 0.0
		for c, forward := range m.forward {
			backward := m.backward[c][:len(forward)-order+1]
			cross += f64.DotProduct(forward[order:], backward)
			dropped += forward[order-1]*forward[order-1] + backward[len(backward)-1]*backward[len(backward)-1]
		}
		reflection := -2 * cross / (energy - dropped + noise*filterEnergy)
		energy, filterEnergy = 0, vec.Lattice(filter, mirror, reflection)
		for c, forward := range m.forward {
			energy += vec.Lattice(forward[order:], m.backward[c], reflection)
		}
	}
	f64.Neg(m.taps, m.mirror)
	m.impulse[vec.Stride-1] = 1
	for i := vec.Stride - 2; i >= 0; i-- {
		m.impulse[i] = -f64.DotProduct(m.impulse[i+1:], a[1:])
	}
}

// extend overwrites signal[from:], a whole number of strides, with the forecast.
func (m *allPole) extend(signal []float64, from int) {
	clear(signal[from:])
	// A stride at once: what the known past drives into it, then the model's ringing within it.
	var drive [2 * vec.Stride]float64
	for at := from; at < len(signal); at += vec.Stride {
		vec.Correlate((*[vec.Stride]float64)(drive[vec.Stride:]), signal[at-len(m.taps):], m.taps)
		vec.Correlate((*[vec.Stride]float64)(signal[at:]), drive[1:], m.impulse[:])
	}
}
