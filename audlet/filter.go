package audlet

import "math"

// A Filter is one band of a bank, described in Hz so that it suits any rate and length.
type Filter struct {
	// CentreHz is the frequency that the band stands for.
	CentreHz float64
	// LowHz and HighHz bound the support. It may reach below 0 Hz or past Nyquist, where the
	// band reads the mirror image of the spectrum.
	LowHz, HighHz float64
	// Response gives the frequency response within the support.
	Response func(hz float64) complex128
	// BandwidthHz is the nominal width, which sets the band's part of a target redundancy and
	// the length that it needs. Zero means that of a Hann filter with this support.
	BandwidthHz float64

	plateauHz float64 // the flat part of an edge filter, which is never downsampled
}

// hannBandwidth is ∫|H|² of a Hann filter whose support is one.
const hannBandwidth = 0.375

func (f Filter) bandwidthHz() float64 {
	if f.BandwidthHz > 0 {
		return f.BandwidthHz
	}
	return hannBandwidth * (f.HighHz - f.LowHz)
}

// within returns the filter cut to one turn of the frequency circle about its centre.
func (f Filter) within(rateHz float64) Filter {
	if f.HighHz-f.LowHz > rateHz {
		f.LowHz, f.HighHz = max(f.LowHz, f.CentreHz-rateHz/2), min(f.HighHz, f.CentreHz+rateHz/2)
	}
	return f
}

// empty reports whether the filter only keeps the place of an edge filter that is not needed.
func (f Filter) empty() bool { return f.LowHz == f.HighHz }

// MinLength returns the fewest samples that resolve the filters: the length at which the
// narrowest is one bin wide. In anything shorter its impulse response wraps around.
func MinLength(rateHz float64, filters []Filter) int {
	narrowestHz := rateHz
	for _, f := range filters {
		narrowestHz = min(narrowestHz, f.bandwidthHz())
	}
	return int(math.Ceil(min(rateHz/narrowestHz, math.MaxInt32)))
}

// HannFilter returns a raised-cosine band with a peak of one, which falls to zero half of
// widthHz either side of its centre.
func HannFilter(centreHz, widthHz float64) Filter {
	return Filter{
		CentreHz: centreHz,
		LowHz:    centreHz - widthHz/2,
		HighHz:   centreHz + widthHz/2,
		Response: func(hz float64) complex128 {
			return complex(0.5+0.5*math.Cos(2*math.Pi*(hz-centreHz)/widthHz), 0)
		},
	}
}
