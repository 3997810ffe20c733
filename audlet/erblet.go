package audlet

import (
	"cmp"
	"fmt"
	"math"
)

// ERBlet is the bank of Necciari, Balazs, Holighaus and Søndergaard (2013): Gaussians
// exp(−π·x²), x in ERB, cut 2 ERB either side and evenly spaced in ERB from 0 Hz to Nyquist.
// The zero value is the paper's ERBlet 1; its others follow from [Sampling.PerBandwidth].
type ERBlet struct {
	// Density is the number of filters per ERB, the paper's V. Zero means one.
	Density float64
	// Stretch widens each Gaussian within its support. Zero means one, as the paper prints it.
	Stretch float64
}

// Filters returns the Gaussians, of which the first and last serve as edge filters.
func (e ERBlet) Filters(rateHz float64) ([]Filter, error) {
	density, stretch := cmp.Or(e.Density, 1), cmp.Or(e.Stretch, 1)
	scale := ERB()
	top := scale.Units(rateHz / 2)
	count := math.Round(density * math.Ceil(top))
	if !positive(rateHz) || !positive(stretch) || !(count >= 2 && count <= maxFilters) {
		return nil, fmt.Errorf("audlet: an ERBlet bank needs a positive rate and stretch, and a density "+
			"that gives 2 to %d filters; %g per ERB at %g Hz gives %g", maxFilters, density, rateHz, count)
	}
	gaussian := func(peak float64) Prototype {
		return Prototype{Reach: 2, Shape: func(x float64) complex128 {
			return complex(peak*math.Exp(-math.Pi*x*x/(stretch*stretch)), 0)
		}}
	}
	filters := make([]Filter, int(count))
	for k := range filters {
		hz, peak := scale.Hz(top*float64(k)/(count-1)), 1.0
		if k == 0 || k == len(filters)-1 { // these are their own mirror images, and so count twice
			hz, peak = indicator(k > 0)*rateHz/2, math.Sqrt2/2
		}
		filters[k] = gaussian(peak).Filter(hz, scale.BandwidthHz(hz))
	}
	return filters, nil
}
