package dcp

import (
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// A product s·f(y), where s is 0 or 1, is lifted as f(z) is, in copies z = s·y of the variables, and with
// s for each constant. That is the perspective s·f(z/s), which is convex, and equals the product wherever s
// is whole (Ceria and Soares; Günlük and Linderoth). link.go then ties the copies to their originals.

// What an indicator may be.
var off, on, either = span{}, span{Lo: 1, Hi: 1}, span{Lo: 0, Hi: 1}

// restRounding is the share of a sum that its rounding can leave, with up to some thousands of terms.
const restRounding = 1e-12

// indicator is an affine expression in binary variables, which is 0 or 1 at each feasible point.
type indicator struct {
	node     *Node
	variable int32           // that stands for it
	copies   map[int32]*Node // by the variable that is copied
	// What it switches has proofs and extra variables of its own.
	proofs map[signed]proof
	extras map[extra]int32
}

// role says what an extra variable is to an indicator s. It stands for s times an expression.
type role struct {
	of *indicator
	// original is the variable that it is a copy of, or else isIndicator or isOwn.
	original int32
}

const (
	isIndicator = -1 // it is s itself
	isOwn       = -2 // it belongs to the lifting of what s switches
)

func (r role) isCopy() bool { return r.of != nil && r.original >= 0 }

// switched is s·f, where its terms are f and an indicator s. It is 0 where s is, whatever f may be.
type switched struct{}

func (switched) enclose(n *Node, of func(*Node) span) span {
	s := of(n.terms[1].Node)
	if s == off {
		return s
	}
	return s.Mul(of(n.operand()))
}

// prove gives it the curvature of f.
func (switched) prove(l *lifter, n *Node, sign float64) proof {
	s := l.indicatorOf(n.terms[1].Node)
	var body proof
	l.inside(s, func() { body = l.prove(n.operand(), sign) })
	return proof{flaw: body.flaw, emit: func(row *Row, coef number) {
		variables, atoms, rows := len(l.Box), len(l.Atoms), len(l.defining)
		var own Row
		l.inside(s, func() { body.emit(&own, coef) })
		for j := variables; j < len(l.Box); j++ {
			l.roles[int32(j)] = role{s, isOwn}
			stands := &l.Represents[j-len(l.Model.Variables)]
			*stands = &Node{op: switched{}, terms: []Term{once(*stands), once(s.node)}, origin: (*stands).origin}
		}
		for k := atoms; k < len(l.Atoms); k++ {
			a := &l.Atoms[k]
			a.under = s
			for m, j := range a.Vars {
				a.Vars[m] = l.variableUnder(s, j)
			}
		}
		for i := rows; i < len(l.defining); i++ {
			l.homogenize(&l.defining[i], s)
		}
		l.homogenize(&own, s)
		row.Linear = append(row.Linear, own.Linear...)
		row.Curved = append(row.Curved, own.Curved...)
	}}
}

// inside does work with the indicator's own proofs and extra variables.
func (l *lifter) inside(s *indicator, work func()) {
	proofs, extras := l.proofs, l.extras
	l.proofs, l.extras = s.proofs, s.extras
	work()
	l.proofs, l.extras = proofs, extras
}

// homogenize multiplies a row by an indicator.
func (l *lifter) homogenize(row *Row, s *indicator) {
	row.under = s
	row.Linear = slices.Clone(row.Linear)
	for k, e := range row.Linear {
		row.Linear[k].Index = l.variableUnder(s, e.Index)
	}
	if !row.Constant.Is(0) {
		row.Linear = append(row.Linear, Entry{s.variable, row.Constant})
		row.Constant = number{}
	}
}

// variableUnder returns the variable for s times the j-th, which is the model's or the indicator's own.
func (l *lifter) variableUnder(s *indicator, j int32) int32 {
	if int(j) >= len(l.Model.Variables) {
		return j
	}
	return int32(l.copyOf(s, j).index)
}

// copyOf returns the variable that stands for s·y.
func (l *lifter) copyOf(s *indicator, y int32) *Node {
	if s.copies[y] == nil {
		stands := &Node{op: switched{}, terms: []Term{once(l.variables[y]), once(s.node)}, origin: l.at}
		box := l.Box[y].Hull(off)
		j := l.newExtra(stands, box)
		l.roles[j] = role{s, y}
		l.count++
		made := &Node{op: variable{}, affine: true, index: int(j), id: l.count, values: box, stands: stands}
		made.leaf = made
		s.copies[y] = made
	}
	return s.copies[y]
}

func (l *lifter) indicatorOf(n *Node) *indicator {
	if s := l.indicators[n]; s != nil {
		return s
	}
	s := &indicator{
		node: n, variable: int32(n.index),
		copies: map[int32]*Node{}, proofs: map[signed]proof{}, extras: map[extra]int32{},
	}
	if !is[variable](n) {
		s.variable = l.newExtra(n, either)
		l.roles[s.variable] = role{s, isIndicator}
	}
	l.indicators[n] = s
	return s
}

// isSelector reports whether a term is affine in binary variables, and not constant.
func (l *lifter) isSelector(t Term) bool {
	_, terms := t.parts()
	isOther := func(t Term) bool {
		return !is[variable](t.Node) || t.Node.stands != nil || !l.Model.Variables[t.Node.index].IsBinary()
	}
	return terms != nil && !slices.ContainsFunc(terms, isOther)
}

// asIndicators writes a selector as a constant plus multiples of indicators: of one if that is
// possible, and else of one for each variable, so that the constant is as near 0 as it can be.
func (l *lifter) asIndicators(selector Term) (rest number, indicators []Term) {
	values := l.nodeOf(selector).values
	if values == off {
		return number{}, nil
	}
	rest, terms := selector.parts()
	for _, scale := range [...]number{terms[0].Coef, terms[0].Coef.Neg()} {
		if s := l.nodeOf(l.scale(one.Div(scale), selector)); isWhole(s) && s.values.Within(either) {
			return number{}, []Term{{scale, s}}
		}
	}
	sign := 1.0
	if values.Hi <= 0 {
		sign = -1
	}
	for _, t := range terms {
		if t.Coef.Sign() != sign { // c·x = c − c·(1 − x)
			rest = rest.Add(t.Coef)
			t = Term{t.Coef.Neg(), l.complementOf(t.Node)}
		}
		indicators = append(indicators, t)
	}
	return rest, indicators
}

func (l *lifter) complementOf(n *Node) *Node {
	return l.nodeOf(l.plus(constant(one), Term{minusOne, n}))
}

// isWhole reports whether an affine node is a whole number wherever its variables are.
func isWhole(n *Node) bool {
	c, terms := once(n).parts()
	return c.IsInteger() && !slices.ContainsFunc(terms, func(t Term) bool { return !t.Coef.IsInteger() })
}

// selected returns selector·body. The body's affine terms become copies, which are affine too.
func (l *lifter) selected(selector, body Term) Term {
	if !l.isSelector(selector) { // its variables have cancelled
		return l.times(selector, body)
	}
	if body.Node != nil && body.Node.hasSwitch() {
		l.fail(NestedSwitch)
		return Term{}
	}
	rest, indicators := l.asIndicators(selector)
	c, terms := body.parts()
	affine, curved := partition(terms, func(t Term) bool { return t.Node.affine })
	if curved != nil && isRoundedZero(rest, indicators) {
		l.fail(RoundedSwitch)
	}
	var a adder
	l.add(&a, l.scale(c, selector))
	if !rest.Is(0) {
		l.add(&a, l.scale(rest, l.plus(terms...)))
	}
	for _, s := range indicators {
		for _, t := range affine {
			l.add(&a, Term{s.Coef.Mul(t.Coef), l.copyOf(l.indicatorOf(s.Node), int32(t.Node.index))})
		}
		if curved != nil {
			f := l.plus(curved...)
			made := l.share(Node{op: switched{}, terms: []Term{once(l.nodeOf(once(f.Node))), once(s.Node)}})
			l.add(&a, Term{s.Coef.Mul(f.Coef), made})
		}
	}
	return l.total(&a)
}

// isRoundedZero reports whether a selector was meant to be 0 with all its indicators off, and is not quite.
func isRoundedZero(rest number, indicators []Term) bool {
	size := 0.0
	for _, s := range indicators {
		size += s.Coef.Bounds().Mag()
	}
	return !rest.Is(0) && rest.Bounds().Mag() <= restRounding*size
}

// hasSwitch reports whether an indicator multiplies some part of a node.
func (n *Node) hasSwitch() bool {
	return n.stands != nil || is[switched](n) ||
		slices.ContainsFunc(n.terms, func(t Term) bool { return t.Node.hasSwitch() })
}

// normalizeProduct multiplies two terms. A selector times an affine term is read either as a product, which
// may be part of a convex form, or as copies. It has no domain, so the two readings mean the same.
func (l *lifter) normalizeProduct(n *tree.Node) Term {
	x, y := l.normalOf(n.Terms[0]), l.normalOf(n.Terms[1])
	if n.Op == tree.Switch && y.Node != nil && !y.Node.affine {
		return l.selected(x, y)
	}
	if !l.copying || x.Node == nil || y.Node == nil {
		return l.times(x, y)
	}
	if l.isSelector(y) {
		x, y = y, x
	}
	if l.isSelector(x) && !l.isSelector(y) && y.Node.affine && !y.Node.hasSwitch() {
		return l.selected(x, y)
	}
	return l.times(x, y)
}

// restoreSwitchedDomains is restoreDomains for what a switch holds: s·(operand − least) ≥ 0.
// A relaxation may do without such a row, so one that is not convex is left out.
func (l *lifter) restoreSwitchedDomains() {
	isSwitch := func(n *tree.Node) bool { return n.Op == tree.Switch }
	for _, n := range l.alwaysInForce() {
		if !isSwitch(n) {
			continue
		}
		selector, body := l.normalOf(n.Terms[0]), tree.PartsOf(n.Terms[1].Node)
		values := l.nodeOf(selector).values
		if values.Lo < 0 && values.Hi > 0 || slices.ContainsFunc(body, isSwitch) {
			continue
		}
		if values.Hi <= 0 {
			selector = l.scale(minusOne, selector)
		}
		for _, part := range body {
			if !hasDomain(part) {
				continue
			}
			room := l.plus(l.normalOf(part.Terms[0]), constant(exact.Of(-part.Function.Domain().Lo)))
			if own := l.nodeOf(room); own.nonnegative() || own.hasSwitch() {
				continue
			}
			if row, flaw := l.rowOf(l.selected(selector, room), -1, 0, NoConstraint); flaw == nil {
				l.defining = append(l.defining, row)
			}
		}
	}
}

// stateOf returns what an indicator may be within a box of the model's variables: 0, 1 or either.
func stateOf(s *Node, box []span) span {
	c, terms := once(s).parts()
	var total interval.Total
	c.AddTo(&total, interval.Point(1))
	for _, t := range terms {
		t.Coef.AddTo(&total, box[t.Node.index])
	}
	switch value := total.Value(); {
	case value.Hi < 1:
		return off
	case value.Lo > 0:
		return on
	}
	return either
}
