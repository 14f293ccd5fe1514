package barrier

import (
	"fmt"
	"math"
)

const (
	// patience is how many iterations may pass without progress.
	patience = 30
	// polishing is how many iterations go to making each constraint hold on its
	// own scale, once the objective is accurate.
	polishing = 10
	// diverged is a relative gap that only an infeasible program's multipliers reach.
	diverged = 1e40
	// conflicting is the same for the worth of a linear program's residuals.
	conflicting = 1e6
	// A gap this far below the residuals' worth shows that rounding has stopped them from falling.
	collapsed = 1e-4
)

// monitor keeps the trace and the best point, and decides when the primal-dual method stops.
type monitor struct {
	Settings
	trace    []Iteration
	allowed  float64 // the error that the objective may have
	accurate bool    // gap and residuals are small against the objective
	polished int     // iterations for which that has held

	idle                  int     // iterations since the last sign of progress
	worst, gap, objective float64 // as they were then

	least float64 // the relative error of the iterate's best point, or +Inf if none is kept
}

func newMonitor(set Settings, it *iterate) *monitor {
	set.Negligible = set.negligible(it.startSize)
	return &monitor{Settings: set, trace: make([]Iteration, 0, min(set.MaxIterations+1, 32)), worst: math.Inf(1), least: math.Inf(1)}
}

// review looks at a measured point, reached by a step of that length. It returns
// whether the point is optimal, or else any reason to give up.
func (m *monitor) review(it *iterate, step float64) (optimal bool, reason string) {
	worst, size := it.worst(), max(math.Abs(it.objective), m.Negligible)
	if !finite(it.objective + worst/size) {
		return false, "a number left the range of float64"
	}
	m.trace = m.record(m.trace, Iteration{it.objective, it.gap / size, it.primalWorth / size, it.dualWorth / size, step})

	converging := worst/size < 0.9*m.worst
	travelling := worst > 1e-3*size && (step > 0.1 || it.gap < 0.9*m.gap || math.Abs(it.objective-m.objective) > 0.5*size)
	if it.quadratic() && len(it.bounds) > 0 && it.gap < collapsed*worst {
		travelling = false
		m.idle += 2
	}
	m.idle++
	if converging || travelling {
		m.idle, m.worst, m.gap, m.objective = 0, worst/size, it.gap, it.objective
	}
	allowed, fallback := m.Tolerance*size, 0.0
	if m.idle > 2 || it.proximal && worst < 1e-9*it.startSize {
		allowed += it.excused()
	}
	m.allowed, m.accurate = allowed, worst <= allowed
	if m.accurate {
		m.polished++
	}
	if m.polished > polishing {
		fallback = 1e-3
	}
	if m.accurate && it.settled(m.Tolerance, allowed, fallback) {
		return true, ""
	}
	// Early points of a bold run are not worth a copy: it is tried again if it fails there.
	if relative := worst / size; relative < m.least && (relative < 1e-6 || it.gait != bold && it.gait != swift) {
		m.keep(it, relative)
	}
	switch {
	case it.objective < m.trace[0].Objective-2*it.startSize && beyond(it.x, it.unit):
		return false, "a variable ran off while the objective kept falling, but no ray proves it unbounded"
	case len(m.trace) > m.MaxIterations:
		return false, fmt.Sprintf("it reached the limit of %d iterations", m.MaxIterations)
	case it.gap > diverged*size || it.quadratic() && it.primalWorth > conflicting*max(it.startSize, size):
		return false, "the multipliers grew without limit, but do not prove it infeasible"
	case m.polished > patience:
		return false, "the objective settled, but not every constraint holds to the tolerance"
	case m.idle > patience:
		return false, fmt.Sprintf("it made no progress in %d iterations", patience)
	}
	return false, ""
}

// atAnApex reports whether μ should stand still. At the apex of a cone, as where a
// norm is 0, every smaller μ looks the same, and only centring mends the slopes.
func (m *monitor) atAnApex() bool { return m.polished > polishing+1 && m.polished <= 2*polishing }

func (m *monitor) keep(it *iterate, relative float64) {
	m.least = relative
	copy(it.bestX, it.x)
	copy(it.bestY, it.y)
}

// worst returns the largest of the three measures of error.
func (it *iterate) worst() float64 { return max(it.gap, it.primalWorth, it.dualWorth) }
