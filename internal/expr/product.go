package expr

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// factorsOf returns a node as a list of powers.
func (b *Builder) factorsOf(n *Node) []Term {
	if n.Op == Product {
		return n.Terms
	}
	return []Term{{1, b.nodeOf(Term{1, n})}}
}

// Times returns x·y.
func (b *Builder) Times(x, y Term) Term {
	switch {
	case x.Node == nil:
		return b.Scale(x.Coef, y)
	case y.Node == nil:
		return b.Scale(y.Coef, x)
	}
	return b.Scale(b.fold(x.Coef, y.Coef), b.product(slices.Concat(b.factorsOf(x.Node), b.factorsOf(y.Node))))
}

// product merges the powers of one base, unless that would widen its domain.
func (b *Builder) product(factors []Term) Term {
	slices.SortStableFunc(factors, byNode)
	merged := factors[:0]
	for _, f := range factors {
		last := len(merged) - 1
		if last >= 0 && merged[last].Node == f.Node && (f.Node.Range.Lo >= 0 || interval.IsWhole(f.Coef) && interval.IsWhole(merged[last].Coef)) {
			merged[last].Coef += f.Coef
		} else {
			merged = append(merged, f)
		}
	}
	// A base with a domain of its own stays, even at the power 0.
	merged = slices.DeleteFunc(merged, func(f Term) bool { return f.Coef == 0 && (f.Node.Affine || f.Node.Op == Norm) })
	for k, f := range merged {
		if f.Node.Op == Norm && f.Coef == f.Node.Constant {
			merged[k] = Term{1, f.Node.operand()}
		}
	}
	switch {
	case len(merged) == 0:
		return Number(1)
	case len(merged) == 1 && merged[0].Coef == 1:
		return merged[0]
	}
	return Term{1, b.share(Node{Op: Product, Terms: merged})}
}

// Power returns tᵉ.
func (b *Builder) Power(t Term, e float64) Term {
	switch {
	case t.Node == nil:
		return Number(math.Pow(t.Coef, e))
	case e == 1:
		return t
	case !(math.Abs(e) <= 1e6):
		b.Fault = "has an exponent that is beyond 1e6, or not a number; check the data"
		return t
	case t.Coef < 0 && !interval.IsWhole(e):
		t = Term{-t.Coef, b.nodeOf(Term{-1, t.Node})}
	}
	scale := math.Pow(t.Coef, e)
	if scale == 0 {
		scale = math.NaN() // an underflow, which fold reports
	}
	n := b.nodeOf(Term{1, t.Node})
	if p := normOrder(n); p > 1 && e < 1 && e*p >= 1-1e-15 {
		norm := b.share(Node{Op: Norm, Constant: p, Terms: []Term{{1, n}}})
		return b.Scale(scale, b.product([]Term{{snap(e * p), norm}}))
	}
	factors := slices.Clone(b.factorsOf(n))
	wholeExponents := !slices.ContainsFunc(factors, func(f Term) bool { return !interval.IsWhole(f.Coef) && !(f.Node.Range.Lo >= 0) })
	switch {
	case allNotNegative(factors) || interval.IsWhole(e) && wholeExponents:
	case len(factors) == 1 && interval.IsEven(factors[0].Coef):
		size := b.Abs(Term{1, factors[0].Node})
		return b.Scale(scale, b.Power(size, snap(factors[0].Coef*e)))
	default:
		factors = []Term{{1, n}}
	}
	for k := range factors {
		factors[k].Coef = snap(factors[k].Coef * e)
	}
	return b.Scale(scale, b.product(factors))
}

// snap undoes the rounding in an exponent such as 3·(1/3).
func snap(e float64) float64 {
	if whole := math.Round(e); math.Abs(e-whole) <= 4e-16*math.Abs(e) {
		return whole
	}
	return e
}

// normOrder returns p if n is a sum of p-th powers that are not negative, and else 0.
func normOrder(n *Node) (p float64) {
	if n.Op != Sum || n.Constant < 0 {
		return 0
	}
	for _, t := range n.Terms {
		if t.Coef < 0 || t.Node.Op != Product || len(t.Node.Terms) > 1 {
			return 0
		}
		power := t.Node.Terms[0]
		if p != 0 && power.Coef != p || !interval.IsEven(power.Coef) && !(power.Node.Range.Lo >= 0) {
			return 0
		}
		p = power.Coef
	}
	return p
}
