package vec

import "math"

// The vector library's plain Go calls math.FMA, which WebAssembly emulates twenty times slower
// than it multiplies and adds. library.go has the contracts.

func Dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	n, i := min(len(a), len(b)), 0
	for ; i+4 <= n; i += 4 {
		x, y := (*[4]float64)(a[i:]), (*[4]float64)(b[i:])
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for ; i < n; i++ {
		s0 += a[i] * b[i]
	}
	return s0 + s1 + s2 + s3
}

func AddScaled(dst []float64, scale float64, x []float64) {
	for i, v := range x[:min(len(dst), len(x))] {
		dst[i] += scale * v
	}
}

func MulAdd(dst, a, b, c []float64) { mulAdd(dst, a, b, c) }

func MulAdd32(dst, a, b, c []float32) { mulAdd(dst, a, b, c) }

func mulAdd[T float32 | float64](dst, a, b, c []T) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	for i := range dst {
		dst[i] = a[i]*b[i] + c[i]
	}
}

func Decimate(dst, x, taps []float64, factor int) {
	for i := range dst {
		dst[i] = Dot(taps, x[factor*i:])
	}
}

func Sigmoid(x []float32) {
	for i, v := range x {
		x[i] = float32(1 / (1 + math.Exp(-float64(v))))
	}
}
