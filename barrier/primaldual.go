package barrier

import (
	"context"

	"wpmec/formulation/convex"
)

// minimizePrimalDual follows the central path. If that ends anywhere but at an
// optimum, a phase I decides whether there is a feasible point at all, and if
// there may be, a stalled run is tried again with more caution.
func minimizePrimalDual(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	result, err := followPath(ctx, p, set, bold)
	if err != nil || result.Status == Optimal || result.Status == Cancelled {
		return result, err
	}
	feasibility, proof, err := leastViolation(ctx, p, set)
	switch {
	case err != nil:
		return nil, err
	case feasibility == Infeasible:
		result.Status, result.Multipliers = Infeasible, proof
		return result, nil
	case result.Status == Stalled:
		trace := result.Trace
		if result, err = followPath(ctx, p, set, cautious); err != nil {
			return nil, err
		}
		result.Trace = append(trace, result.Trace...)
	}
	if result.Status == Unbounded && feasibility != Optimal {
		result.Status = feasibility // only a feasible program can be unbounded
	}
	return result, nil
}

// followPath takes Newton steps on the perturbed optimality conditions
//
//	∇f + Jᵀy − Σ ±z = 0        c(x) = 0        distance·z = weight·μ
//
// while μ falls to zero.
func followPath(ctx context.Context, p *convex.Program, set Settings, g gait) (*Result, error) {
	it, err := newIterate(p, g)
	if err != nil {
		return nil, err
	}
	m := newMonitor(set, it)
	for step := 0.0; ; {
		it.measure()
		if status, over := m.review(it, step); over {
			return it.result(status, m.trace), nil
		}
		if ctx.Err() != nil {
			return it.result(Cancelled, m.trace), nil
		}
		if !it.factorize(it.diag, it.y) {
			return it.result(Stalled, m.trace), nil
		}
		mu, weight := it.predict()
		if m.accurate { // only residuals are left, and centring removes them best
			mu, weight = it.gap/it.weights/2, 0
		}
		if step = it.advance(it.correct(mu, weight)); step == 0 {
			return it.result(Stalled, m.trace), nil
		}
	}
}

func (it *iterate) result(status Status, trace []Iteration) *Result {
	p := it.program
	r := &Result{Status: status, X: make([]float64, len(p.Variables)), Multipliers: make([]float64, len(it.y)), Trace: trace}
	for j, v := range p.Variables {
		if r.X[j] = min(max(it.x[j], v.Lower), v.Upper); !finite(r.X[j]) {
			r.X[j] = inside(v)
		}
	}
	for i, y := range it.y {
		if finite(y) {
			r.Multipliers[i] = y
		}
	}
	r.Objective, _ = total(p.Objective, r.X)
	r.Objective += p.Constant
	return r
}
