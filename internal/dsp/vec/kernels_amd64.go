//go:build !purego

package vec

import "golang.org/x/sys/cpu"

var accelerated = cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func projectAVX(dst, x []complex128, runs []run, weights []float64)

//go:noescape
func spreadAVX(dst, gains []float64, runs []run, weights []float64)

//go:noescape
func panelAVX(sums *[panelWidth]float32, x, panel []float32)

//go:noescape
func tileAVX(dst []float32, dstStride int, x []float32, stride int, column []float32)

//go:noescape
func addRegionAVX(dst, x []complex128, rise, fall []float64, phasor complex128)

//go:noescape
func correlateAVX(dst *[Stride]float64, x, taps []float64)

//go:noescape
func burgStepAVX(s *BurgStep)

//go:noescape
func interpolateAVX(dst, x, phases []float64, factor int)

//go:noescape
func dealAVX(fourths []complex128, parts *[3][]complex128, spectrum []complex128)
