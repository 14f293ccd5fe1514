package cvx

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/formulation/convex"
	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/tree"
)

// labeller returns the names of a constraint's elements: its line, its loops' indices, and the element.
func (m *machine) labeller(s shape, noun, part string) func(k int) tree.Label {
	name := fmt.Sprintf("line %d", m.At.Line)
	details := slices.Clone(m.rounds)
	if _, place := placeOf(s, 0); s.count() > 1 {
		details = append(details, noun+" "+place)
	}
	if part != "" {
		details = append(details, part)
	}
	pattern := name
	if len(details) > 0 {
		pattern += " (" + strings.Join(details, ", ") + ")"
	}
	return func(k int) tree.Label {
		index, _ := placeOf(s, k)
		return tree.Label{Name: name, Index: index, Pattern: pattern}
	}
}

func (m *machine) add(c tree.Constraint) {
	if len(m.written.Constraints) == maxElements {
		m.failf("takes the block over the limit of %d constraints", maxElements)
	}
	m.written.Constraints = append(m.written.Constraints, c)
}

// addRow states left ≤ right, or left = right. A side that is a number stays one,
// so that a violation is measured by it.
func (m *machine) addRow(label tree.Label, left, right expr.Term, isEquality bool) {
	c := tree.Constraint{Label: label, Source: m.At, Bounds: tree.Bounds{Lower: math.Inf(-1), Upper: math.Inf(1)}}
	bound, isUpper := right, true
	switch {
	case right.Node == nil:
		c.Body = left
	case left.Node == nil:
		c.Body, bound, isUpper = right, left, false
	default:
		c.Body, bound = m.Plus(left, expr.Negated(right)), expr.Term{}
	}
	if isUpper || isEquality {
		c.Upper, c.UpperDoubt = bound.Coef, bound.Doubt
	}
	if !isUpper || isEquality {
		c.Lower, c.LowerDoubt = bound.Coef, bound.Doubt
	}
	switch {
	case c.Body.Node == nil && c.Lower <= c.Body.Coef && c.Body.Coef <= c.Upper:
	case !(c.Lower < math.Inf(1) && c.Upper > math.Inf(-1) && math.Abs(c.Body.Coef) < math.Inf(1)):
		m.failNotFinite(fmt.Sprintf("has a side that is infinite or not a number, in %s; check the data", label))
	default:
		m.add(c)
	}
}

func isMatrix(a *array) bool { return a.shape[0] > 1 && a.shape[1] > 1 }

// state adds the constraints of a comparison. A strict one is taken as CVX takes it, with equality.
func (m *machine) state(n *node, a, b *array) {
	left, right := n.operands[0], n.operands[1]
	isOrder := m.isSDP && (isMatrix(a) || isMatrix(b))
	if !isOrder {
		m.comparedShape(a, b) // while the sides are in the order of the text
	}
	switch n.name {
	case "~=", "!=":
		m.failf("is no convex constraint; use <=, >= or ==")
	case "==":
		m.stateEqual(a, b)
		return
	case ">=", ">":
		a, b, left, right = b, a, right, left
	}
	if isOrder {
		m.stateOrder(a, b)
		if a.kind != symbolic && a.count() == 1 {
			m.markSemidefinite(right, b)
		}
		return
	}
	s := m.comparedShape(a, b)
	m.spend(s.count())
	label := m.labeller(s, "element", "")
	for k := range s.count() {
		x, y := a.within(s, k), b.within(s, k)
		if !m.haveSameImaginary(x, y) {
			m.failf("orders complex values, in %s; take real( ) or abs( ) of them", label(k))
		}
		m.addRow(label(k), x.re, y.re, false)
	}
}

// comparedShape is that of a constraint. It refuses a row against a column, as CVX does, since that is
// a slip, which would compare each element with each.
func (m *machine) comparedShape(a, b *array) shape {
	s := m.expanded(a.shape, b.shape)
	if s.count() > max(a.count(), b.count()) {
		m.failf("compares arrays of %s and %s; make their sizes agree. A plain list in the data is a column",
			a.shape, b.shape)
	}
	m.checkSize(s, maxElements)
	return s
}

// stateEqual leaves out the rows that only repeat others, or that are only rounding.
func (m *machine) stateEqual(a, b *array) {
	s := m.comparedShape(a, b)
	m.spend(s.count())
	label, imaginary := m.labeller(s, "element", ""), m.labeller(s, "element", "imaginary part")
	for k := range s.count() {
		if s[0] == s[1] && k%s[0] < k/s[0]%s[1] && m.mirrors(a, s, k) && m.mirrors(b, s, k) {
			continue
		}
		x, y := a.within(s, k), b.within(s, k)
		m.addRow(label(k), x.re, y.re, true)
		if !m.haveSameImaginary(x, y) {
			m.addRow(imaginary(k), x.im, y.im, true)
		}
	}
}

// haveSameImaginary allows for rounding. Each side is measured by itself, so that z == 1e16 * x makes z real.
func (m *machine) haveSameImaginary(x, y scalar) bool {
	return m.isReal(x) && m.isReal(y) || m.isRounding(m.Plus(x.im, opposite(y.im)))
}

