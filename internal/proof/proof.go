// Package proof is the trusted core of a model's verdict, with the packages below it.
//
// Others search, and offer it points, multipliers and plans. It only checks them,
// and keeps the best bounds on the optimum that they prove. A bad offer can cost a
// verdict, but not falsify one. docs/model-proof.md gives the argument.
//
//	upper.go      U: the cost of a point that is proven feasible
//	lower.go      L: weak duality, for a Lagrangian of lagrangian.go or reduced.go
//	farkas.go     infeasibility: the same, without the cost
//	cone.go       what all three need of norms and matrices
//	branch.go     L and U over all the choices of whole variables, which whole.go checks in a point
//	status.go     what L and U say of a point; violation.go, units.go and zero.go size its tolerances
//	hidden.go     gross violations that those tolerances would hide
package proof

import (
	"math"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
	"wpmec/internal/proof/tree"
)

type span = interval.I

var inf = math.Inf(1)

// Planner proposes how to solve a system, which it must not change. It may return nil.
type Planner func(*linear.System) *linear.Plan

// Proof holds what is proven of one model so far. It minimises.
type Proof struct {
	program *dcp.Program
	model   *tree.Model
	// The optimum lies in [lower, upper], unless no point is feasible.
	lower, upper float64
	infeasible   bool
	// feasible holds the point that gave upper, and witness is near the one that gave lower.
	feasible []span
	witness  []float64

	// propagated is the box that the rows imply, among the points that cost at most cutoff.
	propagated []span
	cutoff     float64

	// A proof in a tree is about some choices, and that of a node about points that cost at most limit.
	tree  *Tree
	node  *Node
	limit float64
	// plane is the Lagrangian that gave the best bound, planeLower, though the cost's own range may give a better.
	plane      *Lagrangian
	planeLower float64
	// A tree concludes with the proof of its best leaf, and may have failed its own check.
	leaf   *Proof
	faulty bool
}

// New starts a proof. It finds at once if a variable's bounds cross.
func New(program *dcp.Program) *Proof {
	p := &Proof{program: program, model: program.Model, lower: -inf, upper: inf, limit: inf, planeLower: -inf}
	_, p.infeasible = p.CrossedBounds()
	return p
}

// Lower returns a number that the cost of no feasible point is below.
func (p *Proof) Lower() float64 { return p.lower }

// Program returns the program that the proof is about.
func (p *Proof) Program() *dcp.Program { return p.program }

// Upper returns a number that the cost of some feasible point is not above, or +Inf.
func (p *Proof) Upper() float64 { return p.upper }

// Infeasible reports whether it is proven that no point is feasible.
func (p *Proof) Infeasible() bool { return p.infeasible }

// Best returns floats next to the point that gave Upper, or nil.
func (p *Proof) Best() []float64 { return interval.Mids(p.feasible) }

// Evaluate encloses the model as written over a box.
func (p *Proof) Evaluate(box []span) *tree.Values {
	return p.model.Evaluate(box, p.program.NewEvaluator(box).Limit)
}

// SizesAt measures the model as written at a point.
func (p *Proof) SizesAt(x []float64) *tree.Sizes {
	return p.model.Sizes(p.Evaluate(interval.Points(x)))
}

// perturb is Evaluate at a point, with all that rounding could explain.
func (p *Proof) perturb(x []float64) *tree.Values {
	return p.model.Perturb(x, p.program.NewEvaluator(interval.Points(x)).Limit)
}

// Project returns the point of a box that is nearest to x, with 0 for what is not finite.
func Project(x []float64, box []span) []float64 {
	moved := make([]float64, len(x))
	for j, value := range x {
		if finite(value) {
			moved[j] = value
		}
		moved[j] = min(max(moved[j], box[j].Lo), box[j].Hi)
	}
	return moved
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// consistent checks the core itself: that its bounds do not cross, and that the
// lifting agrees with the model as written at the final point.
func (p *Proof) consistent() bool {
	switch {
	case p.faulty:
		return false
	case p.feasible != nil:
		return !p.infeasible && p.lower <= p.upper && p.liftingAgrees(p.feasible)
	case p.witness == nil || p.program.Conditional || p.model.HasChoices():
		return true // the rewrites are known to hold at no point that we have
	}
	return p.liftingAgrees(interval.Points(p.witness[:len(p.model.Variables)]))
}

// liftingAgrees gives each extra variable the value of its expression. The cost
// and each row must then equal what they came from, and each other row and cone must hold.
func (p *Proof) liftingAgrees(box []span) bool {
	written := p.Evaluate(box)
	if written.OutOfDomain != nil {
		return true // the rewrites assume the domains
	}
	lifted := p.program.NewEvaluator(box).Extended()
	atoms := make([]span, len(p.program.Atoms))
	for j, x := range lifted {
		if !x.Intersects(p.program.Box[j]) {
			return false
		}
	}
	var arguments []span
	for k, a := range p.program.Atoms {
		arguments = a.Arguments(lifted, arguments)
		atoms[k] = a.Enclose(arguments)
	}
	agrees := func(value, expected span) bool {
		return value.Intersects(expected) || !value.IsFinite() || !expected.IsFinite()
	}
	rows := make([]span, len(p.program.Rows))
	for i := range rows {
		row := &p.program.Rows[i]
		if rows[i] = row.Enclose(lifted, atoms); !agrees(rows[i], p.expected(row, written)) {
			return false
		}
	}
	for _, c := range p.program.Cones {
		if p.program.Rows[c.First].Constraint < 0 && !mayLieIn(c, EntriesOf(c, rows)) {
			return false
		}
	}
	return agrees(p.program.Cost.Enclose(lifted, atoms), written.Of(p.model.Objective))
}

// expected returns what a lifted row must come to.
func (p *Proof) expected(row *dcp.Row, written *tree.Values) span {
	switch {
	case row.Constraint >= 0:
		c := &p.model.Constraints[row.Constraint]
		if matrix := c.Matrix(); matrix != nil {
			return written.Of(matrix.Terms[row.Entry]).Neg()
		}
		bound, _ := c.Side(row.Sign < 0)
		return written.Of(c.Body).Sub(interval.Point(bound)).Scale(row.Sign)
	case row.Equal:
		return span{}
	case row.IsOffAxis():
		return interval.Reals
	}
	return span{Lo: -math.MaxFloat64, Hi: 0}
}
