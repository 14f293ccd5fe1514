package barrier

import (
	"math"
	"slices"
)

// The primal and dual errors weigh the residuals by y and x, which can hide a large
// residual behind a zero. So an optimum must also pass the tests here, one by one.
// In each, allowed is the error that the objective may have.

const (
	// far is how many units a variable or a multiplier may lie from 0 and still excuse rounding errors.
	far = 100
	// faint is the share of its terms below which a slope is no evidence of a better point.
	faint = 1e-6
	// slight is the share of a cost below which a slope or a multiplier is not taken to carry it.
	slight = 1e-3
)

// hasDrifted reports whether the point has gone so far that it rounds its own residuals away.
func (it *iterate) hasDrifted(allowed float64) bool {
	const margin = 100 // since rounding is bounded by its worst case
	rounding := it.rounding(math.Inf(1))
	return rounding > margin*allowed && rounding > margin*allowed+it.rounding(far)
}

// hasLostABound reports whether a distance no longer says where its bound is, by more than the optimum
// can bear. That happens to a variable that goes out so far that the bound is rounded away, and comes back.
func (it *iterate) hasLostABound(allowed float64) bool {
	const drift = 1e-12 // of the bound: the roundings of many steps near it
	for _, b := range it.bounds {
		v := it.limits(int(b.Column))
		bound := v.Lower
		if b.Distance < 0 {
			bound = v.Upper
		}
		distance := it.x[b.Column] - bound
		lost := math.Abs(distance-b.Distance) - drift*math.Abs(bound)
		if lost*math.Abs(b.Z) > allowed || distance*b.Z < 0 && lost > exact*math.Abs(bound) {
			return true
		}
	}
	return false
}

// isDualFeasible checks each slope of the Lagrangian.
func (it *iterate) isDualFeasible(tolerance, allowed float64) bool {
	// A slope that the bounds' multipliers can absorb is harmless.
	absorbed := it.dx
	clear(absorbed)
	for _, b := range it.bounds {
		absorbed[b.Column] += math.Abs(b.Z)
	}
	var costs, curvature []float64
	for j, x := range it.x {
		slope, cost := math.Abs(it.q[j]), math.Abs(it.cost[j])
		if cost != 0 && !it.quadratic() && it.drowns(j, absorbed[j]) {
			return false
		}
		if slope <= absorbed[j] {
			continue
		}
		terms := cost
		for _, k := range it.Column(j) {
			terms += math.Abs(it.Values[k]) * it.cappedMultiplier(int(it.RowOf[k]), far)
		}
		// Only a start by least squares has units that can be trusted to cap the multipliers.
		if slope <= tolerance*terms && (it.quadratic() || slope <= slight*cost) {
			continue
		}
		if costs == nil {
			costs, curvature = it.carriedCosts(allowed)
		}
		matters := slope*max(math.Abs(x), it.unit[j]) > allowed
		if matters || !isHarmless(slope, terms, costs[j], curvature[j], allowed) {
			return false
		}
	}
	return true
}

// drowns reports whether a column's cost, and its bounds' multipliers, are lost
// in the rounding of the rows' multipliers.
func (it *iterate) drowns(j int, absorbed float64) bool {
	const ofCost, ofMultipliers = 0.1, 0.01
	rounding := roundoff * it.dualTerms(j)
	return rounding > ofCost*math.Abs(it.cost[j]) && rounding > ofMultipliers*absorbed
}

// isHarmless reports whether a slope that no bound stops can be passed over, even
// if the variable's unit is far too small: it is faint, or no cost reaches the
// variable, or curvature soon ends it.
func isHarmless(slope, terms, cost, curvature, allowed float64) bool {
	return slope <= min(faint*terms, slight*cost) || cost == 0 || slope*slope <= curvature*allowed
}

// carriedCosts returns, by column, the slope that reaches it from the objective, directly
// or through multipliers. The multipliers that carry none only tend to 0.
func (it *iterate) carriedCosts(allowed float64) (costs, curvature []float64) {
	l := linear{grad: it.spareColumns, diag: make([]float64, len(it.x)), offset: it.spareRows}
	it.linearize(it.x, it.y, &l)
	costs = l.grad
	queue := make([]int32, 0, len(it.x))
	for j, slope := range costs {
		costs[j] = math.Abs(slope)
		if slope*slope > l.diag[j]*allowed {
			queue = append(queue, int32(j))
		}
	}
	visited := make([]bool, len(it.y))
	for ; len(queue) > 0; queue = queue[1:] {
		cost := costs[queue[0]]
		for _, k := range it.Column(int(queue[0])) {
			i := int(it.RowOf[k])
			if visited[i] || math.Abs(it.Values[k]*it.y[i]) <= slight*cost {
				continue
			}
			visited[i] = true
			carried := smaller(math.Abs(it.y[i]), cost/math.Abs(it.Values[k]))
			for other, end := it.Row(i); other < end; other++ {
				if j := it.ColumnOf[other]; costs[j] == 0 {
					costs[j] = math.Abs(it.Values[other]) * carried
					queue = append(queue, j)
				}
			}
		}
	}
	return costs, l.diag
}

