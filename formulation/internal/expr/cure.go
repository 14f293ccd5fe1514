package expr

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// maxFactors bounds those that advice looks at. Named products may share factors, and so have exponentially many.
const maxFactors = 10_000

// cures lists how a term that no rule shows convex may be rearranged. It reads the
// model as written. Multiplying out and taking roots are tried before they are advised.
func cures(m *tree.Model, f *dcp.Flaw) []string {
	// The objective is taken as a body with an upper bound, since it is minimised.
	whole := tree.Constraint{Body: m.Objective, Bounds: tree.Bounds{Lower: math.Inf(-1)}}
	var found []string
	if f.Constraint >= 0 {
		whole = m.Constraints[f.Constraint]
	}
	switch {
	case whole.Body.Node == nil || whole.Body.Coef == 0:
	case f.Constraint >= 0:
		found = append(ratioCure(m, whole), rootCure(m, whole, "take roots of both sides, by raising each")...)
	default:
		root := rootCure(m, whole, "take its root, which has the same best point, by raising it")
		found = append(dinkelbachCure(m, whole), root...)
	}
	if isGeometric(m) {
		found = append(found, "since this is a geometric program, use the logarithms of the variables: "+
			"write exp(y) for each variable, and a product of powers as one exp, as in exp(y[1] - y[2])")
	}
	found = append(found, signCure(m, blamed(m, f))...)
	if found == nil {
		return []string{"if it is one or the other, write it in a form that docs/models.md lists"}
	}
	return found
}

// signCure names a variable of an expression that may take either sign.
func signCure(m *tree.Model, n *tree.Node) []string {
	signed := signedVariables(m)
	parts := tree.PartsOf(n)
	// A divisor's sign is the likeliest to be missing.
	if at := slices.IndexFunc(parts, func(part *tree.Node) bool { return exponentOf(part) < 0 }); at >= 0 {
		parts = append(tree.PartsOf(parts[at]), parts...)
	}
	for _, part := range parts {
		if part.Op == tree.Variable && !signed[part.Var] {
			return []string{fmt.Sprintf("if %s is never negative, declare it with >= 0", m.Variables[part.Var].Label)}
		}
	}
	return nil
}

// signedVariables marks those that keep one sign, by their bounds or by a constraint on them alone.
func signedVariables(m *tree.Model) []bool {
	hasSign := func(b tree.Bounds) bool { return b.Lower >= 0 || b.Upper <= 0 }
	signed := make([]bool, len(m.Variables))
	for j, v := range m.Variables {
		signed[j] = hasSign(v.Bounds)
	}
	for _, c := range m.Constraints {
		if n := c.Body.Node; n != nil && n.Op == tree.Variable && hasSign(c.Bounds) {
			signed[n.Var] = true
		}
	}
	return signed
}

// ratioCure advises to multiply out a ratio, or a logarithm of one, that is held to a constant.
func ratioCure(m *tree.Model, c tree.Constraint) []string {
	cure := "multiply out the ratio: for a/b >= c with a positive b, write a >= c*b, and likewise for <="
	if n := c.Body.Node; n.Function == (univariate.Log1p{}) || n.Function == (univariate.Log{}) {
		cure = "undo the logarithm, and multiply out the ratio: for log2(1 + a/b) >= r with a positive b, " +
			"write a >= (2^r - 1)*b, and with log use exp(r) for 2^r"
		inverse := math.Exp
		if n.Function == (univariate.Log1p{}) {
			inverse = math.Expm1
		}
		c = mapped(c, n.Terms[0], inverse)
	}
	var b Builder
	numerator, denominator := b.asRatio(c.Body)
	if denominator.Node == nil {
		return nil
	}
	if !math.IsInf(c.Upper, 1) && !isConvex(m, b.Plus(numerator, b.Times(Number(-c.Upper), denominator))) {
		return nil
	}
	if !math.IsInf(c.Lower, -1) && !isConvex(m, b.Plus(b.Times(Number(c.Lower), denominator), Negated(numerator))) {
		return nil
	}
	return []string{cure}
}

