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
	edges   []edge // edges[k] is the share of all bands from k up
	ones    []float64
	weights []float64
}

// An edge is zero below firstBin, then rises, then is one.
type edge struct {
	firstBin int
	rise     []float64
}

func newRegions(stream mask.Stream, bank *audlet.Bank) *regions {
	bins := stream.Length/2 + 1
	r := &regions{edges: make([]edge, bank.Bands()+1), ones: make([]float64, bins), weights: make([]float64, bins)}
	f64.AddScalar(r.ones, r.ones, 1)

	below := make([]float64, bins) // the share of the bands so far
	belowEnd := 0
	for k := range bank.Bands() {
		firstBin, share := bank.Share(k)
		rise := make([]float64, max(belowEnd-firstBin, 0))
		f64.Sub(rise, r.ones, below[firstBin:])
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
	from, to := max(start.firstBin, -m.bins), min(endBin, len(r.ones)-m.bins)
	if from >= to || m.phasor == 0 {
		return
	}
	weights := r.weights[start.firstBin:endBin]
	copy(weights[copy(weights, start.rise):], r.ones)
	falling := r.weights[stop.firstBin:endBin]
	f64.Sub(falling, falling, stop.rise)
	for c, output := range outputs {
		vec.AddRotated(output[from+m.bins:to+m.bins], sources[c][from:], r.weights[from:], m.phasor*complex(channelGains[c], 0))
	}
}
