package barrier

import (
	"math"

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
	floats.ScaleTo(it.q, -1, it.dual)
	it.system.Solve(it.q, it.primal, it.dx, it.dy)
	if len(it.bounds) == 0 {
		return 0, 0
	}
	left, steps := it.bounds.Predict(it.dx, it.gap)
	left /= it.gap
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

// correct finds the direction that aims at the central path at μ, and
// returns the longest steps that stay well inside the cone. q must be as predict left it.
func (it *iterate) correct(mu, secondOrder float64) cone.Steps {
	it.bounds.Aim(mu, secondOrder, it.dx, it.q)
	it.system.Solve(it.q, it.primal, it.dx, it.dy)
	if it.proximal || mu*it.degree < refineFrom*math.Abs(it.objective) {
		it.refine(it.q, it.primal, it.dx, it.dy, mu)
	}
	steps := it.bounds.Correct(it.dx, 1/it.toBoundary)
	if it.correctors > 0 {
		steps = it.correctCentrality(mu, steps)
	}
	shorter := steps.Shorter()
	if !it.mehrotra {
		steps = cone.Steps{Primal: shorter, Dual: shorter}
	}
	share := it.toBoundary - holdBack*max(0, 1-shorter)
	return cone.Steps{Primal: share * steps.Primal, Dual: share * steps.Dual}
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
	floats.AddScaled(it.y, steps.Dual, it.dy)
	it.bounds.Move(it.dx, steps.Dual)
	return it.evaluate(it.x, stale)
}
