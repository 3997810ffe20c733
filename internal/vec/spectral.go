package vec

// AddTurned adds turn·weights[i]·x[i] to dst[i], for all of dst.
func AddTurned(dst, x []complex128, weights []float64, turn complex128) {
	x, weights = x[:len(dst)], weights[:len(dst)]
	done := 0
	if accelerated {
		done = len(dst) &^ 1
		addTurnedAVX(dst[:done], x, weights, turn)
	}
	addTurnedGo(dst[done:], x[done:], weights[done:], turn)
}

func addTurnedGo(dst, x []complex128, weights []float64, turn complex128) {
	for i := range dst {
		dst[i] += turn * complex(weights[i]*real(x[i]), weights[i]*imag(x[i]))
	}
}
