// Package blockproc turns a stream into overlapping spectra and back, inside a latency budget.
//
// A bank that resolves bass notes needs a block far longer than any live budget. So the block
// is long, but only its centre is synthesised, and that centre lies close to the newest sample:
//
//	|<---------- past, Length/2 ---------->|<-Hop->|<-Lookahead->|<- not heard yet ->|
//	                               |<-Hop->centre  |            now
//	                               synthesis window
//
// The latency is 2·Hop + Lookahead, whatever the block's length and the size of a callback.
// Given budget enough, the block fills with real samples and the slicing is symmetric.
package blockproc

import (
	"fmt"
	"math"
	"time"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

// The limits of a geometry.
const (
	MinBudget = 4 * time.Millisecond
	MaxBudget = time.Second
	MinLength = 64
	MaxLength = 1 << 17
)

// Geometry says how a stream is cut. All but the rate are in samples.
type Geometry struct {
	RateHz    int
	Length    int // of a block; a power of two
	Hop       int // between blocks; the synthesis window spans two hops
	Lookahead int // heard beyond the synthesis window
}

// Latency returns the delay from input to output, in samples.
func (g Geometry) Latency() int { return 2*g.Hop + g.Lookahead }

// LengthFor returns the block length that serves for a duration: the next power of two, or
// the one below if that falls short by no more than a tenth.
func LengthFor(rateHz int, block time.Duration) int {
	length := fft.CeilPowerOfTwo(int(0.9 * block.Seconds() * float64(rateHz)))
	return min(max(length, MinLength), MaxLength)
}

// Plan spends a budget on blocks of length samples. The hop takes a third of it, but no more
// than maxHop (if that is positive), and the look-ahead takes the rest: so at one rate every
// plan for a budget has the same latency, the budget rounded down to whole samples.
func Plan(rateHz int, budget time.Duration, length int, maxHop time.Duration) (Geometry, error) {
	switch {
	case budget < MinBudget:
		return Geometry{}, fmt.Errorf("a latency of %v cannot be met; the least is %v", budget, MinBudget)
	case budget > MaxBudget:
		return Geometry{}, fmt.Errorf("a latency of %v is too long; the most is %v", budget, MaxBudget)
	}
	latency := int(budget * time.Duration(rateHz) / time.Second)
	hop := min(latency/3, length/4)
	if maxHop > 0 {
		hop = min(hop, max(int(math.Round(maxHop.Seconds()*float64(rateHz))), 1))
	}
	g := Geometry{RateHz: rateHz, Length: length, Hop: hop, Lookahead: latency - 2*hop}
	return g, g.validate()
}

func (g Geometry) validate() error {
	switch {
	case g.Length < MinLength || g.Length > MaxLength || g.Length != fft.CeilPowerOfTwo(g.Length):
		return fmt.Errorf("a block of %d samples is not possible; use a power of two from %d to %d",
			g.Length, MinLength, MaxLength)
	case g.RateHz < 1 || g.Hop < 1 || g.Hop > g.Length/4 || g.Lookahead < 0:
		return fmt.Errorf("geometry %+v needs a positive rate, a hop of 1 to a quarter block, and no negative look-ahead", g)
	}
	return nil
}

// heard returns how many samples of a block, from its centre on, have arrived.
func (g Geometry) heard() int { return min(g.Hop+g.Lookahead, g.Length/2) }

// samples converts seconds to the nearest count of samples.
func (g Geometry) samples(seconds float64) int { return int(math.Round(seconds * float64(g.RateHz))) }