// mapped returns a constraint on the operand of a rising function, given that function's inverse.
func mapped(c tree.Constraint, operand Term, inverse func(float64) float64) tree.Constraint {
	lower, upper := c.Lower/c.Body.Coef, c.Upper/c.Body.Coef
	through := func(x float64) float64 {
		if math.IsInf(x, 0) {
			return x
		}
		return inverse(x)
	}
	bounds := tree.Bounds{Lower: through(min(lower, upper)), Upper: through(max(lower, upper))}
	return tree.Constraint{Body: operand, Bounds: bounds}
}

// dinkelbachCure advises on an objective that is one ratio.
func dinkelbachCure(m *tree.Model, objective tree.Constraint) []string {
	var b Builder
	numerator, denominator := b.asRatio(objective.Body)
	shape, goal := "convex", "minimize"
	step := b.Plus(numerator, Negated(denominator))
	if m.Maximize {
		shape, goal = "concave", "maximize"
		step = b.Plus(numerator, denominator)
	}
	if denominator.Node == nil || !isConvex(m, step) {
		return nil
	}
	return []string{fmt.Sprintf("a ratio a/b is not %s, but one step of Dinkelbach's method is: %s a - q*b, "+
		"with a parameter q set to the ratio at your point, which is best if that optimum is 0", shape, goal)}
}

// rootCure advises on a product that should be large, and whose root of its own degree is concave.
func rootCure(m *tree.Model, c tree.Constraint, how string) []string {
	larger := c.Body.Coef > 0 && math.IsInf(c.Upper, 1) || c.Body.Coef < 0 && math.IsInf(c.Lower, -1)
	degree := 0.0
	for _, factor := range factorsOf(c.Body.Node) {
		exponent := exponentOf(factor)
		larger = larger && exponent > 0
		degree += exponent
	}
	var b Builder
	degree = math.Ceil(degree)
	if !larger || degree < 2 || !isConvex(m, Negated(b.Power(Term{Coef: 1, Node: c.Body.Node}, Number(1/degree)))) {
		return nil
	}
	return []string{fmt.Sprintf("%s to the power 1/%g, as in (a*b)^(1/%[2]g)", how, degree)}
}

// factorsOf returns the factors of a product, or the node alone. A Builder keeps constants out of products.
func factorsOf(n *tree.Node) (factors []*tree.Node) {
	for waiting := []*tree.Node{n}; len(waiting) > 0; {
		last := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		if last.Op != tree.Product || len(factors) >= maxFactors {
			factors = append(factors, last)
			continue
		}
		for _, t := range last.Terms {
			waiting = append(waiting, t.Node)
		}
	}
	return factors
}

func exponentOf(n *tree.Node) float64 {
	if power, is := n.Function.(univariate.Power); is {
		return power.Exponent.Float()
	}
	return 1
}

// asRatio splits a product by the signs of its exponents.
func (b *Builder) asRatio(t Term) (numerator, denominator Term) {
	numerator, denominator = Number(t.Coef), Number(1)
	for _, factor := range factorsOf(t.Node) {
		if exponent := exponentOf(factor); exponent < 0 {
			denominator = b.Times(denominator, b.Power(factor.Terms[0], Number(-exponent)))
		} else {
			numerator = b.Times(numerator, Term{Coef: 1, Node: factor})
		}
	}
	return numerator, denominator
}

// isConvex reports whether a term is shown convex within the bounds of a model's variables.
func isConvex(m *tree.Model, t Term) bool {
	// A node knows its place in one model, so the trial needs copies.
	copies := map[*tree.Node]*tree.Node{}
	for _, n := range tree.PartsOf(t.Node) {
		own := &tree.Node{
			Op: n.Op, Partial: n.Partial, Hermitian: n.Hermitian, Var: n.Var, Function: n.Function,
			Terms: slices.Clone(n.Terms),
		}
		for k := range own.Terms {
			own.Terms[k].Node = copies[own.Terms[k].Node]
		}
		copies[n] = own
	}
	t.Node = copies[t.Node]
	_, flaw := dcp.Lift(&tree.Model{Variables: m.Variables, Objective: t}, 0)
	return flaw == nil
}
