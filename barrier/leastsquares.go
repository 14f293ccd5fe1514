package barrier

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/order"
)

// startByLeastSquares is Mehrotra's start for a linear or quadratic program: the
// shortest x and z that meet their equations, moved inside their bounds. Lengths
// are taken in equilibrated columns, so the user's units and start do not matter.
func (it *iterate) startByLeastSquares(ctx context.Context) bool {
	const delta = 1e-10 // relative; it lets rows depend on each other, and a start need not be exact
	scale := it.equilibrate()
	for j := range it.x {
		v := it.limits(j)
		it.x[j] = min(max(0, v.Lower), v.Upper)
	}
	it.linearizeHere()
	it.Residual(it.primal, it.x, it.primal)
	for i, slack := range it.Slack {
		if slack >= 0 && it.primal[i] < 0 {
			it.x[slack] = -it.primal[i]
			it.primal[i] = 0
		}
	}
	// With H diagonal, the system measures plain length.
	for k := range it.OffDiagonal {
		it.OffDiagonal[k].Value = 0
	}
	metric := it.spareColumns
	for j, s := range scale {
		metric[j] = 1 / (s * s)
	}
	copy(it.unit, scale)
	it.measureRows(it.rowUnit)
	for i, size := range it.rowUnit {
		it.spareRows[i] = delta * size * size
	}
	if !it.system.Factorize(ctx, metric, it.spareRows) {
		return false
	}
	clear(it.q)
	it.system.Solve(it.q, it.primal, it.dx, it.dy)
	floats.Add(it.x, it.dx)
	for j, margin := range it.margins(scale) {
		it.x[j], it.unit[j] = it.moveInside(j, margin)
	}
	clear(it.rowUnit)
	it.measureRows(it.rowUnit)
	it.addBounds(it.curved())

	it.linearizeHere()
	floats.ScaleTo(it.q, -1, it.dual)
	clear(it.primal)
	it.system.Solve(it.q, it.primal, it.dx, it.y)
	for j := range it.q {
		it.q[j] = -metric[j] * it.dx[j] // ∇f + Jᵀy
	}
	it.measureObjective(0)
	it.startMultipliers(it.q)
	return finite(it.objectiveUnit + floats.Sum(it.x))
}

// part sums up, in scaled units, a set of columns that rows join. Nothing in J
// says how the scales of two parts compare.
type part struct {
	count, length, outside float64 // of x; outside is its furthest beyond a bound
	narrowest              float64 // of the ranges
	slope, curvature       float64 // of the objective
	margin                 float64
}

// parts lists the parts, and gives each column its own.
func (it *iterate) parts() (parts, byColumn []*part) {
	sets := order.NewDisjointSets(len(it.x))
	for k, i := range it.RowOf {
		first, _ := it.Row(int(i))
		sets.Join(it.ColumnOf[k], it.ColumnOf[first])
	}
	byColumn = make([]*part, len(it.x))
	for j := range byColumn {
		root := sets.Root(int32(j))
		if byColumn[root] == nil {
			byColumn[root] = &part{narrowest: math.Inf(1)}
			parts = append(parts, byColumn[root])
		}
		byColumn[j] = byColumn[root]
	}
	return parts, byColumn
}

// margins returns how far inside its bounds each column should start. dual and
// diag must hold the objective's derivatives.
func (it *iterate) margins(scale []float64) []float64 {
	const (
		ofOutside, ofMean = 1.5, 0.5 // Mehrotra's shifts
		// Beside the distance to the objective's own minimum, a smaller margin says nothing of the scale.
		nearlyZero = 1e-9
		ofRange    = 0.1
		widest     = 1e6 // a range of more margins than this, as with a bound of 1e30, is no scale
	)
	parts, partOf := it.parts()
	for j, x := range it.x {
		p, v := partOf[j], it.limits(j)
		if fixed(v) {
			continue
		}
		p.count++
		p.length += math.Abs(x) / scale[j]
		p.outside = larger(p.outside, larger(v.Lower-x, x-v.Upper)/scale[j])
		p.slope += math.Abs(it.dual[j]) * scale[j]
		p.curvature += math.Abs(it.diag[j]) * scale[j] * scale[j]
		if width := (v.Upper - v.Lower) / scale[j]; finite(width) {
			p.narrowest = smaller(p.narrowest, width)
		}
	}
	var size, count float64 // of the objective, in the parts that have a scale of their own
	for _, p := range parts {
		p.margin = ofOutside*p.outside + ofMean*p.length/max(1, p.count)
		if p.curvature > 0 && p.margin <= nearlyZero*p.slope/p.curvature {
			p.margin = p.slope / p.curvature
		}
		if finite(p.narrowest) {
			p.margin = max(p.margin, ofRange*min(p.narrowest, widest*unit(p.margin)))
		}
		if p.margin > 0 {
			size += (p.slope + p.curvature*p.margin) * p.margin
			count += p.count
		}
	}
	margins := make([]float64, len(it.x))
	for j, p := range partOf {
		share := unit(size/max(1, count)) * p.count
		switch {
		case p.margin > 0:
		case p.curvature > 0:
			p.margin = math.Sqrt(share / p.curvature)
		case p.slope > 0:
			p.margin = share / p.slope
		}
		margins[j] = unit(p.margin) * scale[j]
	}
	return margins
}

// moveInside returns a column's start, at least that far from its bounds if they allow, and its unit.
func (it *iterate) moveInside(j int, margin float64) (x, size float64) {
	const leastMargin = 1e-6 // of x, so that the distance has digits
	v, x := it.limits(j), it.x[j]
	if fixed(v) {
		return v.Lower, unit(v.Lower)
	}
	margin = min(max(margin, leastMargin*math.Abs(x)), (v.Upper-v.Lower)/2)
	x = min(max(x, v.Lower+margin), v.Upper-margin)
	return x, max(math.Abs(x), margin)
}

// startMultipliers gives each bound its part of the slope, and a share of μ more.
func (it *iterate) startMultipliers(slope []float64) {
	// Multipliers that start too small jam the first steps, and uneven ones are far from the central path.
	const overMean, leastMu, mostOverMu = 10, 1e-3, 100
	mu := 0.0
	for k := range it.bounds {
		b := &it.bounds[k]
		mu += math.Abs(slope[b.Column]) * min(math.Abs(b.Distance), it.unit[b.Column])
	}
	for _, j := range it.free {
		mu += math.Abs(slope[j]) * it.unit[j]
	}
	mu = overMean * max(mu, leastMu*it.objectiveUnit) / it.degree
	for k := range it.bounds {
		b := &it.bounds[k]
		b.Z = (mu + min(max(0, slope[b.Column]*b.Distance), mostOverMu*mu)) / b.Distance
	}
}
