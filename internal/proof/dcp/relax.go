package dcp

import (
	"slices"

	"wpmec/formulation/convex"
)

// choices is a lifted model with whole variables, from which Within makes each relaxation.
type choices struct {
	// template has no rows that tie copies to their originals, and its atoms are not yet perspectives.
	template *Program
	roles    []role // by variable
	// isArgument marks the variables of the atoms that no indicator switches, which are convex only on their boxes.
	isArgument []bool
	families   []family
	// tied holds a variable's signs at a value of a binary one, where a row in just those two gives one.
	tied map[tie]span
}

// relax returns the relaxation over all choices.
func (l *lifter) relax() *Program {
	c := &choices{template: l.Program, roles: make([]role, len(l.Box))}
	for j, r := range l.roles {
		c.roles[j] = r
	}
	c.isArgument = make([]bool, len(l.Box))
	for _, a := range l.Atoms {
		for _, j := range a.Vars {
			c.isArgument[j] = c.isArgument[j] || a.under == nil
		}
	}
	c.families, c.tied = l.families(c.roles), l.ties()
	l.choices = c
	return l.Within(l.Box)
}

// The places of what a relaxation leaves out, since it is always 0 or always 1.
const alwaysZero, alwaysOne = -1, -2

// relaxation is a Program as it is made from a template.
type relaxation struct {
	*Program
	*choices
	ranges []span
	// By their index in the template, where the variables and the atoms go.
	variables, atoms []int32
	links            []Row
	slots            []int32 // where each variable stands in the row at hand, from 1
}

// Within returns the relaxation over the feasible points whose variables lie in those ranges, which for a
// whole variable must have whole ends. An indicator that they decide leaves the program: what it switches
// is dropped, or is stated in the original variables. Otherwise there would be no interior.
func (p *Program) Within(ranges []span) *Program {
	t := p.choices.template
	r := &relaxation{Program: new(*t), choices: p.choices, ranges: ranges}
	r.Box, r.Represents, r.Rows, r.Atoms, r.Cones = nil, nil, make([]Row, 0, len(t.Rows)), nil, nil
	r.placeVariables()
	r.placeAtoms()
	r.placeRows()
	for _, f := range r.families {
		r.link(f)
	}
	r.Rows = append(r.Rows, r.links...)
	r.presolve()
	r.boundByRanges()
	return r.Program
}

func (r *relaxation) state(s *indicator) span {
	if s == nil {
		return on
	}
	return stateOf(s.node, r.ranges)
}

func (r *relaxation) placeVariables() {
	t := r.template
	r.variables = make([]int32, len(t.Box))
	for j := range t.Box {
		if j >= len(r.Model.Variables) {
			r.variables[j] = r.placeExtra(int32(j))
			continue
		}
		r.variables[j] = int32(j)
		r.Box = append(r.Box, t.Box[j])
		if r.Model.Variables[j].Whole {
			r.Box[j] = r.ranges[j].Clamp(t.Box[j])
		}
	}
}

// placeExtra returns where an extra variable of the template goes.
func (r *relaxation) placeExtra(j int32) int32 {
	role, box := r.roles[j], r.template.Box[j]
	switch state := r.state(role.of); {
	case state == off:
		return alwaysZero
	case state == on && role.isCopy():
		return role.original
	case state == on && role.original == isIndicator:
		return alwaysOne
	case state == on:
		return r.keep(j, box)
	case role.original == isIndicator:
		return r.keepIndicator(j)
	case role.isCopy():
		box = r.rangeOf(role.original, 1, role.of)
	}
	signs := signsOf(box).Clamp(signsOf(r.template.Box[j]))
	if r.isArgument[j] {
		signs = signs.Clamp(r.template.Box[j])
	}
	z := r.keep(j, signs)
	r.confine(z, role.of, box)
	return z
}

// keep adds an extra variable of the template, in that box.
func (r *relaxation) keep(j int32, box span) int32 {
	r.Box = append(r.Box, box)
	r.Represents = append(r.Represents, r.template.Represents[int(j)-len(r.Model.Variables)])
	return int32(len(r.Box) - 1)
}

func (r *relaxation) keepIndicator(j int32) int32 {
	s := r.keep(j, either)
	c, terms := once(r.roles[j].of.node).parts()
	row := Row{Constant: c, Equal: true, Linear: []Entry{{s, minusOne}}}
	for _, t := range terms {
		row.Linear = append(row.Linear, Entry{int32(t.Node.index), t.Coef})
	}
	r.addLink(row)
	return s
}

