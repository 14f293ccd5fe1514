package dcp

import (
	"slices"
	"strconv"
	"strings"
)

// facts holds the ranges that linear constraints and domains give to affine
// expressions. Signs are then known where no bound states them.
type facts map[string]span

// maxFactTerms bounds the expressions that are looked up.
const maxFactTerms = 200

// factKey writes an affine term as constant + scale·e, and names e. The name is empty if it cannot.
func factKey(t Term) (key string, constant, scale span) {
	c, terms := t.parts()
	if len(terms) == 0 || len(terms) > maxFactTerms || !allAffine(terms) {
		return "", span{}, span{}
	}
	terms = slices.SortedFunc(slices.Values(terms), func(x, y Term) int { return x.Node.index - y.Node.index })
	var b strings.Builder
	for _, own := range terms {
		ratio := own.Coef.Div(terms[0].Coef)
		if !ratio.IsExact() {
			return "", span{}, span{}
		}
		b.WriteString(strconv.Itoa(own.Node.index) + ":" + ratio.Rat().RatString() + " ")
	}
	return b.String(), c.Bounds(), terms[0].Coef.Bounds()
}

// gatherFacts returns what the linear constraints and the domains say.
func (l *lifter) gatherFacts() facts {
	known := facts{}
	learn := func(t Term, x span) {
		key, constant, scale := factKey(t)
		if key == "" || !x.IsDefined() {
			return
		}
		x = x.Sub(constant).Div(scale)
		if earlier, has := known[key]; has {
			x = x.Clamp(earlier)
		}
		known[key] = x
	}
	for _, c := range l.Model.ScalarConstraints() {
		learn(l.normalOf(c.Body), c.Span())
	}
	for _, n := range l.Model.Nodes() {
		if hasDomain(n) {
			learn(l.normalOf(n.Terms[0]), n.Function.Domain())
		}
	}
	return known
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
	return known.Mul(scale).Add(constant).Clamp(x)
}
