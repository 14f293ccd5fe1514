package ampl

import (
	"regexp"
	"slices"
)

// ObjectiveName returns the name after minimize or maximize, or "".
func (m *Model) ObjectiveName() string {
	if m.objective == nil {
		return ""
	}
	return m.objective.Name
}

// Index describes one index of a declaration.
type Index struct {
	// Names are what the model calls it, the declaration's own word first. A name
	// that stands for two of the declaration's indices is left out.
	Names []string
	Set   string   // as written
	Sizes []string // the parameters that the set's size depends on
	// IsRange says that the members are First, First + 1 and so on.
	IsRange bool
	First   int
}

// Indices describes the indices of each parameter and variable that is a full array.
func (m *Model) Indices() map[string][]Index {
	declared, used := m.declaredDummies(), m.usedDummies()
	bySet := map[string][]string{}
	for _, d := range m.Declarations {
		for k := range d.Rank() {
			set := d.indexing.sets[k].source.Text
			bySet[set] = union(bySet[set], declared[axis{d, k}], used[axis{d, k}])
		}
	}
	all := map[string][]Index{}
	for _, d := range m.Declarations {
		if d.Role > Var || d.Rank() == 0 || d.indexing.condition != nil || d.indexing.any(isDummy) {
			continue
		}
		indices := make([]Index, d.Rank())
		for k, set := range d.indexing.sets {
			indices[k].Set = set.source.Text
			indices[k].First, indices[k].IsRange = firstOfRange(set)
			for _, size := range sizesIn(set) {
				indices[k].Sizes = append(indices[k].Sizes, size.Name)
			}
		}
		taken := map[string]bool{}
		addNames(indices, taken, func(k int) []string { return declared[axis{d, k}] })
		addNames(indices, taken, func(k int) []string { return used[axis{d, k}] })
		addNames(indices, taken, func(k int) []string { return bySet[indices[k].Set] })
		all[d.Name] = indices
	}
	return all
}

// axis is a declaration's index, by its position.
type axis struct {
	declaration *Declaration
	position    int
}

func isDummy(n *node) bool { return n.operation == dummy }

func union(names []string, more ...[]string) []string {
	for _, name := range slices.Concat(more...) {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// addNames gives each index the names that are offered for it alone, and not yet taken.
func addNames(indices []Index, taken map[string]bool, offered func(position int) []string) {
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

var (
	anyComment   = regexp.MustCompile(`(?s)#[^\n]*|/\*.*?\*/`)
	indexedName  = regexp.MustCompile(`\b(?:param|var)\s+([\pL_][\pL\d_]*)\s*\{([^;]*)`)
	leadingDummy = regexp.MustCompile(`^\s*([\pL_][\pL\d_]*)\s+in\b`)
)

// declaredDummies finds k and n in param g {k in 1..K, n in 1..N}. It reads the
// text, since the syntax tree keeps no name of a dummy that is not used.
func (m *Model) declaredDummies() map[axis][]string {
	declared := map[axis][]string{}
	for _, match := range indexedName.FindAllStringSubmatch(anyComment.ReplaceAllString(m.Text, " "), -1) {
		for k, item := range outerItems(match[2]) {
			if name := leadingDummy.FindStringSubmatch(item); name != nil {
				declared[axis{m.byName[match[1]], k}] = name[1:]
			}
		}
	}
	return declared
}

// outerItems splits what follows an opening brace at its own commas, up to the closing one.
func outerItems(s string) (items []string) {
	depth, start := 0, 0
	for at, c := range s {
		switch {
		case c == '(' || c == '[' || c == '{':
			depth++
		case depth == 0 && c == '}':
			return append(items, s[start:at])
		case c == ')' || c == ']' || c == '}':
			depth--
		case depth == 0 && c == ',':
			items, start = append(items, s[start:at]), at+1
		}
	}
	return nil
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
