package ampl

import (
	"errors"
	"fmt"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
)

// The limits on size are checked by a pass that counts, and builds nothing. A loop
// whose rounds are alike is counted by multiplying, so the pass is far quicker than the work.

// limitError says that a model is over a limit on its size.
type limitError struct{ error }

func (e *evaluator) overLimit(line int, subject string, limit int, cure string) {
	err := fmt.Errorf("%s:%d: %s than the limit of %s; give a smaller size%s",
		e.File, line, subject, text.Thousands(limit), cure)
	panic(language.Refusal{Err: limitError{err}})
}

func (e *evaluator) tooManySteps(line int) {
	e.overLimit(line, "the sums and indexings have more terms", maxSteps, ", or write a running sum as a variable")
}

func (e *evaluator) tooManyElements(d *Declaration) {
	e.overLimit(d.Line, d.Name+" has more elements", maxElements, "")
}

// checkElements holds the variables, or the constraints, to their limit.
func (e *evaluator) checkElements(d *Declaration, together int) {
	if together <= maxElements {
		return
	}
	if d.Role == Var {
		e.overLimit(d.Line, "with "+d.Name+" there are more variables", maxElements, "")
	}
	e.overLimit(d.Line, "with "+d.Name+" there are more constraints", maxElements, "")
}

// roomFor bounds the members that a condition selects from that many. Where they
// could pass the limit, it counts them.
func (e *evaluator) roomFor(selection *node, candidates int, f *frame) (count int) {
	if candidates <= maxElements {
		return candidates
	}
	steps := e.steps
	e.each(selection.indexing, f, func() {
		if count++; count > maxElements {
			e.overLimit(selection.source.Line, "a set with a condition has more members", maxElements, "")
		}
	})
	e.steps = steps
	return count
}

// counter counts the work of commands and declarations.
type counter struct {
	*evaluator
	// generous takes every condition as true, which spares evaluating it. assumed says that it met one.
	generous, assumed bool

	work, terms float64 // the steps, and the terms with a variable, so far
	elements    map[Role]int
	steering    map[*indexing]uint
}

// checkSize refuses what would pass a limit. It leaves any other fault to the work itself.
func (e *evaluator) checkSize(commands []command, declarations []*Declaration) {
	steps := e.steps
	defer func() { e.steps = steps }()
	for _, generous := range []bool{true, false} {
		c := &counter{
			evaluator: e, generous: generous, work: float64(steps),
			elements: map[Role]int{}, steering: map[*indexing]uint{},
		}
		e.steps = steps
		if c.fits(commands, declarations) {
			return
		}
	}
}

// checkSizeAhead checks the size of all that the commands to come cannot resize, before they are run.
func (e *evaluator) checkSizeAhead(commands []command) {
	changes := map[*Declaration]bool{}
	for _, c := range commands {
		if c.data != nil {
			changes[c.data.declaration] = true
		} else {
			changes[c.target.declaration] = true
		}
	}
	changing := dependence(func(d *Declaration) bool { return changes[d] })
	resized := func(n *node) bool {
		return n.indexing.any(changing) || n.operation == conditional && n.args[0].any(changing)
	}
	commands = slices.DeleteFunc(slices.Clone(commands), func(c command) bool {
		return c.data != nil || c.indexing.any(changing) || c.value.any(resized)
	})
	e.checkSize(commands, slices.DeleteFunc(slices.Clone(e.Declarations), func(d *Declaration) bool {
		// A default is not evaluated where a command gives a value.
		mayBeSpared := changes[d] && d.value.any(isIterated)
		return d.indexing.any(changing) || d.value.any(resized) || anyOf(d.sides, resized) || mayBeSpared
	}))
}

// fits reports false if only a count that heeds the conditions can tell.
func (c *counter) fits(commands []command, declarations []*Declaration) bool {
	settled := func(count func()) bool {
		err := c.attempt(count)
		switch {
		case err == nil:
		case c.assumed:
			return false
		case errors.As(err, new(limitError)):
			panic(language.Refusal{Err: err})
		}
		return true
	}
	for _, command := range commands {
		if !settled(func() { c.command(command) }) {
			return false
		}
	}
	for _, d := range declarations {
		if !settled(func() { c.declaration(d) }) {
			return false
		}
	}
	return true
}

func (c *counter) command(command command) {
	f := new(frame)
	c.loop(command.indexing, f, 1, []*node{command.value}, func(times float64) {
		c.expression(command.value, f, times)
	})
}

func (c *counter) declaration(d *Declaration) {
	if d.Role == Set {
		return
	}
	f := new(frame)
	parts := c.evaluated(d)
	elements := 0.0
	if d.Role != constraintRole && d.indexing != nil && d.indexing.isProduct() {
		c.work -= c.stepsOfProduct(d) // it is laid out with no loop
	}
	c.loop(d.indexing, f, 1, parts, func(times float64) {
		if elements += times; elements > maxElements && d.Role != constraintRole {
			c.tooManyElements(d)
		}
		c.addElements(d, times)
		for _, part := range parts {
			c.addTerms(d, c.expression(part, f, times), times)
		}
	})
}

