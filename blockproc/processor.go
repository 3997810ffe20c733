package blockproc

import (
	"fmt"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

const slideHops = 8

// A Block is one hop's view of the stream.
type Block struct {
	// Spectra holds Length/2+1 bins for each channel, to be changed in place. Time 0 is the
	// block's centre.
	Spectra [][]complex128
	// Onset is only looked for with [Options.Predict].
	Onset Onset
	// OffsetGain scales the offset that [Options.SplitOffset] took out. It comes as one.
	OffsetGain float64
}

// Options choose what a Processor does beyond slicing.
type Options struct {
	// Predict fills the unheard part of each block with a forecast instead of silence, and
	// hides onsets until they reach the synthesis window. It is for effects that move
	// frequencies, so it also makes that window the triangle that suits them.
	Predict bool
	// Limit keeps the output under full scale. Quieter sound passes untouched.
	Limit bool
	// NoOvershoot is Limit while the input stays within full scale. Hotter input is left alone.
	NoOvershoot bool
	// SplitOffset takes any DC offset around the blocks instead of through them, where the
	// taper would spread it over the low bands.
	SplitOffset bool
}

// A Processor slices a stream, hands each block to a function, and overlap-adds the results.
// If that function changes nothing, the output is the input, Latency samples late.
// Its methods never allocate, and belong to one goroutine.
type Processor struct {
	geometry     Geometry
	change       func(*Block)
	fft          *fft.Real
	inverse      *fft.Centre
	limiter      *limiter      // nil unless asked for
	extrapolator *extrapolator // likewise
	offset       *dcOffset     // likewise

	pastTaper, heardTaper, window []float64

	history  [][]float64 // up to now
	storage  [][]float64 // along which the history slides, so that it is seldom copied
	centre   int         // of the block, as an index into the history
	segments [][]float64 // the block's centre after synthesis, two hops long
	sums     [][]float64 // the hop being played, then the half-finished one
	block    Block
	samples  []float64 // one block in time, rotated so that its centre is index 0
	filled   int       // how much of the present hop has arrived
}

// New returns a Processor that calls change once per hop.
func New(g Geometry, channels int, options Options, change func(*Block)) (*Processor, error) {
	if err := g.validate(); err != nil {
		return nil, err
	}
	if channels < 1 {
		return nil, fmt.Errorf("a stream needs at least one channel, not %d", channels)
	}
	// The last hop is only heard just before an onset.
	centre, err := fft.NewCentre(g.Length, g.Hop, 2*g.Hop)
	if err != nil {
		return nil, err
	}
	transform, err := fft.NewReal(g.Length)
	if err != nil {
		return nil, err
	}
	p := &Processor{
		geometry: g, change: change, fft: transform, inverse: centre,
		pastTaper: g.pastTaper(), heardTaper: g.heardTaper(), window: hann(2 * g.Hop),
		centre:   g.Length / 2,
		segments: perChannel[float64](channels, 2*g.Hop),
		sums:     perChannel[float64](channels, 2*g.Hop),
		block:    Block{Spectra: perChannel[complex128](channels, g.Length/2+1)},
		samples:  make([]float64, g.Length),
	}
	if options.Limit || options.NoOvershoot {
		p.limiter = newLimiter(g, !options.Limit)
	}
	if options.SplitOffset {
		p.offset = newDCOffset(g, channels)
	}
	if options.Predict {
		p.extrapolator = newExtrapolator(g, channels)
		p.centre = p.extrapolator.centre
		p.window = triangle(2 * g.Hop)
	}
	kept := p.centre + g.Hop + g.Lookahead
	p.storage = perChannel[float64](channels, kept+slideHops*g.Hop)
	for _, samples := range p.storage {
		p.history = append(p.history, samples[:kept])
	}
	return p, nil
}

func perChannel[T any](channels, length int) [][]T {
	buffers := make([][]T, channels)
	for c := range buffers {
		buffers[c] = make([]T, length)
	}
	return buffers
}

// Process takes any number of frames, one slice a channel, and writes as many. out may be in.
func (p *Processor) Process(out, in [][]float64) {
	hop := p.geometry.Hop
	for done, frames := 0, len(in[0]); done < frames; {
		n := min(hop-p.filled, frames-done)
		for c, history := range p.history {
			copy(history[len(history)-hop+p.filled:], in[c][done:done+n])
			copy(out[c][done:done+n], p.sums[c][p.filled:])
		}
		done += n
		if p.filled += n; p.filled == hop {
			p.analyse()
			p.change(&p.block)
			p.synthesise()
			p.filled = 0
		}
	}
}

// Reset forgets the stream. If past is not nil it then stands as what came before, newest
// sample last, so that the first blocks do not see the sound start out of silence.
func (p *Processor) Reset(past [][]float64) {
	if p.offset != nil {
		p.offset.reset()
	}
	for c, history := range p.history {
		clear(history)
		clear(p.sums[c])
		if past != nil {
			room := history[:len(history)-p.geometry.Hop]
			n := min(len(room), len(past[c]))
			copy(room[len(room)-n:], past[c][len(past[c])-n:])
			if p.offset != nil {
				p.offset.prime(room[len(room)-n:], c)
			}
		}
	}
	p.filled = 0
	if p.limiter != nil {
		p.limiter.reset()
	}
	if p.extrapolator != nil {
		p.extrapolator.reset()
	}
}

func (p *Processor) analyse() {
	half := p.geometry.Length / 2
	future, past := p.samples[:half], p.samples[half:]
	for c, history := range p.history {
		newest := history[len(history)-p.geometry.Hop:]
		if p.limiter != nil {
			p.limiter.watchInput(newest)
		}
		if p.offset != nil {
			p.offset.remove(newest, c)
		}
	}
	if p.block.OffsetGain = 1; p.extrapolator != nil {
		p.block.Onset = p.extrapolator.prepare(p.history)
	}
	for c, history := range p.history {
		f64.Mul(past, history[p.centre-half:], p.pastTaper)
		if p.extrapolator != nil {
			p.extrapolator.fill(future, history, c)
		} else {
			f64.Mul(future, history[p.centre:], p.heardTaper)
			clear(future[len(p.heardTaper):])
		}
		p.fft.Forward(p.block.Spectra[c], p.samples)
		if rest := history[p.geometry.Hop:]; cap(rest) >= len(history) {
			p.history[c] = rest[:len(history)]
		} else {
			p.history[c] = p.storage[c][:len(history)]
			copy(p.history[c], rest)
		}
	}
}

func (p *Processor) synthesise() {
	hop := p.geometry.Hop
	for c, segment := range p.segments {
		p.inverse.Inverse(p.samples, p.block.Spectra[c])
		copy(segment, p.samples)
		if p.extrapolator != nil {
			p.extrapolator.removePreEcho(segment, p.samples[hop:], c, p.block.Onset)
		}
		if p.offset != nil {
			p.offset.restore(segment, c, p.block.OffsetGain)
		}
	}
	if p.extrapolator != nil {
		p.extrapolator.advance(p.block.Onset)
	}
	if p.limiter != nil {
		p.limiter.limit(p.segments)
	}
	for c, segment := range p.segments {
		sum := p.sums[c]
		vec.MulAdd(sum[:hop], segment[:hop], p.window[:hop], sum[hop:])
		f64.Mul(sum[hop:], segment[hop:], p.window[hop:])
	}
}
