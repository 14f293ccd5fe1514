package barrier

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/cone"
	"wpmec/formulation/convex"
)

// guess sizes the variables as for a smooth program, in which each cone is a row that its entries share.
func (c *conic) guess() []float64 {
	likeness := &convex.Program{Variables: append([]convex.Variable(nil), c.Variables...)}
	// A matrix variable counts by its diagonal.
	diagonals := map[*conicPart]convex.Var{}
	for k := range c.parts {
		if part := &c.parts[k]; part.isVariable {
			diagonals[part] = convex.Var(len(likeness.Variables))
			for range part.Order {
				likeness.Bounded(0, math.Inf(1), 0)
			}
		}
	}
	weights := make([]float64, len(likeness.Variables))
	byDiagonals := func(terms []convex.Term, more ...elimination) (like []convex.Term) {
		var reached []convex.Var
		add := func(e elimination, coef float64) {
			for _, i := range [...]int32{e.at.I, e.at.J} {
				j := diagonals[e.part] + convex.Var(i)
				if weights[j] == 0 {
					reached = append(reached, j)
				}
				weights[j] += math.Abs(coef*e.slope) / 2
			}
		}
		for _, e := range more {
			add(e, 1)
		}
		for _, t := range terms {
			if e := c.eliminationOf(t.Var); isLinear(t) && t.Coef != 0 && e.part != nil {
				add(e, t.Coef)
			} else {
				like = append(like, t)
			}
		}
		for _, j := range reached {
			like = append(like, convex.Linear(weights[j], j))
			weights[j] = 0
		}
		return like
	}
	likeness.Objective = byDiagonals(c.Objective)
	isEntry := inCones(c.original)
	for _, i := range c.live {
		if row := c.Constraints[i]; !isEntry[i] {
			likeness.Constraints = append(likeness.Constraints, convex.Constraint{Terms: byDiagonals(row.Terms), Bound: row.Bound})
		}
	}
	for k := range c.parts {
		part := &c.parts[k]
		rows := c.rowsOf(part.Cone)
		switch {
		case part.isVariable:
			eachPlace(part.Cone, func(entry int, at cone.Place) {
				if row := rows[entry]; row.Equality {
					likeness.AtMost(row.Bound, byDiagonals(row.Terms, elimination{part, at, 1})...)
				}
			})
		case part.IsMatrix():
			likeness.Constraints = append(likeness.Constraints, byMatrixRows(part.Cone, rows)...)
		default:
			for _, row := range rows {
				if row.Equality {
					likeness.AtMost(row.Bound, byDiagonals(row.Terms)...)
				}
			}
			likeness.Constraints = append(likeness.Constraints, part.likeRow())
		}
	}
	x := guess(likeness)
	for part, first := range diagonals {
		part.axis = x[first:][:part.Order]
	}
	return x[:len(c.Variables)]
}

func (c *conic) eliminationOf(j convex.Var) elimination {
	if int(j) >= len(c.eliminated) {
		return elimination{}
	}
	return c.eliminated[j]
}

// byMatrixRows joins the entries in each row of a matrix.
func byMatrixRows(shape convex.Cone, entries []convex.Constraint) []convex.Constraint {
	rows := make([]convex.Constraint, shape.Order)
	shape.EachEntry(func(entry, i, j int, _ bool) {
		for _, k := range []int{i, j}[:min(2, 1+i-j)] {
			rows[k].Terms = append(rows[k].Terms, entries[entry].Terms...)
			rows[k].Bound += math.Abs(entries[entry].Bound)
		}
	})
	return rows
}

// likeRow returns a row whose terms are a second-order cone's entries, or their products if it is rotated.
func (part *conicPart) likeRow() (row convex.Constraint) {
	times := func(a, b cone.Entry) {
		if b.Column < 0 {
			a, b = b, a
		}
		switch {
		case b.Column < 0:
			row.Bound += math.Abs(a.Constant * b.Constant)
		case a.Column < 0:
			row.Terms = append(row.Terms, convex.Linear(a.Constant*b.Coef, convex.Var(b.Column)))
			row.Bound += math.Abs(a.Constant * b.Constant)
		default:
			row.Terms = append(row.Terms, convex.Product(a.Coef*b.Coef, convex.Var(a.Column), convex.Var(b.Column)))
			row.Bound += math.Abs(a.Constant * b.Constant)
		}
	}
	for k, e := range part.entries {
		switch {
		case part.Kind == convex.SecondOrder:
			times(cone.Entry{Column: -1, Constant: 1}, e)
		case k == 0:
			times(e, part.entries[1])
		case k > 1:
			times(e, e)
		}
	}
	return row
}

// measureAxes puts each cone's axis beyond all that its entries come to, with each variable at its unit.
func (c *conic) measureAxes(units []float64) {
	for k := range c.parts {
		part := &c.parts[k]
		switch {
		case part.isVariable && part.axis != nil:
			for i := range part.axis {
				part.axis[i] *= tune("VAR", 10)
			}
		case part.IsMatrix():
			part.axis = make([]float64, part.Order)
			for i, row := range byMatrixRows(part.Cone, c.rowsOf(part.Cone)) {
				_, size := total(row.Terms, units)
				part.axis[i] = tune("LMI", 2) * unit(size+row.Bound)
			}
		default:
			part.measureAxis(units)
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
		part.axis[k] *= tune("SOC", 1) * max(1, tail/mean)
	}
}

// start puts each cone on its axis, on the central path at μ.
func (c *conic) start(factor, mu float64) {
	var axis []float64
	for _, part := range c.parts {
		axis = append(axis[:0], part.axis...)
		floats.Scale(factor, axis)
		part.Start(axis, mu)
	}
}

// degree is that of the cones' barrier.
func (c *conic) degree() (degree float64) {
	for _, part := range c.parts {
		if degree++; part.IsMatrix() {
			degree += float64(part.Order - 1)
		}
	}
	return degree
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
		own := s.rows[part.First:][:part.Size()]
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
