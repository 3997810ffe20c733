package sndfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/host/container"
)

// A Reader decodes a file or a pipe, whatever its name, in constant memory.
type Reader struct {
	Info
	name    string
	playing *part
	waiting []*part
	overrun io.Reader // if not nil, what a pipe has after the end that its header gives
	closers []io.Closer

	framesRead    int64
	damageSeconds []float64
	overran       bool
}

// A part is a stretch of the sound that has a decoder of its own.
type part struct {
	decoder
	start         func() (decoder, error)
	rescue        func() *part // if not nil, it may return one that reads on from where this one ended
	optional      bool         // its failure is no more than damage
	channels      int
	firstFrame    int64
	damageSeconds []float64 // that is known beforehand
}

// Read fills samples with whole frames, and returns how many frames. It gives fewer than fit
// only at the end of the sound, and after that none, with io.EOF.
func (r *Reader) Read(samples []float64) (frames int, err error) {
	want := len(samples) / r.Channels
	for frames < want && err == nil && (r.playing != nil || len(r.waiting) > 0) {
		var more int
		more, err = r.readPart(samples[frames*r.Channels:], want-frames)
		frames += more
	}
	switch {
	case err != nil:
		return frames, named(r.name, err)
	case frames == 0 && want > 0:
		return 0, io.EOF
	}
	return frames, nil
}

func (r *Reader) readPart(samples []float64, want int) (frames int, err error) {
	if r.playing == nil {
		p := r.waiting[0]
		r.waiting, p.firstFrame = r.waiting[1:], r.framesRead
		if p.decoder, err = p.start(); errors.As(err, &formatError{}) {
			r.damageSeconds = append(r.damageSeconds, r.seconds(r.framesRead))
			return 0, nil
		} else if err != nil {
			return 0, err
		}
		r.playing = p
	}
	p := r.playing
	frames, err = p.Read(samples[:want*p.channels])
	spread(samples, frames, p.channels, r.Channels)
	if r.framesRead += int64(frames); errors.Is(err, io.EOF) || err != nil && p.optional {
		r.endPart()
		return frames, nil
	}
	return frames, err
}

func (r *Reader) endPart() {
	p := r.playing
	for _, seconds := range p.damageSeconds {
		r.damageSeconds = append(r.damageSeconds, r.seconds(p.firstFrame)+seconds)
	}
	for _, frame := range p.Damage() {
		if len(p.damageSeconds) == 0 { // or it is the same damage, met later
			r.damageSeconds = append(r.damageSeconds, r.seconds(p.firstFrame+frame))
		}
	}
	if p.rescue != nil {
		if next := p.rescue(); next != nil {
			r.waiting = slices.Insert(r.waiting, 0, next)
		}
	}
	p.Close()
	if r.playing = nil; r.overrun != nil {
		tail, _ := io.ReadAll(io.LimitReader(r.overrun, container.TailBytes)) // the sound itself came whole
		r.overran = container.IsSound(tail)
	}
}

func (r *Reader) seconds(frames int64) float64 { return float64(frames) / float64(r.RateHz) }

// Damage says, once all is read, where the file was cut short or would not decode. It is empty if nowhere.
func (r *Reader) Damage() string {
	if r.overran {
		return fmt.Sprintf("%s goes on after the %.2f s that its header states; give it as a file to read the rest", r.name, r.seconds(r.framesRead))
	}
	const shown, apartSeconds = 8, 1
	var times []string
	last := -2.0 * apartSeconds
	for _, seconds := range slices.Sorted(slices.Values(r.damageSeconds)) {
		if seconds > last+apartSeconds {
			times, last = append(times, fmt.Sprintf("%.2f s", seconds)), seconds
		}
	}
	if len(times) == 0 {
		return ""
	} else if len(times) > shown {
		times = append(times[:shown], fmt.Sprintf("and in %d more places", len(times)-shown))
	}
	return fmt.Sprintf("%s is truncated or damaged near %s; rendered the %.2f s that are there", r.name, strings.Join(times, ", "), r.seconds(r.framesRead))
}

// Name returns the path, or "standard input".
func (r *Reader) Name() string { return r.name }

// Close releases the file.
func (r *Reader) Close() {
	if r.playing != nil {
		r.playing.Close()
	}
	for _, closer := range r.closers {
		_ = closer.Close()
	}
}

// Load reads a whole sound into memory.
func Load(ctx context.Context, path string) ([]float64, Info, error) {
	r, err := Open(ctx, path)
	if err != nil {
		return nil, Info{}, err
	}
	defer r.Close()
	var samples []float64
	block := make([]float64, pieceFrames*r.Channels)
	for {
		frames, err := r.Read(block)
		samples = append(samples, block[:frames*r.Channels]...)
		if errors.Is(err, io.EOF) {
			r.Frames = r.framesRead
			return samples, r.Info, nil
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, Info{}, err
		}
	}
}
