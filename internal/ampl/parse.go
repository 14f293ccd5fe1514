package ampl

import (
	"fmt"
	"slices"
	"strings"

	"wpmec/internal/proof/tree"
	"wpmec/internal/text"
)

type parser struct {
	lexer
	*Model
	token   token
	lastEnd int // of the token before
	dummies []string
	nesting int
	solved  bool // a solve has been passed
}

// Parse reads a model.
func Parse(file, content string) (m *Model, err error) {
	if len(content) > maxModelBytes {
		return nil, fmt.Errorf("%s: the model is over the limit of %d MiB; move its data to a data file", file, maxModelBytes>>20)
	}
	defer caught(&err)
	p := &parser{lexer: lexer{file: file, text: content, line: 1}, Model: &Model{File: file, Text: content, byName: map[string]*Declaration{}}}
	for p.advance(); p.token.kind != end && !p.is("end"); {
		p.dummies = nil
		p.statement()
	}
	if !slices.ContainsFunc(p.Declarations, func(d *Declaration) bool { return d.Role == Var }) {
		p.failf("the model has no variable; declare one, as in var x >= 0;")
	}
	return p.Model, nil
}

func (p *parser) failf(format string, args ...any) { fail(p.file, p.token.line, format, args...) }

func (p *parser) advance() token {
	old := p.token
	p.lastEnd, p.token = old.to, p.next()
	return old
}

// ahead returns the token after the present one.
func (p *parser) ahead() token {
	copied := p.lexer
	return copied.next()
}

func (p *parser) is(texts ...string) bool {
	return p.token.kind != quoted && slices.Contains(texts, p.token.text)
}

