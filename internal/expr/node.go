// Package expr holds a model's expressions once its data are folded in. It proves
// them convex, and lifts them to a smooth program for a solver and a judge.
//
// A Builder may round the constants that it folds. From then on each constant is
// taken as exact, and nothing is rounded without an interval.
package expr

import (
	"fmt"
	"math"

	"wpmec/internal/proof/interval"
)

type span = interval.I

var inf = math.Inf(1)

// Op says what a Node is.
type Op uint8

// The operations. Those from Exp to Log1p are smooth functions of one term.
const (
	Variable Op = iota
	Sum         // Constant + Σ Coef·Node
	Product     // Π Node^Coef
	Exp
	Expm1
	Log
	Log1p
	Abs
	Max
	Norm        // the Constant-th root of a sum of such powers
	Perspective // t·f(x/t), of the terms x and t; f is Curve
	Quadratic   // Form
)

// Node is an expression that is not constant. Equal nodes of one Builder are identical.
type Node struct {
	Op       Op
	Affine   bool
	Var      int
	Constant float64
	Terms    []Term
	Curve    *Node // a function of a placeholder, which is a Variable with Var < 0
	Form     *Form
	// Range holds every value that it takes where the model's bounds hold.
	Range  span
	Source *Source

	id          int32 // 0 for a sum that is not yet shared
	size, depth int32 // of its tree, with shared parts written out
	slot        int32 // where it stands in the sum being merged, from 1
}

// Term is Coef·Node, or the constant Coef if Node is nil. In a Product, Coef is an exponent.
type Term struct {
	Coef float64
	Node *Node
}

// Number returns a constant.
func Number(x float64) Term { return Term{Coef: x} }

// Source says where an expression was written.
type Source struct {
	File string
	Line int
	Text string
}

// Errorf returns an error that starts with the place and the expression.
func (s *Source) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s %s", s.File, s.Line, s.Text, fmt.Sprintf(format, args...))
}

// operand returns the one term of a function.
func (n *Node) operand() *Node { return n.Terms[0].Node }

func (n *Node) isFunction() bool {
	return n.Op >= Exp && n.Op <= Log1p || n.Op == Product && len(n.Terms) == 1
}

// parts returns a term as a constant and a list of terms.
func (t Term) parts() (constant float64, terms []Term) {
	switch {
	case t.Node == nil:
		return t.Coef, nil
	case t.Node.Op != Sum:
		return 0, []Term{t}
	case t.Coef == 1:
		return t.Node.Constant, t.Node.Terms
	}
	for _, own := range t.Node.Terms {
		terms = append(terms, Term{t.Coef * own.Coef, own.Node})
	}
	return t.Coef * t.Node.Constant, terms
}

// EachVariable visits the variables of an expression, some perhaps more than once.
func (n *Node) EachVariable(visit func(j int)) {
	seen := map[*Node]bool{}
	var walk func(*Node)
	walk = func(n *Node) {
		switch {
		case n == nil || seen[n]:
		case n.Op == Variable:
			visit(n.Var)
		default:
			seen[n] = true
			for _, t := range n.Terms {
				walk(t.Node)
			}
		}
	}
	walk(n)
}
