package dcp

import (
	"math"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

// This file writes the rows that tie each copy z = s·y to its indicator and to its original.

// exclusive is a set of indicators of which exactly one is 1.
type exclusive []*Node

// exclusiveSets lists those that constraints such as Σ x = 1 state. Under Σ x ≤ 1, 1 − Σ x joins the set.
func (l *lifter) exclusiveSets() (sets []exclusive) {
	for _, c := range l.Model.ScalarConstraints() {
		body := l.normalOf(c.Body)
		if !l.isSelector(body) {
			continue
		}
		offset, terms := body.parts()
		coef := terms[0].Coef
		bound, _ := c.Side(coef.Sign() < 0)
		differs := func(t Term) bool { return !t.Coef.Equals(coef) }
		if len(terms) < 2 || slices.ContainsFunc(terms, differs) || !exact.Of(bound).Equals(offset.Add(coef)) {
			continue
		}
		var set exclusive
		var all adder
		for _, t := range terms {
			set = append(set, t.Node)
			l.add(&all, once(t.Node))
		}
		if c.Lower < c.Upper {
			set = append(set, l.complementOf(l.nodeOf(l.total(&all))))
		}
		sets = append(sets, set)
	}
	return sets
}

// family lists the copies of one variable by indicators that exclude each other.
type family struct {
	members exclusive // nil for a copy that stands alone
	copies  []int32
}

// families puts each copy in at least one.
func (l *lifter) families(roles []role) (families []family) {
	sets := l.exclusiveSets()
	copiesBy := map[*Node][]int32{}
	for j, r := range roles {
		if !r.isCopy() {
			continue
		}
		s := r.of.node
		if other := l.complementOf(s); copiesBy[s] == nil && copiesBy[other] != nil {
			sets = append(sets, exclusive{other, s})
		}
		copiesBy[s] = append(copiesBy[s], int32(j))
	}
	hasFamily := make([]bool, len(roles))
	for _, set := range sets {
		byOriginal := map[int32][]int32{}
		var all []int32
		for _, s := range set {
			for _, j := range copiesBy[s] {
				all = append(all, j)
				byOriginal[roles[j].original] = append(byOriginal[roles[j].original], j)
			}
		}
		for _, j := range all {
			if copies := byOriginal[roles[j].original]; len(copies) > 1 {
				hasFamily[j] = true
				if j == copies[0] {
					families = append(families, family{set, copies})
				}
			}
		}
	}
	for j, r := range roles {
		if r.isCopy() && !hasFamily[j] {
			families = append(families, family{copies: []int32{int32(j)}})
		}
	}
	return families
}

// tie is a variable y, where a binary x has some value.
type tie struct {
	y, x  int32
	value float64
}

// ties reads the rows such as y ≤ P·x. Without them, y would not vanish with its copy.
func (l *lifter) ties() map[tie]span {
	tied, isRounding := map[tie]span{}, l.roundingTest()
	isOwn := func(e Entry) bool { return int(e.Index) < len(l.Model.Variables) }
	for _, row := range l.Rows {
		isPair := len(row.Linear) == 2 && row.Curved == nil && isOwn(row.Linear[0]) && isOwn(row.Linear[1])
		if !isPair || row.Constraint < 0 || row.IsOffAxis() || isRounding(l.Model.Constraints[row.Constraint].Body) {
			continue
		}
		for k, x := range row.Linear {
			y := row.Linear[1-k]
			if !l.Model.Variables[x.Index].IsBinary() || y.Coef.Sign() == 0 {
				continue
			}
			for _, value := range [...]float64{0, 1} {
				if !row.Constant.Add(x.Coef.Mul(exact.Of(value))).Is(0) {
					continue
				}
				var own span
				if !row.Equal && y.Coef.Sign() > 0 {
					own.Lo = -inf
				} else if !row.Equal {
					own.Hi = inf
				}
				at := tie{y.Index, x.Index, value}
				if _, has := tied[at]; !has {
					tied[at] = interval.Reals
				}
				tied[at] = own.Clamp(tied[at])
			}
		}
	}
	return tied
}

// signsOf returns the least of {0}, the half-lines and the line that holds a range.
func signsOf(x span) (signs span) {
	if x.Lo < 0 {
		signs.Lo = -inf
	}
	if x.Hi > 0 {
		signs.Hi = inf
	}
	return signs
}

// sliver is the least share of its ends that a range keeps for its width, so that links have an interior.
const sliver = 1e-3

// rangeOf returns a range that holds a variable of the model wherever each of some indicators has that value.
func (r *relaxation) rangeOf(y int32, value float64, indicators ...*indicator) span {
	x := r.ranges[y]
	for _, s := range indicators {
		c, terms := once(s.node).parts()
		if len(terms) > 1 {
			continue
		}
		at := exact.Of(value).Sub(c).Div(terms[0].Coef).Float()
		if own, isTied := r.tied[tie{y, int32(terms[0].Node.index), at}]; isTied {
			x = own.Clamp(x)
		}
	}
	if width := x.Hi - x.Lo; width > 0 && width < sliver*x.Mag() {
		x = x.Widened(sliver * x.Mag())
	}
	// A declared bound is not taken, since the ranges allow for its rounding.
	return x.Clamp(signsOf(r.Box[y]))
}

func (r *relaxation) addLink(row Row) {
	row.Constraint = NoConstraint
	r.links = append(r.links, row)
}

// confine states s·lower ≤ z ≤ s·upper. The Box has an end of 0.
func (r *relaxation) confine(z int32, s *indicator, box span) {
	for _, side := range [...]struct{ sign, bound float64 }{{1, box.Hi}, {-1, box.Lo}} {
		if side.bound == 0 || math.IsInf(side.bound, 0) || box.Lo == box.Hi && side.sign < 0 {
			continue
		}
		linear := []Entry{{z, exact.Of(side.sign)}, {r.variables[s.variable], exact.Of(-side.sign * side.bound)}}
		r.addLink(Row{Linear: linear, Equal: box.Lo == box.Hi})
	}
}

// link ties a variable y to its copies z by the indicators s that are still open:
//
//	(1 − Σ s)·lower ≤ y − Σ z ≤ (1 − Σ s)·upper,    or y = Σ z if one of them must be 1.
//
// Its bounds need hold only where they are all 0.
func (r *relaxation) link(f family) {
	isDecided := func(j int32) bool { return r.state(r.roles[j].of) != either }
	open := slices.DeleteFunc(slices.Clone(f.copies), isDecided)
	if len(open) == 0 {
		return
	}
	y := r.roles[open[0]].original
	var indicators []*indicator
	for _, j := range open {
		indicators = append(indicators, r.roles[j].of)
	}
	box := r.rangeOf(y, 0, indicators...)
	rest := func(sign, bound float64) Row {
		row := Row{Constant: exact.Of(-sign * bound), Linear: []Entry{{y, exact.Of(sign)}}}
		for _, j := range open {
			row.Linear = append(row.Linear, Entry{j, exact.Of(-sign)})
			row.Linear = append(row.Linear, Entry{r.roles[j].of.variable, exact.Of(sign * bound)})
		}
		return r.placed(row)
	}
	possible := 0
	for _, s := range f.members {
		if stateOf(s, r.ranges) != off {
			possible++
		}
	}
	if possible == len(open) {
		box = off
	}
	switch own := r.rangeOf(y, 0); {
	case own.Lo == own.Hi: // then confine has fixed each copy
	case box.Lo == box.Hi:
		row := rest(1, box.Lo)
		row.Equal = true
		r.addLink(row)
	default:
		if box.Hi < inf {
			r.addLink(rest(1, box.Hi))
		}
		if box.Lo > -inf {
			r.addLink(rest(-1, box.Lo))
		}
	}
}
