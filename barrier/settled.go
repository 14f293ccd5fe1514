package barrier

import "math"

const (
	// far is how many units a variable or a multiplier may lie from 0 and still excuse rounding errors.
	far = 100
	// faint is the share of its terms below which a slope is no evidence of a better point.
	faint = 1e-6
)

// settled checks the residuals one by one. Their worths are weighted by x and
// y, which can hide a large residual behind a zero; allowed is the error that
// the objective may have.
func (it *iterate) settled(tolerance, allowed, fallback float64) bool {
	// A point that has drifted far rounds its own residuals away.
	if noise := it.noise(math.Inf(1)); noise > 100*allowed && noise > 100*allowed+it.noise(far) {
		return false
	}
	return it.slopesVanish(tolerance, allowed) && it.rowsHold(tolerance, fallback)
}

func (it *iterate) slopesVanish(tolerance, allowed float64) bool {
	// Multipliers this large make slopes out of their own rounding errors.
	for i := 0; i < len(it.y) && it.proximal; i++ {
		if it.rows[i].slack < 0 && math.Abs(it.y[i]) > it.price(int32(i), 1e10) {
			return false
		}
	}
	// A dual residual that the bounds' multipliers can absorb is harmless.
	absorb := it.dx
	clear(absorb)
	for k := range it.bounds {
		absorb[it.bounds[k].column] += math.Abs(it.bounds[k].z)
	}
	var stakes, curvature []float64
	for j, x := range it.x {
		r := math.Abs(it.q[j])
		if it.cost[j] != 0 && !it.quadratic() && it.drowns(j, absorb[j]) {
			return false
		}
		if r <= absorb[j] {
			continue
		}
		terms := math.Abs(it.cost[j])
		for _, k := range it.column(j) {
			terms += math.Abs(it.values[k]) * it.price(it.rowOf[k], far)
		}
		// Only a start by least squares has units that can be trusted to cap the multipliers.
		if r <= tolerance*terms && (it.quadratic() || r <= 1e-3*math.Abs(it.cost[j])) {
			continue
		}
		if stakes == nil {
			stakes, curvature = it.stakes(allowed)
		}
		if r*max(math.Abs(x), it.unit[j]) > allowed || !harmless(r, terms, stakes[j], curvature[j], allowed) {
			return false
		}
	}
	return true
}

// drowns reports whether a column's cost, and its bounds' multipliers, are lost
// in the rounding of the rows' multipliers.
func (it *iterate) drowns(j int, absorb float64) bool {
	noise := 0.0
	for _, k := range it.column(j) {
		noise += roundoff * math.Abs(it.values[k]*it.y[it.rowOf[k]])
	}
	return noise > 0.1*math.Abs(it.cost[j]) && noise > 0.01*absorb
}

// harmless reports whether a slope that no bound stops can be passed over, even
// if the variable's unit is far too small: it is faint, or the objective has no
// stake in the variable, or curvature soon ends it.
func harmless(slope, terms, stake, curvature, allowed float64) bool {
	return slope <= min(faint*terms, 1e-3*stake) || stake == 0 || slope*slope <= curvature*allowed
}

// stakes returns, by column, the slope that reaches it from the objective, directly
// or through multipliers. The multipliers that carry none only tend to 0.
func (it *iterate) stakes(allowed float64) (stakes, curvature []float64) {
	l := linear{grad: it.spare.q, diag: it.spare.corrections[0].dx, offset: it.spare.r}
	it.linearize(it.x, it.y, &l)
	stakes = l.grad
	queue := make([]int32, 0, len(it.x))
	for j, slope := range stakes {
		stakes[j] = math.Abs(slope)
		if slope*slope > l.diag[j]*allowed {
			queue = append(queue, int32(j))
		}
	}
	priced := make([]bool, len(it.y))
	for ; len(queue) > 0; queue = queue[1:] {
		for _, k := range it.column(int(queue[0])) {
			i := it.rowOf[k]
			if priced[i] || math.Abs(it.values[k]*it.y[i]) <= 1e-3*stakes[queue[0]] {
				continue
			}
			priced[i] = true
			carried := smaller(math.Abs(it.y[i]), stakes[queue[0]]/math.Abs(it.values[k]))
			for other := it.begin(i); other < it.ends[i]; other++ {
				if j := it.columnOf[other]; stakes[j] == 0 {
					stakes[j], queue = math.Abs(it.values[other])*carried, append(queue, j)
				}
			}
		}
	}
	return stakes, l.diag
}

// rowsHold holds each row to the size of its terms. A row whose terms all vanish
// at the optimum can only be held to its size at the start, of which the share fallback counts.
func (it *iterate) rowsHold(tolerance, fallback float64) bool {
	for i, r := range it.primal {
		size := 0.0
		for k := it.begin(int32(i)); k < it.ends[i]; k++ {
			size += math.Abs(it.values[k] * it.x[it.columnOf[k]])
		}
		if s := it.rows[i].slack; s >= 0 {
			r -= it.x[s] // the inequality itself may hold although its slack is off
		} else {
			r = math.Abs(r)
		}
		floor := fallback * it.rowUnit[i]
		if it.proximal {
			floor = larger(smaller(1, 1e-3*it.rowUnit[i]), floor/100)
		}
		if it.begin(int32(i)) < it.ends[i] && !(r <= tolerance*larger(size, floor)) {
			return false
		}
	}
	return true
}

// price returns the size of a row's multiplier, but no more than that many units.
func (it *iterate) price(i int32, units float64) float64 {
	return smaller(math.Abs(it.y[i]), units*larger(it.startSize, math.Abs(it.objective))/unit(it.rowUnit[i]))
}

// excused returns the error in the objective that is put down to rounding. Units
// that were only given or guessed may be far too large, so then the objective's
// own terms set a limit.
func (it *iterate) excused() float64 {
	if it.quadratic() {
		return it.noise(far)
	}
	terms := worth(it.cost, it.x) + math.Abs(it.constant)
	for k := range it.curves {
		if c := &it.curves[k]; c.row == objectiveRow {
			terms += math.Abs(c.value) + math.Abs(c.slope*it.x[c.column])
		}
	}
	for k := range it.surfaces {
		if s := &it.surfaces[k]; s.row == objectiveRow {
			terms += math.Abs(s.value) + worth(s.grad, s.at)
		}
	}
	for _, p := range it.products {
		terms += math.Abs(p.coef * it.x[p.u] * it.x[p.v])
	}
	return min(it.noise(far), max(1e-9*math.Abs(it.objective), 100*roundoff*max(terms, min(1e4, it.startSize))))
}

// noise returns the part of the residuals' worth that rounding alone explains,
// with each variable and multiplier taken at no more than that many units.
func (it *iterate) noise(units float64) (sum float64) {
	size := func(j int32) float64 { return smaller(math.Abs(it.x[j]), units*it.unit[j]) }
	for i := range int32(len(it.rows)) {
		terms := 0.0
		for k := it.begin(i); k < it.ends[i]; k++ {
			terms += math.Abs(it.values[k]) * size(it.columnOf[k])
		}
		sum += terms * it.price(i, units)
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
