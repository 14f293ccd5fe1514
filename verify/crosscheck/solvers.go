package crosscheck

import (
	"fmt"
	"slices"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/internal/present/text"
)

// Solver names one of our solvers.
type Solver string

// The solvers.
const (
	Structured     Solver = "structured"      // Algorithm 1 or 2, as published
	StructuredFast Solver = "structured-fast" // the same answer in O(N log N)
	Barrier        Solver = "barrier"         // primal-dual, on the staged form
	BarrierPrimal  Solver = "barrier-primal"  // the textbook method, on P1 as printed
)

// MaxSlots returns the longest horizon that s takes, or 0 if s is no solver.
func (s Solver) MaxSlots() int {
	switch s {
	case Structured:
		return 1_000 // cubic time at worst
	case StructuredFast:
		return 2_000_000
	case Barrier:
		return 200_000 // memory
	case BarrierPrimal:
		return 100 // dense algebra
	}
	return 0
}

// horizon words MaxSlots.
func (s Solver) horizon() string { return text.Count(s.MaxSlots(), "slot") }

// Choose returns the solvers that will run on that many slots under those limits,
// with a note on each default one that is left out. It refuses, by name, what a
// requested solver cannot do.
func Choose(requested []Solver, slots int, limits formulation.Limits) (chosen []Solver, notes []string, err error) {
	wanted := requested
	if len(wanted) == 0 {
		wanted = []Solver{Structured, StructuredFast, Barrier}
	}
	for _, s := range wanted {
		switch {
		case s.MaxSlots() == 0:
			return nil, nil, fmt.Errorf("solver %q is unknown; use %s, %s, %s or %s",
				s, Structured, StructuredFast, Barrier, BarrierPrimal)
		case slots > s.MaxSlots() && (len(requested) > 0 || s == StructuredFast):
			return nil, nil, fmt.Errorf(
				"%s has a limit of %s, and the instance has %s; use fewer slots, or %s up to %s",
				s, s.horizon(), text.Thousands(slots), StructuredFast, text.Thousands(StructuredFast.MaxSlots()))
		case slots > s.MaxSlots():
			notes = append(notes, fmt.Sprintf("%s is left out: its limit is %s", s, s.horizon()))
		case !slices.Contains(chosen, s):
			chosen = append(chosen, s)
		}
	}
	if set := limits.Set(); len(set) > 0 {
		unable := chosen[0]
		if slices.Contains(chosen, BarrierPrimal) {
			unable = BarrierPrimal
		} else if slices.Contains(chosen, Barrier) {
			return chosen, notes, nil
		}
		return nil, nil, fmt.Errorf("%s cannot honour %s; only %s can, on up to %s",
			unable, text.List(set), Barrier, Barrier.horizon())
	}
	return chosen, notes, nil
}

// Run is one solver's attempt.
type Run struct {
	Name    string
	Seconds float64             // with its set-up
	Trace   []barrier.Iteration // of a barrier method
	Failure string              // why it has no answer that it stands by; empty if it has
	Outcome string              // a barrier method's own status, such as "optimal"

	overflow bool // the Failure is that float64 lacks the range
}

// finestTolerance is about the least that Barrier can reach in float64.
const finestTolerance = 1e-14

// primalShare is BarrierPrimal's share of the judge's tolerance. Its points are strictly
// feasible, so the proof adds little to its gap.
const primalShare = 0.25
