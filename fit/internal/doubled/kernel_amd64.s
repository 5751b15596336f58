//go:build !purego

// Each kernel does what its namesake in vector.go or sparse.go does.

#include "go_asm.h"
#include "textflag.h"

GLOBL zeros<>(SB), RODATA|NOPTR, $32

// The vector that starts at element 3-k of laneMask selects the first k lanes.
DATA  laneMask<>+0(SB)/8, $-1
DATA  laneMask<>+8(SB)/8, $-1
DATA  laneMask<>+16(SB)/8, $-1
GLOBL laneMask<>(SB), RODATA|NOPTR, $56

// MASK_REST leaves a mask in Y12 for the elements from AX up to BX, which are
// fewer than 4. If there are none, it jumps to done.
#define MASK_REST \
	MOVQ    AX, CX;                \
	SUBQ    BX, CX;                \
	JEQ     done;                  \
	LEAQ    laneMask<>+24(SB), BX; \
	VMOVUPD (BX)(CX*8), Y12

// OPEN_LOW sets the step of a pointer to low parts. Those that are nil are read
// from one register of zeros, with a step of 0. It overwrites AX.
#define OPEN_LOW(lo, step) \
	MOVQ    $32, step;       \
	LEAQ    zeros<>(SB), AX; \
	TESTQ   lo, lo;          \
	CMOVQEQ lo, step;        \
	CMOVQEQ AX, lo

// PRODUCT sets Y2 + Y3 to (Y8 + Y9)·(Y10 + Y11).
#define PRODUCT \
	VMULPD      Y8, Y10, Y2;  \
	VMOVAPD     Y2, Y3;       \
	VFMSUB231PD Y8, Y10, Y3;  \
	VFMADD231PD Y8, Y11, Y3;  \
	VFMADD231PD Y9, Y10, Y3

// ACCUMULATE adds Y2 + Y3 to Y0 + Y1: a two-sum of the high parts, whose error
// joins the low parts. It overwrites Y2-Y6.
#define ACCUMULATE \
	VMOVAPD Y0, Y4;     \
	VADDPD  Y2, Y4, Y0; \
	VSUBPD  Y4, Y0, Y5; \
	VSUBPD  Y5, Y0, Y6; \
	VSUBPD  Y6, Y4, Y4; \
	VSUBPD  Y5, Y2, Y2; \
	VADDPD  Y4, Y2, Y2; \
	VADDPD  Y3, Y2, Y2; \
	VADDPD  Y2, Y1, Y1

// NORMALIZE sets Y2 + Y1 to Y0 + Y1, so that the low part stays small however
// many sums it sees.
#define NORMALIZE \
	VADDPD Y1, Y0, Y2; \
	VSUBPD Y0, Y2, Y0; \
	VSUBPD Y0, Y1, Y1

// func addScaledAVX2(hi, lo []float64, aHi, aLo float64, xHi, xLo []float64)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-112
	MOVQ         hi_base+0(FP), DI
	MOVQ         hi_len+8(FP), BX
	MOVQ         lo_base+24(FP), DX
	VBROADCASTSD aHi+48(FP), Y8
	VBROADCASTSD aLo+56(FP), Y9
	MOVQ         xHi_base+64(FP), SI
	MOVQ         xLo_base+88(FP), R8
	OPEN_LOW(R8, R9)
	MOVQ         BX, CX
	ANDQ         $-4, CX
	XORQ         AX, AX
	JMP          test

loop:
	VMOVUPD (SI)(AX*8), Y10
	VMOVUPD (R8), Y11
	VMOVUPD (DI)(AX*8), Y0
	VMOVUPD (DX)(AX*8), Y1
	PRODUCT
	ACCUMULATE
	NORMALIZE
	VMOVUPD Y2, (DI)(AX*8)
	VMOVUPD Y1, (DX)(AX*8)
	ADDQ    R9, R8
	ADDQ    $4, AX

