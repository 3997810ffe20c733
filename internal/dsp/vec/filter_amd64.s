//go:build !purego

#include "textflag.h"

// The twins are in filter.go.

// func correlateAVX(dst *[32]float64, x, taps []float64)
TEXT ·correlateAVX(SB), NOSPLIT, $0-56
	MOVQ   dst+0(FP), DI
	MOVQ   x_base+8(FP), SI
	MOVQ   taps_base+32(FP), DX
	MOVQ   taps_len+40(FP), CX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

tap:
	VBROADCASTSD (DX), Y8
	VFMADD231PD  (SI), Y8, Y0
	VFMADD231PD  32(SI), Y8, Y1
	VFMADD231PD  64(SI), Y8, Y2
	VFMADD231PD  96(SI), Y8, Y3
	VFMADD231PD  128(SI), Y8, Y4
	VFMADD231PD  160(SI), Y8, Y5
	VFMADD231PD  192(SI), Y8, Y6
	VFMADD231PD  224(SI), Y8, Y7
	ADDQ         $8, SI
	ADDQ         $8, DX
	DECQ         CX
	JG           tap

	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	VZEROUPPER
	RET

// func latticeAVX(a, b []float64, k float64) (energy float64)
// The length of a is a multiple of eight.
TEXT ·latticeAVX(SB), NOSPLIT, $0-64
	MOVQ         a_base+0(FP), SI
	MOVQ         a_len+8(FP), CX
	MOVQ         b_base+24(FP), DI
	VBROADCASTSD k+48(FP), Y0
	VXORPD       Y8, Y8, Y8
	VXORPD       Y9, Y9, Y9
	VXORPD       Y10, Y10, Y10
	VXORPD       Y11, Y11, Y11
	JMP          more

eight:
	VMOVUPD     (SI), Y1
	VMOVUPD     (DI), Y2
	VMOVUPD     32(SI), Y4
	VMOVUPD     32(DI), Y5
	VMOVAPD     Y1, Y3
	VMOVAPD     Y4, Y6
	VFMADD231PD Y0, Y2, Y1
	VFMADD231PD Y0, Y3, Y2
	VFMADD231PD Y0, Y5, Y4
	VFMADD231PD Y0, Y6, Y5
	VMOVUPD     Y1, (SI)
	VMOVUPD     Y4, 32(SI)
	VMOVUPD     Y2, (DI)
	VMOVUPD     Y5, 32(DI)
	VFMADD231PD Y1, Y1, Y8
	VFMADD231PD Y2, Y2, Y9
	VFMADD231PD Y4, Y4, Y10
	VFMADD231PD Y5, Y5, Y11
	ADDQ        $64, SI
	ADDQ        $64, DI

more:
	SUBQ         $8, CX
	JGE          eight
	VADDPD       Y9, Y8, Y8
	VADDPD       Y11, Y10, Y10
	VADDPD       Y10, Y8, Y8
	VEXTRACTF128 $1, Y8, X9
	VADDPD       X9, X8, X8
	VHADDPD      X8, X8, X8
	VZEROUPPER
	MOVSD        X8, energy+56(FP)
	RET
