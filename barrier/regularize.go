package barrier

import (
	"math"
	"slices"
)

// The weights of the proximal terms. Each is in units of a column's share of the
// error that is left, over the square of a length. They were found by experiment.
const (
	// The length is the column's present size, so it can still grow quickly.
	freeWeight, boundedWeight = 1e-3, 1e-4
	// The length is its radius, which stops it from drifting.
	driftWeight = 1e-6
	// roundingWeight is in units of the terms of a free column's slope instead. Its step is
	// that slope over the weight, which must not magnify their rounding to the column's size.
	roundingWeight = 1e-11
)

// regularization is the state of the proximal terms. They pull each step towards
// the present point, and so do not move the optimum:
//
//	(H + ρ)·Δx + Jᵀ·Δy = q        J·Δx − δ·Δy = −r
//
// A free variable may have no curvature, and always needs a ρ. On the others it stops
// a drift along a direction that costs nothing, and δ lets rows depend on each other.
type regularization struct {
	rowDelta      []float64 // δ, or nil
	radius        []float64 // by column, the largest size that it had a reason to reach
	strength      float64   // the share of their weights that the proximal terms still have
	lastDualError float64
}

// regularize adds ρ to the Hessian's diagonal.
func (it *iterate) regularize() {
	const (
		leastError = 1e-10 // relative to the objective
		reach      = 1e4   // how many times its size a free variable may move in a step, without δ
	)
	left := unit(it.gap + it.primalError + it.dualError + leastError*math.Abs(it.objective))
	if it.proximal {
		it.addProximalTerms(left)
		it.weaken()
		return
	}
	for _, j := range it.free {
		length := reach * max(math.Abs(it.x[j]), it.unit[j])
		it.diag[j] += left / (length * length)
	}
}

// startProximalTerms fixes δ, once the units are known.
func (it *iterate) startProximalTerms() {
	const leastPivot = 1e-9 // relative, for a row whose pivot may be δ alone
	it.strength = 1
	it.radius = slices.Clone(it.unit)
	it.rowDelta = make([]float64, len(it.rows))
	for i, rowUnit := range it.rowUnit {
		relative := it.delta
		if it.system.PivotsOnDelta(i) {
			relative = max(relative, leastPivot)
		}
		it.rowDelta[i] = relative * rowUnit * rowUnit * float64(len(it.x)) / it.objectiveUnit
	}
}

// addProximalTerms adds a ρ to every column, given the error that is left.
func (it *iterate) addProximalTerms(left float64) {
	const (
		// The least ρ, relatively, keeps H⁻¹ within what a factorisation can resolve.
		overDelta, leastWeight = 100, 1e-16
		// A dual error above this share of the gap shows that the point has a reason to go far.
		travelling = 0.3
	)
	columns := float64(len(it.x))
	objectiveSize := min(it.objectiveUnit, max(math.Abs(it.objective), left))
	least := max(overDelta*it.delta, leastWeight) * objectiveSize / columns
	if it.conic != nil {
		left = min(left, it.objectiveUnit) // the gap of an inflated start would hold the columns back
	}
	share := it.strength * left / columns
	mayGrow := it.dualError > travelling*it.gap
	hold := func(j int, weight float64) {
		size := larger(math.Abs(it.x[j]), it.unit[j])
		if mayGrow {
			it.radius[j] = larger(it.radius[j], size)
		}
		it.diag[j] += weight*share/(size*size) + (least+driftWeight*share)/(it.radius[j]*it.radius[j])
	}
	for _, j := range it.free {
		hold(j, freeWeight)
		it.diag[j] += roundingWeight * it.dualTerms(j) / larger(math.Abs(it.x[j]), it.radius[j])
	}
	for k := range it.bounds {
		hold(int(it.bounds[k].Column), boundedWeight)
	}
}

// weaken eases the proximal terms after a step that only they held back, as
// Levenberg and Marquardt do. A full step leaves a quadratic program no dual
// residual but their pull. Along a chain of thousands of states, that would
// otherwise carry a change a few hundred further in each iteration.
func (it *iterate) weaken() {
	const fullStep, slow, dominant, weaker, weakest = 0.9, 0.1, 3, 0.01, 1e-12
	lingers := it.dualError > slow*it.lastDualError
	dominates := it.dualError > dominant*max(it.gap, it.primalError)
	if it.step > fullStep && lingers && dominates && it.quadratic() {
		it.strength = max(weaker*it.strength, weakest)
	}
	it.lastDualError = it.dualError
}
