package barrier

import (
	"wpmec/barrier/internal/kkt"
	"wpmec/formulation/convex"
)

// strategy is one way to run the primal-dual method.
type strategy struct {
	start   origin
	algebra kkt.Preference

	// toBoundary is the share of the way to the nearest bound that a step may go.
	toBoundary float64
	// leastSigma is the least centring parameter σ, the share of the gap that a step aims to keep.
	leastSigma float64
	// gapOverError keeps the gap above that share of the residuals' errors. A point
	// that nears its bounds before it is feasible jams against them.
	gapOverError float64
	// mehrotra allows a second-order correction, and separate steps for x and the multipliers.
	mehrotra bool
	// correctors is how many of Gondzio's may follow, at least.
	correctors int
	// residualsFollowGap cuts the primal residual only as fast as the gap. Where there
	// is no interior, a faster cut sends the multipliers to infinity.
	residualsFollowGap bool

	// proximal regularises every column and row. The dual regularisation δ is relative
	// to a row's size, and 0 stands for the least that the factorisation resolves.
	proximal bool
	delta    float64

	// goal, if set, takes any point that it accepts for an optimum.
	goal func(x []float64) bool
}

// origin says where a strategy starts.
type origin int

const (
	given        origin = iota // the variables' own starts
	guessed                    // from the data, the bounds and the curvature
	leastSquares               // Mehrotra's start, for a linear or quadratic program
)

var (
	// mehrotraGondzio is for linear and quadratic programs, where a full step removes the residuals.
	mehrotraGondzio = strategy{start: leastSquares, toBoundary: 0.9995, mehrotra: true, correctors: 2, proximal: true}

	// damped is its fallback. It is slower, but its δ keeps the multipliers small where
	// there is no interior, and rotations lose fewer digits than L·D·Lᵀ.
	damped = strategy{
		start: leastSquares, algebra: kkt.Accuracy,
		toBoundary: 0.9995, mehrotra: true, correctors: 2, proximal: true, delta: 3e-8,
	}

	// warmStart trusts the sizes of a start that is given, and so can go nearer to the
	// boundary. On staged programs that saves a seventh of coldStart's iterations.
	warmStart = strategy{start: given, toBoundary: 0.99998, gapOverError: 3e-4, mehrotra: true}

	// coldStart is for a nonlinear program without a start.
	coldStart = strategy{
		start:      guessed,
		toBoundary: 0.999, gapOverError: 0.03, mehrotra: true, proximal: true, delta: 1e-20,
	}

	// conicStart is for a program with cones. A step that nears a curved boundary leaves the next one no room.
	conicStart = strategy{start: guessed, toBoundary: 0.99, gapOverError: 0.03, mehrotra: true, proximal: true}

	// longStep is the fallback for all three: plain path following. It takes about three times
	// the iterations, but does not cycle, as Mehrotra's heuristics do on rare programs.
	longStep = strategy{
		start:      guessed,
		toBoundary: 0.9, leastSigma: 0.3, gapOverError: 0.03, residualsFollowGap: true, proximal: true, delta: 1e-8,
	}

	// unregularized is the last resort. A guess can misjudge a variable's size by many
	// orders, as for one near a huge bound, and the proximal terms then hold it still.
	unregularized = strategy{start: given, toBoundary: 0.9, leastSigma: 0.3, gapOverError: 0.03}
)

// strategiesFor returns the strategy for p's class of program, and then its fallbacks.
func strategiesFor(p *convex.Program) []strategy {
	switch {
	case len(p.Cones) > 0:
		return []strategy{conicStart, longStep, unregularized}
	case isQuadratic(p):
		return []strategy{mehrotraGondzio, damped}
	case hasStart(p):
		return []strategy{warmStart, longStep, unregularized}
	}
	return []strategy{coldStart, longStep, unregularized}
}

// strategyOfRound returns one of them, or the last if there are fewer.
func strategyOfRound(p *convex.Program, round int) strategy {
	all := strategiesFor(p)
	return all[min(round, len(all)-1)]
}
