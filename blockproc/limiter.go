package blockproc

import (
	"math"

	"github.com/tphakala/simd/f64"
)

const (
	ceiling        = 1 - 1e-6 // still under full scale once rounded to float32
	holdSeconds    = 0.030    // a whole period of the lowest note, so that the gain does not ride its waveform
	releaseSeconds = 0.080
)

// limiter finds one gain for all channels of a block's synthesis segment. An output sample is
// a weighted mean of two segments, so if both stay under the ceiling it does too: the
// overlap-add supplies the look-ahead and the ramp, and no delay is added.
type limiter struct {
	release  float64 // the part of the reduction that outlasts a hop
	holdHops int
	gain     float64
	held     int

	// Input beyond full scale lifts the ceiling for as long as it is in the block.
	spareHops, spareHopsLeft int
}

func newLimiter(g Geometry, spareHotInput bool) *limiter {
	l := &limiter{
		release:  math.Exp(-float64(g.Hop) / (releaseSeconds * float64(g.RateHz))),
		holdHops: g.samples(holdSeconds) / g.Hop,
		gain:     1,
	}
	if spareHotInput {
		l.spareHops = (g.Latency()+g.Length/2)/g.Hop + 1
	}
	return l
}

func (l *limiter) reset() { l.gain, l.held, l.spareHopsLeft = 1, 0, 0 }

// watchInput takes one channel's newest hop.
func (l *limiter) watchInput(samples []float64) {
	if l.spareHops > 0 && f64.MaxAbs(samples) > 1 {
		l.spareHopsLeft = l.spareHops
	}
}

func (l *limiter) limit(segments [][]float64) {
	if l.held > 0 {
		l.held--
	} else if l.gain = 1 - (1-l.gain)*l.release; l.gain > ceiling {
		l.gain = 1
	}
	l.spareHopsLeft = max(l.spareHopsLeft-1, 0)
	for _, segment := range segments {
		if peak := f64.MaxAbs(segment); peak*l.gain > ceiling && l.spareHopsLeft == 0 {
			l.gain, l.held = ceiling/peak, l.holdHops
		}
	}
	if l.gain < 1 {
		for _, segment := range segments {
			f64.Scale(segment, segment, l.gain)
		}
	}
}
