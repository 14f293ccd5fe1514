package barrier

import "math"

// startAt starts from a point whose sizes are taken for the units, with μ near the
// whole objective's size. Multipliers that start too small jam the first steps,
// and ones that start a thousand times too large cost only an iteration or two.
// It reports whether the functions are finite there.
func (it *iterate) startAt(x []float64) bool {
	copy(it.x, x)
	if !it.evaluate(it.x, len(it.curves)) {
		return false
	}
	for j := range x {
		it.unit[j] = unit(x[j])
	}
	it.linearizeHere()
	it.miss(it.primal, it.x, it.primal) // the slacks are still 0
	it.measureRows()
	for i, r := range it.rows {
		if r.slack >= 0 {
			it.x[r.slack] = unit(max(it.rowUnit[i], math.Abs(it.primal[i])))
			it.unit[r.slack] = it.x[r.slack]
		}
	}
	for j, slope := range it.dual {
		it.startSize += (math.Abs(slope) + math.Abs(it.diag[j])*it.unit[j]/2) * it.unit[j]
	}
	it.startSize = unit(it.startSize)
	curved := it.curved()
	it.addBounds(curved)
	it.weighLinks(curved)
	mu := 3 * it.startSize / math.Sqrt(math.Sqrt(it.weights))
	if it.trustsStart {
		mu /= 4
	}
	for k := range it.bounds {
		b := &it.bounds[k]
		b.z = float64(b.weight) * mu / b.distance
	}
	return finite(it.startSize)
}

// measureRows gives each row the size of its largest term.
func (it *iterate) measureRows() {
	for k, i := range it.rowOf {
		if size := math.Abs(it.values[k]) * it.unit[it.columnOf[k]]; size > it.rowUnit[i] {
			it.rowUnit[i] = size
		}
	}
}

// weighLinks weakens the barrier on links: variables that cost nothing, and only
// carry an amount from one constraint to others, as a stock does between stages.
// Along a chain their bounds say nearly the same thing. At full weight their
// pushes add up and bend the central path, so that a chain of 10,000 stages can
// take four times the iterations. The cube root was found by experiment.
func (it *iterate) weighLinks(curved []bool) {
	isLink := func(j int32) bool { return it.cost[j] == 0 && !curved[j] && it.start[j+1]-it.start[j] > 1 }
	links := 0.0
	for k := range it.bounds {
		if isLink(it.bounds[k].column) {
			links++
		}
	}
	weight := float32(1 / math.Cbrt(max(1, links)))
	for k := range it.bounds {
		if isLink(it.bounds[k].column) {
			it.bounds[k].weight = weight
		}
	}
	it.weights = max(1, float64(len(it.bounds))-links*float64(1-weight))
}
