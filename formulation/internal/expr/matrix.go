package expr

import (
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
	"wpmec/internal/proof/tree"
)

// Matrix is symmetric or Hermitian, with its entries in the order of its Shape.
type Matrix struct {
	Shape   convex.Cone
	Entries []Term
}

func (b *Builder) matrixNode(op tree.Op, m Matrix) Term {
	order, most := m.Shape.Order, convex.MaxOrder
	if m.Shape.Kind == convex.Hermitian {
		most /= 2
	}
	if op.NeedsDefinite() {
		most /= 2 // it is lifted to a matrix of twice the order
	}
	if order > most {
		b.Fault = fmt.Sprintf("has the order %d, over the limit of %d; split it into blocks", order, most)
	}
	t := b.node(op, nil, m.Entries...)
	t.Node.Hermitian = m.Shape.Kind == convex.Hermitian
	t.Node.Partial = t.Node.Partial || op.NeedsDefinite()
	return t
}

// Semidefinite returns the constraint that a matrix has no negative eigenvalue.
func (b *Builder) Semidefinite(label tree.Label, m Matrix) tree.Constraint {
	body := b.matrixNode(tree.Semidefinite, m)
	return tree.Constraint{Label: label, Bounds: tree.Bounds{Upper: math.Inf(1)}, Body: body, Source: b.At}
}

// OfMatrix returns tree.LeastEigenvalue, tree.LogDet or tree.TraceInverse of a matrix.
// For a constant one that is a float, which is not finite outside the domain.
func (b *Builder) OfMatrix(op tree.Op, m Matrix) Term {
	if slices.ContainsFunc(m.Entries, func(t Term) bool { return t.Node != nil }) {
		return b.matrixNode(op, m)
	}
	constant := psd.Matrix{Shape: m.Shape}
	for _, t := range m.Entries {
		constant.Entries = append(constant.Entries, interval.Point(t.Coef).Widened(tree.Doubt(t.Coef, t.Doubt)))
	}
	value := op.Of(constant)
	if !value.IsFinite() {
		return Number(math.NaN())
	}
	return Term{Coef: value.Mid(), Doubt: (value.Hi - value.Lo) / 2}
}

// GreatestEigenvalue returns −λmin(−m).
func (b *Builder) GreatestEigenvalue(m Matrix) Term {
	negated := Matrix{m.Shape, make([]Term, len(m.Entries))}
	for k, t := range m.Entries {
		negated.Entries[k] = Negated(t)
	}
	return Negated(b.OfMatrix(tree.LeastEigenvalue, negated))
}
