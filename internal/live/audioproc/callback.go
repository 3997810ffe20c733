package audioproc

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/timing"
	"github.com/basilar-audio/basilar/ringbuf"
)

const (
	fadeIn      = 100 * time.Millisecond
	fadeOut     = 20 * time.Millisecond
	tapSeconds  = 2
	sliceFrames = 256
)

// inputsFor returns, for each channel that is played, the input channel that feeds it, from 0.
func inputsFor(o Options, deviceInputs, deviceOutputs int) ([]int, error) {
	chosen, channels := o.InputChannels, o.Channels
	switch {
	case channels == 0 && len(chosen) > 1:
		channels = len(chosen)
	case channels == 0:
		channels = min(2, deviceOutputs)
	case len(chosen) == 0 && deviceInputs > 1:
		for c := range channels {
			chosen = append(chosen, c+1)
		}
	}
	if len(chosen) == 0 {
		chosen = []int{1}
	}
	if len(chosen) != 1 && len(chosen) != channels {
		return nil, fmt.Errorf("%d input channels cannot feed %d outputs; name one, or one for each", len(chosen), channels)
	}
	inputs := make([]int, channels)
	for c := range inputs {
		inputs[c] = chosen[c%len(chosen)] - 1
	}
	return inputs, nil
}

// A callback is all that runs on the audio thread.
type callback struct {
	engine  *engine.Engine
	inputs  []int // for each channel played
	inWidth int   // channels in a frame from the device

	forget           atomic.Bool // what comes next is another call, or another microphone
	running          atomic.Bool
	mute             atomic.Bool
	fade, rise, fall float32 // fade runs from 0 to 1, by the other two each frame

	tap       *ringbuf.Ring[float32] // nil if nobody listens
	tapFrames []float32

	times                        timing.Histogram
	frames, busy, size, tapsLost atomic.Int64
}

func newCallback(e *engine.Engine, inputs []int, tap bool) *callback {
	rateHz := e.RateHz()
	c := &callback{
		engine: e, inputs: inputs, inWidth: slices.Max(inputs) + 1,
		rise: float32(1 / (fadeIn.Seconds() * float64(rateHz))),
		fall: float32(1 / (fadeOut.Seconds() * float64(rateHz))),
	}
	if width := 1 + len(inputs); tap {
		c.tap, c.tapFrames = ringbuf.New[float32](tapSeconds*rateHz*width), make([]float32, sliceFrames*width)
	}
	return c
}

func (c *callback) process(out, in []float32) {
	start := time.Now()
	c.running.Store(true)
	defer c.running.Store(false)
	if c.forget.Swap(false) {
		c.engine.Reset()
		c.fade = 0
	}
	channels := len(c.inputs)
	frames := min(len(out)/channels, len(in)/c.inWidth)
	clear(out[frames*channels:])
	for first := 0; first < frames; first += sliceFrames {
		end := min(first+sliceFrames, frames)
		c.processSlice(out[first*channels:end*channels], in[first*c.inWidth:end*c.inWidth])
	}
	took := time.Since(start)
	c.size.Store(int64(frames))
	c.frames.Add(int64(frames))
	c.busy.Add(int64(took))
	c.times.Add(took)
}

func (c *callback) processSlice(out, in []float32) {
	channels := len(c.inputs)
	for i := range len(out) / channels {
		for channel, input := range c.inputs {
			out[i*channels+channel] = in[i*c.inWidth+input]
		}
	}
	c.engine.Process(out, out)
	c.applyFade(out)
	if c.tap != nil {
		c.copyToTap(out, in)
	}
}

func (c *callback) applyFade(out []float32) {
	step := c.rise
	if c.mute.Load() {
		step = -c.fall
	} else if c.fade == 1 {
		return
	}
	for channels := len(c.inputs); len(out) > 0; out = out[channels:] {
		c.fade = min(max(c.fade+step, 0), 1)
		gain := c.fade * c.fade * (3 - 2*c.fade)
		for channel := range channels {
			out[channel] *= gain
		}
	}
}

// copyToTap queues frames of the input's mean followed by the output. It queues all or none, so
// that a full ring never splits a frame.
func (c *callback) copyToTap(out, in []float32) {
	channels := len(c.inputs)
	frames, tapped := len(out)/channels, c.tapFrames[:0]
	for i := range frames {
		var sum float32
		for _, input := range c.inputs {
			sum += in[i*c.inWidth+input]
		}
		tapped = append(append(tapped, sum/float32(channels)), out[i*channels:(i+1)*channels]...)
	}
	if c.tap.Free() < len(tapped) {
		c.tapsLost.Add(int64(frames))
		return
	}
	c.tap.Write(tapped)
}
