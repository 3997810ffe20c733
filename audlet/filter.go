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
