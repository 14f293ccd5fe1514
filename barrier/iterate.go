package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/convex"
)

// iterate is the primal-dual method's point, its residuals and its direction.
// All of it is allocated once.
type iterate struct {
	*newton
	gait
	x, y    []float64
	bounds  []bound
	free    []int     // the columns without bounds
	unit    []float64 // each column's size at the start
	weights float64   // of all bounds

	primal    []float64 // c(x)
	dual      []float64 // ∇f + Jᵀy, without the bounds' multipliers
	diag      []float64 // the diagonal of the Newton system's H
	objective float64
	gap       float64 // Σ distance·z
	// The residuals weighed by what they are worth, in the objective's unit.
	primalWorth, dualWorth float64
	startSize              float64 // the objective's size at the start

	q, dx, dy, extra []float64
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

// newIterate starts μ at the whole objective's size.
// Multipliers that start too small jam the first steps, and ones that start a
// thousand times too large cost only an iteration or two.
func newIterate(p *convex.Program, g gait) (*iterate, error) {
	f, x := newForm(p)
	if !f.evaluate(x, len(f.curves)) {
		return nil, errUndefined
	}
	system, err := newNewton(f)
	if err != nil {
		return nil, err
	}
	columns, rows := len(x), len(f.rows)
	pool := make([]float64, 5*columns+4*rows)
	take := func(n int) []float64 {
		part := pool[:n:n]
		pool = pool[n:]
		return part
	}
	it := &iterate{newton: system, gait: g, x: x, bounds: make([]bound, 0, columns),
		unit: take(columns), dual: take(columns), diag: take(columns), q: take(columns), dx: take(columns),
		y: take(rows), primal: take(rows), dy: take(rows), extra: take(rows)}

	for j, v := range p.Variables {
		it.unit[j] = unit(x[j])
		it.addBounds(j, v)
	}
	it.startSlacks()
	for j, slope := range it.dual {
		it.startSize += math.Abs(slope) * it.unit[j]
	}
	it.startSize = unit(it.startSize)
	it.weighLinks()
	for k := range it.bounds {
		b := &it.bounds[k]
		b.z = float64(b.weight) * it.startSize / b.distance
	}
	return it, nil
}

// weighLinks weakens the barrier on links: variables that cost nothing, and only
// carry an amount from one constraint to others, as a stock does between stages.
// Along a chain their bounds say nearly the same thing. At full weight their
// pushes add up and bend the central path, so that a chain of 10,000 stages can
// take four times the iterations. The cube root was found by experiment.
func (it *iterate) weighLinks() {
	curved := make([]bool, len(it.x))
	for _, c := range it.curves {
		curved[c.column] = true
	}
	for _, s := range it.surfaces {
		for _, v := range s.Vars {
			curved[v] = true
		}
	}
	isLink := func(j int32) bool { return it.cost[j] == 0 && !curved[j] && len(it.column(int(j))) > 1 }
	links := 0.0
	for _, b := range it.bounds {
		if isLink(b.column) {
			links++
		}
	}
	weight := float32(1 / math.Cbrt(max(1, links)))
	for k, b := range it.bounds {
		if isLink(b.column) {
			it.bounds[k].weight = weight
		}
	}
	it.weights = max(1, float64(len(it.bounds))-links*float64(1-weight))
}

func (it *iterate) addBounds(j int, v convex.Variable) {
	if fixed(v) {
		return
	}
	if finite(v.Lower) {
		it.bounds = append(it.bounds, bound{column: int32(j), weight: 1, distance: it.x[j] - v.Lower})
	}
	if finite(v.Upper) {
		it.bounds = append(it.bounds, bound{column: int32(j), weight: 1, distance: it.x[j] - v.Upper})
	}
	if !finite(v.Lower) && !finite(v.Upper) {
		it.free = append(it.free, j)
	}
}

// startSlacks gives each slack its row's own size, or more if the row has more
// to spare. It leaves the objective's gradient in dual.
func (it *iterate) startSlacks() {
	it.linearize(it.x, it.y, it.dual, it.diag, it.primal)
	size := it.extra
	it.miss(it.primal, it.x, it.primal) // the slacks are still 0
	for k, i := range it.rowOf {
		size[i] = max(size[i], math.Abs(it.values[k])*it.unit[it.columnOf[k]])
	}
	for i, r := range it.rows {
		if r.slack >= 0 {
			s := unit(max(size[i], math.Abs(it.primal[i])))
			it.x[r.slack], it.unit[r.slack] = s, s
			it.bounds = append(it.bounds, bound{column: r.slack, weight: 1, distance: s})
		}
	}
}

// measure computes the residuals and the Hessian's diagonal at the current point.
func (it *iterate) measure() {
	// An inequality's multiplier is its slack's, which stays positive. Slacks are
	// the last columns, with one bound and one entry each.
	slacks := it.bounds[len(it.bounds)-(len(it.x)-len(it.program.Variables)):]
	for k, entry := range it.byColumn[len(it.byColumn)-len(slacks):] {
		it.y[it.rowOf[entry]] = slacks[k].z
	}
	objective := it.linearize(it.x, it.y, it.dual, it.diag, it.primal)
	objective += floats.Dot(it.dual, it.x)
	it.addProducts(it.x, it.y, it.primal, it.dual)
	copy(it.q, it.dual)
	gap := addBarrier(it.bounds, it.q, it.diag)
	primalWorth, dualWorth := worth(it.y, it.primal), worth(it.x, it.q)
	it.objective, it.gap, it.primalWorth, it.dualWorth = objective, gap, primalWorth, dualWorth

	// A free variable may have no curvature. A faint pull towards its present
	// value keeps H invertible and does not move the optimum.
	for _, j := range it.free {
		reach := 1e4 * max(math.Abs(it.x[j]), it.unit[j])
		it.diag[j] += unit(gap+primalWorth+dualWorth+1e-10*math.Abs(objective)) / (reach * reach)
	}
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
