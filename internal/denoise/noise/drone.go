package noise

import (
	"math"

	"github.com/tphakala/simd/f64"
)

const (
	spanSeconds = 0.5 // under a window, long enough to average out the beat of two machines
	droneSpans  = 6

	// A change is (most - least) / (most + least) of the spans' powers.
	maxChange      = 0.115 // singers read 0.13 or more
	maxRoughChange = 0.35  // of a drone's weaker partials, if the mask passes only those; faint talk over it reads 0.4
	maxBandChange  = 0.6

	closedShare = 1e-3 // of the power: a mask that passes less is closed
	peakMargin  = 1.3
	endedShare  = 0.02 // of a drone's peak power
)

// A DroneGuard catches a hum that a network has taken for a held note. Over three seconds a
// singer's harmonics swell and fade, and a talker pauses. A machine does neither.
type DroneGuard struct {
	spans [droneSpans]span // the present one first
	drone Powers           // the peak power of what was caught
}

type span struct {
	steps     int
	power     Powers // summed under a Hann window
	peak      Powers
	passed    Powers // the sum of the squared gain
	openSteps int
}

// Reset forgets all past sound.
func (g *DroneGuard) Reset() { *g = DroneGuard{} }

// Limit takes the mask for the Sound that a has just heard, and lowers it where that is no more than a drone.
func (g *DroneGuard) Limit(mask *Powers, a *Analyser) {
	now, spanSteps := &g.spans[0], int(spanSeconds/a.StepSeconds)
	if now.add(mask, &a.power, spanSteps); now.steps == spanSteps {
		g.catch()
		copy(g.spans[1:], g.spans[:])
		*now = span{}
	}
	total, remaining := f64.Sum(g.drone[:]), 0.0
	if total == 0 {
		return
	}
	for k, drone := range g.drone {
		mask[k] = min(mask[k], max(1-peakMargin*drone/a.power[k], 0))
		remaining += min(a.smooth[k], drone)
	}
	if remaining < endedShare*total {
		g.Reset()
	}
}

func (s *span) add(mask, power *Powers, spanSteps int) {
	s.steps++
	weight, kept := 1-math.Cos(2*math.Pi*float64(s.steps)/float64(spanSteps)), 0.0
	for k, p := range power {
		passed := mask[k] * mask[k]
		s.power[k], s.passed[k], kept = s.power[k]+weight*p, s.passed[k]+passed, kept+passed*p
		if p > s.peak[k] {
			s.peak[k] = p
		}
	}
	if kept > closedShare*f64.Sum(power[:]) {
		s.openSteps++
	}
}

// catch notes the steady bands of a sound that has not changed, and that the mask has passed for half of the last second.
func (g *DroneGuard) catch() {
	now, drone := &g.spans[0], g.drone
	if now.openSteps+g.spans[1].openSteps < now.steps {
		return
	}
	var heard, kept change
	for k, passed := range now.passed {
		least, most, peak := math.Inf(1), 0.0, 0.0
		for i := range g.spans {
			least, most, peak = min(least, g.spans[i].power[k]), max(most, g.spans[i].power[k]), max(peak, g.spans[i].peak[k])
		}
		band := change{least, most}
		heard.add(least, most)
		kept.add(passed*least, passed*most)
		if band.under(maxBandChange) && passed > closedShare*float64(now.steps) {
			drone[k] = peak
		}
	}
	if kept.under(maxChange) || heard.under(maxChange) && kept.under(maxRoughChange) {
		g.drone = drone
	}
}

type change struct{ least, most float64 }

func (c *change) add(least, most float64) { c.least, c.most = c.least+least, c.most+most }

func (c *change) under(limit float64) bool { return c.most-c.least < limit*(c.most+c.least) }
