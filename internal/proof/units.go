package proof

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/proof/tree"
)

// units gives each variable a natural scale, its unit, for the bounds and rows that have no size.
//
// Its lenient unit is the least change that would show in the objective or in a row,
// and so may come from large terms of other variables. That is trusted up to 1, or
// up to a share of the constants in the rows that bind it, which are its own unit.
// It is never trusted beyond the strict unit, which also heeds the rows without a constant.
type units struct {
	own, strict, lenient                   []float64
	ownChange, strictChange, lenientChange func(tree.Term) float64
}

func trusted(own, strict float64) float64 { return max(borrowedShare*own, min(1, strict)) }

func (u *units) of(j int) float64 { return trusted(u.own[j], u.strict[j]) }

// change is how far an expression moves when a variable moves by the unit that is trusted.
func (u *units) change(t tree.Term) float64 { return trusted(u.ownChange(t), u.strictChange(t)) }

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

// sizeOfSides returns the least that is not 0 within its doubt, or +Inf.
func sizeOfSides(b tree.Bounds) float64 {
	return leastSize(math.Abs(b.Lower)-b.LowerDoubt, math.Abs(b.Upper)-b.UpperDoubt)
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
	s := in.size()
	objective := max(in.Scale, max(in.Absolute, in.widest)/in.Relative)
	sized := []tree.Sized{{Term: in.model.Objective, Size: objective}}
	var binding, homogeneous []tree.Sized
	for _, c := range in.model.ScalarConstraints() {
		constant := constantOf(&c, s)
		if constant == 0 {
			homogeneous = append(homogeneous, tree.Sized{Term: c.Body})
			continue
		}
		size := sizeOfSides(c.Bounds)
		if size == inf {
			size = s.Terms(c.Body)
		}
		sized = append(sized, tree.Sized{Term: c.Body, Size: size})
		if !s.Of(c.Body).Widened(grossShare * constant).Within(c.Span()) {
			binding = append(binding, tree.Sized{Term: c.Body, Size: constant})
		}
	}
	u := &units{lenient: s.Units(sized, math.Min), own: s.Units(binding, math.Max)}
	for j, v := range in.model.Variables {
		if bound := sizeOfSides(v.Bounds); bound < inf {
			u.lenient[j] = leastSize(u.lenient[j], max(bound, math.Abs(in.x[j])), v.Upper-v.Lower)
		}
	}
	inheritUnits(u.lenient, homogeneous, s)
	byChoices := choiceUnits(homogeneous, s)
	for j, unit := range u.lenient {
		u.lenient[j] = min(leastSize(cmp.Or(unit, byChoices[j])), math.Sqrt(math.MaxFloat64)) // which stands for any size
	}
	u.strict = strictUnits(u.lenient, in.x, homogeneous, s)
	for j, unit := range u.strict {
		u.own[j] = min(u.own[j], unit)
	}
	u.strictChange = s.Changes(u.strict, tree.Largest)
	u.ownChange = s.Changes(u.own, tree.LargestLinear)
	u.lenientChange = s.Changes(u.lenient, tree.Largest)
	return u
}

// choiceUnits gives y the unit P in the row y ≤ P·x, for where it shows nowhere else while x is 0.
func choiceUnits(rows []tree.Sized, s *tree.Sizes) []float64 {
	var sized []tree.Sized
	choiceSize := s.ChoiceSizes()
	for _, row := range rows {
		if size := choiceSize(row.Term); size > 0 {
			sized = append(sized, tree.Sized{Term: row.Term, Size: max(size, s.Terms(row.Term))})
		}
	}
	return s.Units(sized, math.Max)
}

// strictUnits lowers each unit to the change that would show in a row without a constant.
// Such a row's size is that of its variables that are not tiny beside their units.
func strictUnits(lenient, x []float64, rows []tree.Sized, s *tree.Sizes) []float64 {
	units := slices.Clone(lenient)
	plain := make([]float64, len(x))
	changed := len(rows) > 0
	for round := 0; round < mostRounds && changed; round++ {
		for j, value := range x {
			if math.Abs(value) >= borrowedShare*units[j] {
				plain[j] = math.Abs(value)
			}
		}
		change := s.Changes(plain, tree.Widest)
		for k, row := range rows {
			rows[k].Size = change(row.Term)
		}
		changed = false
		for j, unit := range s.Units(rows, math.Min) {
			if unit > 0 && unit < units[j] {
				units[j] = unit
				changed = changed || plain[j] == 0
			}
		}
	}
	return units
}

// mostRounds bounds how many rows a unit is passed through, since each round walks the whole model.
const mostRounds = 4

// inheritUnits gives a variable without a unit one from those that share a row with it.
func inheritUnits(units []float64, rows []tree.Sized, s *tree.Sizes) {
	changed := true
	for round := 0; round < mostRounds && changed; round++ {
		change := s.Changes(units, tree.Widest)
		for k, row := range rows {
			if own := change(row.Term); own > 0 {
				rows[k].Size = max(own, s.Terms(row.Term))
			}
		}
		changed = false
		for j, unit := range s.Units(rows, math.Min) {
			if units[j] == 0 && unit > 0 {
				units[j] = unit
				changed = true
			}
		}
	}
}
