// Package hunt is property testing for a solver of P1 or of a model, in any language.
// It feeds the solver seeded instances, judges each answer, and shrinks the first instance on
// which it fails.
package hunt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// Solver answers one instance. A *Fault is a finding about the solver; any other
// error ends the hunt.
type Solver func(context.Context, *formulation.Instance) (verify.Candidate, error)

// Kind says how a solver failed.
type Kind string

// The kinds of failure.
const (
	Suboptimal Kind = "suboptimal"
	Infeasible Kind = "infeasible"
	Misstated  Kind = "misstated" // right, but not of the objective that it claims
	Crash      Kind = "crash"
	Timeout    Kind = "timeout"
	Malformed  Kind = "malformed" // noise, null, or vectors of the wrong length
)

// Fault is a failure to give an answer that can be judged.
type Fault struct {
	Kind    Kind
	Message string
	Stderr  string // the end of it
}

func (f *Fault) Error() string { return f.Message }

// Plan describes a hunt.
type Plan struct {
	Scenario scenario.Config
	// Model and Data are for the function Model, which takes only the Seed of the Scenario.
	Model     *model.Model
	Data      model.Data
	First     int // the number of the first trial; default 1
	Trials    int
	Tolerance float64 // default crosscheck.CheckTolerance
	// AbsoluteTolerance, if not 0, also passes an objective that is within it of the optimum.
	AbsoluteTolerance float64
	Done              func() // if set, called after each trial
	Nodes             int    // for binary and integer variables; default crosscheck.DefaultNodes
}

// Outcome is the result of a hunt. It stops at the first failure, unless a looser
// tolerance would pass that: a later trial may show the same bug large.
type Outcome struct {
	Plan    Plan
	Verdict verify.Verdict
	Reason  string
	// Trials counts the instances that the solver was given. It is not given those
	// that have no feasible schedule, which Skipped counts.
	Trials, Verified, Skipped int
	WorstGap                  float64 // over the trials, and the failure as it was shrunk
	AbsoluteTolerance         float64 // the largest that any trial was judged at, or 0
	Interrupted               bool
	Undecided                 []crosscheck.Trial // the first crosscheck.MaxFailures, without their results
	Failure                   *Failure
	Unexercised               []Unexercised
}

// Failure is the smallest instance found on which the solver fails.
type Failure struct {
	Fault
	Trial  int // the one that it was shrunk from
	Family string
	// Instance and Answer are set for P1, and Model and Point for a model.
	Instance *formulation.Instance
	Answer   verify.Candidate
	Model    *model.Instance
	Point    general.Candidate
	Result   *crosscheck.Result // nil if there was no answer to judge

	problem problem
}

func (f *Failure) diagnosis() *crosscheck.Diagnosis {
	if f.Result == nil || f.Result.Diagnosis == nil {
		return &crosscheck.Diagnosis{}
	}
	return f.Result.Diagnosis
}

func (p Plan) options() crosscheck.Options {
	return crosscheck.Options{Tolerance: p.Tolerance, AbsoluteTolerance: p.AbsoluteTolerance, Nodes: p.Nodes}
}

// Tolerances returns the two together.
func (p Plan) Tolerances() verify.Tolerance { return p.options().Tolerances() }

// Hunt runs the plan on P1. If the context ends first, it returns what it has
// found, marked Interrupted.
func Hunt(ctx context.Context, plan Plan, solver Solver) (*Outcome, error) {
	if plan.Model != nil {
		return nil, errors.New("the plan has a Model, and Hunt is for P1; call hunt.Model")
	}
	if err := plan.Scenario.Validate(); err != nil {
		return nil, err
	}
	if _, _, err := crosscheck.Choose(nil, plan.Scenario.Slots, plan.Scenario.Limits); err != nil {
		return nil, err
	}
	return chase(ctx, plan, func(trial int) (problem, string, error) {
		return p1{plan.Scenario.Trial(trial), solver}, plan.Scenario.FamilyOf(trial), nil
	})
}

// A problem is an instance of P1 or of a model, with the solver under test.
type problem interface {
	// infeasible reports whether the instance is proven to have no feasible point.
	infeasible(ctx context.Context, o crosscheck.Options) (bool, error)
	// check asks the solver, and judges its answer. It puts the instance in f, and the answer
	// if that can be judged. If not, the error is a *Fault.
	check(ctx context.Context, o crosscheck.Options, f *Failure) (*crosscheck.Result, error)
	// sides says which bounds and inequalities are tight at the result's Optimum.
	sides(r *crosscheck.Result) []side
	// size says how large the instance is, in words.
	size() string
	// shrink puts ever simpler instances to a search that starts from this one.
	shrink(s *search)
}

