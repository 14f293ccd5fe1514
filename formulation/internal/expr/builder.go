// Package expr is what a reader makes of a model with its data: the model as
// written, proven convex, and posed for a solver.
//
// A Builder evaluates constant expressions in float64, and multiplies constant
// factors together. It rounds nothing else: what it makes is the problem that is proven.
package expr

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// Term is a multiple of an expression, or a constant.
type Term = tree.Term

// Builder makes expressions. It is not safe for concurrent use.
type Builder struct {
	// At is where the expression now being built was written.
	At *tree.Source
	// Fault, if not empty, says what went wrong with a constant.
	Fault string
}

const (
	// leastNormal is the size below which a float loses digits.
	leastNormal = 0x1p-1022
	// maxExponent is far beyond any model's, and keeps products of exponents exact.
	maxExponent = 1e6
	// largeLogarithm stands for |ln x| of a variable, whose value is not yet known: x is within 1e±13.
	largeLogarithm = 30
)

const outOfRange = "has a coefficient beyond the range of float64, or one that is not a number; " +
	"check the data and their units"

// Variable returns variable j. Call it once for each.
func (b *Builder) Variable(j int) Term {
	return Term{Coef: 1, Node: &tree.Node{Op: tree.Variable, Var: j}}
}

// Declared is Variable for one that may be binary. That stays in an expression under a factor
// of 0, as a function with a domain does, since in 0·x·log(y) it switches the domain.
func (b *Builder) Declared(j int, v *tree.Bounded) Term {
	t := b.Variable(j)
	t.Node.Partial = v.Whole // its bounds are not yet rounded
	return t
}

func (b *Builder) node(op tree.Op, f univariate.Function, terms ...Term) Term {
	n := &tree.Node{Op: op, Function: f, Terms: terms, Source: b.At}
	n.Partial = f != nil && f.Domain() != interval.Reals
	for _, t := range terms {
		n.Partial = n.Partial || t.Node != nil && t.Node.Partial
		b.checkRange(t.Coef)
	}
	return Term{Coef: 1, Node: n}
}

func (b *Builder) checkRange(x float64) {
	if !(math.Abs(x) <= math.MaxFloat64) {
		b.Fault = outOfRange
	}
}

// split returns a term's constant factor, and the rest.
func split(t Term) (factor, rest Term) {
	return Term{Coef: t.Coef, Doubt: t.Doubt}, Term{Coef: 1, Node: t.Node}
}

// scaled returns factor·rest, for a factor that was computed from those operands.
// A factor of 0 leaves a term that has a domain in place.
func (b *Builder) scaled(factor, rest Term, operands ...Term) Term {
	isTiny := func(t Term) bool { return math.Abs(t.Coef) < leastNormal }
	b.checkRange(factor.Coef)
	if isTiny(factor) && !slices.ContainsFunc(operands, isTiny) {
		b.Fault = outOfRange
	}
	if factor.Coef != 0 || rest.Node.Partial {
		factor.Node = rest.Node
	}
	return factor
}

// Negated returns −t.
func Negated(t Term) Term {
	t.Coef = -t.Coef
	return t
}

// Adder adds up terms. The zero value is 0.
type Adder struct {
	terms    []Term
	constant Term // the sum of the constants before the first term that is none
}

// Add adds t.
func (a *Adder) Add(t Term) {
	switch {
	case t.Node == nil && a.terms == nil:
		a.constant = sumOf(a.constant, t)
	case t != Term{}:
		a.terms = append(a.terms, t)
	}
}

// Total returns the sum. It keeps eˣ − 1 whole, whose two terms nearly cancel.
func (b *Builder) Total(a *Adder) Term {
	terms := a.terms
	if terms == nil {
		return a.constant
	}
	if a.constant != (Term{}) {
		terms = append(terms, a.constant)
	}
	first := terms[0]
	switch {
	case len(terms) == 1:
		return first
	case len(terms) == 2 && isExpm1(first, terms[1]):
		first.Node = b.node(tree.Apply, univariate.Expm1{}, first.Node.Terms[0]).Node
		return first
	}
	return b.node(tree.Sum, nil, terms...)
}

// isExpm1 reports whether two terms are c·eˣ and −c.
func isExpm1(first, second Term) bool {
	return first.Node.Function == (univariate.Exp{}) && second.Node == nil && second.Coef == -first.Coef
}

