package crosscheck

import (
	"context"
	"time"

	"wpmec/barrier"
	"wpmec/verify"
)

// A problem is an instance of P1 or of a model, as the runner sees it. C is the
// kind of candidate that its judge takes.
type problem[C any] interface {
	// choose returns the solvers that will run, with a note on each that is left out.
	choose(requested []Solver) (chosen []Solver, notes []string, err error)
	// solve runs a solver, under the settings of that retry. Retry 0 is the first solve.
	solve(ctx context.Context, s Solver, retry int, o Options, earlier []attempt[C]) (attempt[C], error)
	// worthRetrying reports whether there is such a retry, and whether it may improve the result.
	worthRetrying(retry int, r *Result, earlier []attempt[C]) bool
	// repair offers, without a solve, points that may be proven optimal where the latest is not.
	repair(r *Result, latest C) []C
	// judge weighs the attempts, and assesses those that have a point, in their order.
	judge(within verify.Tolerance, attempts []attempt[C]) (*Result, error)
}

// An attempt is one candidate for the judge, and how it came about.
type attempt[C any] struct {
	Run
	candidate C
	role      verify.Role
	hasPoint  bool          // or else it holds only multipliers
	excuse    string        // the verdict's reason, if the run's Failure is why there is none
	status    verify.Status // of its point, as last judged
	work      int           // iterations times nonzeros, where retries have a budget
}

func (a attempt[C]) optimal() bool { return a.status == verify.Optimal }

// findsNoOptimum reports whether its solver called the program infeasible or unbounded.
func (a attempt[C]) findsNoOptimum() bool {
	return a.Outcome == barrier.Infeasible.String() || a.Outcome == barrier.Unbounded.String()
}

// merit ranks a proven attempt above an open one, and that above one that its solver wrongly stands by.
// Of two proven ones, a point at which the solver stalled has the larger residuals.
// A retry that finds no optimum speaks only of its own changes to the problem, so it ranks last too.
func (a attempt[C]) merit() int {
	switch {
	case a.optimal() && a.Failure == "":
		return 3
	case a.optimal():
		return 2
	case a.findsNoOptimum():
		return 0
	case a.status == verify.Undecided || a.Failure != "":
		return 1
	}
	return 0
}

// runner gathers the evidence on one problem.
type runner[C any] struct {
	problem[C]
	Options
	// attempts holds the submitted answer, if there is one. Then, from first to shown, comes
	// each solver's answer. The rest are Barrier's retries and repairs, which are only witnesses.
	attempts     []attempt[C]
	first, shown int
	latest       C // of Barrier's last solve
}

// run brings our solvers' answers before the judge, and retries Barrier while that may
// help. Beside a submitted answer, of which there is at most one, they only bound the optimum.
func run[C any](ctx context.Context, p problem[C], o Options, submitted ...attempt[C]) (*Result, error) {
	solvers, notes, err := p.choose(o.Solvers)
	if err != nil {
		return nil, err
	}
	x := &runner[C]{problem: p, Options: o, attempts: submitted, first: len(submitted)}
	x.shown = x.first + len(solvers)
	for _, s := range solvers {
		if err := x.add(ctx, s, 0); err != nil {
			return nil, err
		}
	}
	r, err := x.judgeRepaired()
	for retry := 1; err == nil && p.worthRetrying(retry, r, x.attempts[x.first:]); retry++ {
		if err = x.add(ctx, Barrier, retry); err == nil {
			r, err = x.judgeRepaired()
		}
	}
	if err != nil {
		return nil, err
	}
	r.Notes = notes
	if len(submitted) > 0 {
		r.passesAt = x.passesAt
	}
	return r, nil
}

// add runs a solver, and keeps its attempt.
func (x *runner[C]) add(ctx context.Context, s Solver, retry int) error {
	o, start := x.Options, time.Now()
	if x.first > 0 {
		// A witness must be much better than the answer that it is to judge.
		o.Tolerance = min(o.Tolerance, SolveTolerance)
	}
	a, err := x.solve(ctx, s, retry, o, x.attempts[x.first:])
	if err != nil {
		return err
	}
	a.Seconds = time.Since(start).Seconds()
	if x.first > 0 || retry > 0 || a.Failure != "" {
		a.role = verify.Witness
	}
	if k := x.barrier(); retry > 0 && k >= 0 {
		x.attempts[k].Seconds += a.Seconds
	}
	if s == Barrier {
		x.latest = a.candidate
	}
	x.attempts = append(x.attempts, a)
	return nil
}

// barrier returns the index of Barrier's answer, or −1 if it was not asked for one.
func (x *runner[C]) barrier() int {
	for k := x.first; k < min(x.shown, len(x.attempts)); k++ {
		if x.attempts[k].Name == string(Barrier) {
			return k
		}
	}
	return -1
}

