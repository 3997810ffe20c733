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
	slow      [][]float64 // the past, then the forecast
	fast      []float64
}

func newPredictor(g Geometry, channels int) *predictor {
	factor := max(int(math.Round(float64(g.RateHz)/decimatedRateHz)), 1)
	p := &predictor{
		resampler: newResampler(factor),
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
	if p.hopsToFit--; !refit && p.hopsToFit > 0 && p.extend(history, end, len(p.model.taps), length) <= maxGrowth {
		return
	}
	p.hopsToFit = p.refitHops
	if growth := p.extend(history, end, p.past, length); !(growth <= 4*maxGrowth) {
		for _, slow := range p.slow {
			clear(slow[p.past:])
		}
	}
}

// extend decimates the last known samples, refits the model if they are the whole past, and runs
// it on. It returns the peak of the forecast over that of the sound it starts from.
func (p *predictor) extend(history [][]float64, end, known, length int) (growth float64) {
	for c, slow := range p.slow {
		p.decimate(slow[p.past-known:p.past], history[c][:end])
	}
	if known == p.past {
		p.model.fit(p.slow)
	}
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
	fast := p.fast[:vec.RoundUp(skip+length, vec.Stride*p.factor)]
	p.interpolate(fast, p.slow[channel][p.past-back-reach:])
	return fast[skip:][:length]
}
