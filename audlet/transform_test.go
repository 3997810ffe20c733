package audlet_test

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"sync"
	"testing"

	oracle "github.com/mjibson/go-dsp/fft"
	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// wide has complex responses that reach across both 0 Hz and Nyquist.
var wide = audlet.Design{Prototype: audlet.Gammatone(1e-3), Beta: 2, MinHz: 100, MaxHz: 3500}

// aliasing holds a sampling for each synthesis. Their lengths are even and odd.
var aliasing = []struct {
	length   int
	sampling audlet.Sampling
	want     audlet.Synthesis
}{
	{120, audlet.Sampling{}, audlet.PainlessDual},
	{127, audlet.Sampling{Uniform: true}, audlet.PainlessDual},
	{120, audlet.Sampling{Factor: 6}, audlet.UniformDual},
	{135, audlet.Sampling{Factor: 5, Uniform: true}, audlet.UniformDual},
	{126, audlet.Sampling{Redundancy: 7, Uniform: true, Rounding: audlet.Whole}, audlet.UniformDual},
	{120, audlet.Sampling{Redundancy: 2, Rounding: audlet.Whole}, audlet.ConjugateGradients},
	{127, audlet.Sampling{Redundancy: 2}, audlet.ConjugateGradients},
	{127, audlet.Sampling{Factor: 5.5}, audlet.ConjugateGradients},
}

func halfSpectrum(x []float64) []complex128 { return oracle.FFTReal(x)[:len(x)/2+1] }

func TestCoefficientsAreTheFiltersOutputsSampled(t *testing.T) {
	for _, c := range aliasing {
		bank, x := newBank(t, wide, 8000, c.length, c.sampling), synth.Noise(1, c.length, 1)
		spectrum, binHz := oracle.FFTReal(x), 8000/float64(c.length)
		for k, row := range bank.NewTransform().Analyse(nil, x) {
			f := bank.Filter(k)
			first := int(math.Ceil(f.LowHz / binHz))
			for n, got := range row {
				var want complex128
				for bin := first; float64(bin)*binHz <= f.HighHz && bin < first+c.length; bin++ {
					turn := cmplx.Rect(1/float64(c.length), 2*math.Pi*float64(bin*n)/float64(len(row)))
					want += f.Response(float64(bin)*binHz) * spectrum[(bin+c.length)%c.length] * turn
				}
				if cmplx.Abs(got-want) > 1e-12 {
					t.Fatalf("%+v: coefficient %d of band %d is %v, want %v", c.sampling, n, k, got, want)
				}
			}
		}
	}
}

func TestEachSynthesisIsChosenAndExact(t *testing.T) {
	for _, c := range aliasing {
		bank := newBank(t, wide, 8000, c.length, c.sampling)
		if db := roundTripDB(bank); bank.Synthesis() != c.want || db > exactDB {
			t.Errorf("%+v: %v is off by %.0f dB; want %v", c.sampling, bank.Synthesis(), db, c.want)
		}
		for k := range bank.Bands() {
			factor := bank.Factor(k)
			if c.sampling.Rounding == audlet.Whole && factor != math.Round(factor) || c.sampling.Uniform && factor != bank.Factor(0) {
				t.Errorf("%+v: band %d has a factor of %g", c.sampling, k, factor)
			}
		}
	}
}

// Edited coefficients belong to no signal, so only the canonical dual makes the methods agree.
func TestSynthesesAgreeOnEditedCoefficients(t *testing.T) {
	for _, c := range aliasing {
		bank := newBank(t, wide, 8000, c.length, c.sampling)
		transform := bank.NewTransform()
		edited := transform.Analyse(nil, synth.Noise(1, c.length, 1))
		edited.Scale(audlet.Loudest(bank.Spectrogram(edited), 6), 1, 0.1)
		direct, directErr := transform.Synthesise(nil, edited)
		iterated, _, err := transform.SynthesiseIteratively(nil, edited, audlet.Iteration{Unpreconditioned: true})
		if db := measure.ErrorDB(direct, iterated); db > -260 || err != nil || directErr != nil {
			t.Errorf("%+v: they differ by %.0f dB (%v, %v)", c.sampling, db, directErr, err)
		}
	}
}

// The oracle is the power method on the Gram matrix of the analysis, built impulse by impulse.
func TestThreeInvertibilityTestsNest(t *testing.T) {
	skipIfShort(t)
	for _, c := range aliasing {
		bank := newBank(t, wide, 8000, c.length, c.sampling)
		gram := gramMatrix(bank)
		upper := greatestEigenvalue(gram, 0)
		want := audlet.Bounds{Lower: upper - greatestEigenvalue(gram, upper), Upper: upper}
		frame, response, alias := bank.FrameBounds(), bank.ResponseBounds(), bank.AliasBounds()
		if math.Abs(frame.Lower/want.Lower-1) > 1e-3 || math.Abs(frame.Upper/want.Upper-1) > 1e-3 {
			t.Errorf("%+v: frame bounds %v, want %v", c.sampling, frame, want)
		}
		if !slices.IsSorted([]float64{alias.Lower, frame.Lower, response.Lower, response.Upper, frame.Upper, alias.Upper}) {
			t.Errorf("%+v: alias %v, frame %v and response %v do not nest", c.sampling, alias, frame, response)
		}
	}
}

