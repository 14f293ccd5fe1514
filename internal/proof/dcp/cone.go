package dcp

import (
	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
)

var half = exact.Of(0.5)

// IsOffAxis reports whether a row is an entry of a cone that may have either sign.
func (r *Row) IsOffAxis() bool { return r.Beside != [2]int32{} }

// IsSigned reports whether a row by itself is at most 0, so that its multiplier is not negative.
func (r *Row) IsSigned() bool { return !r.Equal && !r.IsOffAxis() }

// entryOf returns the row whose entry is coef times a variable.
func entryOf(j int32, coef number) Row { return Row{Linear: []Entry{{j, coef.Neg()}}} }

// appendCone appends a cone's rows, each of which is minus an entry, and tells each where its axis is.
func appendCone(rows []Row, cones []convex.Cone, shape convex.Cone, entries []Row) ([]Row, []convex.Cone) {
	beside := func(entry, first, second int) {
		entries[entry].Beside = [2]int32{int32(first - entry), int32(second - entry)}
	}
	if shape.IsMatrix() {
		shape.EachEntry(func(entry, i, j int, _ bool) { beside(entry, shape.Entry(i, i), shape.Entry(j, j)) })
	} else {
		heads := len(shape.Axis())
		for entry := heads; entry < len(entries); entry++ {
			beside(entry, 0, heads-1)
		}
	}
	shape.First = convex.Row(len(rows))
	return append(rows, entries...), append(cones, shape)
}

// defineCone adds a cone for the variable that stands for a node.
func (l *lifter) defineCone(stands *Node, shape convex.Cone, entries []Row) {
	for k := range entries {
		entries[k].Constraint, entries[k].Defines = NoConstraint, stands
	}
	l.defining, l.definingCones = appendCone(l.defining, l.definingCones, shape, entries)
}

// weightedSquare is weight·x², with the means to get a variable for x. That is nil for x = 1.
type weightedSquare struct {
	weight   number
	variable func() int32
}

// squareOf returns weight·x², and reports whether it is convex in a variable that stands for x:
// x must be affine, or else convex and never negative.
func (l *lifter) squareOf(weight number, x *Node) (_ weightedSquare, isConvex bool) {
	if x.isConstant() {
		return weightedSquare{weight: weight.Mul(x.constant.Pow(two))}, true
	}
	box := x.widestBox()
	if !x.affine {
		box = nonnegative
	}
	variable := l.standIn(x, epigraph, box)
	return weightedSquare{weight, variable}, variable != nil
}

// appendRoots appends the entries √weight·x.
func appendRoots(entries []Row, squares []weightedSquare) []Row {
	for _, s := range squares {
		if root := s.weight.Pow(half); s.variable == nil {
			entries = append(entries, Row{Constant: root.Neg()})
		} else {
			entries = append(entries, entryOf(s.variable(), root))
		}
	}
	return entries
}

// byNorm proves a node that is at least √(Σ squares), by its epigraph: the second-order cone ‖√weight·x‖ ≤ t.
func (l *lifter) byNorm(n *Node, squares []weightedSquare) proof {
	return l.byExtra(n, nonnegative, func(t int32) {
		entries := appendRoots([]Row{entryOf(t, one)}, squares)
		l.defineCone(n, convex.Cone{Kind: convex.SecondOrder, Order: len(entries)}, entries)
	})
}

// bySquaresOver proves a node that is (Σ squares)/v, by its epigraph: the rotated cone Σ weight·x² ≤ u·v.
func (l *lifter) bySquaresOver(n *Node, squares []weightedSquare, v func() int32) proof {
	return l.byExtra(n, nonnegative, func(u int32) {
		entries := appendRoots([]Row{entryOf(u, one), entryOf(v(), one)}, squares)
		l.defineCone(n, convex.Cone{Kind: convex.Rotated, Order: len(entries)}, entries)
	})
}

// isSquareOver reports whether a node is the perspective x²/t, of an x that is not constant.
func isSquareOver(n *Node) bool {
	p, isPerspective := n.op.(perspective)
	return isPerspective && isSquare(p.curve) && p.curve.operand() == p.curve.leaf && !n.operand().isConstant()
}

// proveSquaresOver takes positive multiples of such, with one t, whose sum is n.
func (l *lifter) proveSquaresOver(n *Node, terms []Term) proof {
	squares := make([]weightedSquare, len(terms))
	for k, t := range terms {
		var isConvex bool
		if squares[k], isConvex = l.squareOf(t.Coef, t.Node.operand()); !isConvex {
			return failed(t.Node)
		}
	}
	return l.bySquaresOver(n, squares, l.standIn(terms[0].Node.terms[1].Node, graph, nonnegative))
}

// proveSharedDivisors gives the terms x²/t of each t one cone, and returns the other terms.
func (l *lifter) proveSharedDivisors(terms []Term, sign float64) (_ proof, rest []Term) {
	squares, rest := partition(terms, func(t Term) bool { return isSquareOver(t.Node) && t.Coef.Sign() == sign })
	var divisors []*Node
	byDivisor := map[*Node][]Term{}
	for _, t := range squares {
		divisor := t.Node.terms[1].Node
		if byDivisor[divisor] == nil {
			divisors = append(divisors, divisor)
		}
		byDivisor[divisor] = append(byDivisor[divisor], l.scale(exact.Of(sign), t))
	}
	groups := make([]proof, len(divisors))
	for k, divisor := range divisors {
		groups[k] = l.proveSquaresOver(l.sum(number{}, byDivisor[divisor]), byDivisor[divisor])
		if groups[k].flaw != nil {
			return groups[k], rest
		}
	}
	return proof{emit: func(row *Row, coef number) {
		for _, group := range groups {
			group.emit(row, coef.Mul(exact.Of(sign)))
		}
	}}, rest
}
