package barrier

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/convex"
)

// conicInflation is how many times larger than its guess a start with cones is. One that is too small
// jams against the cones, and one that is too large costs only an iteration or two.
const conicInflation = 1e3

// measureCones gives each row the size of its matrix variables' terms, and returns the objective's.
func (it *iterate) measureCones() (costs float64) {
	it.conic.measureAxes(it.unit)
	it.conic.start(1, 1) // μ is not known yet, and only the primal side is read
	costs = it.conic.addSizes(it.rowUnit)
	copy(it.linearUnit, it.rowUnit)
	return costs
}

// inflate moves each column away from its one bound. A nonlinear term's stay, since it might overflow.
func (it *iterate) inflate() {
	nonlinear := it.nonlinear()
	for j := range it.x {
		switch v := it.limits(j); {
		case nonlinear[j] || finite(v.Upper-v.Lower):
		case finite(v.Lower):
			it.x[j] += conicInflation * it.unit[j]
		case finite(v.Upper):
			it.x[j] -= conicInflation * it.unit[j]
		}
	}
}

// startCones lists them beside the bounds, starts them, and returns the first μ.
func (it *iterate) startCones() (mu float64) {
	if len(it.bounds) == 0 {
		it.degree = 0
	}
	for _, part := range it.conic.parts {
		it.cones = append(it.cones, part.Apart)
		if part.IsMatrix() {
			it.degree += float64(part.Order)
		} else {
			it.degree++
		}
	}
	// A matrix inequality curves each of its columns, which a proximal term would only slow.
	inMatrix := make([]bool, len(it.x))
	it.conic.eachColumn(func(j int32, isMatrix bool) { inMatrix[j] = inMatrix[j] || isMatrix })
	it.free = slices.DeleteFunc(it.free, func(j int) bool { return inMatrix[j] })
	mu = conicInflation * it.firstMu()
	it.conic.start(conicInflation, mu)
	return mu
}

// measureAxes puts each cone's axis beyond all that its entries come to, with each variable at its unit.
func (c *conic) measureAxes(units []float64) {
	for k := range c.parts {
		part := &c.parts[k]
		if !part.IsMatrix() {
			part.measureAxis(units)
			continue
		}
		part.axis = diagonalRoots(part.Cone, entriesOf(part.Cone, c.Constraints), func(j convex.Var) float64 {
			if e := c.eliminated[j]; e.part != nil {
				return unit(e.size)
			}
			return units[j]
		})
		largest := unit(slices.Max(part.axis))
		for i, root := range part.axis {
			root = cmp.Or(root, largest)
			part.axis[i] = root * root
		}
	}
}

func (part *conicPart) measureAxis(units []float64) {
	part.axis = make([]float64, len(part.Axis()))
	tail := 0.0
	for k, e := range part.entries {
		size := math.Abs(e.Constant)
		if e.Column >= 0 {
			size += math.Abs(e.Coef) * units[e.Column]
		}
		if k < len(part.axis) {
			part.axis[k] = size
		} else {
			tail = math.Hypot(tail, size)
		}
	}
	mean := 1.0
	for k, size := range part.axis {
		part.axis[k] = cmp.Or(size, tail, 1)
		mean *= math.Pow(part.axis[k], 1/float64(len(part.axis)))
	}
	for k := range part.axis {
		part.axis[k] *= max(1, tail/mean)
	}
}

// start puts each cone that many times out along its axis, on the central path at μ.
func (c *conic) start(factor, mu float64) {
	var axis []float64
	for _, part := range c.parts {
		axis = append(axis[:0], part.axis...)
		floats.Scale(factor, axis)
		part.Start(axis, mu)
	}
}

// addSizes adds how large the matrix variables' terms in each row can be, and returns the same for the objective.
func (c *conic) addSizes(rows []float64) (objective float64) {
	for _, part := range c.parts {
		if part.isVariable {
			objective += part.matrix.AddSizes(rows)
		}
	}
	return objective
}

// addUnits gives one to each row that is an entry of a cone, and to each eliminated variable.
func (c *conic) addUnits(s scale) {
	for _, part := range c.parts {
		own := entriesOf(part.Cone, s.rows)
		mean := func(i, j int) float64 { return math.Sqrt(part.axis[i]) * math.Sqrt(part.axis[j]) }
		if part.IsMatrix() {
			part.EachEntry(func(entry, i, j int, _ bool) { own[entry] = mean(i, j) })
			continue
		}
		for k := range own {
			own[k] = mean(0, len(part.axis)-1)
		}
		copy(own, part.axis)
	}
	for j, e := range c.eliminated {
		if e.part != nil {
			s.variables[j] = math.Abs(e.slope) * s.rows[int(e.part.First)+e.entry()]
		}
	}
}
