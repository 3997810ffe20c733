package audlet

import (
	"fmt"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

// Coefficients holds one complex sequence for each band: the output of its filter, taken
// every [Bank.Factor] samples. Time is circular, so the last ones lie just before time 0.
// A sine of amplitude a at the centre of an inner band gives a modulus of a/2, whatever the
// downsampling; the signal's energy goes with Σ Factor·|c|².
type Coefficients [][]complex128

// NewCoefficients returns zeros in the shape of the bank's coefficients.
func (b *Bank) NewCoefficients() Coefficients { return perCoefficient[complex128](b) }

func perCoefficient[T any](b *Bank) [][]T {
	total := 0
	for k := range b.bands {
		total += b.bands[k].count
	}
	all, rows := make([]T, total), make([][]T, len(b.bands))
	for k := range rows {
		n := b.bands[k].count
		rows[k], all = all[:n:n], all[n:]
	}
	return rows
}

// A Transform analyses and synthesises with one bank. It holds the FFT plans and scratch
// space, so it serves one goroutine at a time. Its methods panic on slices of the wrong shape.
type Transform struct {
	*operator
	plans []fft.Complex // by band
	// The whole signal's FFT is planned on first use, as a stream brings its own.
	signal   *fft.Signal
	spectrum []complex128
}

// NewTransform plans the transforms of b.
func (b *Bank) NewTransform() *Transform {
	t := &Transform{operator: b.newOperator(), plans: make([]fft.Complex, len(b.bands))}
	byCount := map[int]fft.Complex{}
	for k := range b.bands {
		count := b.bands[k].count
		if byCount[count] == nil {
			byCount[count] = fft.NewComplex(count)
		}
		t.plans[k] = byCount[count]
	}
	return t
}

// Analyse returns the coefficients of a signal of the bank's length, in dst unless that is
// nil. The signal counts as periodic: pad it with silence to keep its two ends apart.
func (t *Transform) Analyse(dst Coefficients, signal []float64) Coefficients {
	if dst == nil {
		dst = t.bank.NewCoefficients()
	}
	t.AnalyseSpectrum(dst, t.toSpectrum(signal))
	return dst
}

// Synthesise returns the signal whose coefficients are nearest to src, in dst unless that is
// nil. It undoes Analyse, by the method that [Bank.Synthesis] names. Only an iteration can
// fail: then the error is [ErrNoConvergence], and the signal is the best so far.
func (t *Transform) Synthesise(dst []float64, src Coefficients) ([]float64, error) {
	err := t.SynthesiseSpectrum(t.plan(), src)
	return t.toSignal(dst), err
}

// SynthesiseReversed synthesises with the analysis filters reversed in time, as classic
// gammatone banks do, at a mean gain of one. That is exact only if the frame bounds are equal.
func (t *Transform) SynthesiseReversed(dst []float64, src Coefficients) []float64 {
	t.adjoint(t.plan(), src)
	c128.Scale(t.spectrum, t.spectrum, complex(1/f64.Mean(t.bank.coverage), 0))
	return t.toSignal(dst)
}

// AnalyseSpectrum fills dst from the Length/2+1 bins of an unscaled FFT. It never allocates
// if the bank was downsampled to [PowerOfTwo].
func (t *Transform) AnalyseSpectrum(dst Coefficients, spectrum []complex128) {
	t.bank.checkShape(dst, spectrum)
	t.in.load(spectrum)
	for k := range t.bank.bands {
		t.analyseBand(dst[k], k, t.bank.bands[k].response)
	}
}

// analyseBand filters the loaded spectrum with a response on the bins of band k.
func (t *Transform) analyseBand(dst []complex128, k int, response []complex128) {
	subband := t.subband[:len(dst)]
	t.in.filter(subband, t.bank.bands[k].firstBin, response)
	c128.Scale(subband, subband, complex(1/t.bank.Factor(k), 0))
	t.plans[k].Inverse(dst, subband)
}

// SynthesiseSpectrum is the inverse of AnalyseSpectrum, and leaves src as it was. With a
// painless bank it cannot fail, and allocates no more than AnalyseSpectrum.
func (t *Transform) SynthesiseSpectrum(spectrum []complex128, src Coefficients) (err error) {
	t.adjoint(spectrum, src)
	switch t.bank.synthesis {
	case PainlessDual:
		c128.MulReal(spectrum, spectrum, t.reciprocal)
	case UniformDual:
		t.bank.blocks.solve(spectrum, t.in)
	case ConjugateGradients:
		_, err = t.solve(spectrum, Iteration{})
	}
	return err
}

func (t *Transform) plan() []complex128 {
	if t.signal == nil {
		t.signal, t.spectrum = fft.NewSignal(t.bank.length), make([]complex128, len(t.bank.coverage))
	}
	return t.spectrum
}

func (t *Transform) toSpectrum(signal []float64) []complex128 {
	t.bank.checkLength(signal)
	spectrum := t.plan()
	t.signal.Forward(spectrum, signal)
	return spectrum
}

func (t *Transform) toSignal(dst []float64) []float64 {
	if dst == nil {
		dst = make([]float64, t.bank.length)
	}
	t.bank.checkLength(dst)
	t.signal.Inverse(dst, t.spectrum)
	return dst
}

// adjoint synthesises with the analysis filters, reversed in time.
func (t *Transform) adjoint(spectrum []complex128, src Coefficients) {
	t.bank.checkShape(src, spectrum)
	for k := range t.bank.bands {
		bd := &t.bank.bands[k]
		subband := t.subband[:bd.count]
		t.plans[k].Forward(subband, src[k])
		c128.Scale(subband, subband, complex(t.bank.Factor(k), 0))
		t.out.spread(subband, bd.firstBin, bd.response)
	}
	t.out.store(spectrum)
}

func (b *Bank) checkShape(c Coefficients, spectrum []complex128) {
	fits := len(spectrum) == len(b.coverage) && len(c) == len(b.bands)
	for k := 0; fits && k < len(c); k++ {
		fits = len(c[k]) == b.bands[k].count
	}
	if !fits {
		panic("audlet: the coefficients or the spectrum do not have the bank's shape")
	}
}

func (b *Bank) checkLength(signal []float64) {
	if len(signal) != b.length {
		panic(fmt.Sprintf("audlet: a bank for %d samples was given %d", b.length, len(signal)))
	}
}
