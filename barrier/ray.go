package barrier

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/convex"
)

// findRay reports whether the objective falls without limit along some ray from
// the feasible point: one among the linear variables, or the way the attempt went.
func (c *certifier) findRay(ctx context.Context, a *attempt, round int) bool {
	rays := a.rayProgram(c.Program)
	set := Settings{Tolerance: exact / 100, Negligible: 1, MaxIterations: c.MaxIterations}
	steepest, err := solveBy(ctx, rays, set, strategyOfRound(rays, round))
	if err == nil && a.fallsAlong(c.Program, c.feasible, steepest.X) {
		return true
	}
	went := floats.SubTo(make([]float64, len(a.lastX)), a.lastX, c.feasible)
	return a.fallsAlong(c.Program, c.feasible, went)
}

// ranOff reports whether a variable has gone so far past its unit that a ray is worth looking for.
func ranOff(x, unit []float64) bool {
	const units = 1e18 // where the unit itself is lost in rounding
	for j := range x {
		if math.Abs(x[j]) > units*unit[j] {
			return true
		}
	}
	return false
}

// rayProgram is the linear program of the steepest direction that keeps every
// constraint. It moves no variable of a nonlinear term, but for products in the
// objective, whose slopes it leaves unchanged.
func (s scale) rayProgram(p *convex.Program) *convex.Program {
	rays := &convex.Program{Cones: p.Cones}
	for j, v := range p.Variables {
		direction := convex.Variable{}
		if !finite(v.Lower) {
			direction.Lower = -s.variables[j]
		}
		if !finite(v.Upper) {
			direction.Upper = s.variables[j]
		}
		rays.Variables = append(rays.Variables, direction)
	}
	var one [1]convex.Var
	linearPart := func(terms []convex.Term, keepProducts bool) (linear []convex.Term) {
		for _, t := range terms {
			switch {
			case isLinear(t):
				linear = append(linear, t)
			case !keepProducts || !isProduct(t):
				for _, v := range varsOf(t, &one) {
					rays.Variables[v] = convex.Variable{}
				}
			}
		}
		return linear
	}
	rays.Objective = linearPart(p.Objective, true)
	_, size := total(rays.Objective, s.variables)
	for k := range rays.Objective {
		rays.Objective[k].Coef /= unit(size)
	}
	for _, c := range p.Constraints {
		terms := linearPart(c.Terms, false)
		rays.Constraints = append(rays.Constraints, convex.Constraint{Terms: terms, Equality: c.Equality})
	}
	for _, slope := range productSlopes(p) {
		if slope != nil {
			rays.Equal(0, slope...)
		}
	}
	return rays
}

// productSlopes returns, by variable, the slope of the objective's products.
func productSlopes(p *convex.Program) [][]convex.Term {
	slopes := make([][]convex.Term, len(p.Variables))
	for _, t := range p.Objective {
		if isProduct(t) {
			u, v := t.Coupling.Vars[0], t.Coupling.Vars[1]
			slopes[u] = append(slopes[u], convex.Linear(t.Coef, v))
			slopes[v] = append(slopes[v], convex.Linear(t.Coef, u))
		}
	}
	return slopes
}

// fallsAlong checks the ray from x, also without its smallest components.
func (s scale) fallsAlong(p *convex.Program, x, direction []float64) bool {
	largest := 0.0
	for j, d := range direction {
		largest = max(largest, math.Abs(d)/s.variables[j])
	}
	for _, cutoff := range cutoffs {
		kept := make([]float64, len(x))
		for j, d := range direction {
			v := p.Variables[j]
			open := d > 0 && !finite(v.Upper) || d < 0 && !finite(v.Lower)
			if open && math.Abs(d) > cutoff*largest*s.variables[j] {
				kept[j] = d / largest
			}
		}
		if s.outweighsCones(p, kept) && newRay(x, kept).provesUnbounded(p) {
			return true
		}
	}
	return false
}

