package audlet

import (
	"math"
	"math/cmplx"
	"slices"
)

// A Prototype is the shape of a filter's frequency response, with frequency measured in
// bandwidths from the centre. The built-in ones peak at one and have ∫|Shape|² = 1.
type Prototype struct {
	Shape func(x float64) complex128
	// Reach is how far either side of the centre the shape is kept. It may be infinite.
	Reach float64
}

// Hann returns the raised cosine, which is 2.67 bandwidths across.
func Hann() Prototype { return cosineSum(0.5, 0.5) }

// Blackman returns a shape 3.28 bandwidths across, which rings less in time than Hann.
func Blackman() Prototype { return cosineSum(0.42, 0.5, 0.08) }

// Nuttall returns a shape 3.91 bandwidths across, which rings less again.
func Nuttall() Prototype { return cosineSum(0.355768, 0.487396, 0.144232, 0.012604) }

func cosineSum(terms ...float64) Prototype {
	meanSquare := terms[0] * terms[0]
	for _, a := range terms[1:] {
		meanSquare += a * a / 2
	}
	return Prototype{
		Reach: 0.5 / meanSquare,
		Shape: func(x float64) complex128 {
			sum := terms[0]
			for i, a := range terms[1:] {
				sum += a * math.Cos(2*math.Pi*float64(i+1)*meanSquare*x)
			}
			return complex(sum, 0)
		},
	}
}

// Gauss returns exp(−πx²/2), cut where it falls to floor. A floor of 0 leaves it whole.
func Gauss(floor float64) Prototype {
	return Prototype{
		Reach: math.Sqrt(-2 * math.Log(floor) / math.Pi),
		Shape: func(x float64) complex128 { return complex(math.Exp(-math.Pi*x*x/2), 0) },
	}
}

// Gammatone returns the fourth-order model of the ear's filters, (1 + ix/α)⁻⁴ with α = 1.019,
// cut where its modulus falls to floor. A floor of 0 leaves it whole. The impulse response is
// advanced so that its envelope peaks at time 0.
func Gammatone(floor float64) Prototype {
	const alpha = 16 / (5 * math.Pi)
	return Prototype{
		Reach: alpha * math.Sqrt(1/math.Sqrt(floor)-1),
		Shape: func(x float64) complex128 {
			u := x / alpha
			pole := complex(1/(1+u*u), -u/(1+u*u))
			return pole * pole * pole * pole * cmplx.Rect(1, 3*u)
		},
	}
}

// PrototypeNames lists what [NamedPrototype] knows.
func PrototypeNames() []string { return []string{"hann", "blackman", "nuttall", "gauss", "gammatone"} }

// NamedPrototype returns a built-in prototype. Gauss is cut at 1e-5, and gammatone at 1e-3.
func NamedPrototype(name string) (p Prototype, known bool) {
	i := slices.Index(PrototypeNames(), name)
	if i < 0 {
		return p, false
	}
	return []Prototype{Hann(), Blackman(), Nuttall(), Gauss(1e-5), Gammatone(1e-3)}[i], true
}

// Filter returns the prototype moved to a centre and stretched to a bandwidth.
func (p Prototype) Filter(centreHz, bandwidthHz float64) Filter {
	return Filter{
		CentreHz:    centreHz,
		BandwidthHz: bandwidthHz,
		LowHz:       centreHz - p.Reach*bandwidthHz,
		HighHz:      centreHz + p.Reach*bandwidthHz,
		Response:    func(hz float64) complex128 { return p.Shape((hz - centreHz) / bandwidthHz) },
	}
}