// Plus returns the sum of the terms.
func (b *Builder) Plus(terms ...Term) Term {
	var a Adder
	for _, t := range terms {
		a.Add(t)
	}
	return b.Total(&a)
}

// Whole returns a term as a sum of its own, so that a function of it leaves its factor inside.
func (b *Builder) Whole(t Term) Term {
	if t.Node == nil || t.Coef == 1 {
		return t
	}
	return b.node(tree.Sum, nil, t)
}

// Times returns x·y.
func (b *Builder) Times(x, y Term) Term {
	xFactor, xRest := split(x)
	yFactor, yRest := split(y)
	factor := productOf(xFactor, yFactor)
	switch {
	case x.Node == nil && y.Node == nil:
		return factor
	case x.Node == nil:
		return b.scaled(factor, yRest, x, y)
	case y.Node == nil:
		return b.scaled(factor, xRest, x, y)
	}
	return b.scaled(factor, b.node(tree.Product, nil, xRest, yRest), x, y)
}

// Over returns x/y. Their constant factors are divided, which rounds once.
func (b *Builder) Over(x, y Term) Term {
	xFactor, rest := split(x)
	yFactor, yRest := split(y)
	factor := quotientOf(xFactor, yFactor)
	if y.Node != nil {
		rest = b.Times(rest, b.Power(yRest, Number(-1)))
	}
	if rest.Node == nil {
		return factor
	}
	return b.scaled(factor, rest, x)
}

// Power returns tᵉ, for a constant e.
func (b *Builder) Power(t, exponent Term) Term {
	e := exponent.Coef
	factor, rest := split(t)
	switch {
	case t.Node == nil:
		return constantPower(t, exponent)
	case e == 1, e > 0 && t.Coef == 0:
		return t
	case e == 0 && !t.Node.Partial:
		return Number(1)
	case !(math.Abs(e) <= maxExponent):
		b.Fault = "has an exponent that is beyond 1e6, or not a number; check the data"
		return t
	case t.Node.Partial && t.Coef != 0 && math.Abs(t.Coef) <= t.Doubt && !interval.IsInteger(e):
		factor, rest = Number(1), t // rounding has no sign to give the domain
	case t.Coef < 0 && !interval.IsInteger(e):
		factor, rest = Negated(factor), Negated(rest)
	}
	factor = constantPower(factor, exponent)
	// A doubt in the exponent is one in the power, times the logarithm of the base.
	factor.Doubt += largeLogarithm * exponent.Doubt * math.Abs(factor.Coef)
	return b.scaled(factor, b.node(tree.Apply, univariate.Power{Exponent: fractionOf(exponent)}, rest), t)
}

// Exp returns eᵗ.
func (b *Builder) Exp(t Term) Term {
	if t.Node == nil {
		return Through(math.Exp, t)
	}
	return b.node(tree.Apply, univariate.Exp{}, t)
}

// Log returns ln t. It keeps ln(1 + x) whole, which a small x needs.
func (b *Builder) Log(t Term) Term {
	if t.Node == nil {
		return Through(math.Log, t)
	}
	if terms := t.Node.Terms; t.Node.Op == tree.Sum && t.Coef == 1 && t.Doubt == 0 {
		if at := slices.Index(terms, Number(1)); at >= 0 {
			rest := slices.Delete(slices.Clone(terms), at, at+1)
			return b.node(tree.Apply, univariate.Log1p{}, b.Plus(rest...))
		}
	}
	return b.node(tree.Apply, univariate.Log{}, t)
}

// Abs returns |t|.
func (b *Builder) Abs(t Term) Term {
	if t.Node == nil {
		return Term{Coef: math.Abs(t.Coef), Doubt: t.Doubt}
	}
	return b.node(tree.Abs, nil, t)
}

// Max returns the largest of the terms, or −∞ for none.
func (b *Builder) Max(terms []Term) Term {
	constant := Number(math.Inf(-1))
	var operands []Term
	for _, t := range terms {
		if t.Node != nil {
			operands = append(operands, t)
		} else if t.Coef > constant.Coef || math.IsNaN(t.Coef) {
			constant = t
		}
	}
	if operands == nil || !math.IsInf(constant.Coef, -1) {
		operands = append(operands, constant)
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return b.node(tree.Max, nil, operands...)
}

// Min returns the least of the terms, as −max(−t).
func (b *Builder) Min(terms []Term) Term {
	negated := make([]Term, len(terms))
	for k, t := range terms {
		negated[k] = Negated(t)
	}
	return Negated(b.Max(negated))
}
