package dense

import "math"

// A factor is U = Lᵀ, in the upper triangle, with reciprocals on the diagonal. In that form every
// update runs along rows. What lies below the diagonal means nothing.

// Cholesky overwrites a symmetric matrix, given whole, with its factor, and reports whether it is positive definite.
func (w *Workspace) Cholesky(a Matrix) bool {
	n, whole := a.Rows, viewOf(a)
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
	// Up to this order, calls to the kernel cost more than they save.
	const plainOrder = 7
	if n <= plainOrder {
		return factorPlainly(a, n)
	}
	for i := 0; i < n; i += tileRows {
		rows, corner := min(tileRows, n-i), a.from(i, i)
		if above := a.from(0, i); i > 0 {
			applyTransposed(subtracting, corner, above, above, rows, n-i, i)
		}
		if !factorPlainly(corner, rows) {
			return false
		}
		if rest := n - i - rows; rest > 0 {
			right := corner.from(0, rows)
			applyTransposed(solving, right, corner, right, rows, rest, 0)
		}
	}
	return true
}

func factorPlainly(a view, n int) bool {
	for i := range n {
		row := a.row(i, n)
		pivot := row[i]
		if !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
		reciprocal := 1 / math.Sqrt(pivot)
		row[i] = reciprocal
		for j := i + 1; j < n; j++ {
			row[j] *= reciprocal
		}
		for k := i + 1; k < n; k++ {
			later, scale := a.row(k, n), row[k]
			for j := k; j < n; j++ {
				later[j] -= scale * row[j]
			}
		}
	}
	return true
}
