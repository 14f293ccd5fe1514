package general

import (
	"math"
	"math/big"
	"slices"

	"wpmec/internal/expr"
	"wpmec/internal/proof/interval"
)

// shift moves the point at which one quadratic form of the objective is linearised.
type shift struct {
	atom int
	coef float64
	// unknowns gives, by the atom's own index, the unknown of each variable that may move.
	unknowns map[int32]int
}

// flatten returns φ for multipliers, and tangent points, that make the slopes of
// those variables exactly 0, or nil if it finds none. The slopes are linear in both.
func (l *lagrangian) flatten(flat []int) *lagrangian {
	equationOf := make(map[int32]int, len(flat))
	s := &system{wasted: &l.wasted, equations: make([]equation, len(flat)), room: make([]float64, len(l.Rows))}
	for e, j := range flat {
		equationOf[int32(j)], s.equations[e].rest = e, l.slope[j]
	}
	for i := range l.Rows {
		row := &l.Rows[i]
		s.room[i] = l.y[i].Size() / 2
		if row.Equal {
			s.room[i] += min(l.size/l.sizes[i], 1e100)
		}
		if !(s.room[i] > 0) {
			s.room[i] = 0
			continue
		}
		l.eachSlope(row, func(j int32, slope span) {
			if e, isFlat := equationOf[j]; isFlat {
				s.add(e, i, slope)
			}
		})
	}
	shifts := l.addShifts(s, equationOf)
	s.exactRests = func() []*big.Rat { return l.exactSlopes(equationOf) }
	change := s.solve()
	if change == nil {
		return nil
	}
	y := slices.Clone(l.y)
	for i := range y {
		if y[i] = y[i].Add(change[i]); !l.Rows[i].Equal && !(y[i].Lo >= 0) {
			return nil
		}
	}
	flattened := l.tangent.lagrangian(l.theta, y)
	flattened.applyShifts(shifts, change)
	for _, j := range flat {
		flattened.slope[j] = span{}
	}
	return flattened
}

func (l *lagrangian) addShifts(s *system, equationOf map[int32]int) (shifts []shift) {
	for _, term := range l.Cost.Curved {
		a := &l.Atoms[term.Index]
		if a.Kind != expr.QuadraticAtom || l.theta == 0 {
			continue
		}
		sh := shift{int(term.Index), term.Coef, map[int32]int{}}
		for k, j := range a.Vars {
			if _, isFlat := equationOf[j]; isFlat && a.Margin[k] >= 0 {
				sh.unknowns[int32(k)], s.room = len(s.room), append(s.room, max(1e-3*math.Abs(l.x[j]), 1e-6))
			}
		}
		sh.each(a, func(j int32, unknown int, slope span) {
			if e, isFlat := equationOf[j]; isFlat {
				s.add(e, unknown, slope)
			}
		})
		shifts = append(shifts, sh)
	}
	return shifts
}

// each visits what a unit of each unknown adds to each variable's slope.
func (sh shift) each(a *expr.Atom, visit func(j int32, unknown int, slope span)) {
	for _, e := range a.Form.Entries {
		for _, pair := range [...][2]int32{{e.I, e.J}, {e.J, e.I}} {
			if unknown, moves := sh.unknowns[pair[1]]; moves {
				visit(a.Vars[pair[0]], unknown, interval.Product(sh.coef, e.Value))
			}
		}
	}
}

// applyShifts uses q(x) ≥ q(x̂) − q(Δ) + (∇q(x̂) + ∇q(Δ))·(x − x̂), the tangent at x̂ + Δ.
func (l *lagrangian) applyShifts(shifts []shift, change []span) {
	l.spent = map[int]bool{}
	for _, sh := range shifts {
		a := &l.Atoms[sh.atom]
		moved := map[int32]span{}
		for k, unknown := range sh.unknowns {
			moved[a.Vars[k]], l.spent[int(a.Vars[k])] = change[unknown], true
		}
		sh.each(a, func(j int32, unknown int, slope span) { l.slope[j] = l.slope[j].Add(slope.Times(change[unknown])) })
		l.value = l.value.Sub(a.Enclose(func(j int32) span { return moved[j] }).By(sh.coef))
	}
}

// exactSlopes returns the slopes in fractions, or nil if one has a part that is no fraction.
func (l *lagrangian) exactSlopes(equationOf map[int32]int) []*big.Rat {
	slopes := make([]*big.Rat, len(equationOf))
	for e := range slopes {
		slopes[e] = new(big.Rat)
	}
	add := func(j int32, factors ...float64) {
		if e, isFlat := equationOf[j]; isFlat {
			slopes[e].Add(slopes[e], interval.Rat(factors...))
		}
	}
	for i := -1; i < len(l.Rows); i++ {
		row, multiplier := &l.Cost, l.theta
		if i >= 0 {
			row, multiplier = &l.Rows[i], l.y[i].Lo
		}
		if multiplier == 0 {
			continue
		}
		for _, e := range row.Linear {
			add(e.Index, multiplier, e.Coef)
		}
		for _, term := range row.Curved {
			a := &l.Atoms[term.Index]
			if a.Kind == expr.QuadraticAtom {
				for _, e := range a.Form.Entries {
					add(a.Vars[e.I], multiplier, term.Coef, e.Value, l.x[a.Vars[e.J]])
					add(a.Vars[e.J], multiplier, term.Coef, e.Value, l.x[a.Vars[e.I]])
				}
			} else if slices.ContainsFunc(a.Vars, func(j int32) bool { _, isFlat := equationOf[j]; return isFlat }) {
				return nil
			}
		}
	}
	return slopes
}
