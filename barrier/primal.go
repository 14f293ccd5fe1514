package barrier

import (
	"context"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/convex"
)

const (
	// maxDense bounds the variables and the constraints of the Primal method,
	// whose Newton steps take cubic time.
	maxDense = 600
	// growth is the factor by which t rises between centring problems.
	growth = 12
)

// minimizePrimal is the barrier method of Boyd and Vandenberghe's textbook: find
// a strictly feasible point, then solve
//
//	minimise t·f(x) − Σ ln(slack)   subject to the equalities
//
// for ever larger t. With m slacks, each solution is within m/t of the optimum.
func minimizePrimal(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	if len(p.Cones) > 0 {
		return minimizeSmoothed(ctx, p, set)
	}
	if len(p.Variables) > maxDense || len(p.Constraints) > maxDense {
		return nil, fmt.Errorf("%w: %d variables and %d constraints exceed Primal's limit of %d each; use PrimalDual",
			ErrTooLarge, len(p.Variables), len(p.Constraints), maxDense)
	}
	x := startingPoint(p)
	if better := guess(p); !hasStart(p) && newCentring(p, better).differentiate(better) {
		x = better
	}
	if !newCentring(p, x).differentiate(x) {
		return nil, errUndefined
	}
	s := scaleAt(p, x)
	// The default comes from the caller's start, not from where phase I ends.
	set.Negligible = set.negligible(newCentring(p, x).startSize())
	x, stop := findInterior(ctx, p, x, s, set)
	if stop != nil {
		return stop, nil
	}
	c := newCentring(p, x)
	r := c.follow(ctx, set, func() bool { return false })
	if r.Status == Stalled && s.holds(p, x, exactRow) {
		a := &attempt{Result: r, lastX: r.X, scale: s}
		certifying := certifier{Program: p, Settings: set, feasible: x}
		certifying.explain(ctx, a, 0)
		a.Trace = r.Trace
		return a.Result, nil
	}
	return r, nil
}

// scaleAt takes the sizes from a point.
func scaleAt(p *convex.Program, x []float64) (s scale) {
	for _, value := range x {
		s.variables = append(s.variables, unit(value))
	}
	for _, c := range p.Constraints {
		_, size := total(c.Terms, x)
		s.rows = append(s.rows, unit(size+math.Abs(c.Bound)))
	}
	return s
}

// follow centres for rising t until the gap is small or enough says so.
func (c *centring) follow(ctx context.Context, set Settings, enough func() bool) *Result {
	r := &Result{}
	c.t = max(1, c.slacks) / c.startSize()
	for ; ; c.t *= growth {
		centred := c.centre(ctx, set.MaxIterations, func() bool { return enough() || c.ranAway() })
		r.X = c.x
		r.Objective = c.objective(c.x)
		r.Multipliers = c.multipliers()
		scale := max(math.Abs(r.Objective), set.Negligible)
		// Off the centre by a Newton decrement λ, the gap is below (m + λ√m + λ²)/t.
		gap := (c.slacks + math.Sqrt(c.slacks*c.decrement) + c.decrement + c.damping) / c.t / scale
		if centred {
			line := Iteration{Objective: r.Objective, Gap: gap, Dual: c.decrement / c.t / scale, Step: 1}
			r.Trace = set.record(r.Trace, line)
		}
		allowed := set.Tolerance * scale
		closed := centred && gap <= set.Tolerance
		switch {
		case closed && c.equalitiesHold(set.Tolerance, allowed) && c.slopesVanish(r.Multipliers, allowed):
			r.Status = Optimal
		case ctx.Err() != nil:
			r.Status = Cancelled
		case c.ranAway():
			r.Reason = "a variable ran off, but no ray proves the program unbounded"
		case centred && !enough() && finite(c.t*growth):
			continue
		default:
			r.Reason = "Newton's method could not centre; PrimalDual may do better"
		}
		return r
	}
}

// findInterior is phase I. It shifts each constraint by σ times what the start
// lacks, so that the start is strictly feasible at σ = 1, and minimises σ. It
// returns a strictly feasible point, or else the result of the whole solve.
func findInterior(ctx context.Context, p *convex.Program, start []float64, s scale, set Settings) ([]float64, *Result) {
	const sigmaTolerance = 1e-7        // only its sign matters
	const widening, widest = 1e4, 1e16 // in units
	set = Settings{Tolerance: sigmaTolerance, Negligible: defaultNegligible, MaxIterations: set.MaxIterations}
	r := &Result{X: start, Multipliers: make([]float64, len(p.Constraints))}
	// Without a box the centring problems may have no minimum. It is widened
	// until something is found.
	for box := widening; box <= widest && r.Status == Stalled; box *= widening {
		shifted, sigma := shift(p, start, box)
		c := newCentring(shifted, append(slices.Clone(start), 1))
		found := c.follow(ctx, set, func() bool { return c.x[sigma] < 0 })
		if least := found.X[sigma]; least < 0 {
			// On the way from the start, σ passes 0.
			x := slices.Clone(start)
			for j := range x {
				x[j] += (found.X[j] - start[j]) / (1 - least)
			}
			return x, nil
		}
		if found.Status == Cancelled {
			r.Status = Cancelled
		} else if proof := s.farkas(p, found.X[:sigma], found.Multipliers); proof != nil {
			r.Status = Infeasible
			r.Multipliers, r.Witness = proof, found.X[:sigma]
		}
	}
	if r.Status == Stalled {
		r.Reason = "no point was found that meets the inequalities strictly, as Primal needs; use PrimalDual"
	}
	r.Objective = newCentring(p, start).objective(start)
	return nil, r
}

func shift(p *convex.Program, start []float64, units float64) (*convex.Program, convex.Var) {
	shifted := &convex.Program{Constraints: slices.Clone(p.Constraints)}
	for j, v := range p.Variables {
		if box := units * unit(start[j]); !finite(v.Upper - v.Lower) {
			v.Lower, v.Upper = max(v.Lower, start[j]-box), min(v.Upper, start[j]+box)
		}
		shifted.Variables = append(shifted.Variables, v)
	}
	sigma := shifted.Bounded(-1, 2, 1)
	shifted.Minimize(convex.Linear(1, sigma))
	for i, c := range p.Constraints {
		if inert(p, c) {
			continue
		}
		sum, size := total(c.Terms, start)
		lack := sum - c.Bound
		if !c.Equality {
			lack = max(0, lack) + unit(size+math.Abs(c.Bound))
		} else if math.Abs(lack) <= roundoff*size {
			continue
		}
		shifted.Constraints[i].Terms = append(slices.Clip(c.Terms), convex.Linear(-lack, sigma))
	}
	return shifted, sigma
}
