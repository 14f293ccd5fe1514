package dcp

import (
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// Node is an expression in normal form. Equal nodes are identical, once shared.
type Node struct {
	op       operator
	affine   bool
	index    int // of a variable; negative for the placeholder of a perspective's curve
	constant number
	terms    []Term
	// values holds all that it takes at feasible points.
	values span
	// leaf is the one node that it is a smooth function of, which may be itself.
	leaf *Node
	// origin is the expression as written that it first came from.
	origin *tree.Node
	// stands is the product s·y, if this variable is an indicator's copy of y.
	stands *Node

	id          int32 // 0 for a sum that is not yet shared
	size, depth int32 // of its tree, with shared parts written out
	slot        int32 // where it stands in the sum being collected, from 1
}

// Term is Coef·Node, or the constant Coef if Node is nil. In a product, Coef is an exponent.
type Term struct {
	Coef number
	Node *Node
}

// operator says what a Node is.
type operator interface {
	// enclose encloses the node's value or limit, given those of its terms. It takes
	// only the part of an operand that lies in its domain.
	enclose(n *Node, of func(*Node) span) span
	// prove shows that sign·n is convex, and so may enter a row. sign is 1 or −1.
	prove(l *lifter, n *Node, sign float64) proof
}

func is[Op operator](n *Node) bool {
	if n == nil {
		return false
	}
	_, same := n.op.(Op)
	return same
}

func constant(x number) Term { return Term{Coef: x} }

func once(n *Node) Term { return Term{one, n} }

// operand returns the one term of a function.
func (n *Node) operand() *Node { return n.terms[0].Node }

func (n *Node) nonnegative() bool { return n.values.Lo >= 0 }

// Written returns the expression as written that a node came from, or nil.
func (n *Node) Written() *tree.Node {
	if n == nil {
		return nil
	}
	return n.origin
}

// EachVariable visits the variables of an expression, each once.
func (n *Node) EachVariable(visit func(j int)) {
	seen := map[*Node]bool{}
	var walk func(*Node)
	walk = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		if n.stands != nil {
			walk(n.stands)
		} else if is[variable](n) {
			visit(n.index)
		}
		for _, t := range n.terms {
			walk(t.Node)
		}
	}
	walk(n)
}

type variable struct{}

func (variable) enclose(n *Node, _ func(*Node) span) span { return n.values }

func (variable) prove(_ *lifter, n *Node, _ float64) proof {
	return proof{emit: func(row *Row, coef number) {
		row.Linear = append(row.Linear, Entry{int32(n.index), coef})
	}}
}

// Evaluator encloses expressions in normal form over one box of the model's variables.
type Evaluator struct {
	*Program
	box   []span
	known map[*Node]span
}

// NewEvaluator returns an Evaluator for that box.
func (p *Program) NewEvaluator(box []span) *Evaluator {
	return &Evaluator{p, box, map[*Node]span{}}
}

// Of encloses a node.
func (e *Evaluator) Of(n *Node) span {
	if n.stands != nil {
		return e.Of(n.stands)
	}
	if is[variable](n) {
		return e.box[n.index]
	}
	value, known := e.known[n]
	if !known {
		value = n.op.enclose(n, e.Of)
		e.known[n] = value
	}
	return value
}

// Limit is a tree.Limit: the value of a written node's normal form, in which a
// perspective has its limit at t = 0, and a pole its side.
func (e *Evaluator) Limit(written *tree.Node) span {
	if e.collected[written.Place()] {
		return interval.Undefined // the sum around it will be asked
	}
	t := e.normal[written.Place()]
	scale := t.Coef.Bounds()
	if final, changed := e.rewritten[t.Node]; changed {
		t = final
		scale = scale.Mul(final.Coef.Bounds())
	}
	if t.Node == nil {
		return scale
	}
	return e.Of(t.Node).Mul(scale)
}

// Extended returns the box with the extra variables at the values of their expressions.
func (e *Evaluator) Extended() []span {
	box := append(make([]span, 0, len(e.Box)), e.box...)
	for _, n := range e.Represents {
		box = append(box, e.Of(n))
	}
	return box
}

// orReals takes an undefined range for an unknown one.
func orReals(x span) span {
	if !x.IsDefined() {
		return interval.Reals
	}
	return x
}
