//go:build !purego

package vec

import "golang.org/x/sys/cpu"

var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func projectSIMD(dst, x []complex128, runs []run, weights []float64)

//go:noescape
func spreadSIMD(dst, gains []float64, runs []run, weights []float64)

//go:noescape
func panelSIMD(sums *[panelWidth]float32, x, panel []float32)

//go:noescape
func tileSIMD(dst []float32, dstStride int, x []float32, stride int, column []float32)

//go:noescape
func addRegionSIMD(dst, x []complex128, rise, fall []float64, phasor complex128)

//go:noescape
func correlateSIMD(dst *[Stride]float64, x, taps []float64)

//go:noescape
func burgStepSIMD(s *BurgStep)

//go:noescape
func interpolateSIMD(dst, x, phases []float64, factor int)

//go:noescape
func dealSIMD(fourths []complex128, parts *[3][]complex128, spectrum []complex128)
