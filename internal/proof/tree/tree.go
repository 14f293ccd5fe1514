// Package tree holds a model as it was written, and evaluates it. This is the
// problem that a verdict is about: each constant in it is the exact value of its
// float, and nothing in it has been multiplied out, collected or cancelled.
package tree

import (
	"strconv"
	"strings"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

// Op says what a Node is.
type Op uint8

// The operations. All but Variable act on the node's Terms.
const (
	Variable Op = iota
	Sum
	Product // of two
	// Switch is s·f, for an s that is affine in binary variables. It is 0 where s is, even if f has no value.
	Switch
	Max
	Abs
	Apply // the node's Function

	// The terms of the rest are the entries of a symmetric or Hermitian matrix, in the order of a convex.Cone.

	// Semidefinite is 0 where the matrix is, and −1 elsewhere. It is only ever the Body of a constraint from 0 up.
	Semidefinite
	LeastEigenvalue
	LogDet
	TraceInverse
	RootDet // (det F)^(1/order)
)

// Node is an expression that is not constant.
type Node struct {
	Op Op
	// Partial says that some function in it has a domain, or that some variable in it may switch one.
	Partial   bool
	Hermitian bool  // of a matrix
	place     int32 // in the model's nodes, from 1
	Var       int
	Function  univariate.Function
	Terms     []Term
	Source    *Source
}

// Term is Coef·Node, or the constant Coef if Node is nil.
type Term struct {
	Coef float64
	Node *Node
	// Doubt is the data uncertainty of a Coef that was computed from decimals: a bound on how
	// far their rounding may have moved it. It only ever withholds a verdict against a model or a point.
	Doubt float64
}

// Source says where an expression was written.
type Source struct {
	File string
	Line int
	Text string
}

// Label names a variable or a constraint.
type Label struct {
	Name  string
	Index []int
	// Pattern, if not empty, is how it is written, with a # for each index.
	Pattern string
}

func (l Label) String() string {
	if written := l.Pattern; written != "" {
		for _, i := range l.Index {
			written = strings.Replace(written, "#", strconv.Itoa(i), 1)
		}
		return written
	}
	if len(l.Index) == 0 {
		return l.Name
	}
	index := make([]string, len(l.Index))
	for k, i := range l.Index {
		index[k] = strconv.Itoa(i)
	}
	return l.Name + "[" + strings.Join(index, ",") + "]"
}

// Bounds are the sides of a variable or a constraint. Each may be infinite, and they may cross.
type Bounds struct {
	Lower, Upper           float64
	LowerDoubt, UpperDoubt float64
}

// Span returns the bounds as an interval, which is undefined if they cross.
func (b Bounds) Span() span { return span{Lo: b.Lower, Hi: b.Upper} }

// Side returns the lower bound or the upper one, with its Doubt.
func (b Bounds) Side(lower bool) (bound, doubt float64) {
	if lower {
		return b.Lower, b.LowerDoubt
	}
	return b.Upper, b.UpperDoubt
}

// Bounded is a variable with the bounds that were declared.
type Bounded struct {
	Label
	Bounds
	Start float64
	// Whole says that it takes only whole numbers. Its bounds are then whole, or infinite.
	Whole  bool
	Source *Source // of a whole variable's declaration
}

// IsBinary reports whether it takes no values but 0 and 1.
func (v *Bounded) IsBinary() bool { return v.Whole && v.Lower >= 0 && v.Upper <= 1 }

// Constraint says Lower ≤ Body ≤ Upper.
type Constraint struct {
	Label
	Bounds
	Body   Term
	Source *Source
}

// Model minimises, so the objective of one that maximises is negated.
type Model struct {
	Variables   []Bounded
	Objective   Term
	Maximize    bool
	Source      *Source // of the objective
	Constraints []Constraint

	nodes []*Node
}

// Nodes lists the nodes that the objective and the constraints use, each after
// its operands. The model must not change once that has been called.
func (m *Model) Nodes() []*Node {
	if m.nodes == nil {
		m.nodes = []*Node{}
		m.list(m.Objective.Node)
		for _, c := range m.Constraints {
			m.list(c.Body.Node)
		}
	}
	return m.nodes
}

// HasDomain reports whether the node's own operation is undefined for some operands.
func (n *Node) HasDomain() bool {
	return n.Op.NeedsDefinite() || n.Op == Apply && n.Function.Domain() != interval.Reals
}

// Place returns where a node stands in its model's Nodes.
func (n *Node) Place() int { return int(n.place) - 1 }

// list does not recurse, since a chain of named expressions may be millions deep.
func (m *Model) list(root *Node) {
	type visit struct {
		node *Node
		next int
	}
	for stack := []visit{{node: root}}; len(stack) > 0; {
		top := &stack[len(stack)-1]
		switch n := top.node; {
		case n == nil || n.place > 0:
			stack = stack[:len(stack)-1]
		case top.next < len(n.Terms):
			top.next++
			stack = append(stack, visit{node: n.Terms[top.next-1].Node})
		default:
			m.nodes = append(m.nodes, n)
			n.place = int32(len(m.nodes))
		}
	}
}

// PartsOf lists the nodes of an expression, each once and after its operands.
// It does not recurse, since a chain of named expressions may be millions deep.
func PartsOf(root *Node) (parts []*Node) {
	visited := map[*Node]int{} // how many of its operands, and then itself
	for stack := []*Node{root}; len(stack) > 0; {
		n := stack[len(stack)-1]
		if next := visited[n]; n != nil && next < len(n.Terms) {
			stack = append(stack, n.Terms[next].Node)
		} else {
			stack = stack[:len(stack)-1]
			if n != nil && next == len(n.Terms) {
				parts = append(parts, n)
			}
		}
		visited[n]++
	}
	return parts
}
