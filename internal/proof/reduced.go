package proof

import (
	"math/big"
	"slices"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
)

// ZeroReducedCosts returns φ for nearby multipliers that make the slopes of those
// variables, their reduced costs, exactly 0. It returns nil if the plan proves none.
//
// The slopes are linear in the multipliers, and also in each x̂ⱼ whose only curved
// terms are quadratic forms in the cost. In the planner's system, the equations are the
// slopes, and the unknowns are the changes to the multipliers and then to x̂.
func (l *Lagrangian) ZeroReducedCosts(zeroed []int, planner Planner) *Lagrangian {
	rows := l.program.Rows
	zeroed = slices.Compact(slices.Sorted(slices.Values(zeroed)))
	s, movable := l.reducedCostEquations(zeroed)
	change := s.Enclose(planner(s))
	if change == nil {
		return nil
	}
	y, x, moved := slices.Clone(l.Y), slices.Clone(l.X), false
	for i := range y {
		if y[i] = y[i].Add(change[i]); !rows[i].Equal && !(y[i].Lo >= 0) {
			return nil
		}
	}
	for j, by := range change[len(rows):] {
		if movable[j] && by != (span{}) {
			x[j], moved = x[j].Add(by), true
		}
	}
	tangent := l.Tangent
	if moved {
		tangent = tangent.at(x)
	}
	corrected := tangent.lagrangian(y)
	for _, j := range zeroed {
		corrected.ReducedCosts[j] = span{}
	}
	return corrected
}

func (l *Lagrangian) reducedCostEquations(zeroed []int) (_ *linear.System, movable []bool) {
	rows := l.program.Rows
	s := &linear.System{Equations: make([]linear.Equation, len(zeroed)), Unknowns: len(rows) + len(l.X)}
	equationOf := make([]*linear.Equation, len(l.X))
	for k, j := range zeroed {
		equationOf[j], s.Equations[k].Constant = &s.Equations[k], l.ReducedCosts[j]
	}
	add := func(j int32, unknown int, coef exact.Number) {
		if e := equationOf[j]; e != nil {
			e.Terms = append(e.Terms, linear.Term{Unknown: unknown, Coef: coef})
		}
	}
	for i := range rows {
		for _, e := range rows[i].Linear {
			add(e.Index, i, e.Coef)
		}
		for _, e := range rows[i].Curved {
			for m, j := range l.program.Atoms[e.Index].Vars {
				add(j, i, exact.Within(l.Slopes[e.Index][m].Mul(e.Coef.Bounds())))
			}
		}
	}
	movable = l.movable()
	l.eachQuadratic(&l.program.Cost, func(a *dcp.Atom, q *dcp.Quadratic, coef exact.Number) {
		q.EachHessianEntry(func(i, j int32, value exact.Number) {
			if movable[a.Vars[j]] {
				add(a.Vars[i], len(rows)+int(a.Vars[j]), value.Mul(coef))
			}
		})
	})
	var slopes []*big.Rat
	s.ConstantAsRat = func(k int) *big.Rat {
		if slopes == nil {
			slopes = l.exactReducedCosts()
		}
		return slopes[zeroed[k]]
	}
	return s, movable
}

func (l *Lagrangian) eachQuadratic(row *dcp.Row, visit func(*dcp.Atom, *dcp.Quadratic, exact.Number)) {
	for _, e := range row.Curved {
		a := &l.program.Atoms[e.Index]
		if q, is := a.Smooth.(*dcp.Quadratic); is {
			visit(a, q, e.Coef)
		}
	}
}

// movable marks the variables whose only curved terms are quadratic forms in the cost.
func (l *Lagrangian) movable() []bool {
	movable := slices.Repeat([]bool{l.theta == 1}, len(l.X))
	inRows := make([]bool, len(l.Atoms))
	for _, row := range l.program.Rows {
		for _, e := range row.Curved {
			inRows[e.Index] = true
		}
	}
	for k, a := range l.program.Atoms {
		_, isQuadratic := a.Smooth.(*dcp.Quadratic)
		for _, j := range a.Vars {
			movable[j] = movable[j] && isQuadratic && !inRows[k]
		}
	}
	return movable
}

// exactReducedCosts returns the slopes in fractions, with nil for each that has a part that is no fraction.
func (l *Lagrangian) exactReducedCosts() []*big.Rat {
	sums := make([]exact.Number, len(l.X))
	l.eachRow(func(row *dcp.Row, multiplier, _ span) {
		y := exact.Within(multiplier)
		for _, e := range row.Linear {
			sums[e.Index] = sums[e.Index].Add(y.Mul(e.Coef))
		}
		for _, e := range row.Curved {
			a := &l.program.Atoms[e.Index]
			slopes := slices.Repeat([]exact.Number{exact.Within(interval.Reals)}, len(a.Vars))
			if q, is := a.Smooth.(*dcp.Quadratic); is {
				slopes = q.ExactSlopes(a.Arguments(l.X, nil))
			}
			for m, j := range a.Vars {
				sums[j] = sums[j].Add(y.Mul(e.Coef).Mul(slopes[m]))
			}
		}
	})
	slopes := make([]*big.Rat, len(sums))
	for j, sum := range sums {
		slopes[j] = sum.Rat()
	}
	return slopes
}
