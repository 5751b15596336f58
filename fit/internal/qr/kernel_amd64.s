//go:build !purego

// Each kernel does what its namesake in kernel.go does, bit for bit.
// Throughout, AX indexes the elements of a vector and CX is their number.

#include "go_asm.h"
#include "textflag.h"

// COL is the distance in bytes between the columns of a block.
#define COL (8*const_blockStride)

#define ZERO4(a, b, c, d) \
	VXORPD a, a, a; \
	VXORPD b, b, b; \
	VXORPD c, c, c; \
	VXORPD d, d, d

// SUM_LANES leaves the sum of the lanes of Y0 in X0. It overwrites X1.
#define SUM_LANES \
	VHADDPD      Y0, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDSD       X1, X0, X0

// func dotAVX2(x, y []float64) float64
// len(x) is a multiple of 16.
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	ZERO4(Y0, Y1, Y2, Y3)
	XORQ AX, AX
	JMP  test

loop:
	VMOVUPD     (SI)(AX*8), Y4
	VMOVUPD     32(SI)(AX*8), Y5
	VMOVUPD     64(SI)(AX*8), Y6
	VMOVUPD     96(SI)(AX*8), Y7
	VFMADD231PD (DI)(AX*8), Y4, Y0
	VFMADD231PD 32(DI)(AX*8), Y5, Y1
	VFMADD231PD 64(DI)(AX*8), Y6, Y2
	VFMADD231PD 96(DI)(AX*8), Y7, Y3
	ADDQ        $16, AX

test:
	CMPQ   AX, CX
	JLT    loop
	VADDPD Y1, Y0, Y0
	VADDPD Y3, Y2, Y2
	VADDPD Y2, Y0, Y0
	SUM_LANES
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define AXPY(off) \
	VMOVUPD     off(DI)(AX*8), Y1;     \
	VFMADD231PD off(SI)(AX*8), Y0, Y1; \
	VMOVUPD     Y1, off(DI)(AX*8)

// func axpyAVX2(dst, x []float64, a float64)
// len(dst) is a multiple of 16.
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD a+48(FP), Y0
	XORQ         AX, AX
	JMP          test

loop:
	AXPY(0)
	AXPY(32)
	AXPY(64)
	AXPY(96)
	ADDQ $16, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

#define SCAL(off) \
	VMULPD  off(DI)(AX*8), Y0, Y1; \
	VMOVUPD Y1, off(DI)(AX*8)

// func scalAVX2(x []float64, a float64)
// len(x) is a multiple of 16.
TEXT ·scalAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD a+24(FP), Y0
	XORQ         AX, AX
	JMP          test

loop:
	SCAL(0)
	SCAL(32)
	SCAL(64)
	SCAL(96)
	ADDQ $16, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// The vector that starts at element 3-k of laneMask selects the first k lanes.
DATA  laneMask<>+0(SB)/8, $-1
DATA  laneMask<>+8(SB)/8, $-1
DATA  laneMask<>+16(SB)/8, $-1
GLOBL laneMask<>(SB), RODATA|NOPTR, $56

// func mulVecAVX2(dst, x, coef []float64)
TEXT ·mulVecAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ x_base+24(FP), SI
	MOVQ coef_base+48(FP), BX
	MOVQ coef_len+56(FP), DX

	// CX columns fill whole vectors. Y2 masks the others, and Y3 holds their
	// coefficients.
	MOVQ       DX, CX
	ANDQ       $-4, CX
	MOVQ       CX, AX
	SUBQ       DX, AX
	LEAQ       laneMask<>+24(SB), R9
	VMOVUPD    (R9)(AX*8), Y2
	VMASKMOVPD (BX)(CX*8), Y2, Y3
	JMP        testRow

row:
	VXORPD Y0, Y0, Y0
	XORQ   AX, AX
	JMP    test

loop:
	VMOVUPD     (SI)(AX*8), Y1
	VFMADD231PD (BX)(AX*8), Y1, Y0
	ADDQ        $4, AX

