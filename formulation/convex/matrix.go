package convex

// Matrix is a matrix of variables that has no negative eigenvalue. A solver eliminates one
// that only enters linear terms, so its time grows as the cube of the order.
type Matrix struct {
	Cone
	first Var // the variables are the cone's entries, in order
}

// SemidefiniteVariable adds a real symmetric matrix X ⪰ 0.
func (p *Program) SemidefiniteVariable(order int) Matrix { return p.addVariable(Semidefinite, order) }

// HermitianVariable adds a complex Hermitian matrix X ⪰ 0.
func (p *Program) HermitianVariable(order int) Matrix { return p.addVariable(Hermitian, order) }

func (p *Program) addVariable(kind ConeKind, order int) Matrix {
	m := Matrix{first: Var(len(p.Variables))}
	m.Cone = p.addMatrix(kind, order, func(i, j int) (re, im Affine) {
		re = Sum(0, Linear(1, p.Free(0)))
		if kind == Hermitian && j < i {
			im = Sum(0, Linear(1, p.Free(0)))
		}
		return re, im
	})
	return m
}

// Re returns the term coef·Re X(i, j), counting from 0.
func (m Matrix) Re(coef float64, i, j int) Term {
	return Linear(coef, m.first+Var(m.Entry(max(i, j), min(i, j))))
}

// Im returns the term coef·Im X(i, j), which is 0 on the diagonal and in a real matrix.
func (m Matrix) Im(coef float64, i, j int) Term {
	switch {
	case m.Kind != Hermitian || i == j:
		return m.Re(0, i, j)
	case i < j:
		return m.Im(-coef, j, i)
	}
	return Linear(coef, m.first+Var(m.Entry(i, j)+1))
}

// Trace returns the terms of Re tr(A·X), for the matrix A with those entries.
func (m Matrix) Trace(a func(i, j int) complex128) (terms []Term) {
	m.EachEntry(func(entry, i, j int, imaginary bool) {
		var coef float64
		switch {
		case i == j:
			coef = real(a(i, i))
		case imaginary:
			coef = imag(a(i, j)) - imag(a(j, i))
		default:
			coef = real(a(i, j)) + real(a(j, i))
		}
		if coef != 0 {
			terms = append(terms, Linear(coef, m.first+Var(entry)))
		}
	})
	return terms
}

// At returns X(i, j) at the point x.
func (m Matrix) At(x []float64, i, j int) complex128 {
	return complex(m.Re(1, i, j).Value(x), m.Im(1, i, j).Value(x))
}
