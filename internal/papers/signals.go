package papers

import (
	"math"
	"math/rand/v2"

	"github.com/tphakala/simd/f64"
)

// A sound is a signal being built up from parts.
type sound struct {
	rateHz  float64
	samples []float64
}

func silence(rateHz, seconds float64) sound {
	return sound{rateHz, make([]float64, int(math.Round(rateHz*seconds)))}
}

// add mixes in a function of the time since fromSeconds, until toSeconds or the end.
func (s sound) add(fromSeconds, toSeconds float64, wave func(t float64) float64) sound {
	for i := int(fromSeconds * s.rateHz); i < min(int(toSeconds*s.rateHz), len(s.samples)); i++ {
		s.samples[i] += wave(float64(i)/s.rateHz - fromSeconds)
	}
	return s
}

func (s sound) seconds() float64 { return float64(len(s.samples)) / s.rateHz }

// chirp adds a linear sweep across the whole sound; a tone, if the two frequencies are one.
func (s sound) chirp(amplitude, fromHz, toHz float64) sound {
	slope := (toHz - fromHz) / s.seconds()
	return s.add(0, math.MaxInt32/s.rateHz, func(t float64) float64 {
		return amplitude * math.Sin(2*math.Pi*(fromHz+slope*t/2)*t)
	})
}

func (s sound) click(amplitude, seconds float64) sound {
	s.samples[int(math.Round(seconds*s.rateHz))] += amplitude
	return s
}

// barModes are the partials of a struck metal bar, over the first.
var barModes = [...]float64{1, 2.756, 5.404}

// strike adds a note like a glockenspiel's.
func (s sound) strike(seconds, hz float64) sound {
	return s.add(seconds, s.seconds(), func(t float64) (sum float64) {
		for m, ratio := range barModes {
			sum += math.Exp(-3*float64(m+1)*t) / float64(m+1) * math.Sin(2*math.Pi*ratio*hz*t)
		}
		return 0.3 * sum * min(t/0.005, 1)
	})
}

// note adds a harmonic sound with a smooth envelope, whose pitch swings by a fraction at 5.5 Hz.
func (s sound) note(fromSeconds, seconds, hz, vibrato float64) sound {
	const swingHz = 5.5
	return s.add(fromSeconds, fromSeconds+seconds, func(t float64) (sum float64) {
		phase := hz * (2*math.Pi*t + vibrato/swingHz*math.Sin(2*math.Pi*swingHz*t))
		for h := 1.0; h <= 12; h++ {
			sum += math.Sin(h*phase) / h
		}
		return 0.1 * sum * max(min(t/0.02, (seconds-t)/0.1, 1), 0)
	})
}

// song returns two seconds of a melody with vibrato, and of chords and clicks to go under it.
func song(rateHz float64) (voice, music []float64) {
	melody, chords := silence(rateHz, 2), silence(rateHz, 2)
	for i, hz := range []float64{294, 330, 392, 349} {
		beat := 0.5 * float64(i)
		melody.note(beat+0.03, 0.45, hz, 0.02)
		for _, ratio := range []float64{1, 1.26, 1.5} {
			chords.note(beat, 0.5, ratio*[]float64{110, 139, 123, 104}[i], 0)
		}
		chords.click(1, beat+0.25)
	}
	return melody.samples, chords.samples
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(2018, 0)) }

// gaussianNoise returns white noise, the same each time.
func gaussianNoise(length int, rms float64) []float64 {
	random, x := seeded(), make([]float64, length)
	for i := range x {
		x[i] = rms * random.NormFloat64()
	}
	return x
}

func sum(x, y []float64) []float64 {
	total := make([]float64, len(x))
	f64.Add(total, x, y)
	return total
}

// matchLevel scales x in place to the energy of like.
func matchLevel(x, like []float64) {
	f64.Scale(x, x, math.Sqrt(f64.SumOfSquares(like)/f64.SumOfSquares(x)))
}
