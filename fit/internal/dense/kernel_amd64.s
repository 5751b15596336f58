//go:build !purego

// Each kernel does what its namesake in kernel.go does, with fused operations.

#include "textflag.h"

// TILE_ROW adds an element of the panel A, times the row of B in Y12 and Y13,
// to the sums of one row of the tile.
#define TILE_ROW(off, element, left, right) \
	VBROADCASTSD off(SI), element;   \
	VFMADD231PD  Y12, element, left; \
	VFMADD231PD  Y13, element, right

#define TILE_STEP \
	VMOVUPD (BX), Y12;           \
	VMOVUPD 32(BX), Y13;         \
	TILE_ROW(0, Y14, Y0, Y1);    \
	TILE_ROW(8, Y15, Y2, Y3);    \
	TILE_ROW(16, Y14, Y4, Y5);   \
	TILE_ROW(24, Y15, Y6, Y7);   \
	TILE_ROW(32, Y14, Y8, Y9);   \
	TILE_ROW(40, Y15, Y10, Y11); \
	LEAQ    (SI)(R8*8), SI;      \
	LEAQ    (BX)(R9*8), BX

// START_ROW clears the sums of a row, and asks for that row of C ahead of time.
#define START_ROW(left, right) \
	VXORPD     left, left, left;    \
	VXORPD     right, right, right; \
	PREFETCHT0 (AX);                \
	PREFETCHT0 56(AX);              \
	ADDQ       DX, AX

// FINISH_ROW adds the sums of a row, times alpha in Y12, to that row of C.
#define FINISH_ROW(left, right) \
	VFMADD213PD (DI), Y12, left;    \
	VFMADD213PD 32(DI), Y12, right; \
	VMOVUPD     left, (DI);         \
	VMOVUPD     right, 32(DI);      \
	ADDQ        DX, DI

// func addTileAVX2(c []float64, stride int, alpha float64, a, b []float64, aStride, bStride, depth int)
TEXT ·addTileAVX2(SB), NOSPLIT, $0-112
	MOVQ c_base+0(FP), DI
	MOVQ stride+24(FP), DX
	SHLQ $3, DX
	MOVQ a_base+40(FP), SI
	MOVQ b_base+64(FP), BX
	MOVQ aStride+88(FP), R8
	MOVQ bStride+96(FP), R9
	MOVQ depth+104(FP), CX
	MOVQ DI, AX
	START_ROW(Y0, Y1)
	START_ROW(Y2, Y3)
	START_ROW(Y4, Y5)
	START_ROW(Y6, Y7)
	START_ROW(Y8, Y9)
	START_ROW(Y10, Y11)
	JMP  testFour

four:
	TILE_STEP
	TILE_STEP
	TILE_STEP
	TILE_STEP
	SUBQ $4, CX

testFour:
	CMPQ CX, $4
	JGE  four
	JMP  testOne

one:
	TILE_STEP
	DECQ CX

testOne:
	TESTQ        CX, CX
	JGT          one
	VBROADCASTSD alpha+32(FP), Y12
	FINISH_ROW(Y0, Y1)
	FINISH_ROW(Y2, Y3)
	FINISH_ROW(Y4, Y5)
	FINISH_ROW(Y6, Y7)
	FINISH_ROW(Y8, Y9)
	FINISH_ROW(Y10, Y11)
	VZEROUPPER
	RET

// func copyStripAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)
// rows is positive and cols is 6 or 8. A row is moved as its first four elements
// and its last four, which may overlap.
TEXT ·copyStripAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dstStride+24(FP), DX
	MOVQ src_base+32(FP), SI
	MOVQ srcStride+56(FP), BX
	MOVQ rows+64(FP), CX
	MOVQ cols+72(FP), AX

loop:
	VMOVUPD (SI), Y0
	VMOVUPD -32(SI)(AX*8), Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, -32(DI)(AX*8)
	LEAQ    (SI)(BX*8), SI
	LEAQ    (DI)(DX*8), DI
	DECQ    CX
	JNZ     loop
	VZEROUPPER
	RET

