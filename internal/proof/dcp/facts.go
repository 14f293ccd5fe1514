package dcp

import (
	"slices"
	"strconv"
	"strings"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// facts holds the ranges that linear constraints and domains give to affine
// expressions. Signs are then known where no bound states them.
type facts map[string]ends

// ends are those of a range. They are not rounded, or 3·x + 1 ≥ 0 would not show the sign of 3·x + 1.
type ends struct{ lo, hi number }

// moved returns the range of scale·x + constant, for an exact scale.
func (x ends) moved(scale, constant number) ends {
	if scale.Sign() < 0 {
		x.lo, x.hi = x.hi, x.lo
	}
	return ends{x.lo.Mul(scale).Add(constant), x.hi.Mul(scale).Add(constant)}
}

// maxFactTerms bounds the expressions that are looked up.
const maxFactTerms = 200

// factKey writes an affine term as constant + scale·e, and names e. The name is empty if it cannot.
func factKey(t Term) (key string, constant, scale number) {
	c, terms := t.parts()
	// A copy's index differs from one lifting to the next.
	isCopy := func(t Term) bool { return t.Node.stands != nil }
	if len(terms) == 0 || len(terms) > maxFactTerms || !allAffine(terms) || slices.ContainsFunc(terms, isCopy) {
		return "", number{}, number{}
	}
	terms = slices.SortedFunc(slices.Values(terms), func(x, y Term) int { return x.Node.index - y.Node.index })
	var b strings.Builder
	for _, own := range terms {
		ratio := own.Coef.Div(terms[0].Coef)
		if !ratio.IsExact() {
			return "", number{}, number{}
		}
		b.WriteString(strconv.Itoa(own.Node.index) + ":" + ratio.Rat().RatString() + " ")
	}
	return b.String(), c, terms[0].Coef
}

// gatherFacts returns what the linear constraints and the domains say.
func (l *lifter) gatherFacts() facts {
	known := facts{}
	learn := func(t Term, x span) {
		key, constant, scale := factKey(t)
		if key == "" || !x.IsDefined() {
			return
		}
		own := ends{exact.Of(x.Lo), exact.Of(x.Hi)}.moved(one.Div(scale), constant.Neg().Div(scale))
		earlier, has := known[key]
		if has && earlier.lo.AtLeast(own.lo.Bounds().Lo) {
			own.lo = earlier.lo
		}
		if has && earlier.hi.AtMost(own.hi.Bounds().Hi) {
			own.hi = earlier.hi
		}
		known[key] = own
	}
	isRounding := l.roundingTest()
	for _, c := range l.Model.ScalarConstraints() {
		if !isRounding(c.Body) {
			learn(l.normalOf(c.Body), c.Span())
		}
	}
	for _, n := range l.alwaysInForce() {
		if hasDomain(n) {
			learn(l.normalOf(n.Terms[0]), n.Function.Domain())
		}
	}
	return known
}

// roundingTest tells if only rounding is left of some coefficient, in a model with
// choices. No fact may come of n·(0.1 + 0.2) ≤ n·0.3, or it would rule choices out.
func (l *lifter) roundingTest() func(tree.Term) bool {
	if !l.Model.HasChoices() {
		return func(tree.Term) bool { return false }
	}
	at := make([]float64, len(l.Model.Variables))
	for j := range at {
		at[j] = 2 + 1/float64(2+j) // where neither x, 1 − x nor a difference of two vanishes
	}
	perturbed := l.Model.Perturb(at, nil)
	return func(body tree.Term) bool {
		value := perturbed.Of(body)
		_, terms := l.normalOf(body).parts()
		return slices.ContainsFunc(terms, func(t Term) bool { return t.Coef.Bounds().Mag() <= value.Hi-value.Lo })
	}
}

// intersect cuts the range of an affine term to what is known. Where nothing is left,
// no point is feasible, and any range holds of none.
func (f facts) intersect(x span, t Term) span {
	if len(f) == 0 {
		return x
	}
	key, constant, scale := factKey(t)
	known, has := f[key]
	if !has {
		return x
	}
	known = known.moved(scale, constant)
	lo, hi := known.lo.Bounds().Lo, known.hi.Bounds().Hi
	return span{Lo: lo, Hi: max(lo, hi)}.Clamp(x)
}

// Pole is an odd negative power, with the range of its base at feasible points.
type Pole struct {
	Power *tree.Node
	Base  span
}

func (l *lifter) listPoles() {
	for _, n := range l.Model.Nodes() {
		power, isPower := n.Function.(univariate.Power)
		if e := power.Exponent; !isPower || e.Sign() >= 0 || !e.IsInteger() || e.IsEven() {
			continue
		}
		if base := l.normalOf(n.Terms[0]); base.Node != nil {
			l.Poles = append(l.Poles, Pole{n, l.nodeOf(once(base.Node)).values.Mul(base.Coef.Bounds())})
		}
	}
}
