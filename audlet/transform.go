package audlet

import (
	"github.com/tphakala/simd/c128"

	"github.com/basilar-audio/basilar/internal/fft"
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
	bank       *Bank
	plans      []fft.Complex // by band
	in, out    *circle
	subband    []complex128
	reciprocal []float64 // of the coverage
}

// NewTransform plans the transforms of b.
func (b *Bank) NewTransform() *Transform {
	t := &Transform{bank: b, in: b.newCircle(), out: b.newCircle(), reciprocal: make([]float64, len(b.coverage))}
	byCount, longest := map[int]fft.Complex{}, 0
	for k := range b.bands {
		count := b.bands[k].count
		if byCount[count] == nil {
			byCount[count] = fft.NewComplex(count)
		}
		t.plans, longest = append(t.plans, byCount[count]), max(longest, count)
	}
	t.subband = make([]complex128, longest)
	for bin, covered := range b.coverage {
		t.reciprocal[bin] = 1 / covered
	}
	return t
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

// SynthesiseSpectrum is the inverse of AnalyseSpectrum, and leaves src as it was.
func (t *Transform) SynthesiseSpectrum(spectrum []complex128, src Coefficients) error {
	t.adjoint(spectrum, src)
	c128.MulReal(spectrum, spectrum, t.reciprocal)
	return nil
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
