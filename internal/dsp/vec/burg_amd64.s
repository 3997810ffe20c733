//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The twin is in burg.go. In each loop AX rises as CX falls.

// SUM leaves the sum of a vector's lanes in its lowest.
#define SUM(Y, X) \
	VEXTRACTF128 $1, Y, X9; \
	VADDPD       X9, X, X;  \
	VHADDPD      X, X, X

// func burgStepSIMD(s *BurgStep)
TEXT ·burgStepSIMD(SB), NOSPLIT, $0-8
	MOVQ         s+0(FP), BX
	MOVQ         BurgStep_NextA(BX), DI
	MOVQ         BurgStep_NextA+8(BX), CX
	MOVQ         BurgStep_A(BX), SI
	MOVQ         BurgStep_Head(BX), R8
	MOVQ         BurgStep_Tail(BX), R9
	MOVQ         BurgStep_Row(BX), R10
	MOVQ         BurgStep_RowHead(BX), R11
	MOVQ         BurgStep_RowTail(BX), R12
	VBROADCASTSD BurgStep_Reflection(BX), Y0
	VBROADCASTSD BurgStep_HeadScale(BX), Y1
	VBROADCASTSD BurgStep_TailScale(BX), Y2
	VXORPD       Y5, Y5, Y5
	VXORPD       Y6, Y6, Y6
	VXORPD       Y7, Y7, Y7
	XORQ         AX, AX
	JMP          moreFilter

fourFilter:
	VPERMPD      $0x1b, (SI)(CX*8), Y3
	VFMADD213PD  (SI)(AX*8), Y0, Y3
	VMOVUPD      (R10)(AX*8), Y4
	VFNMADD231PD (R11)(AX*8), Y1, Y4
	VFNMADD231PD (R12)(AX*8), Y2, Y4
	VFMADD231PD  (R8)(AX*8), Y3, Y5
	VFMADD231PD  (R9)(AX*8), Y3, Y6
	VFMADD231PD  Y4, Y3, Y7
	VMOVUPD      Y3, (DI)(AX*8)
	VMOVUPD      Y4, (R10)(AX*8)
	ADDQ         $4, AX

moreFilter:
	SUBQ $4, CX
	JGE  fourFilter
	SUM(Y5, X5)
	SUM(Y6, X6)
	SUM(Y7, X7)
	ADDQ $4, CX
	JMP  restFilter

oneFilter:
	VMOVSD       (SI)(CX*8), X3
	VFMADD213SD  (SI)(AX*8), X0, X3
	VMOVSD       (R10)(AX*8), X4
	VFNMADD231SD (R11)(AX*8), X1, X4
	VFNMADD231SD (R12)(AX*8), X2, X4
	VFMADD231SD  (R8)(AX*8), X3, X5
	VFMADD231SD  (R9)(AX*8), X3, X6
	VFMADD231SD  X4, X3, X7
	VMOVSD       X3, (DI)(AX*8)
	VMOVSD       X4, (R10)(AX*8)
	INCQ         AX

restFilter:
	DECQ         CX
	JGE          oneFilter
	VMOVSD       X7, BurgStep_RowSum(BX)
	VBROADCASTSD X5, Y1
	VBROADCASTSD X6, Y2
	MOVQ         AX, CX
	MOVQ         BurgStep_NextG(BX), R10
	MOVQ         BurgStep_G(BX), SI
	VXORPD       Y5, Y5, Y5
	VXORPD       Y6, Y6, Y6
	XORQ         AX, AX
	JMP          moreGradient

fourGradient:
	VPERMPD      $0x1b, (SI)(CX*8), Y3
	VFMADD213PD  (SI)(AX*8), Y0, Y3
	VFNMADD231PD (R8)(AX*8), Y1, Y3
	VFNMADD231PD (R9)(AX*8), Y2, Y3
	VPERMPD      $0x1b, 8(DI)(CX*8), Y4
	VFMADD231PD  (DI)(AX*8), Y3, Y5
	VFMADD231PD  Y4, Y3, Y6
	VMOVUPD      Y3, (R10)(AX*8)
	ADDQ         $4, AX

moreGradient:
	SUBQ $4, CX
	JGE  fourGradient
	SUM(Y5, X5)
	SUM(Y6, X6)
	ADDQ $4, CX
	JMP  restGradient

oneGradient:
	VMOVSD       (SI)(CX*8), X3
	VFMADD213SD  (SI)(AX*8), X0, X3
	VFNMADD231SD (R8)(AX*8), X1, X3
	VFNMADD231SD (R9)(AX*8), X2, X3
	VFMADD231SD  (DI)(AX*8), X3, X5
	VFMADD231SD  8(DI)(CX*8), X3, X6
	VMOVSD       X3, (R10)(AX*8)
	INCQ         AX

restGradient:
	DECQ   CX
	JGE    oneGradient
	VMOVSD X5, BurgStep_Energy(BX)
	VMOVSD X6, BurgStep_Cross(BX)
	VZEROUPPER
	RET
