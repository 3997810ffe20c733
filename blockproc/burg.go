package blockproc

import (
	"math"
	"slices"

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

	// Scratch for fit. The recursion goes to and fro between each pair.
	errorFilters, gradients      [2][]float64
	lastRow, correlation, padded []float64
	// Of each channel: its start backwards; and after a zero, its start and its end backwards.
	heads, rowHeads, rowTails [][]float64
}

func newAllPole(order, channels, fitLength int) *allPole {
	lags := vec.RoundUp(order+2, vec.Stride)
	return &allPole{
		taps: make([]float64, order), lastRow: make([]float64, order+1),
		errorFilters: [2][]float64(perChannel[float64](2, order+2)), gradients: [2][]float64(perChannel[float64](2, order+2)),
		correlation: make([]float64, lags), padded: make([]float64, fitLength+lags),
		heads:    perChannel[float64](channels, order+1),
		rowHeads: perChannel[float64](channels, order+1), rowTails: perChannel[float64](channels, order+1),
	}
}

// fit runs Burg's method on the start of each signal. Its reflections lie within ±1, so the model is stable.
//
// This is Vos's form (2013), which never filters the signals. With R the covariance matrix of
// the forward and backward errors, it carries the gradient R·a from one order to the next.
func (m *allPole) fit(signals [][]float64) {
	order, length := len(m.taps), len(m.padded)-len(m.correlation)
	a, nextA, g, nextG, c := m.errorFilters[0], m.errorFilters[1], m.gradients[0], m.gradients[1], m.correlate(signals, length)
	clear(a)
	clear(nextA)
	a[0], g[0], g[1] = 1, (1+whiteNoise)*c[0]+1e-200, c[1]
	for channel, x := range signals {
		g[0] -= x[0]*x[0] + x[length-1]*x[length-1]
		reverse(m.heads[channel], x[:order+1])
		copy(m.rowHeads[channel][1:], x)
		reverse(m.rowTails[channel][1:], x[length-order:length])
	}
	reverse(m.lastRow, c[1:order+2])
	s := vec.BurgStep{Energy: g[0], Cross: g[1]}
	// A reflection beyond ±1 can only come from rounding, when nothing is left to predict.
	for i := 1; i <= order && math.Abs(s.Cross) < s.Energy; i++ {
		s.Reflection, s.Row = -s.Cross/s.Energy, m.lastRow[order-i:]
		// One more sample at each end of each channel now has no whole past, and leaves R.
		for channel, x := range signals {
			s.A, s.NextA, s.G, s.NextG = a, nextA[:i+1], g, nextG
			s.Head, s.RowHead, s.HeadScale = m.heads[channel][order-i:], m.rowHeads[channel], x[i]
			s.Tail, s.RowTail, s.TailScale = x[length-i-1:], m.rowTails[channel], x[length-i-1]
			s.Run()
			a, nextA, g, nextG, s.Reflection = nextA, a, nextG, g, 0
		}
		g[i+1] = s.RowSum
		s.Cross += s.RowSum
	}
	reverse(m.taps, a[1:order+1])
	f64.Neg(m.taps, m.taps)
	m.impulse[vec.Stride-1] = 1
	for i := vec.Stride - 2; i >= 0; i-- {
		m.impulse[i] = -vec.Dot(m.impulse[i+1:], a[1:])
	}
}

func reverse(dst, x []float64) {
	copy(dst, x)
	slices.Reverse(dst)
}

// correlate returns twice the sum of the channels' autocorrelations.
func (m *allPole) correlate(signals [][]float64, length int) []float64 {
	clear(m.correlation)
	var lags [vec.Stride]float64
	for _, x := range signals {
		copy(m.padded, x[:length])
		for lag := 0; lag < len(m.correlation); lag += vec.Stride {
			vec.Correlate(&lags, m.padded[lag:], x[:length-lag])
			for i, sum := range &lags {
				m.correlation[lag+i] += 2 * sum
			}
		}
	}
	return m.correlation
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
