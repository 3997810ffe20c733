package noise

import (
	"math"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f32"
)

// FeaturesPerBand is how many inputs the learned mask has for each band.
const FeaturesPerBand = 5

// Features are the inputs of the learned mask, band after band. None depends on the input level.
type Features [Bands * FeaturesPerBand]float32

// Describe writes the features of the block that Step has just taken in. For each band they are
// its log power against the running level, against the noise, and against its own mean; the
// statistical gain; and how much louder the band is a moment later. Each is scaled to about ±1.
func (a *Analyser) Describe(features *Features, spectra [][]complex128) {
	ahead := &a.ahead
	clear(ahead[:])
	for _, spectrum := range spectra {
		c128.Mul(a.moved, spectrum, a.advance)
		a.AddPower(ahead, a.moved)
	}
	var logs [3 * Bands]float32
	logPower, logNoise, logAhead := logs[:Bands], logs[Bands:2*Bands], logs[2*Bands:]
	perLevel := 1 / a.level
	for k, power := range a.power {
		logPower[k] = float32(power * perLevel)
		logNoise[k] = float32(a.noise[k]*perLevel + floorBelowLevel/10)
		logAhead[k] = float32(min(ahead[k]*perLevel, 1/floorBelowLevel) + floorBelowLevel)
	}
	f32.LogInPlace(logs[:])

	logLevel := float32(math.Log(a.level))
	meanRate := float32(max(a.levelRate, 1/float64(a.steps)))
	for k, logP := range logPower {
		a.meanLog[k] += meanRate * (logP + logLevel - a.meanLog[k])
		f := features[k*FeaturesPerBand:][:FeaturesPerBand]
		f[0] = (logP + 8) / 4
		f[1] = clamp(logP-logNoise[k], 12) / 3
		f[2] = clamp(logP+logLevel-a.meanLog[k], 12) / 3
		f[3] = float32(2*a.gain[k] - 1)
		f[4] = clamp(logAhead[k]-logP, 6) / 1.5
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
