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
	x, y   []float64
	bounds []bound
	free   []int     // the columns without bounds
	unit   []float64 // each column's size at the start
	// The central path has distance·z = weight·μ. A bound's weight is 1, or
	// linkWeight; weights is their sum.
	linkWeight, weights float64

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
// which cannot hold a small distance from a large bound.
type bound struct {
	column   int32
	sign     int8 // +1 below, −1 above
	link     bool // see weighLinks
	distance float64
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
		b.z = it.target(b, it.startSize) / b.distance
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
	links := 0.0
	for k := range it.bounds {
		b := &it.bounds[k]
		if j := int(b.column); it.cost[j] == 0 && !curved[j] && len(it.column(j)) > 1 {
			b.link = true
			links++
		}
	}
	it.linkWeight = 1 / math.Cbrt(max(1, links))
	it.weights = max(1, float64(len(it.bounds))-links*(1-it.linkWeight))
}

// target returns b's distance·z on the central path.
func (it *iterate) target(b *bound, mu float64) float64 {
	if b.link {
		return mu * it.linkWeight
	}
	return mu
}

func (it *iterate) addBounds(j int, v convex.Variable) {
	if fixed(v) {
		return
	}
	if finite(v.Lower) {
		it.bounds = append(it.bounds, bound{column: int32(j), sign: 1, distance: it.x[j] - v.Lower})
	}
	if finite(v.Upper) {
		it.bounds = append(it.bounds, bound{column: int32(j), sign: -1, distance: v.Upper - it.x[j]})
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
	for j := range it.program.Variables {
		for _, e := range it.column(j) {
			it.primal[e.row] += e.value * it.x[j]
			size[e.row] = max(size[e.row], math.Abs(e.value)*it.unit[j])
		}
	}
	for i, r := range it.rows {
		if r.slack >= 0 {
			s := unit(max(size[i], math.Abs(it.primal[i])))
			it.x[r.slack], it.unit[r.slack] = s, s
			it.bounds = append(it.bounds, bound{column: r.slack, sign: 1, distance: s})
		}
	}
}

// measure computes the residuals and the Hessian's diagonal at the current point.
func (it *iterate) measure() {
	// An inequality's multiplier is its slack's, which stays positive.
	slacks := len(it.x) - len(it.program.Variables)
	for _, b := range it.bounds[len(it.bounds)-slacks:] {
		it.y[it.entries[it.start[b.column]].row] = b.z
	}
	objective := it.linearize(it.x, it.y, it.dual, it.diag, it.primal)
	x, y, primal, dual, q, diag := it.x, it.y, it.primal, it.dual, it.q, it.diag
	objective += floats.Dot(dual, x)
	for _, e := range it.entries {
		primal[e.row] += e.value * x[e.column]
		dual[e.column] += e.value * y[e.row]
	}
	copy(q, dual)
	var gap, primalWorth, dualWorth float64
	for k := range it.bounds {
		b := &it.bounds[k]
		gap += b.distance * b.z
		q[b.column] -= float64(b.sign) * b.z
		diag[b.column] += b.z / b.distance
	}
	for i, r := range primal {
		primalWorth += math.Abs(y[i] * r)
	}
	for j, r := range q {
		dualWorth += math.Abs(x[j] * r)
	}
	it.objective, it.gap, it.primalWorth, it.dualWorth = objective, gap, primalWorth, dualWorth

	// A free variable may have no curvature. A faint pull towards its present
	// value keeps H invertible and does not move the optimum.
	for _, j := range it.free {
		reach := 1e4 * max(math.Abs(it.x[j]), it.unit[j])
		it.diag[j] += unit(gap+primalWorth+dualWorth+1e-10*math.Abs(objective)) / (reach * reach)
	}
}
