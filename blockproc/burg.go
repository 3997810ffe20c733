package blockproc

import (
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/vec"
)

// regularisation is added to Burg's denominator, as a part of the signal's energy, so that a
// perfectly predictable signal does not put poles on the unit circle.
const regularisation = 1e-9

// An allPole model continues a signal as a weighted sum of its own past. One model serves all
// channels, so the forecast is linear in them and keeps the stereo image.
type allPole struct {
	taps    []float64           // the weights of the past, oldest first
	impulse [vec.Stride]float64 // the start of the model's impulse response, reversed

	errorFilter       []float64
	forward, backward [][]float64
}

func newAllPole(order, channels, fitLength int) *allPole {
	return &allPole{
		taps:        make([]float64, order),
		errorFilter: make([]float64, order+1),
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
	floor := regularisation*energy + 1e-200
	a := m.errorFilter
	clear(a)
	a[0] = 1
	for order := 1; order < len(a); order++ {
		cross, dropped := 0.0, 0.0
		for c, forward := range m.forward {
			backward := m.backward[c][:len(forward)-order+1]
			cross += f64.DotProduct(forward[order:], backward)
			dropped += forward[order-1]*forward[order-1] + backward[len(backward)-1]*backward[len(backward)-1]
		}
		reflection := -2 * cross / (energy - dropped + floor)
		energy = 0
		for c, forward := range m.forward {
			energy += vec.Lattice(forward[order:], m.backward[c], reflection)
		}
		for i, j := 0, order; i <= j; i, j = i+1, j-1 {
			a[i], a[j] = a[i]+reflection*a[j], a[j]+reflection*a[i]
		}
	}
	for i := range m.taps {
		m.taps[i] = -a[len(m.taps)-i]
	}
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
