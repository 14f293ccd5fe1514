package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/machine/parallel"
	"wpmec/internal/present/text"
	"wpmec/verify"
)

// Plan describes a run of seeded trials.
type Plan struct {
	Scenario scenario.Config
	// Model, if set, takes the place of P1. Its instances are drawn from its random
	// defaults, with Data and the Scenario's Seed.
	Model  *model.Model
	Data   model.Data
	First  int // the number of the first trial; default 1
	Trials int
	// Jobs is the number of trials at a time. The default is one for each core.
	// There are fewer where long horizons would fill the memory.
	Jobs int
	Options
	// Done, if set, is called after each trial, never concurrently.
	Done func()
}

// Summary is the outcome of a run. Its size does not grow with the number of
// trials, and but for the times it does not depend on Jobs.
type Summary struct {
	Plan    Plan
	Verdict verify.Verdict
	Reason  string
	Notes   []string
	// Trials counts those that finished. Infeasible counts the refuted ones that
	// have no feasible schedule.
	Trials, Verified, Refuted, Inconclusive, Infeasible int
	Interrupted                                         bool
	Seconds                                             float64
	WorstGap                                            float64
	AbsoluteTolerance                                   float64 // the largest that any trial was judged at, or 0
	Nodes                                               int     // of branch and bound, in all
	Solvers                                             []SolverSummary
	Failures                                            []Trial // the first MaxFailures, without their results
	Worst                                               []Trial // failures first, then the widest gaps

	size int // of an instance, in slots or their like
}

// MaxFailures bounds Summary.Failures.
const MaxFailures = 100

// maxWorst is how many results are kept whole, for a report to show.
const maxWorst = 3

// Trial is one instance of a run.
type Trial struct {
	Number  int
	Family  string
	Verdict verify.Verdict
	Reason  string
	Gap     float64 // the widest among its schedules
	Result  *Result
}

// SolverSummary gathers one solver's answers. A reference schedule that breaks a
// limit is timed, but counts towards nothing else.
type SolverSummary struct {
	Name            Solver
	Judged, Optimal int
	Seconds         float64 // in all
	Gap, Residual   Spread  // Residual is the largest of the four KKT residuals
}

// Spread is a histogram over powers of ten.
type Spread struct {
	Max float64
	// Counts[k] is of values in (10ᵉ⁻¹, 10ᵉ] for e = LeastDecade + k. The first and
	// the last also take what lies beyond them.
	Counts [1 - LeastDecade]int
}

// LeastDecade is the exponent of a Spread's first bin.
const LeastDecade = -17

func (s *Spread) add(x float64) {
	if math.IsNaN(x) {
		x = math.Inf(1)
	}
	s.Max = max(s.Max, x)
	s.Counts[int(min(max(math.Ceil(math.Log10(x)), LeastDecade), 0))-LeastDecade]++
}

// Random cross-checks the solvers on each trial of the plan. If the context ends
// first, it returns the trials that finished, marked Interrupted.
func Random(ctx context.Context, plan Plan) (*Summary, error) {
	plan.First, plan.Tolerance = cmp.Or(plan.First, 1), cmp.Or(plan.Tolerance, SolveTolerance)
	if plan.Trials < 1 || plan.First < 1 || plan.Jobs < 0 || plan.Trials > math.MaxInt-plan.First {
		return nil, fmt.Errorf("trials = %d, first trial = %d and jobs = %d must all be positive",
			plan.Trials, plan.First, plan.Jobs)
	}
	source := plan.source()
	solvers, notes, size, err := source.survey()
	if err != nil {
		return nil, err
	}
	s, start := &Summary{Plan: plan, Notes: notes, size: size}, time.Now()
	// Slots in flight at once; each takes a quarter of a kilobyte, or eight times
	// that in the barrier solver.
	room := 1_000_000
	for _, name := range solvers {
		s.Solvers = append(s.Solvers, SolverSummary{Name: name})
		if name == Barrier {
			room /= 8
		}
	}
	jobs := max(1, min(runtime.GOMAXPROCS(0), room/size))
	if plan.Jobs > 0 {
		// Whoever asks for more may have four times the memory, about a gigabyte.
		jobs = max(1, min(plan.Jobs, 4*room/size))
	}
	if jobs < min(plan.Jobs, plan.Trials) {
		s.Notes = append(s.Notes, fmt.Sprintf("running %s at a time, not %d: more of this size would fill the memory",
			text.Count(jobs, "trial"), plan.Jobs))
	}
	var mu sync.Mutex
	err = parallel.For(ctx, plan.Trials, jobs, func(ctx context.Context, k int) error {
		number := plan.First + k
		r, family, err := source.trial(ctx, number)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		s.add(Trial{Number: number, Family: family, Verdict: r.Verdict, Reason: r.Reason, Result: r})
		if plan.Done != nil {
			plan.Done()
		}
		return nil
	})
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	s.Interrupted, s.Seconds = s.Trials < plan.Trials, time.Since(start).Seconds()
	s.decide()
	return s, nil
}

