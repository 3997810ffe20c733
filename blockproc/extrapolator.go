package blockproc

import "github.com/tphakala/simd/f64"

// guardSeconds before an onset belong to it: its first ripples come before it can be detected.
const guardSeconds = 0.001

// An Onset is the start of a sudden sound, such as a drum hit or a plucked string.
type Onset struct {
	// Present says that one lies at the synthesis window, Offset samples after the centre.
	// Earlier blocks hid it: they held a forecast of how the sound would have gone on without it.
	Present bool
	Offset  int
}

// An extrapolator fills the future half of each block, and keeps onsets from echoing backwards.
//
// An effect spreads whatever is in a block over the whole of it. So while an onset lies beyond
// the synthesis window, the block ends before it and is continued by the forecast. Once it is
// inside, the sound up to it is taken from the last block that did not know of it.
type extrapolator struct {
	hop, heard, guard int
	flat              int // how far the taper stays at one
	centre            int // as an index into the history
	predictor         *predictor
	onsets            *onsets
	taper, heardFade  []float64
	fadeCurve         []float64 // sampled for fades of other lengths

	fade      []float64 // takes this block from real samples to the forecast
	fadeStart int
	scratch   []float64

	preOnset      [][]float64 // the output of the last block with no onset present, from its centre on
	preOnsetAge   int         // samples from that centre to this block's
	preOnsetValid int         // how much of it came from real samples alone
}

func newExtrapolator(g Geometry, channels int) *extrapolator {
	f := &extrapolator{
		hop: g.Hop, heard: g.heard(), flat: g.flatHalf(), guard: min(g.samples(guardSeconds), g.Hop),
		predictor: newPredictor(g, channels), onsets: newOnsets(g),
		taper:     fadeOut(g.Length/2, g.flatHalf()),
		fadeCurve: fadeOut(1024, 0),
		scratch:   make([]float64, min(g.Lookahead, g.samples(fadeSeconds))+g.Hop),
		preOnset:  perChannel[float64](channels, 2*g.Hop),
	}
	f.heardFade = fadeOut(min(f.heard-g.Hop, g.samples(fadeSeconds)), 0)
	f.centre = max(g.Length/2, f.predictor.memory())
	f.reset()
	return f
}

func (f *extrapolator) reset() {
	f.onsets.reset()
	f.predictor.hopsToFit, f.predictor.lastEnd, f.preOnsetAge, f.preOnsetValid = 0, 0, f.hop, 0
}

// prepare finds the onsets in the newest hop, and forecasts from where this block's real samples end.
func (f *extrapolator) prepare(history [][]float64) (onset Onset) {
	f.onsets.scan(history, f.hop, f.centre-f.hop)
	f.fade, f.fadeStart = f.heardFade, f.heard-len(f.heardFade)
	refit := false
	for _, at := range f.onsets.times {
		offset := at - f.centre
		if offset-f.guard < f.hop {
			onset, refit = Onset{Present: true, Offset: offset}, refit || offset > 0
		} else if offset < f.heard {
			f.endAt(offset)
			refit = true
			break
		}
	}
	end := f.fadeStart + len(f.fade)
	f.predictor.forecast(history, f.centre+end, len(f.taper)-end, refit)
	return onset
}

// endAt fades the real samples out just before a hidden onset.
func (f *extrapolator) endAt(offset int) {
	f.fadeStart = max(offset-len(f.heardFade), f.hop)
	if offset-f.guard < 2*f.hop { // the last block to hide it will be heard right up to the guard
		f.fadeStart = offset - f.guard
	}
	f.fade = f.scratch[:offset-f.fadeStart]
	for i := range f.fade {
		f.fade[i] = f.fadeCurve[i*len(f.fadeCurve)/len(f.fade)]
	}
}

// fill writes one channel's half block from the centre on, tapered.
func (f *extrapolator) fill(future, history []float64, channel int) {
	heard := history[f.centre:]
	forecast := f.predictor.samples(channel, len(f.fade), len(future)-f.fadeStart)
	for i, weight := range f.fade {
		forecast[i] += weight * (heard[f.fadeStart+i] - forecast[i])
	}
	f64.Mul(future[:f.fadeStart], heard, f.taper)
	f64.Mul(future[f.fadeStart:], forecast, f.taper[f.fadeStart:])
}

// removePreEcho takes the pre-echo out of one channel's segment, given the two hops from the centre on.
func (f *extrapolator) removePreEcho(segment, block []float64, channel int, onset Onset) {
	preOnset := f.preOnset[channel]
	if !onset.Present {
		copy(preOnset, block)
		return
	}
	start := f.preOnsetAge - f.hop // of the segment, as an index into preOnset
	end := min(onset.Offset+f.preOnsetAge, f.preOnsetValid) - start
	for i := range min(end, len(segment)) {
		weight := f.fadeCurve[max(i-end+f.guard, 0)*len(f.fadeCurve)/f.guard]
		segment[i] += weight * (preOnset[start+i] - segment[i])
	}
}

// advance moves on to the next block.
func (f *extrapolator) advance(onset Onset) {
	if !onset.Present {
		f.preOnsetAge, f.preOnsetValid = 0, min(f.fadeStart, 2*f.hop, f.flat)
	}
	f.preOnsetAge += f.hop
}
