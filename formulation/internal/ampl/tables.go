package ampl

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/tree"
)

// table holds what is known of one name.
type table struct {
	*Declaration
	depth int // of its definition
	// What the data section and the commands have said.
	stated   map[tuple]statedValue
	fallback *float64
	listed   *members

	// What has been computed from that. A let discards it.
	isTouched bool
	layout    *layout
	checked   *layout // the one that the data were seen to fit
	set       *members
	terms     []expr.Term
	states    []state
}

type state uint8

const (
	unknown state = iota
	underWay
	known
)

// missingError says that a parameter has no value.
type missingError struct{ error }

func (e *evaluator) label(d *Declaration, at tuple) tree.Label {
	return tree.Label{Name: d.Name, Index: append([]int(nil), at[:d.Rank()]...)}
}

const byEarlierOnes = "define each element by earlier ones"

// deeper counts a definition that is under way, until the function that it returns is called.
func (e *evaluator) deeper(d *Declaration) func() {
	if e.waiting++; e.waiting > maxRecursion {
		fail(e.File, d.Line, "%s depends on itself, or on a chain of more than %s definitions; %s",
			d.Name, text.Thousands(maxRecursion), byEarlierOnes)
	}
	depth := e.tables[d.number].depth
	if e.levels += depth; e.levels > maxLevels {
		fail(e.File, d.Line, "%s depends on too long a chain of deeply nested definitions; %s", d.Name, byEarlierOnes)
	}
	repeats, rng := e.repeats, e.rng
	e.repeats, e.rng = 1, nil // it is computed once, however often it is used
	return func() {
		e.waiting--
		e.levels -= depth
		e.repeats, e.rng = repeats, rng
	}
}

func (e *evaluator) touch(t *table) {
	if !t.isTouched {
		t.isTouched = true
		e.touched = append(e.touched, t)
	}
}

// forget discards all that was computed, since a let has changed what it came from.
func (e *evaluator) forget() {
	for _, t := range e.touched {
		t.isTouched, t.layout, t.set, t.terms, t.states = false, nil, nil, nil, nil
	}
	e.touched = e.touched[:0]
}

func (e *evaluator) layoutOf(t *table) *layout {
	if t.layout == nil {
		t.layout = e.layOut(t.Declaration)
		e.touch(t)
	}
	return t.layout
}

func (e *evaluator) indexOf(n *node, f *frame) (at tuple) {
	for k, arg := range n.args {
		at[k] = e.integer(arg, f)
	}
	return at
}

func (e *evaluator) placeOf(n *node, at tuple) int {
	t := e.tables[n.declaration.number]
	place := e.layoutOf(t).place(at)
	if place < 0 {
		e.failAt(n, "is %s, which the declaration on line %d does not have; check the ranges",
			e.label(t.Declaration, at), t.Line)
	}
	return place
}

// element evaluates a reference.
func (e *evaluator) element(n *node, f *frame) expr.Term {
	t := e.tables[n.declaration.number]
	if t.Role == Set {
		e.failAt(n, "is a set, but a number must stand here; use sum {i in %s}", t.Name)
	}
	at := e.indexOf(n, f)
	place := e.placeOf(n, at)
	switch {
	case t.Role == Var && e.current:
		x := e.presentValue(t, at)
		if x.unsure {
			const problem = "has a start that is random, or hangs on the order of a let, " +
				"so the problem cannot depend on it; use a parameter"
			panic(language.Refusal{Err: unsureError{expr.Errorf(&n.source, problem)}})
		}
		return x.Term
	case t.Role == Var && t.terms == nil:
		e.failAt(n, "is a variable, but only data may stand here")
	case t.Role == Var:
		return t.terms[place]
	case t.Role == Named && e.current:
		return e.once(t, at, func() statedValue { return statedValue{Term: e.define(t, at)} }).Term
	}
	value, given := e.valueAt(t, place, at)
	if !given {
		panic(language.Refusal{Err: e.missing(t, at)})
	}
	return value
}

func (e *evaluator) missing(t *table, at tuple) error {
	cure := "give it in a data file, or with --set " + t.Name + "=VALUE"
	if t.assigned {
		cure = "a let sets " + t.Name + ", so no data file can; set this element with let too, or give it a default"
	} else if t.Draws {
		cure += ". Its default is random, and only random, generate and hunt draw"
	}
	return missingError{fmt.Errorf("%s:%d: %s has no value; %s", e.File, t.Line, e.label(t.Declaration, at), cure)}
}

// valueAt returns an element of a parameter or of a named expression.
func (e *evaluator) valueAt(t *table, place int, at tuple) (value expr.Term, given bool) {
	if t.states != nil && t.states[place] == known {
		return t.terms[place], true
	}
	if data, isGiven := e.Data[t.Name]; isGiven && t.Role == Param && !t.Derived {
		return expr.Number(e.fitted(t, data)[place%len(data.Values)]), true
	}
	if x, isStated := t.stated[at]; isStated {
		return x.Term, true
	}
	switch {
	case t.fallback != nil:
		return expr.Number(*t.fallback), true
	case t.value == nil || t.Draws && !e.Draw:
		return value, false
	case t.states == nil:
		t.terms, t.states = make([]expr.Term, t.layout.count), make([]state, t.layout.count)
		const clearedPerStep = 16 // clearing memory is far cheaper than evaluating
		e.spend(t.layout.count/clearedPerStep, t.Line)
	case t.states[place] == underWay:
		fail(e.File, t.Line, "%s depends on itself; %s", e.label(t.Declaration, at), byEarlierOnes)
	}
	t.states[place] = underWay
	e.begun = append(e.begun, &t.states[place])
	value = e.define(t, at)
	e.begun = e.begun[:len(e.begun)-1]
	if value.Node != nil && t.Role == Param {
		e.failAt(t.value, "depends on a variable, but %s is a parameter; declare it with var %[1]s = …", t.Name)
	}
	t.terms[place], t.states[place] = value, known
	return value, true
}

// define evaluates a name's definition or default. Each element draws from a
// stream of its own, so a change of one size leaves the other elements as they were.
func (e *evaluator) define(t *table, at tuple) expr.Term {
	defer e.deeper(t.Declaration)()
	if t.Draws {
		stream := fnv.New64a()
		fmt.Fprint(stream, t.Name, at, e.Trial)
		source := rand.NewPCG(e.Seed, stream.Sum64())
		source.Seed(source.Uint64(), source.Uint64()) // near seeds give near first draws otherwise
		e.rng = rand.New(source)
	}
	return e.term(t.value, frameAt(at))
}
