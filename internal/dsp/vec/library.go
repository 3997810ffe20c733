//go:build !(wasm && wasmkernels)

package vec

import (
	"github.com/tphakala/simd/f32"
	"github.com/tphakala/simd/f64"
)

// These are the vector library's, except in the browser package: see library_wasm.go.

// Dot returns Σ a[i]·b[i], as far as both reach.
func Dot(a, b []float64) float64 { return f64.DotProduct(a, b) }

// AddScaled adds scale·x[i] to dst[i], as far as both reach.
func AddScaled(dst []float64, scale float64, x []float64) { f64.AddScaled(dst, scale, x) }

// MulAdd sets dst[i] = a[i]·b[i] + c[i], for all of dst.
func MulAdd(dst, a, b, c []float64) { f64.FMA(dst, a, b, c) }

// MulAdd32 is MulAdd for float32.
func MulAdd32(dst, a, b, c []float32) { f32.FMA(dst, a, b, c) }

// Decimate sets dst[i] = Σ taps[k]·x[factor·i+k].
func Decimate(dst, x, taps []float64, factor int) { f64.ConvolveDecimate(dst, x, taps, factor, 0) }

// Sigmoid sets x[i] = 1 / (1 + e^-x[i]).
func Sigmoid(x []float32) { f32.SigmoidInPlace(x) }