// TRANSPOSE4 transposes the four rows at src, which are BX bytes apart, into
// the four rows at dst, which are DX apart. R8 is 3·BX and R9 is 3·DX.
#define TRANSPOSE4(src, dst) \
	VMOVUPD     (src), X0;                   \
	VMOVUPD     (src)(BX*1), X1;             \
	VMOVUPD     16(src), X2;                 \
	VMOVUPD     16(src)(BX*1), X3;           \
	VINSERTF128 $1, (src)(BX*2), Y0, Y0;     \
	VINSERTF128 $1, (src)(R8*1), Y1, Y1;     \
	VINSERTF128 $1, 16(src)(BX*2), Y2, Y2;   \
	VINSERTF128 $1, 16(src)(R8*1), Y3, Y3;   \
	VUNPCKLPD   Y1, Y0, Y4;                  \
	VUNPCKHPD   Y1, Y0, Y5;                  \
	VUNPCKLPD   Y3, Y2, Y6;                  \
	VUNPCKHPD   Y3, Y2, Y7;                  \
	VMOVUPD     Y4, (dst);                   \
	VMOVUPD     Y5, (dst)(DX*1);             \
	VMOVUPD     Y6, (dst)(DX*2);             \
	VMOVUPD     Y7, (dst)(R9*1)

// func transposeStripAVX2(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)
// rows is 6 or 8 and cols is a positive multiple of 4. The strip is moved as its
// first four rows and its last four, which may overlap.
TEXT ·transposeStripAVX2(SB), NOSPLIT, $0-80
	MOVQ  dst_base+0(FP), DI
	MOVQ  dstStride+24(FP), DX
	MOVQ  src_base+32(FP), SI
	MOVQ  srcStride+56(FP), BX
	MOVQ  rows+64(FP), AX
	MOVQ  cols+72(FP), CX
	SHLQ  $3, DX
	SHLQ  $3, BX
	LEAQ  (BX)(BX*2), R8
	LEAQ  (DX)(DX*2), R9
	SUBQ  $4, AX
	LEAQ  (DI)(AX*8), R11 // where the last four rows go
	IMULQ BX, AX
	LEAQ  (SI)(AX*1), R10 // the last four rows

loop:
	TRANSPOSE4(SI, DI)
	TRANSPOSE4(R10, R11)
	ADDQ $32, SI
	ADDQ $32, R10
	LEAQ (DI)(DX*4), DI
	LEAQ (R11)(DX*4), R11
	SUBQ $4, CX
	JGT  loop
	VZEROUPPER
	RET

// func substituteAVX2(x, rows []float64, stride int, coef []float64, factor float64)
// coef is not empty. x is taken 16, then 4, then 1 element at a time.
TEXT ·substituteAVX2(SB), NOSPLIT, $0-88
	MOVQ         x_base+0(FP), DI
	MOVQ         x_len+8(FP), CX
	MOVQ         rows_base+24(FP), SI
	MOVQ         stride+48(FP), DX
	SHLQ         $3, DX
	MOVQ         coef_base+56(FP), R8
	MOVQ         coef_len+64(FP), R9
	VBROADCASTSD factor+80(FP), Y5
	JMP          testSixteen

sixteen:
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	MOVQ    SI, BX
	XORQ    AX, AX

sixteenRow:
	VBROADCASTSD (R8)(AX*8), Y4
	VFNMADD231PD (BX), Y4, Y0
	VFNMADD231PD 32(BX), Y4, Y1
	VFNMADD231PD 64(BX), Y4, Y2
	VFNMADD231PD 96(BX), Y4, Y3
	ADDQ         DX, BX
	INCQ         AX
	CMPQ         AX, R9
	JLT          sixteenRow
	VMULPD       Y5, Y0, Y0
	VMULPD       Y5, Y1, Y1
	VMULPD       Y5, Y2, Y2
	VMULPD       Y5, Y3, Y3
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADDQ         $128, DI
	ADDQ         $128, SI
	SUBQ         $16, CX

testSixteen:
	CMPQ CX, $16
	JGE  sixteen
	JMP  testFour

four:
	VMOVUPD (DI), Y0
	MOVQ    SI, BX
	XORQ    AX, AX

fourRow:
	VBROADCASTSD (R8)(AX*8), Y4
	VFNMADD231PD (BX), Y4, Y0
	ADDQ         DX, BX
	INCQ         AX
	CMPQ         AX, R9
	JLT          fourRow
	VMULPD       Y5, Y0, Y0
	VMOVUPD      Y0, (DI)
	ADDQ         $32, DI
	ADDQ         $32, SI
	SUBQ         $4, CX

testFour:
	CMPQ CX, $4
	JGE  four
	JMP  testOne

one:
	VMOVSD (DI), X0
	MOVQ   SI, BX
	XORQ   AX, AX

oneRow:
	VMOVSD       (R8)(AX*8), X4
	VFNMADD231SD (BX), X4, X0
	ADDQ         DX, BX
	INCQ         AX
	CMPQ         AX, R9
	JLT          oneRow
	VMULSD       X5, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	ADDQ         $8, SI
	DECQ         CX

testOne:
	TESTQ CX, CX
	JGT   one
	VZEROUPPER
	RET

