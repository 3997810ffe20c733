package blockproc

import (
	"math"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

const (
	// Only low bands reach far enough into the future to need a forecast.
	decimatedRateHz = 6000

	fitSeconds   = 0.107
	orderSeconds = 0.0333
	refitSeconds = 0.010

	// A forecast this much louder than the sound before it comes from a stale or ill-fitted model.
	maxGrowth = 1.5
)

// A predictor forecasts the low frequencies of the unheard part of a block. Silence there would
// cut each low band's impulse response in half, and so smear neighbouring partials together.
type predictor struct {
	resampler
	model     *allPole
	blockHalf int
	past      int // slow samples known
	refitHops int
	hopsToFit int
	hop       int
	lastEnd   int         // of the sound that was last decimated, in that hop's history; 0 for none
	slow      [][]float64 // the past, then the forecast
	fast      []float64
}

func newPredictor(g Geometry, channels int) *predictor {
	factor := max(int(math.Round(float64(g.RateHz)/decimatedRateHz)), 1)
	p := &predictor{
		resampler: newResampler(factor),
		hop:       g.Hop,
		blockHalf: g.Length / 2,
		past:      g.samples(fitSeconds) / factor,
		refitHops: max(g.samples(refitSeconds)/g.Hop, 1),
	}
	p.model = newAllPole(g.samples(orderSeconds)/factor, channels, p.past)
	p.slow = perChannel[float64](channels, p.past+p.blockHalf/factor+4*vec.Stride)
	p.fast = make([]float64, p.blockHalf+(vec.Stride+2)*factor)
	return p
}

// memory returns how many samples of history a forecast reads.
func (p *predictor) memory() int { return p.span(p.past) }

// forecast continues each channel from where its first end samples stop, for length more.
func (p *predictor) forecast(history [][]float64, end, length int, refit bool) {
	length = p.past + vec.RoundUp(length/p.factor+2*reach+2, vec.Stride)
	p.takeIn(history, end)
	if p.hopsToFit--; !refit && p.hopsToFit > 0 && p.extend(length) <= maxGrowth {
		return
	}
	p.hopsToFit = p.refitHops
	p.model.fit(p.slow)
	if growth := p.extend(length); !(growth <= 4*maxGrowth) {
		for _, slow := range p.slow {
			clear(slow[p.past:])
		}
	}
}

// takeIn decimates the past. If it has moved on by a whole number of slow samples, only those are new.
func (p *predictor) takeIn(history [][]float64, end int) {
	kept := 0
	if end == p.lastEnd && p.hop%p.factor == 0 {
		kept = max(p.past-p.hop/p.factor, 0)
	}
	for c, slow := range p.slow {
		copy(slow, slow[p.past-kept:p.past])
		p.decimate(slow[kept:p.past], history[c][:end])
	}
	p.lastEnd = end
}

// extend runs the model on. It returns the peak of the forecast over that of the sound it starts from.
func (p *predictor) extend(length int) (growth float64) {
	before, after := 1e-200, 0.0
	for _, slow := range p.slow {
		p.model.extend(slow[:length], p.past)
		before = max(before, f64.MaxAbs(slow[p.past-len(p.model.taps):p.past]))
		after = max(after, f64.MaxAbs(slow[p.past:length]))
	}
	return after / before
}

// samples returns length samples of one channel's low frequencies, from lead samples before the
// forecast starts. They are valid until the next call.
func (p *predictor) samples(channel, lead, length int) []float64 {
	// The last known slow sample lies reach of them, and one fast one, before the forecast.
	back := max((lead-1+p.factor-1)/p.factor-reach, 0)
	skip := (back+reach)*p.factor + 1 - lead
	p.interpolate(p.fast, p.slow[channel][p.past-back-reach:], skip+length)
	return p.fast[skip:][:length]
}
