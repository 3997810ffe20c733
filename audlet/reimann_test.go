package audlet_test

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/basilar-audio/basilar/audlet"
)

const motherOmega = 2 * math.Pi * 880

// chordTransform returns the wavelet transform of three tones at scale s and time τ.
func chordTransform(w audlet.Reimann, s, tau float64) (sum complex128) {
	for i, hz := range []float64{400, 517, 733} {
		omega := 2 * math.Pi * hz
		sum += cmplx.Rect(math.Sqrt(s), omega*tau+float64(i)) * w.Shape(s*omega/motherOmega)
	}
	return sum
}

// The derivatives are finite differences, so nothing here assumes what it checks. The equations
// need the logarithmic phase, so every tone lies above y = 0.68, where its tangent ends.
func TestStructureEquationsHold(t *testing.T) {
	w := audlet.StandardReimann()
	for _, s := range []float64{1.6, 2, 2.5} {
		for _, tau := range []float64{0, 0.003, 0.0111} {
			const ds, dtau = 1e-6, 1e-9
			inScale := cmplx.Log(chordTransform(w, s+ds, tau)/chordTransform(w, s-ds, tau)) / (2 * ds)
			inTime := cmplx.Log(chordTransform(w, s, tau+dtau)/chordTransform(w, s, tau-dtau)) / (2 * dtau)
			eq24 := motherOmega/s - (w.Beta*real(inTime)+motherOmega*real(inScale))/w.Kappa
			eq25 := w.Alpha - s/motherOmega*(w.Beta*imag(inTime)-w.Kappa*real(inTime))
			if math.Abs(eq24/imag(inTime)-1) > 1e-6 || math.Abs(eq25/(s*imag(inScale))-1) > 1e-6 {
				t.Errorf("s = %g, τ = %g: ∂φ/∂τ is %g and eq. 24 gives %g; s·∂φ/∂s is %g and eq. 25 gives %g",
					s, tau, imag(inTime), eq24, s*imag(inScale), eq25)
			}
		}
	}
}

func TestStructureEquationsGiveTheReassignedTime(t *testing.T) {
	const rateHz, ds = 8000, 1e-6
	w := audlet.StandardReimann()
	w.PerOctave = 3
	bank := newBank(t, w, rateHz, rateHz)
	r, err := w.NewReassignment(bank)
	if err != nil {
		t.Fatal(err)
	}
	chord := make([]float64, rateHz)
	for i, hz := range []float64{400, 517, 733} {
		for n := range chord {
			chord[n] += math.Cos(2*math.Pi*hz*float64(n)/rateHz + float64(i))
		}
	}
	r.Analyse(chord)
	for k := 8; k < 11; k++ {
		for n := 200; n < 220; n++ {
			tau, hz := bank.Place(audlet.Cell{Band: k, Index: n})
			s := 880 / hz
			want := tau + s*s/motherOmega*cmplx.Phase(chordTransform(w, s+ds, tau)/chordTransform(w, s-ds, tau))/(2*ds)
			if math.Abs(r.Seconds[k][n]-want) > 1e-7 {
				t.Fatalf("band %d at %.4f s: reassigned to %.7f s, want %.7f", k, tau, r.Seconds[k][n], want)
			}
		}
	}
	w.C = 2
	if _, err := w.NewReassignment(bank); err == nil {
		t.Error("c = 2 was accepted")
	}
}

func TestReimannShapePeaksAtItsModeAndHasNoKink(t *testing.T) {
	for _, c := range []float64{1, 2} {
		w := audlet.StandardReimann()
		w.C, w.Nu, w.PerOctave = c, 1.2, 4
		mode := math.Pow(w.Nu-0.5/w.Kappa, 1/c)
		want := math.Exp(-w.Kappa*(1-math.Pow(mode, c))/c) * math.Pow(1/mode, w.Kappa*w.Nu-0.5)
		if peak, atOne := cmplx.Abs(w.Shape(mode)), cmplx.Abs(w.Shape(1)); math.Abs(peak-1) > 1e-12 || math.Abs(atOne-want) > 1e-12 {
			t.Errorf("c = %g: %g at the mode, and %g at 1; want 1 and %g", c, peak, atOne, want)
		}
		const dy = 1e-5
		joint := w.Alpha / w.Beta * math.Exp(-w.PeakPhase/w.Alpha)
		if kink := cmplx.Phase(w.Shape(joint+dy)*w.Shape(joint-dy)/w.Shape(joint)/w.Shape(joint)) / dy; math.Abs(kink) > 1e-3 {
			t.Errorf("c = %g: the phase's slope jumps by %g", c, kink)
		}
		if db := roundTripDB(newBank(t, w, 8000, 1009)); db > exactDB {
			t.Errorf("c = %g: off by %.0f dB", c, db)
		}
	}
}
