package ampl

import (
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/tree"
)

type parser struct {
	lexer
	*Model
	token, last token // the present one, and the one before
	operandEnd  int   // where the latest operand of an expression ends
	dummies     []string
	nesting     int
	closed      *token // the first solve or end, after which the problem may not change
	relaxing    *token // an option that drops the wholeness of variables
}

// Parse reads a model.
func Parse(file, content string) (m *Model, err error) {
	if len(content) > maxModelBytes {
		return nil, fmt.Errorf("%s: the model is over the limit of %d MiB; move its data to a data file",
			file, maxModelBytes>>20)
	}
	defer language.Catch(&err)
	p := &parser{
		lexer: lexer{file: file, text: content, line: 1},
		Model: &Model{File: file, content: content, byName: map[string]*Declaration{}},
	}
	for p.advance(); p.token.kind != end; {
		p.dummies = nil
		p.statement()
	}
	if !slices.ContainsFunc(p.Declarations, func(d *Declaration) bool { return d.Role == Var }) {
		p.failf("the model has no variable; declare one, as in var x >= 0;")
	}
	p.refuseRelaxing()
	return p.Model, nil
}

func (p *parser) failf(format string, args ...any) { fail(p.file, p.token.line, format, args...) }

func (p *parser) advance() token {
	p.last = p.token
	p.token = p.next()
	return p.last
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

// since returns the place and the text from a token up to here.
func (p *parser) since(start token) tree.Source {
	// A message shows maxShown characters. Up to maxRead bytes give them, once comments and indentation are gone.
	const maxShown, maxRead = 120, 400
	written := p.text[start.from:max(start.from, min(p.last.to, start.from+maxRead))]
	if strings.ContainsAny(written, "\n\t") {
		var lines []string
		for line := range strings.Lines(written) {
			code, _, _ := strings.Cut(line, "#")
			lines = append(lines, strings.Fields(code)...)
		}
		written = strings.Join(lines, " ")
	}
	return tree.Source{File: p.file, Line: start.line, Text: text.Clip(written, maxShown)}
}

func (p *parser) statement() {
	start := p.token
	isNamed := start.kind == word && (p.ahead().text == ":" || p.ahead().text == "{")
	switch {
	case p.take(";"):
	case p.inData && !p.is("param", "var", "set"):
		// Any other word ends the data, and the rest is read anew.
		p.inData = false
		p.at, p.line = start.from, start.line
		p.advance()
	case p.is(passedWords...) && p.ahead().text == ":",
		p.is("let", "fix") && p.ahead().text == ":",
		p.is("data", "model", "solve", "end") && isNamed:
		p.misnamed(start)
	case p.is(passedWords...):
		p.passOver()
	case p.take("data", "model"):
		if !p.is(";") && !p.startsStatement() {
			p.failf("%s FILE is not supported; put the data after data; in this file, "+
				"or give a data file on the command line", start.text)
		} else if !p.is(";") {
			p.unfinished(";")
		}
		p.inData = start.text == "data"
	case p.closed != nil && p.closed.text == "end":
		p.failf("%s stands after end, on line %d, and would be cut from the problem; "+
			"move it before, or make it a comment with #", start, p.closed.line)
	case p.closed != nil && (p.is(ownWords...) || isNamed && !p.is(foreignWords...)):
		p.failf("%s after solve, on line %d, would make a second problem; move it before, or delete it",
			start.text, p.closed.line)
	case p.inData:
		p.data(p.advance().text)
	case p.take("let", "fix"):
		p.assignment(start)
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
	case p.take("s.t."), isNamed && !p.is(foreignWords...):
		p.constraint()
	default:
		p.unknownStatement()
	}
}

// The words that start a statement: ours, those of AMPL that we have not, and all.
var (
	ownWords = []string{"param", "var", "set", "minimize", "maximize", "subject", "subj", "s.t.",
		"data", "model", "let", "fix"}
	foreignWords = []string{"for", "repeat", "check", "print", "drop", "restore", "unfix", "expand", "read",
		"if", "else"}
	// The last may name a constraint, since neither a colon nor a brace follows them as commands.
	statementWords = slices.Concat(ownWords, passedWords, foreignWords, []string{"reset", "include", "commands",
		"delete", "purge", "redeclare", "update", "objective", "problem", "quit", "exit"})
)

// reserved words name nothing, since an expression or a declaration could then be read in two ways.
var reserved = []string{"if", "then", "else", "in", "by", "sum", "and", "or", "not", "div", "mod",
	"Infinity", "default", "integer", "binary"}

// declare reads a name and its indexing.
func (p *parser) declare(role Role) *Declaration {
	name := p.token
	isUnnamed := role >= objectiveRole && p.ahead().text != ":" && p.ahead().text != "{" && p.ahead().kind != quoted
	switch old := p.byName[name.text]; {
	case isUnnamed && role == objectiveRole:
		p.failf("the objective needs a name and a colon; write as in minimize cost: …, or maximize rate: …")
	case isUnnamed:
		p.failf("the constraint needs a name and a colon; write as in subject to budget: …")
	case name.kind != word:
		p.unexpected("a name")
	case p.is(reserved...):
		p.failf("%s is a word of the language, and cannot be a name here; give another", name.text)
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
	p.Declarations = append(p.Declarations, d)
	p.byName[d.Name] = d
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
		case p.take("binary"):
			d.integer, d.binary = true, true
		case p.take("default"):
			p.once(d, p.arithmetic)
		case p.take(":=", "="):
			p.once(d, p.arithmetic)
			d.Derived = true
		case p.is(relations...):
			d.checks = append(d.checks, check{p.advance().text, p.arithmetic()})
		default:
			p.unfinished("default, :=, a check such as > 0, or ;")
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
		case p.take("integer"):
			d.integer = true
		case p.take("binary"):
			d.integer, d.binary = true, true
		case p.take(":=", "default"):
			p.once(d, p.arithmetic)
		case p.take("="):
			p.once(d, p.arithmetic)
			d.Role = Named
		case p.is(">=", "<="):
			d.checks = append(d.checks, check{p.advance().text, p.arithmetic()})
		case p.is("in"):
			p.failf("in is not supported on a variable; write binary, or integer with its bounds")
		case p.is("<", ">"):
			p.failf("%s is not supported on a variable; %s", p.token.text, p.allowEquality())
		default:
			p.unfinished(">=, <=, :=, =, binary, integer or ;")
		}
	}
	if d.Role == Named && d.checks != nil {
		fail(p.file, d.Line, "%s names an expression, and so takes no bounds; write them as a constraint", d.Name)
	}
	if d.Role == Named && d.integer {
		fail(p.file, d.Line, "%s names an expression, and so cannot be binary or integer; "+
			"make it a variable, and tie it by a constraint", d.Name)
	}
}

