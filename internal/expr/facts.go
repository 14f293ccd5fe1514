package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"wpmec/internal/proof/interval"
)

// Facts holds the ranges that a program's linear constraints give to linear
// expressions. Signs are then known where a model states a bound as a constraint.
type Facts map[string]span

// maxFactTerms bounds the expressions that are looked up.
const maxFactTerms = 200

// factKey names a linear expression up to its scale, and returns that scale.
func factKey(terms []Term) (key string, scale float64) {
	if len(terms) == 0 || len(terms) > maxFactTerms {
		return "", 0
	}
	terms = slices.SortedFunc(slices.Values(terms), func(x, y Term) int { return x.Node.Var - y.Node.Var })
	scale = terms[0].Coef
	var b strings.Builder
	for _, t := range terms {
		ratio := t.Coef / scale
		if interval.Product(ratio, scale) != interval.Point(t.Coef) {
			return "", 0
		}
		b.WriteString(strconv.Itoa(t.Node.Var) + ":" + strconv.FormatUint(math.Float64bits(ratio), 32) + " ")
	}
	return b.String(), scale
}

// Facts returns what the linear constraints say.
func (p *Program) Facts() Facts {
	facts := Facts{}
	for _, c := range p.Constraints {
		if c.Body.Node == nil || !c.Body.Node.Affine {
			continue
		}
		_, terms := c.Body.parts()
		if key, scale := factKey(terms); key != "" {
			facts[key] = facts.narrowed(key, span{Lo: c.Lower, Hi: c.Upper}.Over(interval.Point(scale)))
		}
	}
	return facts
}

func (f Facts) narrowed(key string, x span) span {
	if known, ok := f[key]; ok {
		return x.Clamp(known)
	}
	return x
}

// narrow cuts the range of constant + Σ terms to what is known. Where nothing is
// left, no point is feasible, and the judge will find that by itself.
func (f Facts) narrow(x span, constant float64, terms []Term) span {
	if len(f) == 0 {
		return x
	}
	key, scale := factKey(terms)
	known, ok := f[key]
	if !ok {
		return x
	}
	return known.By(scale).Add(interval.Point(constant)).Clamp(x)
}
