#include "textflag.h"

// ROW adds one entry of a, times the row of b in Y8 and Y9, to a row of the tile.
#define ROW(entry, left, right) \
	VBROADCASTSD entry, Y10;    \
	VFMADD231PD  Y8, Y10, left; \
	VFMADD231PD  Y9, Y10, right

#define STORE(left, right) \
	VMOVUPD left, (DI);    \
	VMOVUPD right, 32(DI); \
	ADDQ    DX, DI

// func tile(out, a, b *float64, k, stride int)
TEXT ·tile(SB), NOSPLIT, $0-40
	MOVQ out+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ k+24(FP), CX
	MOVQ stride+32(FP), DX
	SHLQ $3, DX          // the bytes between rows of b
	MOVQ CX, R8
	SHLQ $3, R8          // and between rows of a
	LEAQ (R8)(R8*2), R9
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

next:
	VMOVUPD (BX), Y8
	VMOVUPD 32(BX), Y9
	ROW((SI), Y0, Y1)
	ROW((SI)(R8*1), Y2, Y3)
	ROW((SI)(R8*2), Y4, Y5)
	ROW((SI)(R9*1), Y6, Y7)
	ADDQ $8, SI
	ADDQ DX, BX
	DECQ CX
	JNZ  next

	STORE(Y0, Y1)
	STORE(Y2, Y3)
	STORE(Y4, Y5)
	STORE(Y6, Y7)
	VZEROUPPER
	RET
