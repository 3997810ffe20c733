package audlet

import (
	"slices"

	"github.com/basilar-audio/basilar/internal/fft"
)

// Sampling says how many coefficients each band keeps.
type Sampling struct {
	Rounding Rounding
}

// Rounding says how a band's number of coefficients is rounded up.
type Rounding int

// The ways to round.
const (
	Fractional Rounding = iota // to a whole number, so the factor is a fraction
	PowerOfTwo                 // to a power of two, as the audio thread needs
)

// Downsample returns a bank with the same filters and another sampling.
func (b *Bank) Downsample(s Sampling) (*Bank, error) {
	d := *b
	d.bands = slices.Clone(b.bands)
	for k := range d.bands {
		d.bands[k].count = max(len(d.bands[k].response), 1)
		if s.Rounding == PowerOfTwo {
			d.bands[k].count = fft.CeilPowerOfTwo(d.bands[k].count)
		}
	}
	return &d, nil
}
