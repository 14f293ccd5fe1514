// Package crosscheck runs our solvers and brings their answers before the judge:
// for one instance, for somebody else's schedule, or for many seeded instances.
package crosscheck

import (
	"cmp"
	"context"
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
	// Nodes limits the relaxations that are solved for a model with binary or integer variables. The
	// default is DefaultNodes. Searching, if set, is called between them.
	Nodes     int
	Searching func(general.Step)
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

	settled  bool                         // no more effort could change the verdict
	passesAt func(tolerance float64) bool // judges a submitted answer again
	putOff   func()                       // the diagnosis, under Options.Brief
}

// RunOf returns the run behind the schedule of that name, or the zero Run.
func (r *Result) RunOf(name string) Run {
	if k := slices.IndexFunc(r.Runs, func(run Run) bool { return run.Name == name }); k >= 0 {
		return r.Runs[k]
	}
	return Run{}
}

// causal reports whether the result is about a policy, which need only be feasible.
func (r *Result) causal() bool { return r.Instance != nil && r.Instance.Scheme.Causal() }

// PointOf returns the point behind one of a model's Schedules.
func (r *Result) PointOf(a *verify.Assessment) general.Point {
	k := slices.IndexFunc(r.Schedules, func(other verify.Assessment) bool { return other.Name == a.Name })
	return r.Model.Points[k]
}

// Solve solves the instance under its scheme and judges the answers. An error
// means bad input, a refusal by a solver, or the end of the context.
func Solve(ctx context.Context, in *formulation.Instance, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, SolveTolerance)
	if in.Scheme.Causal() {
		return solveCausal(ctx, in, o)
	}
	r, err := solve(ctx, in, o)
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
	r, err := solve(ctx, in, o.forWitness(in), submit(submitted))
	if err != nil {
		return nil, err
	}
	r.explainNowOrLater(o, func() {
		r.diagnose(ctx, submitted, o.PassedOver)
		r.measureMiss(submitted)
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
	r, err := solve(ctx, in, Options{Tolerance: SolveTolerance}.forWitness(in))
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

// Means returns the instance's own mean arrivals and gains.
func Means(in *formulation.Instance) online.Slot {
	n := float64(in.Slots())
	return online.Slot{
		Arrivals:    ksum.Of(in.Arrivals) / n,
		PowerGain:   ksum.Of(in.PowerGain) / n,
		OffloadGain: ksum.Of(in.OffloadGain) / n,
	}
}

// solveCausal runs a policy, and holds it against the offline optimum.
func solveCausal(ctx context.Context, in *formulation.Instance, o Options) (*Result, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	start, mean := time.Now(), Means(in)
	design := online.Config{Mean: *cmp.Or(o.Mean, &mean), Static: in.Static(), Gamma: o.Gamma}
	schedule, err := online.RunScheme(in, design)
	if err != nil {
		return nil, err
	}
	run := Run{Name: string(in.Scheme), Seconds: time.Since(start).Seconds()}
	r, err := solve(ctx, in, o.forWitness(in), submit(verify.Candidate{Name: run.Name, Schedule: schedule}))
	if err != nil {
		return nil, err
	}
	r.Runs, r.Schedules, r.Agreement = []Run{run}, r.Schedules[:1], nil
	return r, nil
}
