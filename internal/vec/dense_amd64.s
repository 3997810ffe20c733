//go:build !purego

#include "textflag.h"

// The twin is in dense.go. Even and odd inputs sum apart, so that eight additions are in flight.

// func panelAVX(sums *[32]float32, x, panel []float32)
TEXT ·panelAVX(SB), NOSPLIT, $0-56
	MOVQ    sums+0(FP), DI
	MOVQ    x_base+8(FP), SI
	MOVQ    x_len+16(FP), CX
	MOVQ    panel_base+32(FP), DX
	VMOVUPS (DX), Y0
	VMOVUPS 32(DX), Y1
	VMOVUPS 64(DX), Y2
	VMOVUPS 96(DX), Y3
	VXORPS  Y4, Y4, Y4
	VXORPS  Y5, Y5, Y5
	VXORPS  Y6, Y6, Y6
	VXORPS  Y7, Y7, Y7

inputs:
	VBROADCASTSS (SI), Y8
	VBROADCASTSS 4(SI), Y9
	VFMADD231PS  128(DX), Y8, Y0
	VFMADD231PS  160(DX), Y8, Y1
	VFMADD231PS  192(DX), Y8, Y2
	VFMADD231PS  224(DX), Y8, Y3
	VFMADD231PS  256(DX), Y9, Y4
	VFMADD231PS  288(DX), Y9, Y5
	VFMADD231PS  320(DX), Y9, Y6
	VFMADD231PS  352(DX), Y9, Y7
	ADDQ         $8, SI
	ADDQ         $256, DX
	SUBQ         $2, CX
	JG           inputs

	VADDPS  Y4, Y0, Y0
	VADDPS  Y5, Y1, Y1
	VADDPS  Y6, Y2, Y2
	VADDPS  Y7, Y3, Y3
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVUPS Y2, 64(DI)
	VMOVUPS Y3, 96(DI)
	VZEROUPPER
	RET
