package audlet

import (
	"math"
	"slices"
)

// A Region marks cells of a bank's grid, and has the shape of its coefficients.
type Region [][]bool

// NewRegion returns the cells for which inside is true, or none if inside is nil.
func (b *Bank) NewRegion(inside func(seconds, hz float64) bool) Region {
	region := perCoefficient[bool](b)
	for k := 0; inside != nil && k < len(region); k++ {
		for n := range region[k] {
			region[k][n] = inside(b.Place(Cell{k, n}))
		}
	}
	return region
}

// Spectrogram returns the energy of each coefficient, Factor·|c|².
func (b *Bank) Spectrogram(c Coefficients) [][]float64 {
	energy := perCoefficient[float64](b)
	for k, row := range c {
		factor := b.Factor(k)
		for n, y := range row {
			energy[k][n] = factor * squaredModulus(y)
		}
	}
	return energy
}

// Loudest returns the cells of a spectrogram, plain or reassigned, that come within rangeDB
// of its greatest energy. Silence has none.
func Loudest(energy [][]float64, rangeDB float64) Region {
	peak := 0.0
	for _, row := range energy {
		peak = max(peak, slices.Max(row))
	}
	least := peak * math.Pow(10, -rangeDB/10)
	region := make(Region, len(energy))
	for k, row := range energy {
		region[k] = make([]bool, len(row))
		for n, e := range row {
			region[k][n] = e > 0 && e >= least
		}
	}
	return region
}

// Scale multiplies the coefficients in a region by one gain, and the rest by another.
func (c Coefficients) Scale(region Region, inside, outside float64) {
	for k, row := range c {
		for n, marked := range region[k] {
			gain := outside
			if marked {
				gain = inside
			}
			row[n] = complex(gain*real(row[n]), gain*imag(row[n]))
		}
	}
}

// Sources is the inverse map. It marks in dst the coefficients that are reassigned into a
// region of the sharp picture, and returns dst, which may be nil but not the region itself.
func (r *Reassignment) Sources(dst, region Region) Region {
	if dst == nil {
		dst = r.bank.NewRegion(nil)
	}
	for k, targets := range r.Target {
		for n, target := range targets {
			dst[k][n] = region[target.Band][target.Index]
		}
	}
	return dst
}

// AboveNoise marks in dst the cells of the sharp picture with more energy than a white noise
// of levelDB (RMS, relative to one) would put there on average. It returns dst, which may be nil.
func (r *Reassignment) AboveNoise(dst Region, levelDB float64) Region {
	if dst == nil {
		dst = r.bank.NewRegion(nil)
	}
	power := math.Pow(10, levelDB/10)
	for k, row := range r.Energy {
		for n, energy := range row {
			dst[k][n] = energy > power*r.noiseEnergy[k]
		}
	}
	return dst
}

// Connected marks in dst the cells of the region that have at least so many of their eight
// neighbours in it too. Tones and clicks are lines, with two; noise is scattered. It returns
// dst, which may be nil but not the region itself.
func (region Region) Connected(dst Region, neighbours int) Region {
	if dst == nil {
		for _, row := range region {
			dst = append(dst, make([]bool, len(row)))
		}
	}
	for k, row := range region {
		for n, marked := range row {
			dst[k][n] = marked && region.around(k, n)-1 >= neighbours
		}
	}
	return dst
}

// around counts the marks among the three cells nearest in time to a cell, in its own band
// and in the two beside it.
func (region Region) around(k, n int) (marks int) {
	own := len(region[k])
	for _, row := range region[max(k-1, 0):min(k+2, len(region))] {
		index := wrap((n*len(row)+own/2)/own-1, len(row))
		for range min(3, len(row)) {
			if row[index] {
				marks++
			}
			if index++; index == len(row) {
				index = 0
			}
		}
	}
	return marks
}
