package audlet

import (
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/c128"
)

// blocks is the frame operator of a uniform bank. Downsampling to count coefficients mixes
// only the bins r, r + count, r + 2·count…, so S falls into one Hermitian matrix for each r.
// Those of r and count − r are mirror images, and only the first is kept.
type blocks struct {
	count, size int
	entries     []complex128 // row by row; the lower triangles of S, and after factor of L in S = L·Lᴴ
}

// blocksFit reports whether the blocks exist, take at most 256 MiB, and are quick to factor.
func blocksFit(length, count int) bool {
	size := length / count
	return length%count == 0 && size <= 256 && length*size <= 1<<25
}

func newBlocks(b *Bank, count int) *blocks {
	size := b.length / count
	s := &blocks{count, size, make([]complex128, (count/2+1)*size*size)}
	for k := range b.bands {
		if bd := &b.bands[k]; bd.aliases() {
			s.addAliases(bd)
		}
	}
	for r := range count/2 + 1 {
		for i := range size {
			bin, _ := b.fold(r + i*count)
			s.row(r, i)[i] = complex(b.coverage[bin], 0)
		}
	}
	return s
}

// row returns a row of block r as far as the diagonal.
func (s *blocks) row(r, i int) []complex128 { return s.entries[(r*s.size+i)*s.size:][:i+1] }

// addAliases adds conj(H[m])·H[m′] for each pair of bins that the band mixes, and its mirror image.
func (s *blocks) addAliases(bd *band) {
	length := s.count * s.size
	h := make([]complex128, s.size)
	for r := range s.count/2 + 1 {
		for _, sign := range [...]int{1, -1} {
			for i := range h {
				h[i] = 0
				if at := wrap(sign*(r+i*s.count)-bd.firstBin, length); at < len(bd.response) {
					h[i] = complex(real(bd.response[at]), float64(sign)*imag(bd.response[at]))
				}
				if h[i] == 0 {
					continue
				}
				row := s.row(r, i)
				for j, other := range h[:i] {
					row[j] += cmplx.Conj(h[i]) * other
				}
			}
		}
	}
}

// factor runs Cholesky's method on each block, and returns the first bin at which one is singular.
func (s *blocks) factor() (bin int, ok bool) {
	const leastPivot = 1e-10 // of the diagonal; below this, rounding decides
	for r := range s.count/2 + 1 {
		for i := range s.size {
			row := s.row(r, i)
			for j := range i {
				above := s.row(r, j)
				row[j] = (row[j] - c128.DotProductConj(row[:j], above[:j])) / above[j]
			}
			pivot := real(row[i] - c128.DotProductConj(row[:i], row[:i]))
			if !(pivot > leastPivot*real(row[i])) {
				return r + i*s.count, false
			}
			row[i] = complex(math.Sqrt(pivot), 0)
		}
	}
	return 0, true
}

// solve replaces a half spectrum x by S⁻¹·x.
func (s *blocks) solve(x []complex128, c *fullSpectrum) {
	s.each(x, c, func(r int, v []complex128) {
		for i := range v {
			row := s.row(r, i)
			v[i] = (v[i] - c128.DotProduct(row[:i], v[:i])) / row[i]
		}
		for i := len(v) - 1; i >= 0; i-- {
			row := s.row(r, i)
			v[i] /= row[i]
			for j := range i {
				v[j] -= cmplx.Conj(row[j]) * v[i]
			}
		}
	})
}

// multiply replaces a half spectrum x by S·x.
func (s *blocks) multiply(x []complex128, c *fullSpectrum) {
	s.each(x, c, func(r int, v []complex128) {
		for i := range v {
			row := s.row(r, i)
			for j := range i {
				v[j] += cmplx.Conj(row[j]) * v[i]
			}
			v[i] *= row[i]
		}
		for i := len(v) - 1; i >= 0; i-- {
			v[i] = c128.DotProduct(s.row(r, i), v[:i+1])
		}
	})
}

// each lets change rewrite the bins of each block in turn.
func (s *blocks) each(x []complex128, c *fullSpectrum, change func(r int, v []complex128)) {
	c.load(x)
	v := make([]complex128, s.size)
	for r := range s.count/2 + 1 {
		for i := range v {
			v[i] = c.bins[r+i*s.count]
		}
		change(r, v)
		for i, z := range v {
			if bin := r + i*s.count; bin < len(x) {
				x[bin] = z
			} else {
				x[len(c.bins)-bin] = cmplx.Conj(z)
			}
		}
	}
}