// The vector that starts at element 3-k of laneMask selects the first k lanes.
DATA  laneMask<>+0(SB)/8, $-1
DATA  laneMask<>+8(SB)/8, $-1
DATA  laneMask<>+16(SB)/8, $-1
GLOBL laneMask<>(SB), RODATA|NOPTR, $56

// func mulVecAVX2(dst, m []float64, stride int, x []float64)
// Four rows are taken at a time, and then one. Both ways sum in the same order,
// so a row's result does not depend on its place.
TEXT ·mulVecAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R8
	MOVQ m_base+24(FP), SI
	MOVQ stride+48(FP), DX
	MOVQ x_base+56(FP), BX
	MOVQ x_len+64(FP), R10

	// CX columns fill whole vectors. Y6 masks the others, and Y7 holds their
	// elements of x.
	MOVQ       R10, CX
	ANDQ       $-4, CX
	MOVQ       CX, AX
	SUBQ       R10, AX
	LEAQ       laneMask<>+24(SB), R9
	VMOVUPD    (R9)(AX*8), Y6
	VMASKMOVPD (BX)(CX*8), Y6, Y7
	JMP        testFourRows

fourRows:
	LEAQ   (SI)(DX*8), R11
	LEAQ   (R11)(DX*8), R12
	LEAQ   (R12)(DX*8), R13
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	XORQ   AX, AX
	JMP    testFour

four:
	VMOVUPD     (BX)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y4, Y0
	VFMADD231PD (R11)(AX*8), Y4, Y1
	VFMADD231PD (R12)(AX*8), Y4, Y2
	VFMADD231PD (R13)(AX*8), Y4, Y3
	ADDQ        $4, AX

testFour:
	CMPQ        AX, CX
	JLT         four
	CMPQ        AX, R10
	JEQ         sumFour
	VMASKMOVPD  (SI)(CX*8), Y6, Y4
	VFMADD231PD Y7, Y4, Y0
	VMASKMOVPD  (R11)(CX*8), Y6, Y4
	VFMADD231PD Y7, Y4, Y1
	VMASKMOVPD  (R12)(CX*8), Y6, Y4
	VFMADD231PD Y7, Y4, Y2
	VMASKMOVPD  (R13)(CX*8), Y6, Y4
	VFMADD231PD Y7, Y4, Y3

sumFour:
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD     Y3, Y1, Y0
	VMOVUPD    Y0, (DI)
	ADDQ       $32, DI
	LEAQ       (R13)(DX*8), SI
	SUBQ       $4, R8

testFourRows:
	CMPQ R8, $4
	JGE  fourRows
	JMP  testOneRow

oneRow:
	VXORPD Y0, Y0, Y0
	XORQ   AX, AX
	JMP    testOne

one:
	VMOVUPD     (BX)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y4, Y0
	ADDQ        $4, AX

testOne:
	CMPQ         AX, CX
	JLT          one
	VMASKMOVPD   (SI)(CX*8), Y6, Y4
	VFMADD231PD  Y7, Y4, Y0
	VHADDPD      Y0, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDSD       X1, X0, X0
	VMOVSD       X0, (DI)
	ADDQ         $8, DI
	LEAQ         (SI)(DX*8), SI

testOneRow:
	DECQ R8
	JGE  oneRow
	VZEROUPPER
	RET

#define SHIFT_AND_SCALE(at) \
	VMOVUPD (SI)(at*8), Y1;     \
	VSUBPD  (BX)(at*8), Y1, Y1; \
	VMULPD  Y0, Y1, Y1;         \
	VMOVUPD Y1, (DI)(at*8)

// func shiftAndScaleAVX2(dst []float64, dstStride int, x []float64, xStride int, shift, scale []float64)
// shift has at least 4 elements and scale at least 1. The last vector of a row
// may overlap the one before it.
TEXT ·shiftAndScaleAVX2(SB), NOSPLIT, $0-112
	MOVQ dst_base+0(FP), DI
	MOVQ dstStride+24(FP), R8
	MOVQ x_base+32(FP), SI
	MOVQ xStride+56(FP), R9
	MOVQ shift_base+64(FP), BX
	MOVQ shift_len+72(FP), DX
	SUBQ $4, DX                // where the last vector starts
	MOVQ scale_base+88(FP), R10
	MOVQ scale_len+96(FP), CX

row:
	VBROADCASTSD (R10), Y0
	XORQ         AX, AX

column:
	SHIFT_AND_SCALE(AX)
	ADDQ $4, AX
	CMPQ AX, DX
	JLT  column
	SHIFT_AND_SCALE(DX)
	LEAQ (DI)(R8*8), DI
	LEAQ (SI)(R9*8), SI
	ADDQ $8, R10
	DECQ CX
	JNZ  row
	VZEROUPPER
	RET
