package dcp

import (
	"math"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/tree"
)

// normalizeAll gives each node of the model its normal form. A sum that only one
// other sum uses gets none, and is collected there: a chain of them then takes linear time.
func (l *lifter) normalizeAll() {
	nodes := l.Model.Nodes()
	uses := make([]int, len(nodes))
	// Any use but in a sum counts twice, so that a count of 1 is one use, in a sum.
	use := func(t tree.Term, weight int) {
		if t.Node != nil {
			uses[t.Node.Place()] += weight
		}
	}
	use(l.Model.Objective, 2)
	for _, c := range l.Model.Constraints {
		use(c.Body, 2)
	}
	for _, n := range nodes {
		for _, t := range n.Terms {
			use(t, 1)
			if n.Op != tree.Sum {
				use(t, 1)
			}
		}
	}
	l.normal = make([]Term, len(nodes))
	l.collected = make([]bool, len(nodes))
	for k := 0; k < len(nodes) && l.fault == nil; k++ {
		l.collected[k] = nodes[k].Op == tree.Sum && uses[k] == 1
		if !l.collected[k] {
			l.normal[k] = l.normalize(nodes[k])
		}
		if !l.normal[k].Coef.Bounds().IsFinite() {
			l.fail(OutOfRange)
		}
	}
}

func (l *lifter) normalOf(t tree.Term) Term {
	if t.Node == nil {
		return constant(exact.Of(t.Coef))
	}
	coef, own := exact.Of(t.Coef), l.normal[t.Node.Place()]
	if own.Node != nil && own.Node.affine {
		coef = l.blurred(coef, t.Doubt)
	}
	return l.scale(coef, own)
}

// collect returns the normal form of a sum.
func (l *lifter) collect(n *tree.Node) Term {
	type level struct {
		terms []tree.Term
		scale number
	}
	sum := adder{terms: make([]Term, 0, len(n.Terms))}
	for stack := []level{{n.Terms, one}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		if len(top.terms) == 0 {
			stack = stack[:len(stack)-1]
			continue
		}
		t := top.terms[0]
		top.terms = top.terms[1:]
		if t.Node != nil && t.Coef != 0 {
			sum.doubt = max(sum.doubt, t.Doubt/math.Abs(t.Coef))
		}
		if t.Node != nil && l.collected[t.Node.Place()] {
			stack = append(stack, level{t.Node.Terms, top.scale.Mul(l.blurred(exact.Of(t.Coef), t.Doubt))})
		} else {
			l.add(&sum, l.scale(top.scale, l.normalOf(t)))
		}
	}
	return l.total(&sum)
}

// normalize returns the normal form of a written node, once its terms have theirs.
func (l *lifter) normalize(n *tree.Node) Term {
	l.at = n
	switch n.Op {
	case tree.Variable:
		return once(l.variables[n.Var])
	case tree.Sum:
		return l.collect(n)
	case tree.Product, tree.Switch:
		return l.normalizeProduct(n)
	case tree.Abs:
		return l.abs(l.normalOf(n.Terms[0]))
	case tree.Max:
		operands := make([]Term, len(n.Terms))
		for k, t := range n.Terms {
			operands[k] = l.normalOf(t)
		}
		return l.max(operands)
	case tree.Apply:
		return l.apply(n.Function, l.normalOf(n.Terms[0]))
	}
	return l.normalizeMatrix(n)
}
