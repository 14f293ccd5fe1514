package dense

import "math"

// A factor is U = Lᵀ, in the upper triangle, with reciprocals on the diagonal. In that form every
// update runs along rows. What lies below the diagonal means nothing.

// Cholesky overwrites a symmetric matrix, given whole, with its factor, and reports whether it is positive definite.
func (w *Workspace) Cholesky(a Matrix) bool {
	n, whole := a.Rows, viewOf(&a)
	if n <= stripWidth {
		return factorBlock(whole, n)
	}
	packed := grow(&w.square, n*(n+stripWidth))
	for j := 0; j < n; j += stripWidth {
		width := min(stripWidth, n-j)
		strip := stripAt(packed, n, j)
		copyBlock(strip, whole.from(0, j), j+width, width)
		for i := 0; i < j; i += stripWidth {
			solveBlock(strip, stripAt(packed, n, i), i, stripWidth, width)
		}
		diagonal := strip.from(j, 0)
		multiplyStrips(subtracting, diagonal, strip, strip, width, width, j)
		if !factorBlock(diagonal, width) {
			return false
		}
		copyBlock(whole.from(0, j), strip, j+width, width)
	}
	return true
}

// solveBlock carries the substitution in Uᵀ·X = B on through the rows after the known ones. The strip x
// holds X and then B, and u holds the columns of U that belong to those rows.
func solveBlock(x, u view, known, rows, columns int) {
	block := x.from(known, 0)
	multiplyStrips(subtracting, block, u, x, rows, columns, known)
	applyTransposed(solving, block, u.from(known, 0), block, rows, columns, 0)
}

// factorBlock factors a matrix that the first cache holds.
func factorBlock(a view, n int) bool {
	for i := 0; i < n; i += tileRows {
		rows, corner := min(tileRows, n-i), a.from(i, i)
		if above := a.from(0, i); i > 0 {
			applyTransposed(subtracting, corner, above, above, rows, n-i, i)
		}
		if !factorCorner(corner, rows) {
			return false
		}
		if rest := n - i - rows; rest > 0 {
			right := corner.from(0, rows)
			applyTransposed(solving, right, corner, right, rows, rest, 0)
		}
	}
	return true
}

// factorCorner factors a matrix of order 1 to 4. It is unrolled, since the whole factorisation waits for it.
func factorCorner(a view, n int) bool {
	r0 := a.row(0, n)
	d0, ok := reciprocalRoot(r0[0])
	r0[0] = d0
	if !ok || n == 1 {
		return ok
	}
	r1 := a.row(1, n)
	u01 := r0[1] * d0
	d1, ok := reciprocalRoot(r1[1] - u01*u01)
	r0[1], r1[1] = u01, d1
	if !ok || n == 2 {
		return ok
	}
	r2 := a.row(2, n)
	u02 := r0[2] * d0
	u12 := (r1[2] - u01*u02) * d1
	d2, ok := reciprocalRoot(r2[2] - u02*u02 - u12*u12)
	r0[2], r1[2], r2[2] = u02, u12, d2
	if !ok || n == 3 {
		return ok
	}
	r3 := a.row(3, n)
	u03 := r0[3] * d0
	u13 := (r1[3] - u01*u03) * d1
	u23 := (r2[3] - u02*u03 - u12*u13) * d2
	d3, ok := reciprocalRoot(r3[3] - u03*u03 - u13*u13 - u23*u23)
	r0[3], r1[3], r2[3], r3[3] = u03, u13, u23, d3
	return ok
}

// reciprocalRoot also reports whether the pivot is positive and finite.
func reciprocalRoot(pivot float64) (float64, bool) {
	return 1 / math.Sqrt(pivot), pivot > 0 && pivot <= math.MaxFloat64
}
