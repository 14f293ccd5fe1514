package dcp

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// proof shows that sign·node is convex, or has the flaw that prevents it.
type proof struct {
	// emit adds coef·node to a row, for a coef of that sign.
	emit func(row *Row, coef number)
	flaw *Flaw
}

func failed(n *Node) proof { return proof{flaw: &Flaw{At: n.origin, node: n}} }

// both proves the sum of two expressions.
func both(first, second proof) proof {
	if first.flaw != nil {
		return first
	}
	return proof{flaw: second.flaw, emit: func(row *Row, coef number) {
		first.emit(row, coef)
		second.emit(row, coef)
	}}
}

type lifter struct {
	*builder
	*Program
	psdTolerance float64
	proofs       map[signed]proof
	extras       map[extra]int32
	shapes       map[ranged]shape
	// curves gives a perspective back the product that it came from, if that is a function of one leaf.
	curves map[*Node]Term
	// defining lists the rows of the extra variables, and definingCones the cones among them.
	defining      []Row
	definingCones []convex.Cone

	// copying reads a selector times an affine term as copies, and not as a product.
	copying    bool
	indicators map[*Node]*indicator
	roles      map[int32]role // by extra variable
}

type signed struct {
	node *Node
	sign float64
}

// The sides on which an extra variable t may stand for an expression g(x). The first two
// are also the sign that makes g convex.
const (
	epigraph  = 1.0  // g(x) ≤ t
	hypograph = -1.0 // g(x) ≥ t
	graph     = 0.0  // g(x) = t, for an affine g
)

// extra identifies an extra (auxiliary) variable: one that the lifting adds to the model's own.
type extra struct {
	node *Node
	side float64
	box  span
}

func newLifter(m *tree.Model, psdTolerance float64, known facts, copying bool) *lifter {
	return &lifter{
		builder:      newBuilder(m, known),
		Program:      &Program{Model: m, Conditional: known != nil, rewritten: map[*Node]Term{}},
		psdTolerance: psdTolerance,
		proofs:       map[signed]proof{},
		extras:       map[extra]int32{},
		shapes:       map[ranged]shape{},
		curves:       map[*Node]Term{},
		copying:      copying,
		indicators:   map[*Node]*indicator{},
		roles:        map[int32]role{},
	}
}

func (l *lifter) lift() (flaw *Flaw) {
	for _, v := range l.variables {
		l.Box = append(l.Box, v.values)
	}
	l.normalizeAll()
	if l.fault != nil {
		return l.fault
	}
	l.Cost, flaw = l.row(l.Model.Objective, 1, 0, NoConstraint)
	if flaw != nil {
		return flaw
	}
	for k := range l.Model.Constraints {
		flaw = l.liftConstraint(k)
		if flaw != nil {
			return flaw
		}
	}
	flaw = l.restoreDomains()
	if flaw != nil {
		return flaw
	}
	for _, c := range l.definingCones {
		c.First += convex.Row(len(l.Rows))
		l.Cones = append(l.Cones, c)
	}
	l.Rows = append(l.Rows, l.defining...)
	return nil
}

func (l *lifter) liftConstraint(k int) *Flaw {
	c := &l.Model.Constraints[k]
	if matrix := c.Matrix(); matrix != nil {
		entries, flaw := l.liftMatrix(matrix, k)
		if flaw == nil {
			l.Rows, l.Cones = appendCone(l.Rows, l.Cones, matrix.Shape(), entries)
		}
		return flaw
	}
	equal := c.Lower == c.Upper
	if body := l.rewrite(l.normalOf(c.Body)).Node; equal && body != nil && !body.affine {
		return &Flaw{Fault: CurvedEquality, Constraint: k}
	}
	for _, side := range [...]struct{ sign, bound float64 }{{1, c.Upper}, {-1, c.Lower}} {
		if math.IsInf(side.bound, 0) || equal && side.sign < 0 {
			continue
		}
		row, flaw := l.row(c.Body, side.sign, side.bound, k)
		if flaw != nil {
			return flaw
		}
		row.Equal = equal
		l.Rows = append(l.Rows, row)
	}
	return nil
}

func hasDomain(n *tree.Node) bool { return n.Op == tree.Apply && n.Function.Domain() != interval.Reals }

// alwaysInForce lists the nodes that no switch can turn off. Only their domains hold at each feasible point.
func (l *lifter) alwaysInForce() []*tree.Node {
	inForce := l.Model.InForce(func(*tree.Node) bool { return true })
	return slices.DeleteFunc(slices.Clone(l.Model.Nodes()), func(n *tree.Node) bool { return !inForce[n.Place()] })
}

// restoreDomains gives each domain a row, if some function has cancelled. Otherwise the atoms keep them.
func (l *lifter) restoreDomains() *Flaw {
	if !l.cancelled {
		return nil
	}
	for _, n := range l.alwaysInForce() {
		if n.Op.NeedsDefinite() {
			entries, flaw := l.liftMatrix(n, NoConstraint)
			if flaw != nil {
				return flaw
			}
			l.defineCone(nil, n.Shape(), entries)
		}
		if !hasDomain(n) {
			continue
		}
		operand := n.Terms[0]
		least := n.Function.Domain().Lo
		// What a fact says of an operand may have come from this very domain.
		if own := l.nodeOf(l.normalOf(operand)); own.values.Lo >= least && !(l.Conditional && own.affine) {
			continue
		}
		row, flaw := l.row(operand, -1, least, NoConstraint)
		if flaw != nil {
			return &Flaw{Fault: LostDomain, At: n, Constraint: NoConstraint}
		}
		l.defining = append(l.defining, row)
	}
	l.restoreSwitchedDomains()
	return nil
}

