// Package plain poses an MPS, QPS or SDPA file for a solver just as it is written, with
// every start at 1. Tests and benchmarks use it to try the solver without the
// help of the lifting.
package plain

import (
	"math"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/proof/tree"
)

// Program returns a linear, quadratic or semidefinite instance as a minimisation.
func Program(in *model.Instance) *convex.Program {
	written, p := in.Folded().Model, &convex.Program{}
	for _, v := range written.Variables {
		p.Bounded(v.Lower, v.Upper, 1)
	}
	p.Objective, p.Constant = termsOf(written.Objective)
	for _, c := range written.Constraints {
		if matrix := c.Body.Node; matrix != nil && matrix.Op == tree.Semidefinite {
			addMatrix(p, matrix)
			continue
		}
		terms, _ := termsOf(c.Body)
		hasLower, hasUpper := !math.IsInf(c.Lower, -1), !math.IsInf(c.Upper, 1)
		switch {
		case hasLower && hasUpper:
			p.Between(c.Lower, c.Upper, terms...)
		case hasLower:
			p.AtLeast(c.Lower, terms...)
		case hasUpper:
			p.AtMost(c.Upper, terms...)
		}
	}
	return p
}

func addMatrix(p *convex.Program, matrix *tree.Node) {
	shape := matrix.Shape()
	p.Semidefinite(shape.Order, func(i, j int) convex.Affine {
		terms, constant := termsOf(matrix.Terms[shape.Entry(i, j)])
		return convex.Sum(constant, terms...)
	})
}

func termsOf(sum tree.Term) (terms []convex.Term, constant float64) {
	summands := []tree.Term{sum}
	if sum.Node != nil && sum.Node.Op == tree.Sum {
		summands = sum.Node.Terms
	}
	for _, t := range summands {
		switch {
		case t.Node == nil:
			constant += t.Coef
		case t.Node.Op == tree.Variable:
			terms = append(terms, convex.Linear(t.Coef, convex.Var(t.Node.Var)))
		default:
			x, y := t.Node.Terms[0].Node, t.Node.Terms[1].Node
			terms = append(terms, convex.Product(t.Coef, convex.Var(x.Var), convex.Var(y.Var)))
		}
	}
	return terms, constant
}
