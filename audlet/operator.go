package audlet

import (
	"math"
	"math/rand/v2"

	"github.com/tphakala/simd/c128"
)

// operator is the frame operator S: analysis, then synthesis with the same filters reversed in
// time. It acts on half spectra, where the subbands' FFTs cancel and only the folding is left.
type operator struct {
	bank       *Bank
	in, out    *fullSpectrum
	subband    []complex128
	reciprocal []float64 // of the diagonal of S
}

func (b *Bank) newOperator() *operator {
	longest := 0
	for k := range b.bands {
		longest = max(longest, b.bands[k].count)
	}
	o := &operator{b, b.newFullSpectrum(), b.newFullSpectrum(), make([]complex128, longest), make([]float64, len(b.coverage))}
	for bin, covered := range b.coverage {
		o.reciprocal[bin] = 1 / covered
	}
	return o
}

// apply sets dst to S·src.
func (o *operator) apply(dst, src []complex128) {
	if o.bank.blocks != nil {
		copy(dst, src)
		o.bank.blocks.multiply(dst, o.in)
		return
	}
	o.in.load(src)
	for k := range o.bank.bands {
		bd := &o.bank.bands[k]
		o.in.filter(o.subband[:bd.count], bd.firstBin, bd.response)
		o.out.spread(o.subband[:bd.count], bd.firstBin, bd.response)
	}
	o.out.store(dst)
}

// dot returns the inner product of two real signals, up to a constant, from their half spectra.
func (o *operator) dot(x, y []complex128) float64 {
	sum := 2*real(c128.DotProductConj(x, y)) - real(x[0])*real(y[0])
	if last := len(x) - 1; o.bank.length%2 == 0 {
		sum -= real(x[last]) * real(y[last])
	}
	return sum
}

func (o *operator) norm(x []complex128) float64 { return math.Sqrt(o.dot(x, x)) }

// noise returns the half spectrum of a white noise of norm one, the same each time.
func (o *operator) noise() []complex128 {
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]complex128, len(o.reciprocal))
	for bin := range x {
		x[bin] = complex(random.NormFloat64(), random.NormFloat64()*indicator(bin != 0 && 2*bin != o.bank.length))
	}
	c128.Scale(x, x, complex(1/o.norm(x), 0))
	return x
}

// addScaled adds a·x to dst.
func addScaled(dst []complex128, a float64, x []complex128) {
	for i, v := range x[:len(dst)] {
		dst[i] += complex(a*real(v), a*imag(v))
	}
}
