package ampl

import "slices"

const anExpression = "an expression"

func (p *parser) made(start token, n node) *node {
	n.source = p.since(start)
	return &n
}

// deeper counts one level of nesting, until the function that it returns is called.
func (p *parser) deeper() func() {
	if p.nesting++; p.nesting > maxNesting {
		p.failf("the expression is nested deeper than the limit of %d; name a part of it, with var NAME = …",
			maxNesting)
	}
	return func() { p.nesting-- }
}

// chain reads operands between operators of one precedence.
func (p *parser) chain(op operation, operand func() *node, operators ...string) *node {
	start := p.token
	first := operand()
	if !p.is(operators...) {
		return first
	}
	n := node{operation: op, args: []*node{first}, operators: operators[:1:1]}
	for p.is(operators...) {
		n.operators = append(n.operators, p.advance().text)
		n.args = append(n.args, operand())
	}
	return p.made(start, n)
}

func (p *parser) logical() *node { return p.chain(disjunction, p.conjunction, "or", "||") }

func (p *parser) conjunction() *node { return p.chain(conjunction, p.relation, "and", "&&") }

func (p *parser) relation() *node {
	start := p.token
	if p.take("not", "!") {
		defer p.deeper()()
		return p.made(start, node{operation: inversion, args: []*node{p.relation()}})
	}
	left := p.arithmetic()
	switch {
	case p.is(relations...):
		return p.comparison(start, left)
	case p.is("not") && p.ahead().text == "in":
		p.advance()
		return p.made(start, node{operation: inversion, args: []*node{p.membership(start, left)}})
	case p.is("in"):
		return p.membership(start, left)
	}
	return left
}

// membership reads in, and a set.
func (p *parser) membership(start token, member *node) *node {
	p.advance()
	return p.made(start, node{operation: membership, args: []*node{member, p.setExpression()}})
}

// comparison reads a relation, or two that point the same way, as in 2 <= i <= 3.
func (p *parser) comparison(start token, left *node) *node {
	n := node{operation: comparison, args: []*node{left}}
	for p.is(relations...) {
		n.operators = append(n.operators, p.advance().text)
		n.args = append(n.args, p.arithmetic())
	}
	all := func(strict string) bool {
		return !slices.ContainsFunc(n.operators, func(r string) bool { return r != strict && r != strict+"=" })
	}
	if len(n.operators) > 1 && !all("<") && !all(">") {
		fail(p.file, start.line, "%s mixes its relations; join two comparisons with and", p.since(start).Text)
	}
	return p.made(start, n)
}

func (p *parser) arithmetic() *node { return p.chain(addition, p.term, "+", "-") }

func (p *parser) term() *node { return p.chain(multiplication, p.factor, "*", "/", "div", "mod") }

// factor gives a sign less precedence than a power, so that -x^2 is -(x^2).
func (p *parser) factor() *node {
	defer p.deeper()()
	start := p.token
	switch {
	case p.take("+"):
		return p.factor()
	case p.take("-"):
		return p.made(start, node{operation: negation, args: []*node{p.factor()}})
	}
	base := p.primary()
	p.operandEnd = p.last.to
	if p.take("^", "**") {
		return p.made(start, node{operation: power, args: []*node{base, p.factor()}})
	}
	return base
}

func (p *parser) primary() *node {
	start := p.token
	switch {
	case start.kind == number:
		return p.made(start, node{operation: literal, value: p.advance().value})
	case p.take("Infinity"):
		return p.made(start, node{operation: literal, value: inf})
	case p.take("("):
		inner := p.logicalOrSet()
		if p.is(",") {
			p.failf("a tuple is not supported: sets hold integers; index by {i in S, j in T: condition}")
		}
		p.expect(")")
		return inner
	case p.take("if"):
		n := node{operation: conditional, args: []*node{p.logical()}}
		p.expect("then")
		n.args = append(n.args, p.arithmetic())
		if p.take("else") {
			n.args = append(n.args, p.arithmetic())
		}
		return p.made(start, n)
	case p.is("sum", "prod", "min", "max") && p.ahead().text == "{" && p.byName[start.text] == nil:
		p.advance()
		outer := len(p.dummies)
		n := node{operation: iterated, name: start.text, indexing: p.indexing()}
		n.args = []*node{p.term()}
		p.dummies = p.dummies[:outer]
		return p.made(start, n)
	case p.is("sum"):
		p.unknownName(p.advance())
	case start.kind != word || p.is(reserved...):
		p.unexpected(anExpression)
	}
	p.advance()
	// A name is a dummy, else a declaration, else a function.
	for slot, name := range slices.Backward(p.dummies) {
		if name == start.text {
			return p.made(start, node{operation: dummy, slot: slot})
		}
	}
	if d := p.byName[start.text]; d != nil {
		return p.reference(start, d)
	}
	f, known := builtins[start.text]
	if !known || !p.take("(") {
		p.unknownName(start)
	}
	n := node{operation: call, name: start.text, args: p.list(")")}
	if len(n.args) < f.least || len(n.args) > f.most {
		fail(p.file, start.line, "%s cannot take %d arguments; it takes %d", n.name, len(n.args), f.least)
	}
	return p.made(start, n)
}

