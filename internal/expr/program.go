package expr

import (
	"strconv"
	"strings"
)

// Program is a model with its data folded in. It minimises, so the objective of
// a model that maximises is negated.
type Program struct {
	Variables   []Bounded
	Objective   Term
	Maximize    bool
	Source      *Source // of the objective
	Constraints []Constraint
	// Lifted is set by Finish.
	*Lifted

	builder *Builder
}

// Label names a variable or a constraint.
type Label struct {
	Name  string
	Index []int
}

func (l Label) String() string {
	if len(l.Index) == 0 {
		return l.Name
	}
	index := make([]string, len(l.Index))
	for k, i := range l.Index {
		index[k] = strconv.Itoa(i)
	}
	return l.Name + "[" + strings.Join(index, ",") + "]"
}

// Bounded is a variable with the bounds that were declared.
type Bounded struct {
	Label
	Lower, Upper, Start float64
	Node                *Node
}

// Constraint says Lower ≤ Body ≤ Upper. Body has no constant.
type Constraint struct {
	Label
	Body         Term
	Lower, Upper float64
	Source       *Source
	// Folded is the size of the constant that was moved into the bounds, and rounded there.
	Folded float64
}

// Finish gives the expressions their final form, proves the program convex and
// lifts it. In a quadratic form, it puts up to that relative lack of convexity
// down to the digits of its coefficients.
func (b *Builder) Finish(p *Program, digits float64) error {
	p.builder, b.At = b, p.Source
	p.Objective = b.distributed(b.rewrite(p.Objective), 0)
	for k := 0; k < len(p.Constraints) && b.Fault == ""; k++ {
		c := &p.Constraints[k]
		b.At = c.Source
		body := b.rewrite(c.Body)
		constant := body.Coef
		if body.Node != nil && body.Node.Op == Sum {
			constant = b.fold(body.Coef, body.Node.Constant)
		} else if body.Node != nil {
			constant = 0
		}
		c.Body, c.Lower, c.Upper = b.distributed(body, constant), c.Lower-constant, c.Upper-constant
		c.Folded = max(constant, -constant)
	}
	if b.Fault != "" {
		return b.At.Errorf("%s", b.Fault)
	}
	return lift(p, digits)
}

// distributed returns a term less its constant, if that is given. A sum comes with
// the coefficient 1, so that no later use of it rounds.
func (b *Builder) distributed(t Term, constant float64) Term {
	if t.Node == nil {
		return Number(t.Coef - constant)
	}
	if t.Node.Op != Sum || t.Coef == 1 && constant == 0 {
		return t
	}
	var a Adder
	b.Add(&a, t)
	return Term{1, &Node{Op: Sum, Affine: t.Node.Affine, Constant: a.constant - constant, Terms: a.terms, Source: t.Node.Source}}
}

// LinearTerms returns the terms of a constraint that is linear.
func (c *Constraint) LinearTerms() []Term {
	_, terms := c.Body.parts()
	return terms
}
