package noise

import (
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f32"
)

// A FeatureSet is the inputs that a format of weight file was trained on, and its value is their
// number for each band. Stored models depend on every detail, so a set never changes.
//
// Each input is scaled to about ±1, and none depends on the input level. Both sets start with
// the band's log power against the running level, against the tracked noise and against its own mean.
type FeatureSet int

const (
	// Format1 goes on with the Wiener gain, and how much louder the band is up to 6 ms later.
	Format1 FeatureSet = 5
	// Format2 goes on with the log power against its recent minimum; how much louder the band is
	// up to 12 ms later, and how much later that is; and two measures of its phase: see [coherence].
	Format2 FeatureSet = 8
)

// An Extractor computes the inputs of the learned mask from what an analyser has just taken in.
type Extractor struct {
	analyser *Analyser
	set      FeatureSet

	aheadSeconds float64
	advance      []complex128 // moves time 0 that far into the look-ahead
	advanced     []complex128
	ahead        Powers // scratch; as a local it would escape to the heap

	steps     int
	meanLog   [Bands]float32
	minimum   runningMinimum
	coherence *coherence // nil for format 1
	features  []float32
}

// NewExtractor returns an extractor for a stream of so many channels.
func (a *Analyser) NewExtractor(set FeatureSet, channels int) *Extractor {
	g := a.geometry
	e := &Extractor{
		analyser: a, set: set,
		advance:  make([]complex128, g.Length/2+1),
		advanced: make([]complex128, g.Length/2+1),
		features: make([]float32, Bands*int(set)),
	}
	maxAheadSeconds := 0.006
	if set == Format2 {
		maxAheadSeconds, e.coherence = 0.012, newCoherence(a.bank, channels, a.StepSeconds)
	}
	ahead := min(maxAheadSeconds*float64(g.RateHz), float64(g.Hop+g.Lookahead/3))
	e.aheadSeconds = ahead / float64(g.RateHz)
	for bin := range e.advance {
		e.advance[bin] = cmplx.Rect(1, 2*math.Pi*float64(bin)*ahead/float64(g.Length))
	}
	return e
}

// Reset forgets all past sound.
func (e *Extractor) Reset() {
	e.steps, e.meanLog = 0, [Bands]float32{}
	if e.coherence != nil {
		e.coherence.reset()
	}
}

// Extract returns the features of a step, band after band. They are zero for anything but
// Sound, and valid until the next call.
func (e *Extractor) Extract(input Input, spectra [][]complex128) []float32 {
	if input == Restart {
		e.Reset()
	}
	if input != Sound {
		clear(e.features)
		return e.features
	}
	a := e.analyser
	clear(e.ahead[:])
	for _, spectrum := range spectra {
		c128.Mul(e.advanced, spectrum, e.advance)
		a.AddPower(&e.ahead, e.advanced)
	}
	var logs [3 * Bands]float32
	logPower, logNoise, logAhead := logs[:Bands], logs[Bands:2*Bands], logs[2*Bands:]
	perLevel := 1 / a.level
	for k, power := range a.power {
		logPower[k] = float32(power * perLevel)
		logNoise[k] = float32(a.noise[k]*perLevel + floorBelowLevel/10)
		logAhead[k] = float32(min(e.ahead[k]*perLevel, 1/floorBelowLevel) + floorBelowLevel)
	}
	f32.LogInPlace(logs[:])

	e.steps++
	logLevel := float32(math.Log(a.level))
	meanRate := float32(max(a.levelRate, 1/float64(e.steps)))
	for k, logP := range logPower {
		e.meanLog[k] += meanRate * (logP + logLevel - e.meanLog[k])
		f := e.features[k*int(e.set):][:Format1]
		f[0] = (logP + 8) / 4
		f[1] = clamp(logP-logNoise[k], 12) / 3
		f[2] = clamp(logP+logLevel-e.meanLog[k], 12) / 3
		f[3] = float32(2*a.gain[k] - 1)
		f[4] = clamp(logAhead[k]-logP, 6) / 1.5
	}
	if e.set == Format2 {
		e.completeFormat2(spectra)
	}
	return e.features
}

func (e *Extractor) completeFormat2(spectra [][]complex128) {
	a := e.analyser
	e.minimum.update(&a.smooth, e.steps)
	e.coherence.update(spectra)
	var aboveMinimum [Bands]float32
	for k, power := range a.power {
		aboveMinimum[k] = float32(power / (e.minimum.of(k) + floorBelowLevel*power))
	}
	f32.LogInPlace(aboveMinimum[:])
	for k, logRatio := range aboveMinimum {
		f := e.features[k*int(Format2):][:Format2]
		f[3] = (clamp(logRatio, 14) - 2) / 3
		f[5] = float32((e.aheadSeconds - 0.008) / 0.004)
		f[6] = float32(e.coherence.voicing[k])
		f[7] = float32(3*e.coherence.steadiness(k) - 1)
	}
}

func clamp(x, limit float32) float32 {
	switch {
	case x > limit:
		return limit
	case x < -limit:
		return -limit
	}
	return x
}
