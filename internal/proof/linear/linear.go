// Package linear proves that sparse linear equations have a solution in a small
// box. It checks a Plan that others have found, and searches for nothing.
//
// It does the job of Krawczyk's operator, but needs no square system and no dense inverse:
// triangular equations are solved by substitution, and the rest by a bound on the
// solution of least norm.
package linear

import (
	"math"
	"math/big"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

type span = interval.I

// System is equations in the unknowns δ. Each interval in it holds one true number.
type System struct {
	Equations []Equation
	Unknowns  int
	// ConstantAsRat is asked for a Constant that is no float.
	ConstantAsRat func(e int) *big.Rat
}

// Equation says Constant + Σ Coef·δ[Unknown] = 0.
type Equation struct {
	Terms    []Term
	Constant span
}

// Term is a multiple of an unknown.
type Term struct {
	Unknown int
	Coef    exact.Number
}

// Plan says why a solution exists. An equation that is neither among the Pivots nor
// Implied belongs to the block, which is solved first.
type Plan struct {
	// Guess nearly solves the block.
	Guess []exact.Number
	// Scale says how far each unknown may move from its guess to solve the block,
	// relative to the others. It is 0 for one that stays.
	Scale []float64
	// Shift is below the least eigenvalue of the block's Gram matrix, over its diagonal.
	Shift float64
	// Pivots are solved next, in order, each for an unknown that no earlier equation has.
	Pivots []Pivot
	// Implied equations follow from the others.
	Implied []Implied
}

// Pivot is an equation with the unknown that solves it.
type Pivot struct{ Equation, Unknown int }

// Implied says that Equation less Σ Weights·Others holds at the guess, and has no unknown that moves.
type Implied struct {
	Equation int
	Others   []int
	Weights  []*big.Rat
}

// Enclose returns a box that holds a solution, or nil if the plan does not prove one.
func (s *System) Enclose(plan *Plan) []span {
	if plan == nil {
		return nil
	}
	box := make([]span, s.Unknowns)
	moves := make([]bool, s.Unknowns)
	for j := range box {
		box[j] = plan.Guess[j].Bounds()
		moves[j] = plan.Scale[j] != 0
	}
	pivoted := make([]bool, len(s.Equations))
	implied := make([]bool, len(s.Equations))
	for _, p := range plan.Pivots {
		pivoted[p.Equation] = true
		moves[p.Unknown] = true
	}
	for _, i := range plan.Implied {
		implied[i.Equation] = true
	}
	var block []int
	for e := range s.Equations {
		if !pivoted[e] && !implied[e] {
			block = append(block, e)
		}
	}
	if !s.solveBlock(block, plan, box) || !s.solvePivots(block, plan.Pivots, box) {
		return nil
	}
	for _, i := range plan.Implied {
		circular := slices.ContainsFunc(i.Others, func(e int) bool { return implied[e] })
		if circular || !s.isImplied(i, plan.Guess, moves) {
			return nil
		}
	}
	if slices.ContainsFunc(box, func(x span) bool { return !x.IsFinite() }) {
		return nil
	}
	return box
}

// ExactConstant returns an equation's Constant as a fraction, or nil if it is not known as one.
func (s *System) ExactConstant(e int) *big.Rat {
	if rest := exact.Within(s.Equations[e].Constant); rest.IsExact() {
		return rest.Rat()
	}
	return s.ConstantAsRat(e)
}

// Residual encloses an equation's left side over a box.
func (e *Equation) Residual(box []span) span {
	var total interval.Total
	total.Add(e.Constant)
	for _, t := range e.Terms {
		if box[t.Unknown] != (span{}) {
			t.Coef.AddTo(&total, box[t.Unknown])
		}
	}
	return total.Value()
}

// solveBlock widens the box until it holds a solution of the block. Let A be its
// matrix with the columns scaled, and r its residual. If G = A·Aᵀ ⪰ diag(m) with m > 0, then
//
//	z = −Aᵀ·G⁻¹·r  solves  A·z = −r,  and  ‖z‖² = rᵀ·G⁻¹·r ≤ Σ r²/m.
func (s *System) solveBlock(block []int, plan *Plan, box []span) bool {
	residuals := make([]span, len(block))
	for k, e := range block {
		residuals[k] = s.Equations[e].Residual(box)
	}
	if !slices.ContainsFunc(residuals, func(r span) bool { return r != span{} }) {
		return true
	}
	gram := s.Gram(block, plan.Scale)
	margin, err := psd.ShiftedCholesky(gram.Squares, gram.CrossTerms, plan.Shift)
	if err != nil || !(plan.Shift > 0) {
		return false
	}
	var squared interval.Total
	for k, r := range residuals {
		squared.Add(r.Scale(gram.Units[k]).Pow(2).Div(interval.Point(margin[k])))
	}
	radius := interval.Point(squared.Value().Hi).Pow(0.5).Hi
	for j, scale := range plan.Scale {
		box[j] = box[j].Widened(interval.Product(radius, math.Abs(scale)).Hi)
	}
	return true
}

// solvePivots solves by forward substitution. No pivot may disturb an equation that is solved already.
func (s *System) solvePivots(block []int, pivots []Pivot, box []span) bool {
	settled := make([]bool, s.Unknowns)
	settle := func(e int) {
		for _, t := range s.Equations[e].Terms {
			settled[t.Unknown] = true
		}
	}
	for _, e := range block {
		settle(e)
	}
	for _, p := range pivots {
		var coef exact.Number
		for _, t := range s.Equations[p.Equation].Terms {
			if t.Unknown == p.Unknown {
				coef = coef.Add(t.Coef)
			}
		}
		if settled[p.Unknown] || coef.Sign() == 0 {
			return false
		}
		box[p.Unknown] = span{}
		rest := s.Equations[p.Equation].Residual(box)
		box[p.Unknown] = rest.Div(coef.Bounds()).Neg()
		settle(p.Equation)
	}
	return true
}

// isImplied checks in fractions that Σ Weights·Others − Equation has the coefficient 0
// for each unknown that moves, and is 0 at the guess.
func (s *System) isImplied(i Implied, guess []exact.Number, moves []bool) bool {
	residual := new(big.Rat)
	coefs := map[int]*big.Rat{}
	add := func(e int, weight *big.Rat) bool {
		rest := s.ExactConstant(e)
		if rest == nil {
			return false
		}
		residual.Add(residual, new(big.Rat).Mul(weight, rest))
		for _, t := range s.Equations[e].Terms {
			if guess[t.Unknown].Is(0) && !moves[t.Unknown] {
				continue
			}
			if !t.Coef.IsExact() {
				return false
			}
			term := new(big.Rat).Mul(weight, t.Coef.Rat())
			if earlier := coefs[t.Unknown]; earlier != nil {
				term.Add(term, earlier)
			}
			coefs[t.Unknown] = term
		}
		return true
	}
	known := add(i.Equation, big.NewRat(-1, 1))
	for k, e := range i.Others {
		known = known && add(e, i.Weights[k])
	}
	for j, coef := range coefs {
		if !guess[j].IsExact() || moves[j] && coef.Sign() != 0 {
			return false
		}
		residual.Add(residual, coef.Mul(coef, guess[j].Rat()))
	}
	return known && residual.Sign() == 0
}
