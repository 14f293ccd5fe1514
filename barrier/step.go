package barrier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/cone"
)

const (
	// mostSigma makes every step aim at some progress.
	mostSigma = 0.9
	// A predictor that gets less far than shortPredictor is a poor guide, and its
	// second-order correction is scaled down in proportion.
	shortPredictor = 0.2
	// A short step is a sign of a point far from the central path, so it stops up
	// to holdBack further from the boundary.
	holdBack = 0.15
	// Until the relative gap is below refineFrom, the band's errors are far below it.
	refineFrom = 1e-5
)

// predict finds the affine-scaling direction, which aims straight at the optimum.
// From the share of the gap that it leaves, it returns Mehrotra's centring parameter
//
//	σ = (gap left / gap)³
//
// and the weight of his second-order correction. Where no proximal terms slow the
// residuals down, the power is 4.
func (it *iterate) predict() (sigma, secondOrder float64) {
	it.solveFor(cone.Target{Affine: true, Residual: 1})
	if len(it.bounds) == 0 && it.conic == nil {
		return 0, 0
	}
	var change cone.Change
	steps := cone.Steps{Primal: 1, Dual: 1}
	for _, c := range it.cones {
		own, longest := c.Predict(&it.shared)
		change.Primal += own.Primal
		change.Both += own.Both
		steps = steps.Within(longest)
	}
	left := change.After(it.gap, steps) / it.gap
	sigma = left * left * left
	if !it.proximal {
		sigma *= math.Abs(left)
	}
	infeasibility := max(it.primalError, it.dualError) / it.gap
	sigma = max(sigma, it.leastSigma, it.gapOverError*infeasibility)
	if it.mehrotra {
		secondOrder = min(1, steps.Shorter()/shortPredictor)
	}
	return min(sigma, mostSigma), secondOrder
}

// solveFor finds Δx and Δy of the direction that aims at a target.
func (it *iterate) solveFor(t cone.Target) {
	floats.ScaleTo(it.q, -1, it.dual)
	floats.ScaleTo(it.r[:len(it.y)], t.Residual, it.primal)
	for _, c := range it.cones {
		c.Aim(&it.shared, t)
	}
	it.system.Solve(it.q, it.r, it.dx, it.dy)
}

// correct follows predict. It finds the direction that aims at the central path, and
// returns the longest steps that stay well inside the cones.
func (it *iterate) correct(t cone.Target) cone.Steps {
	mu, most := t.Mu, 1/it.toBoundary
	it.solveFor(t)
	if it.proximal || mu*it.degree < refineFrom*math.Abs(it.objective) {
		it.refine(it.q, it.r, it.dx, it.dy, mu)
	}
	steps := cone.Steps{Primal: most, Dual: most}
	for _, c := range it.cones {
		steps = steps.Within(c.Correct(&it.shared, most))
	}
	if it.correctors > 0 {
		steps = it.correctCentrality(mu, steps)
	}
	shorter := steps.Shorter()
	if !it.mehrotra {
		steps = cone.Steps{Primal: shorter, Dual: shorter}
	}
	share := it.toBoundary - holdBack*max(0, 1-shorter)
	return steps.Scaled(share)
}

// correctCentrality adds Gondzio's correctors to the direction while they lengthen the steps.
func (it *iterate) correctCentrality(mu float64, steps cone.Steps) cone.Steps {
	const (
		// The dearer a factorisation, the more correctors are worth their solves.
		solvesPerCorrector, mostExtra = 8, 4
		longEnough                    = 0.9
		stretch                       = 0.25          // how much longer a step each one aims at
		leastGain                     = 0.1 * stretch // in the sum of the two steps
		leastKept                     = 0.9           // of the shorter step
	)
	c := &it.centrality
	if c.dz == nil {
		*c = newCentrality(len(it.x), len(it.y), len(it.bounds))
	}
	extra := int(min(mostExtra, it.system.Effort()/solvesPerCorrector))
	for range it.correctors + extra {
		if steps.Shorter() >= longEnough {
			break
		}
		trial := cone.Steps{Primal: min(1, steps.Primal+stretch), Dual: min(1, steps.Dual+stretch)}
		clear(c.q)
		it.bounds.AimCentrally(mu, trial, it.dx, c.q, c.dz)
		it.system.Solve(c.q, c.r, c.dx, c.dy)
		it.refine(c.q, c.r, c.dx, c.dy, mu)
		longer := it.bounds.CorrectCentrally(it.dx, c.dx, c.dz, 1/it.toBoundary)
		gains := longer.Primal+longer.Dual > steps.Primal+steps.Dual+leastGain
		if !(gains && longer.Shorter() >= leastKept*steps.Shorter()) {
			break
		}
		steps = longer
		floats.Add(it.dx, c.dx)
		floats.Add(it.dy, c.dy)
		it.bounds.Accept(c.dz)
	}
	return steps
}

// centrality is room for one of Gondzio's correctors. Its r stays zero.
type centrality struct {
	correction
	dz []float64
}

func newCentrality(columns, rows, bounds int) centrality {
	return centrality{newCorrection(columns, rows), make([]float64, bounds)}
}

// move takes as much of the steps as the nonlinear terms allow, and reports whether any will do.
func (it *iterate) move(steps cone.Steps) bool {
	refuses := func(c cone.Cone) bool { return !c.Admits(steps) }
	for steps.Shorter() >= leastStep && slices.ContainsFunc(it.cones, refuses) {
		steps = steps.Scaled(shrink)
	}
	var stale int
	if it.step, stale = it.backtrack(steps.Primal); !(it.step >= leastStep) {
		return false
	}
	if it.step < steps.Primal {
		steps.Dual = min(steps.Dual, it.step)
	}
	// The move is rounded once, for x and the distances alike. Were one of the
	// sums fused, they would drift apart until x crossed a bound.
	floats.Scale(it.step, it.dx)
	floats.Add(it.x, it.dx)
	floats.AddScaled(it.y, steps.Dual, it.dy[:len(it.y)])
	for _, c := range it.cones {
		if !c.Move(&it.shared, cone.Steps{Primal: it.step, Dual: steps.Dual}) {
			return false
		}
	}
	return it.evaluate(it.x, stale)
}
