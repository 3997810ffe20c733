// Package noise measures a noisy voice band by band: its power, the noise beneath it, the gain
// that statistics suggest, and the inputs of the learned mask. The denoiser and the training
// tool both call it, so the two cannot drift apart.
//
// Bands are defined in Hz and time constants in seconds, so one model serves every rate and budget.
package noise

import (
	"math"
	"time"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
)

// Bands is the number of bands. At a low rate the top ones are empty.
const Bands = 80

// The block and hop that suit these bands. In less than MinBlock most of a voice falls between the bins.
const (
	Block    = 42 * time.Millisecond
	MinBlock = 5 * time.Millisecond
	MaxHop   = 20 * time.Millisecond / 3
)

const (
	// Centres lie evenly on atan(f/kneeHz), as on the Bark scale: close enough at the bottom
	// to part the harmonics of a voice, and sparse above 8 kHz, where little depends on them.
	leastSpacingHz = 31.25
	kneeHz         = 1650
	audibleHz      = 24_000 // where the last measured band ends

	powerSpanSeconds = 0.014
)

// CentreHz returns the frequency of a band, which need not be a whole one.
func CentreHz(band float64) float64 { return kneeHz * math.Tan(band*leastSpacingHz/kneeHz) }

// NewBank returns the bands that lie below the stream's Nyquist frequency: Hann filters a third
// of their width apart. If they stop short of it, one more band covers the rest.
func NewBank(g blockproc.Geometry) (*audlet.Bank, error) {
	nyquistHz := float64(g.RateHz) / 2
	var filters []audlet.Filter
	for k := 0.0; k < Bands && CentreHz(k) < nyquistHz; k++ {
		centreHz := CentreHz(k)
		filter := audlet.HannFilter(centreHz, 3*leastSpacingHz*(1+centreHz*centreHz/(kneeHz*kneeHz)))
		filter.LowHz, filter.HighHz = max(filter.LowHz, 0), min(filter.HighHz, nyquistHz, audibleHz)
		filters = append(filters, filter)
	}
	if nyquistHz > audibleHz {
		filters = append(filters, audlet.Filter{
			CentreHz: nyquistHz, LowHz: audibleHz, HighHz: nyquistHz,
			Response: func(float64) complex128 { return 1 },
		})
	}
	return audlet.FromFilters(float64(g.RateHz), g.Length, filters)
}
