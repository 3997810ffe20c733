//go:build !purego

#include "textflag.h"

// The twins are in banded.go. Every run is a positive multiple of four columns.

// func projectSIMD(dst, x []complex128, runs []run, weights []float64)
TEXT ·projectSIMD(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), DI
	MOVQ x_base+24(FP), R8
	MOVQ runs_base+48(FP), R9
	MOVQ runs_len+56(FP), R10
	MOVQ weights_base+72(FP), DX
	JMP  more

row:
	MOVQ   (R9), SI
	MOVQ   8(R9), CX
	SHLQ   $4, SI
	ADDQ   R8, SI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

columns:
	VPERMPD     $0x50, (DX), Y2 // w0 w0 w1 w1
	VPERMPD     $0xfa, (DX), Y3 // w2 w2 w3 w3
	VFMADD231PD (SI), Y2, Y0
	VFMADD231PD 32(SI), Y3, Y1
	ADDQ        $32, DX
	ADDQ        $64, SI
	SUBQ        $4, CX
	JG          columns

	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VMOVUPD      X0, (DI)
	ADDQ         $16, DI
	ADDQ         $16, R9

more:
	DECQ R10
	JGE  row
	VZEROUPPER
	RET

// func spreadSIMD(dst, gains []float64, runs []run, weights []float64)
TEXT ·spreadSIMD(SB), NOSPLIT, $0-96
	MOVQ dst_base+0(FP), R8
	MOVQ gains_base+24(FP), SI
	MOVQ runs_base+48(FP), R9
	MOVQ runs_len+56(FP), R10
	MOVQ weights_base+72(FP), DX
	JMP  more

row:
	MOVQ         (R9), DI
	MOVQ         8(R9), CX
	LEAQ         (R8)(DI*8), DI
	VBROADCASTSD (SI), Y0

columns:
	VMOVUPD     (DI), Y1
	VFMADD231PD (DX), Y0, Y1
	VMOVUPD     Y1, (DI)
	ADDQ        $32, DX
	ADDQ        $32, DI
	SUBQ        $4, CX
	JG          columns

	ADDQ $8, SI
	ADDQ $16, R9

more:
	DECQ R10
	JGE  row
	VZEROUPPER
	RET
