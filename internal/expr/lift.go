package expr

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// emitter adds coef·node to a row. It exists once the node is proven to have the
// curvature that the sign of coef calls for.
type emitter func(row *Row, coef float64)

// flaw is an expression that is not proven to have the curvature asked of it.
type flaw struct {
	node   *Node
	reason string // empty if it is only of the wrong curvature
}

type lifter struct {
	*Builder
	*Lifted
	digits float64
	proofs map[signed]proof
	extras map[extra]int32
	// defining lists the rows of the extra variables.
	defining []Row
}

type signed struct {
	node     *Node
	positive bool
}

type proof struct {
	emit emitter
	flaw *flaw
}

// extra identifies an extra variable. It lies above its node if side is 1, below
// it if side is −1, and equals it if side is 0.
type extra struct {
	node *Node
	side float64
	box  span
}

// ErrNotConvex is wrapped by the error for a program that cannot be shown convex.
var ErrNotConvex = errors.New("not shown to be convex")

type refusal struct{ error }

func (refusal) Unwrap() error { return ErrNotConvex }

func lift(p *Program, digits float64) error {
	l := &lifter{Builder: p.builder, Lifted: &Lifted{}, digits: digits, proofs: map[signed]proof{}, extras: map[extra]int32{}}
	for _, v := range p.Variables {
		l.Box = append(l.Box, v.Node.Range)
	}
	var f *flaw
	if l.Cost, f = l.row(p.Objective, 1, 0); f != nil {
		return l.refuse(f, p.Source, "in the objective it pulls the wrong way", "a convex term may be added to a minimum or taken from a maximum, and a concave one the reverse")
	}
	for k, c := range p.Constraints {
		equal := c.Lower == c.Upper
		for _, side := range [...]struct{ sign, bound float64 }{{1, c.Upper}, {-1, c.Lower}} {
			if math.IsInf(side.bound, 0) || equal && side.sign < 0 {
				continue
			}
			if equal && c.Body.Node != nil && !c.Body.Node.Affine {
				return refusal{c.Source.Errorf("is an equality that is not linear, so the model is not convex; use <= or >= if one side is enough, or name an expression with var NAME = …")}
			}
			row, f := l.row(c.Body, side.sign, side.bound)
			if f != nil {
				return l.refuse(f, c.Source, "in "+c.Label.String()+" it stands on the wrong side", "a convex term belongs on the smaller side, and a concave one on the larger")
			}
			row.Equal, row.Constraint = equal, int32(k)
			l.Rows = append(l.Rows, row)
		}
	}
	l.Rows = append(l.Rows, l.defining...)
	p.Lifted = l.Lifted
	p.Forced() // now, so that a finished program is safe to share
	return nil
}

func (l *lifter) refuse(f *flaw, whole *Source, use, cure string) error {
	at := f.node.Source
	if at == nil {
		at = whole
	}
	switch {
	case f.reason != "":
	case l.prove(f.node, 1).flaw == nil:
		f.reason = fmt.Sprintf("is convex, but %s; %s", use, cure)
	case l.prove(f.node, -1).flaw == nil:
		f.reason = fmt.Sprintf("is concave, but %s; %s", use, cure)
	default:
		f.reason = "cannot be shown convex or concave" + giveBounds
	}
	return refusal{at.Errorf("%s", f.reason)}
}

const giveBounds = "; if it is so where its variables lie, give them bounds such as >= 0, or write it as docs/models.md shows"

// row lifts sign·(body − bound).
func (l *lifter) row(body Term, sign, bound float64) (row Row, f *flaw) {
	constant, terms := body.parts()
	row = Row{Constant: sign * (constant - bound), Sign: sign, Constraint: -1}
	emit, f := l.proveSum(terms, sign)
	if f == nil {
		emit(&row, sign)
	}
	return row, f
}

