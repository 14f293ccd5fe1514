package dcp

import "slices"

// rewrite gives a finished expression the form in which its convexity shows: products become perspectives.
func (l *lifter) rewrite(t Term) Term {
	n := t.Node
	if n == nil || n.affine || isQuadratic(n) {
		return t
	}
	own, done := l.rewritten[n]
	if !done {
		outer := l.at
		l.at = n.origin
		own = l.rewriteNode(n)
		l.rewritten[n] = own
		l.at = outer
	}
	return l.scale(t.Coef, own)
}

func (l *lifter) rewriteNode(n *Node) Term {
	switch {
	case is[sum](n):
		return l.rewriteSum(n)
	case is[perspective](n) || is[quadraticNorm](n):
		return once(n)
	case is[product](n) && len(n.terms) > 1:
		for _, rule := range [...]func(*Node) Term{l.asPerspective, l.aroundPerspective, l.distribute} {
			if rewritten := rule(n); rewritten.Node != nil {
				return rewritten
			}
		}
	}
	terms := slices.Clone(n.terms)
	for k, t := range terms {
		terms[k].Node = l.nodeOf(l.rewrite(once(t.Node)))
	}
	isSame := slices.EqualFunc(terms, n.terms, sameTerm)
	if isSame || is[powerMean](n) && !isPowerSum(terms[0].Node, n.operand()) {
		return once(n)
	}
	rewritten := l.share(Node{op: n.op, terms: terms})
	rewritten.values = rewritten.values.Clamp(n.values)
	return once(rewritten)
}

// isPowerSum reports whether a mean's operand is still one of its order.
func isPowerSum(rewritten, before *Node) bool {
	p, has := powerSumOrder(rewritten)
	order, _ := powerSumOrder(before)
	return has && p.Equals(order)
}

// rewriteSum also takes t·ln x − t·ln y together, of which neither is a perspective without the other.
func (l *lifter) rewriteSum(n *Node) Term {
	logs := map[*Node][]Term{} // by t
	for _, t := range n.terms {
		if factor, logarithm := timesLogarithm(t.Node); factor != nil {
			logs[factor] = append(logs[factor], Term{t.Coef, logarithm})
		}
	}
	a := adder{constant: n.constant, terms: make([]Term, 0, len(n.terms))}
	joined := map[*Node]bool{}
	for _, t := range n.terms {
		factor, _ := timesLogarithm(t.Node)
		if group := logs[factor]; len(group) > 1 {
			whole := l.asPerspective(l.times(once(factor), l.plus(group...)).Node)
			l.add(&a, whole)
			joined[factor] = whole.Node != nil
			logs[factor] = nil
		}
		if factor == nil || !joined[factor] {
			l.add(&a, l.rewrite(t))
		}
	}
	return l.total(&a)
}

// timesLogarithm returns the two factors of t·ln x, for an affine t. Otherwise they are nil.
func timesLogarithm(n *Node) (t, logarithm *Node) {
	if !isPlainPair(n) {
		return nil, nil
	}
	for k, factor := range n.terms {
		if other := n.terms[1-k].Node; factor.Node.affine && isLogarithm(other) {
			return factor.Node, other
		}
	}
	return nil, nil
}

// aroundPerspective finds a perspective among the factors of one power, as in the
// delay D/(b·log(1 + p/b)). It returns a nil node if there is none.
func (l *lifter) aroundPerspective(n *Node) Term {
	at := slices.IndexFunc(n.terms, func(f Term) bool { return !f.Coef.Is(1) && !f.Node.affine })
	if at < 0 || !allNonnegative(n.terms) {
		return Term{}
	}
	exponent := n.terms[at].Coef
	inner, outer := partition(n.terms, func(f Term) bool { return f.Coef.Equals(exponent) })
	if len(inner) < 2 {
		return Term{}
	}
	for k := range inner {
		inner[k].Coef = one
	}
	whole := l.asPerspective(l.product(inner).Node)
	if whole.Node == nil {
		return Term{}
	}
	whole = l.power(whole, exponent)
	for _, f := range outer {
		whole = l.times(whole, l.power(l.rewrite(once(f.Node)), f.Coef))
	}
	return whole
}

// distribute multiplies out t·(f + g) and (f + g)/t, or returns a nil node. It
// spares a function of one variable, which is judged whole.
func (l *lifter) distribute(n *Node) Term {
	at := slices.IndexFunc(n.terms, func(f Term) bool { return f.Coef.Is(1) && is[sum](f.Node) && !f.Node.affine })
	if at < 0 || len(n.terms) != 2 || !n.terms[1-at].Node.affine || n.leaf != n {
		return Term{}
	}
	inner := n.terms[at].Node
	other := l.product([]Term{n.terms[1-at]})
	var a adder
	for _, t := range append(slices.Clip(inner.terms), constant(inner.constant)) {
		if !t.Coef.Is(0) {
			l.add(&a, l.times(t, other))
		}
	}
	return l.rewrite(l.total(&a))
}
