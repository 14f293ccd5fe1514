package ampl

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/files/datafile"
	"wpmec/internal/proof/tree"
)

// Fold folds the data into the model, and proves it convex.
func (m *Model) Fold(in language.Inputs) (_ *language.Folded, err error) {
	defer language.Catch(&err)
	e := m.newEvaluator(m.withSizes(in))
	e.run()
	e.checkSize(nil, m.Declarations)
	written := &tree.Model{Maximize: m.Maximize, Source: &tree.Source{File: m.File, Line: 1}}
	folded := &language.Folded{Program: &expr.Program{Model: written}}
	for _, t := range e.tables {
		if t.Role == Param {
			e.param(t, folded)
		}
	}
	for _, t := range e.tables {
		switch t.Role {
		case Var:
			e.variable(t, folded)
		case Named: // in order, so that a chain of them needs no deep recursion
			for place := range e.layoutOf(t).count {
				if !e.tentatively(func() { e.valueAt(t, place, t.layout.at(place)) }) {
					break
				}
			}
		case objectiveRole:
			folded.Objective = e.term(t.value, new(frame))
			folded.Source = &t.value.source
			if math.IsInf(folded.Objective.Coef, 0) {
				e.failAt(t.value, "is infinite; check the data")
			}
			if m.Maximize {
				folded.Objective = expr.Negated(folded.Objective)
			}
		case constraintRole:
			e.constraint(t, written)
		}
	}
	if folded.Program, err = e.Finish(written, 0); err != nil {
		return nil, err
	}
	return folded, nil
}

// tentatively evaluates an element that may never be used. If it lacks data,
// that is reported where it is used.
func (e *evaluator) tentatively(evaluate func()) (ok bool) {
	err := e.attempt(evaluate)
	if err != nil && !errors.As(err, new(missingError)) {
		panic(language.Refusal{Err: err})
	}
	return err == nil
}

// checkStated refuses a value for an element that the declaration does not have.
func (e *evaluator) checkStated(t *table) {
	l := e.layoutOf(t)
	var first *tuple
	for at := range t.stated {
		if l.place(at) < 0 && (first == nil || slices.Compare(at[:], first[:]) < 0) {
			outside := at
			first = &outside
		}
	}
	if first != nil {
		fail(e.File, t.Line, "%s is given a value, but is outside this declaration; check the ranges",
			e.label(t.Declaration, *first))
	}
}

// param evaluates and checks every element of a parameter.
func (e *evaluator) param(t *table, folded *language.Folded) {
	l := e.layoutOf(t)
	data, given := e.Data[t.Name]
	if !given || t.Derived {
		e.checkStated(t)
	}
	if given {
		e.fitted(t, data)
	}
	v := language.Valued{Name: t.Name, Array: language.Array{Shape: l.shape(), Values: make([]float64, 0, l.count)}}
	v.Defaulted = !given && !t.Derived && t.value != nil && len(t.stated) == 0
	for place := range l.count {
		var value expr.Term
		var has bool
		at := l.at(place)
		if !e.tentatively(func() { value, has = e.valueAt(t, place, at) }) {
			return
		}
		if !has {
			continue
		}
		e.checkValue(t, at, value.Coef, given)
		if given && t.Derived {
			if other := data.Values[place%len(data.Values)]; !datafile.Agree(other, value.Coef) {
				badData(t.Name, "%s = %g, but the model sets it to %g, on line %d; "+
					"make that a default to give it here, or use --ignore %s",
					e.label(t.Declaration, at), other, value.Coef, t.Line, t.Name)
			}
		}
		v.Values = append(v.Values, value.Coef)
	}
	if len(v.Values) == l.count {
		folded.Params = append(folded.Params, v)
	}
}

func (e *evaluator) checkValue(t *table, at tuple, x float64, given bool) {
	refuse := func(must string) {
		if given {
			badData(t.Name, "%s = %g, but line %d of %s says that it must be %s; correct it",
				e.label(t.Declaration, at), x, t.Line, e.File, must)
		}
		fail(e.File, t.Line, "%s = %g, but it must be %s; correct it", e.label(t.Declaration, at), x, must)
	}
	if math.IsNaN(x) {
		refuse("a number")
	}
	if t.integer && x != math.Trunc(x) {
		refuse("an integer")
	}
	if t.binary && x != 0 && x != 1 {
		refuse("0 or 1")
	}
	for _, c := range t.checks {
		if bound := e.number(c.bound, frameAt(at)); !holds(x, c.relation, bound) {
			refuse(fmt.Sprintf("%s %g", c.relation, bound))
		}
	}
}