// argument returns the variable for an atom's argument. A copy that is decided keeps one of its own if no
// indicator switches the atom, which can take neither a constant nor, beside the copy, its original again.
func (r *relaxation) argument(a Atom, j int32) int32 {
	role := r.roles[j]
	switch state := r.state(role.of); {
	case a.under != nil || !role.isCopy() || state == either:
		return r.variables[j]
	case state == off:
		return r.keep(j, off)
	}
	z := r.keep(j, r.template.Box[j])
	r.addLink(Row{Equal: true, Linear: []Entry{{z, minusOne}, {role.original, one}}})
	return z
}

func (r *relaxation) placeAtoms() {
	r.atoms = make([]int32, len(r.template.Atoms))
	for k, a := range r.template.Atoms {
		state := r.state(a.under)
		if state == off {
			r.atoms[k] = alwaysZero
			continue
		}
		if state == either && !isHomogeneous(a) {
			a.Smooth = newScaledAtom(a.Smooth, r.unscaledBox(a))
			a.Vars = slices.Concat([]int32{a.under.variable}, a.Vars)
		}
		placed := make([]int32, len(a.Vars))
		for m, j := range a.Vars {
			placed[m] = r.argument(a, j)
		}
		r.atoms[k] = int32(len(r.Atoms))
		r.Atoms = append(r.Atoms, Atom{Vars: placed, Smooth: a.Smooth})
	}
}

// unscaledBox returns the box on which a switched atom was proven convex.
func (r *relaxation) unscaledBox(a Atom) (box []span) {
	for _, j := range a.Vars {
		if role := r.roles[j]; role.isCopy() {
			j = role.original
		}
		box = append(box, r.template.Box[j])
	}
	return box
}

func (r *relaxation) placeRows() {
	t, cones := r.template, r.template.Cones
	for i, row := range t.Rows {
		isKept := r.state(row.under) != off
		if len(cones) > 0 && int(cones[0].First) == i {
			if isKept {
				r.Cones = append(r.Cones, cones[0])
				r.Cones[len(r.Cones)-1].First = convex.Row(len(r.Rows))
			}
			cones = cones[1:]
		}
		if isKept {
			r.Rows = append(r.Rows, r.placed(row))
		}
	}
	r.Cost = r.placed(t.Cost)
}

// placed returns a row of the template in the relaxation's variables and atoms, each of which it has once.
func (r *relaxation) placed(row Row) Row {
	if r.slots == nil {
		r.slots = make([]int32, len(r.Box))
	}
	linear, curved := row.Linear, row.Curved
	row.Linear, row.Curved = slices.Grow([]Entry(nil), len(linear)), nil
	for _, e := range linear {
		switch j := r.variables[e.Index]; {
		case j == alwaysZero:
		case j == alwaysOne:
			row.Constant = row.Constant.Add(e.Coef)
		case r.slots[j] > 0:
			sum := &row.Linear[r.slots[j]-1].Coef
			*sum = sum.Add(e.Coef)
		default:
			row.Linear = append(row.Linear, Entry{j, e.Coef})
			r.slots[j] = int32(len(row.Linear))
		}
	}
	row.Linear = slices.DeleteFunc(row.Linear, func(e Entry) bool {
		r.slots[e.Index] = 0
		return e.Coef.Is(0)
	})
	for _, e := range curved {
		if k := r.atoms[e.Index]; k != alwaysZero {
			row.Curved = append(row.Curved, Entry{k, e.Coef})
		}
	}
	return row
}

// boundByRanges cuts Presolved to the ranges. They are no bounds for a solver, which they would only hinder.
func (r *relaxation) boundByRanges() {
	// Where the two do not meet, multipliers must prove the conflict.
	cut := func(j int32, x span) {
		if x.Lo < r.Presolved[j].Hi && r.Presolved[j].Lo < x.Hi {
			r.Presolved[j] = r.Presolved[j].Clamp(x)
		}
	}
	for j, place := range r.variables {
		switch role := r.roles[j]; {
		case j < len(r.Model.Variables):
			cut(place, r.ranges[j])
		case role.isCopy() && int(place) >= len(r.Model.Variables):
			cut(place, r.ranges[role.original].Hull(off))
		}
	}
}
