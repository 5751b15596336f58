//go:build !purego

#include "textflag.h"

// func gatherAVX2(rows, table []Quad, codes []int32, values *float64, step int) (ok bool)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-89
	MOVQ rows_base+0(FP), DI
	MOVQ rows_len+8(FP), CX
	MOVQ table_base+24(FP), SI
	MOVQ table_len+32(FP), R8
	MOVQ codes_base+48(FP), BX
	MOVQ values+72(FP), DX
	MOVQ step+80(FP), R9
	TESTQ CX, CX
	JZ   done

row:
	MOVLQSX      (BX), AX
	CMPQ         AX, R8
	JAE          done
	SHLQ         $5, AX
	VBROADCASTSD (DX), Y1
	VMOVUPD      (DI), Y0
	VFMADD231PD  (SI)(AX*1), Y1, Y0
	VMOVUPD      Y0, (DI)
	ADDQ         $32, DI
	ADDQ         $4, BX
	ADDQ         R9, DX
	DECQ         CX
	JNZ          row

done:
	TESTQ CX, CX
	SETEQ ok+88(FP)
	VZEROUPPER
	RET

// func scatterAVX2(rows, table []Quad, codes []int32, values *float64, step int) (ok bool)
TEXT ·scatterAVX2(SB), NOSPLIT, $0-89
	MOVQ rows_base+0(FP), DI
	MOVQ rows_len+8(FP), CX
	MOVQ table_base+24(FP), SI
	MOVQ table_len+32(FP), R8
	MOVQ codes_base+48(FP), BX
	MOVQ values+72(FP), DX
	MOVQ step+80(FP), R9
	TESTQ CX, CX
	JZ   done

row:
	MOVLQSX      (BX), AX
	CMPQ         AX, R8
	JAE          done
	SHLQ         $5, AX
	ADDQ         SI, AX
	VBROADCASTSD (DX), Y1
	VMOVUPD      (AX), Y0
	VFMADD231PD  (DI), Y1, Y0
	VMOVUPD      Y0, (AX)
	ADDQ         $32, DI
	ADDQ         $4, BX
	ADDQ         R9, DX
	DECQ         CX
	JNZ          row

done:
	TESTQ CX, CX
	SETEQ ok+88(FP)
	VZEROUPPER
	RET

// func fitInterceptsAVX2(rows, effects []Quad, starts []int32, whiteners []float64, weights *float64, step int)
TEXT ·fitInterceptsAVX2(SB), NOSPLIT, $0-112
	MOVQ rows_base+0(FP), DI
	MOVQ effects_base+24(FP), SI
	MOVQ effects_len+32(FP), R8
	MOVQ starts_base+48(FP), BX
	MOVQ whiteners_base+72(FP), R10
	MOVQ weights+96(FP), DX
	MOVQ step+104(FP), R9
	TESTQ R8, R8
	JZ   done

group:
	MOVL    4(BX), CX // the rows of the group
	SUBL    (BX), CX
	VMOVUPD (SI), Y0  // its effect
	MOVQ    CX, AX
	MOVQ    DI, R11
	MOVQ    DX, R12
	TESTQ   AX, AX
	JZ      divide

subtract:
	VBROADCASTSD (R12), Y1
	VFNMADD231PD (R11), Y1, Y0
	ADDQ         $32, R11
	ADDQ         R9, R12
	DECQ         AX
	JNZ          subtract

divide:
	VBROADCASTSD (R10), Y1
	VMULPD       Y1, Y1, Y1
	VMULPD       Y1, Y0, Y0
	VMOVUPD      Y0, (SI)
	TESTQ        CX, CX
	JZ           next

add:
	VBROADCASTSD (DX), Y1
	VADDPD       (DI), Y0, Y2
	VMULPD       Y1, Y2, Y2
	VMOVUPD      Y2, (DI)
	ADDQ         $32, DI
	ADDQ         R9, DX
	DECQ         CX
	JNZ          add

next:
	ADDQ $32, SI
	ADDQ $4, BX
	ADDQ $8, R10
	DECQ R8
	JNZ  group

done:
	VZEROUPPER
	RET
