package audlet

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
)

// Reimann is a bank of Reimann wavelets, a causal model of the cochlea's filters. The filter
// at f₀ has the response exp(iφ(y))·exp(−κ·yᶜ/c)·y^(κν−½), where y = f/f₀ and
// φ = φₘ + α·(ln(y/yₘ) + 1 − y/yₘ) with yₘ = α/β. Start from [StandardReimann].
type Reimann struct {
	Alpha, Beta, PeakPhase float64 // α, β and φₘ, in radians
	Kappa, Nu, C           float64
	// PerOctave filters lie in each octave up from MinHz, as far as MaxHz and short of Nyquist.
	PerOctave, MinHz, MaxHz float64
	// Floor is the part of its peak at which a response is cut.
	Floor float64
}

// StandardReimann returns Matsinos's fitted parameters and his grid: 200 steps of about half a
// semitone, from 60 Hz to 20 kHz.
func StandardReimann() Reimann {
	return Reimann{
		Alpha: 1.041 * math.Pi, Beta: 8.851 * math.Pi, PeakPhase: -1.831 * math.Pi, Kappa: 6.209, Nu: 1, C: 1,
		PerOctave: 200 / math.Log2(20_000.0/60), MinHz: 60, MaxHz: 20_000, Floor: 1e-6,
	}
}

// Shape returns the response at y = f/f₀, with a peak of one. It is zero for negative y: the
// wavelet is analytic, and is the impulse response conjugated and reversed in time.
func (w Reimann) Shape(y float64) complex128 {
	if y <= 0 {
		return 0
	}
	peakY := w.Alpha / w.Beta
	phase := w.PeakPhase + w.Alpha*(math.Log(y/peakY)+1-y/peakY)
	// The logarithm has no limit at 0, so it gives way to its tangent through the origin.
	if y < peakY*math.Exp(-w.PeakPhase/w.Alpha) {
		phase = w.Beta * math.Expm1(w.PeakPhase/w.Alpha) * y
	}
	return cmplx.Rect(w.envelope(y), phase)
}

// mode returns the y at which the envelope peaks (eq. 9).
func (w Reimann) mode() float64 { return math.Pow(w.Nu-0.5/w.Kappa, 1/w.C) }

func (w Reimann) envelope(y float64) float64 {
	// With u = (y/mode)ᶜ the envelope over its peak is (u·exp(1 − u))^((κν − ½)/c).
	logU := w.C * math.Log(y/w.mode())
	return math.Exp((w.Kappa*w.Nu - 0.5) / w.C * (logU + 1 - math.Exp(logU)))
}

// Filters returns the wavelets between two edge filters, which give the bank an exact dual.
// Each fades out over the top tenth of the spectrum.
func (w Reimann) Filters(rateHz float64) ([]Filter, error) {
	if err := w.validate(); err != nil {
		return nil, err
	}
	// The support and ∫|h|², for f₀ = 1, in steps of a thousandth of a neper.
	const step = 1e-3
	lowY, highY, bandwidth := w.mode(), w.mode(), step*w.mode()
	for ; w.envelope(lowY) > w.Floor && lowY > step; lowY *= math.Exp(-step) {
		bandwidth += step * lowY * math.Pow(w.envelope(lowY), 2)
	}
	for ; w.envelope(highY) > w.Floor && highY < 1/step; highY *= math.Exp(step) {
		bandwidth += step * highY * math.Pow(w.envelope(highY), 2)
	}
	scale := ConstantQ(w.PerOctave)
	scale.BandwidthHz = func(hz float64) float64 { return bandwidth * hz }
	centres, err := Design{Scale: scale, MinHz: w.MinHz, MaxHz: w.MaxHz}.complete().centres(rateHz)
	if err != nil {
		return nil, err
	}
	inner := make([]Filter, len(centres))
	for k, hz := range centres {
		inner[k] = Filter{
			CentreHz: hz, BandwidthHz: bandwidth * hz, LowHz: lowY * hz, HighHz: min(highY*hz, rateHz/2),
			Response: func(f float64) complex128 { return w.Shape(f/hz) * complex(fadeToNyquist(f/rateHz), 0) },
		}
	}
	// The wavelets are an octave wide, so their sum settles an octave in, however dense they are.
	return withEdges(rateHz, inner, scale, 1, max(w.PerOctave/endSteps, 1)), nil
}

// fadeToNyquist falls from one to zero over the top tenth of the spectrum. Without it a wide
// filter would read the mirror image too, and its coefficients would not be analytic.
func fadeToNyquist(cyclesPerSample float64) float64 {
	return fall((cyclesPerSample - 0.45) / 0.05)
}

func (w Reimann) validate() error {
	for _, x := range []float64{w.Alpha, w.Beta, w.Kappa, w.Nu, w.C, w.Kappa*w.Nu - 0.5, w.PerOctave, w.Floor, 1 - w.Floor} {
		if !positive(x) || !positive(math.Exp(w.PeakPhase)) {
			return fmt.Errorf("audlet: Reimann wavelets need positive α, β, κ, ν, c and filters per octave, "+
				"κν above ½ and a floor between 0 and 1, not %+v; start from StandardReimann", w)
		}
	}
	return nil
}

// NewReassignment is [Bank.NewReassignment] for a bank of these wavelets, with times from the
// structure equations. They tie the derivative in scale to that in time, which saves one
// analysis in three, and have a single solution only if ν = c = 1. They are exact where
// the phase is logarithmic: with the standard parameters, above 0.68 of a filter's centre.
func (w Reimann) NewReassignment(bank *Bank) (*Reassignment, error) {
	if w.Nu != 1 || w.C != 1 {
		return nil, errors.New("audlet: the structure equations need ν = c = 1; use Bank.NewReassignment")
	}
	return bank.newReassignment(func(k int, offsetHz complex128) float64 {
		if bank.isEdge(k) {
			return 0
		}
		// Eq. 25, in which y is (∂φ/∂τ − i·∂ln r/∂τ)/ω₀, and then τ − τ̃ = −(s·∂φ/∂s)/ω₀.
		hz := bank.CentreHz(k)
		y := complex(1+real(offsetHz)/hz, imag(offsetHz)/hz)
		return (w.Beta*real(y) + w.Kappa*imag(y) - w.Alpha) / (2 * math.Pi * hz)
	}), nil
}
