package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/convex"
)

// iterate is the primal-dual method's point, its residuals and its direction.
// All of it is allocated once.
type iterate struct {
	*form
	system
	gait
	x, y    []float64
	bounds  []bound
	free    []int   // the columns without bounds
	weights float64 // of all bounds

	// The sizes at the start, which stand in for units: of each column, of each row, and of the objective.
	unit, rowUnit       []float64
	startSize           float64
	tether              []float64 // by column, the length by which a drift is measured
	pull, lastDualWorth float64   // the share of their strength that the proximal terms still have, and what decides it

	primal    []float64 // c(x)
	dual      []float64 // ∇f + Jᵀy, without the bounds' multipliers
	diag      []float64 // the diagonal of the Newton system's H
	delta     []float64 // its δ, or nil
	objective float64
	gap       float64 // Σ distance·z
	// The residuals weighed by what they are worth, in the objective's unit.
	primalWorth, dualWorth float64

	q, dx, dy []float64
	spare     spare
	missed    float64 // the worth of what the direction misses of the Newton equations

	bestX, bestY []float64
}

// spare is room for the corrections to a direction.
type spare struct {
	q, r, price, dz, zero []float64
	corrections           []correction
}

// bound is one finite bound of a column. Its distance is kept apart from x,
// which cannot hold a small distance from a large bound. The distance and the
// multiplier are both negative for an upper bound, so one formula serves both kinds.
type bound struct {
	column   int32
	weight   float32 // the central path has distance·z = weight·μ
	distance float64 // x less the bound
	z, dz    float64 // its multiplier
}

func newIterate(f *form, s system, g gait) *iterate {
	columns, rows := len(f.cost), len(f.rows)
	pool := make([]float64, 9*columns+9*rows)
	take := func(n int) []float64 {
		part := pool[:n:n]
		pool = pool[n:]
		return part
	}
	return &iterate{form: f, system: s, gait: g, pull: 1, bounds: make([]bound, 0, columns),
		x: take(columns), unit: take(columns), dual: take(columns), diag: take(columns), q: take(columns), dx: take(columns),
		y: take(rows), rowUnit: take(rows), primal: take(rows), dy: take(rows),
		spare: spare{q: take(columns), r: take(rows), price: take(rows),
			corrections: []correction{{dx: take(columns), dy: take(rows), r: take(rows)}}},
		bestX: take(columns), bestY: take(rows)}
}

// limits returns a column's bounds.
func (f *form) limits(j int) convex.Variable {
	if j < len(f.program.Variables) {
		return f.program.Variables[j]
	}
	return convex.Variable{Upper: math.Inf(1)}
}

// addBounds lists the bounds around x. A variable that appears nowhere gets none,
// and so stays put: a barrier would only push it away.
func (it *iterate) addBounds(curved []bool) {
	for j, x := range it.x {
		v := it.limits(j)
		if fixed(v) || it.start[j] == it.start[j+1] && it.cost[j] == 0 && !curved[j] {
			continue
		}
		if finite(v.Lower) {
			it.bounds = append(it.bounds, bound{column: int32(j), weight: 1, distance: x - v.Lower})
		}
		if finite(v.Upper) {
			it.bounds = append(it.bounds, bound{column: int32(j), weight: 1, distance: x - v.Upper})
		}
		if !finite(v.Lower) && !finite(v.Upper) {
			it.free = append(it.free, j)
		}
	}
	it.weights = max(1, float64(len(it.bounds)))
}

// linearizeHere leaves ∇f in dual, the Hessian's diagonal in diag and the rows'
// constants in primal, and returns the objective.
func (it *iterate) linearizeHere() float64 {
	l := linear{grad: it.dual, diag: it.diag, offset: it.primal}
	it.linearize(it.x, it.y, &l)
	return l.constant + floats.Dot(it.dual, it.x)
}

// measure computes the residuals and the Hessian's diagonal at the current point.
func (it *iterate) measure() {
	// An inequality's multiplier is its slack's, which stays positive. Slacks are
	// the last columns, with one bound and one entry each.
	slacks := it.bounds[len(it.bounds)-(len(it.x)-len(it.program.Variables)):]
	for k, entry := range it.byColumn[len(it.byColumn)-len(slacks):] {
		it.y[it.rowOf[entry]] = slacks[k].z
	}
	it.objective = it.linearizeHere()
	it.addProducts(it.x, it.y, it.primal, it.dual)
	if it.proximal {
		it.dropRounding()
	}
	copy(it.q, it.dual)
	it.gap = addBarrier(it.bounds, it.q, it.diag)
	it.primalWorth, it.dualWorth = worth(it.y, it.primal), worth(it.x, it.q)
	it.regularize()
}

// addBarrier adds the bounds' share to the dual residual and to the Hessian's
// diagonal, and returns the gap.
func addBarrier(bounds []bound, residual, diag []float64) (gap float64) {
	diag = diag[:len(residual)]
	for k := range bounds {
		b := &bounds[k]
		j, distance, z := b.column, b.distance, b.z
		gap += distance * z
		residual[j] -= z
		diag[j] += z / distance
	}
	return gap
}

// worth returns Σ |price·residual|.
func worth(prices, residuals []float64) (sum float64) {
	residuals = residuals[:len(prices)]
	for i, price := range prices {
		sum += math.Abs(price * residuals[i])
	}
	return sum
}
