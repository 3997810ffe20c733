package pitch

import "math"

// Each block needs these for hundreds of partials, and the standard library's are several times slower.

// wrap returns the same angle between -π and π.
func wrap(radians float64) float64 {
	return radians - 2*math.Pi*math.RoundToEven(radians*(1/(2*math.Pi)))
}

// phasor returns e^(j·radians), to 1e-9, for an angle between -π and π. It is exact at 0.
func phasor(radians float64) complex128 {
	x := radians / 4
	s := x * x
	sin := x * (1 + s*(-1.0/6+s*(1.0/120+s*(-1.0/5040+s*(1.0/362880+s*(-1.0/39916800))))))
	cos := 1 + s*(-1.0/2+s*(1.0/24+s*(-1.0/720+s*(1.0/40320+s*(-1.0/3628800)))))
	sin, cos = 2*sin*cos, 1-2*sin*sin
	return complex(1-2*sin*sin, 2*sin*cos)
}

// phase returns the angle of z, to 1e-7, and 0 for 0. The polynomial is Abramowitz and Stegun's 4.4.49.
func phase(z complex128) float64 {
	x, y := math.Abs(real(z)), math.Abs(imag(z))
	t := (y - x) / (y + x + 1e-300) // the tangent, from the diagonal of the quadrant
	s := t * t
	ss := s * s
	low := (1 - 0.3333314528*s) + ss*(0.1999355085-0.1420889944*s)
	high := (0.1065626393 - 0.0752896400*s) + ss*(0.0429096138-0.0161657367*s+ss*0.0028662257)
	if x+y == 0 {
		return 0
	}
	fromAxis := math.Pi/4 - t*(low+ss*ss*high) // the imaginary one
	return math.Copysign(math.Pi/2-math.Copysign(fromAxis, real(z)), imag(z))
}
