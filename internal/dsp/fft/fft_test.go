package fft_test

import (
	"math"
	"math/cmplx"
	"testing"

	oracle "github.com/mjibson/go-dsp/fft"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// The oracle's own chirp loses digits at long lengths, so those are held to an exact tone instead.
const oracleTolerance, tolerance = 1e-12, 2e-15

func relativeError(got, want []complex128) float64 {
	var wrong, total float64
	for i, z := range want {
		wrong, total = math.Hypot(wrong, cmplx.Abs(got[i]-z)), math.Hypot(total, cmplx.Abs(z))
	}
	return wrong / total
}

func TestEveryShortLengthMatchesTheOracle(t *testing.T) {
	for length := 1; length <= 250; length++ {
		re, im := synth.Noise(1, length, 1), synth.Noise(2, length, 1)
		x, got, back := make([]complex128, length), make([]complex128, length), make([]complex128, length)
		for i := range x {
			x[i] = complex(re[i], im[i])
		}
		plan := fft.NewComplex(length)
		plan.Forward(got, x)
		plan.Inverse(back, got)
		if e, trip := relativeError(got, oracle.FFT(x)), relativeError(back, x); !(e < oracleTolerance && trip < tolerance) {
			t.Errorf("complex %d: off by %.1e, and by %.1e after a round trip", length, e, trip)
		}

		signal, half, samples := fft.NewSignal(length), got[:length/2+1], make([]float64, length)
		signal.Forward(half, re)
		signal.Inverse(samples, half)
		e, tripDB := relativeError(half, oracle.FFTReal(re)[:len(half)]), measure.ErrorDB(samples, re)
		if !(e < oracleTolerance) || tripDB > 20*math.Log10(tolerance) {
			t.Errorf("real %d: off by %.1e, and by %.0f dB after a round trip", length, e, tripDB)
		}
	}
}

// Every size that goes to algo-fft's general plan is tried, as it picks its method by the size.
func TestLongLengthsKeepFullPrecision(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	lengths := []int{1471, 100_003, 110_250, 1 << 17, 240_000}
	for n := 16; n < 100_000; n = fft.CeilFast(n + 1) {
		lengths = append(lengths, n)
	}
	for _, length := range lengths {
		delay := length/3 + 1
		x, want, got := make([]complex128, length), make([]complex128, length), make([]complex128, length)
		x[delay] = 1
		for k := range want {
			want[k] = cmplx.Rect(1, -2*math.Pi*float64(k*delay%length)/float64(length))
		}
		plan := fft.NewComplex(length)
		plan.Forward(got, x)
		forward := relativeError(got, want)
		plan.Inverse(got, want)
		if inverse := relativeError(got, x); !(max(forward, inverse) < tolerance) {
			t.Errorf("%d: off by %.1e forward and %.1e back", length, forward, inverse)
		}
	}
}

func TestCeilFast(t *testing.T) {
	for n, want := range map[int]int{0: 1, 3: 4, 17: 32, 33: 48, 65: 80, 1025: 1152, 4096: 4096, 68_291: 69_120} {
		if got := fft.CeilFast(n); got != want {
			t.Errorf("CeilFast(%d) = %d, want %d", n, got, want)
		}
	}
}

func TestCentreIsTheMiddleOfTheWholeInverse(t *testing.T) {
	for _, c := range [][3]int{{64, 1, 2}, {64, 16, 32}, {2048, 85, 170}, {2048, 86, 172}, {8192, 240, 480}} {
		length, before, after := c[0], c[1], c[2]
		whole, wholeErr := fft.NewReal(length)
		centre, err := fft.NewCentre(length, before, after)
		if err != nil || wholeErr != nil {
			t.Fatal(err, wholeErr)
		}
		x, spectrum, got := synth.Noise(1, length, 1), make([]complex128, length/2+1), make([]float64, before+after)
		whole.Forward(spectrum, x)
		centre.Inverse(got, spectrum)
		if db := measure.ErrorDB(got, append(x[length-before:], x[:after]...)); db > -290 {
			t.Errorf("%v: off by %.0f dB", c, db)
		}
	}
}
