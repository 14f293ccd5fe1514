package general

import (
	"math"
	"slices"

	"wpmec/internal/expr"
)

// cancelledTerms returns the size against which an optimum counts as 0, or 0 if
// there is none. It errs on the small side, since an optimum that is merely small
// in its units must still be proven to a relative tolerance.
func (j *judge) cancelledTerms() float64 {
	const noise = 1e-11
	high, box := math.Abs(j.upper.value), pointBox(j.upper.x)
	terms := j.NewEvaluator(box, true).Magnitude(j.Objective)
	switch objective := j.Objective.Node; {
	case objective == nil:
		return 1e3
	case terms > 0 && high <= noise*terms:
		return terms
	case j.upper.value < 0:
		return 0
	case objective.Affine && len(j.Cost.Linear) == 1 && high > 1e-24:
		// The objective is one variable, and the terms that cancel are in the constraints.
		return min(j.lower.size, 1e3, 1e3*j.leastTerm()*max(1, largest(j.upper.x)))
	case high <= 1e-24:
		return min(j.leastTerm(), 1e3)
	}
	return 0
}

// leastTerm is for an objective whose terms all vanish. It takes the least of them
// with every variable at one unit, or at the least size that a bound or a constraint suggests.
func (j *judge) leastTerm() float64 {
	unit := 1.0
	consider := func(size float64, bounds ...float64) {
		for _, bound := range bounds {
			if bound != 0 && size > 0 && finite(bound) {
				unit = min(unit, math.Abs(bound)/size)
			}
		}
	}
	at := func(x []float64) *expr.Evaluator { return j.NewEvaluator(pointBox(x), true) }
	for k, v := range j.Variables {
		consider(1, v.Lower, v.Upper, j.Forced()[k].Lo, j.Forced()[k].Hi)
	}
	ones := at(slices.Repeat([]float64{1}, len(j.Variables)))
	for _, c := range j.Constraints {
		consider(ones.Magnitude(c.Body), c.Lower, c.Upper)
	}
	// A term that falls with its variable is small where that is large.
	units, further := slices.Repeat([]float64{unit}, len(j.Variables)), slices.Clone(j.upper.x)
	for k, x := range further {
		further[k] = max(unit, math.Abs(x))
	}
	near, far, least := at(units), at(further), inf
	parts := []expr.Term{j.Objective}
	if j.Objective.Node.Op == expr.Sum {
		parts = j.Objective.Node.Terms
	}
	for _, t := range parts {
		least = min(least, near.Magnitude(t), far.Magnitude(t))
	}
	return least
}
