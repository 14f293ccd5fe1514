package expr

import (
	"math"

	"wpmec/internal/proof/interval"
)

// shape is the set of properties that a function of one number is proven to have.
type shape uint8

const (
	convex shape = 1 << iota
	concave
	rising
	falling
	logConvex // positive, with a convex logarithm

	affine   = convex | concave
	monotone = rising | falling
)

func (s shape) has(wanted shape) bool { return s&wanted == wanted }

// curving returns the curvature that makes sign·f convex.
func curving(sign float64) shape { return convex.times(sign) }

// times returns the shape of c·f.
func (s shape) times(c float64) shape {
	if c > 0 {
		return s
	}
	return s&convex<<1 | s&concave>>1 | s.mirrored()&monotone
}

// mirrored returns the shape of f(−x).
func (s shape) mirrored() shape { return s&^monotone | s&rising<<1 | s&falling>>1 }

// after is the rule of composition: it returns the shape of s(inner).
func (s shape) after(inner shape) (composed shape) {
	if inner.has(affine) {
		composed = s & affine
	}
	if s.has(rising) {
		composed |= s&inner&affine | inner&monotone
	}
	if s.has(falling) {
		composed |= s&inner.times(-1)&affine | inner.times(-1)&monotone
	}
	return composed
}

// shapeOf proves what it can of a smooth function of one leaf, as that runs over
// x. It returns false if the function may be undefined there.
func shapeOf(n, leaf *Node, x span) (s shape, defined bool) {
	s, values := shapeByRules(n, leaf, x)
	if !values.IsDefined() {
		return 0, false
	}
	if s&affine == 0 {
		s |= keepsSign(n, leaf, x, 2, convex, concave)
	}
	if s&monotone == 0 && s&affine != 0 {
		s |= keepsSign(n, leaf, x, 1, rising, falling)
	}
	return s, true
}

func shapeByRules(n, leaf *Node, x span) (s shape, values span) {
	if n.isLeaf(leaf) {
		return affine | rising, x
	}
	if n.Op == Sum {
		s, values = affine|monotone, interval.Point(n.Constant)
		if n.Constant >= 0 {
			s |= logConvex
		}
		for _, t := range n.Terms {
			own, y := shapeByRules(t.Node, leaf, x)
			s, values = s&own.times(t.Coef), values.Add(y.By(t.Coef))
		}
		if values.IsDefined() {
			s |= logRatioShape(n, leaf)
		}
		return s, values
	}
	f := &functions[n.Op]
	s, values = convex|monotone|logConvex, one
	for _, t := range n.Terms {
		inner, y := shapeByRules(t.Node, leaf, x)
		pole := n.Op == Product && t.Coef < 0 && y.Lo < 0 && y.Hi > 0
		if pole || !y.Within(f.domain(t.Coef)) {
			return 0, interval.Undefined
		}
		own := f.shape(y, t.Coef).after(inner)
		switch {
		case n.Op == Exp && inner.has(convex),
			n.Op == Product && (t.Coef > 0 && inner.has(logConvex) || t.Coef < 0 && inner.has(concave) && y.Lo >= 0):
			own |= logConvex | convex
		case (n.Op == Log || n.Op == Log1p) && inner.has(logConvex):
			own |= convex
		}
		y = f.enclose(y, t.Coef, 0)
		if len(n.Terms) == 1 {
			return own, y
		}
		if !(y.Lo >= 0) {
			own = 0
		}
		s, values = s&own, values.Times(y)
	}
	// Factors that are not negative, are convex and move the same way have a convex product.
	if s&(monotone|logConvex) == 0 {
		s = 0
	}
	return s | ratioShape(n, leaf, x), values
}

