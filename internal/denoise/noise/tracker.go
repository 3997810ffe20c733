package noise

import (
	"math"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/vec"
)

const (
	speechSNR       = 25 // 14 dB: the SNR that a band is presumed to have when it holds speech
	noiseSeconds    = 0.33
	presenceSeconds = 0.15
	smoothSeconds   = 0.04
	activitySeconds = 0.2
	priorSeconds    = 0.07

	stuckPresence = 0.99 // a band that always seems to hold speech has louder noise than we think
	maxNoiseRatio = 8    // of the noise estimate to the smoothed power

	neighbours = 8 // bands either side
)

// A tracker estimates the noise in each band without ever being given a sample of it, by the
// probability that speech is present (Gerkmann and Hendriks, 2012), and from that a Wiener gain.
type tracker struct {
	noiseRate, presenceRate, smoothRate, priorRate, activityRate float64 // per step

	steps    int
	activity float64 // the mean gain of all bands, held at its peaks
	noise    Powers
	smooth   Powers
	presence Powers // smoothed
	speech   Powers // the last estimate of the speech's power
	gain     Powers

	// FollowLastingNoise is for the statistical mask. The networks were trained without it.
	FollowLastingNoise bool
	lasting            lastingNoise
}

func newTracker(stepSeconds float64) tracker {
	return tracker{
		noiseRate:    rate(stepSeconds, noiseSeconds),
		presenceRate: rate(stepSeconds, presenceSeconds),
		smoothRate:   rate(stepSeconds, smoothSeconds),
		activityRate: rate(stepSeconds, activitySeconds),
		priorRate:    rate(stepSeconds, priorSeconds),
		lasting:      lastingNoise{slowRate: rate(stepSeconds, slowSeconds)},
	}
}

// rate returns the weight of each new value in a running mean with that time constant.
func rate(stepSeconds, seconds float64) float64 { return 1 - math.Exp(-stepSeconds/seconds) }

// warming raises a rate at first, so that a young running mean is the plain mean so far.
func (t *tracker) warming(rate float64) float64 { return max(rate, 1/float64(t.steps+1)) }

func (t *tracker) reset() {
	t.steps, t.activity, t.noise, t.presence, t.speech = 0, 0, Powers{}, Powers{}, Powers{}
}

func (t *tracker) update(power *Powers) {
	t.trackNoise(power)
	if t.FollowLastingNoise && t.steps > 0 {
		t.lasting.raise(&t.noise, &t.smooth)
	} else {
		t.lasting.steps = 0
	}
	t.estimateGain(power)
	t.activity = max(f64.Mean(t.gain[:]), (1-t.activityRate)*t.activity)
	t.steps++
}

func (t *tracker) trackNoise(power *Powers) {
	if t.steps < 4 {
		for k, p := range power {
			t.noise[k] += t.warming(0) * (p - t.noise[k])
		}
		t.smooth = t.noise
		return
	}
	var presence [Bands]float32
	for k, p := range power {
		presence[k] = float32(p/t.noise[k]*speechSNR/(1+speechSNR) - math.Log(1+speechSNR))
	}
	vec.Sigmoid(presence[:])
	noiseRate := t.warming(t.noiseRate)
	for k, p := range power {
		present := float64(presence[k])
		if t.presence[k] += t.presenceRate * (present - t.presence[k]); t.presence[k] > stuckPresence {
			present = min(present, stuckPresence)
		}
		t.smooth[k] += t.smoothRate * (p - t.smooth[k])
		t.noise[k] = min(t.noise[k]+noiseRate*(1-present)*(p-t.noise[k]), maxNoiseRatio*t.smooth[k])
	}
}

// estimateGain takes the decision-directed SNR, then a second Wiener step that removes its lag.
func (t *tracker) estimateGain(power *Powers) {
	for k, p := range power {
		noise := t.noise[k]
		prior := t.speech[k] + t.priorRate*(max(p-noise, 0)-t.speech[k])
		first := prior / (prior + noise)
		t.speech[k] = first * first * p
		t.gain[k] = t.speech[k] / (t.speech[k] + noise)
		if t.speech[k] < 1e-12*noise {
			t.speech[k] = 0
		}
	}
}

// Mask writes the statistical gain of each band, from 0 to 1. Speech lifts many neighbouring
// bands at once, while noise lifts one here and there, which would be heard as a passing tone.
// So a band's Wiener gain counts only as far as those around it are open too, and as far as
// many bands have been open lately.
func (t *tracker) Mask(gains *Powers) {
	var sums [Bands + 1]float64
	for k, gain := range t.gain {
		sums[k+1] = sums[k] + gain
	}
	talking := ramp(t.activity, 0.06, 0.12)
	for k, gain := range t.gain {
		from, to := max(k-neighbours, 0), min(k+neighbours+1, Bands)
		gains[k] = gain * talking * ramp((sums[to]-sums[from])/float64(to-from), 0.04, 0.22)
	}
}

// ramp rises from 0 to 1 as x goes from low to high.
func ramp(x, low, high float64) float64 {
	switch {
	case x <= low:
		return 0
	case x >= high:
		return 1
	}
	return (x - low) / (high - low)
}
