package plan

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
)

const (
	// In a block of more than largeBlock equations, an unknown that is in more than longColumn stays.
	largeBlock, longColumn = 1500, 300
	// equilibrations is enough rounds, since the scale need only be roughly even.
	equilibrations = 6
	// amplification is how much the solution is expected to magnify an uncertain constant.
	amplification = 1e4
	// maxRankRounds bounds the factorisations that look for dependent equations.
	maxRankRounds = 8
	// shiftShare of the least eigenvalue's estimate, which errs upward, should lie below the true one.
	shiftShare = 0.25
)

// asBlock plans a solution of least norm for those equations, less the ones that
// follow from the others. It returns nil if floats cannot tell which those are.
func (s *search) asBlock(equations []int) *linear.Plan {
	plan := s.newPlan()
	var block []int
	for _, e := range equations {
		if slices.ContainsFunc(s.Equations[e].Terms, func(t linear.Term) bool { return s.leverage(t) > 0 }) {
			block = append(block, e)
		} else {
			plan.Implied = append(plan.Implied, linear.Implied{Equation: e})
		}
	}
	if !slices.ContainsFunc(block, func(e int) bool { return s.Equations[e].Constant != interval.I{} }) {
		return plan
	}
	maxSteps := s.stepsIn(block)
	plan.Scale = s.equilibrate(block, maxSteps)
	basis, dependent := s.independent(block, plan.Scale)
	if basis == nil || dependent != nil && s.wasted > mostWasted {
		return nil
	}
	for _, e := range dependent {
		implied, follows := s.imply(e, basis)
		if !follows {
			return nil
		}
		plan.Implied = append(plan.Implied, implied)
	}
	// The steps say who should move. They may be too uneven to finish the job, which the even scale then does.
	guess := make([]float64, s.Unknowns)
	if uneven := s.factor(basis.equations, maxSteps); uneven != nil {
		uneven.refine(guess)
	}
	basis.refine(guess)
	for j, value := range guess {
		plan.Guess[j] = exact.Of(value)
	}
	plan.Shift = shiftShare * basis.least
	return plan
}

// stepsIn returns the maxStep of the block's unknowns, and 0 for the others. It leaves
// out an unknown that would fill a large Gram matrix.
func (s *search) stepsIn(block []int) []float64 {
	maxSteps := make([]float64, s.Unknowns)
	count := make([]int, s.Unknowns)
	for _, e := range block {
		for _, t := range s.Equations[e].Terms {
			maxSteps[t.Unknown] = s.maxStep[t.Unknown]
			count[t.Unknown]++
			if count[t.Unknown] > longColumn && len(block) > largeBlock {
				maxSteps[t.Unknown] = 0
			}
		}
	}
	return maxSteps
}

// equilibrate returns a scale at which each unknown is as strong as any other in one
// of its equations, so that only their pattern and not their steps decide the rank. An unknown
// is scaled up only so far that the constants' uncertainty leaves it within its step.
func (s *search) equilibrate(block []int, maxSteps []float64) []float64 {
	scale := slices.Clone(maxSteps)
	uncertainty := 0.0
	strength := func(t linear.Term) float64 { return t.Coef.Bounds().Mag() * scale[t.Unknown] }
	stays := func(t linear.Term) bool { return scale[t.Unknown] == 0 }
	for round := range equilibrations {
		shares := make([]float64, s.Unknowns) // of the strongest term in an equation
		for _, e := range block {
			equation := &s.Equations[e]
			strongest := 0.0
			moving := slices.DeleteFunc(slices.Clone(equation.Terms), stays)
			for _, t := range moving {
				strongest = max(strongest, strength(t))
			}
			for _, t := range moving {
				shares[t.Unknown] += math.Pow(strength(t)/strongest, 2)
			}
			if round == 0 && strongest > 0 {
				uncertainty = max(uncertainty, (equation.Constant.Hi-equation.Constant.Lo)/strongest)
			}
		}
		for j, share := range shares {
			if share > 0 {
				scale[j] = min(scale[j]/math.Sqrt(share), maxSteps[j]*max(1, 1/(amplification*uncertainty)))
			}
		}
	}
	return scale
}

// independent factors as many of the equations as are clearly independent, and lists the others.
func (s *search) independent(block []int, scale []float64) (basis *factors, dependent []int) {
	for range maxRankRounds {
		basis = s.factor(block, scale)
		if basis == nil {
			return nil, nil
		}
		suspects := basis.dependent()
		if suspects == nil {
			return basis, dependent
		}
		dependent = append(dependent, suspects...)
		slices.Sort(suspects)
		block = slices.DeleteFunc(slices.Clone(block), func(e int) bool {
			_, found := slices.BinarySearch(suspects, e)
			return found
		})
	}
	return nil, nil
}

// imply finds in floats which equations of the basis one more is made of, and their weights in fractions.
func (s *search) imply(e int, basis *factors) (_ linear.Implied, follows bool) {
	implied := linear.Implied{Equation: e, Others: basis.support(e)}
	// Each unknown of the system gives one equation in the weights.
	var rows []row
	byUnknown := map[int]row{}
	enter := func(equation int, to func(r row, coef *big.Rat)) bool {
		for _, t := range s.Equations[equation].Terms {
			if basis.scale[t.Unknown] == 0 {
				continue
			}
			if !t.Coef.IsExact() {
				return false
			}
			if _, seen := byUnknown[t.Unknown]; !seen {
				byUnknown[t.Unknown] = row{map[int]*big.Rat{}, new(big.Rat)}
				rows = append(rows, byUnknown[t.Unknown])
			}
			to(byUnknown[t.Unknown], t.Coef.Rat())
		}
		return true
	}
	isExact := enter(e, func(r row, coef *big.Rat) { r.constant.Sub(r.constant, coef) })
	for k, other := range implied.Others {
		isExact = isExact && enter(other, func(r row, coef *big.Rat) { r.add(k, coef) })
	}
	el := newElimination(s.budget, func(int) float64 { return 1 })
	weights := el.solve(rows)
	s.budget -= el.work
	if !isExact || weights == nil {
		s.wasted += el.work
		return implied, false
	}
	for k := range implied.Others {
		implied.Weights = append(implied.Weights, cmp.Or(weights[k], new(big.Rat)))
	}
	return implied, true
}
