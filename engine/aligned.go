package engine

import (
	"errors"
	"io"
)

// Sample is either type of sample that an engine takes.
type Sample interface{ float32 | float64 }

// Apply processes a whole sound of interleaved frames in place, with the delay taken out. It resets
// the engine first, and returns [Engine.Err].
func Apply[S Sample](e *Engine, frames []S) error {
	e.Reset()
	frames = frames[:len(frames)-len(frames)%e.channels]
	tail := make([]S, e.latency*e.channels)
	process(e, frames, frames)
	process(e, tail, tail)
	late := min(len(tail), len(frames))
	copy(frames[copy(frames, frames[late:]):], tail[len(tail)-late:])
	return e.Err()
}

// A Reader pulls a stream through an engine and takes the delay out, so that what it gives is
// aligned with its source, and as long. It is for files; a live callback calls [Engine.Process].
type Reader[S Sample] struct {
	engine *Engine
	source func([]S) (frames int, err error)
	// The frames still to be dropped at the start, and of silence to be fed in at the end.
	early, flush int
	ended        bool
	err          error
}

// NewReader resets the engine and returns a reader. source puts interleaved frames into its
// argument and returns how many; at its end it returns [io.EOF], with or after the last frames.
func NewReader[S Sample](e *Engine, source func(buffer []S) (frames int, err error)) *Reader[S] {
	e.Reset()
	return &Reader[S]{engine: e, source: source, early: e.latency, flush: e.latency}
}

// Read fills the start of buffer with at least one frame, and returns how many. Or it returns 0 and
// [io.EOF], the source's error, or [Engine.Err].
func (r *Reader[S]) Read(buffer []S) (frames int, err error) {
	channels := r.engine.channels
	if buffer = buffer[:len(buffer)-len(buffer)%channels]; len(buffer) == 0 {
		return 0, io.ErrShortBuffer
	}
	for frames == 0 && r.err == nil {
		fresh := buffer[:r.fill(buffer)*channels]
		process(r.engine, fresh, fresh)
		if err := r.engine.Err(); err != nil {
			r.err = err
			break
		}
		dropped := min(r.early, len(fresh)/channels)
		r.early -= dropped
		frames = copy(buffer, fresh[dropped*channels:]) / channels
	}
	if frames > 0 {
		return frames, nil
	}
	return 0, r.err
}

// fill takes frames from the source, and after its end, silence.
func (r *Reader[S]) fill(buffer []S) (frames int) {
	if !r.ended {
		frames, r.err = r.source(buffer)
		if r.ended = errors.Is(r.err, io.EOF); r.ended {
			r.err = nil
		}
		return frames
	}
	frames = min(r.flush, len(buffer)/r.engine.channels)
	clear(buffer[:frames*r.engine.channels])
	if r.flush -= frames; r.flush == 0 {
		r.err = io.EOF
	}
	return frames
}