// variable makes each element. One that cannot move is a constant in expressions, unless
// it is binary: then it may turn a switch off.
func (e *evaluator) variable(t *table, folded *language.Folded) {
	l := e.layoutOf(t)
	e.checkElements(t.Declaration, len(folded.Program.Variables)+l.count)
	e.checkStated(t)
	terms := make([]expr.Term, l.count)
	source := &tree.Source{File: e.File, Line: t.Line, Text: t.Name}
	for place := range terms {
		at := l.at(place)
		v := tree.Bounded{Label: e.label(t.Declaration, at), Bounds: unbounded, Whole: t.integer, Source: source}
		if t.binary {
			v.Lower, v.Upper = 0, 1
		}
		for _, c := range t.checks {
			narrow(&v.Bounds, c.relation, e.constant(c.bound, frameAt(at)))
		}
		start := e.presentValue(t, at)
		v.Start = start.Coef
		switch {
		case v.Lower == inf || v.Upper == -inf:
			fail(e.File, t.Line, "%s can have no finite value; check its bounds", v.Label)
		case start.fixed && (start.unsure || math.IsInf(v.Start, 0)):
			fail(e.File, t.Line, "%s is fixed at a value that is random, infinite, or hangs on the order of a let; "+
				"fix it at a parameter", v.Label)
		case start.fixed && !(v.Lower <= v.Start && v.Start <= v.Upper):
			fail(e.File, t.Line, "%s is fixed at %g, outside its bounds [%g, %g]; change one of them",
				v.Label, v.Start, v.Lower, v.Upper)
		case start.fixed && v.Whole && v.Start != math.Round(v.Start):
			fail(e.File, t.Line, "%s is fixed at %v, which is not whole; round it", v.Label, v.Start)
		case start.fixed:
			v.Bounds = tree.Bounds{Lower: v.Start, Upper: v.Start, LowerDoubt: start.Doubt, UpperDoubt: start.Doubt}
		case math.IsInf(v.Start, 0):
			v.Start = 0
		}
		terms[place] = e.Declared(len(folded.Program.Variables), &v)
		if v.Lower == v.Upper && !v.IsBinary() {
			terms[place] = expr.Term{Coef: v.Lower, Doubt: max(v.LowerDoubt, v.UpperDoubt)}
		}
		folded.Program.Variables = append(folded.Program.Variables, v)
	}
	t.terms = terms
	folded.Variables = append(folded.Variables, language.Valued{Name: t.Name, Array: language.Array{Shape: l.shape()}})
}

func (e *evaluator) constraint(t *table, p *tree.Model) {
	f := new(frame)
	e.each(t.indexing, f, func() {
		c := tree.Constraint{Label: e.label(t.Declaration, f.tuple(t.Rank())), Bounds: unbounded, Source: t.source}
		e.sides(t.Declaration, f, &c)
		bodyIsFinite := !math.IsInf(c.Body.Coef, 0) && !math.IsNaN(c.Body.Coef)
		if e.Fault != "" || c.Lower == inf || c.Upper == -inf || !bodyIsFinite {
			const problem = "has an infinite side in %s, and can never hold; check the data"
			panic(language.Refusal{Err: expr.Errorf(t.source, problem, c.Label)})
		}
		p.Constraints = append(p.Constraints, c)
		e.checkElements(t.Declaration, len(p.Constraints))
	})
}

var unbounded = tree.Bounds{Lower: -inf, Upper: inf}

// narrow makes bounds say that their subject stands in that relation to a constant.
func narrow(b *tree.Bounds, relation string, to expr.Term) {
	if relation != "<=" && to.Coef > b.Lower {
		b.Lower, b.LowerDoubt = to.Coef, to.Doubt
	}
	if relation != ">=" && to.Coef < b.Upper {
		b.Upper, b.UpperDoubt = to.Coef, to.Doubt
	}
}

var reversed = map[string]string{"<=": ">=", ">=": "<=", "=": "="}

// sides sets the body and the bounds.
func (e *evaluator) sides(d *Declaration, f *frame, c *tree.Constraint) {
	relation := d.checks[0].relation
	if len(d.sides) == 3 {
		narrow(&c.Bounds, reversed[relation], e.constant(d.sides[0], f))
		c.Body = e.term(d.sides[1], f)
		narrow(&c.Bounds, relation, e.constant(d.sides[2], f))
		return
	}
	left, right := e.term(d.sides[0], f), e.term(d.sides[1], f)
	e.At = c.Source
	switch {
	case right.Node == nil && !math.IsInf(left.Coef, 0):
		c.Body = left
		narrow(&c.Bounds, relation, right)
	case left.Node == nil:
		c.Body = right
		narrow(&c.Bounds, reversed[relation], left)
	default:
		c.Body = e.Plus(left, expr.Negated(right))
		narrow(&c.Bounds, relation, expr.Number(0))
	}
}
