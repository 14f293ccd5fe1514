package tree

import (
	"math"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/psd"
)

// IsMatrix reports whether an operation's terms are the entries of a matrix.
func (op Op) IsMatrix() bool { return op >= Semidefinite }

// Shape returns that of the matrix whose entries are the node's terms.
func (n *Node) Shape() convex.Cone {
	if n.Hermitian {
		return convex.Cone{Kind: convex.Hermitian, Order: int(math.Sqrt(float64(len(n.Terms))))}
	}
	return convex.Cone{Kind: convex.Semidefinite, Order: int(math.Sqrt(float64(2 * len(n.Terms))))}
}

// Matrix returns the node whose terms a constraint says are a semidefinite matrix, or nil if it is a scalar one.
func (c *Constraint) Matrix() *Node {
	if n := c.Body.Node; n != nil && n.Op == Semidefinite {
		return n
	}
	return nil
}

// ScalarConstraints lists the constraints, with each matrix replaced by its diagonal's being at least 0.
func (m *Model) ScalarConstraints() []Constraint {
	scalars := make([]Constraint, 0, len(m.Constraints))
	for _, c := range m.Constraints {
		n := c.Matrix()
		if n == nil {
			scalars = append(scalars, c)
			continue
		}
		for _, k := range n.Shape().Axis() {
			c.Body = n.Terms[k]
			scalars = append(scalars, c)
		}
	}
	return scalars
}

// Matrix encloses the entries of a node's matrix.
func (v *Values) Matrix(n *Node) psd.Matrix {
	m := psd.Matrix{Shape: n.Shape(), Entries: make([]span, len(n.Terms))}
	for k, t := range n.Terms {
		m.Entries[k] = v.Of(t)
	}
	return m
}

// Holds reports whether a constraint is proven to hold throughout the box.
func (v *Values) Holds(c *Constraint) bool {
	if n := c.Matrix(); n != nil {
		return v.Matrix(n).IsSemidefinite()
	}
	value := v.Of(c.Body)
	return value.IsDefined() && value.Within(c.Span())
}

// Of encloses a function of a matrix.
func (op Op) Of(m psd.Matrix) span {
	switch op {
	case LeastEigenvalue:
		return m.LeastEigenvalue()
	case LogDet:
		return m.LogDet()
	case RootDet:
		return m.RootDet()
	}
	return m.TraceInverse()
}

// NeedsDefinite reports whether an operation's domain is the positive definite matrices, or their closure.
func (op Op) NeedsDefinite() bool { return op == LogDet || op == TraceInverse || op == RootDet }

func (v *Values) ofMatrix(n *Node) span {
	if n.Op == Semidefinite {
		return span{Lo: -1} // a factorisation is dear, so only Holds decides
	}
	value := n.Op.Of(v.Matrix(n))
	if n.Op.NeedsDefinite() && !value.IsFinite() {
		v.OutOfDomain = append(v.OutOfDomain, n)
	}
	return value
}

// matrixSlope is about how much log det, its root or tr F⁻¹ changes with an entry, as if the matrix were diagonal.
func (s *Sizes) matrixSlope(n *Node, entry int) float64 {
	shape := n.Shape()
	i, j := shape.Place(entry)
	product := s.Of(n.Terms[shape.Entry(i, i)]).Mag() * s.Of(n.Terms[shape.Entry(j, j)]).Mag()
	switch n.Op {
	case LogDet:
		return 1 / math.Sqrt(product)
	case RootDet:
		return s.diagonalMean(n) / float64(shape.Order) / math.Sqrt(product)
	}
	return 1 / product
}

// diagonalMean is the geometric mean of a matrix's diagonal. Unlike the root of its
// determinant, that is finite and positive where the matrix is singular.
func (s *Sizes) diagonalMean(n *Node) float64 {
	shape := n.Shape()
	sum := 0.0
	for i := range shape.Order {
		sum += math.Log(s.Of(n.Terms[shape.Entry(i, i)]).Mag())
	}
	return math.Exp(sum / float64(shape.Order))
}