// proveSum proves each term by itself. One that fails is tried together with the
// others of its variable. The emitter takes only 1 or −1, which rounds nothing.
func (l *lifter) proveSum(terms []Term, sign float64) (emitter, *flaw) {
	for _, t := range terms {
		if t.Node.Op == Variable {
			continue
		}
		f := l.prove(t.Node, sign*t.Coef).flaw
		if f == nil {
			continue
		}
		leaf := leafOf(t.Node)
		apart := func(t Term) bool { return t.Node.Affine || leafOf(t.Node) != leaf }
		together := slices.DeleteFunc(slices.Clone(terms), apart)
		if len(together) < 2 {
			return nil, f
		}
		group := l.sum(0, together)
		whole := l.proveCurve(group, leaf, sign)
		if whole.flaw != nil {
			return nil, f
		}
		rest, f := l.proveSum(slices.DeleteFunc(slices.Clone(terms), func(t Term) bool { return !apart(t) }), sign)
		return func(row *Row, sign float64) {
			whole.emit(row, sign)
			rest(row, sign)
		}, f
	}
	return func(row *Row, sign float64) {
		for _, t := range terms {
			if t.Node.Op == Variable {
				row.Linear = append(row.Linear, Entry{int32(t.Node.Var), sign * t.Coef})
			} else {
				l.prove(t.Node, sign*t.Coef).emit(row, sign*t.Coef)
			}
		}
	}, nil
}

// prove shows that sign·n is convex, for a node that is no sum.
func (l *lifter) prove(n *Node, sign float64) proof {
	key := signed{n, sign > 0}
	p, known := l.proofs[key]
	if !known {
		at := l.At
		l.At = n.Source
		p = l.proveAnew(n, math.Copysign(1, sign))
		l.proofs[key], l.At = p, at
	}
	return p
}

func failed(n *Node, reason string) proof { return proof{flaw: &flaw{n, reason}} }

// standIn proves what a variable needs to stand for a node, and returns the means
// to get that variable. A curved node is bounded on the given side.
func (l *lifter) standIn(n *Node, side float64, box span) (variable func() int32, f *flaw) {
	if n.Op == Variable && n.Range.Within(box) {
		return func() int32 { return int32(n.Var) }, nil
	}
	sign := side
	if n.Affine {
		side, sign = 0, 1
	} else if side == 0 || side > 0 && !n.Range.Within(box) {
		// The second would make a domain of the outside of a convex set.
		return nil, &flaw{node: n}
	}
	constant, terms := Term{1, n}.parts()
	emit, f := l.proveSum(terms, sign)
	return func() int32 {
		key := extra{n, side, box}
		if _, made := l.extras[key]; !made {
			j := l.newExtra(n, box)
			row := Row{Constant: sign * constant, Linear: []Entry{{j, -sign}}, Equal: side == 0, Constraint: -1}
			emit(&row, sign)
			l.extras[key], l.defining = j, append(l.defining, row)
		}
		return l.extras[key]
	}, f
}

func (l *lifter) newExtra(stands *Node, box span) int32 {
	l.Box, l.Stands = append(l.Box, box), append(l.Stands, stands)
	return int32(len(l.Box) - 1)
}

// once returns the emitter of an atom, which is made when it is first needed.
func (l *lifter) once(made func() Atom) proof {
	index := int32(-1)
	return proof{emit: func(row *Row, coef float64) {
		if index < 0 {
			atom := made()
			index, l.Atoms = int32(len(l.Atoms)), append(l.Atoms, atom)
		}
		row.Curved = append(row.Curved, Entry{index, coef})
	}}
}

// boxesFor lists ranges that hold a node's, the widest first: a bound that is not
// needed only hinders a solver.
func boxesFor(n *Node) []span {
	if n.Op == Variable {
		return []span{n.Range}
	}
	boxes := []span{interval.Whole}
	if n.Range.Lo >= 0 {
		boxes = append(boxes, interval.NotNegative)
	} else if n.Range.Hi <= 0 {
		boxes = append(boxes, interval.NotPositive)
	}
	return append(boxes, n.Range)
}

// sideFor says on which side a variable may stand for the operand of sign·f.
func sideFor(s shape, sign float64) float64 {
	switch s = s.times(sign); {
	case s.has(rising):
		return 1
	case s.has(falling):
		return -1
	}
	return 0
}
