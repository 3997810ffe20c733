package noise

import (
	"math"
	"math/cmplx"

	"github.com/basilar-audio/basilar/audlet"
)

const (
	voicingLag    = 2  // steps: about 13 ms, over which a voice holds its pitch and noise does not
	steadinessLag = 12 // about 80 ms, over which a motor holds its pitch and a singer does not

	steadinessSeconds = 0.3
)

// coherence tells how regularly each band's phase advances.
type coherence struct {
	probe *audlet.Probe
	rate  float64

	steps        int
	coefficients [][steadinessLag + 1][Bands + 1]complex128 // of each channel, in a ring
	advances     [voicingLag][Bands]complex128              // unit phasors of the advance over voicingLag
	meanAdvance  [Bands]complex128                          // the running mean of those over steadinessLag

	voicing Powers // the cosine of the change from one advance to the next
	bands   int
}

func newCoherence(bank *audlet.Bank, channels int, stepSeconds float64) *coherence {
	return &coherence{
		probe: bank.NewProbe(), bands: bank.Bands(), rate: rate(stepSeconds, steadinessSeconds),
		coefficients: make([][steadinessLag + 1][Bands + 1]complex128, channels),
	}
}

func (c *coherence) reset() {
	clear(c.coefficients)
	clear(c.advances[:])
	clear(c.meanAdvance[:])
}

func (c *coherence) update(spectra [][]complex128) {
	const ring = steadinessLag + 1
	c.steps = (c.steps + 1) % (ring * voicingLag)
	var short, long [Bands]complex128
	for channel, spectrum := range spectra {
		past := &c.coefficients[channel]
		now, recent, old := &past[c.steps%ring], &past[(c.steps+ring-voicingLag)%ring], &past[(c.steps+1)%ring]
		c.probe.Read(now[:c.bands], spectrum)
		for k := range Bands {
			short[k] += now[k] * cmplx.Conj(recent[k])
			long[k] += now[k] * cmplx.Conj(old[k])
		}
	}
	last := &c.advances[c.steps%voicingLag]
	for k := range Bands {
		advance := unit(short[k])
		c.voicing[k], last[k] = real(advance*cmplx.Conj(last[k])), advance
		c.meanAdvance[k] += complex(c.rate, 0) * (unit(long[k]) - c.meanAdvance[k])
	}
}

// steadiness is near 1 for a band that has held one frequency for a while, and about 0.2 for noise.
func (c *coherence) steadiness(band int) float64 { return modulus(c.meanAdvance[band]) }

// unit returns the phasor of z, or 0 for 0.
func unit(z complex128) complex128 {
	scale := 1 / (modulus(z) + 1e-100)
	return complex(real(z)*scale, imag(z)*scale)
}

// modulus is cmplx.Abs without its slow care for overflow.
func modulus(z complex128) float64 { return math.Sqrt(real(z)*real(z) + imag(z)*imag(z)) }
