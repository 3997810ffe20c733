//go:build wasmkernels

package vec

import "unsafe"

// Go emits no vector instructions for WebAssembly. The browser package, which alone has this
// build tag, imports them from web/kernels/kernels.c.
const accelerated = true

func at[T any](x []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(x)) }
func count[T any](x []T) int32       { return int32(len(x)) }

func projectSIMD(dst, x []complex128, runs []run, weights []float64) {
	project(at(dst), at(x), at(runs), count(runs), at(weights))
}

func spreadSIMD(dst, gains []float64, runs []run, weights []float64) {
	spread(at(dst), at(gains), at(runs), count(runs), at(weights))
}

func panelSIMD(sums *[panelWidth]float32, x, weights []float32) {
	panel(at(sums[:]), at(x), count(x), at(weights))
}

func tileSIMD(dst []float32, dstStride int, x []float32, stride int, column []float32) {
	tile(at(dst), int32(dstStride), at(x), count(x), int32(stride), at(column))
}

func addRegionSIMD(dst, x []complex128, rise, fall []float64, phasor complex128) {
	addRegion(at(dst), at(x), count(dst), at(rise), count(rise), at(fall), count(fall), real(phasor), imag(phasor))
}

func correlateSIMD(dst *[Stride]float64, x, taps []float64) {
	correlate(at(dst[:]), at(x), at(taps), count(taps))
}

func burgStepSIMD(s *BurgStep) { burgStep(unsafe.Pointer(s)) }

func interpolateSIMD(dst, x, phases []float64, factor int) {
	interpolate(at(dst), at(x), at(phases), count(phases)/tilePhases, int32(factor))
}

func dealSIMD(fourths []complex128, parts *[3][]complex128, spectrum []complex128) {
	dealGo(fourths, parts, spectrum)
}

//go:wasmimport kernels project
//go:noescape
func project(dst, x, runs unsafe.Pointer, rows int32, weights unsafe.Pointer)

//go:wasmimport kernels spread
//go:noescape
func spread(dst, gains, runs unsafe.Pointer, rows int32, weights unsafe.Pointer)

//go:wasmimport kernels panel
//go:noescape
func panel(sums, x unsafe.Pointer, inputs int32, weights unsafe.Pointer)

//go:wasmimport kernels tile
//go:noescape
func tile(dst unsafe.Pointer, dstStride int32, x unsafe.Pointer, inputs, stride int32, column unsafe.Pointer)

//go:wasmimport kernels add_region
//go:noescape
func addRegion(dst, x unsafe.Pointer, bins int32, rise unsafe.Pointer, rising int32, fall unsafe.Pointer, falling int32, re, im float64)

//go:wasmimport kernels correlate
//go:noescape
func correlate(dst, x, taps unsafe.Pointer, length int32)

//go:wasmimport kernels burg_step
//go:noescape
func burgStep(step unsafe.Pointer)

//go:wasmimport kernels interpolate
//go:noescape
func interpolate(dst, x, phases unsafe.Pointer, taps, factor int32)

//go:wasmimport kernels dot
//go:noescape
func dot(a, b unsafe.Pointer, length int32) float64

//go:wasmimport kernels add_scaled
//go:noescape
func addScaled(dst unsafe.Pointer, scale float64, x unsafe.Pointer, length int32)

//go:wasmimport kernels sigmoid
//go:noescape
func sigmoid(x unsafe.Pointer, length int32)
