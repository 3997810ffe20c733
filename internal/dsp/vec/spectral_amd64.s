//go:build !purego

#include "textflag.h"

// The twins are in spectral.go.

// Regions are short and start anywhere, so this takes one bin at a
// time: a wider load would wait on the stores of the pass before it.

// ROTATED leaves phasor·x[AX/16] in X3.
#define ROTATED \
	VMOVUPD        (SI)(AX*1), X2; \
	VPERMILPD      $1, X2, X3;     \
	VMULPD         X1, X3, X3;     \
	VFMADDSUB231PD X0, X2, X3

// func addRegionSIMD(dst, x []complex128, rise, fall []float64, phasor complex128)
TEXT ·addRegionSIMD(SB), NOSPLIT, $0-112
	MOVQ     dst_base+0(FP), DI
	MOVQ     dst_len+8(FP), CX
	MOVQ     x_base+24(FP), SI
	MOVQ     rise_base+48(FP), DX
	MOVQ     rise_len+56(FP), BX
	VMOVDDUP phasor_real+96(FP), X0
	VMOVDDUP phasor_imag+104(FP), X1
	SHLQ     $4, CX
	SHLQ     $4, BX
	XORQ     AX, AX
	JMP      risen

rising:
	ROTATED
	VMOVDDUP    (DX), X4
	VFMADD213PD (DI)(AX*1), X4, X3
	VMOVUPD     X3, (DI)(AX*1)
	ADDQ        $8, DX
	ADDQ        $16, AX

risen:
	CMPQ AX, BX
	JL   rising
	JMP  ended

flat:
	ROTATED
	VADDPD  (DI)(AX*1), X3, X3
	VMOVUPD X3, (DI)(AX*1)
	ADDQ    $16, AX

ended:
	CMPQ AX, CX
	JL   flat
	MOVQ fall_base+72(FP), DX
	MOVQ fall_len+80(FP), BX
	SHLQ $4, BX
	SUBQ BX, AX
	JMP  fallen

falling:
	ROTATED
	VMOVDDUP     (DX), X4
	VFNMADD213PD (DI)(AX*1), X4, X3
	VMOVUPD      X3, (DI)(AX*1)
	ADDQ         $8, DX
	ADDQ         $16, AX

fallen:
	CMPQ AX, CX
	JL   falling
	RET

// func dealSIMD(fourths []complex128, parts *[3][]complex128, spectrum []complex128)
// It takes sixteen bins at a time, so that each store is of two.
TEXT ·dealSIMD(SB), NOSPLIT, $0-56
	MOVQ     fourths_base+0(FP), DI
	MOVQ     fourths_len+8(FP), CX
	MOVQ     parts+24(FP), BX
	MOVQ     spectrum_base+32(FP), SI
	MOVQ     (BX), R8
	MOVQ     24(BX), R9
	MOVQ     48(BX), R10
	VPCMPEQQ Y0, Y0, Y0
	VPSLLQ   $63, Y0, Y0
	VPSLLDQ  $8, Y0, Y0              // the sign of each imaginary part
	SHLQ     $4, CX
	XORQ     AX, AX

#define PAIR(first, second, Y, X) \
	VMOVUPD     (16*first)(SI), X; \
	VINSERTF128 $1, (16*second)(SI), Y, Y

sixteen:
	SUBQ    $32, CX
	PAIR(0, 4, Y1, X1)
	PAIR(8, 12, Y2, X2)
	PAIR(1, 9, Y3, X3)
	PAIR(2, 10, Y4, X4)
	PAIR(3, 11, Y5, X5)
	PAIR(15, 7, Y6, X6)
	PAIR(14, 6, Y7, X7)
	PAIR(13, 5, Y8, X8)
	VXORPD  Y0, Y6, Y6
	VXORPD  Y0, Y7, Y7
	VXORPD  Y0, Y8, Y8
	VMOVUPD Y1, (DI)(AX*2)
	VMOVUPD Y2, 32(DI)(AX*2)
	VMOVUPD Y3, (R8)(AX*1)
	VMOVUPD Y4, (R9)(AX*1)
	VMOVUPD Y5, (R10)(AX*1)
	VMOVUPD Y6, (R8)(CX*1)
	VMOVUPD Y7, (R9)(CX*1)
	VMOVUPD Y8, (R10)(CX*1)
	ADDQ    $256, SI
	ADDQ    $32, AX
	CMPQ    AX, CX
	JL      sixteen
	VZEROUPPER
	RET
