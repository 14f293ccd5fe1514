package expr

import (
	"math"
	"slices"

	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// form says how an expression stands to a geometric program. Each is a case of those before it.
type form uint8

const (
	neither form = iota
	posynomial
	monomial
)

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
	least := monomial
	for _, t := range n.Terms {
		least = min(least, known.of(t))
	}
	_, isPower := n.Function.(univariate.Power)
	switch {
	case n.Op == tree.Variable && m.Variables[n.Var].Lower >= 0:
		return monomial
	case n.Op == tree.Sum, n.Op == tree.Max:
		return min(least, posynomial)
	case n.Op == tree.Product, isPower && (least == monomial || exponentOf(n) > 0):
		return least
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
