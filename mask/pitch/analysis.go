package pitch

import (
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/dsp/vec"
	"github.com/basilar-audio/basilar/mask"
)

// silentPower is -200 dBFS.
const silentPower = 1e-20

// A partial is new if its power grows this much in one hop, or this much across an onset.
const (
	newRatio   = 16
	onsetRatio = 4
)

// A partial is a peak among the bands, with the bands around it.
type partial struct {
	peak    int
	bands   span
	power   float64
	hz      float64
	advance float64 // of its phase since the last block, in radians
	attack  attack
}

// span is a range of bands or bins, without its end.
type span struct{ first, end int }

type attack int

const (
	noAttack attack = iota
	softAttack
	onsetAttack
)

// reach is the frequencies that a band can hear.
type reach struct{ lowHz, highHz float64 }

// analysis finds the partials of each block. It sums over channels, so that all get the same
// moves and the stereo image holds.
type analysis struct {
	reaches    []reach
	probe      *audlet.Probe
	hopSeconds float64
	moments    *vec.Banded // the probe's weights times their frequencies

	now, last     [][]complex128 // each channel's coefficients at the centre
	power         []float64
	lastPower     []float64
	preOnsetPower []float64 // in the last block with no onset
	partials      []partial
}

func newAnalysis(stream mask.Stream, bank *audlet.Bank) *analysis {
	bands, bins := bank.Bands(), stream.Length/2+1
	a := &analysis{
		probe: bank.NewProbe(), hopSeconds: stream.HopSeconds(),
		moments: vec.NewBanded(bins), partials: make([]partial, 0, bands),
		power: make([]float64, bands), lastPower: make([]float64, bands), preOnsetPower: make([]float64, bands),
	}
	binHz := float64(stream.RateHz) / float64(stream.Length)
	var weights []float64
	for k := range bands {
		filter := bank.Filter(k)
		first := int(math.Ceil(filter.LowHz / binHz))
		weights = weights[:0]
		for bin := first; bin <= int(filter.HighHz/binHz); bin++ {
			hz := float64(bin) * binHz
			weights = append(weights, hz*real(filter.Response(hz))/float64(stream.Length))
		}
		a.moments.AddRow(first, weights)
		a.reaches = append(a.reaches, reach{filter.LowHz, filter.CentreHz + widthHz(filter.CentreHz)/2})
	}
	for range stream.Channels {
		a.now, a.last = append(a.now, make([]complex128, bands)), append(a.last, make([]complex128, bands))
	}
	return a
}

func (a *analysis) reset() {
	clear(a.power)
	clear(a.preOnsetPower)
	for _, coefficients := range a.now {
		clear(coefficients)
	}
}

// find returns the partials of a block, in rising order. Together they span every band.
func (a *analysis) find(block *mask.Block) []partial {
	a.measure(block.Spectra)
	a.split()
	for i := range a.partials {
		p := &a.partials[i]
		a.follow(p, block.Spectra)
		if block.Onset.Present && p.power > onsetRatio*a.preOnsetPower[p.peak] {
			p.attack = onsetAttack
		} else if p.power > newRatio*a.lastPower[p.peak] {
			p.attack = softAttack
		}
	}
	if !block.Onset.Present {
		copy(a.preOnsetPower, a.power)
	}
	return a.partials
}

func (a *analysis) measure(spectra [][]complex128) {
	a.now, a.last = a.last, a.now
	a.power, a.lastPower = a.lastPower, a.power
	clear(a.power)
	for c, spectrum := range spectra {
		a.probe.Read(a.now[c], spectrum)
		for k, z := range a.now[c] {
			a.power[k] += real(z)*real(z) + imag(z)*imag(z)
		}
	}
	f64.AddScalar(a.power, a.power, 1e-200)
}

// split makes a partial of every peak, however faint: a floor would leave quiet partials to
// move with loud neighbours. A valley goes to its louder side.
func (a *analysis) split() {
	a.partials = a.partials[:0]
	power := a.power
	for first := 0; first < len(power); {
		peak := first
		for peak+1 < len(power) && power[peak+1] >= power[peak] {
			peak++
		}
		valley := peak
		for valley+1 < len(power) && power[valley+1] <= power[valley] {
			valley++
		}
		end := valley + 1
		if end < len(power) && power[end] > power[valley-1] {
			end = valley
		}
		a.partials = append(a.partials, partial{peak: peak, bands: span{first, end}, power: power[peak]})
		first = end
	}
}

// follow finds a partial's frequency by reassignment. That is too rough to keep in tune, so it
// only picks the number of whole cycles to add to the measured change of phase.
func (a *analysis) follow(p *partial, spectra [][]complex128) {
	var change complex128
	var powerTimesHz float64
	for c, now := range a.now {
		var moment [1]complex128
		a.moments.ProjectFrom(p.peak, moment[:], spectra[c])
		powerTimesHz += real(moment[0] * cmplx.Conj(now[p.peak]))
		change += now[p.peak] * cmplx.Conj(a.last[c][p.peak])
	}
	p.hz = powerTimesHz / p.power
	if reach := a.reaches[p.peak]; !(p.hz > reach.lowHz) {
		p.hz = reach.lowHz
	} else if p.hz > reach.highHz {
		p.hz = reach.highHz
	}
	expected := 2 * math.Pi * p.hz * a.hopSeconds
	p.advance = expected + wrap(phase(change)-expected)
}

// advanceOver returns a partial's advance as a wider filter sees it: the sum of its bands within
// reach of the peak. That follows a moving pitch more closely.
func (a *analysis) advanceOver(p *partial, reach int) float64 {
	var change complex128
	for c, now := range a.now {
		var sum, lastSum complex128
		for k := max(p.peak-reach, p.bands.first); k < min(p.peak+reach+1, p.bands.end); k++ {
			sum, lastSum = sum+now[k], lastSum+a.last[c][k]
		}
		change += sum * cmplx.Conj(lastSum)
	}
	return p.advance + wrap(phase(change)-p.advance)
}