test:
	CMPQ       AX, CX
	JLT        loop
	MASK_REST
	VMASKMOVPD (SI)(AX*8), Y12, Y10
	VMASKMOVPD (R8), Y12, Y11
	VMASKMOVPD (DI)(AX*8), Y12, Y0
	VMASKMOVPD (DX)(AX*8), Y12, Y1
	PRODUCT
	ACCUMULATE
	NORMALIZE
	VMASKMOVPD Y2, Y12, (DI)(AX*8)
	VMASKMOVPD Y1, Y12, (DX)(AX*8)

done:
	VZEROUPPER
	RET

// func dotAVX2(xHi, xLo, yHi, yLo []float64) (hi, lo float64)
TEXT ·dotAVX2(SB), NOSPLIT, $0-112
	MOVQ   xHi_base+0(FP), SI
	MOVQ   xHi_len+8(FP), BX
	MOVQ   xLo_base+24(FP), R8
	MOVQ   yHi_base+48(FP), DI
	MOVQ   yLo_base+72(FP), R10
	OPEN_LOW(R8, R9)
	OPEN_LOW(R10, R11)
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	MOVQ   BX, CX
	ANDQ   $-4, CX
	XORQ   AX, AX
	JMP    test

loop:
	VMOVUPD (SI)(AX*8), Y8
	VMOVUPD (R8), Y9
	VMOVUPD (DI)(AX*8), Y10
	VMOVUPD (R10), Y11
	PRODUCT
	ACCUMULATE
	ADDQ    R9, R8
	ADDQ    R11, R10
	ADDQ    $4, AX

test:
	CMPQ       AX, CX
	JLT        loop
	MASK_REST
	VMASKMOVPD (SI)(AX*8), Y12, Y8
	VMASKMOVPD (R8), Y12, Y9
	VMASKMOVPD (DI)(AX*8), Y12, Y10
	VMASKMOVPD (R10), Y12, Y11
	PRODUCT
	ACCUMULATE

done:
	// Add the upper two lanes to the lower two, then the second to the first.
	VEXTRACTF128 $1, Y0, X2
	VEXTRACTF128 $1, Y1, X3
	ACCUMULATE
	VPERMILPD    $1, X0, X2
	VPERMILPD    $1, X1, X3
	ACCUMULATE
	VMOVSD       X0, hi+96(FP)
	VMOVSD       X1, lo+104(FP)
	VZEROUPPER
	RET

// func addSparseProductAVX2(v *Vector, starts, columns []int32, values, z []float64, width int) (ok bool)
// It checks each start and column, and stops at one that is out of range.
TEXT ·addSparseProductAVX2(SB), NOSPLIT, $0-113
	MOVB  $0, ok+112(FP)
	MOVQ  v+0(FP), AX
	MOVQ  Vector_Hi(AX), DI
	MOVQ  Vector_Lo(AX), DX
	MOVQ  Vector_Hi+8(AX), R13        // the length of v
	MOVQ  starts_base+8(FP), R8
	MOVQ  starts_len+16(FP), R9
	MOVQ  columns_base+32(FP), R10
	MOVQ  values_base+56(FP), R11
	MOVQ  z_base+80(FP), SI
	MOVQ  width+104(FP), CX
	SUBQ  CX, R13                     // where its last row starts
	JMP   testRow

row:
	MOVL (R8), BX                     // the cell
	MOVL 4(R8), AX
	CMPQ AX, columns_len+40(FP)
	JGT  stop
	JMP  testCell

cell:
	MOVL         (R10)(BX*4), R12
	IMULQ        CX, R12
	CMPQ         R12, R13
	JGT          stop
	VBROADCASTSD (R11)(BX*8), Y8
	XORQ         AX, AX

