package blockproc

import (
	"math"

	"github.com/tphakala/simd/f64"
)

// An onset is a cell of the pre-emphasised sound with far more energy than any shortly before it.
const (
	cellSeconds        = 16.0 / 48000
	baselineSeconds    = 0.025
	riseCells          = 4 // left out of the baseline, as an attack takes a few cells to build
	onsetRatio         = 8
	minIntervalSeconds = 0.030
	emphasisHz         = 392.0 // x[n] - 0.95·x[n-1] at 48 kHz
)

// onsets finds sudden sounds in all channels together.
type onsets struct {
	cell, spacing int
	emphasis      float64

	energies []float64 // of the baseline cells and the rising ones, oldest first
	pending  int       // samples of the history that fill no whole cell yet
	since    int       // samples since the last onset
	times    []int     // those not yet behind the synthesis window, as indices into the history
}

func newOnsets(g Geometry) *onsets {
	cell := max(g.samples(cellSeconds), 4)
	return &onsets{
		cell:     cell,
		spacing:  g.samples(minIntervalSeconds),
		emphasis: math.Exp(-2 * math.Pi * emphasisHz / float64(g.RateHz)),
		energies: make([]float64, g.samples(baselineSeconds)/cell+riseCells),
		times:    make([]int, 0, g.Latency()/g.samples(minIntervalSeconds)+3),
	}
}

func (o *onsets) reset() {
	clear(o.energies)
	o.pending, o.since, o.times = 0, o.spacing, o.times[:0]
}

// scan looks through the newest hop of the history, and forgets onsets before index oldest.
func (o *onsets) scan(history [][]float64, hop, oldest int) {
	kept := o.times[:0]
	for _, at := range o.times {
		if at-hop >= oldest {
			kept = append(kept, at-hop)
		}
	}
	o.times = kept

	for o.pending += hop; o.pending >= o.cell; o.pending -= o.cell {
		at, energy := len(history[0])-o.pending, 0.0
		for _, samples := range history {
			last := samples[at-1]
			for _, x := range samples[at:][:o.cell] {
				step := x - o.emphasis*last
				energy, last = energy+step*step, x
			}
		}
		baseline := o.energies[:len(o.energies)-riseCells]
		o.since = min(o.since+o.cell, o.spacing)
		if o.since == o.spacing && energy > onsetRatio*baseline[len(baseline)-1] && energy > onsetRatio*f64.Max(baseline) {
			o.times, o.since = append(o.times, at), 0
		}
		o.energies[copy(o.energies, o.energies[1:])] = energy
	}
}
