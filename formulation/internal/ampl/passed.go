package ampl

import (
	"regexp"
	"slices"
)

// The statements that leave the problem as it is are passed over. Each is parsed
// all the same, so that one without its semicolon cannot swallow the next.

var passedWords = []string{"solve", "display", "printf", "option", "options", "end"}

// passOver reads one such statement.
func (p *parser) passOver() {
	switch start := p.advance(); start.text {
	case "solve", "end":
		if start.text == "solve" && p.objective != nil {
			p.take(p.objective.Name)
		}
		if p.closed == nil {
			p.closed = &start
		}
	case "display", "printf":
		p.output(start)
	default:
		p.options(start)
	}
	if p.token.kind != end {
		p.semicolon()
	}
}

// options reads names, each with its value or none, between commas.
func (p *parser) options(start token) {
	if p.is("{") {
		p.misnamed(start)
	}
	for p.is("*") || p.token.kind == word && !p.startsStatement() {
		name := p.token
		p.glued()
		if !p.startsStatement() {
			p.optionValue()
		}
		if relaxes.MatchString(p.text[name.from:p.last.to]) {
			p.relaxing = &name
		}
		if !p.take(",") {
			break
		}
	}
	p.redirection()
}

// relaxes matches an option that drops the wholeness of variables, AMPL's own or a solver's, unless that is set to 0.
var relaxes = regexp.MustCompile(
	`(?is)relax_integrality[\s='"]*[0.]*[^0.\s='"]|` +
		`_options\b.*\brelax\b([\s=]*[0.]+[1-9]|\s*=\s*[^0\s]|\s*$|\s*[^=0\s])`)

// refuseRelaxing refuses the one option that would change the problem.
func (p *parser) refuseRelaxing() {
	isWhole := func(d *Declaration) bool { return d.Role == Var && d.integer }
	if p.relaxing != nil && slices.ContainsFunc(p.Declarations, isWhole) {
		fail(p.file, p.relaxing.line, "the option %s asks for the relaxation, but options are not read; "+
			"delete it, or write bounds in place of binary and integer", p.relaxing.text)
	}
}

// optionValue reads a word, a number or a path, and any quoted texts and $names that are joined to it.
func (p *parser) optionValue() {
	for first := true; ; first = false {
		switch {
		case p.take("("):
			p.shownList(")")
		case p.token.kind == quoted, p.is("$"), first && !p.endsGlued():
			p.glued()
		default:
			return
		}
	}
}

// glued reads tokens with no space between them, such as a file's name.
func (p *parser) glued() {
	for p.advance(); p.token.from == p.last.to && !p.endsGlued(); {
		p.advance()
	}
}

// endsGlued lets a colon pass only as that of a drive, as in C:\solvers.
func (p *parser) endsGlued() bool {
	if p.is(":") {
		next := p.ahead().text
		return next != `\` && next != "/"
	}
	return p.token.kind == end || p.is(";", ",", "(", "{", ">", ">>", ":=", "<=", ">=")
}

func (p *parser) redirection() {
	switch {
	case !p.take(">", ">>"):
	case p.take("("):
		p.shownList(")")
	case p.endsGlued() || p.startsStatement() && p.token.line > p.last.line:
		p.unexpected("a file's name")
	default:
		p.glued()
	}
}

// output reads what display or printf shows. That may use all of AMPL's names,
// suffixes and functions, so only its form is checked.
func (p *parser) output(start token) {
	if p.take("{") {
		p.shownList("}")
		p.take(":")
	}
	for more := !p.is(";"); more; {
		p.shown(shownOperators)
		// A comma may be left out within a line.
		adjacent := p.token.line == p.last.line && p.token.kind != symbol && !p.startsStatement()
		more = p.take(",") || adjacent
	}
	if p.is("<=", ">=", "=", "==") {
		p.failf("%s is a command, so this is no constraint; write subject to before a constraint of that name, "+
			"or parentheses round a comparison that is shown", start.text)
	}
	p.redirection()
}

var (
	shownOperators = []string{"+", "-", "*", "/", "^", "**", "&", "..", "by", "div", "mod", "less",
		"union", "inter", "diff", "symdiff", "cross"}
	// innerOperators may stand only within brackets, or after if.
	innerOperators = slices.Concat(shownOperators, relations, []string{"and", "or", "&&", "||", "in", "within", "not"})
	iterators      = []string{"sum", "prod", "min", "max", "setof", "exists", "forall", "count", "union", "inter"}
)

// shown reads operands between those operators.
func (p *parser) shown(operators []string) {
	defer p.deeper()()
	for p.shownOperand(operators); p.take(operators...); p.shownOperand(operators) {
		if p.last.text == "not" {
			p.take("in", "within")
		}
	}
}

func (p *parser) shownOperand(operators []string) {
	for p.take("+", "-", "not", "!", "$") {
	}
	switch {
	case p.take("("):
		p.shownList(")")
	case p.take("if"):
		p.shown(innerOperators)
		p.expect("then")
		if p.shown(operators); p.take("else") {
			p.shown(operators)
		}
	case p.is(iterators...) && p.ahead().text == "{":
		p.advance()
		fallthrough
	case p.is("{"):
		p.advance()
		p.shownList("}")
		// With no operand after it, it is a set.
		joins := p.is(innerOperators...) || p.is("then", "else")
		if p.is("(", "{") || p.token.kind != symbol && !joins && !p.startsStatement() {
			p.shown(operators)
		}
	case p.token.kind == number:
		p.advance()
	case p.token.kind == quoted:
		for p.token.kind == quoted {
			p.advance()
		}
	case p.token.kind == word && (p.byName[p.token.text] != nil || !p.is(statementWords...)):
		p.shownName()
	default:
		p.unfinished("something to show")
	}
}

// shownName reads a name with its indices or arguments, and its suffix.
func (p *parser) shownName() {
	p.advance()
	if p.take("[") {
		p.shownList("]")
	} else if p.take("(") {
		p.shownList(")")
	}
	if p.is(".") && p.ahead().kind == word {
		p.advance()
		p.advance()
		if p.take("[") {
			p.shownList("]")
		}
	}
}

// shownList reads up to the closing bracket. A condition may follow a colon in braces.
func (p *parser) shownList(closing string) {
	for more := !p.is(closing); more; more = p.take(",") || closing == "}" && p.take(":") {
		p.shown(innerOperators)
	}
	p.expect(closing)
}
