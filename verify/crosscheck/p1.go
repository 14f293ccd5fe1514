package crosscheck

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/structured"
	"wpmec/verify"
)

// p1 is an instance of P1 as a problem.
type p1 struct{ in *formulation.Instance }

type p1Attempt = attempt[verify.Candidate]

// solve runs the solvers and the judge on P1, and says if rounding leaves the matter open.
func solve(ctx context.Context, in *formulation.Instance, o Options, submitted ...p1Attempt) (*Result, error) {
	r, err := run(ctx, p1{in}, o, submitted...)
	if err != nil || r.settled {
		return r, err
	}
	return r, r.blameRounding(ctx, o)
}

func submit(c verify.Candidate) p1Attempt {
	return p1Attempt{Run: Run{Name: c.Name}, candidate: c, role: c.Role, hasPoint: c.Local != nil}
}

func (p p1) choose(requested []Solver) ([]Solver, []string, error) {
	if err := p.in.Validate(); err != nil {
		return nil, nil, err
	}
	return Choose(requested, p.in.Slots(), p.in.Limits)
}

// headrooms lists how much tighter than given each solve takes the limits, relatively.
// The judge always takes them as given.
var headrooms = []float64{
	1e-12,  // tight: room to prove the schedule feasible; the first solve
	0,      // exact: at a limit's edge, any room costs more than the tolerance
	-4e-15, // barely eased: makes up for the rounding of the caps that the limits imply
	1e-14,  // barely tight: the least room that still covers the judge's own rounding
	-1e-12, // eased: an interior, where a limit is exactly enough
	-1e-10, // wide: an interior for phase I, whose multipliers may still refute the limits as given
}

func (p p1) worthRetrying(retry int, r *Result, _ []p1Attempt) bool {
	return retry < len(headrooms) && len(p.in.Limits) > 0 && !r.settled
}

// solve fails only if the context ends.
func (p p1) solve(ctx context.Context, s Solver, retry int, o Options, _ []p1Attempt) (a p1Attempt, err error) {
	a.Name = string(s)
	if s == Structured || s == StructuredFast {
		err = p.closedForm(ctx, s, &a)
	} else {
		err = p.interiorPoint(ctx, s, retry, o, &a)
	}
	if err != nil {
		a.Failure = err.Error()
		a.overflow = errors.Is(err, formulation.ErrRange)
		a.excuse = fmt.Sprintf("%s gave no answer: %s", s, err)
	}
	a.hasPoint = a.candidate.Local != nil
	return a, ctx.Err()
}

func (p p1) closedForm(ctx context.Context, s Solver, a *p1Attempt) error {
	solve := structured.Solve
	if s == StructuredFast {
		solve = structured.Fast
	}
	if len(p.in.Limits) > 0 {
		p.in, a.role = p.in.WithLimits(nil), verify.Reference
	}
	solution, err := solve(ctx, p.in)
	if err == nil {
		a.candidate.Schedule, a.candidate.Levels = solution.Schedule, solution.Levels
	}
	return err
}

func (p p1) interiorPoint(ctx context.Context, s Solver, retry int, o Options, a *p1Attempt) error {
	posed, err := p.pose(s, retry)
	if err != nil {
		return err
	}
	result, err := barrier.Minimize(ctx, posed.Program, p.settings(s, retry, o))
	if err != nil {
		return err
	}
	a.Outcome, a.Trace = result.Status.String(), result.Trace
	a.candidate.Multipliers = posed.Multipliers(result.Multipliers)
	if result.Status != barrier.Infeasible {
		a.candidate.Schedule = posed.Schedule(result.X)
	}
	if result.Status != barrier.Optimal {
		return fmt.Errorf("it ended %s after %s", result.Status, text.Count(max(0, len(result.Trace)-1), "iteration"))
	}
	return nil
}

func (p p1) pose(s Solver, retry int) (*formulation.Posed, error) {
	switch {
	case slices.Max(p.in.Arrivals) == 0: // so the power too is forced to zero
		return formulation.Staged(p.in.WithLimits(formulation.Limits{formulation.MaxPower: 0}))
	case s == BarrierPrimal:
		return formulation.Printed(p.in)
	}
	return formulation.StagedWithin(p.in, headrooms[retry])
}

func (p p1) settings(s Solver, retry int, o Options) *barrier.Settings {
	// P1's optimum is positive, however small.
	settings := &barrier.Settings{Negligible: math.SmallestNonzeroFloat64 * 1e20, Progress: o.progressOf(s)}
	switch {
	case s == BarrierPrimal:
		settings.Method, settings.Tolerance = barrier.Primal, o.Tolerance*primalShare
	case retry == len(headrooms)-1:
		settings.Tolerance = 1e-12 // well inside its easing
	case retry > 0:
		// With no room to repair a residual, it must be as small as it can be.
		settings.Tolerance = finestTolerance
	case len(p.in.Limits) > 0:
		// Under tight limits, repairing a residual can cost far more than its multiplier says.
		settings.Tolerance = max(o.Tolerance/1000, 1e-12)
	default:
		// The proof adds up several of the solver's errors, so each must be well inside the tolerance.
		settings.Tolerance = max(o.Tolerance/8, 1e-13)
	}
	return settings
}

// roundDigits are the significant digits of a number that is typed, and of a whole number of bits.
var roundDigits = []float64{4, 7}

// repair rounds the schedule, if none is proven feasible: where a limit is exactly
// enough, round numbers may be the only feasible ones.
func (p p1) repair(r *Result, latest verify.Candidate) (rounded []verify.Candidate) {
	if r.settled || len(p.in.Limits) == 0 || latest.Local == nil || !math.IsInf(r.Upper, 1) {
		return nil
	}
	for _, digits := range roundDigits {
		unit := math.Pow(10, math.Ceil(math.Log10(slices.Max(p.in.Arrivals)))-digits)
		s := formulation.Schedule{Local: slices.Clone(latest.Local), Offloaded: slices.Clone(latest.Offloaded)}
		for i := range s.Local {
			s.Local[i] = unit * math.Round(s.Local[i]/unit)
			s.Offloaded[i] = unit * math.Round(s.Offloaded[i]/unit)
		}
		rounded = append(rounded, verify.Candidate{Schedule: s})
	}
	return rounded
}

func (p p1) judge(within verify.Tolerance, attempts []p1Attempt) (*Result, error) {
	candidates := make([]verify.Candidate, len(attempts))
	for k, a := range attempts {
		candidates[k] = a.candidate
		candidates[k].Name, candidates[k].Role = a.Name, a.role
	}
	j, err := verify.JudgeWithin(p.in, within, candidates...)
	return &Result{Instance: p.in, Judgement: j}, err
}
