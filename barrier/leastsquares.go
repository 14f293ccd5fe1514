package barrier

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// startByLeastSquares is Mehrotra's start for a linear or quadratic program: the
// shortest x and z that meet their equations, moved inside their bounds. Lengths
// are taken in equilibrated columns, so the user's units and start do not matter.
func (it *iterate) startByLeastSquares(ctx context.Context) bool {
	scale := it.equilibrate()
	for j := range it.x {
		v := it.limits(j)
		it.x[j] = min(max(0, v.Lower), v.Upper)
	}
	it.linearizeHere()
	it.miss(it.primal, it.x, it.primal)
	for i, r := range it.rows {
		if r.slack >= 0 && it.primal[i] < 0 {
			it.x[r.slack], it.primal[i] = -it.primal[i], 0
		}
	}
	// Without its crossings, the system measures plain length.
	for k := range it.crossings {
		it.crossings[k].value = 0
	}
	metric := it.spare.q
	for j, s := range scale {
		metric[j] = 1 / (s * s)
	}
	copy(it.unit, scale)
	it.measureRows()
	for i, size := range it.rowUnit {
		it.spare.r[i] = 1e-10 * size * size
	}
	if !it.factorize(ctx, metric, it.spare.r) {
		return false
	}
	clear(it.q)
	it.solve(it.q, it.primal, it.dx, it.dy)
	floats.Add(it.x, it.dx)
	for j, margin := range it.margins(scale) {
		it.x[j], it.unit[j] = it.moveInside(j, margin)
	}
	clear(it.rowUnit)
	it.measureRows()
	it.addBounds(it.curved())

	it.linearizeHere()
	floats.ScaleTo(it.q, -1, it.dual)
	clear(it.primal)
	it.solve(it.q, it.primal, it.dx, it.y)
	for j, slope := range it.dual {
		it.startSize += (math.Abs(slope) + math.Abs(it.diag[j])*it.unit[j]/2) * it.unit[j]
		it.q[j] = -metric[j] * it.dx[j] // ∇f + Jᵀy
	}
	it.startSize = unit(it.startSize)
	it.startMultipliers(it.q)
	return finite(it.startSize + floats.Sum(it.x))
}

// equilibrate returns a unit for each column, in which the entries of J lie
// around 1 once its rows are scaled too.
func (it *iterate) equilibrate() []float64 {
	const passes = 4
	columnScale, rowScale := slices.Repeat([]float64{1}, len(it.x)), it.dy
	variables := int32(len(it.program.Variables))
	middle := func(least, most float64) float64 {
		if most == 0 {
			return 1
		}
		return math.Sqrt(least) * math.Sqrt(most)
	}
	for pass := range passes + 1 {
		for i := range int32(len(it.rows)) {
			least, most := math.Inf(1), 0.0
			for k := it.begin(i); k < it.ends[i]; k++ {
				if size := math.Abs(it.values[k]) * columnScale[it.columnOf[k]]; size > 0 && it.columnOf[k] < variables {
					least, most = smaller(least, size), larger(most, size)
				}
			}
			rowScale[i] = middle(least, most)
			if pass == passes {
				rowScale[i] = unit(most)
			}
		}
		for j := range columnScale {
			least, most := math.Inf(1), 0.0
			for _, k := range it.column(j) {
				if size := math.Abs(it.values[k]) / rowScale[it.rowOf[k]]; size > 0 {
					least, most = smaller(least, size), larger(most, size)
				}
			}
			columnScale[j] = 1 / middle(least, most)
			if pass == passes {
				columnScale[j] = 1 / unit(most)
			}
		}
	}
	return columnScale
}

// smaller and larger are min and max without the care for NaN, which is slow.
func smaller(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// part sums up, in scaled units, a set of columns that rows join. Nothing in J
// says how the scales of two parts compare.
type part struct {
	count, length, outside float64 // of x; outside is its furthest beyond a bound
	narrowest              float64 // of the ranges
	slope, curvature       float64 // of the objective
	margin                 float64
}

// margins returns how far inside its bounds each column should start. dual and
// diag must hold the objective's derivatives.
func (it *iterate) margins(scale []float64) []float64 {
	sets := newSets(len(it.x))
	for k, i := range it.rowOf {
		sets.join(it.columnOf[k], it.columnOf[it.begin(i)])
	}
	index, parts := make([]int32, len(it.x)), []part{{}}
	for j, x := range it.x {
		root, v := sets.root(int32(j)), it.limits(j)
		if index[root] == 0 {
			index[root], parts = int32(len(parts)), append(parts, part{narrowest: math.Inf(1)})
		}
		p := &parts[index[root]]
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
	for k := range parts {
		p := &parts[k]
		p.margin = 1.5*p.outside + 0.5*p.length/max(1, p.count)
		if p.margin == 0 && p.curvature > 0 {
			p.margin = p.slope / p.curvature
		}
		if finite(p.narrowest) {
			p.margin = max(p.margin, 0.1*min(p.narrowest, 1e6*unit(p.margin))) // a bound of 1e30 is no scale
		}
		if p.margin > 0 {
			size, count = size+(p.slope+p.curvature*p.margin)*p.margin, count+p.count
		}
	}
	margins := make([]float64, len(it.x))
	for j := range margins {
		p := &parts[index[sets.root(int32(j))]]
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
	v, x := it.limits(j), it.x[j]
	switch {
	case fixed(v):
		return v.Lower, unit(v.Lower)
	case finite(v.Upper - v.Lower):
		margin = min(margin, (v.Upper-v.Lower)/2)
	}
	margin = max(margin, min(1e-6*math.Abs(x), (v.Upper-v.Lower)/2))
	x = min(max(x, v.Lower+margin), v.Upper-margin)
	return x, max(math.Abs(x), margin)
}

// startMultipliers gives each bound its part of the slope, and a share of μ more.
func (it *iterate) startMultipliers(slope []float64) {
	mu := 0.0
	for k := range it.bounds {
		b := &it.bounds[k]
		mu += math.Abs(slope[b.column]) * min(math.Abs(b.distance), it.unit[b.column])
	}
	for _, j := range it.free {
		mu += math.Abs(slope[j]) * it.unit[j]
	}
	// Multipliers that start too small jam the first steps.
	mu = 10 * max(mu, 1e-3*it.startSize) / it.weights
	for k := range it.bounds {
		b := &it.bounds[k]
		b.z = (mu + min(max(0, slope[b.column]*b.distance), 100*mu)) / b.distance
	}
}
