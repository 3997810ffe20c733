package audlet

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/tphakala/simd/c128"
)

// Bounds hold the energy of the coefficients between Lower and Upper times the signal's: the
// frame bounds A and B. A bank can be inverted if Lower is above zero.
type Bounds struct{ Lower, Upper float64 }

// Ratio returns B/A. It is one for a tight frame, and the condition number of the synthesis.
func (b Bounds) Ratio() float64 { return b.Upper / b.Lower }

// Response returns the total response Σ|H|², mirror images included, at each bin up to Nyquist.
// A painless bank's dual filters are conj(H) divided by it.
func (b *Bank) Response() []float64 { return slices.Clone(b.coverage) }

// ResponseBounds returns the extremes of the total response. They are the frame bounds of a
// painless bank, and lie within those of any other.
func (b *Bank) ResponseBounds() Bounds { return Bounds{slices.Min(b.coverage), slices.Max(b.coverage)} }

// AliasBounds returns the extremes of the total response less and plus all that aliases onto
// each bin (eq. 19), with no credit for aliases that cancel. They lie outside the frame
// bounds: a positive Lower proves a frame, and any other proves nothing.
func (b *Bank) AliasBounds() Bounds {
	aliased := make([]float64, len(b.coverage))
	for k := range b.bands {
		bd := &b.bands[k]
		if !bd.aliases() {
			continue
		}
		folded := make([]float64, bd.count)
		for i, h := range bd.response {
			folded[i%bd.count] += cmplx.Abs(h)
		}
		for i, h := range bd.response {
			bin, _ := b.fold(bd.firstBin + i)
			own := cmplx.Abs(h)
			aliased[bin] += own * (folded[i%bd.count] - own) * (1 + indicator(bin == 0 || 2*bin == b.length))
		}
	}
	bounds := Bounds{math.Inf(1), 0}
	for bin, covered := range b.coverage {
		bounds = Bounds{min(bounds.Lower, covered-aliased[bin]), max(bounds.Upper, covered+aliased[bin])}
	}
	return bounds
}

// FrameBounds returns the least and greatest eigenvalues of the frame operator. For a painless
// bank they are exact. For any other, Lanczos's method closes in on them from inside, until 20
// more steps move neither by 1e-5 of its value, or for 2000 steps.
func (b *Bank) FrameBounds() Bounds {
	if b.synthesis == PainlessDual {
		return b.ResponseBounds()
	}
	const checkEvery, maxSteps, settled = 20, 2000, 1e-5
	o := b.newOperator()
	basis := o.noise()
	previous, next := make([]complex128, len(basis)), make([]complex128, len(basis))
	var t tridiagonal
	var bounds Bounds
	for coupling := 0.0; ; {
		o.apply(next, basis)
		diagonal := o.dot(next, basis)
		t = append(t, tridiagonalRow{diagonal, coupling})
		addScaled(next, -diagonal, basis)
		addScaled(next, -coupling, previous)
		coupling = o.norm(next)

		exhausted := !(coupling > 1e-12*diagonal) || len(t) == maxSteps
		if exhausted || len(t)%checkEvery == 0 {
			before := bounds
			bounds = Bounds{t.eigenvalue(0), t.eigenvalue(len(t) - 1)}
			if exhausted || max(math.Abs(before.Lower/bounds.Lower-1), math.Abs(before.Upper/bounds.Upper-1)) < settled {
				return bounds
			}
		}
		c128.Scale(next, next, complex(1/coupling, 0))
		previous, basis, next = basis, next, previous
	}
}

// tridiagonal is a symmetric matrix with no negative eigenvalue.
type tridiagonal []tridiagonalRow

type tridiagonalRow struct{ diagonal, left float64 }

// eigenvalue returns the one with rank others below it, by bisection on Sturm's count.
func (t tridiagonal) eigenvalue(rank int) float64 {
	var low, high float64
	for _, row := range t {
		high += row.diagonal
	}
	for range 100 {
		middle, pivot, below := (low+high)/2, 1.0, 0
		for _, row := range t {
			if pivot = row.diagonal - middle - row.left*row.left/pivot; pivot < 0 {
				below++
			}
		}
		if below > rank {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
