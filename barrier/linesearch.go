package barrier

import "math"

const (
	// modelTrust is how many times its quadratic model a term's rise may be. Below
	// 2 it makes Newton's method descend; it lets an exponent rise by about 1.7.
	modelTrust = 1.9
	// A step that fails that test is cut by shrink, down to leastStep.
	shrink, leastStep = 0.7, 1e-30
)

// backtrack cuts the step until every nonlinear term is finite and close to its
// quadratic model. The first stale curves are left evaluated for a longer step.
func (it *iterate) backtrack(step float64) (shorter float64, stale int) {
	for k := range it.surfaces {
		s := &it.surfaces[k]
		before := s.value
		linear, quadratic := s.along(it.dx)
		for ; step >= leastStep; step *= shrink {
			for a, v := range s.Vars {
				s.at[a] = it.x[v] + float64(step*it.dx[v]) // rounded as in move
			}
			if s.evaluate() && it.followsModel(s.row, before, s.value, step*linear, step*step*quadratic) {
				break
			}
		}
	}
	for k := range it.curves {
		c := &it.curves[k]
		before, slope, curvature := c.value, c.slope, c.curvature
		for ; step >= leastStep; step *= shrink {
			dx := float64(step * it.dx[c.column])
			if c.evaluate(it.x[c.column]+dx) && it.followsModel(c.row, before, c.value, slope*dx, curvature*dx*dx/2) {
				break
			}
			stale = k
		}
	}
	return step, stale
}

// followsModel reports whether a term rose about as its quadratic model said:
//
//	after − before − linear ≤ modelTrust·quadratic + harmless + rounding
//
// A rise is harmless below what its row has to spare, or the objective's present error.
func (it *iterate) followsModel(row int32, before, after, linear, quadratic float64) bool {
	const (
		shareOfDualError = 1e-3 // which overstates the objective's error far from the optimum
		roundings        = 1e3  // of a function that we know nothing about
	)
	harmless := it.gap + shareOfDualError*it.dualError
	if row != objectiveRow {
		harmless = it.x[it.Slack[row]]
	}
	rounding := roundings * roundoff * (math.Abs(before) + math.Abs(linear))
	return after-before-linear <= modelTrust*quadratic+harmless+rounding
}
