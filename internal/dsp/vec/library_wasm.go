//go:build wasmkernels

package vec

// The vector library's plain Go calls math.FMA, which WebAssembly has to emulate.

// Dot returns Σ a[i]·b[i], as far as both reach.
func Dot(a, b []float64) float64 { return dot(at(a), at(b), int32(min(len(a), len(b)))) }

// AddScaled adds scale·x[i] to dst[i], as far as both reach.
func AddScaled(dst []float64, scale float64, x []float64) {
	addScaled(at(dst), scale, at(x), int32(min(len(dst), len(x))))
}

// MulAdd sets dst[i] = a[i]·b[i] + c[i], for all of dst.
func MulAdd(dst, a, b, c []float64) { mulAdd(dst, a, b, c) }

// MulAdd32 is MulAdd for float32.
func MulAdd32(dst, a, b, c []float32) { mulAdd(dst, a, b, c) }

func mulAdd[T float32 | float64](dst, a, b, c []T) {
	a, b, c = a[:len(dst)], b[:len(dst)], c[:len(dst)]
	for i := range dst {
		dst[i] = a[i]*b[i] + c[i]
	}
}

// Decimate sets dst[i] = Σ taps[k]·x[factor·i+k].
func Decimate(dst, x, taps []float64, factor int) {
	for i := range dst {
		dst[i] = Dot(taps, x[factor*i:])
	}
}

// Sigmoid sets x[i] = 1 / (1 + e^-x[i]).
func Sigmoid(x []float32) { sigmoid(at(x), count(x)) }
