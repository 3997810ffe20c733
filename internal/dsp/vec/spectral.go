package vec

// AddRotated adds phasor·weights[i]·x[i] to dst[i], for all of dst.
func AddRotated(dst, x []complex128, weights []float64, phasor complex128) {
	x, weights = x[:len(dst)], weights[:len(dst)]
	done := 0
	if accelerated {
		done = len(dst) &^ 1
		addRotatedAVX(dst[:done], x, weights, phasor)
	}
	addRotatedGo(dst[done:], x[done:], weights[done:], phasor)
}

func addRotatedGo(dst, x []complex128, weights []float64, phasor complex128) {
	for i := range dst {
		dst[i] += phasor * complex(weights[i]*real(x[i]), weights[i]*imag(x[i]))
	}
}
