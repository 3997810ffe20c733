// Package timing summarises how long audio callbacks take.
package timing

import (
	"math"
	"sync/atomic"
	"time"
)

// Times summarises how long callbacks took.
type Times struct{ Median, P99, P999, Worst time.Duration }

const (
	shortestTime     = 100 * time.Nanosecond
	bucketsPerOctave = 32 // so a quantile is at most 2.2 % too long
	timeOctaves      = 24
)

// A Histogram gathers callback times in constant memory. One goroutine adds, any may summarise,
// and neither allocates.
type Histogram struct {
	counts [bucketsPerOctave * timeOctaves]atomic.Int64
	total  atomic.Int64
	worst  atomic.Int64
}

// Add counts one callback.
func (h *Histogram) Add(took time.Duration) {
	octaves := math.Log2(float64(max(took, shortestTime)) / float64(shortestTime))
	h.counts[min(int(octaves*bucketsPerOctave), len(h.counts)-1)].Add(1)
	h.worst.Store(max(h.worst.Load(), int64(took)))
	h.total.Add(1)
}

// Count returns how many callbacks were added.
func (h *Histogram) Count() int64 { return h.total.Load() }

// Times summarises all that was added.
func (h *Histogram) Times() Times {
	return Times{h.quantile(0.5), h.quantile(0.99), h.quantile(0.999), time.Duration(h.worst.Load())}
}

func (h *Histogram) quantile(share float64) time.Duration {
	left, worst := int64(math.Ceil(share*float64(h.total.Load()))), time.Duration(h.worst.Load())
	for bucket := range len(h.counts) - 1 {
		if left -= h.counts[bucket].Load(); left <= 0 {
			return min(time.Duration(float64(shortestTime)*math.Exp2(float64(bucket+1)/bucketsPerOctave)), worst)
		}
	}
	return worst
}
