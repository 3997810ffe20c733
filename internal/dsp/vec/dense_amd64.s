//go:build !purego

#include "textflag.h"

// The twins are in dense.go. Even and odd inputs sum apart, so that eight additions are in flight.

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

// func tileAVX(dst []float32, dstStride int, x []float32, stride int, column []float32)
TEXT ·tileAVX(SB), NOSPLIT, $0-88
	MOVQ    dst_base+0(FP), DI
	MOVQ    dstStride+24(FP), R8
	MOVQ    x_base+32(FP), SI
	MOVQ    x_len+40(FP), CX
	MOVQ    stride+56(FP), BX
	MOVQ    column_base+64(FP), DX
	SHLQ    $2, BX
	LEAQ    (SI)(BX*2), R9
	ADDQ    BX, R9                 // the fourth row
	VMOVUPS (DX), Y0
	VMOVUPS 32(DX), Y1
	VMOVAPS Y0, Y2
	VMOVAPS Y1, Y3
	VMOVAPS Y0, Y4
	VMOVAPS Y1, Y5
	VMOVAPS Y0, Y6
	VMOVAPS Y1, Y7
	VMOVAPS Y0, Y8
	VMOVAPS Y1, Y9

inputs:
	ADDQ         $128, DX
	VMOVUPS      (DX), Y10
	VMOVUPS      32(DX), Y11
	VBROADCASTSS (SI), Y12
	VFMADD231PS  Y10, Y12, Y0
	VFMADD231PS  Y11, Y12, Y1
	VBROADCASTSS (SI)(BX*1), Y12
	VFMADD231PS  Y10, Y12, Y2
	VFMADD231PS  Y11, Y12, Y3
	VBROADCASTSS (SI)(BX*2), Y12
	VFMADD231PS  Y10, Y12, Y4
	VFMADD231PS  Y11, Y12, Y5
	VBROADCASTSS (R9), Y12
	VFMADD231PS  Y10, Y12, Y6
	VFMADD231PS  Y11, Y12, Y7
	VBROADCASTSS (R9)(BX*1), Y12
	VFMADD231PS  Y10, Y12, Y8
	VFMADD231PS  Y11, Y12, Y9
	ADDQ         $4, SI
	ADDQ         $4, R9
	DECQ         CX
	JG           inputs

	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	LEAQ    (DI)(R8*4), DI
	VMOVUPS Y2, (DI)
	VMOVUPS Y3, 32(DI)
	LEAQ    (DI)(R8*4), DI
	VMOVUPS Y4, (DI)
	VMOVUPS Y5, 32(DI)
	LEAQ    (DI)(R8*4), DI
	VMOVUPS Y6, (DI)
	VMOVUPS Y7, 32(DI)
	LEAQ    (DI)(R8*4), DI
	VMOVUPS Y8, (DI)
	VMOVUPS Y9, 32(DI)
	VZEROUPPER
	RET
