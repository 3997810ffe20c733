package sndfile

import (
	"math"
	"math/rand/v2"
)

const (
	// gridTolerance is far above the rounding of a float64 transform, and 1/500 of a 32-bit step.
	gridTolerance = 1e-12
	// ditherHold keeps the dither steady through samples that land on the grid by chance.
	ditherHold = 1024
)

// A quantiser rounds to integers with triangular dither of ±1 step. A channel whose samples
// lie on the grid gets none, so untouched PCM returns bit for bit and silence stays silent.
type quantiser struct {
	bits    int
	least   float64 // in steps
	noise   rand.PCG
	hold    []int // for each channel, how many more samples to dither
	clipped int64
}

func newQuantiser(d depth, channels int) *quantiser {
	q := &quantiser{bits: d.gridBits, least: -math.Ldexp(1, d.gridBits-1), hold: make([]int, channels)}
	if companded := int(d.bytes)*8 < d.gridBits; companded {
		q.least++ // libsndfile negates a sample to look it up
	}
	q.noise.Seed(1, 2) // the same input always gives the same file
	return q
}

// quantise fills dst with whole frames at the scale of int32.
func (q *quantiser) quantise(dst []int32, samples []float64) {
	steps := math.Ldexp(1, q.bits-1)
	channel := 0
	for i, x := range samples {
		if math.IsNaN(x) {
			x = 0
		} else if math.Abs(x) > 1+gridTolerance {
			q.clipped++
		}
		x *= steps
		level := math.RoundToEven(x)
		if math.Abs(x-level) > gridTolerance*steps {
			q.hold[channel] = ditherHold
		}
		if q.hold[channel] > 0 {
			q.hold[channel]--
			random := q.noise.Uint64()
			level = math.RoundToEven(x + float64(int64(random>>32)-int64(uint32(random)))/(1<<32))
		}
		dst[i] = int32(min(max(level, q.least), steps-1)) << (32 - q.bits)
		if channel++; channel == len(q.hold) {
			channel = 0
		}
	}
}
