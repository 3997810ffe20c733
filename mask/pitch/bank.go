package pitch

import (
	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/mask"
)

// The bands are Hann filters on the mel scale. Those of the ERB scale widen too soon to part
// the partials of a chord.
const (
	leastWidthHz = 30
	kneeHz       = 700
	sparseHz     = 10000 // from here up, bands are half a width apart instead of a quarter
)

func widthHz(centreHz float64) float64 { return leastWidthHz * (1 + centreHz/kneeHz) }

func newBank(stream mask.Stream) (*audlet.Bank, error) {
	nyquistHz := float64(stream.RateHz) / 2
	var filters []audlet.Filter
	for centreHz := 0.0; centreHz < nyquistHz; {
		filter := audlet.HannFilter(centreHz, widthHz(centreHz))
		filter.LowHz, filter.HighHz = max(filter.LowHz, 0), min(filter.HighHz, nyquistHz)
		filters = append(filters, filter)
		if centreHz < sparseHz {
			centreHz += widthHz(centreHz) / 4
		} else {
			centreHz += widthHz(centreHz) / 2.01
		}
	}
	return audlet.FromFilters(float64(stream.RateHz), stream.Length, filters)
}
