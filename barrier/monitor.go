package barrier

import "math"

const (
	// patience is how many iterations may pass without progress.
	patience = 30
	// polishing is how many iterations go to making each constraint hold on its
	// own scale, once the objective is accurate.
	polishing = 10
	// diverged is a relative gap that only an infeasible program's multipliers reach.
	diverged = 1e40
)

// monitor keeps the trace, and decides when the primal-dual method stops.
type monitor struct {
	Settings
	trace    []Iteration
	accurate bool // gap and residuals are small against the objective
	polished int  // iterations for which that has held

	idle                  int     // iterations since the last sign of progress
	worst, gap, objective float64 // as they were then
}

func newMonitor(set Settings, it *iterate) *monitor {
	set.Negligible = set.negligible(it.startSize)
	return &monitor{Settings: set, trace: make([]Iteration, 0, min(set.MaxIterations+1, 64)), worst: math.Inf(1)}
}

// review looks at a measured point, reached by a step of that length.
func (m *monitor) review(it *iterate, step float64) (status Status, over bool) {
	worst, size := it.worst(), max(math.Abs(it.objective), m.Negligible)
	if !finite(it.objective + worst/size) {
		return Stalled, true
	}
	m.trace = m.record(m.trace, Iteration{it.objective, it.gap / size, it.primalWorth / size, it.dualWorth / size, step})

	converging := worst/size < 0.9*m.worst
	travelling := worst > 1e-3*size && (step > 0.1 || it.gap < 0.9*m.gap || math.Abs(it.objective-m.objective) > 0.5*size)
	if m.idle++; converging || travelling {
		m.idle, m.worst, m.gap, m.objective = 0, worst/size, it.gap, it.objective
	}
	allowed, fallback := m.Tolerance*size, 0.0
	if m.idle > 2 {
		allowed += it.noise()
	}
	if m.accurate = worst <= allowed; m.accurate {
		if m.polished++; m.polished > polishing {
			fallback = 1e-3
		}
	}
	switch {
	case m.accurate && it.settled(m.Tolerance, allowed, fallback):
		return Optimal, true
	case it.ranAway(m.trace[0].Objective):
		return Unbounded, true
	}
	return Stalled, len(m.trace) > m.MaxIterations || m.idle > patience || it.gap > diverged*size
}

// worst returns the largest of the three measures of error.
func (it *iterate) worst() float64 { return max(it.gap, it.primalWorth, it.dualWorth) }

// settled checks the residuals one by one. Their worths are weighted by x and
// y, which can hide a large residual behind a zero; allowed is the error that
// the objective may have. A row whose terms all vanish at the optimum can only be
// held to its size at the start, of which the share fallback counts.
func (it *iterate) settled(tolerance, allowed, fallback float64) bool {
	size, atStart := it.extra, it.dy
	clear(size)
	clear(atStart)
	// A dual residual that the bounds' multipliers can absorb is harmless.
	absorb := it.dx
	clear(absorb)
	for _, b := range it.bounds {
		absorb[b.column] += math.Abs(b.z)
	}
	for j, x := range it.x {
		terms := math.Abs(it.cost[j])
		for _, k := range it.column(j) {
			i, value := it.rowOf[k], it.values[k]
			size[i] += math.Abs(value * x)
			atStart[i] += math.Abs(value) * it.unit[j]
			terms += math.Abs(value * it.y[i])
		}
		if r := math.Abs(it.q[j]); !(r <= absorb[j] || r <= tolerance*terms || r*max(math.Abs(x), it.unit[j]) <= allowed) {
			return false
		}
	}
	for i, r := range it.primal {
		if s := it.rows[i].slack; s >= 0 {
			r -= it.x[s] // the inequality itself may hold although its slack is off
		} else {
			r = math.Abs(r)
		}
		if atStart[i] > 0 && !(r <= tolerance*max(size[i], fallback*atStart[i])) {
			return false
		}
	}
	return true
}

// noise returns the part of the residuals' worth that rounding alone explains.
func (it *iterate) noise() (sum float64) {
	for k, value := range it.values {
		sum += math.Abs(value * it.y[it.rowOf[k]] * it.x[it.columnOf[k]])
	}
	return roundoff * sum
}

// ranAway reports whether a variable has left for infinity and the objective,
// once at first, has gone with it.
func (it *iterate) ranAway(first float64) bool {
	return it.objective < first-2*it.startSize && beyond(it.x, it.unit)
}