func (p *parser) list(closing string) (items []*node) {
	for !p.take(closing) {
		if items != nil && !p.take(",") {
			p.unexpected(", or " + closing)
		}
		items = append(items, p.arithmetic())
	}
	return items
}

func (p *parser) reference(start token, d *Declaration) *node {
	n := node{operation: reference, declaration: d}
	if p.take("[") {
		n.args = p.list("]")
	}
	switch {
	case p.is(".") && p.token.from == p.last.to:
		p.refuseForeignSign()
		p.failf("the suffix %s.%s is not supported; use the name alone", d.Name, p.ahead().text)
	case d.Role > Set:
		fail(p.file, start.line, "%s is an objective or a constraint, and has no value here; "+
			"name its expression with var NAME = …", d.Name)
	case len(n.args) != d.Rank():
		p.wrongIndices(start, d, len(n.args))
	}
	return p.made(start, n)
}

// logicalOrSet reads what may stand in parentheses.
func (p *parser) logicalOrSet() *node {
	if p.is("{") {
		return p.setExpression()
	}
	return p.perhapsSpan(p.token, p.logical())
}

func (p *parser) perhapsSpan(start token, from *node) *node {
	if !p.take("..") {
		return from
	}
	n := node{operation: span, args: []*node{from, p.arithmetic()}}
	if p.take("by") {
		n.args = append(n.args, p.arithmetic())
	}
	return p.made(start, n)
}

// setOrNumber reads one item between braces.
func (p *parser) setOrNumber() *node {
	defer p.deeper()()
	start := p.token
	if !p.is("{") {
		return p.perhapsSpan(start, p.arithmetic())
	}
	outer := len(p.dummies)
	x := p.indexing()
	p.dummies = p.dummies[:outer]
	switch {
	case len(x.sets) > 1:
		fail(p.file, start.line, "a set of tuples is not supported: sets hold integers; "+
			"list both sets where they are used")
	case x.condition == nil:
		return x.sets[0]
	}
	return p.made(start, node{operation: selection, indexing: x})
}

func (p *parser) setExpression() *node {
	n := p.setOrNumber()
	if !n.isSet() {
		p.refuseColonRange(n)
		fail(p.file, n.source.Line, "%s is not a set; %s", n.source.Text, writeSet)
	}
	return n
}

// refuseColonRange fails if a colon follows a number where a set must stand, as in 1:K.
func (p *parser) refuseColonRange(from *node) {
	if p.is(":") {
		p.failf("%s:%s is not a range; write %[1]s..%[2]s, or with a step as in 1..K by 2",
			from.source.Text, p.ahead().text)
	}
}

// indexing reads {…}, and leaves its dummies in scope. A list of numbers is one set.
func (p *parser) indexing() *indexing {
	start := p.token
	p.expect("{")
	x := &indexing{line: start.line}
	var members []*node
	for !p.is("}", ":") {
		if len(x.sets)+len(members) > 0 && !p.take(",") {
			p.unexpected(", or }")
		}
		name := p.dummyName()
		item := p.setOrNumber()
		if !item.isSet() {
			p.refuseColonRange(item)
			p.refuseForeignSign()
		}
		switch {
		case item.isSet() && len(members) == 0:
			p.addDummy(x, name, item)
		case !item.isSet() && name == "" && x.sets == nil:
			members = append(members, item)
		case !item.isSet() && name != "":
			fail(p.file, item.source.Line, "%s is a number, not a set; write a range, as in {%s in 1..%[1]s}",
				item.source.Text, name)
		default:
			fail(p.file, item.source.Line, "%s mixes sets and numbers in braces; %s", p.since(start).Text, writeSet)
		}
	}
	if x.sets == nil {
		listed := p.made(start, node{operation: enumeration, args: members})
		listed.source.Text += "}" // which is yet to be read
		p.addDummy(x, "", listed)
	}
	if p.take(":") {
		x.condition = p.logical()
		// As in {k in 1..2:K}, where the colon was meant to give a step.
		if x.condition.operation < comparison && !x.condition.any(isDummy) {
			p.failf("%s after the colon is no condition; compare it, as in %[1]s > 0, or %s",
				x.condition.source.Text, writeRange)
		}
	}
	p.expect("}")
	return x
}

// dummyName reads the "k in" that may stand before a set, and returns k or "".
func (p *parser) dummyName() string {
	if p.token.kind != word {
		return ""
	}
	ahead := *p
	name := ahead.advance().text
	if ahead.token.text == "=" {
		p.failf("%s = … does not run through a range; write in, as in {%[1]s in 1..K}", name)
	}
	ahead.refuseForeignSign() // before the dummy of k ∈ S is taken for a name that is not declared
	if !ahead.take("in") {
		return ""
	}
	*p = ahead
	return name
}

func (p *parser) addDummy(x *indexing, name string, set *node) {
	if len(x.sets) == maxIndices || len(p.dummies) == maxDummies {
		p.failf("there are more indices than the limit of %d on one name, or %d at once; use fewer",
			maxIndices, maxDummies)
	}
	x.sets = append(x.sets, set)
	x.names = append(x.names, name)
	x.slots = append(x.slots, len(p.dummies))
	p.dummies = append(p.dummies, name)
}
