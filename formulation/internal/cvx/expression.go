package cvx

import (
	"math"
	"slices"
	"strings"

	"wpmec/formulation/internal/language"
)

// levels lists MATLAB's binary operators, the loosest first. Signs and powers bind tighter than all.
var levels = [][]string{
	{"||"}, {"&&"}, {"|"}, {"&"}, comparisons, {":"}, {"+", "-"}, {"*", "/", ".*", "./"},
}

var comparisons = []string{"<=", ">=", "==", "<", ">", "~=", "!="}

var signs = []string{"-", "+", "~", "!"}

// reserved are the words that are never a name.
var reserved = []string{"for", "if", "else", "elseif", "while", "switch", "function", "cvx_begin", "cvx_end"}

// maxChain bounds the operators in a row, since each is a level of the tree.
const maxChain = 10_000

func (p *parser) expression() *node {
	defer p.nest()()
	return p.binary(0)
}

func (p *parser) made(first token, kind nodeKind, name string, operands ...*node) *node {
	return &node{kind: kind, name: name, operands: operands, source: p.sourceFrom(first)}
}

// atOperator tells the minus of [a - b] from that of [a -b], which has two elements.
func (p *parser) atOperator(operators []string) bool {
	t := p.peek()
	startsElement := p.inMatrix && t.spaced && !p.ahead(1).spaced && (t.is("+") || t.is("-"))
	return t.kind == symbol && slices.Contains(operators, t.text) && !startsElement && !p.atDual()
}

func (p *parser) binary(level int) *node {
	if level == len(levels) {
		return p.signed(p.power)
	}
	first := p.peek()
	left := p.binary(level + 1)
	for count := 0; p.atOperator(levels[level]); count++ {
		if count == maxChain {
			p.failf("this has over %d operators in a row; use sum, or several statements", maxChain)
		}
		operator := p.take().text
		right := p.binary(level + 1)
		switch {
		case operator != ":":
			left = p.made(first, binaryNode, operator, left, right)
		case count%2 == 1:
			left = p.made(first, rangeNode, operator, left.operands[0], left.operands[1], right)
		default:
			left = p.made(first, rangeNode, operator, left, right)
		}
	}
	return left
}

// signed reads signs and negations, and then an operand.
func (p *parser) signed(operand func() *node) *node {
	first := p.peek()
	if !slices.ContainsFunc(signs, first.is) {
		return operand()
	}
	defer p.nest()()
	p.take()
	return p.made(first, unaryNode, first.text, p.signed(operand))
}

// power takes powers and transposes from left to right, so a^b' is (a^b)'.
func (p *parser) power() *node {
	defer p.nest()()
	first := p.peek()
	left := p.primary()
	for ; ; p.deepen() {
		switch t := p.peek(); {
		case t.is("'") || t.is(".'"):
			p.take()
			left = p.made(first, unaryNode, t.text, left)
		case t.is("^") || t.is(".^"):
			p.take()
			isSigned := slices.ContainsFunc(signs, p.peek().is)
			left = p.made(first, binaryNode, t.text, left, p.signed(p.primary))
			if isSigned && slices.ContainsFunc([]string{"^", ".^", "'", ".'"}, p.peek().is) {
				p.failf("MATLAB and Octave group a^-b%s differently; add brackets", p.peek().text)
			}
		case t.is("{") || t.is(".") || t.is(`\`) || t.is(`.\`) || t.is("(") && !(p.inMatrix && t.spaced):
			p.refuseSuffix()
		default:
			return left
		}
	}
}

func (p *parser) refuseSuffix() {
	if p.peek().is(".") {
		p.failf("a field of an element, as in s(k).a, is not read; before cvx_begin, gather it into an array")
	}
	p.unexpected()
}

func (p *parser) primary() *node {
	first := p.peek()
	switch {
	case first.kind == numeral:
		return p.number()
	case first.kind == quoted:
		p.take()
		return p.made(first, textNode, strings.Trim(first.text, `'"`))
	case first.is("end") && first.depth > 0:
		p.take()
		return p.made(first, endNode, "")
	case first.kind == word && !first.is("end") && !slices.Contains(reserved, first.text):
		return p.name(false)
	case first.is("("):
		p.take()
		defer p.within(false)()
		inner := p.expression()
		p.expect(")")
		return inner
	case first.is("["):
		return p.matrix()
	}
	p.unexpected()
	return nil
}

// within says whether spaces part elements, until the returned function is called.
func (p *parser) within(matrix bool) func() {
	outer := p.inMatrix
	p.inMatrix = matrix
	return func() { p.inMatrix = outer }
}

func (p *parser) number() *node {
	first := p.peek()
	digits := strings.TrimRight(first.text, "ijIJ")
	value, underflows, err := language.ParseNumber(digits)
	if err != nil || underflows || math.IsInf(value, 0) {
		p.failf("%s is beyond the range of float64; rescale the model", shown(first))
	}
	if next := p.ahead(1); !next.spaced && (next.kind == word || next.kind == numeral) {
		p.failf("%s%s is no number; put an operator between the two", shown(first), shown(next))
	}
	p.take()
	n := p.made(first, numberNode, "")
	n.value, n.imaginary = value, digits != first.text
	return n
}

// name reads one, with its fields and its arguments. CVX reads the sizes of one
// that is declared as it would a row in [ ], so that x(n +1) is n × 1.
func (p *parser) name(isDeclared bool) *node {
	first := p.take()
	name := first.text
	for p.peek().is(".") && p.ahead(1).kind == word {
		p.take()
		name += "." + p.take().text
	}
	if t := p.peek(); !t.is("(") || p.inMatrix && t.spaced {
		return p.made(first, nameNode, name)
	}
	p.take()
	defer p.within(isDeclared)()
	var arguments []*node
	for !p.accept(")") {
		if t := p.peek(); isDeclared && arguments != nil && (t.is("+") || t.is("-")) {
			p.failf("CVX starts another size at this %s; put a space after it too, or a comma before it", t.text)
		}
		if arguments != nil && !p.accept(",") && !(isDeclared && p.peek().spaced) {
			p.expect(")")
		}
		arguments = append(arguments, p.argument())
	}
	n := p.made(first, nameNode, name, arguments...)
	n.isCalled = true
	return n
}

func (p *parser) argument() *node {
	if first := p.peek(); first.is(":") {
		p.take()
		return p.made(first, colonNode, "")
	}
	return p.expression()
}

func (p *parser) matrix() *node {
	first := p.take()
	defer p.within(true)()
	var rows, row []*node
	endRow := func() {
		if row != nil {
			rows = append(rows, p.made(first, rowNode, "", row...))
		}
		row = nil
	}
	for isParted := true; !p.accept("]"); {
		switch t := p.peek(); {
		case t.is(";") || t.kind == newline:
			p.take()
			endRow()
			isParted = true
		case t.is(",") && !isParted:
			p.take()
			isParted = true
		case isParted || t.spaced:
			row = append(row, p.expression())
			isParted = false
		default:
			p.unexpected()
		}
	}
	endRow()
	return p.made(first, matrixNode, "", rows...)
}
