package dense

import "math"

const (
	// directOrder is the highest at which a tridiagonal form costs less than the Lanczos method.
	directOrder = 32
	// formedOrder is the highest at which forming the matrix costs less than two substitutions in each step.
	formedOrder = 112
)

// LeastEigenvalue estimates that of L⁻¹·D·L⁻ᵀ, for a factor L and a symmetric D, or returns most if that is less.
// most must be negative. The estimate errs downwards by up to 0.3%, and only by rare chance upwards.
// It is NaN if D is not finite.
func (w *Workspace) LeastEigenvalue(factor, d Matrix, most float64) float64 {
	n, u := d.Rows, viewOf(&factor)
	if n == 0 {
		return most
	}
	if n > formedOrder {
		if least, ok := w.lanczos(&u, viewOf(&d), n, most); ok {
			return least
		}
	}
	m := w.transform(u, viewOf(&d), n)
	if n > directOrder && n <= formedOrder {
		if least, ok := w.lanczos(nil, m, n, most); ok {
			return least
		}
	}
	return w.reduce(m, n).least(math.Inf(-1), most)
}

// transform returns L⁻¹·D·L⁻ᵀ.
func (w *Workspace) transform(u, d view, n int) view {
	stride := (n + 7) &^ 7 // whole vectors, so that a load never waits for a store to the row before
	room := grow(&w.square, 2*n*stride)
	half, m := view{room, stride}, view{room[n*stride:], stride}
	copyBlock(half, d, n, n)
	applyTransposed(solving, half, u, half, n, n, 0)
	copyTransposed(m, half, n, n)
	applyTransposed(solving, m, u, m, n, n, 0)
	return m
}

// reduce returns a tridiagonal matrix with the eigenvalues of m, which it spoils. Each of Householder's
// reflections, I − v·vᵀ/h, clears the last row of what is left.
func (w *Workspace) reduce(m view, n int) tridiagonal {
	room := grow(&w.vectors, 5*n)
	t := tridiagonal{room[:n], room[n : 2*n]}
	// The rows are v, q and v again, so that two overlapping pairs give v·qᵀ + q·vᵀ.
	pairs := view{room[2*n:], n}
	t.beside[n-1] = 0
	for k := n - 1; k > 0; k-- {
		row := m.row(k, k+1)
		t.diagonal[k], row = row[k], row[:k]
		squared := Dot(row, row)
		norm := math.Copysign(math.Sqrt(squared), row[k-1])
		t.beside[k-1] = math.Abs(norm)
		if k == 1 || squared < negligibleSquare {
			continue
		}
		v, q, again := pairs.row(0, k), pairs.row(1, k), pairs.row(2, k)
		scale := 1 / (squared + norm*row[k-1])
		row[k-1] += norm
		multiplyVector(q, m, row)
		along := Dot(row, q) * scale / 2
		for j, entry := range row {
			v[j], q[j], again[j] = entry, (q[j]-along*entry)*scale, entry
		}
		applyTransposed(subtracting, m, pairs, pairs.from(1, 0), k, k, 2)
	}
	t.diagonal[0] = m.data[0]
	return t
}

// negligibleSquare is the squared norm of a row that needs no reflection, and whose reciprocal might overflow.
const negligibleSquare = 1e-200
