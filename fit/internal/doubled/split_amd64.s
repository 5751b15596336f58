//go:build !purego

// These kernels are for processors without AVX2 or FMA, on which the portable
// ones would leave a fit of two large factors 15 times slower than usual. Each
// does what its namesake in vector.go does, two elements at a time, for an even
// and positive number of them.

#include "textflag.h"

GLOBL zeros<>(SB), RODATA|NOPTR, $16

DATA  splitter<>+0(SB)/8, $134217729.0 // 2²⁷ + 1
DATA  splitter<>+8(SB)/8, $134217729.0
GLOBL splitter<>(SB), RODATA|NOPTR, $16

// OPEN_LOW sets the step of a pointer to low parts. Those that are nil are read
// from one register of zeros, with a step of 0. It overwrites AX.
#define OPEN_LOW(lo, step) \
	MOVQ    $16, step;       \
	LEAQ    zeros<>(SB), AX; \
	TESTQ   lo, lo;          \
	CMOVQEQ lo, step;        \
	CMOVQEQ AX, lo

// SPLIT cuts x into a head of 26 bits and a tail. X14 holds the splitter.
#define SPLIT(x, head, tail) \
	MOVAPD x, head;    \
	MULPD  X14, head;  \
	MOVAPD head, tail; \
	SUBPD  x, tail;    \
	SUBPD  tail, head; \
	MOVAPD x, tail;    \
	SUBPD  head, tail

// ADD_TERM adds a·b to X3, by way of X4.
#define ADD_TERM(a, b) \
	MOVAPD a, X4; \
	MULPD  b, X4; \
	ADDPD  X4, X3

// PRODUCT sets X2 + X3 to (X8 + X9)·(X10 + X11), by Dekker's method. X12 and X13
// hold the head and the tail of X8. It overwrites X4-X7 and X11.
#define PRODUCT \
	SPLIT(X10, X6, X7); \
	MOVAPD X8, X2;      \
	MULPD  X10, X2;     \
	MOVAPD X12, X3;     \
	MULPD  X6, X3;      \
	SUBPD  X2, X3;      \
	ADD_TERM(X12, X7);  \
	ADD_TERM(X13, X6);  \
	ADD_TERM(X13, X7);  \
	MULPD  X8, X11;     \
	MOVAPD X9, X5;      \
	MULPD  X10, X5;     \
	ADDPD  X11, X5;     \
	ADDPD  X5, X3

// ACCUMULATE adds X2 + X3 to X0 + X1: a two-sum of the high parts, whose error
// joins the low parts. It overwrites X2-X6.
#define ACCUMULATE \
	MOVAPD X0, X4; \
	ADDPD  X2, X0; \
	MOVAPD X0, X5; \
	SUBPD  X4, X5; \
	MOVAPD X0, X6; \
	SUBPD  X5, X6; \
	SUBPD  X6, X4; \
	SUBPD  X5, X2; \
	ADDPD  X4, X2; \
	ADDPD  X3, X2; \
	ADDPD  X2, X1

// func addScaledSSE2(hi, lo []float64, aHi, aLo float64, xHi, xLo []float64)
TEXT ·addScaledSSE2(SB), NOSPLIT, $0-112
	MOVQ     hi_base+0(FP), DI
	MOVQ     hi_len+8(FP), CX
	MOVQ     lo_base+24(FP), DX
	MOVSD    aHi+48(FP), X8
	UNPCKLPD X8, X8
	MOVSD    aLo+56(FP), X9
	UNPCKLPD X9, X9
	MOVQ     xHi_base+64(FP), SI
	MOVQ     xLo_base+88(FP), R8
	OPEN_LOW(R8, R9)
	MOVUPD   splitter<>(SB), X14
	SPLIT(X8, X12, X13)
	XORQ     AX, AX

loop:
	MOVUPD (SI)(AX*8), X10
	MOVUPD (R8), X11
	MOVUPD (DI)(AX*8), X0
	MOVUPD (DX)(AX*8), X1
	PRODUCT
	ACCUMULATE

	// Normalize.
	MOVAPD X0, X2
	ADDPD  X1, X2
	MOVUPD X2, (DI)(AX*8)
	SUBPD  X0, X2
	SUBPD  X2, X1
	MOVUPD X1, (DX)(AX*8)
	ADDQ   R9, R8
	ADDQ   $2, AX
	CMPQ   AX, CX
	JLT    loop
	RET

// func dotSSE2(xHi, xLo, yHi, yLo []float64) (hi, lo float64)
TEXT ·dotSSE2(SB), NOSPLIT, $0-112
	MOVQ   xHi_base+0(FP), SI
	MOVQ   xHi_len+8(FP), CX
	MOVQ   xLo_base+24(FP), R8
	MOVQ   yHi_base+48(FP), DI
	MOVQ   yLo_base+72(FP), R10
	OPEN_LOW(R8, R9)
	OPEN_LOW(R10, R11)
	MOVUPD splitter<>(SB), X14
	XORPD  X0, X0
	XORPD  X1, X1
	XORQ   AX, AX

loop:
	MOVUPD (SI)(AX*8), X8
	MOVUPD (R8), X9
	MOVUPD (DI)(AX*8), X10
	MOVUPD (R10), X11
	SPLIT(X8, X12, X13)
	PRODUCT
	ACCUMULATE
	ADDQ   R9, R8
	ADDQ   R11, R10
	ADDQ   $2, AX
	CMPQ   AX, CX
	JLT    loop

	// Add the second lane to the first.
	MOVHLPS X0, X2
	MOVHLPS X1, X3
	ACCUMULATE
	MOVSD   X0, hi+96(FP)
	MOVSD   X1, lo+104(FP)
	RET