// outweighsCones reports whether a direction, whose largest part is one unit, gains more than a cone's
// room for rounding could explain. That room comes from the largest parts, which may cost nothing.
func (s scale) outweighsCones(p *convex.Program, direction []float64) bool {
	const leastGain = 1e3 * exactRow // of what it would gain if each part that it has were one unit
	slope, most := 0.0, 0.0
	for _, t := range p.Objective {
		if isLinear(t) && direction[t.Var] != 0 {
			slope += t.Coef * direction[t.Var]
			most += math.Abs(t.Coef) * s.variables[t.Var]
		}
	}
	return len(p.Cones) == 0 || math.Abs(slope) >= leastGain*most
}

// lengths are where along a ray the nonlinear terms are looked at. Their squares stay within float64.
var lengths = [...]float64{0, 1e40, 1e80, 1e120}

// ray is x + length·direction, with its points at the lengths.
type ray struct {
	direction []float64
	points    [len(lengths)][]float64
}

func newRay(x, direction []float64) ray {
	r := ray{direction: direction}
	for k, length := range lengths {
		r.points[k] = floats.AddScaledTo(make([]float64, len(x)), x, length, direction)
	}
	return r
}

// split returns the slope of a sum's linear terms, or 0 if it is within that share
// of their own slopes, and the other terms that move.
func (r ray) split(terms []convex.Term, tolerance float64) (slope float64, moving []convex.Term) {
	var one [1]convex.Var
	moves := func(v convex.Var) bool { return r.direction[v] != 0 }
	size := 0.0
	for _, t := range terms {
		if isLinear(t) {
			slope += t.Coef * r.direction[t.Var]
			size += math.Abs(t.Coef * r.direction[t.Var])
		} else if slices.ContainsFunc(varsOf(t, &one), moves) {
			moving = append(moving, t)
		}
	}
	if math.Abs(slope) <= tolerance*size {
		slope = 0
	}
	return slope, moving
}

// values returns a split sum at each length, but for a constant.
func (r ray) values(slope float64, moving []convex.Term) (values [len(lengths)]float64) {
	for k, length := range lengths {
		sum, _ := total(moving, r.points[k])
		values[k] = sum + slope*length
	}
	return values
}

// keeps reports whether a constraint holds all along the ray. It is convex, so the ends decide.
func (r ray) keeps(c convex.Constraint) bool {
	slope, moving := r.split(c.Terms, exactRow)
	if c.Equality {
		return slope == 0
	} else if moving == nil {
		return slope <= 0
	}
	sum, _ := total(c.Terms, r.points[0])
	values := r.values(slope, moving)
	return values[len(values)-1]-values[0] <= max(0, c.Bound-sum)
}

// provesUnbounded checks linear terms by their slopes, and the others by their values,
// out to the end of float64. There the objective must still fall as fast, in orders
// of magnitude, as it did before: one that only nears a limit does not.
func (r ray) provesUnbounded(p *convex.Program) bool {
	const (
		leastSlope = 1e-7  // of its terms; the rows' own errors could make a smaller one
		leastFall  = 1e-6  // of the value
		asFast     = 0.999 // so that a logarithm passes
	)
	isEntry := inCones(p)
	for i, c := range p.Constraints {
		if !isEntry[i] && !r.keeps(c) {
			return false
		}
	}
	for _, c := range p.Cones {
		slopes, sizes := entriesAt(p, c, r.direction, 0)
		if !liesIn(c, slopes, func(k int) float64 { return exactRow * sizes[k] }) {
			return false
		}
	}
	slope, moving := r.split(p.Objective, leastSlope)
	productsChange := slices.ContainsFunc(productSlopes(p), func(terms []convex.Term) bool {
		change, _ := r.split(terms, exactRow)
		return change != 0
	})
	if productsChange {
		return false // they grow as a square, which their rounding could hide
	}
	values := r.values(slope, slices.DeleteFunc(moving, isProduct))
	firstFall, secondFall := values[1]-values[2], values[2]-values[3]
	return firstFall > leastFall*math.Abs(values[1]) && secondFall >= asFast*firstFall
}
