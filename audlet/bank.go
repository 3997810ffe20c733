// Package audlet designs and applies invertible filter banks whose bands are spaced like the ear's.
package audlet

import (
	"errors"
	"fmt"
	"math"
)

// A Bank is a set of filters sampled for signals of one rate and length. It never changes
// once built, so goroutines may share it.
type Bank struct {
	rateHz float64
	length int
	bands  []band
	// coverage is Σ|H|² over the bands and their mirror images, at each bin up to Nyquist.
	// A painless bank's dual is conj(H)/coverage.
	coverage []float64
}

type band struct {
	centreHz float64
	firstBin int // may be negative
	response []complex128
}

// FromFilters builds a painless bank for signals of length samples from filters in rising order.
// It refuses filters that leave a gap, as no synthesis could restore what falls in it.
func FromFilters(rateHz float64, length int, filters []Filter) (*Bank, error) {
	if !(rateHz > 0) || length < 2 || len(filters) == 0 {
		return nil, errors.New("audlet: a bank needs a positive rate, two samples and one filter")
	}
	b := &Bank{rateHz: rateHz, length: length, coverage: make([]float64, length/2+1)}
	binHz := rateHz / float64(length)
	for _, filter := range filters {
		first, last := int(math.Ceil(filter.LowHz/binHz)), int(math.Floor(filter.HighHz/binHz))
		response := make([]complex128, max(last-first+1, 0))
		for i := range response {
			response[i] = filter.Response(float64(first+i) * binHz)
		}
		b.bands = append(b.bands, band{filter.CentreHz, first, response})
		b.addPower(b.coverage, 0, first, response)
	}
	for bin, covered := range b.coverage {
		if covered < 1e-12 {
			return nil, fmt.Errorf("audlet: no filter covers %.1f Hz; widen the filters or bring them closer",
				float64(bin)*binHz)
		}
	}
	return b, nil
}

// Bands returns the number of bands.
func (b *Bank) Bands() int { return len(b.bands) }

// CentreHz returns the frequency that a band stands for.
func (b *Bank) CentreHz(band int) float64 { return b.bands[band].centreHz }

// fold maps any bin to its place between 0 Hz and Nyquist. Where mirrored, a real signal's
// spectrum there is the conjugate.
func (b *Bank) fold(bin int) (folded int, mirrored bool) {
	if bin < 0 || bin >= b.length {
		bin = (bin%b.length + b.length) % b.length
	}
	if 2*bin > b.length {
		return b.length - bin, true
	}
	return bin, false
}

// addPower adds |response|² and its mirror image to dst, whose first element is bin origin.
func (b *Bank) addPower(dst []float64, origin, firstBin int, response []complex128) {
	for i, h := range response {
		bin, _ := b.fold(firstBin + i)
		power := squaredModulus(h)
		if bin == 0 || 2*bin == b.length {
			power *= 2 // these bins are their own mirror image
		}
		dst[bin-origin] += power
	}
}

// Share returns the part of each bin, from firstBin on, that passes through one band of a
// painless bank and its dual. At every bin the shares of all bands sum to one.
func (b *Bank) Share(band int) (firstBin int, share []float64) {
	bd := b.bands[band]
	firstBin, lastBin := b.length/2, 0
	for i := range bd.response {
		bin, _ := b.fold(bd.firstBin + i)
		firstBin, lastBin = min(firstBin, bin), max(lastBin, bin)
	}
	share = make([]float64, max(lastBin-firstBin+1, 0))
	b.addPower(share, firstBin, bd.firstBin, bd.response)
	for i := range share {
		share[i] /= b.coverage[firstBin+i]
	}
	return firstBin, share
}

func squaredModulus(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }
