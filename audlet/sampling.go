package audlet

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

// Sampling says how many coefficients each band keeps. Set at most one of the three numbers;
// with none, each band keeps the fewest that do not alias, and the bank stays painless.
type Sampling struct {
	// Redundancy is the target number of real values per sample, shared among the inner bands
	// in proportion to their bandwidths (eq. 15 to 18). The edge filters come on top.
	Redundancy float64
	// PerBandwidth is the number of coefficients per second for each Hz of bandwidth.
	PerBandwidth float64
	// Factor is one downsampling factor for all inner bands. The edge bands do not alias.
	Factor float64
	// Uniform gives every band, the edges too, one factor: the one asked for, the one that
	// meets the Redundancy, or else that of the widest band.
	Uniform  bool
	Rounding Rounding
	// Unchecked skips the trial synthesis that proves an iterative bank to be a frame. It is
	// for studying banks at the very edge: synthesis may then lose part of a signal unnoticed.
	Unchecked bool
}

// Rounding says how a band's number of coefficients is rounded up.
type Rounding int

// The ways to round.
const (
	Fractional Rounding = iota // to the next integer, so that the factor is a fraction
	Whole                      // to a divisor of the length, so that the factor is an integer
	Fast                       // to a size whose FFT is quick, as [New] does; a few per cent more
	PowerOfTwo                 // to a power of two, as the audio thread needs
)

// Synthesis names a way to invert an analysis.
type Synthesis int

// The syntheses, from the cheapest. A bank takes the first that is exact for it.
const (
	// PainlessDual divides by the total response. It serves when no band aliases.
	PainlessDual Synthesis = iota
	// UniformDual solves one small system for each set of bins that alias together. It serves
	// when all bands that alias share one whole factor, and that is not too large to store.
	UniformDual
	// ConjugateGradients iterates, with the total response as preconditioner.
	ConjugateGradients
)

func (s Synthesis) String() string {
	return [...]string{"painless dual", "uniform dual", "conjugate gradients"}[s]
}

// Synthesis returns the method that inverts the bank.
func (b *Bank) Synthesis() Synthesis { return b.synthesis }

// Redundancy returns the number of real values in the coefficients per sample (eq. 12).
func (b *Bank) Redundancy() float64 {
	sum := 0.0
	for k := range b.bands {
		sum += b.realValues(k) / b.Factor(k)
	}
	return sum
}

// isEdge reports whether a band is its own mirror image.
func (b *Bank) isEdge(k int) bool { return b.CentreHz(k) == 0 || b.CentreHz(k) == b.rateHz/2 }

// realValues returns how many real numbers one coefficient of a band holds.
func (b *Bank) realValues(k int) float64 { return 2 - indicator(b.isEdge(k)) }

// Downsample returns a bank with the same filters and another sampling. It refuses, with
// [ErrNotFrame], a sampling so sparse that some signal could not be restored.
func (b *Bank) Downsample(s Sampling) (*Bank, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	d := &Bank{rateHz: b.rateHz, length: b.length, bands: slices.Clone(b.bands), coverage: b.coverage}
	total := 0
	for k, count := range b.counts(s) {
		const slack = 1e-9 // so that length/factor is not rounded up when it is whole
		d.bands[k].count = b.round(int(math.Ceil(min(max(count, 1), float64(b.length))-slack)), s.Rounding)
		total += d.bands[k].count
	}
	if total > maxBins {
		return nil, fmt.Errorf("audlet: %d coefficients are too many to hold; lower the redundancy or the length", total)
	}
	if problem := d.chooseSynthesis(s); problem != "" {
		return nil, fmt.Errorf("audlet: %w: at a redundancy of %.3g, %s; raise the redundancy or lower the factor",
			ErrNotFrame, d.Redundancy(), problem)
	}
	return d, nil
}

func (s Sampling) validate() error {
	given := 0
	for _, x := range []float64{s.Redundancy, s.PerBandwidth, s.Factor} {
		if x == 0 {
			continue
		}
		if given++; !positive(x) {
			return fmt.Errorf("audlet: a redundancy, a factor or a rate per bandwidth must be positive, not %g", x)
		}
	}
	if given > 1 {
		return errors.New("audlet: give only one of a redundancy, a factor and a rate per bandwidth")
	}
	if s.Rounding < Fractional || s.Rounding > PowerOfTwo {
		return fmt.Errorf("audlet: there is no rounding %d", s.Rounding)
	}
	return nil
}

// counts returns each band's number of coefficients, before rounding.
func (b *Bank) counts(s Sampling) []float64 {
	var innerHz, values float64
	for k := range b.bands {
		values += b.realValues(k)
		innerHz += indicator(!b.isEdge(k)) * b.bands[k].filter.bandwidthHz()
	}
	switch {
	case s.Redundancy > 0 && s.Uniform:
		s.Factor = values / s.Redundancy
	case s.Redundancy > 0:
		s.PerBandwidth = s.Redundancy * b.rateHz / (2 * innerHz)
	}
	counts := make([]float64, len(b.bands))
	for k := range counts {
		switch f := b.bands[k].filter; {
		case s.Factor > 0 && (s.Uniform || !b.isEdge(k)):
			counts[k] = float64(b.length) / s.Factor
		case s.PerBandwidth > 0 && !f.empty():
			counts[k] = (f.plateauHz + s.PerBandwidth*f.bandwidthHz()) / b.binHz()
		default:
			counts[k] = float64(len(b.bands[k].response))
		}
	}
	if s.Uniform {
		return slices.Repeat([]float64{slices.Max(counts)}, len(counts))
	}
	return counts
}

func (b *Bank) round(count int, rounding Rounding) int {
	switch rounding {
	case Whole:
		factor := b.length / count
		for b.length%factor != 0 {
			factor--
		}
		return b.length / factor
	case Fast:
		return b.fastCount(count)
	case PowerOfTwo:
		return fft.CeilPowerOfTwo(count)
	case Fractional:
	}
	return count
}

// chooseSynthesis finds the cheapest exact synthesis, or says why there is none.
func (b *Bank) chooseSynthesis(s Sampling) (problem string) {
	var aliasing []int
	for k := range b.bands {
		if b.bands[k].aliases() {
			aliasing = append(aliasing, b.bands[k].count)
		}
	}
	switch aliasing = slices.Compact(aliasing); {
	case len(aliasing) == 0:
		b.synthesis = PainlessDual
	case b.Redundancy() < 1:
		return "there are fewer coefficients than samples"
	case len(aliasing) == 1 && blocksFit(b.length, aliasing[0]):
		b.synthesis, b.blocks = UniformDual, newBlocks(b, aliasing[0])
		if bin, ok := b.blocks.factor(); !ok {
			bin, _ = b.fold(bin)
			return fmt.Sprintf("aliasing hides part of the signal at %.0f Hz", float64(bin)*b.binHz())
		}
	default:
		b.synthesis = ConjugateGradients
		if !s.Unchecked && b.AliasBounds().Lower <= 0 && !b.restoresNoise() {
			return "aliasing hides part of the signal, or so nearly that no iteration restores it"
		}
	}
	return ""
}
