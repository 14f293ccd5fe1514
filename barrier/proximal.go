package barrier

import (
	"math"
	"slices"
)

// The strengths of the proximal terms. Each is in units of a column's share of
// the error that is left, over the square of a length. They were found by experiment.
const (
	// The length is the column's present size, so it can still grow quickly.
	freePull, boundedPull = 1e-3, 1e-4
	// The length is its tether, which stops it from drifting.
	tetherPull = 1e-6
	// slopePull is in units of the terms of a free column's slope instead. Its step is
	// that slope over its pull, which must not magnify their rounding to the column's size.
	slopePull = 1e-11
	// leastGive is the relative δ of a row whose pivot may be δ alone.
	leastGive = 1e-9
)

// regularize adds the proximal terms. They pull each step towards the present
// point, and so do not move the optimum. A free variable may have no curvature,
// and always needs one. On the others they stop a drift along a direction that
// costs nothing, and on y they let rows depend on each other.
func (it *iterate) regularize() {
	left := unit(it.gap + it.primalWorth + it.dualWorth + 1e-10*math.Abs(it.objective))
	if !it.proximal {
		for _, j := range it.free {
			reach := 1e4 * max(math.Abs(it.x[j]), it.unit[j])
			it.diag[j] += left / (reach * reach)
		}
		return
	}
	if it.tether == nil {
		it.tether = slices.Clone(it.unit)
	}
	columns := float64(len(it.x))
	// The floor keeps H⁻¹ within what a factorisation can resolve.
	floor := max(100*it.give, 1e-16) * min(it.startSize, max(math.Abs(it.objective), left)) / columns
	share := it.pull * left / columns
	// A large slope that is left shows that the point has a reason to go far.
	travelling := it.dualWorth > 0.3*it.gap
	hold := func(j int, pull float64) {
		size := larger(math.Abs(it.x[j]), it.unit[j])
		if travelling {
			it.tether[j] = larger(it.tether[j], size)
		}
		it.diag[j] += pull*share/(size*size) + (floor+tetherPull*share)/(it.tether[j]*it.tether[j])
	}
	for _, j := range it.free {
		hold(j, freePull)
		it.diag[j] += slopePull * it.slopeTerms(j) / larger(math.Abs(it.x[j]), it.tether[j])
	}
	for k := range it.bounds {
		hold(int(it.bounds[k].column), boundedPull)
	}
	for i, rowUnit := range it.rowUnit {
		give := it.give
		if it.leans(i) {
			give = max(give, leastGive)
		}
		it.delta[i] = give * rowUnit * rowUnit * columns / it.startSize
	}
}

// slopeTerms returns Σ |y·J| down a column.
func (it *iterate) slopeTerms(j int) (size float64) {
	for _, k := range it.column(j) {
		size += math.Abs(it.values[k] * it.y[it.rowOf[k]])
	}
	return size
}

// loosen weakens the proximal terms after a step that only they held back, as
// Levenberg and Marquardt do. A full step leaves a quadratic program no dual
// residual but their pull. Along a chain of thousands of states, that would
// otherwise carry a change a few hundred further in each iteration.
func (it *iterate) loosen(step float64) {
	const fullStep, slow, dominant, weaker, weakest = 0.9, 0.1, 3, 0.01, 1e-12
	heldBack := step > fullStep && it.dualWorth > slow*it.lastDualWorth && it.dualWorth > dominant*max(it.gap, it.primalWorth)
	if heldBack && it.quadratic() {
		it.pull = max(weaker*it.pull, weakest)
	}
	it.lastDualWorth = it.dualWorth
}

// dropRounding zeroes the residuals that are one rounding of their terms. Where
// there is no interior, chasing one can send a multiplier to infinity.
func (it *iterate) dropRounding() {
	for i, r := range it.primal {
		if math.Abs(r) > 1e-12*it.rowUnit[i] {
			continue
		}
		size := 0.0
		for k := it.begin(int32(i)); k < it.ends[i]; k++ {
			size = larger(size, math.Abs(it.values[k]*it.x[it.columnOf[k]]))
		}
		if math.Abs(r) <= roundoff/2*size {
			it.primal[i] = 0
		}
	}
}
