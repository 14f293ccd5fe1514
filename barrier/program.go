package barrier

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
)

func fixed(v convex.Variable) bool { return v.Lower == v.Upper }

// inside returns the variable's start, moved strictly inside its bounds.
func inside(v convex.Variable) float64 {
	switch {
	case v.Start > v.Lower && v.Start < v.Upper:
		return v.Start
	case v.Start <= v.Lower:
		return v.Lower + min(unit(v.Lower), (v.Upper-v.Lower)/2)
	}
	return v.Upper - min(unit(v.Upper), (v.Upper-v.Lower)/2)
}

func startingPoint(p *convex.Program) []float64 {
	x := make([]float64, len(p.Variables))
	for j, v := range p.Variables {
		x[j] = inside(v)
	}
	return x
}

// constant reports whether all of a term's variables are fixed.
func constant(p *convex.Program, t convex.Term) bool {
	if t.Coupling != nil && t.Coef != 0 {
		return !slices.ContainsFunc(t.Coupling.Vars, func(v convex.Var) bool { return !fixed(p.Variables[v]) })
	}
	return t.Coef == 0 || fixed(p.Variables[t.Var])
}

// inert reports whether no choice of the variables changes the constraint.
func inert(p *convex.Program, c convex.Constraint) bool {
	return !slices.ContainsFunc(c.Terms, func(t convex.Term) bool { return !constant(p, t) })
}

// total returns the sum of the terms at x, and the sum of their magnitudes.
func total(terms []convex.Term, x []float64) (sum, size float64) {
	for _, t := range terms {
		if t.Coef != 0 {
			v := t.Value(x)
			sum += v
			size += math.Abs(v)
		}
	}
	return sum, size
}

// plainlyInfeasible returns a result if bounds cross or an inert constraint
// fails. The methods can then pass over inert constraints.
func plainlyInfeasible(p *convex.Program) *Result {
	var x []float64
	infeasible := func() *Result {
		return &Result{Status: Infeasible, X: startingPoint(p), Multipliers: make([]float64, len(p.Constraints))}
	}
	if slices.ContainsFunc(p.Variables, func(v convex.Variable) bool { return v.Lower > v.Upper }) {
		return infeasible()
	}
	isEntry := inCones(p)
	for i, c := range p.Constraints {
		if isEntry[i] || !inert(p, c) {
			continue
		}
		if x == nil {
			x = startingPoint(p)
		}
		sum, size := total(c.Terms, x)
		excess := sum - c.Bound
		if !finite(excess) || excess > roundoff*size || c.Equality && -excess > roundoff*size {
			r := infeasible()
			r.Multipliers[i] = math.Copysign(1, excess)
			return r
		}
	}
	return nil
}

func isLinear(t convex.Term) bool { return t.Curve == nil && t.Coupling == nil }

func isProduct(t convex.Term) bool { return t.Coupling != nil && t.Coupling.IsProduct() }

func allLinear(terms []convex.Term) bool {
	return !slices.ContainsFunc(terms, func(t convex.Term) bool { return !isLinear(t) })
}

func hasLinearRows(p *convex.Program) bool {
	return !slices.ContainsFunc(p.Constraints, func(c convex.Constraint) bool { return !allLinear(c.Terms) })
}

// isQuadratic reports whether the constraints are linear, and the objective is linear but for products.
func isQuadratic(p *convex.Program) bool {
	return len(p.Cones) == 0 && hasLinearRows(p) &&
		!slices.ContainsFunc(p.Objective, func(t convex.Term) bool { return !isLinear(t) && !isProduct(t) })
}

// hasStart reports whether the starts say anything: 0 and 1 are what one writes for want of better.
func hasStart(p *convex.Program) bool {
	return slices.ContainsFunc(p.Variables, func(v convex.Variable) bool {
		return v.Start != 0 && v.Start != 1 && !fixed(v)
	})
}

// varsOf lists a term's variables. one is room for a list of one.
func varsOf(t convex.Term, one *[1]convex.Var) []convex.Var {
	if t.Coupling != nil {
		return t.Coupling.Vars
	}
	one[0] = t.Var
	return one[:]
}
