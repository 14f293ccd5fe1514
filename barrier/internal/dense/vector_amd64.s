#include "textflag.h"

// PREPARE takes the stride in DX and the length in CX. It leaves the bytes to the later rows in
// DX, 2·DX and R8, the number of whole vectors in CX, the entries after them in R9, and their mask in Y15.
#define PREPARE \
	SHLQ    $3, DX; \
	LEAQ    (DX)(DX*2), R8; \
	MOVQ    CX, R9; \
	SHRQ    $2, CX; \
	ANDQ    $3, R9; \
	LEAQ    ·laneMasks+32(SB), AX; \
	LEAQ    (R9*8), R10; \
	SUBQ    R10, AX; \
	VMOVUPD (AX), Y15

#define LOAD_ENDS \
	VMASKMOVPD (SI), Y15, Y4; \
	VMASKMOVPD (SI)(DX*1), Y15, Y5; \
	VMASKMOVPD (SI)(DX*2), Y15, Y6; \
	VMASKMOVPD (SI)(R8*1), Y15, Y7

// func dotFourAVX2(out *[4]float64, rows *float64, stride int, x []float64)
TEXT ·dotFourAVX2(SB), NOSPLIT, $0-48
	MOVQ   rows+8(FP), SI
	MOVQ   stride+16(FP), DX
	MOVQ   x_base+24(FP), BX
	MOVQ   x_len+32(FP), CX
	PREPARE
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	JMP    more

pair: // two sums for each row hide the latency of an addition
	VMOVUPD     (BX), Y8
	VMOVUPD     32(BX), Y9
	VFMADD231PD (SI), Y8, Y0
	VFMADD231PD (SI)(DX*1), Y8, Y1
	VFMADD231PD (SI)(DX*2), Y8, Y2
	VFMADD231PD (SI)(R8*1), Y8, Y3
	VFMADD231PD 32(SI), Y9, Y4
	VFMADD231PD 32(SI)(DX*1), Y9, Y5
	VFMADD231PD 32(SI)(DX*2), Y9, Y6
	VFMADD231PD 32(SI)(R8*1), Y9, Y7
	ADDQ        $64, SI
	ADDQ        $64, BX

more:
	SUBQ        $2, CX
	JGE         pair
	VADDPD      Y4, Y0, Y0
	VADDPD      Y5, Y1, Y1
	VADDPD      Y6, Y2, Y2
	VADDPD      Y7, Y3, Y3
	TESTQ       $1, CX
	JZ          ends
	VMOVUPD     (BX), Y8
	VFMADD231PD (SI), Y8, Y0
	VFMADD231PD (SI)(DX*1), Y8, Y1
	VFMADD231PD (SI)(DX*2), Y8, Y2
	VFMADD231PD (SI)(R8*1), Y8, Y3
	ADDQ        $32, SI
	ADDQ        $32, BX

ends:
	TESTQ       R9, R9
	JZ          gather
	LOAD_ENDS
	VMASKMOVPD  (BX), Y15, Y8
	VFMADD231PD Y4, Y8, Y0
	VFMADD231PD Y5, Y8, Y1
	VFMADD231PD Y6, Y8, Y2
	VFMADD231PD Y7, Y8, Y3

gather:
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1 // the low halves
	VPERM2F128 $0x31, Y2, Y0, Y3 // the high halves
	VADDPD     Y3, Y1, Y0
	MOVQ       out+0(FP), DI
	VMOVUPD    Y0, (DI)
	VZEROUPPER
	RET

// func subtractFourAVX2(y []float64, scales *[4]float64, rows *float64, stride int)
TEXT ·subtractFourAVX2(SB), NOSPLIT, $0-48
	MOVQ         y_base+0(FP), DI
	MOVQ         y_len+8(FP), CX
	MOVQ         scales+24(FP), BX
	MOVQ         rows+32(FP), SI
	MOVQ         stride+40(FP), DX
	PREPARE
	VBROADCASTSD (BX), Y0
	VBROADCASTSD 8(BX), Y1
	VBROADCASTSD 16(BX), Y2
	VBROADCASTSD 24(BX), Y3
	JMP          more

vector:
	VMOVUPD      (DI), Y8
	VFNMADD231PD (SI), Y0, Y8
	VFNMADD231PD (SI)(DX*1), Y1, Y8
	VFNMADD231PD (SI)(DX*2), Y2, Y8
	VFNMADD231PD (SI)(R8*1), Y3, Y8
	VMOVUPD      Y8, (DI)
	ADDQ         $32, SI
	ADDQ         $32, DI

more:
	DECQ         CX
	JGE          vector
	TESTQ        R9, R9
	JZ           done
	LOAD_ENDS
	VMASKMOVPD   (DI), Y15, Y8
	VFNMADD231PD Y4, Y0, Y8
	VFNMADD231PD Y5, Y1, Y8
	VFNMADD231PD Y6, Y2, Y8
	VFNMADD231PD Y7, Y3, Y8
	VMASKMOVPD   Y8, Y15, (DI)

done:
	VZEROUPPER
	RET
