package ampl

import (
	"slices"

	"wpmec/formulation/internal/language"
	"wpmec/internal/files/datafile"
	"wpmec/internal/proof/tree"
)

// Outline lists the parameters and the variables, and what the model calls their indices.
func (m *Model) Outline() language.Outline {
	full, sparse := m.indices()
	naming := language.Naming{Indices: full, Sparse: sparse, Members: m.membersOf}
	outline := language.Outline{Text: m.content, Maximize: m.Maximize, Naming: naming}
	sizes := m.sizes()
	for _, d := range m.Declarations {
		declared := language.Declaration{
			Name: d.Name, Rank: d.Rank(), Size: sizes[d], Derived: d.Derived, Drawn: d.Draws,
		}
		if d.Role == Param {
			outline.Params = append(outline.Params, declared)
		} else if d.Role == Var {
			outline.Variables = append(outline.Variables, declared)
		} else if d.Role == Set {
			outline.Naming.Sets = append(outline.Naming.Sets, d.Name)
		}
	}
	if m.objective == nil {
		outline.Notes = []string{m.File + " has no minimize or maximize, so every feasible point is optimal"}
	} else {
		outline.Naming.Objective = m.objective.Name
	}
	return outline
}

// membersOf is language.Naming.Members.
func (m *Model) membersOf(name string, param func(string) *datafile.Array) (columns [][]int, err error) {
	defer language.Catch(&err)
	data := map[string]language.Array{}
	for _, d := range m.Declarations {
		if a := param(d.Name); a != nil {
			data[d.Name] = language.Array{Shape: a.Shape, Values: a.Values}
		}
	}
	e := m.newEvaluator(language.Inputs{Data: data})
	e.run()
	t := e.tables[slices.IndexFunc(e.tables, func(t *table) bool { return t.Name == name })]
	l := e.layoutOf(t)
	columns = make([][]int, max(1, t.Rank()))
	if t.Role == Set {
		declared := tree.Source{File: m.File, Line: t.Line, Text: name}
		set := e.namedSet(&node{declaration: t.Declaration, source: declared})
		l = &layout{count: set.count, sets: []members{set}}
	}
	for place := range l.count {
		for k := range columns {
			columns[k] = append(columns[k], l.at(place)[k])
		}
	}
	return columns, nil
}

// sizes finds the parameters that say how many elements a parameter or a variable has.
func (m *Model) sizes() map[*Declaration]bool {
	sizes := map[*Declaration]bool{}
	for _, d := range m.Declarations {
		for k := 0; k < d.Rank() && d.Role <= Var; k++ {
			for _, size := range sizesIn(d.indexing.sets[k]) {
				sizes[size] = true
			}
		}
	}
	return sizes
}

// indices describes the indices of each parameter and variable, the full arrays apart. An index goes
// by its dummy in the declaration, then by those in subscripts, then by those of other arrays over its set.
func (m *Model) indices() (full, sparse map[string][]datafile.Index) {
	used := m.usedDummies()
	bySet := map[string][]string{}
	for _, d := range m.Declarations {
		for k := range d.Rank() {
			set := d.indexing.sets[k].source.Text
			bySet[set] = union(bySet[set], d.ownDummy(k), used[axis{d, k}])
		}
	}
	full, sparse = map[string][]datafile.Index{}, map[string][]datafile.Index{}
	for _, d := range m.Declarations {
		if d.Role > Var || d.Rank() == 0 {
			continue
		}
		indices := make([]datafile.Index, d.Rank())
		for k, set := range d.indexing.sets {
			indices[k].Set = set.source.Text
			indices[k].First, indices[k].IsRange = firstOfRange(set)
			for _, size := range sizesIn(set) {
				indices[k].Sizes = append(indices[k].Sizes, size.Name)
			}
		}
		taken := map[string]bool{}
		addNames(indices, taken, d.ownDummy)
		addNames(indices, taken, func(k int) []string { return used[axis{d, k}] })
		addNames(indices, taken, func(k int) []string { return bySet[indices[k].Set] })
		if d.indexing.condition != nil || d.indexing.any(isDummy) {
			sparse[d.Name] = indices
		} else {
			full[d.Name] = indices
		}
	}
	return full, sparse
}

// ownDummy returns the k of param g {k in 1..K}, if there is one. A constraint's dummy names no data.
func (d *Declaration) ownDummy(position int) []string {
	if name := d.indexing.names[position]; name != "" && d.Role != constraintRole {
		return []string{name}
	}
	return nil
}

// axis is a declaration's index, by its position.
type axis struct {
	declaration *Declaration
	position    int
}

func union(names []string, more ...[]string) []string {
	for _, name := range slices.Concat(more...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// addNames gives each index the names that are offered for it alone, and not yet taken.
func addNames(indices []datafile.Index, taken map[string]bool, offered func(position int) []string) {
	claims := map[string]int{}
	for k := range indices {
		for _, name := range offered(k) {
			claims[name]++
		}
	}
	for k := range indices {
		for _, name := range offered(k) {
			if claims[name] == 1 && !taken[name] {
				indices[k].Names = append(indices[k].Names, name)
			}
			taken[name] = true
		}
	}
}

// usedDummies finds the dummies that stand alone in a subscript, as k and n do in g[k,n].
func (m *Model) usedDummies() map[axis][]string {
	used := map[axis][]string{}
	visit := func(n *node) bool {
		for k, arg := range n.args {
			if at := (axis{n.declaration, k}); n.operation == reference && isDummy(arg) {
				used[at] = union(used[at], []string{arg.source.Text})
			}
		}
		return false
	}
	for _, d := range m.Declarations {
		d.value.any(visit)
		for _, side := range d.sides {
			side.any(visit)
		}
		for _, c := range d.checks {
			c.bound.any(visit)
		}
	}
	return used
}

// firstOfRange returns the 1 of 1..K, also where a set's name stands for that.
func firstOfRange(set *node) (first int, ok bool) {
	for steps := 0; set != nil && set.operation == reference && steps < maxNesting; steps++ {
		set = set.declaration.value
	}
	if set == nil || set.operation != span || len(set.args) != 2 || set.args[0].operation != literal {
		return 0, false
	}
	return int(set.args[0].value), true
}
