package barrier

import (
	"context"
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// inquiry looks for the evidence that a program has no optimum. It keeps what it
// has learnt from one attempt to the next.
type inquiry struct {
	*convex.Program
	Settings
	asked    int       // how many attempts have led to a phase I
	feasible []float64 // a point that was checked, or nil
	noRay    bool      // there is none among the linear variables
}

// explain gives a stalled attempt another status, if evidence is found and checked.
func (q *inquiry) explain(ctx context.Context, a *attempt) {
	if q.feasible == nil && q.asked < 2 {
		q.asked++
		if proof, at := q.leastViolation(ctx, a); proof != nil {
			a.Status, a.Multipliers, a.Witness, a.Reason = Infeasible, proof, at, ""
			return
		}
	}
	if q.feasible != nil && q.findRay(ctx, a) {
		trace := a.Trace
		*a.Result = *resultAt(q.Program, Unbounded, q.feasible)
		a.Trace = trace
	}
	if ctx.Err() != nil {
		a.Status, a.Reason = Cancelled, ""
	}
}

// leastViolation is phase I. It lets each constraint give way at a price, and
// minimises the total. It finds a feasible point, or returns the multipliers
// that prove there is none, or neither.
func (q *inquiry) leastViolation(ctx context.Context, a *attempt) (proof, at []float64) {
	if a.err < 1e-6 && a.holds(q.Program, a.X) {
		q.feasible = a.X
		return nil, nil
	}
	if proof := a.infeasibilityProof(q.Program, a.last, a.lastY); proof != nil && isQuadratic(q.Program) {
		return proof, a.last
	}
	elastic := a.elastic(q.Program)
	plans := plansFor(elastic)
	set := Settings{MaxIterations: q.MaxIterations, Progress: q.Progress}
	for _, effort := range []struct {
		plan      plan
		tolerance float64
	}{{plans[0], 1e-6}, {plans[0], 1e-11}, {plans[1], 1e-9}, {plans[2], 1e-9}} {
		set.Tolerance, set.Negligible = effort.tolerance, 1e-5
		eased, _ := followPath(ctx, elastic, set, effort.plan)
		if eased == nil {
			continue
		} else if eased.Status == Cancelled {
			return nil, nil
		}
		x := eased.X[:len(q.Variables)]
		if proof := a.infeasibilityProof(q.Program, x, eased.Multipliers); proof != nil {
			return proof, x
		}
		if a.holds(q.Program, x) {
			q.feasible = x
			return nil, nil
		}
	}
	return a.infeasibilityProof(q.Program, a.last, a.lastY), a.last
}

// elastic returns the program of phase I. Violations count in units of their rows.
func (s scale) elastic(p *convex.Program) *convex.Program {
	elastic := &convex.Program{Variables: slices.Clone(p.Variables), Constraints: slices.Clone(p.Constraints)}
	started := hasStart(p)
	for i, c := range p.Constraints {
		if inert(p, c) {
			continue
		}
		give := func(sign float64) {
			v := elastic.Bounded(0, math.Inf(1), 0)
			if started {
				elastic.Variables[v].Start = s.rows[i]
			}
			elastic.Minimize(convex.Linear(1/s.rows[i], v))
			elastic.Constraints[i].Terms = append(slices.Clip(elastic.Constraints[i].Terms), convex.Linear(sign, v))
		}
		give(-1)
		if c.Equality {
			give(1)
		}
	}
	return elastic
}
