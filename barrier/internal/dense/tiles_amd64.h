// The body of the kernel. It does the product at R14, a tile of four rows at a time.
//
// The file that includes it names the vector registers: V0 to V11 for the sums, B0 to B2 for
// a row of B or of out, and ENTRY for an entry of A. It also defines:
//
//	ACROSS(whole, last, x, y, z)   a step for each vector in a row, whose sums are x, y and z
//	SET_MASK                       keeps the mask of a row's last vector, from the columns in CX
//	LOAD_LAST, STORE_LAST          steps under that mask, which may spoil ENTRY
//	ZERO                           the step that clears a sum

	MOVQ product_columns(R14), CX
	SET_MASK
	MOVQ product_out(R14), DI
	MOVQ product_a(R14), SI
	MOVQ product_rows(R14), R12
	MOVQ product_depth(R14), R13
	MOVQ product_bStride(R14), DX
	MOVQ product_aStep(R14), R11
	MOVQ product_outStride(R14), R15
	MOVQ product_aStride(R14), R8
	SHLQ $3, DX
	SHLQ $3, R11
	SHLQ $3, R15
	SHLQ $3, R8
	LEAQ (R8)(R8*1), R9
	LEAQ (R8)(R8*2), R10

tile:
	// R8, R9 and R10 lead to the later rows of A. One that is missing repeats the first, and is not stored.
	CMPQ    R12, $4
	JGE     begin
	XORL    R10, R10
	CMPQ    R12, $2
	CMOVQLE R10, R9
	CMOVQLT R10, R8

begin:
	ACROSS(ZERO, ZERO, V0, V1, V2)
	ACROSS(ZERO, ZERO, V3, V4, V5)
	ACROSS(ZERO, ZERO, V6, V7, V8)
	ACROSS(ZERO, ZERO, V9, V10, V11)
	MOVQ  SI, AX
	MOVQ  product_b(R14), BX
	MOVQ  R13, CX
	TESTQ CX, CX
	JZ    summed
	CMPQ  CX, $const_prefetchDepth
	JLT   sum
	PREFETCH_ROW(DI)
	LEAQ  (DI)(R15*1), BX
	PREFETCH_ROW(BX)
	ADDQ  R15, BX
	PREFETCH_ROW(BX)
	ADDQ  R15, BX
	PREFETCH_ROW(BX)
	MOVQ  product_b(R14), BX

	PCALIGN $32

sum:
	ACROSS(LOAD, LOAD_LAST, V0, V1, V2)
	ADD_ROW((AX), V0, V1, V2)
	ADD_ROW((AX)(R8*1), V3, V4, V5)
	ADD_ROW((AX)(R9*1), V6, V7, V8)
	ADD_ROW((AX)(R10*1), V9, V10, V11)
	ADDQ R11, AX
	ADDQ DX, BX
	DECQ CX
	JNZ  sum

summed:
	MOVQ DI, BX
	MOVQ product_mode(R14), CX
	CMPQ CX, $const_adding
	JEQ  add
	CMPQ CX, $const_subtracting
	JEQ  subtract
	CMPQ CX, $const_solving
	JEQ  solve
	SET_ROW(V0, V1, V2)
	SET_ROW(V3, V4, V5)
	SET_ROW(V6, V7, V8)
	SET_ROW(V9, V10, V11)
	JMP  next

add:
	UPDATE_ROW(PLUS, V0, V1, V2)
	UPDATE_ROW(PLUS, V3, V4, V5)
	UPDATE_ROW(PLUS, V6, V7, V8)
	UPDATE_ROW(PLUS, V9, V10, V11)
	JMP next

subtract:
	UPDATE_ROW(MINUS, V0, V1, V2)
	UPDATE_ROW(MINUS, V3, V4, V5)
	UPDATE_ROW(MINUS, V6, V7, V8)
	UPDATE_ROW(MINUS, V9, V10, V11)
	JMP next

solve:
	// AX has reached the triangle. Each row, once solved, is one more row of B for those after it.
	SOLVE_ROW((AX), V0, V1, V2)
	ADD_ROW((AX)(R8*1), V3, V4, V5)
	ADD_ROW((AX)(R9*1), V6, V7, V8)
	ADD_ROW((AX)(R10*1), V9, V10, V11)
	ADDQ R11, AX
	SOLVE_ROW((AX)(R8*1), V3, V4, V5)
	ADD_ROW((AX)(R9*1), V6, V7, V8)
	ADD_ROW((AX)(R10*1), V9, V10, V11)
	ADDQ R11, AX
	SOLVE_ROW((AX)(R9*1), V6, V7, V8)
	ADD_ROW((AX)(R10*1), V9, V10, V11)
	ADDQ R11, AX
	SOLVE_ROW((AX)(R10*1), V9, V10, V11)
	ADDQ $4, R13

next:
	MOVQ BX, DI
	LEAQ (SI)(R8*4), SI
	JMP  tile

done:
	VZEROUPPER
	RET
