package synth

import (
	"math"
	"math/cmplx"
)

// VowelEnvelope is the amplitude of a harmonic at hz in an "ah" with four formants.
func VowelEnvelope(hz float64) float64 {
	amplitude := 0.02 / math.Hypot(1, hz/200)
	for _, formant := range [][2]float64{{700, 110}, {1220, 120}, {2600, 160}, {3500, 200}} {
		centreHz, widthHz := formant[0], formant[1]
		amplitude /= cmplx.Abs(complex(1-hz*hz/(centreHz*centreHz), hz*widthHz/(centreHz*centreHz)))
	}
	return amplitude
}

// Vowel returns a steady vowel: the harmonics of hz below 6 kHz, shaped by VowelEnvelope.
func Vowel(rateHz int, seconds, hz float64) []float64 {
	x := make([]float64, int(seconds*float64(rateHz)))
	for f := hz; f < min(6000, float64(rateHz)/2); f += hz {
		x = Add(x, Tones(rateHz, seconds, VowelEnvelope(f), f))
	}
	return x
}
