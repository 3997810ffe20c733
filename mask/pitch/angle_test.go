package pitch

import (
	"math"
	"math/cmplx"
	"testing"
)

func TestTheQuickAnglesAreTheLibrarys(t *testing.T) {
	for radians := -20.0; radians < 20; radians += 0.0037 {
		z := cmplx.Rect(1, radians)
		if cmplx.Abs(phasor(wrap(radians))-z) > 1e-9 || math.Abs(wrap(phase(1e-9*z)-radians)) > 1e-7 {
			t.Fatalf("at %g the phasor is %v, and the phase %g", radians, phasor(wrap(radians)), phase(z))
		}
	}
}
