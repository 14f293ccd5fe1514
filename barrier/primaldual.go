package barrier

import (
	"context"
	"math"

	"wpmec/formulation/convex"
)

// patience is how many iterations may pass without progress.
const patience = 30

// diverged is a relative gap that only the multipliers of an infeasible program reach.
const diverged = 1e40

// minimizePrimalDual follows the central path. If that ends anywhere but at an
// optimum, a phase I decides whether there is a feasible point at all.
func minimizePrimalDual(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	result, err := followPath(ctx, p, set)
	if err != nil || result.Status == Optimal || result.Status == Cancelled {
		return result, err
	}
	status, proof, err := leastViolation(ctx, p, set)
	if err != nil {
		return nil, err
	}
	switch status {
	case Optimal: // feasible, so the first diagnosis stands
	case Infeasible:
		result.Status, result.Multipliers = Infeasible, proof
	default:
		result.Status = status
	}
	return result, nil
}

// followPath takes Newton steps on the perturbed optimality conditions
//
//	∇f + Jᵀy − Σ ±z = 0        c(x) = 0        distance·z = μ
//
// while μ falls to zero.
func followPath(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	it, err := newIterate(p)
	if err != nil {
		return nil, err
	}
	negligible := set.negligible(it.startSize)
	trace := make([]Iteration, 0, min(set.MaxIterations+1, 128))
	best, gap := math.Inf(1), math.Inf(1) // at the last sign of progress
	idle, step := 0, 0.0
	for k := 0; ; k++ {
		it.measure()
		if !finite(it.objective + it.worst()) {
			return it.result(Stalled, trace), nil
		}
		size := max(math.Abs(it.objective), negligible)
		trace = set.record(trace, Iteration{it.objective, it.gap / size, it.primalWorth / size, it.dualWorth / size, step})
		converging := it.worst()/size < 0.9*best
		travelling := it.worst() > 1e-3*size && (step > 0.1 || it.gap < 0.9*gap)
		if idle++; converging || travelling {
			best, gap, idle = it.worst()/size, it.gap, 0
		}
		allowed := set.Tolerance * size
		if idle > 2 {
			allowed += it.noise()
		}
		switch {
		case it.worst() <= allowed && it.settled(set.Tolerance, allowed):
			return it.result(Optimal, trace), nil
		case it.ranAway(trace[0].Objective):
			return it.result(Unbounded, trace), nil
		case ctx.Err() != nil:
			return it.result(Cancelled, trace), nil
		case k == set.MaxIterations || idle > patience || it.gap > diverged*size || !it.factorize(it.diag, it.y):
			return it.result(Stalled, trace), nil
		}

		primal, dual := it.correct(it.predict())
		if step = it.advance(primal, dual); step == 0 {
			return it.result(Stalled, trace), nil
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
