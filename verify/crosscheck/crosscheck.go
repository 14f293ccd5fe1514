// Package crosscheck runs our solvers and brings their answers before the judge:
// for one instance, for somebody else's schedule, or for many seeded instances.
package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
	"wpmec/structured/online"
	"wpmec/verify"
	"wpmec/verify/general"
)

// The default relative tolerances.
const (
	SolveTolerance = 1e-8 // for our solvers
	CheckTolerance = 1e-6 // for other people's
)

// Options tune a cross-check. The zero value means the defaults.
type Options struct {
	// Solvers defaults to Structured, StructuredFast and Barrier, less any for
	// which the instance is too long.
	Solvers   []Solver
	Tolerance float64
	// AbsoluteTolerance, if not 0, also passes an objective that is within it of the optimum.
	AbsoluteTolerance float64
	// Gamma and Mean set up the scheme online. Mean defaults to Means of the instance.
	Gamma float64
	Mean  *online.Slot
	// Progress, if set, is called after each iteration of a barrier method.
	Progress func(Solver, barrier.Iteration)
	// PassedOver holds a file's other names and their values. Check tries them as
	// parameters, to explain a wrong schedule.
	PassedOver map[string]float64
	// Brief puts off the Diagnosis until a Study finds the run among its worst.
	Brief bool

	effort int // an index into efforts
}

// Tolerances returns the two together.
func (o Options) Tolerances() verify.Tolerance {
	return verify.Tolerance{Relative: o.Tolerance, Absolute: o.AbsoluteTolerance}
}

// Result is the judgement of one instance, and how it came about.
type Result struct {
	// Instance is set for P1, and Model for a model.
	Instance *formulation.Instance
	Model    *general.Judgement
	*verify.Judgement
	Runs  []Run
	Notes []string
	// Optimum is our schedule that is proven nearest to the optimum, or nil.
	Optimum   *verify.Assessment
	Limits    *LimitCosts // nil unless the instance has limits and an optimum
	Diagnosis *Diagnosis  // nil unless Check found the schedule wrong

	evidence []verify.Candidate // what the judge was given
	putOff   func()             // the diagnosis, under Options.Brief
}

// RunOf returns the run behind the schedule of that name, or the zero Run.
func (r *Result) RunOf(name string) Run {
	if k := slices.IndexFunc(r.Runs, func(run Run) bool { return run.Name == name }); k >= 0 {
		return r.Runs[k]
	}
	return Run{}
}

// Solve solves the instance under its scheme and judges the answers. An error
// means bad input, a refusal by a solver, or the end of the context.
func Solve(ctx context.Context, in *formulation.Instance, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, SolveTolerance)
	if in.Scheme.Causal() {
		return solveCausal(ctx, in, o)
	}
	r, err := solve(ctx, in, o, nil)
	if err != nil {
		return nil, err
	}
	return r, r.explainLimits(ctx, o)
}

// Check judges somebody else's schedule, which comes first in the result. Our
// solvers only bound the optimum. A wrong schedule gets a Diagnosis.
func Check(ctx context.Context, in *formulation.Instance, submitted verify.Candidate, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, CheckTolerance)
	if err := submitted.Fits(in); err != nil {
		return nil, err
	}
	submitted.Name = cmp.Or(submitted.Name, "submitted")
	r, err := solve(ctx, in, o.forWitness(in), &submitted)
	if err != nil {
		return nil, err
	}
	r.explainNowOrLater(o, func() {
		r.diagnose(ctx, submitted, o.PassedOver)
		r.measureMiss()
	})
	return r, nil
}

func (r *Result) explainNowOrLater(o Options, explain func()) {
	if o.Brief {
		r.putOff = explain
	} else {
		explain()
	}
}

// FindConflict returns the proof that a valid instance has no feasible schedule,
// or nil if it finds none.
func FindConflict(ctx context.Context, in *formulation.Instance) (*verify.Conflict, error) {
	r, err := solve(ctx, in, Options{Tolerance: SolveTolerance}.forWitness(in), nil)
	if err != nil {
		return nil, err
	}
	return r.Conflict, nil
}

// forWitness picks, unless the user did, the quickest solver that can bound the optimum.
func (o Options) forWitness(in *formulation.Instance) Options {
	if len(o.Solvers) == 0 {
		o.Solvers = []Solver{StructuredFast}
		if len(in.Limits) > 0 {
			o.Solvers = []Solver{Barrier}
		}
	}
	return o
}

