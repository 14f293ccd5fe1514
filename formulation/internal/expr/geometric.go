package expr

import (
	"math"
	"slices"

	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// form is the set of what an expression is in a geometric program. A monomial is a posynomial too.
type form struct{ isPosynomial, isMonomial bool }

var (
	neither    = form{}
	posynomial = form{isPosynomial: true}
	monomial   = form{isPosynomial: true, isMonomial: true}
)

// and returns what two expressions both are.
func (f form) and(g form) form {
	return form{f.isPosynomial && g.isPosynomial, f.isMonomial && g.isMonomial}
}

// forms holds the form of each node.
type forms map[*tree.Node]form

// isGeometric reports whether a model is convex in the logarithms of its variables. It only words advice.
func isGeometric(m *tree.Model) bool {
	known := forms{nil: monomial}
	for _, n := range m.Nodes() {
		known[n] = known.ofNode(m, n)
	}
	if m.Objective.Node != nil && known.of(m.Objective) == neither && known.of(Negated(m.Objective)) != monomial {
		return false
	}
	return !slices.ContainsFunc(m.Constraints, func(c tree.Constraint) bool {
		return !known.holdsBelow(c.Body, c.Upper) || !known.holdsBelow(Negated(c.Body), -c.Lower)
	})
}

func (known forms) of(t Term) form {
	if t.Coef <= 0 {
		return neither
	}
	return known[t.Node]
}

func (known forms) ofNode(m *tree.Model, n *tree.Node) form {
	all := monomial
	for _, t := range n.Terms {
		all = all.and(known.of(t))
	}
	_, isPower := n.Function.(univariate.Power)
	switch {
	case n.Op == tree.Variable && m.Variables[n.Var].Lower >= 0:
		return monomial
	case n.Op == tree.Sum, n.Op == tree.Max:
		return all.and(posynomial)
	case n.Op == tree.Product, isPower && (all == monomial || exponentOf(n) > 0):
		return all
	}
	return neither
}

// holdsBelow reports whether body ≤ bound says that a posynomial is at most a monomial.
func (known forms) holdsBelow(body Term, bound float64) bool {
	if math.IsInf(bound, 1) || body.Node == nil {
		return true
	}
	terms := []Term{{Coef: 1, Node: body.Node}}
	if body.Node.Op == tree.Sum {
		terms = body.Node.Terms
	}
	larger := 0
	if bound > 0 {
		larger++
	}
	for _, t := range terms {
		t.Coef *= body.Coef
		if known.of(Negated(t)) == monomial {
			larger++
		} else if known.of(t) == neither {
			return false
		}
	}
	return larger == 1
}
