package barrier

import (
	"context"
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// origin says where an attempt starts.
type origin int

const (
	given        origin = iota // the variables' own starts
	guessed                    // from the data, the bounds and the curvature
	leastSquares               // for a linear or quadratic program
)

// plan is one way to run the method.
type plan struct {
	origin
	algebra
	gait
}

// rotationsGive is the share of the usual δ that the band needs.
const rotationsGive = 1e-12

// plansFor lists the ways to try, the likeliest first.
func plansFor(p *convex.Program) []plan {
	switch {
	case isQuadratic(p):
		firm, wary := direct.regularized(1e-10), cautious.regularized(1e-12)
		damped := direct.regularized(1e-7) // keeps the multipliers small where there is no interior
		return []plan{{leastSquares, quickest, direct}, {leastSquares, other, direct.regularized(0)},
			{leastSquares, quickest, firm}, {leastSquares, quickest, wary}, {given, quickest, bold}, {leastSquares, quickest, damped}}
	case hasStart(p):
		return []plan{{given, quickest, swift}, {given, quickest, bold}, {given, quickest, cautious}, {guessed, quickest, bold.regularized(1e-14)},
			{guessed, other, cautious.regularized(1e-14)}}
	}
	return []plan{{guessed, quickest, bold.regularized(1e-20)}, {guessed, quickest, cautious.regularized(1e-14)}, {guessed, other, bold.regularized(1e-12)},
		{given, quickest, bold}, {given, quickest, cautious}}
}

// attempt is how one plan ended.
type attempt struct {
	*Result
	err  float64   // relative, at X
	last []float64 // where it stopped, which may not be its best point
	// lastY holds the multipliers there.
	lastY []float64
	scale
}

// minimizePrimalDual follows the central path. If that ends anywhere but at an
// optimum, it looks for evidence that there is none, and then tries other ways.
func minimizePrimalDual(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	var (
		best    *attempt
		trace   []Iteration
		misled  bool // the start that was given lies outside a function's domain
		inquiry = inquiry{Program: p, Settings: set}
	)
	for k, plan := range plansFor(p) {
		a, err := followPath(ctx, p, set, plan)
		if err != nil && best == nil {
			return nil, err
		} else if a == nil {
			misled = misled || plan.origin == given && k == 0
			continue
		}
		if trace != nil {
			a.Trace = append(trace, a.Trace...)
		}
		trace = a.Trace
		// One that came close is more likely to have met rounding than a conflict.
		if a.Status == Stalled && (a.err > 1e-5 || k > 1 || !isQuadratic(p)) {
			inquiry.explain(ctx, a)
		}
		if misled && (a.Status == Infeasible || a.Status == Unbounded) {
			return nil, errUndefined // such evidence needs the domain to be known
		} else if a.Status != Stalled {
			return a.Result, nil
		}
		if best == nil || a.err < best.err {
			best = a
		}
	}
	if best == nil {
		return nil, errUndefined
	}
	best.Trace = trace
	return best.Result, nil
}

// followPath takes Newton steps on the perturbed optimality conditions
//
//	∇f + Jᵀy − Σ ±z = 0        c(x) = 0        distance·z = weight·μ
//
// while μ falls to zero. It returns nil if the plan cannot be followed.
func followPath(ctx context.Context, p *convex.Program, set Settings, plan plan) (*attempt, error) {
	it, err := begin(ctx, p, plan)
	if ctx.Err() != nil {
		return &attempt{Result: resultAt(p, Cancelled, startingPoint(p))}, nil
	} else if it == nil {
		return nil, err
	}
	m := newMonitor(set, it)
	for step, centring := 0.0, set.Centring; ; {
		it.measure()
		it.loosen(step)
		optimal, reason := m.review(it, step)
		if optimal && centring == 0 {
			return it.conclude(Optimal, "", m), nil
		}
		if optimal {
			centring--
			m.keep(it, 0)
		}
		if reason == "" && ctx.Err() == nil {
			step, reason = it.step(ctx, m, centring < set.Centring)
		}
		switch {
		case ctx.Err() != nil:
			return it.conclude(Cancelled, "", m), nil
		case centring < set.Centring && (reason != "" || m.polished > polishing+set.Centring):
			return it.conclude(Optimal, "", m).at(it, m), nil
		case reason != "":
			return it.conclude(Stalled, reason, m), nil
		}
	}
}

func begin(ctx context.Context, p *convex.Program, plan plan) (*iterate, error) {
	f, s, err := layOut(ctx, p, plan.algebra)
	if err != nil || s == nil {
		return nil, err
	}
	_, isSparse := s.(*sparse)
	switch {
	case isSparse && plan.give == 0:
		plan.gait = plan.regularized(1e-16)
	case !isSparse && plan.gait == direct:
		plan.give *= rotationsGive
	}
	it := newIterate(f, s, plan.gait)
	if it.proximal {
		it.delta = make([]float64, len(f.rows))
	}
	var started bool
	switch plan.origin {
	case given:
		started = it.startAt(startingPoint(p))
	case guessed:
		started = it.startAt(guess(p))
	default:
		started = it.startByLeastSquares(ctx)
	}
	if !started {
		return nil, nil
	}
	return it, nil
}

// step takes one Newton step, and returns its length or the reason why there is
// none. Once the objective is accurate only residuals are left, and centring
// removes them best.
func (it *iterate) step(ctx context.Context, m *monitor, onlyCentre bool) (length float64, reason string) {
	if !it.factorize(ctx, it.diag, it.delta) {
		return 0, "the Hessian is not positive semidefinite, so the program may not be convex"
	}
	mu, weight := it.predict()
	switch {
	case onlyCentre || m.atAnApex() && !it.quadratic():
		mu, weight = it.gap/it.weights, 0
	case m.accurate && !it.quadratic():
		mu, weight = it.gap/it.weights/2, 0
	case m.accurate:
		mu = max(mu, it.gap/it.weights/100)
	}
	if m.Centring > 0 && !it.quadratic() && math.Abs(it.objective) > m.Negligible {
		// A gap smaller than was asked for only leaves a proof less room in the inequalities.
		mu = max(mu, 0.6*m.Tolerance*math.Abs(it.objective)/it.weights)
	}
	it.missed = 0
	primal, dual := it.correct(mu, weight)
	if s, isSparse := it.system.(*sparse); isSparse && s.reserve != nil && it.missed > max(0.1*it.worst(), m.allowed/10) {
		it.system, it.give = newBanded(s.reserve), it.give*rotationsGive
		it.measure()
		return it.step(ctx, m, onlyCentre)
	}
	length = it.advance(primal, dual)
	if length == 0 {
		return 0, "no step along the Newton direction keeps the functions finite and near their models"
	}
	return length, ""
}

func (it *iterate) conclude(status Status, reason string, m *monitor) *attempt {
	a := &attempt{Result: it.result(status, it.x, it.y), err: math.Inf(1)}
	a.Trace, a.Reason = m.trace, reason
	if status == Optimal {
		return a
	}
	a.last, a.lastY = a.X, a.Multipliers
	a.scale = scale{slices.Clone(it.unit[:len(a.X)]), make([]float64, len(it.rows))}
	for i, r := range it.rows {
		a.rows[r.source] = unit(it.rowUnit[i] + math.Abs(r.bound))
	}
	return a.at(it, m)
}

// at moves the result to the best point that the monitor kept, if any.
func (a *attempt) at(it *iterate, m *monitor) *attempt {
	if finite(m.least) {
		best := it.result(a.Status, it.bestX, it.bestY)
		a.X, a.Objective, a.Multipliers, a.err = best.X, best.Objective, best.Multipliers, m.least
	}
	return a
}

func (it *iterate) result(status Status, x, y []float64) *Result {
	point := make([]float64, len(it.program.Variables))
	for j, v := range it.program.Variables {
		point[j] = smaller(larger(x[j], v.Lower), v.Upper)
		if !finite(point[j]) {
			point[j] = inside(v)
		}
	}
	r := resultAt(it.program, status, point)
	for i, multiplier := range y {
		if finite(multiplier) {
			r.Multipliers[it.rows[i].source] = multiplier
		}
	}
	return r
}

func resultAt(p *convex.Program, status Status, x []float64) *Result {
	objective, _ := total(p.Objective, x)
	if math.IsNaN(objective) {
		objective = math.Inf(1) // undefined, as convex analysis writes it
	}
	return &Result{Status: status, X: x, Objective: objective + p.Constant, Multipliers: make([]float64, len(p.Constraints))}
}
