package pitch

import (
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/mask"
)

const (
	// The envelope is kept at points that are pointsApartHz·(1 + f/kneeHz) apart.
	pointsApartHz = 8
	kneeHz        = 700

	envelopeSeconds = 0.012
	spacingSeconds  = 0.020
	minSpacingHz    = 80
	maxSpacingHz    = 1100
	siblingPower    = 1.0 / 400 // the next harmonic is no fainter than this; what lies between them is
	maxGainNepers   = 5.5       // 48 dB
)

// An envelope is the curve through the harmonics of a voice, which its formants shape.
type envelope struct {
	bank                      *audlet.Bank
	envelopeRate, spacingRate float64
	pointHz                   []float64

	fundamentalHz float64
	fresh         bool
	spacingHz     float64   // between harmonics
	levels        []float64 // log amplitudes at pointHz
	breakpoints   []breakpoint
}

type breakpoint struct{ hz, level float64 }

func newEnvelope(stream mask.Stream, bank *audlet.Bank) *envelope {
	e := &envelope{
		bank:         bank,
		envelopeRate: 1 - math.Exp(-stream.HopSeconds()/envelopeSeconds),
		spacingRate:  1 - math.Exp(-stream.HopSeconds()/spacingSeconds),
		breakpoints:  make([]breakpoint, 0, bank.Bands()),
		fresh:        true,
	}
	for point := range int(pointOf(float64(stream.RateHz)/2)) + 2 {
		e.pointHz = append(e.pointHz, kneeHz*math.Expm1(float64(point)*pointsApartHz/kneeHz))
	}
	e.levels = make([]float64, len(e.pointHz))
	return e
}

func pointOf(hz float64) float64 {
	return math.Log(1+hz/kneeHz) * kneeHz / pointsApartHz
}

func (e *envelope) reset() { e.fresh = true }

// gain returns what takes a partial from the envelope's level at one frequency to that at another.
func (e *envelope) gain(fromHz, toHz float64) float64 {
	nepers := min(e.level(toHz)-e.level(fromHz), maxGainNepers)
	if e.fundamentalHz > 0 && fromHz < maxPartialHz && nepers > 0 {
		// What lies between the harmonics is the room or the band, and no formant may raise that.
		if harmonic, closeness := fit(fromHz, e.fundamentalHz); harmonic == 0 || closeness < -3 {
			return 1
		}
	}
	return math.Exp(nepers)
}

func (e *envelope) level(hz float64) float64 {
	point := min(pointOf(hz), float64(len(e.levels)-2))
	i := int(point)
	return e.levels[i] + (point-float64(i))*(e.levels[i+1]-e.levels[i])
}

// update takes the fundamental if one is known, and otherwise 0.
func (e *envelope) update(partials []partial, fundamentalHz float64) {
	envelopeRate, spacingRate := e.envelopeRate, e.spacingRate
	if e.fresh {
		envelopeRate, spacingRate, e.fresh = 1, 1, false
	}
	if e.fundamentalHz = fundamentalHz; fundamentalHz > 0 {
		e.spacingHz = fundamentalHz
	} else {
		e.spacingHz += spacingRate * (harmonicSpacingHz(partials) - e.spacingHz)
	}
	e.findBreakpoints(partials)

	next := 0
	for i, hz := range e.pointHz {
		for next < len(e.breakpoints) && e.breakpoints[next].hz < hz {
			next++
		}
		left, right := e.breakpoints[max(next-1, 0)], e.breakpoints[min(next, len(e.breakpoints)-1)]
		level := left.level
		if right.hz > left.hz {
			level += (right.level - left.level) * (hz - left.hz) / (right.hz - left.hz)
		}
		e.levels[i] += envelopeRate * (level - e.levels[i])
	}
}

// harmonicSpacingHz is the distance from a partial to its nearest sibling (or to 0 Hz), averaged by power.
func harmonicSpacingHz(partials []partial) float64 {
	var sum, weights float64
	for i, p := range partials {
		distanceHz := min(p.hz, maxSpacingHz)
		if sibling, ok := nearest(partials, i, distanceHz, siblingPower*p.power); ok {
			distanceHz = sibling
		}
		sum, weights = sum+p.power*distanceHz, weights+p.power
	}
	return max(sum/weights, minSpacingHz)
}

// findBreakpoints keeps the partials that are the loudest within most of a spacing. If none is, the envelope is flat.
func (e *envelope) findBreakpoints(partials []partial) {
	e.breakpoints = e.breakpoints[:0]
	for i, p := range partials {
		if _, masked := nearest(partials, i, 0.7*e.spacingHz, p.power); masked || p.hz < 0.7*e.fundamentalHz {
			continue
		}
		centreHz := e.bank.CentreHz(p.peak)
		offset := math.Pi * min(math.Abs(p.hz-centreHz)/widthHz(centreHz), 0.25)
		// A Hann band weakens a partial off its centre by cos², whose logarithm is near -offset².
		e.breakpoints = append(e.breakpoints, breakpoint{p.hz, math.Log(p.power)/2 + offset*offset})
	}
	if len(e.breakpoints) == 0 {
		e.breakpoints = append(e.breakpoints, breakpoint{})
	}
}

// nearest returns how far partials[i] is from the nearest other with more than some power, if any is within reach.
func nearest(partials []partial, i int, reachHz, power float64) (distanceHz float64, found bool) {
	for step := -1; step <= 1; step += 2 {
		for j := i + step; j >= 0 && j < len(partials) && math.Abs(partials[j].hz-partials[i].hz) < reachHz; j += step {
			if partials[j].power > power {
				reachHz, found = math.Abs(partials[j].hz-partials[i].hz), true
			}
		}
	}
	return reachHz, found
}
