//go:build !purego

#include "textflag.h"

// The twin is in spectral.go. dst has an even length.

// func addRotatedAVX(dst, x []complex128, weights []float64, phasor complex128)
TEXT ·addRotatedAVX(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	MOVQ         weights_base+48(FP), DX
	VBROADCASTSD phasor_real+72(FP), Y0
	VBROADCASTSD phasor_imag+80(FP), Y1
	JMP          more

pair:
	VMOVUPD        (SI), Y2
	VMOVUPD        (DX), X4
	VPERMPD        $0x50, Y4, Y4 // w0 w0 w1 w1
	VPERMILPD      $5, Y2, Y3    // imaginary and real parts swapped
	VMULPD         Y1, Y3, Y3
	VFMADDSUB231PD Y0, Y2, Y3    // phasor·x
	VFMADD213PD    (DI), Y4, Y3
	VMOVUPD        Y3, (DI)
	ADDQ           $32, SI
	ADDQ           $32, DI
	ADDQ           $16, DX

more:
	SUBQ $2, CX
	JGE  pair
	VZEROUPPER
	RET
