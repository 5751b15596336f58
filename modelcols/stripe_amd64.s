//go:build !purego

#include "textflag.h"

// The two kernels that look rows up share these loops, and differ in CELLS and NUMBER.
// The last vector of a row ends where the row does, so it may overlap the one before.
//
//	DI   the output's row           R9   its stride, in bytes
//	DX   the table                  R10  its width, in bytes
//	BX   the end of chosen          CX   minus the rows that are left
//	SI   the end of numbers         R11  where the last vector of a row starts
//	R12  the byte of the row at which a vector starts
#define ROW \
	MOVL  (BX)(CX*4), AX; \
	IMULQ R10, AX; \
	ADDQ  DX, AX; \
	NUMBER

#define NEXT(row) \
	ADDQ R9, DI; \
	INCQ CX; \
	JNZ  row; \
	VZEROUPPER; \
	RET

#define LOOKUP \
	SHLQ $3, R9; \
	SHLQ $3, R10; \
	LEAQ (BX)(CX*4), BX; \
	NEGQ CX; \
	XORQ R12, R12; \
	LEAQ -32(R10), R11; \
	CMPQ R10, $32; \
	JGT  many; \
	JEQ  four; \
	MOVQ $16, R11; \
	CMPQ R10, $16; \
	JGT  three; \
	JEQ  two; \
one: \
	ROW; \
	CELLS(VMOVSD, R12, X0, X1, X2, X3); \
	NEXT(one); \
two: \
	ROW; \
	CELLS(VMOVUPD, R12, X0, X1, X2, X3); \
	NEXT(two); \
three: \
	ROW; \
	CELLS(VMOVUPD, R12, X0, X1, X2, X3); \
	CELLS(VMOVSD, R11, X0, X1, X2, X3); \
	NEXT(three); \
four: \
	ROW; \
	CELLS(VMOVUPD, R12, Y0, Y1, Y2, Y3); \
	NEXT(four); \
many: \
	ROW; \
	XORQ R12, R12; \
vector: \
	CELLS(VMOVUPD, R12, Y0, Y1, Y2, Y3); \
	ADDQ $32, R12; \
	CMPQ R12, R11; \
	JLT  vector; \
	CELLS(VMOVUPD, R11, Y0, Y1, Y2, Y3); \
	NEXT(many)

#define NUMBER
#define CELLS(move, at, number, zero, cells, mask) \
	move (AX)(at*1), cells; \
	move cells, (DI)(at*1)

// func copyRows(out []float64, stride int, table []float64, width int, chosen []int32)
TEXT ·copyRows(SB), NOSPLIT, $0-88
	MOVQ out_base+0(FP), DI
	MOVQ stride+24(FP), R9
	MOVQ table_base+32(FP), DX
	MOVQ width+56(FP), R10
	MOVQ chosen_base+64(FP), BX
	MOVQ chosen_len+72(FP), CX
	LOOKUP

#undef NUMBER
#undef CELLS

#define NUMBER VBROADCASTSD (SI)(CX*8), Y0
#define CELLS(move, at, number, zero, cells, mask) \
	move   (AX)(at*1), cells; \
	VCMPPD $4, zero, cells, mask; \
	VMULPD cells, number, cells; \
	VANDPD mask, cells, cells; \
	move   cells, (DI)(at*1)

// func scaleRows(out []float64, stride int, table []float64, width int, chosen []int32, numbers []float64)
TEXT ·scaleRows(SB), NOSPLIT, $0-112
	MOVQ   out_base+0(FP), DI
	MOVQ   stride+24(FP), R9
	MOVQ   table_base+32(FP), DX
	MOVQ   width+56(FP), R10
	MOVQ   chosen_base+64(FP), BX
	MOVQ   chosen_len+72(FP), CX
	MOVQ   numbers_base+88(FP), SI
	LEAQ   (SI)(CX*8), SI
	VXORPD Y1, Y1, Y1
	LOOKUP

// func combineCodes(dst, earlier []int32, levels int32, codes []int32)
TEXT ·combineCodes(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         earlier_base+24(FP), SI
	MOVL         levels+48(FP), DX
	MOVQ         codes_base+56(FP), BX
	VMOVD        DX, X0
	VPBROADCASTD X0, Y0
	MOVQ         CX, R9
	ANDQ         $-8, R9
	XORQ         R8, R8
	JMP          testEight

eight:
	VPMULLD (SI)(R8*4), Y0, Y1
	VPADDD  (BX)(R8*4), Y1, Y1
	VMOVDQU Y1, (DI)(R8*4)
	ADDQ    $8, R8

testEight:
	CMPQ R8, R9
	JLT  eight
	JMP  testOne

one:
	MOVL  (SI)(R8*4), AX
	IMULL DX, AX
	ADDL  (BX)(R8*4), AX
	MOVL  AX, (DI)(R8*4)
	INCQ  R8

testOne:
	CMPQ R8, CX
	JLT  one
	VZEROUPPER
	RET

// The last eight codes may overlap those before.
// func largestCode(codes []int32) uint32
TEXT ·largestCode(SB), NOSPLIT, $0-28
	MOVQ    codes_base+0(FP), SI
	MOVQ    codes_len+8(FP), CX
	LEAQ    -32(SI)(CX*4), DI
	VMOVDQU (DI), Y0

eight:
	VPMAXUD (SI), Y0, Y0
	ADDQ    $32, SI
	CMPQ    SI, DI
	JCS     eight

	VEXTRACTI128 $1, Y0, X1
	VPMAXUD      X1, X0, X0
	VPSHUFD      $0x4e, X0, X1
	VPMAXUD      X1, X0, X0
	VPSHUFD      $0xb1, X0, X1
	VPMAXUD      X1, X0, X0
	VMOVD        X0, AX
	MOVL         AX, ret+24(FP)
	VZEROUPPER
	RET
