package cvx

import (
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
)

// maxNesting bounds brackets, operators and loops within each other, since the reader recurses over them.
const maxNesting = dcp.MaxDepth

// maxQuoted is as much of an expression as a message shows.
const maxQuoted = 80

// passedOver are the commands that do not change the problem.
var passedOver = []string{
	"cvx_solver", "cvx_solver_settings", "cvx_precision", "cvx_quiet", "cvx_expert", "cvx_save_prefs", "cvx_pause",
	"cvx_profile", "disp", "display", "fprintf", "warning", "tic", "toc", "echo", "format", "drawnow",
}

var declarations = []string{"variable", "variables", "expression", "expressions"}

// unread gives the cure for each command that is outside the subset.
var unread = map[string]string{
	"cvx_begin": "starts a block in another; move that one out, or write its function with the atoms in docs/cvx.md",
	"while":     "is not read; use for",
	"parfor":    "is not read; use for",
	"switch":    "is not read; use if",
	"try":       "is not read; move it out of the block",
	"function":  "is not read; move it out of the block",
	"return":    "is not read; move it out of the block",
	"global":    "is not read; move it out of the block",
	"clear":     "is not read; move it out of the block",
	"load":      "is not read; move it before cvx_begin",
}

type parser struct {
	file, text string
	tokens     []token // which end in cvx_end
	at         int
	nesting    int
	loops      int
	inMatrix   bool
	duals      map[string]bool
}

func (p *parser) peek() token { return p.ahead(0) }

func (p *parser) ahead(k int) token { return p.tokens[min(p.at+k, len(p.tokens)-1)] }

func (p *parser) take() token {
	t := p.peek()
	if p.at == len(p.tokens)-1 {
		p.unexpected()
	}
	p.at++
	return t
}

func (p *parser) accept(text string) bool {
	if !p.peek().is(text) {
		return false
	}
	p.take()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.failf("%s stands where %s should; check the brackets and the operators before it", shown(p.peek()), text)
	}
}

func (p *parser) failf(format string, args ...any) {
	panic(language.Refusal{Err: fmt.Errorf("%s:%d: %s", p.file, p.peek().line, fmt.Sprintf(format, args...))})
}

func shown(t token) string {
	if t.kind == newline || t.text == "" {
		return "the end of the line"
	}
	return text.Clip(t.text, maxQuoted)
}

