#include "steps_amd64.h"

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define B0 Y12
#define B1 Y13
#define B2 Y14
#define ENTRY Y15

// Offsets in a row of a tile.
#define SECOND 32
#define THIRD 64
#define LAST_ENTRY 88

#define ZERO(offset, sum, row) VXORPD sum, sum, sum

// No register is left for the mask, so it waits on the stack.
#define SET_MASK \
	NEGQ    CX; \
	ANDQ    $3, CX; \
	LEAQ    ·laneMasks(SB), AX; \
	VMOVUPD (AX)(CX*8), ENTRY; \
	VMOVUPD ENTRY, (SP)

#define LOAD_LAST(offset, sum, row) VMOVUPD (SP), ENTRY; VMASKMOVPD offset(BX), ENTRY, row
#define STORE_LAST(offset, sum, row) VMOVUPD (SP), ENTRY; VMASKMOVPD row, ENTRY, offset(BX)

#define ACROSS(whole, last, x, y, z) ONE_VECTOR(last, x)

// func tiles4x1(p *product)
TEXT ·tiles4x1(SB), NOSPLIT, $32-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"

#undef ACROSS
#define ACROSS(whole, last, x, y, z) TWO_VECTORS(whole, last, x, y)

// func tiles4x2(p *product)
TEXT ·tiles4x2(SB), NOSPLIT, $32-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"

#undef ACROSS
#define ACROSS(whole, last, x, y, z) THREE_VECTORS(whole, last, x, y, z)

// func tiles4x3(p *product)
TEXT ·tiles4x3(SB), NOSPLIT, $32-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"

// Masks cost time here, so a whole tile goes without.
#undef ACROSS
#define ACROSS(whole, last, x, y, z) THREE_VECTORS(whole, whole, x, y, z)

// func tiles4x3Whole(p *product)
TEXT ·tiles4x3Whole(SB), NOSPLIT, $32-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"
