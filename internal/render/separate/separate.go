// Package separate keeps the part of a sound that lies where a guide is loud, as section 5.2 of
// the Audlet paper does, on streams of any length.
package separate

import (
	"time"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/mask"
)

// The paper's best bank, and a block that holds its longest filter several times over.
var design = audlet.Design{Density: 6, Beta: 1.0 / 6, MinHz: 20}

const block = time.Second

// A Separator takes the channels of a sound followed by those of its guide. All of the sound's
// channels get one mask, from the summed energy of the guide's.
type Separator struct {
	processor *blockproc.Processor
	geometry  blockproc.Geometry
	channels  int // of the sound alone
	occupied  audlet.Region
	least     float64 // the energy that counts as occupied
	peak      float64
}

// New returns a separator that keeps the sound wherever the guide has more than leastEnergy.
// With no channels of sound it only surveys the guide: see [Separator.PeakEnergy].
func New(rateHz, channels, guideChannels int, leastEnergy float64) (*Separator, error) {
	length := blockproc.LengthFor(rateHz, block)
	s := &Separator{
		geometry: blockproc.Geometry{RateHz: rateHz, Length: length, Hop: length / 8, Lookahead: length * 3 / 8},
		channels: channels, least: leastEnergy,
	}
	stream := mask.Stream{RateHz: rateHz, Channels: channels + guideChannels, Length: length, Hop: s.geometry.Hop}
	subbands, err := mask.NewSubbands(stream, design, s.edit)
	if err != nil {
		return nil, err
	}
	s.occupied = subbands.Bank().NewRegion(nil)
	s.processor, err = blockproc.New(s.geometry, stream.Channels, blockproc.Options{}, func(b *blockproc.Block) {
		subbands.Process(&mask.Block{Spectra: b.Spectra})
	})
	return s, err
}

// Latency returns the delay of Process, in frames.
func (s *Separator) Latency() int { return s.geometry.Latency() }

// PeakEnergy returns that of the guide's strongest coefficient so far.
func (s *Separator) PeakEnergy() float64 { return s.peak }

// Process replaces the sound's channels by what is kept of them. Samples must be finite.
func (s *Separator) Process(channels [][]float64) { s.processor.Process(channels, channels) }

func (s *Separator) edit(bank *audlet.Bank, channels []audlet.Coefficients) {
	for k, row := range s.occupied {
		factor := bank.Factor(k)
		for n := range row {
			energy := 0.0
			for _, guide := range channels[s.channels:] {
				c := guide[k][n]
				energy += factor * (real(c)*real(c) + imag(c)*imag(c))
			}
			row[n], s.peak = energy > s.least, max(s.peak, energy)
		}
	}
	for _, c := range channels[:s.channels] {
		c.Scale(s.occupied, 1, 0)
	}
}
