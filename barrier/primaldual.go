package barrier

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/cone"
	"wpmec/formulation/convex"
)

// attempt is how one strategy ended.
type attempt struct {
	*Result
	relativeError float64 // at X
	isRounded     bool    // only rounding kept it from an optimum
	// Where it stopped, which may not be its best point.
	lastX, lastY []float64
	scale
}

// minimizePrimalDual follows the central path. If that stalls, it looks for a
// certificate that there is no optimum, and failing that it tries a fallback.
func minimizePrimalDual(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	var (
		best       *attempt
		trace      []Iteration
		offDomain  bool // the start that was given lies outside a function's domain
		certifying = certifier{Program: p, Settings: set}
	)
	for round, s := range strategiesFor(p) {
		a, err := solveBy(ctx, p, set, s)
		if err == errUndefined {
			offDomain = offDomain || round == 0
			continue
		} else if err != nil {
			return nil, err
		}
		trace = append(trace, a.Trace...)
		if a.Status == Stalled && !a.isRounded {
			certifying.explain(ctx, a, round)
		}
		if offDomain && (a.Status == Infeasible || a.Status == Unbounded) {
			return nil, errUndefined // a certificate needs the domain to be known
		}
		if best == nil || a.Status != Stalled || a.relativeError < best.relativeError {
			best = a
		}
		if a.Status != Stalled || a.isRounded {
			break
		}
	}
	if best == nil {
		return nil, errUndefined
	}
	best.Trace = trace
	return best.Result, nil
}

// solveBy runs one strategy.
func solveBy(ctx context.Context, p *convex.Program, set Settings, s strategy) (*attempt, error) {
	it, err := begin(ctx, p, s)
	if ctx.Err() != nil {
		return &attempt{Result: resultAt(p, Cancelled, startingPoint(p))}, nil
	} else if err != nil {
		return nil, err
	}
	m := newMonitor(set, it)
	status := Stalled
	if it.followPath(ctx, m) {
		status = Optimal
		it.centre(ctx, m)
	}
	if ctx.Err() != nil {
		status = Cancelled
	}
	return it.conclude(p, status, m), nil
}

// followPath takes Newton steps on the perturbed optimality conditions
//
//	∇f + Jᵀy − Σ ±z = 0        c(x) = 0        distance·z = weight·μ
//
// while μ falls to zero. It reports whether it reached an optimum.
func (it *iterate) followPath(ctx context.Context, m *monitor) bool {
	for {
		it.measure()
		if m.review(it) {
			return true
		}
		if m.stall != "" || !m.factorize(ctx, it) {
			return false
		}
		sigma, secondOrder := it.predict()
		gap := max(sigma*it.gap, m.leastGap(it))
		target := cone.Target{Mu: gap / it.degree, SecondOrder: secondOrder, Residual: 1}
		if it.residualsFollowGap {
			target.Residual -= sigma
		}
		if !m.advance(it, it.correct(target)) {
			return false
		}
	}
}

// centre goes on from an optimum with σ = 1, which holds the gap and shrinks the
// residuals. The monitor keeps the last point that is still optimal.
func (it *iterate) centre(ctx context.Context, m *monitor) {
	for left := m.Centring; left > 0 && m.polished <= polishing+m.Centring; {
		if m.stall != "" || !m.factorize(ctx, it) {
			return
		}
		if !m.advance(it, it.correct(cone.Target{Mu: max(it.gap, m.leastGap(it)) / it.degree, Residual: 1})) {
			return
		}
		it.measure()
		if m.review(it) {
			left--
		}
	}
}

// point is a copy of x and y. With cones, x has the eliminated variables too, and z their multipliers, by row.
type point struct{ x, y, z []float64 }

func (it *iterate) save(to *point) {
	to.x = append(to.x[:0], it.x...)
	to.y = append(to.y[:0], it.y...)
	if it.conic != nil {
		if to.z == nil {
			to.z = make([]float64, len(it.program.Constraints))
		}
		it.conic.export(to.x, to.z)
	}
}

// conclude reports the best point that the monitor kept, or else the last.
func (it *iterate) conclude(p *convex.Program, status Status, m *monitor) *attempt {
	if !finite(m.leastError) {
		it.save(&m.best)
	}
	a := &attempt{Result: it.result(p, status, m.best), relativeError: m.leastError}
	a.Trace = m.trace
	if status != Stalled {
		return a
	}
	a.Reason = m.stall
	if a.isRounded = m.isNearlyOptimal(it); a.isRounded {
		a.Reason = fmt.Sprintf("rounding errors stop it at a relative error of %.0e", m.leastError)
	}
	it.save(&m.best)
	last := it.result(p, status, m.best)
	a.lastX, a.lastY = last.X, last.Multipliers
	a.scale = scale{variables: slices.Clone(it.unit[:len(p.Variables)]), rows: make([]float64, len(p.Constraints))}
	for i, r := range it.rows {
		a.rows[r.source] = unit(it.rowUnit[i] + math.Abs(r.bound))
	}
	if it.conic != nil {
		it.conic.addUnits(a.scale)
	}
	return a
}

// result puts a point in the program's own terms, within its bounds and finite.
func (it *iterate) result(p *convex.Program, status Status, at point) *Result {
	x := make([]float64, len(p.Variables))
	for j, v := range p.Variables {
		x[j] = smaller(larger(at.x[j], v.Lower), v.Upper)
		if !finite(x[j]) {
			x[j] = inside(v)
		}
	}
	r := resultAt(p, status, x)
	for i, multiplier := range at.y {
		if finite(multiplier) {
			r.Multipliers[it.rows[i].source] = multiplier
		}
	}
	for _, c := range p.Cones {
		if own := entriesOf(c, at.z); finite(floats.Sum(own)) {
			copy(r.Multipliers[c.First:], own)
		}
	}
	return r
}

func resultAt(p *convex.Program, status Status, x []float64) *Result {
	objective, _ := total(p.Objective, x)
	if math.IsNaN(objective) {
		objective = math.Inf(1) // undefined, as convex analysis writes it
	}
	multipliers := make([]float64, len(p.Constraints))
	return &Result{Status: status, X: x, Objective: objective + p.Constant, Multipliers: multipliers}
}
