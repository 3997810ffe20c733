package noise

import (
	"math"
	"math/cmplx"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/mask"
)

const (
	stepSeconds  = 0.007 // the longest step: a recurrent network has no time constant to rescale
	aheadSeconds = 0.006
	levelSeconds = 1.5
	forgetSteps  = 300 // about two seconds of digital silence

	floorBelowLevel = 1e-9  // quieter bands count as this much of the running level
	silentPower     = 1e-20 // -200 dBFS
	overloadPower   = 0.06  // a lasting -10 dBFS RMS: no voice, but clipping or corrupt samples
)

// Powers holds a value for each band.
type Powers [Bands]float64

// An Analyser follows one stream. All channels count as one: their powers add.
type Analyser struct {
	tracker
	// HopsPerStep says on every how many blocks Step is due.
	HopsPerStep int

	meter   *audlet.PowerMeter
	advance []complex128 // moves time 0 a little into the look-ahead
	moved   []complex128
	reading []float64
	ahead   Powers // scratch; as a local it would escape to the heap

	power       Powers
	level       float64 // the running mean of the total power
	levelRate   float64
	silentSteps int
	meanLog     [Bands]float32
}

// NewAnalyser returns an analyser for a stream and the bank that NewBank made for it.
func NewAnalyser(stream mask.Stream, bank *audlet.Bank) *Analyser {
	a := &Analyser{
		HopsPerStep: max(int(stepSeconds/stream.HopSeconds()), 1),
		meter:       bank.NewPowerMeter(powerSpanSeconds),
		advance:     make([]complex128, stream.Length/2+1),
		moved:       make([]complex128, stream.Length/2+1),
		reading:     make([]float64, max(bank.Bands(), Bands)),
	}
	seconds := float64(a.HopsPerStep) * stream.HopSeconds()
	a.tracker, a.levelRate = newTracker(seconds), rate(seconds, levelSeconds)
	ahead := min(aheadSeconds*float64(stream.RateHz), float64(stream.Hop+stream.Lookahead/3))
	for bin := range a.advance {
		a.advance[bin] = cmplx.Rect(1, 2*math.Pi*float64(bin)*ahead/float64(stream.Length))
	}
	return a
}

// AddPower adds the band powers around the centre of one spectrum to sum.
func (a *Analyser) AddPower(sum *Powers, spectrum []complex128) {
	a.meter.Read(a.reading, spectrum)
	f64.Add(sum[:], sum[:], a.reading)
}

// Step takes in a block, and reports whether it could learn from it. Digital silence tells nothing
// of the noise: a short one, as from a gate, is passed over, and after a long one the analyser starts
// afresh. So it does when an overload ends, which the running means would remember for many seconds.
func (a *Analyser) Step(spectra [][]complex128) bool {
	a.power = Powers{}
	for _, spectrum := range spectra {
		a.AddPower(&a.power, spectrum)
	}
	total := f64.Sum(a.power[:])
	if a.silentSteps++; total >= silentPower {
		a.silentSteps = 0
	}
	if a.silentSteps > forgetSteps || a.level > overloadPower*float64(len(spectra)) && total < a.level/100 {
		a.Reset()
		return false
	}
	if a.silentSteps > 0 {
		return false
	}
	a.level += a.warming(a.levelRate) * (total - a.level)
	f64.AddScalar(a.power[:], a.power[:], floorBelowLevel*a.level)
	a.update(&a.power)
	return true
}

// Reset forgets all past sound.
func (a *Analyser) Reset() {
	a.reset()
	a.level, a.silentSteps, a.meanLog = 0, 0, [Bands]float32{}
}

// Power returns the band powers of the last step.
func (a *Analyser) Power() *Powers { return &a.power }