func (p *parser) take(texts ...string) bool {
	if !p.is(texts...) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(wanted string) {
	if !p.take(wanted) {
		p.unexpected(wanted)
	}
}

// outside lists what AMPL has and we have not, with what to do instead.
var outside = map[string]string{
	"integer": "integer variables make a model nonconvex; drop it to solve the relaxation",
	"binary":  "binary variables make a model nonconvex; write >= 0, <= 1 to solve the relaxation",
	"<<":      "write a piecewise linear term with max or min",
	"less":    "write max(a - b, 0)",
	"union":   "write one set with a condition", "diff": "write one set with a condition", "inter": "write one set with a condition",
	"symdiff": "write one set with a condition", "cross": "list both sets, as in {S, T}", "setof": "write one set with a condition",
	"symbolic": "parameters are numbers", "ordered": "sets hold integers", "circular": "sets hold integers", "within": "drop it", "dimen": "sets hold integers",
	"complements": "complementarity makes a model nonconvex",
}

func (p *parser) unexpected(wanted string) {
	if cure, known := outside[p.token.text]; known {
		p.failf("%s is not supported: %s", p.token.text, cure)
	}
	if p.token.kind == quoted {
		p.failf("the text %s is not supported: sets hold integers, and parameters numbers", p.token)
	}
	p.failf("expected %s, but found %s; docs/models.md has the language", wanted, p.token)
}

// since returns the place and the text from a token up to here.
func (p *parser) since(start token) tree.Source {
	written := p.text[start.from:max(start.from, min(p.lastEnd, start.from+400))]
	if strings.ContainsAny(written, "\n\t") {
		var lines []string
		for line := range strings.Lines(written) {
			code, _, _ := strings.Cut(line, "#")
			lines = append(lines, strings.Fields(code)...)
		}
		written = strings.Join(lines, " ")
	}
	return tree.Source{File: p.file, Line: start.line, Text: text.Clip(written, 120)}
}

func (p *parser) statement() {
	switch start := p.token; {
	case p.take(";"):
	case p.inData && p.take("param", "var", "set"):
		p.data(start.text)
	case p.inData:
		// Any other word ends the data, and the rest is read anew.
		p.inData, p.at, p.line = false, start.from, start.line
		p.advance()
	case p.take("data", "model"):
		if !p.is(";") {
			p.failf("%s FILE is not supported; put the data after data; in this file, or give a data file on the command line", start.text)
		}
		p.inData = start.text == "data"
	case p.take("solve", "display", "printf", "option", "options"):
		p.solved = p.solved || start.text == "solve"
		for p.token.kind != end && !p.is(";") {
			p.advance()
		}
	case p.take("let", "fix"):
		p.assignment(start)
	case p.solved && p.is("param", "set", "var", "minimize", "maximize", "subject", "subj", "s.t."):
		p.failf("%s after solve would make a second problem; keep one problem in a file", start.text)
	case p.take("param"):
		p.param()
	case p.take("var"):
		p.variable()
	case p.take("set"):
		p.set()
	case p.take("minimize", "maximize"):
		p.goal(start)
	case p.take("subject", "subj"):
		p.expect("to")
		p.constraint()
	case p.take("s.t."), start.kind == word && !slices.Contains(commands, start.text) && slices.Contains([]string{":", "{"}, p.ahead().text):
		p.constraint()
	case start.kind == word:
		p.failf("the statement %s is not supported; a model has param, var, set, minimize, maximize, subject to, data, let and fix", start)
	default:
		p.unexpected("a statement")
	}
}

// commands are AMPL's words that a brace may follow, as it may a constraint's name.
var commands = []string{"for", "repeat", "check", "print", "drop", "restore", "unfix", "expand", "read", "if", "else"}

var reserved = []string{"if", "then", "else", "in", "by", "sum", "prod", "and", "or", "not", "div", "mod", "Infinity", "default", "integer", "binary", "less", "union", "diff", "inter", "cross", "setof", "within"}

// declare reads a name and its indexing.
func (p *parser) declare(role Role) *Declaration {
	name := p.token
	switch old := p.byName[name.text]; {
	case name.kind != word || slices.Contains(reserved, name.text):
		p.unexpected("a name")
	case old != nil:
		p.failf("%s is declared already, on line %d; rename one", name.text, old.Line)
	}
	p.advance()
	if p.token.kind == quoted {
		p.advance() // an alias
	}
	d := &Declaration{Role: role, Name: name.text, Line: name.line, number: len(p.Declarations)}
	if p.is("{") {
		d.indexing = p.indexing()
	}
	p.Declarations, p.byName[d.Name] = append(p.Declarations, d), d
	return d
}

var relations = []string{"<", "<=", "=", "==", "!=", "<>", ">=", ">"}

// once reads a value that a declaration may have only one of.
func (p *parser) once(d *Declaration, read func() *node) {
	if d.value != nil {
		p.failf("%s has two values or defaults; keep one", d.Name)
	}
	d.value = read()
}

func (p *parser) param() {
	d := p.declare(Param)
	for !p.take(";") {
		switch {
		case p.take(","):
		case p.take("integer"):
			d.integer = true
		case p.take("default"):
			p.once(d, p.arithmetic)
		case p.take(":=", "="):
			p.once(d, p.arithmetic)
			d.Derived = true
		case p.is(relations...):
			d.checks = append(d.checks, check{p.advance().text, p.arithmetic()})
		default:
			p.unexpected("default, :=, a check such as > 0, or ;")
		}
	}
	// A draw defines no value, so it counts as a default.
	d.Draws = d.value.any(isDraw)
	d.Derived = d.Derived && !d.Draws
}

func (p *parser) variable() {
	d := p.declare(Var)
	for !p.take(";") {
		switch {
		case p.take(","):
		case p.take(":=", "default"):
			p.once(d, p.arithmetic)
		case p.take("="):
			p.once(d, p.arithmetic)
			d.Role = Named
		case p.is(">=", "<="):
			d.checks = append(d.checks, check{p.advance().text, p.arithmetic()})
		case p.is("<", ">"):
			p.failf("%s is not supported on a variable; write %[1]s=, since an optimum may lie on the bound", p.token.text)
		default:
			p.unexpected(">=, <=, :=, = or ;")
		}
	}
	if d.Role == Named && d.checks != nil {
		fail(p.file, d.Line, "%s names an expression, and so takes no bounds; write them as a constraint", d.Name)
	}
}

func (p *parser) set() {
	d := p.declare(Set)
	if d.indexing != nil {
		p.failf("%s is an indexed set, which is not supported; write a condition where it is used", d.Name)
	}
	if p.is(":=", "=", "default") {
		d.Derived = p.advance().text != "default"
		d.value = p.setExpression()
	}
	p.expect(";")
}

func (p *parser) goal(start token) {
	if p.objective != nil {
		p.failf("there is an objective already, on line %d; keep one", p.objective.Line)
	}
	d := p.declare(objectiveRole)
	if d.indexing != nil {
		p.failf("%s is indexed, which makes many objectives; keep one", d.Name)
	}
	p.expect(":")
	p.objective, p.Maximize, d.value = d, start.text == "maximize", p.arithmetic()
	p.expect(";")
}

func (p *parser) constraint() {
	d := p.declare(constraintRole)
	p.expect(":")
	start := p.token
	d.sides = []*node{p.arithmetic()}
	for len(d.sides) < 3 && p.is("<=", ">=", "=", "==") {
		d.checks = append(d.checks, check{relation: strings.Replace(p.advance().text, "==", "=", 1)})
		d.sides = append(d.sides, p.arithmetic())
	}
	switch {
	case p.is("<", ">"):
		p.failf("%s is not supported in a constraint; write %[1]s=, since an optimum may lie on the bound", p.token.text)
	case len(d.sides) == 1:
		p.unexpected("<=, >= or =")
	case len(d.sides) == 3 && (d.checks[0] != d.checks[1] || d.checks[0].relation == "="):
		p.failf("%s mixes its relations; a two-sided constraint has <= twice, or >= twice", d.Name)
	}
	source := p.since(start)
	d.source = &source
	p.expect(";")
}

func (p *parser) assignment(start token) {
	c := command{line: start.line, fix: start.text == "fix"}
	if p.is("{") {
		c.indexing = p.indexing()
	}
	d := p.byName[p.token.text]
	if c.fix && d != nil && d.indexing != nil && c.indexing == nil && p.ahead().text != "[" {
		p.advance()
		c.indexing, c.target = d.indexing, &node{operation: reference, declaration: d, source: p.since(start)}
		for _, slot := range d.indexing.slots {
			c.target.args = append(c.target.args, &node{operation: dummy, slot: slot})
		}
	} else {
		c.target = p.primary()
	}
	if c.target.operation != reference || d.Role != Var && (c.fix || d.Role != Param) {
		fail(p.file, start.line, "%s cannot take %s; it takes a variable, and let also a parameter", start.text, c.target.source.Text)
	}
	if p.take(":=") {
		c.value = p.arithmetic()
	} else if !c.fix {
		p.unexpected(":=")
	}
	p.expect(";")
	switch {
	case p.solved && (c.fix || d.Role == Param):
		fail(p.file, start.line, "%s after solve would make a second problem; move it before, or delete it", start.text)
	case p.solved:
		return
	case d.Role == Param && d.Derived && d.value != nil && !d.assigned:
		fail(p.file, start.line, "%s is defined by := on line %d, so let cannot change it; make that a default", d.Name, d.Line)
	case d.Role == Param:
		d.Derived, d.assigned = true, true
	}
	p.commands = append(p.commands, c)
}
