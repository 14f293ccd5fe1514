// Package plan finds how to solve sparse linear equations, for the trusted core to
// check. A mistake here can cost a proof, but not make a false one.
package plan

import (
	"math/big"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/linear"
)

const (
	// weakestPivot is the least share of its equation's strongest term that a triangular pivot may be.
	weakestPivot = 1e-3
	// A weaker one will do if the equation's constant moves it by at most slightMove of its maxStep.
	slightMove = 1e-3
	// A pivot's enclosure is narrow too at leastWidening times the width that the constant alone gives it.
	leastWidening = 16
	// A stable pivot moves by at most farthestMove of its maxStep, and its enclosure is at most widestBox of that.
	farthestMove, widestBox = 0.5, 1e-12
)

// Planner plans the systems of one proof. The zero value is ready to use.
type Planner struct {
	wasted int // the work in fractions that has led nowhere
}

// search is the state of one plan.
type search struct {
	*Planner
	*linear.System
	// maxStep says how far each unknown may move. One with 0 stays.
	maxStep []float64
	// budget is the work in fractions that is left, in machine words handled.
	budget int
}

// Find returns a plan that keeps each unknown well within its maxStep if it can, or nil.
//
// Equations with an unknown of their own are triangular, and are solved one by one.
// The rest are a block, with a solution of least norm. Along a chain of triangular
// equations, intervals may widen and errors grow; then all are taken as one block.
// What floats cannot factor is solved in fractions.
func (p *Planner) Find(system *linear.System, maxStep []float64) *linear.Plan {
	s := &search{Planner: p, System: system, maxStep: slices.Clone(maxStep), budget: leastBudget}
	var all []int
	for e, equation := range s.Equations {
		if !equation.Constant.IsFinite() {
			return nil
		}
		for _, t := range equation.Terms {
			if !t.Coef.Bounds().IsFinite() {
				s.maxStep[t.Unknown] = 0
			}
		}
		all = append(all, e)
		s.budget = s.budget + budgetPerTerm*len(equation.Terms)
	}
	pivots, rest := s.triangular()
	plan := s.asBlock(rest)
	if plan == nil {
		plan = s.inFractions(rest, nil)
	}
	if plan == nil || pivots == nil {
		return plan
	}
	plan.Pivots = pivots
	if s.isStable(plan) {
		return plan
	}
	if whole := s.asBlock(all); whole != nil {
		return whole
	}
	if whole := s.inFractions(rest, pivots); whole != nil {
		return whole
	}
	return plan
}

func (s *search) newPlan() *linear.Plan {
	return &linear.Plan{Guess: make([]exact.Number, s.Unknowns), Scale: make([]float64, s.Unknowns)}
}

// leverage is how much of an equation's residual an unknown can take up: |coefficient|·maxStep.
func (s *search) leverage(t linear.Term) float64 {
	if s.maxStep[t.Unknown] == 0 {
		return 0
	}
	return t.Coef.Bounds().Abs().Lo * s.maxStep[t.Unknown]
}

// triangular takes away each equation that has a strong unknown that no other has,
// which may free more. It returns them in the order of solving, and the rest.
func (s *search) triangular() (pivots []linear.Pivot, rest []int) {
	// Of the equations that are left with each unknown: their number, and the sum of their indices.
	count := make([]int, s.Unknowns)
	sumOf := make([]int, s.Unknowns)
	queue := make([]int, len(s.Equations))
	done := make([]bool, len(s.Equations))
	for e, equation := range s.Equations {
		queue[e] = e
		for _, t := range equation.Terms {
			count[t.Unknown]++
			sumOf[t.Unknown] += e
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		e := queue[0]
		pivot := 0
		if done[e] {
			continue
		}
		strongest, own := 0.0, 0.0
		for _, t := range s.Equations[e].Terms {
			strongest = max(strongest, s.leverage(t))
			if count[t.Unknown] == 1 && s.leverage(t) > own {
				pivot = t.Unknown
				own = s.leverage(t)
			}
		}
		// A matrix's multiplier is weak, but takes up rounding, and spares a dense block.
		suffices := s.Equations[e].Constant.Mag() <= slightMove*own
		if own == 0 || own < weakestPivot*strongest && !suffices {
			continue
		}
		done[e] = true
		pivots = append(pivots, linear.Pivot{Equation: e, Unknown: pivot})
		for _, t := range s.Equations[e].Terms {
			count[t.Unknown]--
			sumOf[t.Unknown] -= e
			if count[t.Unknown] == 1 {
				queue = append(queue, sumOf[t.Unknown])
			}
		}
	}
	for e := range s.Equations {
		if !done[e] {
			rest = append(rest, e)
		}
	}
	slices.Reverse(pivots)
	return pivots, rest
}

// isStable reports whether the pivots move by little of their maxStep, and are narrowly enclosed.
func (s *search) isStable(plan *linear.Plan) bool {
	box := s.Enclose(plan)
	return box != nil && !slices.ContainsFunc(plan.Pivots, func(p linear.Pivot) bool {
		x, maxStep := box[p.Unknown], s.maxStep[p.Unknown]
		widest := max(widestBox*maxStep, leastWidening*s.ownWidth(p))
		return x.Mag() > farthestMove*maxStep || x.Hi-x.Lo > widest
	})
}

// ownWidth is how uncertain its equation's constant makes a pivot, whatever the plan.
func (s *search) ownWidth(p linear.Pivot) float64 {
	e := &s.Equations[p.Equation]
	k := slices.IndexFunc(e.Terms, func(t linear.Term) bool { return t.Unknown == p.Unknown })
	return (e.Constant.Hi - e.Constant.Lo) / e.Terms[k].Coef.Bounds().Mag()
}

// inFractions solves those equations exactly, and then the pivots. It returns nil if that takes too long.
func (s *search) inFractions(equations []int, pivots []linear.Pivot) (plan *linear.Plan) {
	if s.wasted > mostWasted {
		return nil
	}
	el := newElimination(s.budget, func(j int) float64 { return s.maxStep[j] })
	defer func() {
		if plan == nil {
			s.wasted += el.work
		}
	}()
	rows := make([]row, len(equations))
	for k, e := range equations {
		rows[k] = s.exactRow(e)
		if rows[k].constant == nil {
			return nil
		}
	}
	solution := el.solve(rows)
	if solution == nil {
		return nil
	}
	for _, p := range pivots {
		if r := s.exactRow(p.Equation); r.constant == nil || !el.substitute(r, p.Unknown, solution) {
			return nil
		}
		equations = append(equations, p.Equation)
	}
	plan = s.newPlan()
	for j, value := range solution {
		plan.Guess[j] = exact.OfRat(value)
	}
	for _, e := range equations {
		plan.Implied = append(plan.Implied, linear.Implied{Equation: e})
	}
	return plan
}

// exactRow has a nil constant if some part of the equation is no fraction.
func (s *search) exactRow(e int) row {
	r := row{terms: map[int]*big.Rat{}, constant: s.ExactConstant(e)}
	for _, t := range s.Equations[e].Terms {
		if s.maxStep[t.Unknown] == 0 {
			continue
		}
		if !t.Coef.IsExact() {
			return row{}
		}
		r.add(t.Unknown, t.Coef.Rat())
	}
	return r
}