// attempt runs the solvers once, and the judge. With a submitted schedule, the
// solvers are only witnesses. The earlier candidates only help to bound the optimum.
func attempt(ctx context.Context, in *formulation.Instance, o Options, submitted *verify.Candidate, earlier []verify.Candidate) (*Result, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	solvers, notes, err := Choose(o.Solvers, in.Slots(), in.Limits)
	if err != nil {
		return nil, err
	}
	r, tolerance := &Result{Instance: in, Notes: notes}, o.Tolerances()
	var candidates []verify.Candidate
	if submitted != nil {
		candidates = append(candidates, *submitted)
		o.Tolerance = min(o.Tolerance, SolveTolerance)
	}
	ours := len(candidates)
	for _, s := range solvers {
		run, err := s.run(ctx, in, o)
		if err != nil {
			return nil, err
		}
		if submitted != nil {
			run.candidate.Role = verify.Witness
		}
		r.Runs, candidates = append(r.Runs, run), append(candidates, run.candidate)
	}
	r.evidence = slices.Concat(candidates, earlier)
	if err := r.judge(tolerance); err != nil {
		return nil, err
	}
	if submitted == nil && r.reinstate() {
		if err := r.judge(tolerance); err != nil {
			return nil, err
		}
	}
	for k := range r.Schedules[ours:] {
		if a := &r.Schedules[ours+k]; a.Status == verify.Optimal && (r.Optimum == nil || a.Gap < r.Optimum.Gap) {
			r.Optimum = a
		}
	}
	r.admitFailures(submitted != nil)
	return r, nil
}

// judge weighs the evidence, and reports on all of it that has a name.
func (r *Result) judge(tolerance verify.Tolerance) (err error) {
	if r.Judgement, err = verify.JudgeWithin(r.Instance, tolerance, r.evidence...); err != nil {
		return err
	}
	r.Schedules = slices.DeleteFunc(r.Schedules, func(a verify.Assessment) bool { return a.Name == "" })
	r.Agreement = slices.DeleteFunc(r.Agreement, func(a verify.Agreement) bool { return a.Second == "" })
	return nil
}

// reinstate makes an answer of each schedule that its solver gave up on, but
// that the judge proved optimal. It reports whether there was one.
func (r *Result) reinstate() (changed bool) {
	for k, run := range r.Runs {
		if run.Failure != "" && r.provenOptimal(run.Name) {
			r.evidence[k].Role, changed = verify.Answer, true
		}
	}
	return changed
}

func (r *Result) provenOptimal(name string) bool {
	return slices.ContainsFunc(r.Schedules, func(a verify.Assessment) bool { return a.Name == name && a.Status == verify.Optimal })
}

// admitFailures withholds "verified" from a cross-check that a solver dropped
// out of, unless its last point proved optimal all the same.
func (r *Result) admitFailures(witnesses bool) {
	if r.Verdict == verify.Refuted || witnesses && r.Verdict == verify.Verified {
		return
	}
	for _, run := range r.Runs {
		switch {
		case run.overflow && r.Optimum == nil:
			r.Verdict, r.Reason = verify.Inconclusive, run.Failure+"; check that the inputs are in SI units"
			return
		case run.Failure != "" && !r.provenOptimal(run.Name):
			r.Verdict, r.Reason = verify.Inconclusive, fmt.Sprintf("%s gave no answer: %s", run.Name, run.Failure)
		}
	}
}

// Means returns the instance's own mean arrivals and gains.
func Means(in *formulation.Instance) online.Slot {
	n := float64(in.Slots())
	return online.Slot{Arrivals: ksum.Of(in.Arrivals) / n, PowerGain: ksum.Of(in.PowerGain) / n, OffloadGain: ksum.Of(in.OffloadGain) / n}
}

// solveCausal runs a policy, and holds it against the offline optimum.
func solveCausal(ctx context.Context, in *formulation.Instance, o Options) (*Result, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	start, mean := time.Now(), Means(in)
	schedule, err := online.RunScheme(in, online.Config{Mean: *cmp.Or(o.Mean, &mean), Static: in.Static(), Gamma: o.Gamma})
	if err != nil {
		return nil, err
	}
	run := Run{Name: string(in.Scheme), Seconds: time.Since(start).Seconds()}
	r, err := solve(ctx, in, o.forWitness(in), &verify.Candidate{Name: run.Name, Schedule: schedule})
	if err != nil {
		return nil, err
	}
	r.Runs, r.Schedules, r.Agreement = []Run{run}, r.Schedules[:1], nil
	return r, nil
}