func (s *Summary) add(t Trial) {
	s.Trials++
	s.Nodes += t.Result.Model.Nodes()
	s.AbsoluteTolerance = max(s.AbsoluteTolerance, t.Result.AbsoluteTolerance)
	count(t.Verdict, &s.Verified, &s.Refuted, &s.Inconclusive)
	if t.Result.Conflict != nil {
		s.Infeasible++
	}
	for k := range s.Solvers {
		sum := &s.Solvers[k]
		sum.Seconds += t.Result.RunOf(string(sum.Name)).Seconds
		for _, a := range t.Result.Schedules {
			breaksLimit := a.Role == verify.Reference && a.Status == verify.Infeasible
			if a.Name != string(sum.Name) || breaksLimit || t.Result.Conflict != nil {
				continue
			}
			sum.Judged++
			if a.Status == verify.Optimal {
				sum.Optimal++
			}
			sum.Gap.add(a.Gap)
			sum.Residual.add(max(a.KKT.Primal, a.KKT.Dual, a.KKT.Stationarity, a.KKT.Complementarity))
			t.Gap = max(t.Gap, a.Gap)
		}
	}
	s.WorstGap = max(s.WorstGap, t.Gap)

	detailed := maxWorst
	if s.size > 10_000 { // such results take much memory
		detailed = 1
	}
	s.Worst = keep(s.Worst, t, detailed, worseFirst)
	if t.Verdict != verify.Verified {
		t.Result = nil
		s.Failures = keep(s.Failures, t, MaxFailures, func(a, b Trial) int { return a.Number - b.Number })
	}
}

// gravity ranks a wrong answer above an open question, and that above an
// instance that is rightly found infeasible.
func (t Trial) gravity() int {
	switch {
	case t.Verdict == verify.Verified:
		return 0
	case t.Result.Conflict != nil:
		return 1
	case t.Verdict == verify.Inconclusive:
		return 2
	}
	return 3
}

// keep inserts t into a sorted list of at most limit trials.
func keep(list []Trial, t Trial, limit int, order func(a, b Trial) int) []Trial {
	at, _ := slices.BinarySearchFunc(list, t, order)
	if at >= limit {
		return list
	}
	return slices.Insert(list[:min(len(list), limit-1)], at, t)
}

func (s *Summary) decide() {
	trials := finished(s.Trials, "trial", s.Interrupted)
	s.Verdict = verify.Inconclusive
	s.Reason = shortfalls("a solver", s.Refuted, s.Infeasible, s.Inconclusive) + " of the " + trials
	switch {
	case s.Trials == 0:
		s.Reason = "the run was interrupted before any trial finished"
	case s.Refuted > 0:
		s.Verdict = verify.Refuted
	case s.Inconclusive == 0:
		s.Verdict = verify.Verified
		s.Reason = fmt.Sprintf("in %s of %s, %s", text.Thousands(s.Verified), trials, s.proven())
	}
}

// proven words what holds in every trial of a verified run.
func (s *Summary) proven() string {
	within := verify.Tolerance{Relative: s.Plan.Tolerance, Absolute: s.AbsoluteTolerance}
	switch c := s.Plan.Scenario; {
	case c.Scheme.Causal():
		return fmt.Sprintf("the %s design is proven feasible", c.Scheme)
	case len(c.Limits) > 0:
		return "every schedule that keeps the limits is proven optimal to within " + within.String()
	}
	return "every solver is proven optimal to within " + within.String()
}
