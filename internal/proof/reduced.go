package proof

import (
	"math/big"
	"slices"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
)

// ZeroReducedCosts returns φ for nearby multipliers that make the reduced costs of those
// variables exactly 0, as one without a bound needs. It returns nil if the plan proves none.
//
// A reduced cost is linear in the multipliers, and also in each x̂ₖ whose only curved terms
// are quadratic forms in the cost. So the planner's system has, for each variable j,
//
//	∂ⱼφ + Σᵢ ∂ⱼrowᵢ·Δyᵢ + Σₖ ∂ⱼ∂ₖcost·Δx̂ₖ = 0,
//
// and its unknowns are Δy and then Δx̂.
func (l *Lagrangian) ZeroReducedCosts(zeroed []int, planner Planner) *Lagrangian {
	rows := l.program.Rows
	zeroed = slices.Compact(slices.Sorted(slices.Values(zeroed)))
	s, movable := l.reducedCostEquations(zeroed)
	change := s.Enclose(planner(s))
	if change == nil {
		return nil
	}
	y := slices.Clone(l.Y)
	x := slices.Clone(l.X)
	moved := false
	for i := range y {
		y[i] = y[i].Add(change[i])
		if rows[i].IsSigned() && !(y[i].Lo >= 0) {
			return nil
		}
	}
	for _, c := range l.program.Cones {
		if !inDualCone(c, EntriesOf(c, y)) {
			return nil
		}
	}
	for j, by := range change[len(rows):] {
		if movable[j] && by != (span{}) {
			x[j] = x[j].Add(by)
			moved = true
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
		equationOf[j] = &s.Equations[k]
		s.Equations[k].Constant = l.ReducedCosts[j]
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
	for _, e := range l.program.Cost.Curved {
		a := &l.program.Atoms[e.Index]
		if q, is := a.Smooth.(*dcp.Quadratic); is {
			q.EachHessianEntry(func(i, j int32, value exact.Number) {
				if movable[a.Vars[j]] {
					add(a.Vars[i], len(rows)+int(a.Vars[j]), value.Mul(e.Coef))
				}
			})
		}
	}
	var reducedCosts []exact.Number
	s.ConstantAsRat = func(k int) *big.Rat {
		if reducedCosts == nil {
			reducedCosts = l.exactReducedCosts()
		}
		return reducedCosts[zeroed[k]].Rat()
	}
	return s, movable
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

// exactReducedCosts returns them without rounding. One with a part that is no fraction is not exact.
func (l *Lagrangian) exactReducedCosts() []exact.Number {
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
	return sums
}