// judgeRepaired judges. If Barrier's answer is not proven optimal, it judges again with
// the repairs of the latest attempt.
func (x *runner[C]) judgeRepaired() (*Result, error) {
	r, err := x.judgeBest()
	k := x.barrier()
	if err != nil || k < 0 || x.attempts[k].optimal() {
		return r, err
	}
	repairs := x.repair(r, x.latest)
	if len(repairs) == 0 {
		return r, nil
	}
	for _, c := range repairs {
		x.attempts = append(x.attempts, attempt[C]{
			Run: x.attempts[k].Run, excuse: x.attempts[k].excuse, candidate: c, role: verify.Witness, hasPoint: true,
		})
	}
	return x.judgeBest()
}

// judgeBest judges, with each solver's best attempt as its answer.
func (x *runner[C]) judgeBest() (*Result, error) {
	// The bounds may depend on the order of the evidence, so promotions could go round in a circle.
	for promotions := 0; ; promotions++ {
		r, err := x.judge(x.Tolerances(), x.attempts)
		if err != nil {
			return nil, err
		}
		assessed := r.Schedules
		for k := range x.attempts {
			if x.attempts[k].hasPoint {
				x.attempts[k].status = assessed[0].Status
				assessed = assessed[1:]
			}
		}
		if promotions == len(x.attempts) || !x.promote() {
			x.report(r)
			x.conclude(r)
			return r, nil
		}
	}
}

// promote puts a better retry in place of Barrier's answer, and makes an answer of a point
// that its solver gave up on, but that is proven optimal. It reports whether anything changed.
func (x *runner[C]) promote() (changed bool) {
	k := x.barrier()
	for i := x.shown; k >= 0 && i < len(x.attempts); i++ {
		if answer, retry := &x.attempts[k], &x.attempts[i]; retry.merit() > answer.merit() {
			retry.Seconds = answer.Seconds
			answer.role = verify.Witness
			*answer, *retry = *retry, *answer
			changed = true
		}
	}
	for k := range x.shown {
		if a := &x.attempts[k]; x.first == 0 && a.role == verify.Witness && (a.optimal() || a.Failure == "") {
			a.role = verify.Answer
			changed = true
		}
	}
	return changed
}

// report leaves the retries out of the judge's result, and adds the runs and the optimum.
func (x *runner[C]) report(r *Result) {
	var points, optimal int
	for k, a := range x.attempts[:x.shown] {
		if k >= x.first {
			r.Runs = append(r.Runs, a.Run)
		}
		if a.optimal() {
			optimal++
			if s := &r.Schedules[points]; k >= x.first && (r.Optimum == nil || s.Gap < r.Optimum.Gap) {
				r.Optimum = s
			}
		}
		if a.hasPoint {
			points++
		}
	}
	r.Schedules = r.Schedules[:points]
	r.Agreement = r.Agreement[:min(len(r.Agreement), max(0, optimal-1))]
	if r.Model != nil {
		r.Model.Points = r.Model.Points[:points]
	}
}

// passesAt reports whether the same evidence verifies at another relative tolerance.
func (x *runner[C]) passesAt(tolerance float64) bool {
	r, err := x.judge(verify.Tolerance{Relative: tolerance, Absolute: x.AbsoluteTolerance}, x.attempts)
	return err == nil && r.Verdict == verify.Verified
}

// conclude adds to the verdict what the judge cannot know. A solver that dropped out
// withholds "verified" from a cross-check, unless its last point is proven optimal.
func (x *runner[C]) conclude(r *Result) {
	submitted := x.first > 0
	r.settled = r.Conflict != nil || submitted && r.Verdict != verify.Inconclusive
	if r.settled || r.Verdict == verify.Refuted {
		return
	}
	for _, a := range x.attempts[x.first:x.shown] {
		if a.overflow && r.Optimum == nil {
			r.doubt(a.Failure + "; check that the inputs are in SI units")
			break
		}
		if a.Failure != "" && !a.optimal() {
			r.doubt(a.excuse)
		}
	}
	k := x.barrier()
	r.settled = r.Verdict == verify.Verified || k >= 0 && x.attempts[k].overflow
}

// doubt makes the verdict inconclusive, for that reason.
func (r *Result) doubt(reason string) { r.Verdict, r.Reason = verify.Inconclusive, reason }

// progressOf returns the barrier.Settings.Progress of one solver.
func (o Options) progressOf(s Solver) func(barrier.Iteration) {
	if o.Progress == nil {
		return nil
	}
	return func(it barrier.Iteration) { o.Progress(s, it) }
}
