package dcp

import (
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

// maxExponent keeps every whole exponent a float, also after two derivatives.
const maxExponent = 1e12

// exponentRounding is how far the rounding of its terms may leave a sum of exponents from 1.
const exponentRounding = 1e-13

// product is Π Node^Coef, where the nodes are distinct.
type product struct{}

func (product) enclose(n *Node, of func(*Node) span) span {
	value := interval.Point(1)
	var zero, pole bool
	for _, t := range n.terms {
		factor := enclosePower(t, of(t.Node))
		zero = zero || factor == span{}
		pole = pole || !factor.IsFinite()
		value = value.Mul(factor)
	}
	switch {
	case !zero || !pole:
		return value
	case n.leaf != n:
		return curve{n, n.leaf}.limit(of(n.leaf))
	case monomialShape(exponentsOf(n)).Has(isConvex):
		return value // its numerator vanishes faster than its denominator
	}
	return interval.Undefined
}

// enclosePower encloses a factor. A pole has a limit only if its base keeps to one side.
func enclosePower(factor Term, x span) span {
	f := univariate.Power{Exponent: factor.Coef}
	base := factor.Node
	x = x.Clamp(f.Domain())
	switch {
	case !f.HasPoleIn(x) || !factor.Coef.IsInteger() || factor.Coef.IsEven():
		return f.Enclose(x)
	case base.values == span{}:
	case base.nonnegative():
		return f.Enclose(x.Clamp(interval.Nonnegative))
	case base.values.Hi <= 0:
		return f.Enclose(x.Neg().Clamp(interval.Nonnegative)).Neg()
	}
	return interval.Undefined
}

func (product) prove(l *lifter, n *Node, sign float64) proof {
	if isQuadratic(n) {
		return l.firstOf(n, sign, (*lifter).proveLoneProduct, (*lifter).proveByLeaf, (*lifter).proveComposition)
	}
	return l.firstOf(n, sign, (*lifter).proveByLeaf, (*lifter).proveComposition, (*lifter).proveMonomial,
		(*lifter).proveLogConvex, (*lifter).proveNearLine)
}

// factorsOf returns a node as a list of powers.
func (b *builder) factorsOf(n *Node) []Term {
	if is[product](n) {
		return n.terms
	}
	return []Term{once(b.nodeOf(once(n)))}
}

func exponentsOf(n *Node) (exponents []number) {
	for _, t := range n.terms {
		exponents = append(exponents, t.Coef)
	}
	return exponents
}

// mayBeNegative reports whether a factor's base may be negative. A fractional exponent forbids that, by its domain.
func mayBeNegative(factor Term) bool { return factor.Coef.IsInteger() && !factor.Node.nonnegative() }

func allNonnegative(factors []Term) bool {
	return !slices.ContainsFunc(factors, func(f Term) bool { return !f.Node.nonnegative() })
}

func allPositiveExponents(factors []Term) bool {
	return !slices.ContainsFunc(factors, func(f Term) bool { return f.Coef.Sign() <= 0 })
}

// times returns x·y.
func (b *builder) times(x, y Term) Term {
	switch {
	case x.Node == nil:
		return b.scale(x.Coef, y)
	case y.Node == nil:
		return b.scale(y.Coef, x)
	}
	return b.scale(x.Coef.Mul(y.Coef), b.product(slices.Concat(b.factorsOf(x.Node), b.factorsOf(y.Node))))
}

// product adds the exponents of each base. That is right for whole exponents, and
// a base that has any other is not negative at a feasible point.
func (b *builder) product(factors []Term) Term {
	b.spend(len(factors))
	slices.SortStableFunc(factors, byNode)
	merged := factors[:0]
	for _, f := range factors {
		if last := len(merged) - 1; last >= 0 && merged[last].Node == f.Node {
			merged[last] = b.raised(f, merged[last].Coef.Add(f.Coef))
		} else {
			merged = append(merged, f)
		}
	}
	merged = slices.DeleteFunc(merged, func(f Term) bool { return f.Coef.Is(0) })
	for k, f := range merged {
		if order, has := meanOrder(f.Node); has && f.Coef.Equals(order) {
			merged[k] = once(f.Node.operand())
		}
	}
	switch {
	case len(merged) == 0:
		return constant(one)
	case len(merged) == 1 && merged[0].Coef.Is(1):
		return merged[0]
	}
	return once(b.share(Node{op: product{}, terms: merged}))
}

// raised returns a factor with another exponent, and notes a domain that is lost by that.
func (b *builder) raised(factor Term, e number) Term {
	if !e.IsExact() || !(e.Bounds().Mag() <= maxExponent) {
		b.fail(OutOfRange)
	}
	if e.Is(0) {
		b.drop(factor.Node)
	}
	if e.IsInteger() && !factor.Coef.IsInteger() {
		b.cancelled = true
	}
	return Term{e, factor.Node}
}

// powerOf returns the node nᵉ as it stands, for an atom's curve.
func (b *builder) powerOf(n *Node, e number) *Node {
	return b.share(Node{op: product{}, terms: []Term{{e, n}}})
}

// power returns tᵉ.
func (b *builder) power(t Term, e number) Term {
	switch {
	case e.Is(0):
		b.drop(t.Node)
		return constant(one)
	case e.Is(1):
		return t
	case t.Node == nil:
		return constant(t.Coef.Pow(e))
	case t.Coef.Sign() < 0 && !e.IsInteger():
		t = Term{t.Coef.Neg(), b.nodeOf(Term{minusOne, t.Node})}
	}
	return b.scale(t.Coef.Pow(e), b.product(b.powersOf(b.nodeOf(once(t.Node)), e)))
}

// powersOf returns nᵉ as factors. (xᵃ)ᵉ is xᵃᵉ if e is whole or x is not negative,
// which a fractional a implies, and it is |x|ᵃᵉ if a is even.
func (b *builder) powersOf(n *Node, e number) []Term {
	if base, order := b.asMean(n, e); base != nil {
		return []Term{b.raised(once(base), e.Mul(order))}
	}
	factors := slices.Clone(b.factorsOf(n))
	switch {
	case e.IsInteger() || !slices.ContainsFunc(factors, mayBeNegative):
	case len(factors) == 1 && factors[0].Coef.IsEven():
		size := b.abs(once(factors[0].Node))
		factors[0].Node = b.nodeOf(size)
	default:
		factors = []Term{once(n)}
	}
	for k, f := range factors {
		factors[k] = b.raised(f, f.Coef.Mul(e))
	}
	return factors
}

// nearlyOne reports whether an exponent is 1 but for the rounding of others, as five times 0.2 is.
func nearlyOne(e number) bool { return e.Sub(one).Bounds().Mag() <= exponentRounding }

func sumOf(numbers []number) (total exact.Number) {
	for _, x := range numbers {
		total = total.Add(x)
	}
	return total
}
