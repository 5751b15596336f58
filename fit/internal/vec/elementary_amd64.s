//go:build !purego

// Each kernel does what its namesake in exp.go or log.go does, with fused
// operations, and with masks in place of branches. The comments use the names
// that those files do. Y15 holds 1 throughout.

#include "go_asm.h"
#include "textflag.h"

// The vector that starts at element 3-k of laneMask selects the first k lanes.
DATA  laneMask<>+0(SB)/8, $-1
DATA  laneMask<>+8(SB)/8, $-1
DATA  laneMask<>+16(SB)/8, $-1
GLOBL laneMask<>(SB), RODATA|NOPTR, $56

#define KNOWN(field, to) VBROADCASTSD ·known+field(SB), to

// EACH applies a function, which takes and leaves its value in Y0, to the CX
// elements at SI, and stores them at DI. The last few go through a mask.
#define EACH(FUNCTION) \
	KNOWN(constants_one, Y15);          \
	JMP        test;                    \
loop:                                   \
	VMOVUPD    (SI), Y0;                \
	FUNCTION;                           \
	VMOVUPD    Y0, (DI);                \
	ADDQ       $32, SI;                 \
	ADDQ       $32, DI;                 \
	SUBQ       $4, CX;                  \
test:                                   \
	CMPQ       CX, $4;                  \
	JGE        loop;                    \
	NEGQ       CX;                      \
	JEQ        done;                    \
	LEAQ       laneMask<>+24(SB), AX;   \
	VMOVUPD    (AX)(CX*8), Y14;         \
	VMASKMOVPD (SI), Y14, Y0;           \
	FUNCTION;                           \
	VMASKMOVPD Y0, Y14, (DI);           \
done:                                   \
	VZEROUPPER;                         \
	RET

// HORNER multiplies the sums of the even and the odd terms, in Y6 and Y7, by a
// power, and adds elements k and k+1 of a series. It overwrites Y8.
#define HORNER(series, k, power) \
	VBROADCASTSD series+(8*k)(SB), Y8;   \
	VFMADD213PD  Y8, power, Y6;          \
	VBROADCASTSD series+(8*k+8)(SB), Y8; \
	VFMADD213PD  Y8, power, Y7

// COPY_SIGN gives Y0 the sign of Y13.
#define COPY_SIGN \
	KNOWN(constants_negativeZero, Y1); \
	VANDNPD Y0, Y1, Y0;                \
	VANDPD  Y13, Y1, Y1;               \
	VORPD   Y1, Y0, Y0

// REDUCE_EXP leaves head in Y0, tail in Y6, multiple in Y2, and k in the low bits
// of Y1. Y12 holds roundingShift. A NaN passes the clamps as their first operand.
#define REDUCE_EXP(lowest) \
	KNOWN(lowest, Y1);                   \
	VMAXPD       Y0, Y1, Y0;             \
	KNOWN(constants_expHighest, Y1);     \
	VMINPD       Y0, Y1, Y0;             \
	KNOWN(constants_log2e, Y1);          \
	VFMADD213PD  Y12, Y0, Y1;            \
	VSUBPD       Y12, Y1, Y2;            \
	KNOWN(constants_ln2Head, Y3);        \
	VFNMADD231PD Y3, Y2, Y0;             \
	KNOWN(constants_ln2Tail, Y3);        \
	VMULPD       Y2, Y3, Y3;             /* correction */ \
	VSUBPD       Y3, Y0, Y4;             /* r */ \
	VMULPD       Y4, Y4, Y5;             /* square */ \
	VBROADCASTSD ·expSeries+80(SB), Y6;  \
	VBROADCASTSD ·expSeries+88(SB), Y7;  \
	HORNER(·expSeries, 8, Y5);           \
	HORNER(·expSeries, 6, Y5);           \
	HORNER(·expSeries, 4, Y5);           \
	HORNER(·expSeries, 2, Y5);           \
	HORNER(·expSeries, 0, Y5);           \
	VFMADD231PD  Y4, Y7, Y6;             \
	VFMSUB213PD  Y3, Y5, Y6

// POW2 replaces an integer in the low bits of k with 2 to that power.
#define POW2(k) \
	VPSLLQ $52, k, k; \
	VPADDQ Y15, k, k

// TIMES_POW2 multiplies Y0 by 2 to the k that REDUCE_EXP left.
#define TIMES_POW2 \
	KNOWN(constants_half, Y3); \
	VFMADD213PD Y12, Y3, Y2;   \
	VPSUBQ      Y2, Y1, Y1;    \
	POW2(Y2);                  \
	POW2(Y1);                  \
	VMULPD      Y2, Y0, Y0;    \
	VMULPD      Y1, Y0, Y0

#define EXP \
	REDUCE_EXP(constants_expLowest); \
	VADDPD Y6, Y0, Y0;               \
	VADDPD Y15, Y0, Y0;              \
	TIMES_POW2

