package audlet

import (
	"errors"
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
)

// A Bank is a set of filters sampled for signals of one rate and length. It never changes
// once built, so goroutines may share it.
type Bank struct {
	rateHz float64
	length int
	bands  []band
	// coverage is Σ|H|² over the bands and their mirror images, at each bin up to Nyquist.
	// A painless bank's dual is conj(H)/coverage.
	coverage  []float64
	synthesis Synthesis
	blocks    *blocks // the factored frame operator, for a UniformDual
}

type band struct {
	filter   Filter
	firstBin int // may be negative
	response []complex128
	count    int // of coefficients; fewer than the response has bins means aliasing
}

func (bd *band) aliases() bool { return bd.count < len(bd.response) }

// A Designer lays out filters for a sample rate. [Design], [ERBlet] and [Reimann] are designers.
type Designer interface {
	Filters(rateHz float64) ([]Filter, error)
}

// New builds the painless bank of a design for signals of length samples.
// [Bank.Downsample] then trades its redundancy for aliasing.
func New(design Designer, rateHz float64, length int) (*Bank, error) {
	filters, err := design.Filters(rateHz)
	if err != nil {
		return nil, err
	}
	return FromFilters(rateHz, length, filters)
}

// ErrNotFrame is the cause when a bank is refused because it would lose part of some signals.
var ErrNotFrame = errors.New("the bank is not a frame")

// maxBins bounds the responses of one bank at 4 GiB, so that a wild design is an error and
// not the end of the process.
const maxBins = 1 << 28

// FromFilters builds a painless bank for signals of length samples from filters in rising order.
// It refuses filters that leave a gap, as no synthesis could restore what falls in it.
func FromFilters(rateHz float64, length int, filters []Filter) (*Bank, error) {
	if !positive(rateHz) || length < 2 || len(filters) == 0 {
		return nil, errors.New("audlet: a bank needs a positive rate, two samples and one filter")
	}
	if err := checkFilters(rateHz, length, filters); err != nil {
		return nil, err
	}
	b := &Bank{rateHz: rateHz, length: length, bands: make([]band, len(filters)), coverage: make([]float64, length/2+1)}
	for k, filter := range filters {
		b.bands[k] = b.sample(filter.within(rateHz))
		b.addPower(b.coverage, 0, b.bands[k].firstBin, b.bands[k].response)
	}
	for bin, covered := range b.coverage {
		if covered >= leastCoverage && positive(covered) {
			continue
		}
		hz := float64(bin) * b.binHz()
		if math.IsNaN(covered) || math.IsInf(covered, 0) {
			return nil, fmt.Errorf("audlet: a filter's response is not finite at %.1f Hz", hz)
		}
		return nil, fmt.Errorf("audlet: %w: no filter covers %.1f Hz; "+
			"widen the filters (beta) or bring them closer (density or spacing)", ErrNotFrame, hz)
	}
	return b, nil
}

// leastCoverage is the weakest total response that a dual may lift: −120 dB.
const leastCoverage = 1e-12

func checkFilters(rateHz float64, length int, filters []Filter) error {
	bins := float64(length)
	for k, f := range filters {
		if f.Response == nil || !(f.LowHz <= f.HighHz) || !(math.Abs(f.CentreHz) <= rateHz) {
			return fmt.Errorf("audlet: filter %d needs a response, LowHz ≤ HighHz, and a centre below the sample rate", k)
		}
		bins += min((f.HighHz-f.LowHz)/rateHz, 1) * float64(length)
	}
	if bins > maxBins {
		return fmt.Errorf("audlet: %d filters on %d samples would take %.0f GiB; "+
			"use fewer or narrower filters, or cut the signal into blocks", len(filters), length, bins*16/(1<<30))
	}
	return nil
}

func (b *Bank) sample(filter Filter) band {
	binHz := b.binHz()
	first, last := int(math.Ceil(filter.LowHz/binHz)), int(math.Floor(filter.HighHz/binHz))
	response := make([]complex128, min(max(last-first+1, 0), b.length))
	for i := range response {
		response[i] = filter.Response(float64(first+i) * binHz)
	}
	return band{filter, first, response, b.fastCount(len(response))}
}

// fastCount rounds a number of coefficients up for speed, but not past no downsampling at all.
func (b *Bank) fastCount(n int) int { return min(fft.CeilFast(n), b.length) }

func (b *Bank) binHz() float64 { return b.rateHz / float64(b.length) }

// RateHz returns the sample rate that the bank was built for.
func (b *Bank) RateHz() float64 { return b.rateHz }

// Length returns the number of samples that the bank was built for.
func (b *Bank) Length() int { return b.length }

// Filter returns the description of a band.
func (b *Bank) Filter(band int) Filter {
	f := b.bands[band].filter
	f.BandwidthHz = f.bandwidthHz()
	return f
}

// Factor returns a band's downsampling factor: coefficient n stands for sample n·Factor.
func (b *Bank) Factor(band int) float64 { return float64(b.length) / float64(b.bands[band].count) }

// Bands returns the number of bands.
func (b *Bank) Bands() int { return len(b.bands) }

// CentreHz returns the frequency that a band stands for.
func (b *Bank) CentreHz(band int) float64 { return b.bands[band].filter.CentreHz }

// fold maps any bin to its place between 0 Hz and Nyquist. Where mirrored, a real signal's
// spectrum there is the conjugate.
func (b *Bank) fold(bin int) (folded int, mirrored bool) {
	if bin < 0 || bin >= b.length {
		bin = (bin%b.length + b.length) % b.length
	}
	if 2*bin > b.length {
		return b.length - bin, true
	}
	return bin, false
}

// addPower adds |response|² and its mirror image to dst, whose first element is bin origin.
func (b *Bank) addPower(dst []float64, origin, firstBin int, response []complex128) {
	for i, h := range response {
		bin, _ := b.fold(firstBin + i)
		power := squaredModulus(h)
		if bin == 0 || 2*bin == b.length {
			power *= 2 // these bins are their own mirror image
		}
		dst[bin-origin] += power
	}
}

// Share returns the part of each bin, from firstBin on, that passes through one band of a
// painless bank and its dual. At every bin the shares of all bands sum to one.
func (b *Bank) Share(band int) (firstBin int, share []float64) {
	bd := &b.bands[band]
	firstBin, lastBin := b.length/2, 0
	for i := range bd.response {
		bin, _ := b.fold(bd.firstBin + i)
		firstBin, lastBin = min(firstBin, bin), max(lastBin, bin)
	}
	share = make([]float64, max(lastBin-firstBin+1, 0))
	b.addPower(share, firstBin, bd.firstBin, bd.response)
	for i := range share {
		share[i] /= b.coverage[firstBin+i]
	}
	return firstBin, share
}

func squaredModulus(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// positive reports whether x is a finite number above zero.
func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }
