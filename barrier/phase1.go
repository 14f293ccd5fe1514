package barrier

import (
	"context"
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// certifier looks for a certificate that a program has no optimum: Farkas
// multipliers, or a feasible point with a ray from it.
type certifier struct {
	*convex.Program
	Settings
	feasible []float64 // a point that was checked, or nil
}

// explain gives a stalled attempt another status, if a certificate is found and checked.
// The round counts the attempts, so that its own programs get their fallbacks in turn.
func (c *certifier) explain(ctx context.Context, a *attempt, round int) {
	if c.feasible == nil {
		if multipliers, at := c.phaseI(ctx, a, round); multipliers != nil {
			a.Status, a.Reason = Infeasible, ""
			a.Multipliers, a.Witness = multipliers, at
			return
		}
	}
	if c.feasible != nil && c.findRay(ctx, a, round) {
		a.Result = resultAt(c.Program, Unbounded, c.feasible)
	}
	if ctx.Err() != nil {
		a.Status, a.Reason = Cancelled, ""
	}
}

// phaseI lets each constraint be violated at a price, and minimises the total. It finds
// a feasible point, or returns Farkas multipliers with their witness, or neither.
func (c *certifier) phaseI(ctx context.Context, a *attempt, round int) (multipliers, at []float64) {
	// A rough solve settles most programs, and a fine one those that are nearly feasible.
	const rough, fine, negligible = 1e-6, 1e-11, 1e-5
	const plainly = 1e-13 // a violation that no certificate could rest on
	// Multipliers that diverge often point along a certificate already. Only for linear
	// rows is it one wherever the attempt stopped.
	var diverged []float64
	if hasLinearRows(c.Program) {
		diverged = a.farkas(c.Program, a.lastX, a.lastY)
	}
	// They lie on the boundary of a cone, and those of phase I leave a proof more room.
	if diverged != nil && len(c.Cones) == 0 {
		return diverged, a.lastX
	}
	elastic := a.elastic(c.Program)
	s := strategyOfRound(elastic, round)
	// Past the first feasible point, nothing costs anything, and the variables only drift.
	s.goal = func(x []float64) bool { return a.holds(c.Program, x, plainly) }
	for _, tolerance := range []float64{rough, fine} {
		set := Settings{Tolerance: tolerance, Negligible: negligible}
		set.MaxIterations, set.Progress = c.MaxIterations, c.Progress
		least, err := solveBy(ctx, elastic, set, s)
		if err != nil || least.Status == Cancelled {
			break
		}
		x := least.X[:len(c.Variables)]
		if multipliers := a.farkas(c.Program, x, least.Multipliers); multipliers != nil {
			return multipliers, x
		}
		if a.holds(c.Program, x, exactRow) {
			c.feasible = x
			return nil, nil
		}
	}
	return diverged, a.lastX
}

// elastic returns the program of phase I, in which violations count in units of their rows:
//
//	minimise Σ (uᵢ + vᵢ)/unitᵢ   subject to   rowᵢ − uᵢ + vᵢ ≤ or = boundᵢ,   u, v ≥ 0
//
// Only an equality has a v. A cone has one u, which raises its axis.
func (s scale) elastic(p *convex.Program) *convex.Program {
	elastic := &convex.Program{Variables: slices.Clone(p.Variables), Constraints: slices.Clone(p.Constraints)}
	elastic.Cones = p.Cones
	for _, c := range p.Cones {
		u := elastic.Bounded(0, math.Inf(1), 0)
		elastic.Minimize(convex.Linear(1, u))
		for _, k := range c.Axis() {
			row := &elastic.Constraints[int(c.First)+k]
			row.Terms = append(slices.Clip(row.Terms), convex.Linear(-s.rows[int(c.First)+k], u))
		}
	}
	started, isEntry := hasStart(p), inCones(p)
	for i, c := range p.Constraints {
		if isEntry[i] || inert(p, c) {
			continue
		}
		relax := func(sign float64) {
			v := elastic.Bounded(0, math.Inf(1), 0)
			if started {
				elastic.Variables[v].Start = s.rows[i]
			}
			elastic.Minimize(convex.Linear(1/s.rows[i], v))
			row := &elastic.Constraints[i]
			row.Terms = append(slices.Clip(row.Terms), convex.Linear(sign, v))
		}
		relax(-1)
		if c.Equality {
			relax(1)
		}
	}
	return elastic
}
