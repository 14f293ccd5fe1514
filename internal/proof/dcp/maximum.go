package dcp

import "wpmec/internal/proof/interval"

// maximum is the largest of its terms, each of which has the Coef 1.
type maximum struct{}

func (maximum) enclose(n *Node, of func(*Node) span) span {
	most := of(n.operand())
	for _, t := range n.terms[1:] {
		most = most.Max(of(t.Node))
	}
	return most
}

// prove takes the epigraph: max gₖ(x) ≤ t is the rows gₖ(x) − t ≤ 0.
func (maximum) prove(l *lifter, n *Node, sign float64) proof {
	for _, t := range n.terms {
		if sign < 0 || l.prove(t.Node, 1).flaw != nil {
			return failed(n)
		}
	}
	return l.byExtra(n, interval.Reals, func(j int32) {
		for _, t := range n.terms {
			l.define(t.Node, false, func(row *Row) {
				row.Linear = append(row.Linear, Entry{j, minusOne})
				l.prove(t.Node, 1).emit(row, one)
			})
		}
	})
}

func (b *builder) max(terms []Term) Term {
	operands := make([]Term, len(terms))
	for k, t := range terms {
		operands[k] = once(b.nodeOf(t))
	}
	return b.share(Node{op: maximum{}, terms: operands}).orConstant()
}

// abs returns |t|, as max(t, −t) unless its sign is known.
func (b *builder) abs(t Term) Term {
	sign := t.Coef.Sign()
	if t.Node == nil || sign == 0 {
		return b.max([]Term{t, b.scale(minusOne, t)})
	}
	size := t.Coef
	if sign < 0 {
		size = size.Neg()
	}
	n := b.nodeOf(once(t.Node))
	switch {
	case n.nonnegative():
		return Term{size, n}
	case n.values.Hi <= 0:
		return Term{size.Neg(), n}
	}
	most := b.max([]Term{once(n), {minusOne, n}}).Node
	most.values = n.values.Abs()
	return Term{size, most}
}
