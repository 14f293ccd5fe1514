package ampl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// This file words the refusals of the parser. It knows what AMPL has beyond our
// subset, and the habits of MATLAB, Python and LaTeX.

const oneSet = "write one set with a condition"

// outside lists what AMPL has and we have not, with what to do instead.
var outside = map[string]string{
	"<<":          "write a piecewise linear term with max or min",
	"less":        "write max(a - b, 0)",
	"union":       oneSet,
	"diff":        oneSet,
	"inter":       oneSet,
	"symdiff":     oneSet,
	"setof":       oneSet,
	"cross":       "list both sets, as in {S, T}",
	"symbolic":    "parameters are numbers",
	"ordered":     "sets hold integers",
	"circular":    "sets hold integers",
	"dimen":       "sets hold integers",
	"within":      "drop it",
	"complements": "complementarity makes a model nonconvex",
}

const (
	writeSum   = "write a sum as in sum {k in 1..K} p[k]"
	writeRange = "write a range with two points, as in 1..K, or 1..K by 2"
	writeSet   = "write a range such as 1..N, or a list such as {1, 3}"
	writePi    = "declare it, as in param pi := 4 * atan(1);"
)

// foreignSigns lists the signs of other notations. The first that fits is taken.
var foreignSigns = []struct{ signs, cure string }{
	{".*", "write *, and give each array its index, as in g[k] * p[k]"},
	{"./", "write /, and give each array its index, as in g[k] / p[k]"},
	{".^", "write ^, and give each array its index, as in p[k]^2"},
	{"==> <== <==>", "multiply by the binary variable, as in x * (f - limit) <= 0"},
	{"...", "delete it, since a statement runs on to its semicolon; a range has two points, as in 1..K"},
	{"%", "start a comment with #, and write a remainder with mod"},
	{"//", "start a comment with #, and write a whole quotient with div"},
	{`~= ≠ \neq \ne`, "write !="},
	{"~ ¬", "write not"},
	{`\left \right $ \, \; \\`, "delete it"},
	{`=< ≤ ⩽ ≦ \leq \le`, "write <="},
	{`=> ≥ ⩾ ≧ \geq \ge`, "write >="},
	{"− – — ‐ ‑ －", "type the minus sign as -"},
	{`× · ⋅ ∗ \cdot \times`, "write *"},
	{"÷ ∕", "write /"},
	{`∞ \infty`, "write Infinity"},
	{`∈ \in`, "write in, as in {k in 1..K}"},
	{`∀ \forall`, "put the index after the constraint's name, as in subject to cap {k in 1..K}: p[k] <= 1;"},
	{`∑ \sum`, writeSum},
	{`∏ \prod`, "write a product as in prod {k in 1..K} p[k]"},
	{`\frac \dfrac`, "write (a) / (b)"},
	{`√ \sqrt`, "write sqrt(x)"},
	{`\log \ln`, "write log(x), log2(x) or log10(x)"},
	{`\pi`, writePi},
	{`\`, "write the name without the backslash"},
	{"²", "write ^2"},
	{"³", "write ^3"},
	{"…", writeRange},
	{"；", "type the semicolon as ;"},
	{"：", "type the colon as :"},
	{"，", "type the comma as ,"},
	{"（ ）", "type parentheses as ( and )"},
	{"“ ” ‘ ’", `type a quote as "`},
	{"|| ‖", "write a norm as in sqrt(sum {k in 1..K} x[k]^2)"},
	{"|", "write abs(x), or a colon before a condition"},
}

// foreignNames lists the constants and functions of other languages.
var foreignNames = map[string]string{
	"inf": "write Infinity", "infty": "write Infinity", "infinity": "write Infinity",
	"pi": writePi, "π": "declare it, as in param π := 4 * atan(1);",
	"e":  "declare it, or write exp(x) for e^x",
	"ln": "write log, which is the natural logarithm", "lg": "write log10 or log2",
	"log_2": "write log2", "log_10": "write log10",
	"log1p": "write log(1 + x)", "expm1": "write exp(x) - 1",
	"norm": "write the norm out, as in sqrt(sum {k in 1..K} x[k]^2)",
	"pow":  "write x^y", "power": "write x^y", "square": "write x^2",
	"pos": "write max(x, 0)", "inv_pos": "write 1/x", "quad_over_lin": "write x^2/y",
	"entr": "write -x*log(x)", "rel_entr": "write x*log(x/y)",
	"dot": "write sum {k in 1..K} a[k] * b[k]", "mean": "write (sum {k in 1..K} x[k]) / K",
	"sum": writeSum, "sum_": writeSum, "σ": writeSum, "prod": "write a product as in prod {k in 1..K} p[k]",
	"rand": "write Uniform01()", "randn": "write Normal(0, 1)",
}

// foreignStatements lists the first words of statements of other languages.
var foreignStatements = map[string]string{
	"min": "minimize cost: …", "minimise": "minimize cost: …",
	"max": "maximize rate: …", "maximise": "maximize rate: …",
	"variable": "var p {1..K};", "variables": "var p {1..K};", "parameter": "param K;",
	"st": "subject to budget: …", "s": "subject to budget: …",
}

// refuseForeignSign fails if the present token is, or ends, a sign of another notation.
func (p *parser) refuseForeignSign() {
	starts := []int{p.token.from}
	if p.last.kind == symbol && p.last.to == p.token.from {
		starts = []int{p.last.from, p.token.from}
	}
	for _, from := range starts {
		for _, habit := range foreignSigns {
			for sign := range strings.FieldsSeq(habit.signs) {
				if strings.HasPrefix(p.text[from:], sign) && from+len(sign) > p.token.from {
					p.failf("%s is not part of the language; %s", p.wholeMacro(from, sign), habit.cure)
				}
			}
		}
	}
}

// wholeMacro extends a backslash to the name of its macro.
func (p *parser) wholeMacro(from int, sign string) string {
	if sign == `\` && p.ahead().kind == word {
		return p.text[from:p.ahead().to]
	}
	return sign
}

// startsStatement reports whether the present token looks like the start of another statement, or the end.
func (p *parser) startsStatement() bool {
	if p.token.kind != word {
		return p.token.kind == end
	}
	if p.token.line == p.last.line {
		return p.is(statementWords...) && p.byName[p.token.text] == nil
	}
	next := p.ahead().text
	return p.is(statementWords...) || next == ":" || next == "{" && !p.is(iterators...)
}

// unfinished is unexpected, where the statement could have ended.
func (p *parser) unfinished(wanted string) {
	if p.startsStatement() {
		fail(p.file, p.last.line, "the statement lacks its semicolon; write ; after %s", p.last)
	}
	p.unexpected(wanted)
}

func (p *parser) semicolon() {
	if !p.take(";") {
		p.unfinished(";")
	}
}

func (p *parser) unexpected(wanted string) {
	p.refuseForeignSign()
	cure, isOutside := outside[p.token.text]
	switch {
	case isOutside && p.byName[p.token.text] == nil:
		p.failf("%s is not supported: %s", p.token.text, cure)
	case p.token.kind == quoted:
		p.failf("the text %s is not supported: sets hold integers, and parameters numbers", p.token)
	case p.last.kind == number && p.token.kind == number && p.last.to == p.token.from:
		p.failf("%s%s is not a number; give it one decimal point", p.last.text, p.token.text)
	case p.lacksTimes():
		p.failf("an operator is missing between %s and %s; write * for a product", p.last, p.token)
	case p.is(":") && p.last.to == p.operandEnd:
		p.failf("expected %s, but found a colon; %s", wanted, writeRange)
	case p.is("{", "[") && wanted == anExpression:
		p.failf("%s cannot start an expression; group with ( and ), and give an array's values after data; "+
			"or in a data file", p.token)
	case p.is("[") && p.last.text == "]":
		p.failf("the indices stand in two brackets; write them in one, as in g[k,n]")
	}
	p.failf("expected %s, but found %s; docs/models.md has the language", wanted, p.token)
}

// lacksTimes reports whether an operand follows another, as in 2x or (a)(b).
func (p *parser) lacksTimes() bool {
	isName := p.token.kind == word && !p.startsStatement() && (p.is("sum") || !p.is(reserved...))
	return p.last.to == p.operandEnd && (isName || p.token.kind == number || p.is("("))
}

// misnamed refuses a constraint that has only a word of the language to introduce it.
func (p *parser) misnamed(name token) {
	fail(p.file, name.line, "%s is a command, so this is no constraint; write subject to before it, or rename it",
		name.text)
}

// unknownName refuses a name, just passed, that is neither declared nor built in.
func (p *parser) unknownName(name token) {
	refuse := func(format string, args ...any) { fail(p.file, name.line, name.text+format, args...) }
	cure, isForeign := foreignNames[strings.ToLower(name.text)]
	_, isBuiltin := builtins[name.text]
	_, isBuiltinInLowerCase := builtins[strings.ToLower(name.text)]
	stem, subscript, _ := strings.Cut(name.text, "_")
	switch d := p.byName[stem]; {
	case d != nil && d.Rank() > 0:
		refuse(" is not declared; write an index in brackets, as in %s[%s]",
			stem, strings.ReplaceAll(cmp.Or(subscript, "k"), "_", ","))
	case stem == "sum" || stem == "prod":
		refuse(" needs its index in braces; write as in %s {k in 1..K} %s[k]", stem, p.arrayAhead())
	case isForeign && p.is("("):
		refuse("(…) is not supported; %s", cure)
	case isForeign:
		refuse(" is not declared; %s", cure)
	case isBuiltin:
		refuse(" is a function; write its argument in parentheses, as in %s(x)", name.text)
	case isBuiltinInLowerCase && p.is("("):
		refuse("(…) is not supported; write %s", strings.ToLower(name.text))
	case p.is("{"):
		refuse(" {…} is not supported; we have sum, prod, min and max")
	case p.is("("):
		fail(p.file, name.line, "the function %s is not supported; docs/models.md lists those that are", name.text)
	}
	refuse(" is not declared; declare it above this line with param or var, or check its spelling")
}

// arrayAhead returns the p of sum(p), to name in an example.
func (p *parser) arrayAhead() string {
	if d := p.byName[p.ahead().text]; p.is("(") && d != nil && d.Rank() == 1 {
		return d.Name
	}
	return "p"
}

// wrongIndices refuses a reference, just passed, with that many indices.
func (p *parser) wrongIndices(name token, d *Declaration, count int) {
	example := fmt.Sprintf("%s[%s]", d.Name, strings.Join([]string{"k", "n", "m", "i", "j", "l"}[:d.Rank()], ","))
	switch {
	case count == 0 && p.is("(", "{"):
		fail(p.file, name.line, "%s takes its indices in square brackets; write %s", d.Name, example)
	case count == 0:
		fail(p.file, name.line, "%s is an array, and needs its indices; write %s, within sum {…} or a constraint's {…}",
			d.Name, example)
	case p.is("["):
		p.unexpected("a comma")
	}
	fail(p.file, name.line, "%s has %d indices here, but %d where it is declared, on line %d; give as many",
		d.Name, count, d.Rank(), d.Line)
}

// unknownStatement refuses a statement by its first token.
func (p *parser) unknownStatement() {
	first := p.token
	if first.kind != word {
		p.unexpected("a statement")
	}
	if cure, isForeign := foreignStatements[strings.ToLower(first.text)]; isForeign && p.byName[first.text] == nil {
		p.failf("the statement %s is not supported; write as in %s", first, cure)
	}
	if lower := strings.ToLower(first.text); lower != first.text && slices.Contains(ownWords, lower) {
		p.failf("the statement %s is not supported; write %s, in small letters", first, lower)
	}
	if p.ahead().text == "=" && p.byName[first.text] == nil {
		p.failf("%s = … is no statement; declare it, as in param %[1]s := …;", first.text)
	}
	p.failf("the statement %s is not supported; a model has param, var, set, minimize, maximize, subject to, "+
		"data, let and fix", first)
}