// ratioShape is the shape of (ax + b)/(cx + d), which intervals cannot tell on a long range.
func ratioShape(n, leaf *Node, x span) shape {
	above, below := n.Terms[0], n.Terms[1]
	if above.Coef < 0 {
		above, below = below, above
	}
	if len(n.Terms) != 2 || above.Coef != 1 || below.Coef != -1 || !above.Node.isLine(leaf) || !below.Node.isLine(leaf) {
		return 0
	}
	top, bottom := encloseJet(above.Node, leaf, span{}, 1), encloseJet(below.Node, leaf, span{}, 1)
	determinant := top[1].Times(bottom[0]).Sub(top[0].Times(bottom[1]))
	bend := determinant.Times(bottom[1]).Times(encloseCurve(below.Node, leaf, x, strictly)).Neg()
	return bySign(determinant, rising, falling) | bySign(bend, convex, concave)
}

func (n *Node) isLine(leaf *Node) bool {
	return n.isLeaf(leaf) || n.Op == Sum && len(n.Terms) == 1 && n.operand().isLeaf(leaf)
}

// logRatioShape is the shape of ln(ax + b) − ln(cx + d) for a, c ≥ 0, as in a secrecy
// rate. Its slope is a/(ax + b) − c/(cx + d), and its bend minus the difference of their squares.
func logRatioShape(n, leaf *Node) shape {
	if len(n.Terms) != 2 || n.Terms[0].Coef != -n.Terms[1].Coef {
		return 0
	}
	var starts, slopes [2]span
	for k, t := range n.Terms {
		if t.Node.Op != Log && t.Node.Op != Log1p || !t.Node.operand().isLine(leaf) {
			return 0
		}
		line := encloseJet(t.Node.operand(), leaf, span{}, 1)
		if starts[k], slopes[k] = line[0], line[1]; t.Node.Op == Log1p {
			starts[k] = starts[k].Add(one)
		}
		if !(slopes[k].Lo >= 0) {
			return 0
		}
	}
	determinant := slopes[0].Times(starts[1]).Sub(slopes[1].Times(starts[0]))
	return bySign(determinant, rising|concave, falling|convex).times(n.Terms[0].Coef)
}

func bySign(x span, ifNotNegative, ifNotPositive shape) (s shape) {
	if x.Lo >= 0 {
		s |= ifNotNegative
	}
	if x.Hi <= 0 {
		s |= ifNotPositive
	}
	return s
}

// keepsSign cuts x into pieces until a derivative's sign is seen on each.
func keepsSign(n, leaf *Node, x span, order int, ifNotNegative, ifNotPositive shape) shape {
	const mostPieces = 2000
	s, pieces := ifNotNegative|ifNotPositive, []span{x}
	for tried := 0; len(pieces) > 0 && s != 0; tried++ {
		piece := pieces[len(pieces)-1]
		pieces = pieces[:len(pieces)-1]
		if own := bySign(encloseJet(n, leaf, piece, order)[order], ifNotNegative, ifNotPositive); own != 0 {
			s &= own
			continue
		}
		middle := middleOf(piece)
		if tried > mostPieces || tried*int(n.size) > 100*mostPieces || !(piece.Lo < middle && middle < piece.Hi) {
			return 0
		}
		pieces = append(pieces, span{Lo: piece.Lo, Hi: middle}, span{Lo: middle, Hi: piece.Hi})
	}
	return s
}

// middleOf halves a short range, and halves the orders of magnitude of a long one.
func middleOf(x span) float64 {
	switch {
	case x.Lo < 0 && x.Hi > 0:
		return 0
	case x.Hi <= 0 && x.Lo < 0:
		return -middleOf(x.Neg())
	case x.Hi == inf:
		return max(1, 16*x.Lo, x.Lo*x.Lo)
	case x.Lo == 0:
		return min(x.Hi/16, x.Hi*x.Hi)
	case x.Hi > 4*x.Lo:
		return math.Sqrt(x.Lo) * math.Sqrt(x.Hi)
	}
	return x.Mid()
}

// leafOf returns the one node that n is a smooth function of. That is n itself if there is no other.
func leafOf(n *Node) *Node {
	if n.Op == Variable || n.Op > Log1p || len(n.Terms) == 0 {
		return n
	}
	leaf := leafOf(n.Terms[0].Node)
	for _, t := range n.Terms[1:] {
		if leafOf(t.Node) != leaf {
			return n
		}
	}
	return leaf
}
