package cvx

import "wpmec/internal/proof/tree"

type nodeKind uint8

const (
	numberNode nodeKind = iota
	textNode
	nameNode   // with arguments if isCalled: an index, or a function's
	colonNode  // a whole dimension
	endNode    // its length
	rangeNode  // from, to; or from, step, to
	unaryNode  // with name for its operator, which may be a transpose
	binaryNode // likewise
	rowNode    // elements side by side
	matrixNode // rows above each other
)

// node is an expression as it is written.
type node struct {
	kind      nodeKind
	name      string
	value     float64
	imaginary bool
	isCalled  bool
	operands  []*node
	source    *tree.Source
}

// each visits a node and all below it.
func (n *node) each(visit func(*node)) {
	if n == nil {
		return
	}
	visit(n)
	for _, operand := range n.operands {
		operand.each(visit)
	}
}

// hasEnd reports whether the word end stands in it.
func (n *node) hasEnd() (has bool) {
	n.each(func(own *node) { has = has || own.kind == endNode })
	return has
}

type statementKind uint8

const (
	evaluation  statementKind = iota // of value, which may state constraints
	assignment                       // of value to target
	variables                        // declared, with the keywords
	expressions                      // declared
	minimize                         // value
	maximize
	loop   // of target over value, with body
	choice // body if value holds, and else otherwise
	leave
	proceed // to the next round of a loop
)

type statement struct {
	kind            statementKind
	target, value   *node
	declared        []*node
	keywords        []string
	body, otherwise []*statement
	source          *tree.Source
}
