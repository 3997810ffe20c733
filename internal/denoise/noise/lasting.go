package noise

import (
	"math"
	"slices"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

const (
	lastingCheckSteps = 10
	slowSeconds       = 0.2

	openingReach   = 3    // bands either side: about 220 Hz in all, more than a harmonic covers
	broadbandShare = 0.4  // of the lasting power, that an opening must leave
	minimumBias    = 3    // the mean power of noise over its running minimum, on the low side
	lastingShare   = 0.05 // of the mean power: talk in a lively room has dips deeper than this
	humFlutter     = 0.05 // pure hum reads up to 0.04, and singing mostly over 0.07
)

// lastingNoise spots a noise that began in mid-stream. The tracker alone takes it for speech, for
// ten seconds and more. A held note lasts too, so a sound must also be either smooth across the
// bands, as wind is, or steadier than any singer, as hum is.
type lastingNoise struct {
	slowRate float64

	steps              int
	minimum            runningMinimum
	slow               Powers
	lasting, broadband Powers  // scratch; as locals they would escape to the heap
	meanPower          float64 // of all bands, over about a second
	flutter            float64 // a running mean of |smooth - slow| / (smooth + slow) over the bands above the noise
}

// raise lifts the noise estimate to a lasting noise that lies above it.
func (l *lastingNoise) raise(noise, smooth *Powers) {
	if l.steps++; l.steps == 1 {
		l.slow, l.flutter, l.meanPower = *smooth, 1, f64.Sum(smooth[:])
	}
	l.minimum.update(smooth, l.steps)
	f64.Scale(l.slow[:], l.slow[:], 1-l.slowRate)
	vec.AddScaled(l.slow[:], l.slowRate, smooth[:])
	if l.steps%lastingCheckSteps != 0 {
		return
	}
	lasting, broadband := &l.lasting, &l.broadband
	var flutter, loudBands float64
	for k := range lasting {
		if lasting[k] = l.minimum.of(k); l.slow[k] > 10*noise[k] {
			flutter, loudBands = flutter+math.Abs(smooth[k]-l.slow[k])/(smooth[k]+l.slow[k]), loudBands+1
		}
	}
	if loudBands > 0 {
		l.flutter += 0.2 * (flutter/loudBands - l.flutter)
	}
	l.meanPower += lastingCheckSteps * l.slowRate / 5 * (f64.Sum(l.slow[:]) - l.meanPower)
	if l.steps < minimumWindows*windowSteps || f64.Sum(lasting[:]) < lastingShare*l.meanPower {
		return
	}
	if *broadband = opening(lasting); l.flutter >= humFlutter {
		if f64.Sum(broadband[:]) < broadbandShare*f64.Sum(lasting[:]) {
			return
		}
		f64.Scale(lasting[:], broadband[:], minimumBias)
	}
	for k, power := range lasting {
		if power > 2*noise[k] {
			noise[k] = power
		}
	}
}

// opening shaves off the peaks that are narrower than its reach, and leaves the rest as it is.
func opening(x *Powers) (opened Powers) {
	var eroded Powers
	for k := range x {
		eroded[k] = slices.Min(x[max(k-openingReach, 0):min(k+openingReach+1, Bands)])
	}
	for k := range x {
		opened[k] = slices.Max(eroded[max(k-openingReach, 0):min(k+openingReach+1, Bands)])
	}
	return opened
}
