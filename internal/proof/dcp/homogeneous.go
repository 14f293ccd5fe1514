package dcp

import (
	"cmp"
	"slices"

	"wpmec/internal/proof/univariate"
)

// homogeneous tries to write a product as t·f(x/t), by setting t to 1. That is
// right if the product is homogeneous of degree 1 in t and one other part, x.
type homogeneous struct {
	*builder
	t      *Node
	x      *Node // a sum without terms, if the part is a constant
	u      *Node // the placeholder for x/t
	failed bool
}

// scaled is an expression as value·t^degree + logs·ln t, where value is a function
// of x/t. Either the degree or logs is 0.
type scaled struct {
	value        Term
	degree, logs number
}

// maxDivisorsTried bounds the factors that are tried for t, since each try rewrites the whole product.
const maxDivisorsTried = 3

// asPerspective returns the product as a perspective whose f is proven convex or concave, or a nil node.
func (l *lifter) asPerspective(n *Node) Term {
	// A divisor is the likeliest t, and then a plain factor.
	byExponent := func(x, y Term) int { return cmp.Compare(x.Coef.Float(), y.Coef.Float()) }
	factors := slices.SortedStableFunc(slices.Values(n.terms), byExponent)
	for _, factor := range factors[:min(len(factors), maxDivisorsTried)] {
		if !factor.Node.affine || !factor.Node.nonnegative() {
			continue
		}
		fault, cancelled := l.fault, l.cancelled
		h := &homogeneous{builder: l.builder, t: factor.Node}
		f := h.withDegree(h.at(n), one)
		sound := !h.failed && l.fault == nil && f.Node != nil && f.Coef.Bounds().IsFinite()
		l.fault, l.cancelled = fault, cancelled
		if !sound {
			continue
		}
		g := l.nodeOf(once(f.Node))
		if g.leaf == h.u && (curve{g, h.u}).shape(h.u.values).HasAny(isConvex|isConcave) {
			x := l.nodeOf(l.rewrite(once(h.x)))
			made := l.share(Node{op: perspective{g}, terms: []Term{once(x), once(h.t)}})
			if n.leaf != n && f.Coef.Sign() != 0 {
				l.curves[made] = Term{one.Div(f.Coef), n}
			}
			return Term{f.Coef, made}
		}
	}
	return Term{}
}

// mentions reports whether t, or a multiple of it, stands in a node.
func (h *homogeneous) mentions(n *Node) bool {
	if n == h.t || is[sum](h.t) && !proportion(h.operandOf(n), h.t).Is(0) {
		return true
	}
	return slices.ContainsFunc(n.terms, func(t Term) bool { return h.mentions(t.Node) })
}

// operandOf returns 1 + x for ln(1 + x), which may be t or the part, as in the binary entropy,
// and else the node itself.
func (h *homogeneous) operandOf(n *Node) *Node {
	if applies[univariate.Log1p](n) && n.operand().affine {
		return h.nodeOf(h.plus(once(n.operand()), constant(one)))
	}
	return n
}

// part returns a multiple of the other part, over t.
func (h *homogeneous) part(t Term) Term {
	if t.Coef.Is(0) {
		return Term{}
	}
	n := h.sum(one, nil)
	if t.Node != nil {
		n = h.nodeOf(once(t.Node))
	}
	if h.x == nil {
		h.x = n
		h.u = h.anyRatio
		if n.nonnegative() {
			h.u = h.positiveRatio
		}
	}
	ratio := proportion(n, h.x)
	h.failed = h.failed || ratio.Is(0)
	return h.scale(ratio, Term{t.Coef, h.u})
}

// proportion returns c if n is exactly c·base, and else 0.
func proportion(n, base *Node) number {
	if n == base {
		return one
	}
	areSums := is[sum](n) && is[sum](base) && !n.isConstant()
	if !areSums || len(n.terms) != len(base.terms) || n.operand() != base.operand() {
		return number{}
	}
	ratio := n.terms[0].Coef.Div(base.terms[0].Coef)
	c, terms := Term{ratio, base}.parts()
	if n.constant.Equals(c) && slices.EqualFunc(n.terms, terms, sameTerm) {
		return ratio
	}
	return number{}
}

