package audlet

import (
	"math"
	"math/cmplx"
)

// A Cell is one place in a bank's grid: coefficient Index of a Band.
type Cell struct{ Band, Index int }

// A Reassignment finds where the energy of each coefficient really lies, which draws tones,
// clicks and chirps as thin lines. That sharp picture cannot be inverted, but every cell of it
// knows its coefficients, which can: choose a region in the one and edit the other.
//
// Its fields have the shape of the coefficients, and each analysis overwrites them. It serves
// one goroutine at a time.
type Reassignment struct {
	Coefficients Coefficients
	// Seconds and Hz are each coefficient's true place. Time runs from 0 to the signal's end.
	Seconds, Hz [][]float64
	// Target is the cell nearest to that place: the nearest band, then the nearest time in it.
	Target [][]Cell
	// Energy is the reassigned spectrogram: Σ Factor·|c|² of the coefficients that reach a cell.
	Energy [][]float64

	bank      *Bank
	transform *Transform
	// The responses (f − centre)·H(f), and that of t·h(t) unless delay stands in for it.
	byFrequency, byTime [][]complex128
	delay               func(band int, offsetHz complex128) (seconds float64)
	offsets, delays     []complex128
	bordersHz           []float64 // between each band and the next
	noiseEnergy         []float64 // in one cell of each band, from a white noise of unit power
}

// NewReassignment prepares to reassign with b, whatever its filters and downsampling.
func (b *Bank) NewReassignment() *Reassignment {
	r := b.newReassignment(nil)
	r.byTime = b.deriveResponses(func(f Filter, hz float64, _ complex128) complex128 {
		// Weighting by time is i/2π times the derivative in frequency.
		stepHz := 1e-5 * f.bandwidthHz()
		below, above := max(hz-stepHz, f.LowHz), min(hz+stepHz, f.HighHz)
		if above <= below {
			return 0
		}
		return (f.Response(above) - f.Response(below)) * complex(0, 1/(2*math.Pi*(above-below)))
	})
	return r
}

func (b *Bank) newReassignment(delay func(int, complex128) float64) *Reassignment {
	r := &Reassignment{
		Coefficients: b.NewCoefficients(),
		Seconds:      perCoefficient[float64](b), Hz: perCoefficient[float64](b),
		Target: perCoefficient[Cell](b), Energy: perCoefficient[float64](b),
		bank: b, transform: b.NewTransform(), delay: delay,
		byFrequency: b.deriveResponses(func(f Filter, hz float64, h complex128) complex128 {
			return complex(hz-f.CentreHz, 0) * h
		}),
	}
	r.offsets, r.delays = make([]complex128, len(r.transform.subband)), make([]complex128, len(r.transform.subband))
	for k := range b.bands {
		r.noiseEnergy = append(r.noiseEnergy, b.Factor(k)*b.NoisePower(k))
		switch {
		case k == len(b.bands)-1 || b.bands[k+1].filter.empty():
			r.bordersHz = append(r.bordersHz, math.Inf(1))
		case b.bands[k].filter.empty():
			r.bordersHz = append(r.bordersHz, math.Inf(-1))
		default:
			r.bordersHz = append(r.bordersHz, (b.CentreHz(k)+b.CentreHz(k+1))/2)
		}
	}
	return r
}

func (b *Bank) deriveResponses(derive func(f Filter, hz float64, h complex128) complex128) [][]complex128 {
	responses := make([][]complex128, len(b.bands))
	for k := range b.bands {
		bd := &b.bands[k]
		responses[k] = make([]complex128, len(bd.response))
		for i, h := range bd.response {
			responses[k][i] = derive(bd.filter, float64(bd.firstBin+i)*b.binHz(), h)
		}
	}
	return responses
}

// Transform returns the transform that synthesises the edited coefficients.
func (r *Reassignment) Transform() *Transform { return r.transform }

// Analyse fills the fields from a signal of the bank's length.
func (r *Reassignment) Analyse(signal []float64) { r.AnalyseSpectrum(r.transform.toSpectrum(signal)) }

