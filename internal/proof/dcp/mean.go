package dcp

import "wpmec/internal/proof/interval"

// powerMean is (c₀ + Σ c·xᵖ)^(1/p), where its operand is that sum, no c is negative,
// and no xᵖ. For p > 1 it is a norm, and convex. For p < 1 it is concave, as
// 1/(1/x + 1/y) is.
type powerMean struct{}

// meanOrder returns the p of a mean.
func meanOrder(n *Node) (p number, isMean bool) {
	if !is[powerMean](n) {
		return p, false
	}
	return powerSumOrder(n.operand())
}

// powerSumOrder returns p, if a node is a sum that a mean can have.
func powerSumOrder(n *Node) (p number, has bool) {
	if !is[sum](n) || !n.constant.AtLeast(0) {
		return p, false
	}
	for k, t := range n.terms {
		if t.Coef.Sign() <= 0 || !is[product](t.Node) || len(t.Node.terms) > 1 {
			return p, false
		}
		power := t.Node.terms[0]
		// A fractional power keeps its base from being negative, and a positive even one ignores the sign.
		signless := !power.Coef.IsInteger() || power.Coef.IsEven() && power.Coef.Sign() > 0
		if k > 0 && !power.Coef.Equals(p) || !signless && !power.Node.nonnegative() {
			return p, false
		}
		p = power.Coef
	}
	return p, len(n.terms) > 0
}

// asMean returns a power mean or a quadratic norm m with n = mᵖ, if that shows the
// curvature of nᵉ. Otherwise it returns nil.
func (b *builder) asMean(n *Node, e number) (m *Node, p number) {
	p, has := powerSumOrder(n)
	if !has {
		return b.asQuadraticNorm(n, e), two
	}
	outer := e.Mul(p) // the exponent that the mean would get
	var helps bool
	switch {
	case p.AtLeast(1):
		helps = !e.AtLeast(1) && (outer.AtLeast(1) || nearlyOne(outer))
	case p.Sign() > 0:
		helps = !e.AtMost(1) && (outer.AtMost(1) || nearlyOne(outer))
	default:
		helps = e.Sign() < 0
	}
	if !helps {
		return nil, p
	}
	return b.node(powerMean{}, n), p
}

func (powerMean) exponent(n *Node) number {
	p, _ := powerSumOrder(n.operand())
	return one.Div(p)
}

func (m powerMean) enclose(n *Node, of func(*Node) span) span {
	return of(n.operand()).Clamp(interval.Nonnegative).PowWithin(m.exponent(n).Bounds())
}

// prove writes the mean's epigraph, or for p < 1 its hypograph, as the row Σ c·t·(x/t)ᵖ ≤ t,
// which is smooth and sparse. For 0 < p < 1 the terms are concave, and the relation is ≥.
// For p = 2 it is a cone instead.
func (powerMean) prove(l *lifter, n *Node, sign float64) proof {
	p, _ := meanOrder(n)
	if p.AtLeast(1) != (sign > 0) {
		return failed(n)
	}
	powers := n.operand()
	if p.Is(2) {
		return l.proveEuclidean(n, powers)
	}
	bases := make([]func() int32, len(powers.terms))
	curves := make([]*Node, len(powers.terms))
	for k, t := range powers.terms {
		base := t.Node.operand()
		ratio := l.positiveRatio
		if sign > 0 && p.IsEven() && base.affine {
			ratio = l.anyRatio
		}
		if p.IsInteger() && !base.values.Within(ratio.values) {
			return failed(n)
		}
		bases[k] = l.standIn(base, sign, ratio.values)
		curves[k] = l.powerOf(ratio, p)
	}
	if anyMissing(bases) {
		return failed(n)
	}
	side := one
	if p.Sign() > 0 && sign < 0 {
		side = minusOne
	}
	return l.byExtra(n, interval.Nonnegative, func(t int32) {
		l.define(n, false, func(row *Row) {
			row.Linear = append(row.Linear, Entry{t, side.Neg()})
			for k, term := range powers.terms {
				l.byAtom(perspectiveAtom{curve: curves[k]}, existing(t), bases[k]).emit(row, side.Mul(term.Coef))
			}
			if !powers.constant.Is(0) {
				atom := perspectiveAtom{l.powerOf(l.positiveRatio, p), one}
				l.byAtom(atom, existing(t)).emit(row, side.Mul(powers.constant))
			}
		})
	})
}

// proveEuclidean takes the root of a sum of squares.
func (l *lifter) proveEuclidean(n, sum *Node) proof {
	squares := make([]weightedSquare, len(sum.terms))
	for k, t := range sum.terms {
		var isConvex bool
		if squares[k], isConvex = l.squareOf(t.Coef, t.Node.operand()); !isConvex {
			return failed(n)
		}
	}
	if !sum.constant.Is(0) {
		squares = append(squares, weightedSquare{weight: sum.constant})
	}
	return l.byNorm(n, squares)
}