// isPrimalFeasible holds each row to the size of its terms, and each cone to that of its entries.
func (it *iterate) isPrimalFeasible(tolerance float64, polished bool) bool {
	matrixTerms := it.spareRows
	clear(matrixTerms)
	if it.conic != nil {
		fails := func(part conicPart) bool { return !part.Holds(&it.shared, tolerance) }
		if slices.ContainsFunc(it.conic.parts, fails) {
			return false
		}
		it.conic.addSizes(matrixTerms)
	}
	for i, residual := range it.primal {
		from, to := it.Row(i)
		violation := math.Abs(residual)
		if slack := it.Slack[i]; slack >= 0 {
			// The inequality itself may hold although its slack is off. But the slack, which is
			// the last entry, is no term of it, and a huge one rounds the terms away.
			violation = residual - (1-roundoff)*it.x[slack]
			to--
		}
		size := matrixTerms[i]
		moves := from < to || size > 0
		for k := from; k < to; k++ {
			size += math.Abs(it.Values[k] * it.x[it.ColumnOf[k]])
		}
		if moves && !(violation <= tolerance*size || violation <= tolerance*it.leastRowSize(i, polished)) {
			return false
		}
	}
	return true
}

// leastRowSize stands in for the terms of a row in which all vanish at the optimum.
// It is a share of the row's unit. Until polishing is over, that is trusted only up
// to 1, and only with proximal terms, under which such a row never holds exactly.
func (it *iterate) leastRowSize(i int, polished bool) float64 {
	const share, proximalShare = 1e-3, 1e-5
	size := it.rowUnit[i]
	if it.linearUnit[i] > 0 {
		// A curve may have been many orders steeper at the start than it is here.
		size = smaller(size, it.linearUnit[i])
	}
	switch {
	case it.proximal && polished:
		return max(min(1, share*size), proximalShare*size)
	case it.proximal:
		return min(1, share*size)
	case polished:
		return share * size
	}
	return 0
}

// cappedMultiplier returns the size of a row's multiplier, but no more than that many units.
func (it *iterate) cappedMultiplier(i int, units float64) float64 {
	objectiveSize := larger(it.objectiveUnit, math.Abs(it.objective))
	return smaller(math.Abs(it.y[i]), units*objectiveSize/unit(it.rowUnit[i]))
}

// excusedRounding returns the error in the objective that is put down to rounding. Units
// that were only given or guessed may be far too large, so then the objective's
// own terms set a limit.
func (it *iterate) excusedRounding() float64 {
	const (
		ofObjective, roundings = 1e-9, 100
		largestUnit            = 1e4 // that is believed for an objective whose terms all vanish
	)
	if it.quadratic() {
		return it.rounding(far)
	}
	terms := max(it.objectiveTerms(), min(largestUnit, it.objectiveUnit), min(far*largestUnit, it.coneTerms))
	return min(it.rounding(far), max(ofObjective*math.Abs(it.objective), roundings*roundoff*terms))
}

// objectiveTerms returns the sum of the magnitudes that the objective is computed from.
func (it *iterate) objectiveTerms() float64 {
	terms := weighed(it.cost, it.x) + math.Abs(it.constant)
	for k := range it.curves {
		if c := &it.curves[k]; c.row == objectiveRow {
			terms += math.Abs(c.value) + math.Abs(c.slope*it.x[c.column])
		}
	}
	for k := range it.surfaces {
		if s := &it.surfaces[k]; s.row == objectiveRow {
			terms += math.Abs(s.value) + weighed(s.grad, s.at)
		}
	}
	for _, p := range it.products {
		terms += math.Abs(p.coef * it.x[p.u] * it.x[p.v])
	}
	return terms
}

// rounding returns the part of the primal and dual errors that rounding alone explains,
// with each variable and multiplier taken at no more than that many units.
func (it *iterate) rounding(units float64) float64 {
	size := func(j int32) float64 { return smaller(math.Abs(it.x[j]), units*it.unit[j]) }
	sum := smaller(it.coneTerms, units*conicInflation*it.objectiveUnit)
	for i := range it.rows {
		terms := 0.0
		for k, end := it.Row(i); k < end; k++ {
			terms += math.Abs(it.Values[k]) * size(it.ColumnOf[k])
		}
		sum += terms * it.cappedMultiplier(i, units)
	}
	for j, cost := range it.cost {
		sum += math.Abs(cost) * size(int32(j))
	}
	for _, p := range it.products {
		if p.row == objectiveRow {
			sum += math.Abs(p.coef) * size(p.u) * size(p.v)
		}
	}
	return roundoff * sum
}
