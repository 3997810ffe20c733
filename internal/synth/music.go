package synth

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
)

// A Track is a signal being built up from parts.
type Track struct {
	rateHz  float64
	Samples []float64
}

// Silence returns a track with nothing on it yet.
func Silence(rateHz, seconds float64) Track {
	return Track{rateHz, make([]float64, int(math.Round(rateHz*seconds)))}
}

// add mixes in a function of the time since fromSeconds, until toSeconds or the end.
func (s Track) add(fromSeconds, toSeconds float64, wave func(t float64) float64) Track {
	for i := int(fromSeconds * s.rateHz); i < min(int(toSeconds*s.rateHz), len(s.Samples)); i++ {
		s.Samples[i] += wave(float64(i)/s.rateHz - fromSeconds)
	}
	return s
}

func (s Track) seconds() float64 { return float64(len(s.Samples)) / s.rateHz }

// Chirp adds a linear sweep across the whole sound; a tone, if the two frequencies are one.
func (s Track) Chirp(amplitude, fromHz, toHz float64) Track {
	slope := (toHz - fromHz) / s.seconds()
	return s.add(0, math.MaxInt32/s.rateHz, func(t float64) float64 {
		return amplitude * math.Sin(2*math.Pi*(fromHz+slope*t/2)*t)
	})
}

// Click adds one sample.
func (s Track) Click(amplitude, seconds float64) Track {
	s.Samples[int(math.Round(seconds*s.rateHz))] += amplitude
	return s
}

// BarModes are the partials of a struck metal bar, over the first.
var BarModes = [...]float64{1, 2.756, 5.404}

// Strike adds a note like a glockenspiel's.
func (s Track) Strike(seconds, hz float64) Track {
	return s.add(seconds, s.seconds(), func(t float64) (sum float64) {
		for m, ratio := range BarModes {
			sum += math.Exp(-3*float64(m+1)*t) / float64(m+1) * math.Sin(2*math.Pi*ratio*hz*t)
		}
		return 0.3 * sum * min(t/0.005, 1)
	})
}

// note adds a harmonic sound with a smooth envelope, whose pitch swings by a fraction at 5.5 Hz.
func (s Track) note(fromSeconds, seconds, hz, vibrato float64) Track {
	const swingHz = 5.5
	return s.add(fromSeconds, fromSeconds+seconds, func(t float64) (sum float64) {
		phase := hz * (2*math.Pi*t + vibrato/swingHz*math.Sin(2*math.Pi*swingHz*t))
		for h := 1.0; h <= 12; h++ {
			sum += math.Sin(h*phase) / h
		}
		return 0.1 * sum * max(min(t/0.02, (seconds-t)/0.1, 1), 0)
	})
}

// Song returns two seconds of a melody with vibrato, and of chords and clicks to go under it.
func Song(rateHz float64) (voice, music []float64) {
	melody, chords := Silence(rateHz, 2), Silence(rateHz, 2)
	for i, hz := range []float64{294, 330, 392, 349} {
		beat := 0.5 * float64(i)
		melody.note(beat+0.03, 0.45, hz, 0.02)
		for _, ratio := range []float64{1, 1.26, 1.5} {
			chords.note(beat, 0.5, ratio*[]float64{110, 139, 123, 104}[i], 0)
		}
		chords.Click(1, beat+0.25)
	}
	return melody.Samples, chords.Samples
}

// Plucks returns two seconds of plucked fifths over noise. Onsets and many partials make the effects work hardest.
func Plucks(rateHz int) []float64 {
	const plucks, partials = 8, 12
	random, length := rand.New(rand.NewPCG(2, 0)), rateHz/4
	x := Noise(2, plucks*length, 0.003)
	for pluck := range plucks {
		rootHz := 82.4 * math.Exp2(float64(random.IntN(24))/12)
		for _, hz := range []float64{rootHz, 1.5 * rootHz} {
			for k := 1.0; k <= partials && 2*k*hz < float64(rateHz); k++ {
				partial, step := complex(0.1/k, 0), cmplx.Exp(complex(-10, 2*math.Pi*k*hz)/complex(float64(rateHz), 0))
				for i := range length {
					x[pluck*length+i] += real(partial)
					partial *= step
				}
			}
		}
	}
	return x
}
