// Package dcp proves a model convex, by the rules of disciplined convex programming
// (DCP) and a few more, and lifts it to a program of smooth rows and cones:
//
//	minimise Cost(x)  subject to  Rowᵢ(x) ≤ 0 or = 0,  −Rows(x) in a cone,  and x in Box.
//
// To lift is to canonicalise in epigraph form: an extra variable t takes the place of
// an operand g(x), with the row g(x) ≤ t.
//
// It first rewrites the model into a normal form. Every rewrite is an identity at
// each feasible point, and is carried out in exact numbers. Each operator of that
// form, and each atom of the lifted program, has a file that states all about it.
package dcp

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

type (
	span   = interval.I
	number = exact.Number
)

var (
	inf         = math.Inf(1)
	one         = exact.One
	minusOne    = exact.Of(-1)
	nonnegative = interval.Nonnegative
)

// Program is a convex program with the same optimum as a model. Its extra
// variables stand for expressions. Giving each the value of its expression turns
// any feasible point of the model into one of this, at the same cost, which is
// all that a lower bound needs. Where the model has whole variables, it is a relaxation.
type Program struct {
	Model *tree.Model
	// Box bounds the model's variables, and then the extra ones.
	Box []span
	// Represents lists the expressions of the extra variables.
	Represents []*Node
	Cost       Row
	// Rows has the sides of the constraints first, in order.
	Rows  []Row
	Atoms []Atom
	// Cones ties runs of the Rows together. Each of those rows is linear, and minus an entry.
	Cones []convex.Cone
	// Presolved is the Box, less what the rows rule out exactly; see presolve.
	Presolved []span
	// Conditional says that the rewrites hold only where the linear constraints do.
	Conditional bool
	// Poles lists, if it is Conditional, the written powers that change sign at a pole.
	Poles []Pole

	// By the place of each node of the model: its normal form, unless it is a sum that another has collected.
	normal    []Term
	collected []bool
	rewritten map[*Node]Term
	forcing   []int // the forcing rows, which made Presolved, in order
	// choices is what Within needs, if the model has whole variables.
	choices *choices
}

// Row is Constant + Σ Linear + Σ Curved, which is at most 0, or equal to 0, unless it IsOffAxis. Each
// curved term is convex throughout the Box, but for what its atom's Shortfall admits.
type Row struct {
	Constant       number
	Linear, Curved []Entry
	Equal          bool
	// Entry says which of a constraint's matrix it is.
	Entry int32
	// Beside holds, for an entry s off a cone's axis, how many rows further on lie two on it with s² ≤ a·b.
	Beside [2]int32
	// Constraint is the index of the constraint that it is a side of, or NoConstraint.
	// Sign is 1 for an upper side, and −1 for a lower.
	Constraint int
	Sign       float64
	// Defines is the expression that another row's variable stands for, or nil.
	Defines *Node

	under *indicator // that switches it, or nil
}

// NoConstraint is the index of what belongs to the objective, or to an extra variable.
const NoConstraint = -1

// Entry is a multiple of a variable, or of an atom.
type Entry struct {
	Index int32
	Coef  number
}

// Atom is a smooth function of some of the program's variables.
type Atom struct {
	Vars []int32
	Smooth

	under *indicator // that switches it, or nil
}

// Smooth is a function of a few arguments.
type Smooth interface {
	// Enclose encloses its values over the part of x that lies in its domain.
	Enclose(x []span) span
	// Tangent encloses its value at a point that lies in x, and writes its slopes
	// there. They are undefined or infinite where it has none.
	Tangent(x, slopes []span) span
	// Pose writes it for a solver, in floats. No proof rests on that.
	Pose(vars []convex.Var) []convex.Term
}

// NearlyConvex is a function that may fall below its tangent.
type NearlyConvex interface {
	// Shortfall returns a number, at most 0, that is below weight·(function − tangent)
	// throughout the box, for the tangent at x.
	Shortfall(weight span, x, box []span) float64
}

// Arguments picks the atom's variables out of a box, into a buffer.
func (a *Atom) Arguments(box, buffer []span) []span {
	buffer = buffer[:0]
	for _, j := range a.Vars {
		buffer = append(buffer, box[j])
	}
	return buffer
}

// Enclose encloses a row, given the variables and the atoms.
func (r *Row) Enclose(box, atoms []span) span {
	var total interval.Total
	r.Constant.AddTo(&total, interval.Point(1))
	for _, e := range r.Linear {
		e.Coef.AddTo(&total, box[e.Index])
	}
	for _, e := range r.Curved {
		e.Coef.AddTo(&total, atoms[e.Index])
	}
	return total.Value()
}

// Size returns the magnitudes of a row's terms, added up.
func (r *Row) Size(box, atoms []span) float64 {
	size := r.Constant.Bounds().Mag()
	for _, e := range r.Linear {
		size += e.Coef.Bounds().Mag() * box[e.Index].Mag()
	}
	for _, e := range r.Curved {
		size += e.Coef.Bounds().Mag() * atoms[e.Index].Mag()
	}
	return size
}

// Fault says why a model cannot be lifted.
type Fault uint8

// The faults.
const (
	Unknown        Fault = iota // no rule shows it convex or concave
	Convex                      // it is convex, where it must be concave
	Concave                     // the reverse
	Indefinite                  // it is a quadratic form that does not curve the right way
	CurvedEquality              // it is an equality that is not linear
	LostDomain                  // it cancels, and leaves a domain that is not convex
	OutOfRange                  // a coefficient or an exponent is beyond float64, or undefined
	TooLarge                    // it is over a limit of size or depth when written out
	TooLargeToFactor
	CurvedEntry   // it is an entry of a matrix, and not linear
	NestedSwitch  // a binary variable multiplies what holds another such product
	RoundedSwitch // its factor in binary variables misses 0 only by rounding
)

// mayNeedSigns reports whether a fault could go once more is known of the expressions' signs.
func (f Fault) mayNeedSigns() bool {
	return !slices.Contains([]Fault{OutOfRange, TooLarge, TooLargeToFactor, NestedSwitch, RoundedSwitch}, f)
}

// Flaw is an expression with its fault.
type Flaw struct {
	Fault Fault
	At    *tree.Node // nil for the whole objective or constraint
	// Constraint is the index of the one that it was met in, or NoConstraint.
	Constraint int

	node *Node
}

// Lift proves a model convex, and lifts it. A quadratic form whose entries the model
// gives may be indefinite by that share of its diagonal, and a lower bound pays for it.
func Lift(m *tree.Model, psdTolerance float64) (*Program, *Flaw) {
	l, flaw := liftKnowing(m, psdTolerance, nil)
	if flaw != nil && flaw.Fault.mayNeedSigns() {
		// A sign may follow from a constraint or a domain, where no bound states it.
		if facts := l.gatherFacts(); len(facts) > 0 {
			l, flaw = liftKnowing(m, psdTolerance, facts)
		}
	}
	if flaw != nil {
		return nil, flaw
	}
	if l.Conditional {
		l.listPoles()
	}
	if m.HasChoices() {
		return l.relax(), nil
	}
	l.presolve()
	return l.Program, nil
}

// liftKnowing first reads x·y as a product, since a convex form is a tighter relaxation than copies are.
func liftKnowing(m *tree.Model, psdTolerance float64, known facts) (*lifter, *Flaw) {
	l := newLifter(m, psdTolerance, known, false)
	flaw := l.lift()
	if flaw != nil && flaw.Fault.mayNeedSigns() && m.HasChoices() {
		l = newLifter(m, psdTolerance, known, true)
		flaw = l.lift()
	}
	return l, flaw
}