// stepsOfProduct returns the steps that a loop over a product of sets would take.
func (c *counter) stepsOfProduct(d *Declaration) (steps float64) {
	rounds := 1.0
	for _, set := range c.layOut(d).sets {
		steps += rounds * float64(set.count+1)
		rounds *= float64(set.count)
	}
	return steps
}

// evaluated lists the expressions that are evaluated for each element.
func (c *counter) evaluated(d *Declaration) []*node {
	if d.Role == constraintRole {
		return d.sides
	}
	t := c.tables[d.number]
	_, given := c.Data[d.Name]
	given = given && d.Role == Param && !d.Derived
	var parts []*node
	if !given && t.stated == nil && t.fallback == nil && (c.Draw || !d.Draws) {
		parts = append(parts, d.value)
	}
	for _, check := range d.checks {
		parts = append(parts, check.bound)
	}
	return parts
}

func (c *counter) addElements(d *Declaration, count float64) {
	if d.Role == Param {
		if c.elements[Param] += int(count); c.elements[Param] > maxAllParams {
			c.overLimit(d.Line, "with "+d.Name+" the parameters have more elements", maxAllParams, "")
		}
	}
	if d.Role == Var || d.Role == constraintRole {
		c.elements[d.Role] += int(min(count, maxElements+1))
		c.checkElements(d, c.elements[d.Role])
	}
}

func (c *counter) addTerms(d *Declaration, terms, times float64) {
	const cure = ", or write a quadratic form as a sum of squares"
	if terms > expr.MaxTerms {
		c.overLimit(d.Line, d.Name+", written out, has more terms", expr.MaxTerms, cure)
	}
	if c.terms += terms * times; c.terms > expr.MaxAllTerms {
		c.overLimit(d.Line, "with "+d.Name+" the model, written out, has more terms", expr.MaxAllTerms, cure)
	}
}

// expression counts the steps of evaluating n that many times. It returns how
// many terms with a variable it has, of which a named expression is one.
func (c *counter) expression(n *node, f *frame, times float64) (terms float64) {
	switch {
	case n == nil:
		return 0
	case n.operation == reference && (n.declaration.Role == Var || n.declaration.Role == Named):
		return 1
	case n.operation == iterated:
		c.loop(n.indexing, f, times, n.args, func(rounds float64) {
			terms += c.expression(n.args[0], f, rounds) * (rounds / times)
		})
		return terms
	case n.operation == conditional && c.generous:
		c.assumed = true
	case n.operation == conditional && c.truth(n.args[0], f):
		return c.expression(n.args[1], f, times)
	case n.operation == conditional && len(n.args) == 3:
		return c.expression(n.args[2], f, times)
	case n.operation == conditional:
		return 0
	}
	most := 0.0
	for _, arg := range n.args {
		own := c.expression(arg, f, times)
		terms, most = terms+own, max(most, own)
	}
	if n.operation == multiplication && terms > most {
		// A product is a term beside its factors, but x·y and y·x become one.
		return max(most, (terms+1)/2)
	}
	return terms
}

// loop counts the steps of running through an indexing that many times. It calls
// visit once for each group of rounds in which the body takes the same work.
func (c *counter) loop(x *indexing, f *frame, times float64, body []*node, visit func(rounds float64)) {
	if x == nil {
		visit(times)
		return
	}
	steering, known := c.steering[x]
	if !known {
		steering = c.steeringOf(x, body)
		c.steering[x] = steering
	}
	c.loopFrom(0, x, steering, f, times, visit)
}

func (c *counter) loopFrom(level int, x *indexing, steering uint, f *frame, times float64, visit func(float64)) {
	if level == len(x.sets) {
		c.assumed = c.assumed || c.generous && x.condition != nil
		if x.condition == nil || c.generous || c.truth(x.condition, f) {
			visit(times)
		}
		return
	}
	s := c.members(x.sets[level], f)
	if c.work += times * float64(s.count+1); c.work > maxSteps {
		c.tooManySteps(x.line)
	}
	if slot := x.slots[level]; steering&(1<<slot) != 0 {
		for k := range s.count {
			f[slot] = s.at(k)
			c.loopFrom(level+1, x, steering, f, times, visit)
		}
	} else if s.count > 0 {
		c.loopFrom(level+1, x, steering, f, times*float64(s.count), visit)
	}
}

// steeringOf returns the slots, as bits, of the dummies that a set or a heeded condition depends on.
func (c *counter) steeringOf(x *indexing, body []*node) (slots uint) {
	note := func(n *node) bool {
		if isDummy(n) {
			slots |= 1 << n.slot
		}
		return false
	}
	steer := func(n *node) bool {
		if n.indexing != nil {
			anyOf(n.indexing.sets, note)
		}
		if n.indexing != nil && !c.generous {
			n.indexing.condition.any(note)
		}
		if n.operation == conditional && !c.generous {
			n.args[0].any(note)
		}
		return false
	}
	whole := node{operation: iterated, indexing: x, args: body}
	whole.any(steer)
	return slots
}
