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
func addRotatedAVX(dst, x []complex128, weights []float64, phasor complex128)

//go:noescape
func correlateAVX(dst *[Stride]float64, x, taps []float64)

//go:noescape
func latticeAVX(a, b []float64, k float64) (energy float64)
