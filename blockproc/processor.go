package blockproc

import (
	"fmt"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/fft"
)

// A Block is one hop's view of the stream.
type Block struct {
	// Spectra holds Length/2+1 bins for each channel, to be changed in place. Time 0 is the
	// block's centre.
	Spectra [][]complex128
	// Onset is only looked for with [Options.Predict].
	Onset Onset
}

// Options choose what a Processor does beyond slicing.
type Options struct {
	// Predict fills the unheard part of each block with a forecast instead of silence, and
	// hides onsets until they reach the synthesis window. It is for effects that move
	// frequencies, so it also makes that window the triangle that suits them.
	Predict bool
	// Limit keeps the output under full scale. Quieter sound passes untouched.
	Limit bool
}

// A Processor slices a stream, hands each block to a function, and overlap-adds the results.
// If that function changes nothing, the output is the input, Latency samples late.
// Its methods never allocate, and belong to one goroutine.
type Processor struct {
	geometry  Geometry
	change    func(*Block)
	fft       *fft.Real
	limiter   *limiter   // nil unless asked for
	foresight *foresight // likewise

	pastTaper, heardTaper, window []float64

	history  [][]float64 // up to now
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
	transform, err := fft.NewReal(g.Length)
	if err != nil {
		return nil, err
	}
	p := &Processor{
		geometry: g, change: change, fft: transform,
		pastTaper: g.pastTaper(), heardTaper: g.heardTaper(), window: hann(2 * g.Hop),
		centre:   g.Length / 2,
		segments: perChannel[float64](channels, 2*g.Hop),
		sums:     perChannel[float64](channels, 2*g.Hop),
		block:    Block{Spectra: perChannel[complex128](channels, g.Length/2+1)},
		samples:  make([]float64, g.Length),
	}
	if options.Limit {
		p.limiter = newLimiter(g)
	}
	if options.Predict {
		p.foresight = newForesight(g, channels)
		p.centre = p.foresight.centre
		p.window = triangle(2 * g.Hop)
	}
	p.history = perChannel[float64](channels, p.centre+g.Hop+g.Lookahead)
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
	for c, history := range p.history {
		clear(history)
		clear(p.sums[c])
		if past != nil {
			room := history[:len(history)-p.geometry.Hop]
			n := min(len(room), len(past[c]))
			copy(room[len(room)-n:], past[c][len(past[c])-n:])
		}
	}
	p.filled = 0
	if p.limiter != nil {
		p.limiter.reset()
	}
	if p.foresight != nil {
		p.foresight.reset()
	}
}

func (p *Processor) analyse() {
	half := p.geometry.Length / 2
	future, past := p.samples[:half], p.samples[half:]
	if p.foresight != nil {
		p.block.Onset = p.foresight.look(p.history)
	}
	for c, history := range p.history {
		f64.Mul(past, history[p.centre-half:], p.pastTaper)
		if p.foresight != nil {
			p.foresight.fill(future, history, c)
		} else {
			f64.Mul(future, history[p.centre:], p.heardTaper)
			clear(future[len(p.heardTaper):])
		}
		p.fft.Forward(p.block.Spectra[c], p.samples)
		copy(history, history[p.geometry.Hop:])
	}
}

func (p *Processor) synthesise() {
	hop := p.geometry.Hop
	for c, segment := range p.segments {
		p.fft.Inverse(p.samples, p.block.Spectra[c])
		copy(segment, p.samples[len(p.samples)-hop:])
		copy(segment[hop:], p.samples)
		if p.foresight != nil {
			p.foresight.sharpen(segment, p.samples, c, p.block.Onset)
		}
	}
	if p.foresight != nil {
		p.foresight.advance(p.block.Onset)
	}
	if p.limiter != nil {
		p.limiter.limit(p.segments)
	}
	for c, segment := range p.segments {
		sum := p.sums[c]
		f64.FMA(sum[:hop], segment[:hop], p.window[:hop], sum[hop:])
		f64.Mul(sum[hop:], segment[hop:], p.window[hop:])
	}
}
