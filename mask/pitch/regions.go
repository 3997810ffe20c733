package pitch

import (
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/vec"
	"github.com/basilar-audio/basilar/mask"
)

// A move says where a region goes.
type move struct {
	bins   int
	phasor complex128 // zero leaves the region out
}

// regions moves runs of bands. Analysing with a run and synthesising with its duals weights the
// spectrum by the sum of its shares: the edge where it starts, less the edge where it ends.
type regions struct {
	edges []edge // edges[k] is the share of all bands from k up
	bins  int
}

// An edge is zero below firstBin, then rises, then is one.
type edge struct {
	firstBin int
	rise     []float64
}

func newRegions(stream mask.Stream, bank *audlet.Bank) *regions {
	bins := stream.Length/2 + 1
	r := &regions{edges: make([]edge, bank.Bands()+1), bins: bins}

	below := make([]float64, bins) // the share of the bands so far
	belowEnd := 0
	for k := range bank.Bands() {
		firstBin, share := bank.Share(k)
		rise := make([]float64, max(belowEnd-firstBin, 0))
		f64.SubFromScalar(rise, below[firstBin:][:len(rise)], 1)
		r.edges[k] = edge{firstBin, rise}
		f64.Add(below[firstBin:], below[firstBin:], share)
		belowEnd = max(belowEnd, firstBin+len(share))
	}
	r.edges[bank.Bands()].firstBin = bins
	return r
}

// add moves some bands of each source into its output. What would land below 0 Hz or past
// Nyquist is dropped.
func (r *regions) add(outputs, sources [][]complex128, bands span, m move, channelGains []float64) {
	start, stop := r.edges[bands.first], r.edges[bands.end]
	endBin := stop.firstBin + len(stop.rise)
	from, to := max(start.firstBin, -m.bins), min(endBin, r.bins-m.bins)
	if from >= to || m.phasor == 0 {
		return
	}
	rise, fall := start.within(from, to), stop.within(from, to)
	for c, output := range outputs {
		vec.AddRegion(output[from+m.bins:to+m.bins], sources[c][from:], rise, fall, m.phasor*complex(channelGains[c], 0))
	}
}

// within returns the part of the rise that lies among some bins.
func (e edge) within(from, to int) []float64 {
	return e.rise[min(max(from-e.firstBin, 0), len(e.rise)):min(max(to-e.firstBin, 0), len(e.rise))]
}