vector:
	VMOVUPD     (SI)(AX*8), Y3
	VMOVUPD     (DI)(R12*8), Y0
	VMOVUPD     (DX)(R12*8), Y1
	VMULPD      Y8, Y3, Y2
	VFMSUB213PD Y2, Y8, Y3
	ACCUMULATE
	NORMALIZE
	VMOVUPD     Y2, (DI)(R12*8)
	VMOVUPD     Y1, (DX)(R12*8)
	ADDQ        $4, R12
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         vector
	INCQ        BX

testCell:
	CMPL BX, 4(R8)
	JCS  cell
	ADDQ $4, R8
	LEAQ (SI)(CX*8), SI

testRow:
	DECQ R9
	JGT  row
	MOVB $1, ok+112(FP)

stop:
	VZEROUPPER
	RET

// ADD_ONE adds Y8·Y3 to element at of the parts hi and lo. It uses one lane.
#define ADD_ONE(hi, lo, at) \
	VMOVSD      (hi)(at*8), X0; \
	VMOVSD      (lo)(at*8), X1; \
	VMULPD      Y8, Y3, Y2;     \
	VFMSUB213PD Y2, Y8, Y3;     \
	ACCUMULATE;                 \
	NORMALIZE;                  \
	VMOVSD      X2, (hi)(at*8); \
	VMOVSD      X1, (lo)(at*8)

// func addOuterProductsAVX2(diagonal *Vector, lower []Vector, starts, columns []int32, values []float64, tooMany int) int
// It also stops before a row whose starts or columns are out of range.
TEXT ·addOuterProductsAVX2(SB), NOSPLIT, $0-120
	MOVQ starts_base+32(FP), R8
	MOVQ columns_base+56(FP), R10
	MOVQ values_base+80(FP), R11
	XORQ R9, R9                   // the row
	JMP  testRow

row:
	MOVL (R8)(R9*4), SI           // its first cell
	MOVL 4(R8)(R9*4), DI          // and the one after its last
	MOVQ DI, AX
	SUBQ SI, AX
	JEQ  nextRow
	CMPQ AX, tooMany+104(FP)
	JCC  stop
	CMPQ DI, columns_len+64(FP)
	JGT  stop
	MOVL (R10)(SI*4), AX
	LEAQ 1(SI), BX

check:
	CMPQ AX, lower_len+16(FP)
	JGE  stop
	CMPQ BX, DI
	JGE  checked
	MOVQ AX, CX
	MOVL (R10)(BX*4), AX
	CMPQ AX, CX
	JLE  stop
	CMPQ AX, lower_len+16(FP)
	JGE  stop
	IMUL3Q $Vector__size, AX, R13
	ADDQ lower_base+8(FP), R13 // row AX of lower
	CMPQ AX, Vector_Lo+8(R13)     // the length of that row
	JGT  stop
	INCQ BX
	JMP  check

checked:
	MOVQ SI, BX

cell:
	MOVL    (R10)(BX*4), AX
	VMOVSD  (R11)(BX*8), X8
	VMOVAPD Y8, Y3
	MOVQ    diagonal+0(FP), R13
	MOVQ    Vector_Hi(R13), R12
	MOVQ    Vector_Lo(R13), DX
	ADD_ONE(R12, DX, AX)
	IMUL3Q $Vector__size, AX, R13
	ADDQ lower_base+8(FP), R13 // row AX of lower
	MOVQ    Vector_Hi(R13), R12
	MOVQ    Vector_Lo(R13), DX
	MOVQ    SI, CX
	JMP     testEarlier

earlier:
	MOVL   (R10)(CX*4), AX
	VMOVSD (R11)(CX*8), X3
	ADD_ONE(R12, DX, AX)
	INCQ   CX

testEarlier:
	CMPQ CX, BX
	JLT  earlier
	INCQ BX
	CMPQ BX, DI
	JLT  cell

nextRow:
	INCQ R9

testRow:
	LEAQ 1(R9), AX
	CMPQ AX, starts_len+40(FP)
	JLT  row

stop:
	MOVQ R9, ret+112(FP)
	VZEROUPPER
	RET
