//go:build !purego

// Each kernel does what its namesake in kernel.go does, with fused operations.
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
