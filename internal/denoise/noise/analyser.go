package noise

import (
	"math"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/blockproc"
)

const (
	maxStepSeconds = 0.007 // a recurrent network has no time constant to rescale
	levelSeconds   = 1.5
	forgetSteps    = 300 // about two seconds of digital silence

	floorBelowLevel = 1e-9  // quieter bands count as this much of the running level
	silentPower     = 1e-20 // -200 dBFS

	// A voice can be this loud too. But it never reaches corruptPower, the tracker does not take
	// it for noise, and its words are closer than overloadSteps.
	overloadPower = 0.06 // a lasting -10 dBFS RMS
	overloadSteps = 75
	corruptPower  = 4
)

// Powers holds a value for each band.
type Powers [Bands]float64

// Input is what a step found in its block.
type Input int

// Digital silence tells nothing of the noise, so a short one, as from a gate, is passed over.
// After a long one the analyser starts afresh. So it does when an overload ends, which the
// running means would remember for many seconds.
const (
	Sound Input = iota
	Silence
	Restart
)

// An Analyser follows one stream. All channels count as one: their powers add.
type Analyser struct {
	tracker
	// HopsPerStep says on every how many blocks Step is due, and StepSeconds how often that is.
	HopsPerStep int
	StepSeconds float64

	geometry blockproc.Geometry
	bank     *audlet.Bank
	meter    *audlet.PowerMeter
	reading  []float64

	power       Powers
	level       float64 // the running mean of the total power
	levelRate   float64
	silentSteps int
	leadSteps   int
	soundSteps  int // since the last silence, up to leadSteps + 1
	quietSteps  int // since the sound was within 20 dB of the level
}

// NewAnalyser returns an analyser for a geometry and the bank that NewBank made for it.
func NewAnalyser(g blockproc.Geometry, bank *audlet.Bank) *Analyser {
	hopSeconds := float64(g.Hop) / float64(g.RateHz)
	a := &Analyser{
		HopsPerStep: max(int(maxStepSeconds/hopSeconds), 1),
		geometry:    g,
		bank:        bank,
		meter:       bank.NewPowerMeter(powerSpanSeconds),
		reading:     make([]float64, max(bank.Bands(), Bands)),
	}
	a.StepSeconds = float64(a.HopsPerStep) * hopSeconds
	a.leadSteps = leadSteps(g, a.HopsPerStep*g.Hop)
	a.tracker, a.levelRate = newTracker(a.StepSeconds), rate(a.StepSeconds, levelSeconds)
	return a
}

// leadSteps returns how many steps new sound takes to come from the edge of the block to within a
// hop of the synthesis window.
func leadSteps(g blockproc.Geometry, stepSamples int) int {
	const slackSteps = 0.1 // a few samples of look-ahead are not worth a whole step's wait
	beyondWindow := min(g.Lookahead, g.Length/2-g.Hop)
	return max(int(math.Ceil(float64(beyondWindow-g.Hop)/float64(stepSamples)-slackSteps)), 0)
}

// AddPower adds the band powers around the centre of one spectrum to sum.
func (a *Analyser) AddPower(sum *Powers, spectrum []complex128) {
	a.meter.Read(a.reading, spectrum)
	f64.Add(sum[:], sum[:], a.reading)
}

// Step takes in a block. It learns only from Sound. onset says that one lies at the synthesis window.
func (a *Analyser) Step(spectra [][]complex128, onset bool) Input {
	a.power = Powers{}
	for _, spectrum := range spectra {
		a.AddPower(&a.power, spectrum)
	}
	total := f64.Sum(a.power[:])
	a.silentSteps = min(a.silentSteps+1, forgetSteps)
	if a.arrived(total >= silentPower, onset) {
		a.silentSteps = 0
	}
	if a.quietSteps++; total >= a.level/100 {
		a.quietSteps = 0
	}
	switch {
	case a.silentSteps == forgetSteps || a.overloadEnded(len(spectra)):
		a.reset()
		a.level = 0
		return Restart
	case a.silentSteps > 0:
		return Silence
	}
	a.level += a.warming(a.levelRate) * (total - a.level)
	f64.AddScalar(a.power[:], a.power[:], floorBelowLevel*a.level)
	a.update(&a.power)
	return Sound
}

// arrived reports whether the block's sound has come near its centre. A long look-ahead first
// hears a faint edge of it, and a noise estimate that started from that would be too low for seconds.
func (a *Analyser) arrived(sounding, onset bool) bool {
	switch {
	case !sounding:
		a.soundSteps = 0
	case onset: // earlier blocks hid it
		a.soundSteps = a.leadSteps + 1
	case a.soundSteps <= a.leadSteps:
		a.soundSteps++
	}
	return a.soundSteps > a.leadSteps
}

func (a *Analyser) overloadEnded(channels int) bool {
	level := a.level / float64(channels)
	if level <= overloadPower || a.quietSteps == 0 {
		return false
	}
	return level > corruptPower || f64.Sum(a.noise[:]) > a.level/10 || a.quietSteps > overloadSteps
}

// Reset forgets all past sound.
func (a *Analyser) Reset() {
	a.reset()
	a.level, a.silentSteps, a.soundSteps, a.quietSteps = 0, 0, 0, 0
}

// Power returns the band powers of the last step.
func (a *Analyser) Power() *Powers { return &a.power }
