package proof

import (
	"math/big"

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

// OfferPoint looks for an upper bound at a point near x at which the held rows of
// the lifted program are exactly 0. Those must include the equalities. In the
// planner's system, equation k is row held[k], and the unknowns are the changes to x.
//
// Everything else is checked in the model as written, over a box that holds that
// point, and the bound is the top of the objective there.
func (p *Proof) OfferPoint(x []float64, held []int, planner Planner) Offer {
	offer, at := Offer{Cost: inf}, interval.Points(x)
	system, met := p.equations(at, held)
	if offer.Box = system.Enclose(planner(system)); offer.Box == nil {
		return offer
	}
	for j, v := range p.model.Variables {
		offer.Box[j] = offer.Box[j].Add(at[j])
		if !offer.Box[j].Within(v.Span()) || !offer.Box[j].IsFinite() {
			offer.Variables = append(offer.Variables, j)
		}
	}
	values := p.Evaluate(offer.Box)
	for k, c := range p.model.Constraints {
		value := values.Of(c.Body)
		holds := value.Within(c.Span()) || met[k] && c.Lower <= c.Upper && value.Intersects(c.Span())
		if !holds || !value.IsDefined() {
			offer.Constraints = append(offer.Constraints, k)
		}
	}
	if values.OutOfDomain != nil {
		offer.OutOfDomain = values.OutOfDomain[0]
	}
	if cost := values.Of(p.model.Objective); cost.IsFinite() && offer.Variables == nil && offer.Constraints == nil && offer.OutOfDomain == nil {
		offer.Cost = cost.Hi
	}
	if offer.Cost < p.upper {
		p.upper, p.feasible = offer.Cost, append([]span(nil), offer.Box...)
	}
	return offer
}

// CanHold reports whether a row is a side of a constraint, and linear in the model's own variables.
func (p *Proof) CanHold(row *dcp.Row) bool {
	for _, e := range row.Linear {
		if int(e.Index) >= len(p.model.Variables) {
			return false
		}
	}
	return row.Constraint >= 0 && row.Curved == nil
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
