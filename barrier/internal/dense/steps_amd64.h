#include "go_asm.h"
#include "textflag.h"

// Steps on one vector of a row at BX. ACROSS gives each an offset, a sum and a register for the row.
#define LOAD(offset, sum, row) VMOVUPD offset(BX), row
#define STORE(offset, sum, row) VMOVUPD row, offset(BX)
#define TAKE(offset, sum, row) VMOVAPD sum, row
#define PLUS(offset, sum, row) VADDPD sum, row, row
#define MINUS(offset, sum, row) VSUBPD sum, row, row
#define SCALE(offset, sum, row) VMULPD ENTRY, row, row
#define ACCUMULATE(offset, sum, row) VFMADD231PD row, ENTRY, sum

#define ONE_VECTOR(last, x) last(0, x, B0)
#define TWO_VECTORS(whole, last, x, y) whole(0, x, B0); last(SECOND, y, B1)
#define THREE_VECTORS(whole, last, x, y, z) whole(0, x, B0); whole(SECOND, y, B1); last(THIRD, z, B2)

// ADD_ROW adds an entry of A, times the row of B, to a row of sums.
#define ADD_ROW(entry, x, y, z) \
	VBROADCASTSD entry, ENTRY; \
	ACROSS(ACCUMULATE, ACCUMULATE, x, y, z)

// STORE_ROW ends the kernel after the last row of out.
#define STORE_ROW(x, y, z) \
	ACROSS(STORE, STORE_LAST, x, y, z); \
	ADDQ R15, BX; \
	DECQ R12; \
	JZ   done

#define SET_ROW(x, y, z) \
	ACROSS(TAKE, TAKE, x, y, z); \
	STORE_ROW(x, y, z)

#define UPDATE_ROW(step, x, y, z) \
	ACROSS(LOAD, LOAD_LAST, x, y, z); \
	ACROSS(step, step, x, y, z); \
	STORE_ROW(x, y, z)

#define SOLVE_ROW(reciprocal, x, y, z) \
	ACROSS(LOAD, LOAD_LAST, x, y, z); \
	ACROSS(MINUS, MINUS, x, y, z); \
	VBROADCASTSD reciprocal, ENTRY; \
	ACROSS(SCALE, SCALE, x, y, z); \
	STORE_ROW(x, y, z)

#define PREFETCH_ROW(row) \
	PREFETCHT0 (row); \
	PREFETCHT0 SECOND(row); \
	PREFETCHT0 THIRD(row); \
	PREFETCHT0 LAST_ENTRY(row)