// mirrors reports whether the k-th element of square matrices is the conjugate of its mirror image, but for rounding.
func (m *machine) mirrors(a *array, s shape, k int) bool {
	n := s[0]
	i, j := k%n, k/n%n
	at := func(row, column int) scalar { return a.within(s, k-k%(n*n)+row+column*n) }
	x, y := at(i, j), conjugate(at(j, i))
	return m.isSameEntry(x.re, y.re, at, i, j) && m.isSameEntry(x.im, y.im, at, i, j)
}

// isSameEntry reports whether two terms differ only by the rounding of a matrix's entry (i, j). An entry
// that is 0 in theory, as in U*U', is all rounding, so it is also measured by both its diagonal entries.
func (m *machine) isSameEntry(x, y expr.Term, at func(i, j int) scalar, i, j int) bool {
	if x == y {
		return true
	}
	difference, own := m.Plus(x, opposite(y)), at(i, j)
	return m.isRounding(difference, own.re, own.im) ||
		m.isRounding(difference, own.re, own.im, at(i, i).re) && m.isRounding(difference, own.re, own.im, at(j, j).re)
}

// stateOrder states that b − a is semidefinite.
func (m *machine) stateOrder(a, b *array) {
	for _, side := range [...]*array{a, b} {
		isNumber := side.count() == 1
		if isNumber && (!isZero(side.at(0).re) || !isZero(side.at(0).im)) {
			m.failf("orders a matrix and a number under cvx_begin sdp, where only 0 may stand; " +
				"multiply the number by eye(n), or compare X(:) with it")
		}
		if !isNumber && (side.shape[0] != side.shape[1] || !isMatrix(side)) {
			m.failf("orders an array of %s under cvx_begin sdp, which needs square matrices; "+
				"compare X(:) instead", side.shape)
		}
	}
	m.stateSemidefinite(m.pairwise(b, a, m.minus), false)
}

// stateMembership states X == semidefinite(n), or its complex kin.
func (m *machine) stateMembership(n *node, a, set *array) {
	member := n.operands[0]
	if set.kind < realCone {
		a, set, member = set, a, n.operands[1]
	}
	if m.asArray(member, a); n.name != "==" || !slices.Equal(a.shape, set.shape) {
		m.failf("needs == between the set of %s and an array of that size, which is %s", set.shape, a.shape)
	}
	m.markSemidefinite(member, a)
	m.stateSemidefinite(a, set.kind == realCone)
}

// stateSemidefinite states it of each matrix of an array.
func (m *machine) stateSemidefinite(a *array, mustBeReal bool) {
	if a.count() == 0 {
		return
	}
	pages := newShape(a.shape[2:]...)
	label := m.labeller(pages, "matrix", "")
	for page := range pages.count() {
		if matrix := m.hermitian(a, page, mustBeReal); matrix.Shape.Order == 1 {
			m.addRow(label(page), expr.Term{}, matrix.Entries[0], false)
		} else {
			m.add(m.Semidefinite(label(page), matrix))
		}
	}
}

// hermitian returns the Hermitian part of one of an array's matrices. Where the rest is more than
// rounding, it states that the rest is 0, as CVX does.
func (m *machine) hermitian(a *array, page int, mustBeReal bool) expr.Matrix {
	n := a.shape[0]
	if n != a.shape[1] || n == 0 || n > convex.MaxOrder {
		m.failf("needs a square matrix of order 1 to %d, but is given an array of %s", convex.MaxOrder, a.shape)
	}
	m.spend(n * n)
	label := m.labeller(shape{n, n}, "element", "against its mirror image")
	at := func(i, j int) scalar { return a.at(page*n*n + i + j*n) }
	stateEqual := func(k int, x, y expr.Term) {
		if m.isSameEntry(x, y, at, k%n, k/n) {
			return
		}
		if a.kind != symbolic {
			m.failf("is given a matrix that is not Hermitian; take (A + A')/2")
		}
		m.tie(x, y)
		m.addRow(label(k), x, y, true)
	}
	mean := func(x, y expr.Term) expr.Term {
		if x == y {
			return x
		}
		return m.Times(expr.Number(0.5), m.Plus(x, y))
	}
	lower := make([]scalar, n*n)
	matrix := expr.Matrix{Shape: convex.Cone{Kind: convex.Semidefinite, Order: n}}
	for i := range n {
		for j := range i + 1 {
			k := i + j*n
			x, y := at(i, j), conjugate(at(j, i))
			stateEqual(k, x.re, y.re)
			if mustBeReal || i == j {
				stateEqual(k, x.im, expr.Term{})
				x.im = expr.Term{}
			}
			if i != j {
				stateEqual(k, x.im, y.im)
			}
			if lower[k].re = mean(x.re, y.re); i != j && !mustBeReal {
				lower[k].im = mean(x.im, y.im)
			}
			if !isZero(lower[k].im) {
				matrix.Shape.Kind = convex.Hermitian
			}
		}
	}
	matrix.Shape.EachEntry(func(_, i, j int, imaginary bool) {
		if imaginary {
			matrix.Entries = append(matrix.Entries, lower[i+j*n].im)
		} else {
			matrix.Entries = append(matrix.Entries, lower[i+j*n].re)
		}
	})
	return matrix
}