test:
	CMPQ        AX, CX
	JLT         loop
	VMASKMOVPD  (SI)(CX*8), Y2, Y1
	VFMADD231PD Y3, Y1, Y0
	SUM_LANES
	VMOVSD      X0, (DI)
	ADDQ        $8, DI
	LEAQ        (SI)(DX*8), SI

testRow:
	DECQ R8
	JGE  row
	VZEROUPPER
	RET

// func transposeAVX2(dst, x, scale []float64, p int)
// len(scale) is a multiple of 4.
TEXT ·transposeAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ x_base+24(FP), SI
	MOVQ scale_base+48(FP), BX
	MOVQ scale_len+56(FP), CX
	MOVQ p+72(FP), R8
	SHLQ $3, R8               // bytes in a row
	LEAQ (R8)(R8*2), R9       // and in three
	XORQ AX, AX

	// The processor does not foresee reads from four rows in turn, so R11
	// runs ahead through x at the rate that it is consumed.
	LEAQ 4096(SI), R11
	JMP  test

rows:
	VMOVUPD (BX)(AX*8), Y2
	LEAQ    (DI)(AX*8), DX
	LEAQ    (SI)(R8*1), R10 // the end of the first of four rows

column:
	PREFETCHT0  (R11)
	ADDQ        $32, R11
	VMOVSD      (SI), X0
	VMOVHPD     (SI)(R8*1), X0, X0
	VMOVSD      (SI)(R8*2), X1
	VMOVHPD     (SI)(R9*1), X1, X1
	VINSERTF128 $1, X1, Y0, Y0
	VMULPD      Y2, Y0, Y0
	VMOVUPD     Y0, (DX)
	ADDQ        $COL, DX
	ADDQ        $8, SI
	CMPQ        SI, R10
	JNE         column
	ADDQ        R9, SI
	ADDQ        $4, AX

test:
	CMPQ AX, CX
	JLT  rows
	VZEROUPPER
	RET

// PROJECT adds the products of reflector k and the columns Y8, Y9 to s, t.
#define PROJECT(k, s, t) \
	VMOVUPD     (k*COL)(SI)(AX*8), Y10; \
	VFMADD231PD Y10, Y8, s;             \
	VFMADD231PD Y10, Y9, t

// WEIGHTS turns the lane sums of Vᵀa in a, b, c, d into the elements of
// w = Tᵀ(r + Vᵀa), each broadcast, and subtracts w from r, found at off(R8).
#define WEIGHTS(off, a, b, c, d) \
	VHADDPD     b, a, a;         \
	VHADDPD     d, c, c;         \
	VPERM2F128  $0x20, c, a, b;  \
	VPERM2F128  $0x31, c, a, d;  \
	VADDPD      d, b, Y8;        \
	VMOVUPD     off(R8), Y9;     \
	VADDPD      Y9, Y8, Y8;      \
	SPLAT(Y8, a, b, c, d);       \
	VMULPD      (BX), a, Y8;     \
	VFMADD231PD 32(BX), b, Y8;   \
	VFMADD231PD 64(BX), c, Y8;   \
	VFMADD231PD 96(BX), d, Y8;   \
	VSUBPD      Y8, Y9, Y9;      \
	VMOVUPD     Y9, off(R8);     \
	SPLAT(Y8, a, b, c, d)

// SPLAT broadcasts the lanes of v to a, b, c, d.
#define SPLAT(v, a, b, c, d) \
	VPERMPD $0x00, v, a; \
	VPERMPD $0x55, v, b; \
	VPERMPD $0xAA, v, c; \
	VPERMPD $0xFF, v, d

// SUBTRACT takes s and t times reflector k from the columns Y8, Y9.
#define SUBTRACT(k, s, t) \
	VMOVUPD      (k*COL)(SI)(AX*8), Y10; \
	VFNMADD231PD Y10, s, Y8;             \
	VFNMADD231PD Y10, t, Y9

// func applyPanelAVX2(r, a, v []float64, t *wy, rows int)
// Two columns at a time make eight independent sums, enough to hide the latency
// of FMA. Y0-Y3 belong to the first column and Y4-Y7 to the second.
TEXT ·applyPanelAVX2(SB), NOSPLIT, $0-88
	MOVQ r_base+0(FP), R8
	MOVQ r_len+8(FP), R9
	MOVQ a_base+24(FP), DI
	MOVQ v_base+48(FP), SI
	MOVQ t+72(FP), BX
	MOVQ rows+80(FP), CX

