// Package general judges points of any convex model, as package verify judges
// schedules of P1, and with the same statuses.
//
// It imports no solver and believes none. From whatever points and multipliers it
// is given, it searches for a proof of an interval that holds the optimum. A small
// trusted core checks that proof, and docs/model-proof.md gives the argument.
package general

import (
	"wpmec/formulation/model"
	"wpmec/verify"
)

// Candidate is evidence for the judge: a point, a Certificate, or both.
type Candidate struct {
	Name    string
	Point   model.Data // a value for each variable
	Claimed *float64   // the objective that its author states, to be checked
	Role    verify.Role
	Certificate
}

// Certificate is the evidence for a lower bound, or for infeasibility. It speaks
// of the program that the model is lifted to.
type Certificate struct {
	// Multipliers has one for each side of each constraint, or each entry of a matrix, and then one for each
	// row that defines an extra variable.
	Multipliers []float64
	// Tangent is where the functions are linearised: the model's variables, and then the extra ones.
	Tangent []float64
}

// Judgement is everything that the judge found. Lower and Upper enclose the
// minimum or the maximum, and are infinite where nothing was proven. The
// Schedules assess the candidates that hold a point, and have no l, d or p.
type Judgement struct {
	*verify.Judgement
	Instance    *model.Instance
	Points      []Point     // one for each of the Schedules
	Certificate Certificate // the one that proves the bound, or the Conflict
	// Binding lists the constraints with a shadow price, the heaviest first.
	Binding []Price
	// Absolute is not 0 if the optimum is 0, which has no relative error. It is
	// then the objective's size that the tolerance is a share of.
	Absolute float64
	// Feasible is the middle of the box, most often a float or two wide, that holds
	// the exactly feasible point behind one bound. It is nil if there is none.
	Feasible model.Data
	// Steps tells how Branch narrowed the enclosure, and ends with its last state. It is nil without choices.
	Steps []Step
}

// Nodes returns how many relaxations Branch solved, or 0.
func (j *Judgement) Nodes() int {
	if j == nil || j.Steps == nil {
		return 0
	}
	return j.Steps[len(j.Steps)-1].Nodes
}

// Point is a judged point.
type Point struct {
	Variables model.Data
	// Costs says where a suboptimal point loses most, the worst first.
	Costs []Cost
	// Loss is set for a suboptimal point with choices. Its Costs are then those of the Rest.
	Loss *Loss
}

// Cost is the part of a point's excess that is due to one variable's value, or
// to the slack that it leaves in one constraint.
type Cost struct {
	Name           string
	Slack          bool // Name is a constraint's
	Excess         float64
	Value, Optimal float64 // of the variable, or of the slack
}

// Price is a constraint's shadow price: how much the optimum improves for each
// unit by which the constraint is eased, or an equality's right side is raised.
type Price struct {
	Constraint string
	Price      float64
}
