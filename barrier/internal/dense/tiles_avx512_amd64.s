#include "steps_amd64.h"

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define B0 Z12
#define B1 Z13
#define B2 Z14
#define ENTRY Z15

// Offsets in a row of a tile.
#define SECOND 64
#define THIRD 128
#define LAST_ENTRY 184

#define ZERO(offset, sum, row) VPXORQ sum, sum, sum

#define SET_MASK \
	NEGQ  CX; \
	ANDQ  $7, CX; \
	MOVL  $0xff, AX; \
	SHRL  CX, AX; \
	KMOVW AX, K1

#define LOAD_LAST(offset, sum, row) VMOVUPD.Z offset(BX), K1, row
#define STORE_LAST(offset, sum, row) VMOVUPD row, K1, offset(BX)

#define ACROSS(whole, last, x, y, z) ONE_VECTOR(last, x)

// func tiles8x1(p *product)
TEXT ·tiles8x1(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"

#undef ACROSS
#define ACROSS(whole, last, x, y, z) TWO_VECTORS(whole, last, x, y)

// func tiles8x2(p *product)
TEXT ·tiles8x2(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"

#undef ACROSS
#define ACROSS(whole, last, x, y, z) THREE_VECTORS(whole, last, x, y, z)

// func tiles8x3(p *product)
TEXT ·tiles8x3(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), R14
#include "tiles_amd64.h"
