package expr

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

// proveAnew picks the rule for a node. sign is 1 or −1.
func (l *lifter) proveAnew(n *Node, sign float64) proof {
	switch n.Op {
	case Abs, Max:
		return l.proveMax(n, sign)
	case Norm:
		return l.proveNorm(n, sign)
	case Perspective:
		return l.provePerspective(n, sign)
	case Quadratic:
		return l.proveQuadratic(n, sign)
	}
	p := failed(n, "")
	// A square gets a variable of its own: a solver starts a quadratic program better.
	if leaf := leafOf(n); leaf != n && !isSquare(n) {
		if p = l.proveCurve(n, leaf, sign); p.flaw == nil {
			return p
		}
	}
	if n.isFunction() {
		p = l.proveFunction(n, sign)
	} else {
		p = l.proveMonomial(n, sign)
	}
	if p.flaw != nil && sign > 0 {
		if other := l.proveByLogarithms(n); other.flaw == nil {
			return other
		}
	}
	return p
}

// proveCurve takes a node as a smooth function of one leaf.
func (l *lifter) proveCurve(n, leaf *Node, sign float64, moreBoxes ...span) proof {
	var f *flaw
	for _, box := range append(boxesFor(leaf), moreBoxes...) {
		s, _ := shapeOf(n, leaf, box)
		if !s.has(curving(sign)) {
			continue
		}
		var variable func() int32
		if variable, f = l.standIn(leaf, sideFor(s, sign), box); f == nil {
			return l.once(func() Atom { return Atom{Kind: CurveAtom, Vars: []int32{variable()}, f: n, leaf: leaf} })
		}
	}
	return failed(n, "")
}

// proveFunction is the rule of composition for one function. Where the operand may
// leave the function's domain, staying inside is one more constraint.
func (l *lifter) proveFunction(n *Node, sign float64) proof {
	return l.proveCurve(n, n.operand(), sign, functions[n.Op].domain(n.Terms[0].Coef))
}

// proveMax puts a variable above each of the operands.
func (l *lifter) proveMax(n *Node, sign float64) proof {
	operands := n.Terms
	if n.Op == Abs {
		operands = []Term{{1, n.operand()}, {-1, n.operand()}}
	}
	if sign < 0 {
		return failed(n, "")
	}
	emitters := make([]emitter, len(operands))
	for k, operand := range operands {
		var f *flaw
		_, terms := Term{1, operand.Node}.parts()
		if emitters[k], f = l.proveSum(terms, operand.Coef); f != nil {
			return failed(n, "")
		}
	}
	return l.above(n, interval.Whole, func(j int32) {
		for k, operand := range operands {
			constant, _ := Term{1, operand.Node}.parts()
			row := Row{Constant: operand.Coef * constant, Linear: []Entry{{j, -1}}, Constraint: -1}
			emitters[k](&row, operand.Coef)
			l.defining = append(l.defining, row)
		}
	})
}

// above returns the emitter of an extra variable that lies above a node, by the rows that define adds.
func (l *lifter) above(n *Node, box span, define func(j int32)) proof {
	j := int32(-1)
	return proof{emit: func(row *Row, coef float64) {
		if j < 0 {
			j = l.newExtra(n, box)
			define(j)
		}
		row.Linear = append(row.Linear, Entry{j, coef})
	}}
}

// proveNorm writes ‖x‖ ≤ t as Σ t·(x/t)ᵖ ≤ t, which is smooth and sparse.
func (l *lifter) proveNorm(n *Node, sign float64) proof {
	p, sum := n.Constant, n.operand()
	if sign < 0 || normOrder(sum) != p {
		return failed(n, "")
	}
	bases, curves := make([]func() int32, len(sum.Terms)), make([]*Node, len(sum.Terms))
	for k, t := range sum.Terms {
		base, u := t.Node.operand(), l.placeholders[1]
		if base.Affine && interval.IsEven(p) {
			u = l.placeholders[0]
		}
		var f *flaw
		if bases[k], f = l.standIn(base, 1, u.Range); f != nil || !base.Range.Within(u.Range) {
			return failed(n, "")
		}
		curves[k] = l.share(Node{Op: Product, Terms: []Term{{p, u}}})
	}
	return l.above(n, interval.NotNegative, func(t int32) {
		row := Row{Linear: []Entry{{t, -1}}, Constraint: -1}
		add := func(coef float64, atom Atom) { l.once(func() Atom { return atom }).emit(&row, coef) }
		for k, term := range sum.Terms {
			add(term.Coef, Atom{Kind: PerspectiveAtom, Vars: []int32{t, bases[k]()}, f: curves[k]})
		}
		if sum.Constant > 0 {
			add(sum.Constant, Atom{Kind: PerspectiveAtom, Vars: []int32{t}, numerator: 1, f: l.share(Node{Op: Product, Terms: []Term{{p, l.placeholders[1]}}})})
		}
		l.defining = append(l.defining, row)
	})
}

// provePerspective gives t·f(x/t) the curvature of f.
func (l *lifter) provePerspective(n *Node, sign float64) proof {
	x, box := n.operand(), ratioRange(n.Curve)
	s, _ := shapeOf(n.Curve, nil, box)
	t, _ := l.standIn(n.Terms[1].Node, 0, interval.NotNegative)
	if !s.has(curving(sign)) {
		return failed(n, "")
	}
	if x.Op == Sum && len(x.Terms) == 0 {
		return l.once(func() Atom { return Atom{Kind: PerspectiveAtom, Vars: []int32{t()}, numerator: x.Constant, f: n.Curve} })
	}
	variable, f := l.standIn(x, sideFor(s, sign), box)
	if f != nil {
		return failed(n, "")
	}
	return l.once(func() Atom { return Atom{Kind: PerspectiveAtom, Vars: []int32{t(), variable()}, f: n.Curve} })
}

