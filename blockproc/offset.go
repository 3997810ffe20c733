package blockproc

import (
	"math"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

const (
	offsetSeconds = 0.16 // the time constant of each of two smoothers in a row, which leave 100 Hz 80 dB down
	// The offset is held within the signal's recent peak, so that a wild burst is soon forgotten.
	peakSeconds = 0.015
	corruptPeak = 16 // +24 dBFS
)

// dcOffset takes a slowly moving offset out of the input, and puts it back into the output.
type dcOffset struct {
	hop             int
	rate, peakDecay float64
	slope           []float64 // rises to one across a hop
	channels        []offsetChannel
}

type offsetChannel struct {
	hops                int
	rough, smooth, peak float64
	removed             []float64 // from the start of the synthesis window up to now
}

func newDCOffset(g Geometry, channels int) *dcOffset {
	o := &dcOffset{
		hop: g.Hop, rate: -math.Expm1(-float64(g.Hop) / (offsetSeconds * float64(g.RateHz))),
		peakDecay: math.Exp(-float64(g.Hop) / (peakSeconds * float64(g.RateHz))),
		slope:     make([]float64, g.Hop), channels: make([]offsetChannel, channels),
	}
	for i := range o.slope {
		o.slope[i] = float64(i+1) / float64(g.Hop)
	}
	for c := range o.channels {
		o.channels[c].removed = make([]float64, g.Latency())
	}
	return o
}

func (o *dcOffset) reset() {
	for c, channel := range o.channels {
		clear(channel.removed)
		o.channels[c] = offsetChannel{removed: channel.removed}
	}
}

// prime takes the offset out of the samples that stand as one channel's past.
func (o *dcOffset) prime(past []float64, channel int) {
	if len(past) < o.hop {
		return
	}
	var mean, weights float64
	for i, x := range past { // under a window, so that a part of a cycle does not count
		weight := float64((i + 1) * (len(past) - i))
		mean, weights = mean+weight*weight*x, weights+weight*weight
	}
	mean /= weights
	s := &o.channels[channel]
	s.hops, s.rough, s.smooth, s.peak = int(2/o.rate), mean, mean, f64.MaxAbs(past)
	f64.AddScalar(past, past, -mean)
	recent := s.removed[max(len(s.removed)-len(past), 0):]
	f64.AddScalar(recent, recent, mean)
}

// remove takes the offset out of one channel's newest hop. Digital silence and corrupt samples stay as they are.
func (o *dcOffset) remove(newest []float64, channel int) {
	s := &o.channels[channel]
	removed := s.removed[copy(s.removed, s.removed[o.hop:]):]
	peak := f64.MaxAbs(newest)
	if peak == 0 || peak > corruptPeak {
		clear(removed)
		return
	}
	from := s.smooth
	s.hops++ // at first, plain means so far
	s.peak = max(peak, o.peakDecay*s.peak)
	s.rough += max(o.rate, 1/float64(s.hops)) * (f64.Mean(newest) - s.rough)
	s.smooth += max(o.rate, 2/float64(s.hops+1)) * (s.rough - s.smooth)
	s.rough, s.smooth = min(max(s.rough, -s.peak), s.peak), min(max(s.smooth, -s.peak), s.peak)
	if s.hops == 1 {
		from = s.smooth
	}
	f64.Scale(removed, o.slope, s.smooth-from)
	f64.AddScalar(removed, removed, from)
	f64.Sub(newest, newest, removed)
}

func (o *dcOffset) restore(segment []float64, channel int, gain float64) {
	vec.AddScaled(segment, gain, o.channels[channel].removed[:len(segment)])
}
