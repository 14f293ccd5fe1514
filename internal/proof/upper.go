package proof

import (
	"math/big"
	"slices"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
	"wpmec/internal/proof/tree"
)

// Offer is what came of offering a point.
type Offer struct {
	// Cost is +Inf unless a feasible point was proven to cost at most that.
	Cost float64
	// Box holds a solution of the held rows. It is nil if the plan proved none.
	Box []span
	// Variables and Constraints list those that may be broken in the Box.
	Variables, Constraints []int
	// OutOfDomain is a function that may be outside its domain there, or nil.
	OutOfDomain *tree.Node
}

// OfferPoint looks for an upper bound at a point x + δ at which the held rows of the lifted
// program are exactly 0. They are an active set, and must include the equalities. In the
// planner's system, equation k is row(x) + aᵀδ = 0 for the row held[k].
//
// Everything else is checked in the model as written, over a box that holds that
// point, and the bound is the top of the objective there.
func (p *Proof) OfferPoint(x []float64, held []int, planner Planner) Offer {
	offer := Offer{Cost: inf}
	at := interval.Points(x)
	system, met := p.equations(at, held)
	offer.Box = system.Enclose(planner(system))
	if offer.Box == nil {
		return offer
	}
	for j, v := range p.model.Variables {
		offer.Box[j] = offer.Box[j].Add(at[j])
		isAllowed := offer.Box[j].Within(v.Span()) && offer.Box[j].IsFinite()
		if !isAllowed || v.Whole && !p.isChoiceIn(j, offer.Box[j]) {
			offer.Variables = append(offer.Variables, j)
		}
	}
	values := p.Evaluate(offer.Box)
	for k, c := range p.model.Constraints {
		value := values.Of(c.Body)
		// A held row is exactly on one side, which its enclosure can only straddle.
		isHeld := met[k] && c.Lower <= c.Upper && value.IsDefined() && value.Intersects(c.Span())
		if !isHeld && !values.Holds(&c) {
			offer.Constraints = append(offer.Constraints, k)
		}
	}
	if values.OutOfDomain != nil {
		offer.OutOfDomain = values.OutOfDomain[0]
	}
	isFeasible := offer.Variables == nil && offer.Constraints == nil && offer.OutOfDomain == nil
	if cost := values.Of(p.model.Objective); isFeasible && cost.IsFinite() {
		offer.Cost = cost.Hi
	}
	if offer.Cost < p.upper {
		p.upper = offer.Cost
		p.feasible = append([]span(nil), offer.Box...)
	}
	return offer
}

// CanHold reports whether a row is a side of a scalar constraint, and linear in the model's own variables.
func (p *Proof) CanHold(row *dcp.Row) bool {
	isExtra := func(e dcp.Entry) bool { return int(e.Index) >= len(p.model.Variables) }
	isSide := row.Constraint >= 0 && p.model.Constraints[row.Constraint].Matrix() == nil
	return isSide && row.Curved == nil && !slices.ContainsFunc(row.Linear, isExtra)
}

// equations returns the held rows as a system, and marks the constraints that they meet.
func (p *Proof) equations(at []span, held []int) (_ *linear.System, met []bool) {
	s := &linear.System{Equations: make([]linear.Equation, len(held)), Unknowns: len(at)}
	met = make([]bool, len(p.model.Constraints))
	for k, i := range held {
		row := &p.program.Rows[i]
		if !p.CanHold(row) {
			continue // which leaves the equation 0 = 0
		}
		met[row.Constraint] = true
		s.Equations[k] = linear.Equation{Constant: row.Enclose(at, nil), Terms: make([]linear.Term, len(row.Linear))}
		for m, e := range row.Linear {
			s.Equations[k].Terms[m] = linear.Term{Unknown: int(e.Index), Coef: e.Coef}
		}
	}
	s.ConstantAsRat = func(k int) *big.Rat {
		row := &p.program.Rows[held[k]]
		if !p.CanHold(row) || !row.Constant.IsExact() {
			return nil
		}
		rest := new(big.Rat).Set(row.Constant.Rat())
		for _, e := range row.Linear {
			if !e.Coef.IsExact() || !at[e.Index].IsFinite() {
				return nil
			}
			term := interval.Rat(at[e.Index].Lo)
			rest.Add(rest, term.Mul(term, e.Coef.Rat()))
		}
		return rest
	}
	return s, met
}
