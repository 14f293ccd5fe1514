package dcp

import (
	"math"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

type shape = univariate.Shape

const (
	isConvex, isConcave, isAffine          = univariate.Convex, univariate.Concave, univariate.Affine
	nondecreasing, nonincreasing, monotone = univariate.Nondecreasing, univariate.Nonincreasing, univariate.Monotone
	logConvex                              = univariate.LogConvex
)

// keepsSign gives up after that many pieces, or nodes evaluated on them, so that a refusal is quick.
const maxPieces, maxNodesOnPieces = 2000, 200_000

// A range is long if one end is longRatio times the other. One from 0, or to ∞, is cut by endRatio at least.
const longRatio, endRatio = 4, 16

// shape proves what it can of the curve, as its leaf runs over x. It proves
// nothing unless the curve is defined throughout, but for poles at the ends.
func (c curve) shape(x span) shape {
	s, values := c.shapeByRules(x)
	if !values.IsDefined() {
		s = 0
	}
	if !s.HasAny(isConvex | isConcave) {
		s |= c.keepsSign(x, 2, isConvex, isConcave)
	}
	if !s.HasAny(monotone) && s.HasAny(isConvex|isConcave) {
		s |= c.keepsSign(x, 1, nondecreasing, nonincreasing)
	}
	return s
}

// shapeByRules also encloses the curve's values. They are undefined if it may leave a domain.
func (c curve) shapeByRules(x span) (s shape, values span) {
	switch {
	case c.f == c.leaf:
		return isAffine | nondecreasing, x
	case is[sum](c.f):
		// A sum has the properties that all its terms have.
		s = isAffine | monotone | logConvex.If(c.f.constant.AtLeast(0))
		values = c.f.constant.Bounds()
		for _, t := range c.f.terms {
			own, y := c.of(t).shapeByRules(x)
			s = s.Only(own.Scaled(t.Coef.Sign()))
			values = values.Add(y.Mul(t.Coef.Bounds()))
		}
		return s | c.logRatioShape(), values
	case len(c.f.terms) == 1:
		return c.factorShape(c.f.terms[0], x)
	}
	// Convex factors that are not negative have a convex product if all are nondecreasing, all
	// are nonincreasing, or all are log-convex.
	s = isConvex | monotone | logConvex
	values = interval.Point(1)
	for _, t := range c.f.terms {
		own, y := c.factorShape(t, x)
		s = s.Only(own).If(y.Lo >= 0)
		values = values.Mul(y)
	}
	return s.If(s.HasAny(monotone|logConvex)) | c.ratioShape(x), values
}

// factorShape is shapeByRules for the function that the curve applies to one term.
func (c curve) factorShape(t Term, x span) (s shape, values span) {
	inner, y := c.of(t).shapeByRules(x)
	f := c.f.functionOf(t)
	power, isPower := f.(univariate.Power)
	isDivisor := isPower && power.Exponent.Sign() < 0
	// At [0, 0] a pole has no side.
	if !y.Within(f.Domain()) || isDivisor && (y.Lo < 0 && y.Hi > 0 || y == span{}) {
		return 0, interval.Undefined
	}
	s = f.Shape(y).Compose(inner)
	switch {
	case applies[univariate.Exp](c.f) && inner.Has(isConvex),
		isPower && !isDivisor && inner.Has(logConvex),
		isDivisor && inner.Has(isConcave) && y.Lo >= 0:
		s |= logConvex | isConvex
	case isLogarithm(c.f) && inner.Has(logConvex):
		s |= isConvex
	}
	return s, f.Enclose(y)
}

// line returns a and b, if a node is a·x + b in the leaf x.
func (c curve) line(n *Node) (a, b number, isLine bool) {
	if n == c.leaf {
		return one, b, true
	}
	if !is[sum](n) || len(n.terms) != 1 || n.operand() != c.leaf {
		return a, b, false
	}
	return n.terms[0].Coef, n.constant, true
}

// ratioShape is the shape of (ax + b)/(px + q), which intervals cannot tell on a long
// range. Its slope is (aq − bp)/(px + q)², and its curvature −2p·(aq − bp)/(px + q)³.
func (c curve) ratioShape(x span) shape {
	above, below := c.f.terms[0], c.f.terms[1]
	if above.Coef.Is(-1) {
		above, below = below, above
	}
	a, b, topIsLine := c.line(above.Node)
	p, q, bottomIsLine := c.line(below.Node)
	if len(c.f.terms) != 2 || !above.Coef.Is(1) || !below.Coef.Is(-1) || !topIsLine || !bottomIsLine {
		return 0
	}
	determinant := a.Mul(q).Sub(b.Mul(p)).Bounds()
	divisor := x.Mul(p.Bounds()).Add(q.Bounds())
	curvature := determinant.Mul(p.Bounds()).Mul(divisor).Neg()
	return bySign(determinant, nondecreasing, nonincreasing) | bySign(curvature, isConvex, isConcave)
}

// logRatioShape is the shape of ln(ax + b) − ln(px + q) for a, p ≥ 0, as in a secrecy
// rate. Its slope is a/(ax + b) − p/(px + q), and its curvature minus the
// difference of their squares.
func (c curve) logRatioShape() shape {
	terms := c.f.terms
	if len(terms) != 2 || !terms[0].Coef.Equals(terms[1].Coef.Neg()) {
		return 0
	}
	var slopes, starts [2]number
	for k, t := range terms {
		if t.Node == c.leaf || !isLogarithm(t.Node) {
			return 0
		}
		var isLine bool
		slopes[k], starts[k], isLine = c.line(t.Node.operand())
		if !isLine || !slopes[k].AtLeast(0) {
			return 0
		}
		if applies[univariate.Log1p](t.Node) {
			starts[k] = starts[k].Add(one)
		}
	}
	determinant := slopes[0].Mul(starts[1]).Sub(slopes[1].Mul(starts[0]))
	return bySign(determinant.Bounds(), nondecreasing|isConcave, nonincreasing|isConvex).Scaled(terms[0].Coef.Sign())
}

func bySign(x span, ifNonnegative, ifNonpositive shape) shape {
	return ifNonnegative.If(x.Lo >= 0) | ifNonpositive.If(x.Hi <= 0)
}

// keepsSign cuts x into pieces until a derivative's sign is seen on each. The
// pieces at the ends of x may leave those ends out.
func (c curve) keepsSign(x span, order int, ifNonnegative, ifNonpositive shape) shape {
	signOn := func(piece asymptotic) shape {
		jet := c.jet(piece, order)
		return bySign(jet[order].Hull(), ifNonnegative, ifNonpositive).If(jet[0].Hull().IsDefined())
	}
	s := ifNonnegative | ifNonpositive
	pieces := []span{x}
	for tried := 0; len(pieces) > 0 && s != 0; tried++ {
		piece := pieces[len(pieces)-1]
		pieces = pieces[:len(pieces)-1]
		own := signOn(univariate.Plain(piece))
		if open, isOpen := openEnded(piece, x); own == 0 && isOpen {
			own = signOn(open)
		}
		if own != 0 {
			s = s.Only(own)
			continue
		}
		middle := middleOf(piece)
		isSpent := tried > maxPieces || tried*int(c.f.size) > maxNodesOnPieces
		if isSpent || !(piece.Lo < middle && middle < piece.Hi) {
			return 0
		}
		pieces = append(pieces, span{Lo: piece.Lo, Hi: middle}, span{Lo: middle, Hi: piece.Hi})
	}
	return s
}

// openEnded returns a piece that has just one end of x, without that end.
func openEnded(piece, x span) (_ asymptotic, isOpen bool) {
	width := interval.AddUp(piece.Hi, -piece.Lo)
	switch atLower, atUpper := piece.Lo == x.Lo, piece.Hi == x.Hi; {
	case atLower == atUpper:
		return asymptotic{}, false
	case piece.Hi == inf:
		return univariate.Diverging(piece.Lo), piece.Lo > 0
	case piece.Lo == -inf:
		return univariate.Diverging(piece.Hi), piece.Hi < 0
	case atLower:
		return univariate.Approaching(piece.Lo, width), true
	}
	return univariate.Approaching(piece.Hi, -width), true
}

// middleOf halves a short range, and halves the orders of magnitude of a long one.
func middleOf(x span) float64 {
	switch {
	case x.Lo < 0 && x.Hi > 0:
		return 0
	case x.Hi <= 0 && x.Lo < 0:
		return -middleOf(x.Neg())
	case x.Hi == inf:
		return max(1, endRatio*x.Lo, x.Lo*x.Lo)
	case x.Lo == 0:
		return min(x.Hi/endRatio, x.Hi*x.Hi)
	case x.Hi > longRatio*x.Lo:
		return math.Sqrt(x.Lo) * math.Sqrt(x.Hi)
	}
	return x.Mid()
}