// row lifts sign·(body − bound).
func (l *lifter) row(body tree.Term, sign, bound float64, constraint int) (Row, *Flaw) {
	l.at = body.Node
	return l.rowOf(l.normalOf(body), sign, bound, constraint)
}

func (l *lifter) rowOf(body Term, sign, bound float64, constraint int) (Row, *Flaw) {
	constant, terms := l.rewrite(body).parts()
	row := Row{Constant: constant.Sub(exact.Of(bound)).Mul(exact.Of(sign)), Constraint: constraint, Sign: sign}
	defined := len(l.defining)
	p := l.proveTerms(terms, sign)
	if p.flaw == nil && l.fault == nil {
		p.emit(&row, exact.Of(sign))
	}
	if overflows(row) || slices.ContainsFunc(l.defining[defined:], overflows) {
		l.fail(OutOfRange)
	}
	if l.fault != nil {
		p.flaw = l.fault
	}
	if p.flaw != nil {
		return row, l.explain(*p.flaw, constraint)
	}
	return row, nil
}

// overflows reports whether a row has a number that is not finite.
func overflows(r Row) bool {
	beyond := func(e Entry) bool { return !e.Coef.Bounds().IsFinite() }
	return !r.Constant.Bounds().IsFinite() ||
		slices.ContainsFunc(r.Linear, beyond) ||
		slices.ContainsFunc(r.Curved, beyond)
}

// explain tells an expression that only curves the wrong way from one of no known curvature.
func (l *lifter) explain(f Flaw, constraint int) *Flaw {
	f.Constraint = constraint
	switch {
	case f.Fault != Unknown:
	case l.prove(f.node, 1).flaw == nil:
		f.Fault = Convex
	case l.prove(f.node, -1).flaw == nil:
		f.Fault = Concave
	}
	return &f
}

// prove shows that sign·n is convex. A sign of 0 is unknown, and fails.
func (l *lifter) prove(n *Node, sign float64) proof {
	if sign == 0 {
		return failed(n)
	}
	p, known := l.proofs[signed{n, sign}]
	if !known {
		outer := l.at
		l.at = n.origin
		p = n.op.prove(l, n, sign)
		l.proofs[signed{n, sign}] = p
		l.at = outer
	}
	return p
}

// standIn returns the means to get a variable in that box which stands for a node,
// or nil. The box must hold the node at each feasible point. A curved node is
// bounded on the given side, epigraph or hypograph, and an affine one by an equality.
func (l *lifter) standIn(n *Node, side float64, box span) func() int32 {
	if is[variable](n) && n.values.Within(box) {
		return func() int32 { return int32(n.index) }
	}
	sign := side
	if n.affine {
		side, sign = graph, 1
	} else if side == epigraph && !n.values.Within(box) {
		return nil // the box would keep a convex function above 0, which is no convex set
	}
	p := l.prove(n, sign)
	if p.flaw != nil {
		return nil
	}
	return func() int32 {
		key := extra{n, side, box}
		if _, made := l.extras[key]; !made {
			l.extras[key] = l.newExtra(n, box)
			l.define(n, side == graph, func(row *Row) {
				row.Linear = append(row.Linear, Entry{l.extras[key], exact.Of(-sign)})
				p.emit(row, exact.Of(sign))
			})
		}
		return l.extras[key]
	}
}

func (l *lifter) newExtra(stands *Node, box span) int32 {
	l.Box = append(l.Box, box)
	l.Represents = append(l.Represents, stands)
	return int32(len(l.Box) - 1)
}

// define adds a row for the variable that stands for a node.
func (l *lifter) define(stands *Node, equal bool, fill func(*Row)) {
	row := Row{Equal: equal, Constraint: NoConstraint, Defines: stands}
	fill(&row)
	l.defining = append(l.defining, row)
}

// byExtra proves a node by a variable that stands for it, whose rows define adds when it is first needed.
func (l *lifter) byExtra(n *Node, box span, define func(j int32)) proof {
	j := int32(-1)
	return proof{emit: func(row *Row, coef number) {
		if j < 0 {
			j = l.newExtra(n, box)
			define(j)
		}
		row.Linear = append(row.Linear, Entry{j, coef})
	}}
}

// byAtom proves a node by an atom of those variables, which is made when it is first needed.
func (l *lifter) byAtom(f Smooth, variables ...func() int32) proof {
	index := int32(-1)
	return proof{emit: func(row *Row, coef number) {
		if index < 0 {
			atom := Atom{Vars: make([]int32, len(variables)), Smooth: f}
			for k, variable := range variables {
				atom.Vars[k] = variable()
			}
			index = int32(len(l.Atoms))
			l.Atoms = append(l.Atoms, atom)
		}
		row.Curved = append(row.Curved, Entry{index, coef})
	}}
}

// existing is the means to get a variable that has been made.
func existing(j int32) func() int32 { return func() int32 { return j } }
