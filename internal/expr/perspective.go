package expr

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// homogeneous tries to write a product as t·f(x/t), by setting t to 1. That is
// right if the product is homogeneous of degree 1 in t and one other part, x.
type homogeneous struct {
	*Builder
	t      *Node
	x      *Node // a sum without terms, if the part is a constant
	u      *Node // the placeholder for x/t
	failed bool
}

// asPerspective returns the product as a perspective whose f is proven convex or concave, or a nil node.
func (b *Builder) asPerspective(n *Node) Term {
	// A divisor is the likeliest t, and then a plain factor.
	factors := slices.SortedStableFunc(slices.Values(n.Terms), func(x, y Term) int { return cmp.Compare(x.Coef, y.Coef) })
	for _, factor := range factors[:min(len(factors), 3)] {
		if !factor.Node.Affine || !(factor.Node.Range.Lo >= 0) {
			continue
		}
		fault, h := b.Fault, &homogeneous{Builder: b, t: factor.Node}
		value, degree := h.at(n)
		f := h.raise(value, 1-degree)
		sound := !h.failed && b.Fault == "" && f.Node != nil
		if b.Fault = fault; !sound {
			continue
		}
		curve := b.nodeOf(Term{1, f.Node})
		if s, _ := shapeOf(curve, nil, h.u.Range); s&affine != 0 && leafOf(curve) == h.u {
			x := b.nodeOf(b.rewrite(Term{1, h.x}))
			return Term{f.Coef, b.share(Node{Op: Perspective, Curve: curve, Terms: []Term{{1, x}, {1, h.t}}})}
		}
	}
	return Term{}
}

func (h *homogeneous) mentions(n *Node) bool {
	return n == h.t || slices.ContainsFunc(n.Terms, func(t Term) bool { return h.mentions(t.Node) })
}

// part returns a multiple of the other part, over t.
func (h *homogeneous) part(t Term) Term {
	n := h.sum(1, nil)
	if t.Node != nil {
		n = h.nodeOf(Term{1, t.Node})
	}
	if h.x == nil {
		h.x, h.u = n, h.placeholders[0]
		if n.Range.Lo >= 0 {
			h.u = h.placeholders[1]
		}
	}
	ratio := proportion(n, h.x)
	h.failed = h.failed || ratio == 0
	return h.Scale(ratio, Term{t.Coef, h.u})
}

// proportion returns c if n is c·base, but for the rounding of its constants, and else 0.
func proportion(n, base *Node) float64 {
	if n == base {
		return 1
	}
	if n.Op != Sum || base.Op != Sum || len(n.Terms) != len(base.Terms) || len(n.Terms) == 0 {
		return 0
	}
	ratio := n.Terms[0].Coef / base.Terms[0].Coef
	near := func(x, y float64) bool { return math.Abs(x-ratio*y) <= 5e-16*math.Abs(x) }
	if near(n.Constant, base.Constant) && slices.EqualFunc(n.Terms, base.Terms, func(x, y Term) bool { return x.Node == y.Node && near(x.Coef, y.Coef) }) {
		return ratio
	}
	return 0
}

// raise adds to a degree, by taking the constant 1 for the other part.
func (h *homogeneous) raise(value Term, degree float64) Term {
	if math.Abs(degree) <= 1e-15 {
		return value
	}
	return h.Times(value, h.Power(h.part(Number(1)), degree))
}

// at returns a node's value at t = 1, and its degree.
func (h *homogeneous) at(n *Node) (value Term, degree float64) {
	switch {
	case h.failed:
		return Number(1), 0
	case n == h.t:
		return Number(1), 1
	case !h.mentions(n) && !(n.Op == Product && len(n.Terms) == 1):
		return h.part(Term{1, n}), 1
	case n.Op == Product:
		value = Number(1)
		for _, factor := range n.Terms {
			base, own := h.at(factor.Node)
			value, degree = h.Times(value, h.Power(base, factor.Coef)), degree+own*factor.Coef
		}
		return value, degree
	case n.Op == Sum && n.Affine:
		at := slices.IndexFunc(n.Terms, func(t Term) bool { return t.Node == h.t })
		if at < 0 {
			break
		}
		return h.Plus(Number(n.Terms[at].Coef), h.part(h.Plus(Term{1, n}, Term{-n.Terms[at].Coef, h.t}))), 1
	case n.Op == Sum:
		return h.atSum(n.Constant, n.Terms)
	case n.isFunction():
		return h.atFunction(n), 0
	}
	h.failed = true
	return Number(1), 0
}

func (h *homogeneous) atFunction(n *Node) Term {
	var inner Term
	var degree float64
	if operand := n.operand(); operand.Affine || !h.mentions(operand) {
		inner, degree = h.at(operand)
	} else {
		inner, degree = h.atSum(Term{1, operand}.parts())
	}
	inner = h.raise(inner, -degree)
	switch n.Op {
	case Exp:
		return h.Exp(inner)
	case Expm1:
		return h.Plus(h.Exp(inner), Number(-1))
	case Log:
		return h.Log(inner)
	}
	return h.Log(h.Plus(inner, Number(1)))
}

// atSum first gathers the terms of the form w/t, since their numerators together are one part.
func (h *homogeneous) atSum(constant float64, terms []Term) (value Term, degree float64) {
	var numerators, sum Adder
	var others []Term
	for _, t := range terms {
		var rest []Term
		if t.Node.Op == Product {
			rest = slices.DeleteFunc(slices.Clone(t.Node.Terms), func(f Term) bool { return f == Term{-1, h.t} })
		}
		if len(rest) == len(t.Node.Terms)-1 && t.Node.Op == Product && !slices.ContainsFunc(rest, func(f Term) bool { return h.mentions(f.Node) }) {
			h.Add(&numerators, h.Scale(t.Coef, h.product(rest)))
		} else {
			others = append(others, t)
		}
	}
	known := constant != 0 || len(others) < len(terms)
	if len(others) < len(terms) {
		h.Add(&sum, h.part(h.Total(&numerators)))
	}
	h.Add(&sum, Number(constant))
	for _, t := range others {
		own, ownDegree := h.at(t.Node)
		if !known {
			degree, known = ownDegree, true
		}
		h.Add(&sum, h.Scale(t.Coef, h.raise(own, degree-ownDegree)))
	}
	return h.Total(&sum), degree
}

// ratioRange returns where x/t lies, for a perspective's f.
func ratioRange(f *Node) span {
	if leafOf(f).Range.Lo >= 0 {
		return interval.NotNegative
	}
	return interval.Whole
}
