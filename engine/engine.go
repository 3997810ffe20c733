// Package engine runs a chain of effects on a stream of audio, at a fixed latency.
//
// Take a [Preset], build an engine with [New], and give [Engine.Process] any number of frames
// from an audio callback. For a file, [Apply] and [Reader] take the delay out.
package engine

import (
	"cmp"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/basilar-audio/basilar/blockproc"
)

// The limits of a stream.
const (
	MinRateHz   = 8_000
	MaxRateHz   = 192_000
	MaxChannels = 8
)

const (
	maxEffects  = 8
	sliceFrames = 256 // the most that is processed at once, which sizes the scratch buffers
)

// An Engine processes one stream. Its Process methods and Reset belong to one goroutine, the
// audio thread, and never allocate, lock, block or fail. Any goroutine may call the rest.
type Engine struct {
	rateHz, channels int
	budget           time.Duration
	latency          int

	wanted atomic.Pointer[Chain]
	bypass atomic.Bool
	meters meters

	playing    *Chain
	incoming   *Chain // warming up or fading in; usually nil
	warmup     int    // frames until incoming starts to fade in
	switchFade crossfade
	bypassFade crossfade
	started    bool // sound has passed since the last reset, so changes must fade
	history    *inputHistory

	in, out, spare [][]float64 // one slice of frames for each channel
}

// New builds an engine for 1 to 8 channels at 8 to 192 kHz.
func New(config Config, rateHz, channels int) (*Engine, error) {
	if rateHz < MinRateHz || rateHz > MaxRateHz {
		return nil, fmt.Errorf("a sample rate of %d Hz is out of range; resample to between %d and %d Hz",
			rateHz, MinRateHz, MaxRateHz)
	}
	if channels < 1 || channels > MaxChannels {
		return nil, fmt.Errorf("%d channels are out of range; use 1 to %d", channels, MaxChannels)
	}
	e := &Engine{rateHz: rateHz, channels: channels, budget: cmp.Or(config.Latency, defaultLatency)}
	chain, err := e.Prepare(config)
	if err != nil {
		return nil, err
	}
	e.playing, e.latency = chain, chain.geometry.Latency()
	e.wanted.Store(chain)
	e.switchFade, e.bypassFade = newCrossfade(rateHz), newCrossfade(rateHz)
	e.history = newInputHistory(channels, e.latency+blockproc.LengthFor(rateHz, warmingPast))
	for range channels {
		e.in = append(e.in, make([]float64, sliceFrames))
		e.out = append(e.out, make([]float64, sliceFrames))
		e.spare = append(e.spare, make([]float64, sliceFrames))
	}
	return e, nil
}

// RateHz returns the sample rate that the engine was built for.
func (e *Engine) RateHz() int { return e.rateHz }

// Channels returns the number of channels that the engine was built for.
func (e *Engine) Channels() int { return e.channels }

// Latency returns the delay from input to output, in frames. It never changes.
func (e *Engine) Latency() int { return e.latency }

// Chain returns the chain that is playing, or that the last Switch asked for.
func (e *Engine) Chain() *Chain { return e.wanted.Load() }

// Switch warms a chain on the recent input and cross-fades to it. It returns at once, without
// allocating, and a chain may be switched to any number of times. It panics if another engine
// prepared the chain.
func (e *Engine) Switch(chain *Chain) {
	if chain.owner != e {
		panic("engine: the chain was prepared by another engine")
	}
	e.wanted.Store(chain)
}

// Reset forgets all past sound, and keeps the settings.
func (e *Engine) Reset() {
	e.playing.reset(nil)
	e.history.reset()
	e.meters.reset()
	e.incoming, e.started = nil, false
}
