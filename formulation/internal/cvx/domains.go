package cvx

import (
	"math"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/proof/tree"
)

// CVX constrains a function's argument to its domain as it calls the function. So after
// r = sqrt(x), all of x is at least 0, even if the block goes on to use only r(1), or none of r.

// restricting are the functions that have a domain. The operators ^ and .^ have one too.
var restricting = []string{
	"sqrt", "log", "log2", "log10", "power", "inv_pos", "pow_p", "entr", "rel_entr", "quad_over_lin",
	"geo_mean", "prod_inv", "log_det", "det_rootn", "trace_inv",
}

// restriction is a call of such a function.
type restriction struct {
	value  *array
	source *tree.Source
	label  func(k int) tree.Label
}

// restricted remembers the value of a function that has a domain, and returns it.
func (m *machine) restricted(value *array) *array {
	if value.kind != symbolic {
		return value
	}
	value = m.settled(value)
	if slices.ContainsFunc(value.elements, func(x scalar) bool { return x.re.Node != nil && x.re.Node.Partial }) {
		m.restrictions = append(m.restrictions, restriction{value, m.At, m.labeller(value.shape, "element", "domain")})
	}
	return value
}

// stateDomains states 0·f ≤ 1, which leaves only the domain of f, for each f whose domain the model has not.
func (m *machine) stateDomains() {
	if m.restrictions == nil {
		return
	}
	isUsed := map[*tree.Node]bool{}
	// use marks all that is in an expression, and reports whether that adds a domain.
	use := func(root *tree.Node) (isNew bool) {
		for pending := []*tree.Node{root}; len(pending) > 0; {
			n := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if n == nil || !n.Partial || isUsed[n] {
				continue
			}
			isUsed[n] = true
			isNew = isNew || n.HasDomain()
			for _, t := range n.Terms {
				pending = append(pending, t.Node)
			}
		}
		return isNew
	}
	use(m.written.Objective.Node)
	for _, c := range m.written.Constraints {
		use(c.Body.Node)
	}
	// The last come first, since they may hold earlier ones.
	for _, r := range slices.Backward(m.restrictions) {
		for k, x := range r.value.elements {
			if use(x.re.Node) {
				m.add(tree.Constraint{
					Label: r.label(k), Source: r.source,
					Body: expr.Term{Node: x.re.Node}, Bounds: tree.Bounds{Lower: math.Inf(-1), Upper: 1},
				})
			}
		}
	}
}
