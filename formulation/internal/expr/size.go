package expr

import (
	"wpmec/internal/present/text"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
)

// The limits on the terms of one expression and of all together, with named ones written out.
// A reader may hold a model to them before it builds anything.
const MaxTerms, MaxAllTerms = dcp.MaxTerms, dcp.MaxAllTerms

// spread says that a sum has at least count variables as its own terms, whose indices lie in [first, last].
type spread struct{ count, first, last int }

// plus counts both sums only where they can share no variable.
func (a spread) plus(b spread) spread {
	if a.count == 0 {
		return b
	}
	if b.count == 0 {
		return a
	}
	sum := spread{max(a.count, b.count), min(a.first, b.first), max(a.last, b.last)}
	if a.last < b.first || b.last < a.first {
		sum.count = a.count + b.count
	}
	return sum
}

// checkWrittenOut refuses constraints that share long named sums, before each is given its own copy.
func checkWrittenOut(m *tree.Model) error {
	spreads := make([]spread, len(m.Nodes()))
	for k, n := range m.Nodes() {
		if n.Op == tree.Variable {
			spreads[k] = spread{1, n.Var, n.Var}
		}
		for _, t := range n.Terms {
			if n.Op == tree.Sum && t.Node != nil {
				spreads[k] = spreads[k].plus(spreads[t.Node.Place()])
			}
		}
	}
	total := 0
	for _, c := range m.Constraints {
		if c.Body.Node == nil {
			continue
		}
		total += spreads[c.Body.Node.Place()].count
		if total > MaxAllTerms {
			return Errorf(c.Source, "takes the model over the limit of %s terms when its named expressions are "+
				"written out; make some of those variables with constraints", text.Thousands(MaxAllTerms))
		}
	}
	return nil
}
