//go:build !purego

#include "textflag.h"

// SPREAD fills the register y, whose low half is x, with the low byte of AX.
#define SPREAD(x, y) \
	VMOVD        AX, x \
	VPBROADCASTB x, y

// FLAGS sets a bit of flags for each mark among 32 bytes. A byte is a control
// character if its minimum with CR is itself.
#define FLAGS(bytes, flags) \
	VMOVDQU   bytes, Y3  \
	VPCMPEQB  Y0, Y3, Y4 \
	VPCMPEQB  Y1, Y3, Y5 \
	VPMINUB   Y2, Y3, Y6 \
	VPCMPEQB  Y6, Y3, Y6 \
	VPOR      Y5, Y4, Y4 \
	VPOR      Y6, Y4, Y4 \
	VPMOVMSKB Y4, flags

// POP writes the position of the lowest flag in AX, and clears that flag.
#define POP(offset) \
	TZCNTQ AX, BX         \
	ADDL   DX, BX         \
	MOVL   BX, offset(R9) \
	BLSRQ  AX, AX

// func findMarksAVX2(room []uint32, text []byte, start int, delimiter byte) (count int)
TEXT ·findMarksAVX2(SB), NOSPLIT, $0-72
	MOVQ    room_base+0(FP), DI
	MOVQ    text_base+24(FP), SI
	MOVQ    text_len+32(FP), CX
	MOVQ    start+48(FP), DX
	MOVBLZX delimiter+56(FP), AX
	SPREAD(X0, Y0)
	MOVL    $0x22, AX            // a quote
	SPREAD(X1, Y1)
	MOVL    $0x0d, AX            // CR
	SPREAD(X2, Y2)
	XORQ    R8, R8               // the count

stride:
	SUBQ    $64, CX
	JL      done
	FLAGS(0(SI), AX)
	FLAGS(32(SI), BX)
	SHLQ    $32, BX
	ORQ     BX, AX
	LEAQ    (DI)(R8*4), R9
	POPCNTQ AX, BX
	ADDQ    BX, R8

	// Writing in eights, past the last mark, makes the length of this loop
	// predictable. A stride writes at most 64 positions, so they fit in room.
eight:
	POP(0)
	POP(4)
	POP(8)
	POP(12)
	POP(16)
	POP(20)
	POP(24)
	POP(28)
	ADDQ  $32, R9
	TESTQ AX, AX
	JNZ   eight

	ADDQ $64, SI
	ADDQ $64, DX
	JMP  stride

done:
	VZEROUPPER
	MOVQ R8, count+64(FP)
	RET
