package audlet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
)

// A Design is an Audlet bank: copies of one prototype, evenly spaced on a scale, between a
// low-pass and a high-pass filter that cover what is left. The zero value is one Hann filter
// per ERB across the whole spectrum.
type Design struct {
	Scale     Scale     // the zero value is [ERB]
	Prototype Prototype // the zero value is [Hann]
	// Density is the number of filters per unit of the scale, the paper's V. Zero means one.
	Density float64
	// Channels, if set in place of Density, is the exact number of bands with both edge filters.
	Channels int
	// Beta multiplies every bandwidth. Zero means one.
	Beta float64
	// MinHz and MaxHz bound the centres of the inner filters; a MaxHz of zero means Nyquist.
	// With a Density the first centre lies at least one step up the scale, or at 27.5 Hz if
	// the scale is logarithmic and MinHz is zero.
	MinHz, MaxHz float64
}

// maxFilters is far beyond any useful bank, and stops a slip of the decimal point.
const maxFilters = 20_000

// Filters returns the low-pass filter, the inner filters and the high-pass filter. An edge
// filter that is not needed keeps its place, with a response of zero.
func (d Design) Filters(rateHz float64) ([]Filter, error) {
	d = d.complete()
	centres, err := d.centres(rateHz)
	if err != nil {
		return nil, err
	}
	inner := make([]Filter, len(centres))
	for k, hz := range centres {
		inner[k] = d.Prototype.Filter(hz, d.Beta*d.Scale.BandwidthHz(hz))
	}
	return withEdges(rateHz, inner, d.Scale, d.Beta, 1), nil
}

// complete fills in the defaults.
func (d Design) complete() Design {
	if d.Scale.Units == nil {
		d.Scale = ERB()
	}
	if d.Prototype.Shape == nil {
		d.Prototype = Hann()
	}
	d.Beta = cmp.Or(d.Beta, 1)
	return d
}

// centres returns those of the inner filters, in Hz.
func (d Design) centres(rateHz float64) ([]float64, error) {
	d.MaxHz = min(cmp.Or(d.MaxHz, rateHz/2), rateHz/2)
	if err := d.validate(rateHz); err != nil {
		return nil, err
	}
	first, step, count := d.grid(rateHz / 2)
	if !(count >= 1 && count <= maxFilters) {
		return nil, fmt.Errorf("audlet: the design has %.0f filters from %g to %g Hz, and needs 1 to %d; "+
			"change the density or the range", max(count, 0), d.MinHz, d.MaxHz, maxFilters)
	}
	centres := make([]float64, int(count))
	for k := range centres {
		centres[k] = d.Scale.Hz(first + float64(k)*step)
	}
	return centres, nil
}

func (d Design) validate(rateHz float64) error {
	switch {
	case !positive(rateHz):
		return fmt.Errorf("audlet: the sample rate must be positive, not %g", rateHz)
	case d.Scale.Hz == nil || d.Scale.BandwidthHz == nil || !positive(d.Scale.BandwidthHz(rateHz/4)):
		return errors.New("audlet: the scale needs all three functions, and positive bandwidths (or bins per octave)")
	case !(d.Prototype.Reach > 0):
		return errors.New("audlet: the prototype needs a positive reach; truncate it at a floor from 0 to under 1")
	case !positive(d.Beta):
		return fmt.Errorf("audlet: beta must be positive, not %g", d.Beta)
	case d.Density != 0 && d.Channels != 0:
		return errors.New("audlet: give a density or a channel count, not both")
	case d.Density != 0 && !positive(d.Density):
		return fmt.Errorf("audlet: the density must be positive, not %g", d.Density)
	case d.Channels != 0 && d.Channels < 4:
		return fmt.Errorf("audlet: %d channels are too few; two inner and two edge filters make 4", d.Channels)
	case !(d.MinHz >= 0 && d.MinHz < d.MaxHz):
		return fmt.Errorf("audlet: the lowest frequency must be from 0 to under %g Hz (the highest, or Nyquist), not %g",
			d.MaxHz, d.MinHz)
	}
	return nil
}

// grid returns the inner centres, in units of the scale (eq. 8 and 9). None lies at 0 Hz or
// at Nyquist, which belong to the edge filters.
func (d Design) grid(nyquistHz float64) (first, step, count float64) {
	logarithmic := math.IsInf(d.Scale.Units(0), -1)
	if logarithmic {
		d.MinHz = cmp.Or(d.MinHz, lowestNoteHz)
	}
	first, last := d.Scale.Units(d.MinHz), d.Scale.Units(d.MaxHz)
	if d.Channels > 0 {
		count = float64(d.Channels - 2)
		below, above := indicator(d.MinHz == 0), indicator(d.MaxHz == nyquistHz)
		if step = (last - first) / (count - 1 + below + above); step <= 0 {
			return 0, 0, 0
		}
		return first + below*step, step, count
	}
	step = 1 / cmp.Or(d.Density, 1)
	if !logarithmic {
		first = max(first, step)
	}
	const slack = 1e-9 // a centre that falls on a bound must not be at the mercy of rounding
	upToMax := math.Floor((last-first)/step+slack) + 1
	underNyquist := math.Ceil((d.Scale.Units(nyquistHz)-first)/step - slack)
	return first, step, min(upToMax, underNyquist)
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
