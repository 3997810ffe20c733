package pitch

import (
	"math"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/mask"
)

// From sparseHz up, bands are half a width apart instead of a quarter.
const sparseHz = 10_000

// widthHz is the full width of a Hann band. Up to 5 kHz it grows more slowly than the mel and ERB
// scales do, so that the partials of a chord, and the harmonics of a low voice, stay apart.
func widthHz(centreHz float64) float64 {
	treble := centreHz * centreHz / (4000 * 4000)
	return 30 * math.Sqrt(1+centreHz/280+treble*treble)
}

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