// allowEquality is the cure for a strict inequality.
func (p *parser) allowEquality() string {
	return "write " + p.token.text + "=, since an optimum may lie on the bound"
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
	p.semicolon()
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
	d.value = p.arithmetic()
	p.objective = d
	p.Maximize = start.text == "maximize"
	p.semicolon()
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
		p.failf("%s is not supported in a constraint; %s", p.token.text, p.allowEquality())
	case len(d.sides) == 1:
		p.unexpected("<=, >= or =")
	case len(d.sides) == 3 && (d.checks[0] != d.checks[1] || d.checks[0].relation == "="):
		p.failf("%s mixes its relations; a two-sided constraint has <= twice, or >= twice", d.Name)
	}
	d.source = new(p.since(start))
	p.semicolon()
}

func (p *parser) assignment(start token) {
	c := command{line: start.line, fix: start.text == "fix"}
	if p.is("{") {
		c.indexing = p.indexing()
	}
	d := p.byName[p.token.text]
	if c.fix && d != nil && d.indexing != nil && c.indexing == nil && p.ahead().text != "[" {
		p.advance()
		c.indexing = d.indexing // fix x fixes every element
		c.target = &node{operation: reference, declaration: d, source: p.since(start)}
		for _, slot := range d.indexing.slots {
			c.target.args = append(c.target.args, &node{operation: dummy, slot: slot})
			p.dummies = append(p.dummies, "") // or a sum in the value would take its slot
		}
	} else {
		c.target = p.primary()
	}
	d = c.target.declaration
	if settable := d != nil && (d.Role == Var || d.Role == Param && !c.fix); !settable {
		fail(p.file, start.line, "%s cannot take %s; it takes a variable, and let also a parameter",
			start.text, c.target.source.Text)
	}
	if p.take(":=") {
		c.value = p.arithmetic()
	} else if !c.fix {
		p.unexpected(":=")
	}
	p.semicolon()
	if d.isDefined() {
		fail(p.file, start.line, "%s is defined by := on line %d, so let cannot change it; make that a default",
			d.Name, d.Line)
	}
	if d.Role == Param {
		d.Derived, d.assigned = true, true
	}
	p.commands = append(p.commands, c)
}
