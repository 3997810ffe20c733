package plot

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

// A Sound is a stream of interleaved frames whose length is known.
type Sound struct {
	RateHz, Channels, Frames int
	// Read fills samples with whole frames, fewer only at the end, and after that gives io.EOF.
	Read func(samples []float64) (frames int, err error)
}

// Spectrogram returns the picture of a sound of any length, in constant memory. It shows the
// mean power of the channels.
func (s Sound) Spectrogram(ctx context.Context, title string, reassigned bool) (Panel, error) {
	// An eighth of a block, 125 ms or more, keeps its wrapped ends out of the picture.
	length := fft.CeilPowerOfTwo(s.RateHz)
	margin, hop := length/8, length*3/4
	bank, err := audlet.New(audlet.Design{Prototype: audlet.Blackman(), Density: 4, Beta: 0.5}, float64(s.RateHz), length)
	if err != nil {
		return Panel{}, err
	}
	p := newPicture(bank, max(s.Frames, 1))
	add := p.adder(reassigned)
	frames, samples := make([]float64, length*s.Channels), make([]float64, length)
	for start, held := -margin, margin; start+margin < s.Frames; start, held = start+hop, length-hop {
		fresh := frames[held*s.Channels:]
		read, err := s.Read(fresh)
		if err = cmp.Or(ctx.Err(), err); err != nil && !errors.Is(err, io.EOF) {
			return Panel{}, err
		}
		clear(fresh[read*s.Channels:])
		for c := range s.Channels {
			for i := range samples {
				if samples[i] = frames[i*s.Channels+c] / math.Sqrt(float64(s.Channels)); !(math.Abs(samples[i]) < 1e9) {
					samples[i] = 0
				}
			}
			fadeEnds(samples, margin/4)
			add(samples, stretch{start, margin, margin + hop})
		}
		copy(frames, frames[hop*s.Channels:])
	}
	return p.panel(title), nil
}

// adder returns the function that analyses a block into the picture.
func (p *picture) adder(reassigned bool) func([]float64, stretch) {
	if reassigned {
		r := p.bank.NewReassignment()
		return func(samples []float64, s stretch) {
			r.Analyse(samples)
			p.addReassigned(r, s)
		}
	}
	t, c := p.bank.NewTransform(), p.bank.NewCoefficients()
	return func(samples []float64, s stretch) { p.addPlain(t.Analyse(c, samples), s) }
}

// fadeEnds smooths the joint where a block meets its own start.
func fadeEnds(samples []float64, fade int) {
	for i := range fade {
		weight := 0.5 - 0.5*math.Cos(math.Pi*float64(i)/float64(fade))
		samples[i] *= weight
		samples[len(samples)-1-i] *= weight
	}
}
