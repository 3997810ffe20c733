package noise

import (
	"math"

	"github.com/tphakala/simd/f32"
)

const (
	speechSNR       = 25 // 14 dB: the SNR that a band is presumed to have when it holds speech
	noiseSeconds    = 0.33
	presenceSeconds = 0.15
	smoothSeconds   = 0.04
	priorSeconds    = 0.07

	stuckPresence = 0.99 // a band that always seems to hold speech has louder noise than we think
	mostAboveLow  = 8    // noise cannot lie this far above the smoothed power

	neighbours           = 8          // bands either side
	shutBelow, openAbove = 0.05, 0.25 // their mean gain
)

// A Tracker estimates the noise in each band without ever being given a sample of it, by the
// probability that speech is present (Gerkmann and Hendriks, 2012), and from that a Wiener gain.
type Tracker struct {
	noiseRate, presenceRate, smoothRate, priorRate float64 // per step

	steps    int
	noise    Powers
	smooth   Powers
	presence Powers // smoothed
	speech   Powers // the last estimate of the speech's power
	gain     Powers
}

func newTracker(stepSeconds float64) Tracker {
	return Tracker{
		noiseRate:    rate(stepSeconds, noiseSeconds),
		presenceRate: rate(stepSeconds, presenceSeconds),
		smoothRate:   rate(stepSeconds, smoothSeconds),
		priorRate:    rate(stepSeconds, priorSeconds),
	}
}

// rate returns the weight of each new value in a running mean with that time constant.
func rate(stepSeconds, seconds float64) float64 { return 1 - math.Exp(-stepSeconds/seconds) }

// warming raises a rate at first, so that a young running mean is the plain mean so far.
func (t *Tracker) warming(rate float64) float64 { return max(rate, 1/float64(t.steps+1)) }

// Reset forgets all past sound.
func (t *Tracker) Reset() {
	t.steps, t.presence, t.speech = 0, Powers{}, Powers{}
}

func (t *Tracker) update(power *Powers) {
	t.trackNoise(power)
	t.estimateGain(power)
	t.steps++
}

func (t *Tracker) trackNoise(power *Powers) {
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
	f32.SigmoidInPlace(presence[:])
	noiseRate := t.warming(t.noiseRate)
	for k, p := range power {
		present := float64(presence[k])
		if t.presence[k] += t.presenceRate * (present - t.presence[k]); t.presence[k] > stuckPresence {
			present = min(present, stuckPresence)
		}
		t.smooth[k] += t.smoothRate * (p - t.smooth[k])
		t.noise[k] = min(t.noise[k]+noiseRate*(1-present)*(p-t.noise[k]), mostAboveLow*t.smooth[k])
	}
}

// estimateGain takes the decision-directed SNR, then a second Wiener step that removes its lag.
func (t *Tracker) estimateGain(power *Powers) {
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
// So a band's Wiener gain counts only as far as those around it are open too.
func (t *Tracker) Mask(gains *Powers) {
	var sums [Bands + 1]float64
	for k, gain := range t.gain {
		sums[k+1] = sums[k] + gain
	}
	for k, gain := range t.gain {
		from, to := max(k-neighbours, 0), min(k+neighbours+1, Bands)
		switch around := (sums[to] - sums[from]) / float64(to-from); {
		case around <= shutBelow:
			gains[k] = 0
		case around < openAbove:
			gains[k] = gain * (around - shutBelow) / (openAbove - shutBelow)
		default:
			gains[k] = gain
		}
	}
}
