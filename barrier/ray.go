package barrier

import (
	"context"
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// findRay reports whether the objective falls without limit along some ray from
// the feasible point: one among the linear variables, or the way the attempt went.
func (q *inquiry) findRay(ctx context.Context, a *attempt) bool {
	if !q.noRay {
		q.noRay = true
		rays := a.rayProgram(q.Program)
		for _, plan := range plansFor(rays)[:3] {
			found, _ := followPath(ctx, rays, Settings{Tolerance: 1e-12, Negligible: 1, MaxIterations: q.MaxIterations}, plan)
			if found != nil && a.fallsAlong(q.Program, q.feasible, found.X) {
				return true
			}
			if found != nil && found.Status != Stalled {
				break
			}
		}
	}
	went := slices.Clone(a.last)
	for j := range went {
		went[j] -= q.feasible[j]
	}
	return a.fallsAlong(q.Program, q.feasible, went)
}

// rayProgram is the linear program of the steepest direction that keeps every
// constraint. It moves no variable of a nonlinear term, but for products in the
// objective, whose slopes it leaves unchanged.
func (s scale) rayProgram(p *convex.Program) *convex.Program {
	rays := &convex.Program{}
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
		rays.Constraints = append(rays.Constraints, convex.Constraint{Terms: linearPart(c.Terms, false), Equality: c.Equality})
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
	for _, negligible := range []float64{1e-12, 1e-9, 1e-6} {
		ray := make([]float64, len(x))
		for j, d := range direction {
			v := p.Variables[j]
			open := d > 0 && !finite(v.Upper) || d < 0 && !finite(v.Lower)
			if open && math.Abs(d) > negligible*largest*s.variables[j] {
				ray[j] = d / largest
			}
		}
		if isRay(p, x, ray) {
			return true
		}
	}
	return false
}

// isRay checks linear terms by their slopes, and the others by their values, out
// to the end of float64. There the objective must still fall as fast, in orders
// of magnitude, as it did before: one that only nears a limit does not.
func isRay(p *convex.Program, x, ray []float64) bool {
	var one [1]convex.Var
	// along splits a sum into the slope of its linear terms, and the others that move.
	along := func(terms []convex.Term) (slope float64, moving []convex.Term) {
		size := 0.0
		for _, t := range terms {
			if isLinear(t) {
				slope, size = slope+t.Coef*ray[t.Var], size+math.Abs(t.Coef*ray[t.Var])
			} else if slices.ContainsFunc(varsOf(t, &one), func(v convex.Var) bool { return ray[v] != 0 }) {
				moving = append(moving, t)
			}
		}
		if math.Abs(slope) <= 10*exact*size {
			slope = 0
		}
		return slope, moving
	}
	lengths := [...]float64{0, 1e40, 1e80, 1e120}
	var points [len(lengths)][]float64
	for k, length := range lengths {
		for j := range x {
			points[k] = append(points[k], x[j]+length*ray[j])
		}
	}
	value := func(k int, slope float64, moving []convex.Term) float64 {
		sum, _ := total(moving, points[k])
		return sum + slope*lengths[k]
	}
	for _, c := range p.Constraints {
		slope, moving := along(c.Terms)
		sum, _ := total(c.Terms, x)
		if c.Equality && slope != 0 || !(value(3, slope, moving)-value(0, slope, moving) <= max(0, c.Bound-sum)) {
			return false
		}
		if slope > 0 && moving == nil {
			return false
		}
	}
	slope, moving := along(p.Objective)
	flat := !slices.ContainsFunc(productSlopes(p), func(terms []convex.Term) bool {
		slope, _ := along(terms)
		return slope != 0
	})
	if flat {
		moving = slices.DeleteFunc(moving, isProduct)
	}
	if _, size := total(slices.DeleteFunc(slices.Clone(p.Objective), func(t convex.Term) bool { return !isLinear(t) }), ray); math.Abs(slope) < 1e-7*size {
		slope = 0 // the rows' own errors could make so small a slope
	}
	first, second, third := value(1, slope, moving), value(2, slope, moving), value(3, slope, moving)
	return second < first && second-third >= 0.999*(first-second) && first-second > 1e-6*math.Abs(first)
}
