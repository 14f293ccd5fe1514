// Package convex describes convex programs:
//
//	minimise    Σ terms
//	subject to  Σ terms ≤ bound        (convex terms)
//	            Σ terms = bound        (linear terms)
//	            affine entries ∈ cone  (norms and semidefinite matrices)
//	            lower ≤ x ≤ upper
//
// A term is linear in one variable, a curve of one variable, or a surface over
// several. Convexity is the author's promise and is not checked. Functions are
// called only within the variables' bounds, and must return +Inf or NaN
// wherever else they are undefined.
package convex

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Var is the index of a variable in a Program and in its solution.
type Var int

// Row is the index of a constraint in a Program and in its multipliers.
type Row int

// Variable holds a variable's bounds, which may be infinite or equal.
type Variable struct {
	Lower, Upper float64
	// Start need not be feasible, and 0 leaves it to the solver. One of the right
	// order of magnitude saves iterations.
	Start float64
}

// Curve is a function of one variable with its first two derivatives.
type Curve func(x float64) (value, slope, curvature float64)

// Surface is a function of several variables. It fills in grad and hess, which
// arrive zeroed, and returns its value.
type Surface func(x, grad []float64, hess *mat.SymDense) float64

// Coupling applies a Surface to particular variables.
type Coupling struct {
	Func Surface
	Vars []Var

	product bool
}

// IsProduct reports whether Product made c. A solver can then skip Func.
func (c *Coupling) IsProduct() bool { return c.product }

// Term is one summand. Make one with Linear, Curved, Coupled or Product.
type Term struct {
	Coef     float64
	Var      Var
	Curve    Curve
	Coupling *Coupling
}

// Linear returns the term coef·x.
func Linear(coef float64, x Var) Term { return Term{Coef: coef, Var: x} }

// Curved returns the term coef·f(x).
func Curved(coef float64, f Curve, x Var) Term { return Term{Coef: coef, Var: x, Curve: f} }

// Coupled returns the term f(x...).
func Coupled(f Surface, x ...Var) Term { return Term{Coef: 1, Coupling: &Coupling{Func: f, Vars: x}} }

// Product returns the term coef·x·y, which is a square if x and y are the same.
// It need not be convex by itself, as long as the products of its sum together are.
func Product(coef float64, x, y Var) Term {
	return Term{Coef: coef, Coupling: &Coupling{Func: multiply, Vars: []Var{x, y}, product: true}}
}

func multiply(x, grad []float64, hess *mat.SymDense) float64 {
	grad[0], grad[1] = x[1], x[0]
	hess.SetSym(0, 1, 1)
	return x[0] * x[1]
}

// Value evaluates the term at the point x.
func (t Term) Value(x []float64) float64 {
	switch {
	case t.Coupling != nil && t.Coupling.product:
		return t.Coef * x[t.Coupling.Vars[0]] * x[t.Coupling.Vars[1]]
	case t.Coupling != nil:
		n := len(t.Coupling.Vars)
		return t.Coef * t.Coupling.Func(t.Coupling.gather(x), make([]float64, n), mat.NewSymDense(n, nil))
	case t.Curve != nil:
		v, _, _ := t.Curve(x[t.Var])
		return t.Coef * v
	}
	return t.Coef * x[t.Var]
}

func (c *Coupling) gather(x []float64) []float64 {
	at := make([]float64, len(c.Vars))
	for k, v := range c.Vars {
		at[k] = x[v]
	}
	return at
}

// Constraint says that the sum of Terms is at most Bound, or equal to it.
type Constraint struct {
	Terms    []Term
	Bound    float64
	Equality bool
}

// Program is a convex program. The zero value is empty and ready to use.
// The order of its variables and constraints does not matter.
type Program struct {
	Variables   []Variable
	Objective   []Term
	Constant    float64 // added to the objective
	Constraints []Constraint
	Cones       []Cone // in the order of their rows

	arena []Term // backs many constraints' Terms, to spare allocations
}

// Bounded adds a variable in [lower, upper].
func (p *Program) Bounded(lower, upper, start float64) Var {
	p.Variables = append(p.Variables, Variable{lower, upper, start})
	return Var(len(p.Variables) - 1)
}

