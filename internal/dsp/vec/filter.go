package vec

// Stride is how many outputs Correlate computes.
const Stride = 32

// Correlate sets dst[i] = Σ taps[k]·x[i+k]. There must be at least one tap.
func Correlate(dst *[Stride]float64, x, taps []float64) {
	x, _ = x[:len(taps)+Stride-1], taps[0]
	if accelerated {
		correlateAVX(dst, x, taps)
		return
	}
	correlateGo(dst, x, taps)
}

func correlateGo(dst *[Stride]float64, x, taps []float64) {
	for i := range dst {
		sum := 0.0
		for k, v := range x[i:][:len(taps)] {
			sum += taps[k] * v
		}
		dst[i] = sum
	}
}

// Lattice passes two signals through one stage of a lattice filter, in place:
// a[i], b[i] = a[i] + k·b[i], b[i] + k·a[i]. It returns the energy of both afterwards.
func Lattice(a, b []float64, k float64) (energy float64) {
	b = b[:len(a)]
	done := 0
	if accelerated {
		done = len(a) &^ (2*lanes - 1)
		energy = latticeAVX(a[:done], b, k)
	}
	return energy + latticeGo(a[done:], b[done:], k)
}

func latticeGo(a, b []float64, k float64) (energy float64) {
	for i := range a {
		a[i], b[i] = a[i]+k*b[i], b[i]+k*a[i]
		energy += a[i]*a[i] + b[i]*b[i]
	}
	return energy
}
