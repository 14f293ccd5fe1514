package ampl

import (
	"errors"
	"maps"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
)

// run carries out the data section and the commands, in order.
func (e *evaluator) run() {
	e.current = true
	lookedAhead := false
	for k, c := range e.commands {
		e.present = nil
		if c.data != nil {
			e.load(c.data, c.line)
			continue
		}
		if c.indexing != nil && !lookedAhead {
			lookedAhead = true
			e.checkSizeAhead(e.commands[k:])
		}
		e.checkSize(e.commands[k:k+1], nil)
		e.assign(c)
	}
	e.current = false
	e.present = nil
	e.forget()
}

func (e *evaluator) load(s *dataStatement, line int) {
	t := e.tables[s.declaration.number]
	e.forget()
	if t.Role == Set {
		var values []int
		for _, at := range s.indices {
			values = append(values, at[0])
		}
		listed, distinct := listOf(values)
		if t.listed != nil || !distinct {
			fail(e.File, line, "%s is given twice, or has a member twice; keep one", t.Name)
		}
		t.listed = &listed
		return
	}
	if s.fallback != nil && t.fallback != nil {
		fail(e.File, line, "%s is given a default twice; keep one", t.Name)
	} else if s.fallback != nil {
		t.fallback = s.fallback
	}
	// A later statement may give a variable another start.
	starts := map[tuple]bool{}
	for k, at := range s.indices {
		if _, stated := t.stated[at]; stated && t.Role == Param || starts[at] {
			fail(e.File, line, "%s is given twice; keep one", e.label(t.Declaration, at))
		}
		if t.Role == Var {
			starts[at] = true
		}
		t.state(at, statedValue{Term: expr.Number(s.values[k]), fixed: t.stated[at].fixed})
	}
}

// statedValue is what the data section or a command has said of one element.
type statedValue struct {
	expr.Term
	fixed bool
	// unsure marks a start that is drawn, or that hangs on the order of a let.
	// It may start a solver, but no part of the problem may depend on it.
	unsure bool
}

func (t *table) state(at tuple, x statedValue) {
	if t.stated == nil {
		t.stated = map[tuple]statedValue{}
	}
	t.stated[at] = x
}

// unsureError says that an unsure start was read.
type unsureError struct{ error }

// presentValue returns what a variable has been set to, or its start, or 0.
func (e *evaluator) presentValue(t *table, at tuple) statedValue {
	if x, isStated := t.stated[at]; isStated {
		return x
	}
	switch {
	case t.fallback != nil:
		return statedValue{Term: expr.Number(*t.fallback)}
	case t.value == nil:
		return statedValue{}
	}
	current := e.current
	e.current = true
	defer func() { e.current = current }()
	return e.once(t, at, func() statedValue {
		return e.start(t.value, func() expr.Term { return e.define(t, at) })
	})
}

type presentKey struct {
	table *table
	at    tuple
}

// once remembers a present value that a definition reads. One that reads two
// earlier elements would otherwise take exponential time.
func (e *evaluator) once(t *table, at tuple, evaluate func() statedValue) statedValue {
	key := presentKey{t, at}
	x, known := e.present[key]
	if known {
		return x
	}
	if x = evaluate(); e.waiting > 0 {
		if e.present == nil {
			e.present = map[presentKey]statedValue{}
		}
		e.present[key] = x
	}
	return x
}

// start evaluates a variable's start, which is unsure if it draws or reads one that is unsure.
func (e *evaluator) start(n *node, evaluate func() expr.Term) (x statedValue) {
	if n.any(isDraw) {
		return statedValue{unsure: true}
	}
	err := e.attempt(func() { x.Term = evaluate() })
	if err != nil && !errors.As(err, new(unsureError)) {
		panic(language.Refusal{Err: err})
	}
	x.unsure = err != nil
	return x
}

// assign evaluates all the values of a let or a fix, and then assigns them. Since
// one might also assign each in turn, nothing of the problem may hang on that choice.
func (e *evaluator) assign(c command) {
	t := e.tables[c.target.declaration.number]
	f := new(frame)
	startsOnly := t.Role == Var && !c.fix
	ordered := c.readsWhatItSets()
	if ordered && !startsOnly {
		fail(e.File, c.line, "this sets %s from its own other elements, where the order matters; "+
			"define a parameter with := instead, as in param s {i in 0..N} := if i = 0 then 0 else s[i-1] + 1;", t.Name)
	}
	assigned := map[tuple]statedValue{}
	e.each(c.indexing, f, func() {
		at := e.indexOf(c.target, f)
		e.placeOf(c.target, at)
		var x statedValue
		switch {
		case c.value == nil:
			x = e.presentValue(t, at)
		case t.Role == Var:
			x = e.start(c.value, func() expr.Term { return e.constant(c.value, f) })
		default:
			x.Term = e.constant(c.value, f)
		}
		_, again := assigned[at]
		if again && !startsOnly && c.value != nil {
			fail(e.File, c.line, "this sets %s more than once, where the order matters; "+
				"set each element once, and add up with sum {…}", e.label(t.Declaration, at))
		}
		x.fixed = c.fix || t.stated[at].fixed
		x.unsure = x.unsure || startsOnly && (ordered || again)
		assigned[at] = x
	})
	if t.stated == nil {
		t.stated = assigned // which spares copying millions
	} else {
		maps.Copy(t.stated, assigned)
	}
	if t.Role == Param {
		e.forget()
	}
}

// readsWhatItSets reports whether one step of an indexed command may read what another has set.
func (c command) readsWhatItSets() bool {
	if c.indexing == nil || c.value == nil {
		return false
	}
	target := c.target.declaration
	leadsToTarget := dependence(func(d *Declaration) bool { return d == target })
	reads := func(n *node) bool {
		if n.declaration == target && slices.EqualFunc(n.args, c.target.args, sameExpression) {
			return false
		}
		return leadsToTarget(n)
	}
	return anyOf(c.target.args, reads) || c.value.any(reads) || c.indexing.any(reads)
}

// sameExpression tells dummies apart by their slots, since a sum may reuse a name.
func sameExpression(a, b *node) bool {
	return a.operation == b.operation && a.value == b.value && a.name == b.name && a.slot == b.slot &&
		a.declaration == b.declaration && a.indexing == b.indexing &&
		slices.Equal(a.operators, b.operators) && slices.EqualFunc(a.args, b.args, sameExpression)
}

// dependence returns a test of whether a node names a chosen declaration, or one that is defined by way of one.
func dependence(chosen func(*Declaration) bool) func(*node) bool {
	known := map[*Declaration]bool{}
	var depends func(n *node) bool
	depends = func(n *node) bool {
		d := n.declaration
		if d == nil {
			return false
		}
		if _, seen := known[d]; !seen {
			known[d] = chosen(d) // which also ends a definition that names itself
			known[d] = known[d] || d.value.any(depends) || d.indexing.any(depends)
		}
		return known[d]
	}
	return depends
}
