package vec

// Stride is how many outputs Correlate computes.
const Stride = 32

// Correlate sets dst[i] = Σ taps[k]·x[i+k]. There must be at least one tap.
func Correlate(dst *[Stride]float64, x, taps []float64) {
	x, _ = x[:len(taps)+Stride-1], taps[0]
	if accelerated {
		correlateSIMD(dst, x, taps)
		return
	}
	correlateGo(dst, x, taps)
}

// correlateGo keeps its sums in variables, as an array would go through memory.
func correlateGo(dst *[Stride]float64, x, taps []float64) {
	for i := 0; i < Stride; i += 8 {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k, tap := range taps {
			v := (*[8]float64)(x[i+k:])
			s0, s1, s2, s3 = s0+tap*v[0], s1+tap*v[1], s2+tap*v[2], s3+tap*v[3]
			s4, s5, s6, s7 = s4+tap*v[4], s5+tap*v[5], s6+tap*v[6], s7+tap*v[7]
		}
		*(*[8]float64)(dst[i:]) = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}