pair:
	ZERO4(Y0, Y1, Y2, Y3)
	ZERO4(Y4, Y5, Y6, Y7)
	XORQ AX, AX
	PCALIGN $32

project:
	VMOVUPD (DI)(AX*8), Y8
	VMOVUPD COL(DI)(AX*8), Y9
	PROJECT(0, Y0, Y4)
	PROJECT(1, Y1, Y5)
	PROJECT(2, Y2, Y6)
	PROJECT(3, Y3, Y7)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     project

	WEIGHTS(0, Y0, Y1, Y2, Y3)
	WEIGHTS(32, Y4, Y5, Y6, Y7)
	XORQ AX, AX
	PCALIGN $32

subtract:
	VMOVUPD (DI)(AX*8), Y8
	VMOVUPD COL(DI)(AX*8), Y9
	SUBTRACT(0, Y0, Y4)
	SUBTRACT(1, Y1, Y5)
	SUBTRACT(2, Y2, Y6)
	SUBTRACT(3, Y3, Y7)
	VMOVUPD Y8, (DI)(AX*8)
	VMOVUPD Y9, COL(DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     subtract

	ADDQ $(2*COL), DI
	ADDQ $64, R8
	SUBQ $8, R9
	JGT  pair
	VZEROUPPER
	RET

// TWO_PRODUCT sets Y2 + Y3 to a·Y3 exactly.
#define TWO_PRODUCT(a) \
	VMULPD      a, Y3, Y2; \
	VFMSUB213PD Y2, a, Y3

// TWO_SUM replaces Y0 and Y2 with their rounded sum and its exact error.
// It overwrites Y4-Y6.
#define TWO_SUM \
	VMOVAPD Y0, Y4;     \
	VADDPD  Y2, Y4, Y0; \
	VSUBPD  Y4, Y0, Y5; \
	VSUBPD  Y5, Y0, Y6; \
	VSUBPD  Y6, Y4, Y4; \
	VSUBPD  Y5, Y2, Y2; \
	VADDPD  Y4, Y2, Y2

// func axpyDoubledAVX2(hi, lo, x []float64, a float64)
// len(hi) is a positive multiple of 4.
TEXT ·axpyDoubledAVX2(SB), NOSPLIT, $0-80
	MOVQ         hi_base+0(FP), DI
	MOVQ         hi_len+8(FP), CX
	MOVQ         lo_base+24(FP), DX
	MOVQ         x_base+48(FP), SI
	VBROADCASTSD a+72(FP), Y7
	XORQ         AX, AX

loop:
	VMOVUPD (SI)(AX*8), Y3
	VMOVUPD (DI)(AX*8), Y0
	TWO_PRODUCT(Y7)
	TWO_SUM
	VADDPD  Y3, Y2, Y2
	VADDPD  (DX)(AX*8), Y2, Y2
	VMOVUPD Y0, (DI)(AX*8)
	VMOVUPD Y2, (DX)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET

// func dotDoubledAVX2(sum *[8]float64, x, hi, lo []float64)
// len(x) is a positive multiple of 4. The sum is kept in Y0 + Y1.
TEXT ·dotDoubledAVX2(SB), NOSPLIT, $0-80
	MOVQ   sum+0(FP), BX
	MOVQ   x_base+8(FP), SI
	MOVQ   x_len+16(FP), CX
	MOVQ   hi_base+32(FP), DI
	MOVQ   lo_base+56(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	XORQ   AX, AX

loop:
	VMOVUPD     (SI)(AX*8), Y7
	VMOVUPD     (DI)(AX*8), Y3
	TWO_PRODUCT(Y7)
	VFMADD231PD (DX)(AX*8), Y7, Y3
	TWO_SUM
	VADDPD      Y3, Y2, Y2
	VADDPD      Y2, Y1, Y1
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop
	VMOVUPD     Y0, (BX)
	VMOVUPD     Y1, 32(BX)
	VZEROUPPER
	RET
