package crosscheck

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/structured"
	"wpmec/verify"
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

func (s Solver) closedForm() bool { return s == Structured || s == StructuredFast }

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
			return nil, nil, fmt.Errorf("solver %q is unknown; use %s, %s, %s or %s", s, Structured, StructuredFast, Barrier, BarrierPrimal)
		case slots > s.MaxSlots() && (len(requested) > 0 || s == StructuredFast):
			return nil, nil, fmt.Errorf("%s has a limit of %s, and the instance has %s; use fewer slots, or %s up to %s",
				s, text.Count(s.MaxSlots(), "slot"), text.Thousands(slots), StructuredFast, text.Thousands(StructuredFast.MaxSlots()))
		case slots > s.MaxSlots():
			notes = append(notes, fmt.Sprintf("%s is left out: its limit is %s", s, text.Count(s.MaxSlots(), "slot")))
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
		return nil, nil, fmt.Errorf("%s cannot honour %s; only %s can, on up to %s", unable, text.List(set), Barrier, text.Count(Barrier.MaxSlots(), "slot"))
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

	candidate verify.Candidate
	overflow  bool
}

// run solves a valid instance. It fails only if the context ends.
func (s Solver) run(ctx context.Context, in *formulation.Instance, o Options) (Run, error) {
	r, start := Run{Name: string(s), candidate: verify.Candidate{Name: string(s)}}, time.Now()
	var err error
	if s.closedForm() {
		err = r.closedForm(ctx, s, in)
	} else {
		err = r.interiorPoint(ctx, s, in, o)
	}
	r.Seconds = time.Since(start).Seconds()
	if err != nil {
		r.Failure, r.overflow, r.candidate.Role = err.Error(), errors.Is(err, formulation.ErrRange), verify.Witness
	}
	return r, ctx.Err()
}

func (r *Run) closedForm(ctx context.Context, s Solver, in *formulation.Instance) error {
	solve := structured.Solve
	if s == StructuredFast {
		solve = structured.Fast
	}
	if len(in.Limits) > 0 {
		in, r.candidate.Role = in.WithLimits(nil), verify.Reference
	}
	solution, err := solve(ctx, in)
	if err == nil {
		r.candidate.Schedule, r.candidate.Levels = solution.Schedule, solution.Levels
	}
	return err
}

func (r *Run) interiorPoint(ctx context.Context, s Solver, in *formulation.Instance, o Options) error {
	// The proof adds up several of the solver's errors, so each must be well
	// inside the tolerance. P1's optimum is positive, however small.
	pose := func(in *formulation.Instance) (*formulation.Posed, error) {
		return formulation.StagedWithin(in, efforts[o.effort].headroom)
	}
	settings := barrier.Settings{Tolerance: max(o.Tolerance/8, 1e-13), Negligible: math.SmallestNonzeroFloat64 * 1e20}
	if len(in.Limits) > 0 {
		// Under tight limits, mending a residual can cost far more than its multiplier says.
		settings.Tolerance = max(o.Tolerance/1000, 1e-12)
	}
	if o.effort > 0 {
		settings.Tolerance = efforts[o.effort].tolerance
	}
	if s == BarrierPrimal {
		pose, settings.Method, settings.Tolerance = formulation.Printed, barrier.Primal, o.Tolerance/4
	}
	if !slices.ContainsFunc(in.Arrivals, func(a float64) bool { return a > 0 }) {
		in = in.WithLimits(formulation.Limits{formulation.MaxPower: 0}) // power too is forced to zero
		pose = formulation.Staged
	}
	if o.Progress != nil {
		settings.Progress = func(it barrier.Iteration) { o.Progress(s, it) }
	}
	posed, err := pose(in)
	if err != nil {
		return err
	}
	result, err := barrier.Minimize(ctx, posed.Program, &settings)
	if err != nil {
		return err
	}
	r.Outcome = result.Status.String()
	r.Trace, r.candidate.Multipliers = result.Trace, posed.Multipliers(result.Multipliers)
	if result.Status != barrier.Infeasible {
		r.candidate.Schedule = posed.Schedule(result.X)
	}
	if result.Status != barrier.Optimal {
		return fmt.Errorf("it ended %s after %s", result.Status, text.Count(max(0, len(result.Trace)-1), "iteration"))
	}
	return nil
}
