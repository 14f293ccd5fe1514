package expr

import (
	"slices"
)

// rewrite gives a finished expression the form in which its convexity shows:
// products become perspectives, and their sums quadratic forms. It may still fold constants.
func (b *Builder) rewrite(t Term) Term {
	n := t.Node
	if n == nil || n.Affine {
		return t
	}
	own, done := b.rewritten[n]
	if !done {
		own = b.rewriteNode(n)
		b.rewritten[n] = own
	}
	return b.Scale(t.Coef, own)
}

func (b *Builder) rewriteNode(n *Node) Term {
	defer func(at *Source) { b.At = at }(b.At)
	b.At = n.Source
	switch {
	case n.Op == Sum:
		return b.rewriteSum(n.Constant, n.Terms)
	case isBilinear(n):
		return b.rewriteSum(0, []Term{{1, n}})
	case n.Op == Product && len(n.Terms) > 1:
		if perspective := b.asPerspective(n); perspective.Node != nil {
			return perspective
		}
		if regrouped := b.aroundPerspective(n); regrouped.Node != nil {
			return regrouped
		}
		if spread := b.distribute(n); spread.Node != nil {
			return b.rewrite(spread)
		}
	case n.Op >= Perspective:
		return Term{1, n}
	}
	terms := slices.Clone(n.Terms)
	for k, t := range terms {
		terms[k].Node = b.nodeOf(b.rewrite(Term{1, t.Node}))
	}
	return Term{1, b.share(Node{Op: n.Op, Constant: n.Constant, Terms: terms})}
}

// aroundPerspective finds a perspective among the factors of one power, as in the
// delay D/(b·log(1 + p/b)). It returns a nil node if there is none.
func (b *Builder) aroundPerspective(n *Node) Term {
	at := slices.IndexFunc(n.Terms, func(f Term) bool { return f.Coef != 1 && !f.Node.Affine })
	if at < 0 || !allNotNegative(n.Terms) {
		return Term{}
	}
	power, whole := n.Terms[at].Coef, Number(1)
	var inner []Term
	for _, f := range n.Terms {
		if f.Coef == power {
			inner = append(inner, Term{1, f.Node})
		} else {
			whole = b.Times(whole, b.Power(b.rewrite(Term{1, f.Node}), f.Coef))
		}
	}
	if len(inner) < 2 {
		return Term{}
	}
	perspective := b.asPerspective(b.product(inner).Node)
	if perspective.Node == nil {
		return Term{}
	}
	return b.Times(whole, b.Power(perspective, power))
}

// distribute multiplies out t·(f + g) and (f + g)/t, or returns a nil node. It
// spares a function of one variable, which is judged whole.
func (b *Builder) distribute(n *Node) Term {
	at := slices.IndexFunc(n.Terms, func(f Term) bool { return f.Coef == 1 && f.Node.Op == Sum && !f.Node.Affine })
	if at < 0 || len(n.Terms) != 2 || !n.Terms[1-at].Node.Affine || leafOf(n) != n {
		return Term{}
	}
	sum, other := n.Terms[at].Node, b.product([]Term{n.Terms[1-at]})
	var a Adder
	b.Add(&a, b.Scale(sum.Constant, other))
	for _, t := range sum.Terms {
		b.Add(&a, b.Times(t, other))
	}
	return b.Total(&a)
}

func isSquare(n *Node) bool {
	return n.Op == Product && len(n.Terms) == 1 && n.Terms[0].Coef == 2 && n.operand().Affine
}

func isBilinear(n *Node) bool {
	return n.Op == Product && len(n.Terms) == 2 && !slices.ContainsFunc(n.Terms, func(f Term) bool { return f.Coef != 1 || !f.Node.Affine })
}

// rewriteSum multiplies the quadratic terms out, unless they are squares of one sign.
func (b *Builder) rewriteSum(constant float64, terms []Term) Term {
	var rising, falling, crossing bool
	for _, t := range terms {
		rising, falling = rising || isSquare(t.Node) && t.Coef > 0, falling || isSquare(t.Node) && t.Coef < 0
		crossing = crossing || isBilinear(t.Node)
	}
	a := Adder{constant: constant, terms: make([]Term, 0, len(terms))}
	var quadratic []Term
	for _, t := range terms {
		if (crossing || rising && falling) && (isSquare(t.Node) || isBilinear(t.Node)) {
			quadratic = append(quadratic, t)
		} else {
			b.Add(&a, b.rewrite(t))
		}
	}
	if quadratic != nil {
		b.addQuadratic(&a, quadratic)
	}
	return b.Total(&a)
}
