package proof

import (
	"math"

	"wpmec/internal/proof/tree"
)

// units gives each variable a size, for the bounds and rows that have none.
//
// Its lenient unit is the least change that would show in the objective or in a
// row, and so may come from large terms of other variables. Its strict unit is no
// more than that, nor than the largest that its own rows' constants suggest, or 1.
type units struct {
	strict, lenient           []float64
	strictSwing, lenientSwing func(tree.Term) float64
}

// leastSize returns the least that is positive, or +Inf.
func leastSize(sizes ...float64) float64 {
	least := inf
	for _, size := range sizes {
		if size > 0 {
			least = min(least, size)
		}
	}
	return least
}

// constantOf returns the size of a constraint's constant terms, with its nearer side.
func constantOf(c *tree.Constraint, s *tree.Sizes) float64 {
	own := s.Constant(c.Body)
	if least := leastSize(math.Abs(c.Lower-own), math.Abs(c.Upper-own)); least < inf {
		return least
	}
	return 0
}

func (in *inspection) unit() *units {
	if in.units == nil {
		in.units = in.measureUnits()
	}
	return in.units
}

func (in *inspection) measureUnits() *units {
	s, variables := in.size(), in.model.Variables
	sized := []tree.Sized{{Term: in.model.Objective, Size: in.Scale}}
	var constants, homogeneous []tree.Sized
	for _, c := range in.model.Constraints {
		constant := constantOf(&c, s)
		if constant == 0 {
			homogeneous = append(homogeneous, tree.Sized{Term: c.Body})
			continue
		}
		size := leastSize(math.Abs(c.Lower), math.Abs(c.Upper))
		if size == inf {
			size = s.Terms(c.Body)
		}
		sized = append(sized, tree.Sized{Term: c.Body, Size: size})
		constants = append(constants, tree.Sized{Term: c.Body, Size: constant})
	}
	u := &units{lenient: s.Units(sized, math.Min), strict: s.Units(constants, math.Max)}
	for j, v := range variables {
		if width := v.Upper - v.Lower; width > 0 && width < inf {
			u.lenient[j], u.strict[j] = leastSize(u.lenient[j], width), max(u.strict[j], width)
		}
	}
	spread(u.lenient, homogeneous, s)
	for j := range variables {
		u.lenient[j] = min(leastSize(u.lenient[j]), math.Sqrt(math.MaxFloat64))
		u.strict[j] = min(max(1, u.strict[j]), u.lenient[j])
	}
	u.strictSwing, u.lenientSwing = s.Swings(u.strict, true), s.Swings(u.lenient, true)
	return u
}

// spread gives a variable without a unit one from those that share a row with it.
func spread(units []float64, rows []tree.Sized, s *tree.Sizes) {
	const mostRounds = 4
	for round, news := 0, true; round < mostRounds && news; round++ {
		swing := s.Swings(units, false)
		for k, row := range rows {
			if own := swing(row.Term); own > 0 {
				rows[k].Size = max(own, s.Terms(row.Term))
			}
		}
		news = false
		for j, unit := range s.Units(rows, math.Min) {
			if units[j] == 0 && unit > 0 {
				units[j], news = unit, true
			}
		}
	}
}