func (p *parser) unexpected() {
	switch t := p.peek(); {
	case t.is("{"):
		p.failf("cells, in { }, are not read; keep such data in an array with one more dimension, as in A(:, :, k)")
	case t.is("@"):
		p.failf("a function handle is not read; write its expression out")
	case t.is(`\`) || t.is(`.\`):
		p.failf(`the operator \ is not read; compute it before cvx_begin, or multiply by the inverse`)
	case t.is(interrupted):
		p.failf("a comment line after ... within [ ] may or may not end the row; move the comment")
	case t.is("cvx_end"):
		p.failf("the block ends within a loop, an if or an expression; add the end or the bracket that is missing")
	}
	p.failf("%s is not expected here; check the brackets, and end a line that goes on with ...", shown(p.peek()))
}

// nest counts one level, until the returned function is called.
func (p *parser) nest() func() {
	before := p.nesting
	p.deepen()
	return func() { p.nesting = before }
}

func (p *parser) deepen() {
	if p.nesting++; p.nesting > maxNesting {
		p.failf("this is nested over the limit of %d levels; split it into several statements", maxNesting)
	}
}

// sourceFrom returns the text from a token up to the last that was taken.
func (p *parser) sourceFrom(first token) *tree.Source {
	written := p.text[first.from:max(first.from, p.tokens[p.at-1].to)]
	written = written[:min(len(written), 8*maxQuoted)]
	var parts []string
	for line := range strings.Lines(written) {
		line, _, _ = strings.Cut(line, "...")
		parts = append(parts, strings.Fields(line)...)
	}
	written = strings.ToValidUTF8(strings.Join(parts, " "), "")
	return &tree.Source{File: p.file, Line: first.line, Text: text.Clip(written, maxQuoted)}
}

// modes reads cvx_begin, and reports whether it is in the mode sdp.
func (p *parser) modes() (isSDP bool) {
	for p.take(); !p.peek().endsStatement(); p.take() {
		switch mode := strings.ToLower(strings.Trim(p.peek().text, "'")); mode {
		case "sdp":
			isSDP = true
		case "quiet", "(", ")", ",":
		case "gp":
			p.failf("the mode gp is not read; use the logarithms of the variables, with log_sum_exp")
		default:
			p.failf("cvx_begin has the mode %s; only quiet and sdp are read", shown(p.peek()))
		}
	}
	return isSDP
}

// statements reads up to one of those words, and leaves it.
func (p *parser) statements(ends ...string) (all []*statement) {
	defer p.nest()()
	for {
		switch t := p.peek(); {
		case slices.ContainsFunc(ends, t.is):
			return all
		case t.endsStatement():
			p.take()
		default:
			if s := p.statement(); s != nil {
				all = append(all, s)
			}
		}
	}
}

// statement returns nil for one that is passed over.
func (p *parser) statement() (s *statement) {
	first := p.peek()
	command := ""
	if first.kind == word && !p.ahead(1).is("=") {
		command = first.text
	}
	switch {
	case unread[command] != "":
		p.failf("%s %s", command, unread[command])
	case slices.Contains(passedOver, command) && p.skipStatement():
	case command == "subject" && p.ahead(1).is("to"):
		p.at += 2
		p.accept(":")
	case command == "dual" && p.ahead(1).kind == word:
		p.dualVariables()
	case command == "for":
		return p.loop()
	case command == "if":
		return p.choice()
	default:
		s = p.simpleStatement(command)
		s.source = p.sourceFrom(first)
	}
	if !p.peek().endsStatement() && !p.peek().is("end") {
		p.unexpected()
	}
	return s
}

// skipStatement reports whether it did. It leaves one that may assign or
// constrain, as echo(k) >= 1 does, since any command's name can be an array's.
func (p *parser) skipStatement() bool {
	start := p.at
	for t := p.peek(); !t.endsStatement() && !(t.is("end") && t.depth == 0); t = p.peek() {
		if t.is("=") || slices.ContainsFunc(comparisons, t.is) {
			p.at = start
			return false
		}
		p.take()
	}
	return true
}

func (p *parser) simpleStatement(command string) *statement {
	if slices.Contains(declarations, command) || isPrefixed(command, p.ahead(1)) {
		return p.declaration()
	}
	switch command {
	case "minimize", "minimise":
		p.take()
		return &statement{kind: minimize, value: p.expression()}
	case "maximize", "maximise":
		p.take()
		return &statement{kind: maximize, value: p.expression()}
	case "break", "continue":
		if p.loops == 0 {
			p.failf("%s leaves the block; move it out", command)
		}
		p.take()
		return &statement{kind: map[string]statementKind{"break": leave, "continue": proceed}[command]}
	}
	if length := p.dualLength(0); length > 0 && p.ahead(length).is(":") {
		p.at += length + 1
	}
	value := p.expression()
	if p.atDual() {
		p.at += 1 + p.dualLength(1)
	}
	if !p.peek().is("=") {
		return &statement{kind: evaluation, value: value}
	}
	if value.kind != nameNode {
		p.failf("only one name, or a part of one, can be assigned; write an equality with ==, and one output at a time")
	}
	p.take()
	return &statement{kind: assignment, target: value, value: p.expression()}
}

func (p *parser) dualVariables() {
	for p.at += 2; !p.peek().endsStatement(); {
		if t := p.take(); t.kind == word && t.depth == 0 {
			p.duals[t.text] = true
		}
	}
}

// dualLength returns how many tokens a dual variable has, with its cell's index, if one stands that far ahead.
func (p *parser) dualLength(k int) int {
	if t := p.ahead(k); t.kind != word || !p.duals[t.text] {
		return 0
	}
	length := 1
	if p.ahead(k + 1).is("{") {
		for length = 2; p.ahead(k+length).depth > 0 && p.at+k+length < len(p.tokens); {
			length++
		}
		length++
	}
	return length
}

// atDual reports whether a colon and a dual variable end the statement.
func (p *parser) atDual() bool {
	return p.peek().is(":") && p.dualLength(1) > 0 && p.ahead(1+p.dualLength(1)).endsStatement()
}

// isPrefixed reports whether a declaration starts with its structure, as binary variable x does.
func isPrefixed(command string, next token) bool {
	isPrefix := command == "binary" || command == "integer" || command == "nonnegative"
	return isPrefix && next.kind == word && (next.text == "variable" || next.text == "variables")
}

func (p *parser) declaration() *statement {
	command := p.take().text
	s := &statement{kind: variables}
	if isPrefixed(command, p.peek()) {
		s.keywords, command = []string{command}, p.take().text
	}
	if strings.HasPrefix(command, "expression") {
		s.kind = expressions
	}
	for s.declared == nil || !p.peek().endsStatement() {
		switch t := p.peek(); {
		case t.kind != word:
			p.failf("%s stands where a name should; declare one as in %s x(n)", shown(t), command)
		case s.declared != nil && command == "variable":
			if !slices.Contains(keywords, strings.ToLower(t.text)) {
				p.failf("%s is no structure that is read; use %s, and state any other by constraints",
					t.text, text.List(keywords))
			}
			s.keywords = append(s.keywords, strings.ToLower(p.take().text))
		case s.declared != nil && slices.Contains(keywords, t.text):
			p.failf("%s takes no structure such as %s; declare that one alone, with variable", command, t.text)
		default:
			s.declared = append(s.declared, p.name(true))
		}
	}
	return s
}

func (p *parser) loop() *statement {
	first := p.take()
	isBracketed := p.accept("(")
	if p.peek().kind != word || !p.ahead(1).is("=") {
		p.failf("a loop starts as in for k = 1:K")
	}
	s := &statement{kind: loop, target: p.name(false)}
	p.take()
	s.value = p.expression()
	if isBracketed {
		p.expect(")")
	}
	s.source = p.sourceFrom(first)
	p.loops++
	s.body = p.statements("end", "endfor")
	p.loops--
	p.take()
	return s
}

// choice starts at if or elseif.
func (p *parser) choice() *statement {
	defer p.nest()()
	first := p.take()
	s := &statement{kind: choice, value: p.expression()}
	s.source = p.sourceFrom(first)
	s.body = p.statements("elseif", "else", "end", "endif")
	if p.peek().is("elseif") {
		s.otherwise = []*statement{p.choice()}
		return s
	}
	if p.accept("else") {
		s.otherwise = p.statements("end", "endif")
	}
	p.take()
	return s
}
