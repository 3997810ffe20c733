package engine

import (
	"math"
	"time"
)

const (
	// Input is clamped to maxSample (+36 dBFS), and below minSample it is zero, so that no
	// state overflows or turns subnormal.
	maxSample = 64
	minSample = 1e-30

	warmingPast = 90 * time.Millisecond // the input that a new chain is given at once
	warmingTime = 40 * time.Millisecond // and how long, beyond the latency, it then runs unheard
)

// Process takes any number of interleaved frames and writes as many, Latency frames late.
// out may be in. The samples that come out do not depend on how the stream is cut into calls.
// NaN and infinities count as silence. A partial frame at the end is left alone.
func (e *Engine) Process(out, in []float32) { process(e, out, in) }

// Process64 is Process for float64 samples.
func (e *Engine) Process64(out, in []float64) { process(e, out, in) }

// ProcessPlanar is Process for one slice a channel, as plug-in hosts deliver them. Any slice of
// out may be any of in. It takes as many frames as the shortest holds. A channel that in lacks is
// silence, and slices beyond the engine's channels are left alone.
func (e *Engine) ProcessPlanar(out, in [][]float32) {
	out, in = out[:min(len(out), e.channels)], in[:min(len(in), e.channels)]
	total := math.MaxInt
	for _, side := range [...][][]float32{out, in} {
		for _, samples := range side {
			total = min(total, len(samples))
		}
	}
	for done := 0; done < total && len(out)+len(in) > 0; done += sliceFrames {
		e.resize(min(total-done, sliceFrames))
		for c, samples := range e.in {
			if c < len(in) {
				gather(samples, in[c][done:], 1)
			} else {
				clear(samples)
			}
		}
		e.processSlice()
		for c, samples := range out {
			scatter(samples[done:], e.out[c], 1)
		}
	}
}

func process[S Sample](e *Engine, out, in []S) {
	for left := min(len(in), len(out)) / e.channels; left > 0; {
		frames := min(left, sliceFrames)
		e.resize(frames)
		for c, samples := range e.in {
			gather(samples, in[c:], e.channels)
		}
		e.processSlice()
		for c, samples := range e.out {
			scatter(out[c:], samples, e.channels)
		}
		in, out, left = in[frames*e.channels:], out[frames*e.channels:], left-frames
	}
}

func (e *Engine) resize(frames int) {
	for c := range e.channels {
		e.in[c], e.out[c], e.spare[c] = e.in[c][:frames], e.out[c][:frames], e.spare[c][:frames]
	}
}

// gather takes one channel out of interleaved frames, and makes it safe.
func gather[S Sample](dst []float64, src []S, stride int) {
	for i := range dst {
		x := float64(src[i*stride])
		if size := math.Abs(x); !(size >= minSample && size <= maxSample) {
			if size > maxSample && size <= math.MaxFloat64 {
				x = math.Copysign(maxSample, x)
			} else {
				x = 0
			}
		}
		dst[i] = x
	}
}

func scatter[S Sample](dst []S, src []float64, stride int) {
	for i, x := range src {
		dst[i*stride] = S(x)
	}
}

// processSlice fills e.out from e.in.
func (e *Engine) processSlice() {
	e.followControls()
	e.history.add(e.in)
	e.run(e.playing, e.out)
	if e.incoming != nil {
		e.switchChains()
	}
	if bypass := e.bypass.Load(); bypass || !e.bypassFade.atStart() {
		e.history.delayed(e.spare, e.latency)
		e.bypassFade.mix(e.out, e.spare, bypass)
	}
	e.meters.measure(e.in, e.out, e.playing)
}

// followControls starts the switch that was asked for. Before the first sound nothing needs to fade.
func (e *Engine) followControls() {
	wanted := e.wanted.Load()
	switch {
	case !e.started:
		e.started, e.playing = true, wanted
		e.playing.reset(nil)
		e.bypassFade.jump(e.bypass.Load())
	case e.incoming == nil && wanted != e.playing:
		e.incoming = wanted
		e.incoming.reset(e.history.all())
		e.warmup = e.latency + int(warmingTime.Seconds()*float64(e.rateHz))
		e.switchFade.jump(false)
	}
}

// run writes a chain's sound to out; or, if the chain has failed, the delayed dry sound.
func (e *Engine) run(chain *Chain, out [][]float64) {
	if chain.process(out, e.in); chain.failure != nil {
		e.history.delayed(out, e.latency)
	}
}

func (e *Engine) switchChains() {
	e.run(e.incoming, e.spare)
	if e.warmup > 0 {
		e.warmup -= len(e.spare[0])
		return
	}
	e.switchFade.mix(e.out, e.spare, true)
	if e.switchFade.atEnd() {
		e.playing, e.incoming = e.incoming, nil
	}
}