// withDegree returns the value that s has at another degree, with no logarithm of
// t. It takes the constant 1 for the other part, so that t = 1/u.
func (h *homogeneous) withDegree(s scaled, degree number) Term {
	if !s.logs.Is(0) {
		s.value = h.plus(s.value, h.scale(s.logs.Neg(), h.log(h.part(constant(one)))))
	}
	if missing := degree.Sub(s.degree); !missing.Is(0) {
		return h.times(s.value, h.power(h.part(constant(one)), missing))
	}
	return s.value
}

// at returns a node at t = 1.
func (h *homogeneous) at(n *Node) scaled {
	switch ratio := proportion(n, h.t); {
	case h.failed:
	case !ratio.Is(0):
		return scaled{value: constant(ratio), degree: one}
	case !h.mentions(n) && !(is[product](n) && len(n.terms) == 1):
		return scaled{value: h.part(once(n)), degree: one}
	case is[product](n):
		return h.atProduct(n)
	case is[function](n):
		return h.atFunction(n)
	case is[sum](n) && n.affine:
		own, rest := partition(n.terms, func(t Term) bool { return t.Node == h.t })
		if len(own) == 1 {
			others := h.plus(append(rest, constant(n.constant))...)
			return scaled{value: h.plus(constant(own[0].Coef), h.part(others)), degree: one}
		}
	case is[sum](n):
		return h.atSum(n.constant, n.terms)
	}
	h.failed = true
	return scaled{value: constant(one)}
}

func (h *homogeneous) atProduct(n *Node) scaled {
	s := scaled{value: constant(one)}
	for _, factor := range n.terms {
		base := h.at(factor.Node)
		s.value = h.times(s.value, h.power(h.withDegree(base, base.degree), factor.Coef))
		s.degree = s.degree.Add(base.degree.Mul(factor.Coef))
	}
	return s
}

// atFunction uses ln(v·tᵈ) = ln v + d·ln t. Any other function needs an operand of degree 0.
func (h *homogeneous) atFunction(n *Node) scaled {
	f := n.functionOf(n.terms[0])
	operand := n.operand()
	if whole := h.operandOf(n); whole != n && (!proportion(whole, h.t).Is(0) || !h.mentions(operand)) {
		f = univariate.Log{}
		operand = whole
	}
	var inner scaled
	if operand.affine || !h.mentions(operand) {
		inner = h.at(operand)
	} else {
		inner = h.atSum(once(operand).parts())
	}
	if f == (univariate.Log{}) {
		return scaled{value: h.log(h.withDegree(inner, inner.degree)), logs: inner.degree}
	}
	return scaled{value: h.apply(f, h.withDegree(inner, number{}))}
}

// atSum first gathers the terms of the form w/t, since their numerators together are one part.
func (h *homogeneous) atSum(c number, terms []Term) scaled {
	var numerators, sum adder
	var others []scaled
	for _, t := range terms {
		if numerator, isRatio := h.overT(t.Node); isRatio {
			h.add(&numerators, h.scale(t.Coef, numerator))
			continue
		}
		var own scaled
		if applies[univariate.Log](t.Node) || h.operandOf(t.Node) != t.Node {
			own = h.atFunction(t.Node) // as in ln t − ln x, where x is the part
		} else {
			own = h.at(t.Node)
		}
		others = append(others, scaled{h.scale(t.Coef, own.value), own.degree, t.Coef.Mul(own.logs)})
	}
	var s scaled
	if len(others) == len(terms) && c.Is(0) {
		s.degree = others[0].degree
	}
	h.add(&sum, h.part(h.total(&numerators)))
	h.add(&sum, constant(c))
	for _, own := range others {
		if s.degree.Is(0) {
			s.logs = s.logs.Add(own.logs)
			own.logs = number{}
		}
		h.add(&sum, h.withDegree(own, s.degree))
	}
	s.value = h.total(&sum)
	return s
}

// overT returns w, if a node is w/t and t does not stand in w.
func (h *homogeneous) overT(n *Node) (w Term, isRatio bool) {
	if !is[product](n) {
		return w, false
	}
	divisors, rest := partition(n.terms, func(f Term) bool { return f.Node == h.t && f.Coef.Is(-1) })
	if len(divisors) != 1 || slices.ContainsFunc(rest, func(f Term) bool { return h.mentions(f.Node) }) {
		return w, false
	}
	return h.product(rest), true
}
