package barrier

import (
	"context"
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// leastViolation is the primal-dual method's phase I. It lets each constraint
// give way at a price, which keeps the band, and minimises the total. It returns
// Optimal if p is feasible, or Infeasible with the multipliers that prove it.
func leastViolation(ctx context.Context, p *convex.Program, set Settings) (Status, []float64, error) {
	// Violations count in units of each row's size at the start.
	const tolerance, feasible = 1e-6, 1e-10
	x := startingPoint(p)
	elastic := &convex.Program{Variables: slices.Clone(p.Variables), Constraints: slices.Clone(p.Constraints)}
	for i, c := range p.Constraints {
		if inert(p, c) {
			continue
		}
		_, size := total(c.Terms, x)
		size = unit(size + math.Abs(c.Bound))
		give := func(sign float64) {
			v := elastic.Bounded(0, math.Inf(1), size)
			elastic.Minimize(convex.Linear(1/size, v))
			elastic.Constraints[i].Terms = append(slices.Clip(elastic.Constraints[i].Terms), convex.Linear(sign, v))
		}
		give(-1)
		if c.Equality {
			give(1)
		}
	}
	if len(elastic.Objective) == 0 {
		return Optimal, nil, nil
	}
	set.Tolerance, set.Negligible = tolerance, 0.1*feasible/tolerance
	r, err := followPath(ctx, elastic, set, bold)
	if err == nil && r.Status == Stalled {
		r, err = followPath(ctx, elastic, set, cautious)
	}
	switch {
	case err != nil:
		return Stalled, nil, err
	case r.Status == Optimal && r.Objective > feasible:
		return Infeasible, r.Multipliers, nil
	case r.Status == Optimal || r.Status == Cancelled:
		return r.Status, nil, nil
	}
	return Stalled, nil, nil
}
