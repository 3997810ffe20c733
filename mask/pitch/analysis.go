package pitch

import (
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/c128"
	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/mask"
)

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

// analysis finds the partials of each block. It sums over channels, so that all get the same
// moves and the stereo image holds.
type analysis struct {
	bank       *audlet.Bank
	probe      *audlet.Probe
	hopSeconds float64
	binHz      []float64

	now, last     [][]complex128 // each channel's coefficients at the centre
	weighted      []complex128   // the spectrum times its frequencies
	moments       []complex128   // and the coefficients of that
	power         []float64
	lastPower     []float64
	preOnsetPower []float64 // in the last block with no onset
	powerTimesHz  []float64
	partials      []partial
}

func newAnalysis(stream mask.Stream, bank *audlet.Bank) *analysis {
	bands, bins := bank.Bands(), stream.Length/2+1
	a := &analysis{
		bank: bank, probe: bank.NewProbe(), hopSeconds: stream.HopSeconds(),
		binHz: make([]float64, bins), weighted: make([]complex128, bins), moments: make([]complex128, bands),
		power: make([]float64, bands), lastPower: make([]float64, bands), preOnsetPower: make([]float64, bands),
		powerTimesHz: make([]float64, bands), partials: make([]partial, 0, bands),
	}
	for bin := range a.binHz {
		a.binHz[bin] = float64(bin) * float64(stream.RateHz) / float64(stream.Length)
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
		a.follow(p)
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
	clear(a.powerTimesHz)
	for c, spectrum := range spectra {
		a.probe.Read(a.now[c], spectrum)
		c128.MulReal(a.weighted, spectrum, a.binHz)
		a.probe.Read(a.moments, a.weighted)
		for k, z := range a.now[c] {
			a.power[k] += real(z)*real(z) + imag(z)*imag(z)
			a.powerTimesHz[k] += real(a.moments[k])*real(z) + imag(a.moments[k])*imag(z)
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
func (a *analysis) follow(p *partial) {
	centreHz := a.bank.CentreHz(p.peak)
	reachHz := widthHz(centreHz) / 2
	p.hz = min(max(a.powerTimesHz[p.peak]/p.power, centreHz-reachHz, 0), centreHz+reachHz)

	var change complex128
	for c, now := range a.now {
		change += now[p.peak] * cmplx.Conj(a.last[c][p.peak])
	}
	expected := 2 * math.Pi * p.hz * a.hopSeconds
	p.advance = expected + wrap(cmplx.Phase(change)-expected)
}

// wrap returns the same angle between -π and π.
func wrap(radians float64) float64 { return radians - 2*math.Pi*math.RoundToEven(radians/(2*math.Pi)) }
