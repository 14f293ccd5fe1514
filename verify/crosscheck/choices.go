package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"wpmec/barrier"
	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/general"
)

// DefaultNodes is the default limit on the relaxations that are solved for one model.
const DefaultNodes = 100_000

// runChoices is run for a model with binary or integer variables. If the context ends
// during the search, it returns the result so far with the context's error.
func runChoices(ctx context.Context, in *model.Instance, o Options, submitted ...general.Candidate) (*Result, error) {
	if _, _, err := (modelProblem{in}).choose(o.Solvers); err != nil {
		return nil, err
	}
	if o.Nodes < 0 {
		return nil, fmt.Errorf("the option Nodes is %d; give a positive limit, or 0 for the default", o.Nodes)
	}
	var given []model.Data
	for _, c := range submitted {
		if c.Point != nil {
			given = append(given, c.Point)
		}
	}
	search := general.Search{
		Solve:     relaxationSolver(o.Tolerance),
		Tolerance: o.Tolerances(),
		Nodes:     cmp.Or(o.Nodes, DefaultNodes),
		Progress:  o.Searching,
	}
	start := time.Now()
	tree, stopped := general.Branch(ctx, in, search, given...)
	if tree == nil {
		return nil, fmt.Errorf("%s: %w", in.Model.Name, stopped)
	}
	ours := general.Candidate{Name: string(Barrier), Point: tree.Best()}
	if submitted != nil {
		ours.Role = verify.Witness
	}
	candidates := append(slices.Clip(submitted), ours)
	j, err := tree.Judge(o.Tolerances(), candidates...)
	if err != nil {
		return nil, err
	}
	r := &Result{Model: j, Judgement: j.Judgement, Runs: []Run{{Name: ours.Name, Seconds: time.Since(start).Seconds()}}}
	if last := len(r.Schedules) - 1; ours.Point != nil && r.Schedules[last].Status == verify.Optimal {
		r.Optimum = &r.Schedules[last]
	}
	r.passesAt = func(tolerance float64) bool {
		again, err := tree.Judge(verify.Tolerance{Relative: tolerance, Absolute: o.AbsoluteTolerance}, candidates...)
		return err == nil && again.Verdict == verify.Verified
	}
	return r, stopped
}

// relaxationSolver returns Barrier with its retries, as a general.Search takes them.
func relaxationSolver(
	tolerance float64,
) func(context.Context, func() *convex.Program) iter.Seq2[general.Solution, error] {
	return func(ctx context.Context, pose func() *convex.Program) iter.Seq2[general.Solution, error] {
		return func(yield func(general.Solution, error) bool) {
			var first general.Certificate
			for retry := range modelRetries {
				result, err := minimize(ctx, pose(), Barrier, retry, Options{Tolerance: tolerance}, first)
				if err != nil {
					if ctx.Err() != nil || errors.Is(err, barrier.ErrTooLarge) {
						yield(general.Solution{}, err)
					}
					return // the search goes on without this program
				}
				s := general.Solution{
					X: result.X, Certificate: certificateOf(result), Optimal: result.Status == barrier.Optimal,
					// A retry speaks only of its own changes to the program.
					Infeasible: retry == 0 && result.Status == barrier.Infeasible,
					Unbounded:  retry == 0 && result.Status == barrier.Unbounded,
				}
				if retry == 0 {
					first = s.Certificate
				}
				if !yield(s, nil) {
					return
				}
			}
		}
	}
}
