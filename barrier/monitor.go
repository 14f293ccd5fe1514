package barrier

import (
	"context"
	"fmt"
	"math"

	"wpmec/barrier/internal/cone"
)

const (
	// patience is how many iterations may pass without progress.
	patience = 30
	// polishing is how many iterations go to making each constraint hold on its
	// own scale, once the objective is accurate.
	polishing = 10
	// diverged is a relative gap that only an infeasible program's multipliers reach.
	diverged = 1e40
	// conflicting is the same for the primal error of a linear or quadratic program.
	conflicting = 1e6
	// A gap this far below the residuals' errors shows that rounding has stopped them from falling.
	collapsed = 1e-4
)

// monitor keeps the trace and the best point, and decides when the primal-dual method stops.
type monitor struct {
	Settings
	trace    []Iteration
	stall    string // the reason to give up, once there is one
	polished int    // iterations for which the objective has been accurate

	idle int // iterations since the last sign of progress
	then struct{ relativeError, gap, objective float64 }

	best       point
	leastError float64 // the relative error there; 0 at an optimum, and +Inf if no point is kept
}

func newMonitor(set Settings, it *iterate) *monitor {
	const usualIterations = 32
	set.Negligible = set.negligible(it.objectiveUnit)
	m := &monitor{Settings: set, trace: make([]Iteration, 0, usualIterations), leastError: math.Inf(1)}
	m.then.relativeError = math.Inf(1)
	return m
}

// factorize factors the Newton system, and notes why if that fails.
func (m *monitor) factorize(ctx context.Context, it *iterate) bool {
	if ctx.Err() != nil || !it.system.Factorize(ctx, it.diag, it.rowDelta) {
		m.stall = "the Hessian is not positive semidefinite, so the program may not be convex"
	}
	return m.stall == ""
}

// advance moves the point, and notes why if that fails.
func (m *monitor) advance(it *iterate, steps cone.Steps) bool {
	if !it.move(steps) {
		m.stall = "no step along the Newton direction stays in the cones, with the functions near their models"
	}
	return m.stall == ""
}

// leastGap returns the least gap that a step should aim at.
func (m *monitor) leastGap(it *iterate) (least float64) {
	const polishingSigma, ofTolerance = 0.2, 0.6
	if m.polished > polishing {
		// At the apex of a cone, as where a norm is 0, every smaller μ looks the same,
		// and only centring mends the slopes.
		least = it.gap
	} else if m.polished > 0 {
		// A gap that plunges costs the Newton system its digits before the residuals have followed.
		least = polishingSigma * it.gap
	}
	if size := math.Abs(it.objective); m.Centring > 0 && !it.quadratic() && size > m.Negligible {
		// A smaller gap than was asked for only leaves a proof less room in the curved rows.
		least = max(least, ofTolerance*m.Tolerance*size)
	}
	if it.conic != nil {
		// The distance from a curved boundary is a difference, whose digits run out as the gap falls.
		least = max(least, ofTolerance/2*m.Tolerance*max(math.Abs(it.objective), m.Negligible))
	}
	return least
}

// review looks at a measured point, and reports whether it is optimal.
func (m *monitor) review(it *iterate) bool {
	size := max(math.Abs(it.objective), m.Negligible)
	relativeError := it.worstError() / size
	if !finite(it.objective + relativeError) {
		m.stall = "a number left the range of float64"
		return false
	}
	m.trace = m.record(m.trace, Iteration{
		Objective: it.objective,
		Gap:       it.gap / size,
		Primal:    it.primalError / size,
		Dual:      it.dualError / size,
		Step:      it.step,
	})
	m.trackProgress(it, size)
	if it.goal != nil && it.reachesGoal() || m.isOptimal(it, size) {
		m.keep(it, 0)
		return true
	}
	if relativeError < m.leastError {
		m.keep(it, relativeError)
	}
	m.stall = m.reasonToStop(it, size)
	return false
}

func (it *iterate) reachesGoal() bool {
	var here point
	it.save(&here)
	return it.goal(here.x)
}

// trackProgress counts the iterations in which the point has neither converged nor travelled.
func (m *monitor) trackProgress(it *iterate, size float64) {
	const (
		falls    = 0.9  // what an error must fall to, as a share of itself
		farOff   = 1e-3 // the relative error above which the errors need not fall
		realStep = 0.1
	)
	relativeError := it.worstError() / size
	converging := relativeError < falls*m.then.relativeError
	moved := it.step > realStep || it.gap < falls*m.then.gap || math.Abs(it.objective-m.then.objective) > size/2
	travelling := relativeError > farOff && moved
	m.idle++
	if it.quadratic() && len(it.bounds) > 0 && it.gap < collapsed*it.worstError() {
		travelling = false
		m.idle += 2 // such a point seldom recovers, and may drift to a false optimum
	}
	if m.isNearlyOptimal(it) {
		travelling = false
		m.idle += 2
	}
	if converging || travelling {
		m.idle = 0
		m.then.relativeError, m.then.gap, m.then.objective = relativeError, it.gap, it.objective
	}
}

// isNearlyOptimal reports whether a program with a matrix has come so near to an optimum that only
// rounding can stop it. The Schur complement loses as many digits as the gap gains.
func (m *monitor) isNearlyOptimal(it *iterate) bool {
	const near = 1e-5
	return m.leastError < near && m.leastError > m.Tolerance && len(it.Schur) > 0
}

// isOptimal is the stopping test: the errors are within the tolerance, and each residual is small too.
func (m *monitor) isOptimal(it *iterate, size float64) bool {
	const (
		// Rounding errors are allowed for after this many idle iterations, or this near the end.
		stuck, nearEnd = 2, 1e-9
	)
	allowed := m.Tolerance * size
	if m.idle > stuck || it.proximal && it.worstError() < nearEnd*it.objectiveUnit {
		allowed += it.excusedRounding()
	}
	if it.worstError() > allowed {
		return false
	}
	m.polished++
	if it.hasLostABound(allowed) {
		m.polished = patience + 1 // no step finds it again
		return false
	}
	return !it.hasDrifted(allowed) &&
		it.isDualFeasible(m.Tolerance, allowed) &&
		it.isPrimalFeasible(m.Tolerance, m.polished > polishing)
}

func (m *monitor) reasonToStop(it *iterate, size float64) string {
	fellFar := it.objective < m.trace[0].Objective-2*it.objectiveUnit
	rowsConflict := it.quadratic() && it.primalError > conflicting*max(it.objectiveUnit, size)
	switch {
	case fellFar && ranOff(it.x, it.unit):
		return "a variable ran off while the objective kept falling, but no ray proves it unbounded"
	case len(m.trace) > m.MaxIterations:
		return fmt.Sprintf("it reached the limit of %d iterations", m.MaxIterations)
	case it.gap > diverged*size || rowsConflict:
		return "the multipliers grew without limit, but do not prove it infeasible"
	case m.polished > patience:
		return "the objective settled, but not every constraint holds to the tolerance"
	case m.idle > patience:
		return fmt.Sprintf("it made no progress in %d iterations", patience)
	}
	return ""
}

func (m *monitor) keep(it *iterate, relativeError float64) {
	m.leastError = relativeError
	it.save(&m.best)
}