// chase runs the trials until one fails, and shrinks that.
func chase(ctx context.Context, plan Plan, draw func(trial int) (_ problem, family string, _ error)) (*Outcome, error) {
	plan.First, plan.Tolerance = cmp.Or(plan.First, 1), cmp.Or(plan.Tolerance, crosscheck.CheckTolerance)
	if plan.Trials < 1 || plan.First < 1 || plan.Trials > math.MaxInt-plan.First {
		return nil, fmt.Errorf("trials = %d and first trial = %d must be positive", plan.Trials, plan.First)
	}
	o := &Outcome{Plan: plan}
	var exercised exercise
	for k := plan.First; k < plan.First+plan.Trials && (o.Failure == nil || o.Failure.passesAt() > 0); k++ {
		p, family, err := draw(k)
		if err != nil {
			return nil, fmt.Errorf("trial %d: %w", k, err)
		}
		r, failure, err := try(ctx, p, plan.options())
		if ctx.Err() != nil {
			break
		} else if err != nil {
			return nil, err
		}
		if plan.Done != nil {
			plan.Done()
		}
		if r == nil && failure == nil {
			o.Skipped++
			continue
		}
		if o.Trials++; r != nil {
			o.WorstGap = max(o.WorstGap, r.Schedules[0].Gap)
			o.AbsoluteTolerance = max(o.AbsoluteTolerance, r.AbsoluteTolerance)
			if r.Optimum != nil {
				exercised.add(p.sides(r))
			}
		}
		switch {
		case failure != nil:
			failure.Trial, failure.Family = k, family
			if o.Failure == nil || failure.graverThan(o.Failure) {
				o.Failure = failure
			}
		case r.Verdict == verify.Verified:
			o.Verified++
		case len(o.Undecided) < crosscheck.MaxFailures:
			o.Undecided = append(o.Undecided, crosscheck.Trial{
				Number: k, Family: family, Verdict: r.Verdict, Reason: r.Reason, Gap: r.Schedules[0].Gap,
			})
		}
	}
	if found := o.Failure; found != nil {
		o.Failure = shrink(ctx, found, plan.options())
		o.Failure.Trial, o.Failure.Family = found.Trial, found.Family
		if r := o.Failure.Result; r != nil {
			o.WorstGap = max(o.WorstGap, r.Schedules[0].Gap)
		}
	}
	o.Unexercised, o.Interrupted = exercised.unexercised(), ctx.Err() != nil
	o.decide()
	return o, nil
}

func (o *Outcome) decide() {
	trials := text.Count(o.Trials, "trial")
	if o.Interrupted {
		trials += " that finished before the interruption"
	}
	switch o.Verdict = verify.Inconclusive; {
	case o.Failure != nil:
		o.Verdict = verify.Refuted
		o.Reason = fmt.Sprintf("on an instance of %s, %s", o.Failure.problem.size(), o.Failure.Message)
	case o.Trials == 0 && o.Interrupted:
		o.Reason = "the hunt was interrupted before any trial finished"
	case o.Trials == 0:
		o.Reason = "no instance drawn is feasible, so the solver was never asked; ease the limits"
	case o.Verified < o.Trials:
		o.Reason = fmt.Sprintf("there is no proof either way in %s of the %s",
			text.Thousands(o.Trials-o.Verified), trials)
	case o.Plan.Scenario.Scheme.Causal():
		o.Verdict = verify.Verified
		o.Reason = fmt.Sprintf("in %s of %s, the policy is proven feasible", text.Thousands(o.Verified), trials)
	default:
		within := verify.Tolerance{Relative: o.Plan.Tolerance, Absolute: o.AbsoluteTolerance}
		o.Verdict = verify.Verified
		o.Reason = fmt.Sprintf("in %s of %s, the solver is proven optimal to within %s",
			text.Thousands(o.Verified), trials, within)
	}
}

// try judges the solver on one instance. It returns neither a result nor a
// failure if the instance is infeasible.
func try(ctx context.Context, p problem, o crosscheck.Options) (*crosscheck.Result, *Failure, error) {
	if infeasible, err := p.infeasible(ctx, o); infeasible || err != nil {
		return nil, nil, err
	}
	failure := &Failure{problem: p}
	r, err := p.check(ctx, o, failure)
	if fault := (*Fault)(nil); errors.As(err, &fault) {
		failure.Fault = *fault
		return nil, failure, nil
	}
	if err != nil || r.Verdict != verify.Refuted {
		return r, nil, err
	}
	failure.Fault, failure.Result = faultOf(r), r
	return r, failure, nil
}

// submitted is the name under which an answer is judged.
const submitted = "submitted"

func unjudged(err error) error {
	return &Fault{Kind: Malformed, Message: "the answer cannot be judged: " + err.Error()}
}

// faultOf words a refuted result.
func faultOf(r *crosscheck.Result) Fault {
	kind := Misstated
	if status := r.Schedules[0].Status; status == verify.Suboptimal || status == verify.Infeasible {
		kind = Kind(status)
	}
	return Fault{Kind: kind, Message: "the answer" + strings.TrimPrefix(r.Reason, text.Subject(submitted))}
}