// AnalyseSpectrum fills the fields from a spectrum, on the terms of [Transform.AnalyseSpectrum].
func (r *Reassignment) AnalyseSpectrum(spectrum []complex128) {
	r.transform.AnalyseSpectrum(r.Coefficients, spectrum)
	for _, row := range r.Energy {
		clear(row)
	}
	for k, row := range r.Coefficients {
		r.transform.analyseBand(r.offsets[:len(row)], k, r.byFrequency[k])
		if r.delay == nil {
			r.transform.analyseBand(r.delays[:len(row)], k, r.byTime[k])
		}
		r.reassignBand(k)
	}
}

// reassignBand moves each coefficient y to the time t − Re(y_T/y) and the frequency
// centre + Re(y_F/y). One too faint to divide by stays where it is.
func (r *Reassignment) reassignBand(k int) {
	const faintest = 1e-200
	row, factor, centreHz := r.Coefficients[k], r.bank.Factor(k), r.bank.CentreHz(k)
	duration := float64(r.bank.length) / r.bank.rateHz
	turnsPerSecond, turnsPerIndex := 1/duration, 1/float64(len(row))
	for n, y := range row {
		turns, hz, power := float64(n)*turnsPerIndex, centreHz, squaredModulus(y)
		if power > faintest && !math.IsInf(power, 1) {
			inverse := 1 / power
			reciprocal := complex(real(y)*inverse, -imag(y)*inverse)
			offsetHz := r.offsets[n] * reciprocal
			hz = math.Abs(hz + real(offsetHz)) // past either end lies the mirror image
			hz = max(min(hz, r.bank.rateHz-hz), 0)
			if r.delay == nil {
				turns -= real(r.delays[n]*reciprocal) * turnsPerSecond
			} else {
				turns -= r.delay(k, offsetHz) * turnsPerSecond
			}
			turns -= math.Floor(turns)
		}
		target := Cell{Band: r.nearestBand(k, hz)}
		energy := r.Energy[target.Band]
		if index := int(turns*float64(len(energy)) + 0.5); index > 0 && index < len(energy) {
			target.Index = index
		}
		energy[target.Index] += factor * power
		r.Seconds[k][n], r.Hz[k][n], r.Target[k][n] = turns*duration, hz, target
	}
}

// nearestBand walks from band k, as the answer is seldom far.
func (r *Reassignment) nearestBand(k int, hz float64) int {
	for hz > r.bordersHz[k] {
		k++
	}
	for k > 0 && hz < r.bordersHz[k-1] {
		k--
	}
	return k
}

// Place returns the time and frequency that a cell stands for.
func (b *Bank) Place(cell Cell) (seconds, hz float64) {
	return float64(cell.Index) * b.Factor(cell.Band) / b.rateHz, b.CentreHz(cell.Band)
}

// NoisePower returns the mean |c|² of a band for a white noise of unit power. It is zero for an
// edge band that is not needed.
func (b *Bank) NoisePower(band int) float64 {
	sum := 0.0
	for _, h := range b.bands[band].response {
		sum += squaredModulus(h)
	}
	return sum / float64(b.length)
}

// Coherent returns the complex-weighted picture of Gardner and Magnasco. Each coefficient is
// turned by the phase that builds up on its way, π·(f + f̃)·(t̃ − t), and added to its target.
func (r *Reassignment) Coherent() Coefficients {
	picture := r.bank.NewCoefficients()
	duration := float64(r.bank.length) / r.bank.rateHz
	for k, row := range r.Coefficients {
		for n, y := range row {
			seconds, hz := r.bank.Place(Cell{k, n})
			moved := math.Remainder(r.Seconds[k][n]-seconds, duration)
			target := r.Target[k][n]
			picture[target.Band][target.Index] += y * cmplx.Rect(1, math.Pi*(hz+r.Hz[k][n])*moved)
		}
	}
	return picture
}
