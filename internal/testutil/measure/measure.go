// Package measure tells in dB and Hz what came back from a test.
package measure

import (
	"math"
	"math/cmplx"

	"github.com/mjibson/go-dsp/fft"

	"github.com/basilar-audio/basilar/internal/synth"
)

// LevelDB returns the RMS level of x, relative to one.
func LevelDB(x []float64) float64 { return decibels(dot(x, x) / float64(len(x))) }

// ErrorDB returns the level of got minus want, relative to want.
func ErrorDB(got, want []float64) float64 {
	return LevelDB(synth.Add(got[:len(want)], synth.Scale(want, -1))) - LevelDB(want)
}

// SISDR returns the scale-invariant signal-to-distortion ratio of got, in dB.
func SISDR(got, want []float64) float64 {
	return -ErrorDB(got, synth.Scale(want, dot(got, want)/dot(want, want)))
}

// Phasor returns the amplitude and phase of the component of x at one frequency.
func Phasor(x []float64, rateHz int, hz float64) complex128 {
	var sum complex128
	var weights float64
	for i, v := range x {
		weight := taper(i, len(x))
		sum += cmplx.Rect(weight*v, -2*math.Pi*hz*float64(i)/float64(rateHz))
		weights += weight
	}
	return sum * complex(2/weights, 0)
}

// FrequencyHz returns the frequency of the strongest component of x.
func FrequencyHz(x []float64, rateHz int) float64 {
	power, binHz := spectrum(x, rateHz)
	peak := 1
	for bin := 1; bin < len(power)-1; bin++ {
		if power[bin] > power[peak] {
			peak = bin
		}
	}
	below, at, above := math.Log(power[peak-1]), math.Log(power[peak]), math.Log(power[peak+1])
	return (float64(peak) + (below-above)/(2*(below-2*at+above))) * binHz
}

// PurityDB returns the energy of x within marginHz of the given frequencies, over all the rest.
func PurityDB(x []float64, rateHz int, marginHz float64, hz ...float64) float64 {
	power, binHz := spectrum(x, rateHz)
	var near, rest float64
	for bin, p := range power {
		distance := math.Inf(1)
		for _, f := range hz {
			distance = min(distance, math.Abs(float64(bin)*binHz-f))
		}
		if distance <= marginHz {
			near += p
		} else {
			rest += p
		}
	}
	return decibels(near) - decibels(rest)
}

// Cents returns how far hz lies above reference.
func Cents(hz, reference float64) float64 { return 1200 * math.Log2(hz/reference) }

// spectrum returns the tapered power spectrum of x, padded at least twofold.
func spectrum(x []float64, rateHz int) (power []float64, binHz float64) {
	padded := make([]float64, 2<<int(math.Ceil(math.Log2(float64(len(x))))))
	for i, v := range x {
		padded[i] = v * taper(i, len(x))
	}
	for _, z := range fft.FFTReal(padded)[:len(padded)/2+1] {
		power = append(power, real(z)*real(z)+imag(z)*imag(z))
	}
	return power, float64(rateHz) / float64(len(padded))
}

// taper is Nuttall's window: a main lobe of ±4 bins, and side lobes under -93 dB.
func taper(i, length int) float64 {
	phase := 2 * math.Pi * float64(i) / float64(length)
	return 0.355768 - 0.487396*math.Cos(phase) + 0.144232*math.Cos(2*phase) - 0.012604*math.Cos(3*phase)
}

func dot(x, y []float64) (sum float64) {
	for i := range min(len(x), len(y)) {
		sum += x[i] * y[i]
	}
	return sum
}

// decibels turns a power into dB. Silence is -400 and NaN is +400, so that a comparison with a
// tolerance cannot pass by being unordered.
func decibels(power float64) float64 {
	if math.IsNaN(power) {
		return 400
	}
	return 10 * math.Log10(max(power, 1e-40))
}