// Free adds a variable without bounds.
func (p *Program) Free(start float64) Var { return p.Bounded(math.Inf(-1), math.Inf(1), start) }

// Minimize adds terms to the objective.
func (p *Program) Minimize(terms ...Term) { p.Objective = append(p.Objective, terms...) }

// AtMost adds the constraint Σ terms ≤ bound.
func (p *Program) AtMost(bound float64, terms ...Term) Row { return p.add(bound, false, terms) }

// Equal adds the constraint Σ terms = value. The terms must be linear.
func (p *Program) Equal(value float64, terms ...Term) Row { return p.add(value, true, terms) }

// AtLeast adds the constraint Σ terms ≥ bound, whose sum must be concave. It is
// stored negated, as −Σ terms ≤ −bound, so its multiplier is not negative.
func (p *Program) AtLeast(bound float64, terms ...Term) Row {
	row := p.add(-bound, false, terms)
	for k := range terms {
		p.Constraints[row].Terms[k].Coef = -terms[k].Coef
	}
	return row
}

// Between adds the range lower ≤ Σ terms ≤ upper, for linear terms. It returns a
// row for each side, or one equality twice if the sides meet.
func (p *Program) Between(lower, upper float64, terms ...Term) (atLeast, atMost Row) {
	if lower == upper {
		row := p.Equal(lower, terms...)
		return row, row
	}
	return p.AtLeast(lower, terms...), p.AtMost(upper, terms...)
}

func (p *Program) add(bound float64, equality bool, terms []Term) Row {
	if cap(p.arena)-len(p.arena) < len(terms) {
		p.arena = make([]Term, 0, max(len(terms), 128, min(2*cap(p.arena), 8192)))
	}
	from := len(p.arena)
	p.arena = append(p.arena, terms...)
	to := len(p.arena)
	p.Constraints = append(p.Constraints, Constraint{p.arena[from:to:to], bound, equality})
	return Row(len(p.Constraints) - 1)
}

// Validate reports the first thing that makes p malformed. Bounds that cross
// are well formed: they make the program infeasible.
func (p *Program) Validate() error {
	for j, v := range p.Variables {
		if !(v.Lower < math.Inf(1)) || !(v.Upper > math.Inf(-1)) || !finite(v.Start) {
			return fmt.Errorf("convex: variable %d has bounds [%g, %g] and start %g; "+
				"give a finite start, and -Inf below or +Inf above for no bound",
				j, v.Lower, v.Upper, v.Start)
		}
	}
	if err := p.validateSum(p.Objective, p.Constant, false); err != nil {
		return fmt.Errorf("convex: objective: %w", err)
	}
	for i, c := range p.Constraints {
		if err := p.validateSum(c.Terms, c.Bound, c.Equality); err != nil {
			return fmt.Errorf("convex: constraint %d: %w", i, err)
		}
	}
	return p.validateCones()
}

func (p *Program) validateSum(terms []Term, constant float64, linearOnly bool) error {
	if !finite(constant) {
		return fmt.Errorf("the constant is %g; it must be finite", constant)
	}
	for k := range terms {
		t := &terms[k]
		stray := t.Var
		if t.Coupling != nil {
			if len(t.Coupling.Vars) == 0 || t.Coupling.Func == nil {
				return fmt.Errorf("term %d needs a function and at least one variable", k)
			}
			stray = slices.MaxFunc(t.Coupling.Vars, func(a, b Var) int { return cmp.Compare(uint(a), uint(b)) })
		}
		if uint(stray) >= uint(len(p.Variables)) {
			return fmt.Errorf("term %d uses variable %d, but the program has %d", k, stray, len(p.Variables))
		}
		if !finite(t.Coef) {
			return fmt.Errorf("term %d has coefficient %g; it must be finite", k, t.Coef)
		}
		if linearOnly && (t.Curve != nil || t.Coupling != nil) {
			return fmt.Errorf("term %d is nonlinear, so the equality is not convex; use AtMost", k)
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