// monomialShape judges a product of powers of positive numbers by its exponents.
// Their sum is taken in intervals, so thirds that add up to a hair over 1 fail.
func monomialShape(exponents []float64) (s shape) {
	var sum interval.Total
	positive := 0
	for _, e := range exponents {
		sum.Add(interval.Point(e))
		if e > 0 {
			positive++
		}
	}
	if positive == 0 || positive == 1 && sum.Value().Lo >= 1 {
		s |= convex
	}
	if positive == len(exponents) && sum.Value().Hi <= 1 {
		s |= concave
	}
	return s
}

func (l *lifter) proveMonomial(n *Node, sign float64) proof {
	var exponents []float64
	var bases []func() int32
	for _, factor := range n.Terms {
		base := factor.Node
		if interval.IsEven(factor.Coef) && factor.Coef > 0 && !(base.Range.Lo >= 0) {
			base = l.apply(Abs, base)
		}
		variable, f := l.standIn(base, math.Copysign(1, sign*factor.Coef), interval.NotNegative)
		if f != nil || !(base.Range.Lo >= 0) && interval.IsWhole(factor.Coef) {
			return failed(n, "")
		}
		exponents, bases = append(exponents, factor.Coef), append(bases, variable)
	}
	if !monomialShape(exponents).has(curving(sign)) {
		return failed(n, "")
	}
	return l.once(func() Atom {
		atom := Atom{Kind: MonomialAtom, exponents: exponents}
		for _, variable := range bases {
			atom.Vars = append(atom.Vars, variable())
		}
		return atom
	})
}

// logarithmOf returns ln n as terms, if n is an exponential, or a product of
// powers of such and of positive expressions. It folds nothing.
func (l *lifter) logarithmOf(n *Node) (terms []Term) {
	if n.Op != Exp && n.Op != Product {
		return nil
	}
	for _, factor := range l.factorsOf(n) {
		switch base := factor.Node; {
		case base.Op == Exp:
			terms = append(terms, Term{factor.Coef, base.operand()})
		case base.Range.Lo >= 0 && factor.Coef < 0:
			terms = append(terms, Term{factor.Coef, l.apply(Log, base)})
		default:
			return nil
		}
	}
	return terms
}

// exponential proves exp(Σ terms − shift) convex, and returns the means to add it to a row.
func (l *lifter) exponential(terms []Term, shift *Node) (add func(row *Row, coef float64, shift int32), f *flaw) {
	var variables []func() int32
	for _, t := range terms {
		variable, f := l.standIn(t.Node, math.Copysign(1, t.Coef), interval.Whole)
		if f != nil {
			return nil, f
		}
		variables = append(variables, variable)
	}
	return func(row *Row, coef float64, shiftVariable int32) {
		stands, defining := slices.Clone(terms), Row{Equal: true, Constraint: -1}
		for k, t := range terms {
			defining.Linear = append(defining.Linear, Entry{variables[k](), t.Coef})
		}
		if shift != nil {
			stands, defining.Linear = append(stands, Term{-1, shift}), append(defining.Linear, Entry{shiftVariable, -1})
		}
		j := l.newExtra(l.sum(0, stands), interval.Whole)
		defining.Linear = append(defining.Linear, Entry{j, -1})
		l.defining = append(l.defining, defining)
		l.once(func() Atom { return Atom{Kind: CurveAtom, Vars: []int32{j}, f: l.apply(Exp, l.placeholders[0])} }).emit(row, coef)
	}, nil
}

// proveByLogarithms takes a product whose logarithm is convex, as eˣ/y, or the
// logarithm of a sum of such. It writes ln Σ eˣ ≤ t as Σ e^(x − t) ≤ 1.
func (l *lifter) proveByLogarithms(n *Node) proof {
	if terms := l.logarithmOf(n); n.Op == Product && terms != nil {
		add, f := l.exponential(terms, nil)
		return proof{emit: func(row *Row, coef float64) { add(row, coef, 0) }, flaw: f}
	}
	if n.Op != Log && n.Op != Log1p {
		return failed(n, "")
	}
	constant, terms := Term{1, n.operand()}.parts()
	terms = slices.Clone(terms)
	if constant != 0 {
		terms = append(terms, Number(constant))
	}
	if n.Op == Log1p {
		terms = append(terms, Number(1))
	}
	adds := make([]func(*Row, float64, int32), len(terms))
	for k, t := range terms {
		var logarithm []Term
		if t.Node != nil {
			logarithm = l.logarithmOf(t.Node)
		}
		var f *flaw
		if adds[k], f = l.exponential(logarithm, n); f != nil || t.Coef < 0 || t.Node != nil && logarithm == nil {
			return failed(n, "")
		}
	}
	return l.above(n, interval.Whole, func(t int32) {
		row := Row{Constant: -1, Constraint: -1}
		for k, add := range adds {
			add(&row, terms[k].Coef, t)
		}
		l.defining = append(l.defining, row)
	})
}

func (l *lifter) proveQuadratic(n *Node, sign float64) proof {
	entries := slices.Clone(n.Form.Entries)
	for k := range entries {
		entries[k].Value *= sign
	}
	margin, err := psd.Margin(len(n.Terms), entries, l.digits)
	if err == psd.ErrTooLarge {
		return failed(n, "is a quadratic form too large to factor; write it as a sum of squares")
	} else if err != nil {
		return failed(n, "")
	}
	return l.once(func() Atom {
		atom := Atom{Kind: QuadraticAtom, Form: n.Form, Margin: margin}
		for _, t := range n.Terms {
			atom.Vars = append(atom.Vars, int32(t.Node.Var))
		}
		return atom
	})
}
