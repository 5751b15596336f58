//go:build !purego

#include "textflag.h"

// Y0 holds the origin.
#define TAKE(off, sum, squares, low, high) \
	VMOVUPD     off(SI), Y9; \
	VMINPD      Y9, low, low; \
	VMAXPD      Y9, high, high; \
	VSUBPD      Y0, Y9, Y9; \
	VADDPD      Y9, sum, sum; \
	VFMADD231PD Y9, Y9, squares

// REDUCE combines the eight lanes of two registers into the first lane of lower.
#define REDUCE(op, first, second, lower) \
	op           second, first, first; \
	VEXTRACTF128 $1, first, X9; \
	op           X9, lower, lower; \
	VPERMILPD    $1, lower, X9; \
	op           X9, lower, lower

// func sumDeviationsAVX2(values []float64, origin float64) (sum, squares, low, high float64)
TEXT ·sumDeviationsAVX2(SB), NOSPLIT, $0-64
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), CX
	VBROADCASTSD origin+24(FP), Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	VXORPD       Y4, Y4, Y4
	VMOVAPD      Y0, Y5
	VMOVAPD      Y0, Y6
	VMOVAPD      Y0, Y7
	VMOVAPD      Y0, Y8

eight:
	// The processor's own prefetching stops at the end of each page.
	PREFETCHT0 4096(SI)
	TAKE(0, Y1, Y3, Y5, Y7)
	TAKE(32, Y2, Y4, Y6, Y8)
	ADDQ $64, SI
	SUBQ $8, CX
	JG   eight

	REDUCE(VADDPD, Y1, Y2, X1)
	REDUCE(VADDPD, Y3, Y4, X3)
	REDUCE(VMINPD, Y5, Y6, X5)
	REDUCE(VMAXPD, Y7, Y8, X7)
	VMOVSD X1, sum+32(FP)
	VMOVSD X3, squares+40(FP)
	VMOVSD X5, low+48(FP)
	VMOVSD X7, high+56(FP)
	VZEROUPPER
	RET
