//go:build !purego

// Each kernel does what its namesake in linear.go does, with fused operations.
// They take 16, then 4, then 1 element at a time. CX counts those that are left.

#include "textflag.h"

#define DOT(off, element, sum) \
	VMOVUPD     off(SI), element; \
	VFMADD231PD off(DI), element, sum

#define ADVANCE(n) \
	ADDQ $(8*n), SI; \
	ADDQ $(8*n), DI; \
	SUBQ $n, CX

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	JMP    testSixteen

sixteen:
	DOT(0, Y4, Y0)
	DOT(32, Y5, Y1)
	DOT(64, Y6, Y2)
	DOT(96, Y7, Y3)
	ADVANCE(16)

testSixteen:
	CMPQ   CX, $16
	JGE    sixteen
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	JMP    testFour

four:
	DOT(0, Y4, Y0)
	ADVANCE(4)

testFour:
	CMPQ         CX, $4
	JGE          four
	VHADDPD      Y0, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDSD       X1, X0, X0
	JMP          testOne

one:
	VMOVSD      (SI), X4
	VFMADD231SD (DI), X4, X0
	ADVANCE(1)

testOne:
	TESTQ  CX, CX
	JGT    one
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define ADD_SCALED(off) \
	VMOVUPD     off(DI), Y1;     \
	VFMADD231PD off(SI), Y0, Y1; \
	VMOVUPD     Y1, off(DI)

// func addScaledAVX2(dst []float64, a float64, x []float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y0
	MOVQ         x_base+32(FP), SI
	JMP          testSixteen

sixteen:
	ADD_SCALED(0)
	ADD_SCALED(32)
	ADD_SCALED(64)
	ADD_SCALED(96)
	ADVANCE(16)

testSixteen:
	CMPQ CX, $16
	JGE  sixteen
	JMP  testFour

four:
	ADD_SCALED(0)
	ADVANCE(4)

testFour:
	CMPQ CX, $4
	JGE  four
	JMP  testOne

one:
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADVANCE(1)

testOne:
	TESTQ CX, CX
	JGT   one
	VZEROUPPER
	RET

#define SCALE(off) \
	VMULPD  off(DI), Y0, Y1; \
	VMOVUPD Y1, off(DI)

// func scaleAVX2(x []float64, a float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y0
	JMP          testSixteen

sixteen:
	SCALE(0)
	SCALE(32)
	SCALE(64)
	SCALE(96)
	ADVANCE(16)

testSixteen:
	CMPQ CX, $16
	JGE  sixteen
	JMP  testFour

four:
	SCALE(0)
	ADVANCE(4)

testFour:
	CMPQ CX, $4
	JGE  four
	JMP  testOne

one:
	VMULSD (DI), X0, X1
	VMOVSD X1, (DI)
	ADVANCE(1)

testOne:
	TESTQ CX, CX
	JGT   one
	VZEROUPPER
	RET