func gramMatrix(bank *audlet.Bank) [][]float64 {
	transform, columns := bank.NewTransform(), make([][]float64, bank.Length())
	for i := range columns {
		impulse := make([]float64, bank.Length())
		impulse[i] = 1
		for k, row := range transform.Analyse(nil, impulse) {
			weight := math.Sqrt(2 * bank.Factor(k)) // the band and its mirror image
			for _, z := range row {
				columns[i] = append(columns[i], weight*real(z), weight*imag(z))
			}
		}
	}
	gram := make([][]float64, len(columns))
	for i := range gram {
		gram[i] = make([]float64, len(columns))
		f64.DotProductBatch(gram[i], columns, columns[i])
	}
	return gram
}

// greatestEigenvalue returns the greatest modulus among those of matrix − shift.
func greatestEigenvalue(matrix [][]float64, shift float64) (value float64) {
	x, y := synth.Noise(3, len(matrix), 1), make([]float64, len(matrix))
	for range 20_000 {
		f64.DotProductBatch(y, matrix, x)
		f64.AddScaled(y, -shift, x)
		value = math.Sqrt(f64.SumOfSquares(y))
		f64.Scale(x, y, 1/value)
	}
	return value
}

func TestSparseSamplingIsRefused(t *testing.T) {
	bank := newBank(t, audlet.Design{}, 8000, 960)
	for _, s := range []audlet.Sampling{
		{Redundancy: 0.5}, // too few coefficients
		{Factor: 32},      // enough in all, but not in the treble: a singular block
		{Factor: 31},      // the same, where an iteration converges on the wrong signal
	} {
		if _, err := bank.Downsample(s); !errors.Is(err, audlet.ErrNotFrame) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
	for _, s := range []audlet.Sampling{{Factor: -1}, {Redundancy: math.Inf(1)}, {Factor: 2, Redundancy: 2}, {Rounding: 9}} {
		if _, err := bank.Downsample(s); err == nil {
			t.Errorf("%+v was accepted", s)
		}
	}
}

func TestAnIterationThatStopsShortSaysSo(t *testing.T) {
	transform := newBank(t, wide, 8000, 500, audlet.Sampling{Redundancy: 1.5}).NewTransform()
	x := synth.Noise(1, 500, 1)
	c := transform.Analyse(nil, x)
	rough, residuals, err := transform.SynthesiseIteratively(nil, c, audlet.Iteration{MaxSteps: 3})
	if db := measure.ErrorDB(rough, x); !errors.Is(err, audlet.ErrNoConvergence) || len(residuals) != 3 || db > -6 {
		t.Errorf("after %d steps: %.0f dB and %v", len(residuals), db, err)
	}
	c[3][0] = cmplx.NaN()
	if _, err := transform.Synthesise(nil, c); !errors.Is(err, audlet.ErrNoConvergence) {
		t.Errorf("with a NaN: %v", err)
	}
	if silence, err := transform.Synthesise(nil, transform.Analyse(nil, make([]float64, 500))); err != nil || f64.MaxAbs(silence) != 0 {
		t.Errorf("silence: %v", err)
	}
}

func TestAwkwardLengthsStayExact(t *testing.T) {
	skipIfShort(t)
	for _, length := range []int{2, 3, 1471, 65_537, 100_003, 220_500} {
		for _, s := range []audlet.Sampling{{}, {Rounding: audlet.Fast}} {
			if db := roundTripDB(newBank(t, audlet.Design{}, 44100, length, s)); db > exactDB {
				t.Errorf("%d samples, %+v: off by %.0f dB", length, s, db)
			}
		}
	}
}

func TestProbeAndGainsEqualTheGeneralPath(t *testing.T) {
	for _, design := range []audlet.Designer{audlet.Design{}, wide, audlet.ERBlet{}, audlet.StandardReimann()} {
		for _, length := range []int{512, 479} {
			bank := newBank(t, design, 8000, length)
			transform, c := bank.NewTransform(), bank.NewCoefficients()
			spectrum := halfSpectrum(synth.Noise(1, length, 1))
			transform.AnalyseSpectrum(c, spectrum)

			centres, gains := make([]complex128, bank.Bands()), synth.Noise(2, bank.Bands(), 1)
			bank.NewProbe().Read(centres, spectrum)
			for k, row := range c {
				if cmplx.Abs(centres[k]-row[0]) > 1e-12 {
					t.Fatalf("%T: the probe of band %d gives %v, want %v", design, k, centres[k], row[0])
				}
				c128.Scale(row, row, complex(gains[k], 0))
			}
			want := make([]complex128, len(spectrum))
			if err := transform.SynthesiseSpectrum(want, c); err != nil {
				t.Fatal(err)
			}
			fast := bank.NewGains()
			fast.Set(gains)
			fast.Apply(spectrum)
			for bin := range want {
				if cmplx.Abs(spectrum[bin]-want[bin]) > 1e-10 {
					t.Fatalf("%T: gains give %v at bin %d, want %v", design, spectrum[bin], bin, want[bin])
				}
			}
		}
	}
}

func TestGoroutinesShareABank(t *testing.T) {
	for _, c := range aliasing {
		bank := newBank(t, wide, 8000, c.length, c.sampling)
		var group sync.WaitGroup
		for range 3 {
			group.Go(func() {
				if db := roundTripDB(bank); db > exactDB {
					t.Errorf("%+v: off by %.0f dB", c.sampling, db)
				}
			})
		}
		group.Wait()
	}
}

func BenchmarkRoundTripTenSeconds(b *testing.B) {
	bank := newBank(b, audlet.Design{}, 48000, 480_000)
	transform, c, x := bank.NewTransform(), bank.NewCoefficients(), synth.Noise(1, 480_000, 1)
	transform.Analyse(c, x)
	for b.Loop() {
		if _, err := transform.Synthesise(x, transform.Analyse(c, x)); err != nil {
			b.Fatal(err)
		}
	}
}
