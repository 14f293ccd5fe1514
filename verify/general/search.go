package general

import (
	"math"

	"wpmec/internal/proof"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
	"wpmec/internal/proof/tree"
	"wpmec/verify/general/internal/plan"
)

type span = interval.I

var inf = math.Inf(1)

// search looks for a model's proof. It only makes offers: what is proven is in the core.
type search struct {
	*tree.Model
	*dcp.Program
	core    *proof.Proof
	planner plan.Planner
}

func newSearch(core *proof.Proof) *search {
	p := core.Program()
	return &search{Model: p.Model, Program: p, core: core}
}

// within returns a planner that moves each unknown by less than its maxStep.
func (s *search) within(maxStep []float64) proof.Planner {
	return func(system *linear.System) *linear.Plan { return s.planner.Find(system, maxStep) }
}

// nameOf names a lifted variable.
func (s *search) nameOf(j int) string {
	if j < len(s.Variables) {
		return s.Variables[j].String()
	}
	return "a part of " + textOf(s.Represents[j-len(s.Variables)].Written())
}

// constraintOf names the constraint that a row is a side of.
func (s *search) constraintOf(row int) string { return s.Constraints[s.Rows[row].Constraint].String() }

func textOf(n *tree.Node) string {
	if n == nil || n.Source == nil {
		return "the model"
	}
	return n.Source.Text
}

// extended returns a point of the model with the extra variables at their expressions' values.
// One whose value is not known keeps that of another point, if there is one.
func (s *search) extended(x, other []float64) []float64 {
	box := s.NewEvaluator(interval.Points(x)).Extended()
	for j, value := range other {
		if !box[j].IsFinite() {
			box[j] = interval.Point(value)
		}
	}
	return interval.Mids(box)
}

// signed turns a cost into the model's objective, or back.
func (s *search) signed(cost float64) float64 {
	if s.Maximize {
		return 0 - cost // which is not −0
	}
	return cost
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func largest(x []float64) (size float64) {
	for _, value := range x {
		size = max(size, math.Abs(value))
	}
	return size
}
