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
	share := left / columns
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
