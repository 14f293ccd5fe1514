package dcp

import (
	"slices"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

// function is a smooth function of its one term. Powers are products instead.
type function struct{ univariate.Function }

// applies reports whether a node is that function.
func applies[F univariate.Function](n *Node) bool {
	op, isFunction := n.op.(function)
	_, same := op.Function.(F)
	return isFunction && same
}

func isLogarithm(n *Node) bool { return applies[univariate.Log](n) || applies[univariate.Log1p](n) }

// functionOf returns the function that a smooth node, other than a sum, applies to one of its terms.
func (n *Node) functionOf(t Term) univariate.Function {
	switch op := n.op.(type) {
	case function:
		return op.Function
	case interface{ exponent(*Node) number }:
		return univariate.Power{Exponent: op.exponent(n)}
	}
	return univariate.Power{Exponent: t.Coef}
}

func (f function) enclose(n *Node, of func(*Node) span) span {
	return f.Enclose(of(n.operand()).Clamp(f.Domain()))
}

func (f function) prove(l *lifter, n *Node, sign float64) proof {
	return l.firstOf(n, sign, (*lifter).proveByLeaf, (*lifter).proveComposition, (*lifter).proveLogSumExp)
}

// firstOf returns the proof by the first rule that gives one.
func (l *lifter) firstOf(n *Node, sign float64, rules ...func(*lifter, *Node, float64) proof) proof {
	for _, rule := range rules {
		if p := rule(l, n, sign); p.flaw == nil {
			return p
		}
	}
	return failed(n)
}

// proveComposition takes a function of one operand. Where that may leave the
// function's domain, staying inside is one more constraint.
func (l *lifter) proveComposition(n *Node, sign float64) proof {
	if len(n.terms) > 1 {
		return failed(n)
	}
	return l.proveCurve(n, n.operand(), sign, n.functionOf(n.terms[0]).Domain())
}

// log returns ln t. It keeps ln(1 + x) whole, which a small x needs.
func (b *builder) log(t Term) Term {
	n := t.Node
	positive := t.Coef.Sign() > 0
	switch {
	case n == nil:
	case is[sum](n) && t.Coef.Mul(n.constant).Is(1):
		return once(b.node(function{univariate.Log1p{}}, b.nodeOf(b.plus(t, constant(minusOne)))))
	case applies[univariate.Exp](n) && positive:
		return b.plus(b.log(constant(t.Coef)), once(n.operand()))
	case is[product](n) && positive && allNonnegative(n.terms) && (len(n.terms) == 1 || allPositiveExponents(n.terms)):
		logs := []Term{b.log(constant(t.Coef))}
		for _, factor := range n.terms {
			logs = append(logs, b.scale(factor.Coef, b.log(once(factor.Node))))
		}
		return b.plus(logs...)
	}
	return b.node(function{univariate.Log{}}, b.nodeOf(t)).orConstant()
}

// logarithmOf returns ln n as terms, if n is an exponential, or a product of
// powers of such and of divisors that are not negative.
func (l *lifter) logarithmOf(n *Node) (terms []Term, has bool) {
	if n == nil {
		return nil, true
	}
	for _, factor := range l.factorsOf(n) {
		switch base := factor.Node; {
		case applies[univariate.Exp](base):
			terms = append(terms, Term{factor.Coef, base.operand()})
		case base.nonnegative() && factor.Coef.Sign() < 0:
			terms = append(terms, Term{factor.Coef, l.node(function{univariate.Log{}}, base)})
		default:
			return nil, false
		}
	}
	return terms, true
}

// exponential shows that n·e⁻ˢ is convex, since n has a convex logarithm. A nil n
// is 1. It returns the means to get that proof for a variable s that stands for
// shift, or for no shift, or it returns nil.
func (l *lifter) exponential(n, shift *Node) func(s int32) proof {
	terms, has := l.logarithmOf(n)
	var variables []func() int32
	for _, t := range terms {
		variables = append(variables, l.standIn(t.Node, t.Coef.Sign(), interval.Reals))
	}
	if !has || anyMissing(variables) {
		return nil
	}
	return func(s int32) proof {
		exponent := func() int32 {
			stands := slices.Clone(terms)
			linear := []Entry{}
			for k, t := range terms {
				linear = append(linear, Entry{variables[k](), t.Coef})
			}
			if shift != nil {
				stands = append(stands, Term{minusOne, shift})
				linear = append(linear, Entry{s, minusOne})
			}
			whole := l.nodeOf(l.plus(stands...))
			j := l.newExtra(whole, interval.Reals)
			l.define(whole, true, func(row *Row) { row.Linear = append(linear, Entry{j, minusOne}) })
			return j
		}
		return l.byAtom(curve{l.node(function{univariate.Exp{}}, l.anyRatio), l.anyRatio}, exponent)
	}
}

func anyMissing(variables []func() int32) bool {
	return slices.ContainsFunc(variables, func(variable func() int32) bool { return variable == nil })
}

// proveLogConvex takes a product whose logarithm is convex, as eˣ/y.
func (l *lifter) proveLogConvex(n *Node, sign float64) proof {
	if shifted := l.exponential(n, nil); sign > 0 && shifted != nil {
		return shifted(0)
	}
	return failed(n)
}

// proveLogSumExp takes the logarithm of a sum of such. It writes ln Σ eˣ ≤ t as Σ e^(x − t) ≤ 1.
func (l *lifter) proveLogSumExp(n *Node, sign float64) proof {
	if sign < 0 || !isLogarithm(n) {
		return failed(n)
	}
	c, terms := once(n.operand()).parts()
	if applies[univariate.Log1p](n) {
		c = c.Add(one)
	}
	if !c.Is(0) {
		terms = append(slices.Clip(terms), constant(c))
	}
	shifted := make([]func(int32) proof, len(terms))
	for k, t := range terms {
		shifted[k] = l.exponential(t.Node, n)
		if shifted[k] == nil || t.Coef.Sign() <= 0 {
			return failed(n)
		}
	}
	return l.byExtra(n, interval.Reals, func(s int32) {
		l.define(n, false, func(row *Row) {
			row.Constant = minusOne
			for k, t := range terms {
				shifted[k](s).emit(row, t.Coef)
			}
		})
	})
}
