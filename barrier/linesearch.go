package barrier

import "math"

const (
	// modelTrust is how many times its quadratic model a term's rise may be. Below
	// 2 it makes Newton's method descend; it lets an exponent rise by about 1.7.
	modelTrust = 1.9
	// A step that fails that test is cut by shrink, down to leastStep.
	shrink, leastStep = 0.7, 1e-30
	// roundings is how many a function may be off by, since we know nothing about it.
	roundings = 1e3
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
			isNear := s.evaluate() && it.followsModel(s.row, before, s.value, step*linear, step*step*quadratic)
			if isNear && it.slopesFollowModel(s, step) {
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
	const shareOfDualError = 1e-3 // which overstates the objective's error far from the optimum
	harmless := it.gap + shareOfDualError*it.dualError
	if row != objectiveRow {
		harmless = it.x[it.Slack[row]]
	}
	rounding := roundings * roundoff * (math.Abs(before) + math.Abs(linear))
	return after-before-linear <= modelTrust*quadratic+harmless+rounding
}

// slopesFollowModel reports whether a surface's gradient is about what its Hessian said. At the apex of a
// perspective t·f(x/t) the value is near 0 whatever x/t does, but the slopes follow that ratio. A step
// that sends it astray leaves a dual residual which is lost in the small x and t, and takes long to undo.
func (it *iterate) slopesFollowModel(s *surface, step float64) bool {
	const shares = 5 // of the present error, as if it were spread evenly over the bounds
	stray, size := 0.0, 0.0
	for a, v := range s.Vars {
		stray += math.Abs((s.grad[a] - s.gradBefore[a] - step*s.gradChange[a]) * it.x[v])
		size += math.Abs(s.gradBefore[a] * it.x[v])
	}
	weight := 1.0
	if s.row != objectiveRow {
		weight = it.y[s.row]
	}
	return weight*(stray-roundings*roundoff*size) <= shares*it.worstError()/max(1, it.degree)
}
