package synth

import (
	"math"
	"math/rand/v2"
)

// SpeechRateHz is the rate of [Speech].
const SpeechRateHz = 48_000

// A phone is a posture of the mouth, which the voice glides towards.
type phone struct {
	seconds               float64
	formantsHz            [3]float64
	voicing, breath, hiss float64
}

var phones = map[rune]phone{
	' ': {0.35, [3]float64{500, 1500, 2500}, 0, 0, 0},
	'a': {0.17, [3]float64{750, 1250, 2600}, 1, 0.05, 0},
	'e': {0.15, [3]float64{480, 1900, 2600}, 0.9, 0.05, 0},
	'i': {0.13, [3]float64{300, 2250, 2950}, 0.8, 0.05, 0},
	'o': {0.16, [3]float64{480, 850, 2500}, 1, 0.05, 0},
	'u': {0.14, [3]float64{330, 850, 2300}, 0.8, 0.05, 0},
	'l': {0.07, [3]float64{350, 1100, 2800}, 0.5, 0.02, 0},
	'm': {0.08, [3]float64{260, 1000, 2200}, 0.35, 0, 0},
	'n': {0.07, [3]float64{260, 1600, 2600}, 0.35, 0, 0},
	'w': {0.08, [3]float64{300, 650, 2200}, 0.5, 0.02, 0},
	'h': {0.07, [3]float64{600, 1400, 2500}, 0, 0.25, 0},
	's': {0.11, [3]float64{350, 1600, 2600}, 0, 0, 1},
	't': {0.06, [3]float64{350, 1700, 2600}, 0, 0, 0.2},
}

// Speech says the letters of text, which are among " aehilmnostuw": pulses of the vocal folds and
// breath, through moving formants. Each phrase starts at about pitchHz.
func Speech(seed uint64, text string, pitchHz, rms float64) []float64 {
	random, startHz := rand.New(rand.NewPCG(seed, 1)), pitchHz
	var sound []float64
	var tract [5]resonator
	var teeth resonator
	now := phones[' ']
	phraseHz, cycle, jitter, lastFlow := pitchHz, 0.0, 1.0, 0.0
	for _, letter := range text {
		target := phones[letter]
		if phraseHz *= 0.97; letter == ' ' { // the pitch falls through a phrase
			phraseHz = startHz
		}
		accentHz := phraseHz * (0.9 + 0.3*random.Float64())
		for range int(target.seconds * (0.8 + 0.4*random.Float64()) * SpeechRateHz) {
			now.approach(target)
			glide(&pitchHz, accentHz, 0.06)
			if cycle += pitchHz * jitter / SpeechRateHz; cycle >= 1 {
				cycle, jitter = cycle-1, 1+0.008*random.NormFloat64()
			}
			flow := glottalFlow(cycle)
			x := now.voicing*(flow-lastFlow) + 0.02*now.breath*random.NormFloat64()
			lastFlow = flow
			for i, hz := range [...]float64{now.formantsHz[0], now.formantsHz[1], now.formantsHz[2], 3500, 4500} {
				x = tract[i].ring(x, hz, 60+hz/25)
			}
			sound = append(sound, x+teeth.ring(0.002*now.hiss*random.NormFloat64(), 6500, 2500))
		}
	}
	return WithRMS(sound, rms)
}

// glottalFlow is the air that passes the vocal folds, which open slowly and shut fast.
func glottalFlow(cycle float64) float64 {
	open := min(cycle/0.6, 1)
	return 27.0 / 4 * open * open * (1 - open)
}

func (p *phone) approach(target phone) {
	for i, hz := range target.formantsHz {
		glide(&p.formantsHz[i], hz, 0.025)
	}
	glide(&p.voicing, target.voicing, 0.015)
	glide(&p.breath, target.breath, 0.015)
	glide(&p.hiss, target.hiss, 0.015)
}

func glide(x *float64, target, seconds float64) { *x += (target - *x) / (seconds * SpeechRateHz) }

// A resonator is a pair of poles with a gain of one at 0 Hz.
type resonator struct{ last, beforeLast float64 }

func (r *resonator) ring(x, hz, bandwidthHz float64) float64 {
	radius := math.Exp(-math.Pi * bandwidthHz / SpeechRateHz)
	b, c := 2*radius*math.Cos(2*math.Pi*hz/SpeechRateHz), -radius*radius
	r.last, r.beforeLast = (1-b-c)*x+b*r.last+c*r.beforeLast, r.last
	return r.last
}