#define EXPM1 \
	VMOVAPD Y0, Y13;                    \
	REDUCE_EXP(constants_expm1Lowest);  \
	KNOWN(constants_negligibleOne, Y3); \
	VMINPD  Y2, Y3, Y3;                 \
	VSUBPD  Y3, Y12, Y3;                \
	POW2(Y3);                           \
	VSUBPD  Y3, Y15, Y3;                /* constant */ \
	VADDPD  Y3, Y0, Y0;                 \
	VADDPD  Y6, Y0, Y0;                 \
	TIMES_POW2;                         \
	COPY_SIGN

// func expAVX2(dst, x []float64)
TEXT ·expAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	KNOWN(constants_roundingShift, Y12)
	EACH(EXP)

// func expm1AVX2(dst, x []float64)
TEXT ·expm1AVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	KNOWN(constants_roundingShift, Y12)
	EACH(EXPM1)

// The comparisons of VCMPPD. Each is false of a NaN.
#define EQUAL   $0x00
#define LESS    $0x11
#define AT_MOST $0x12

// REDUCE_LOG leaves k in Y2 and f in Y1, for the x in Y0.
#define REDUCE_LOG \
	KNOWN(constants_smallestNormal, Y3); \
	VCMPPD    LESS, Y3, Y0, Y3;          /* whether x is subnormal */ \
	KNOWN(constants_subnormalScale, Y1); \
	VBLENDVPD Y3, Y1, Y15, Y1;           \
	VMULPD    Y0, Y1, Y1;                \
	KNOWN(constants_sqrtHalfToOne, Y2);  \
	VPADDQ    Y1, Y2, Y2;                \
	VPSRLQ    $52, Y2, Y2;               /* exponent + exponentBias */ \
	VPSLLQ    $52, Y2, Y4;               \
	VPSUBQ    Y4, Y1, Y1;                \
	VPADDQ    Y15, Y1, Y1;               \
	VSUBPD    Y15, Y1, Y1;               \
	KNOWN(constants_twoTo52, Y4);        \
	VORPD     Y4, Y2, Y2;                \
	KNOWN(constants_biasedTwoTo52, Y4);  \
	VSUBPD    Y4, Y2, Y2;                \
	KNOWN(constants_subnormalShift, Y4); \
	VANDPD    Y3, Y4, Y4;                \
	VSUBPD    Y4, Y2, Y2

// FINISH_LOG replaces x in Y0 with Y1 if it is positive and finite, with -Inf if
// it is zero, and with NaN if it is negative. +Inf and NaN stay.
#define FINISH_LOG \
	VXORPD    Y2, Y2, Y2;               \
	VCMPPD    LESS, Y2, Y0, Y3;         \
	VCMPPD    EQUAL, Y2, Y0, Y4;        \
	KNOWN(constants_largest, Y2);       \
	VCMPPD    AT_MOST, Y2, Y0, Y2;      \
	VBLENDVPD Y2, Y1, Y0, Y0;           \
	KNOWN(constants_minusInfinity, Y2); \
	VBLENDVPD Y4, Y2, Y0, Y0;           \
	VORPD     Y3, Y0, Y0

// LOG_PLUS is logPlus for x in Y0 and small in Y9.
#define LOG_PLUS \
	REDUCE_LOG;                         \
	KNOWN(constants_two, Y3);           \
	VADDPD       Y1, Y3, Y3;            \
	VDIVPD       Y3, Y1, Y3;            /* s */ \
	VMULPD       Y3, Y3, Y4;            /* square */ \
	VMULPD       Y4, Y4, Y5;            /* fourth */ \
	VBROADCASTSD ·logSeries+64(SB), Y6; \
	VBROADCASTSD ·logSeries+72(SB), Y7; \
	HORNER(·logSeries, 6, Y5);          \
	HORNER(·logSeries, 4, Y5);          \
	HORNER(·logSeries, 2, Y5);          \
	HORNER(·logSeries, 0, Y5);          \
	VFMADD231PD  Y4, Y7, Y6;            \
	VFNMADD213PD Y1, Y4, Y6;            \
	KNOWN(constants_ln2Tail, Y4);       \
	VFMADD231PD  Y2, Y4, Y9;            \
	VFNMADD231PD Y3, Y6, Y9;            /* tail */ \
	KNOWN(constants_ln2Head, Y4);       \
	VMULPD       Y2, Y4, Y2;            /* whole */ \
	VADDPD       Y1, Y2, Y3;            /* head */ \
	VSUBPD       Y3, Y2, Y2;            \
	VADDPD       Y1, Y2, Y2;            /* lost */ \
	VADDPD       Y9, Y2, Y2;            \
	VADDPD       Y2, Y3, Y1;            \
	FINISH_LOG

#define LOG \
	VXORPD Y9, Y9, Y9; \
	LOG_PLUS

#define LOG1P \
	VMOVAPD Y0, Y13;     \
	VADDPD  Y15, Y0, Y0; /* u */ \
	VSUBPD  Y15, Y0, Y9; \
	VSUBPD  Y9, Y13, Y9; /* lost */ \
	VDIVPD  Y0, Y9, Y9;  \
	LOG_PLUS;            \
	COPY_SIGN

// func logAVX2(dst, x []float64)
TEXT ·logAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	EACH(LOG)

// func log1pAVX2(dst, x []float64)
TEXT ·log1pAVX2(SB), NOSPLIT, $0-48
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	EACH(LOG1P)
