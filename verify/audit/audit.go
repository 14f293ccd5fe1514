// Package audit redraws the paper's figures from its stated parameters, and tests
// its claims one by one. Every status is computed from the run.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// The bounds on Plan.Trials. An interval needs a few samples, and all of a
// figure's samples are held at once.
const (
	MinTrials = 2
	MaxTrials = 100_000
)

// Plan describes an audit.
type Plan struct {
	Seed   uint64
	Trials int // realisations for each point; the paper uses 1,000
	Jobs   int // default: one for each core
	// Progress, if set, is told how many of the steps are done, never concurrently.
	Progress func(done, steps int)
	// These change the paper's setting. Each that is 0 keeps the stated value.
	Params               formulation.Params
	Distance, MaxArrival float64
}

// Status is the answer about a claim.
type Status string

// The statuses, from the least to the most favourable.
const (
	Fails     Status = "fails"
	Undecided Status = "undecided"
	Holds     Status = "holds"
)

// Claim is one statement of the paper, in our words, and what became of it.
type Claim struct {
	ID, Place, Statement, Test string
	Status                     Status
	Evidence                   string
}

// Report is the outcome of an audit. It does not depend on the number of jobs.
type Report struct {
	Plan Plan
	// Verdict is about the audit's own solves, not about the claims.
	Verdict  verify.Verdict
	Reason   string
	Solves   int
	WorstGap float64
	Claims   []Claim
	Details  map[string]*Detail // by the claim's ID
	// Examples are Figures 2 and 3: one static and one varying instance of 10 slots.
	Examples [2]*crosscheck.Result
	Figures  []Figure // 4, 5 and 6
}

// Scenario returns the setting of the audit, with every number spelled out.
func (r *Report) Scenario() scenario.Config {
	return scenario.Config{
		Slots:      paperSlots,
		Seed:       r.Plan.Seed,
		Params:     r.Plan.Params.Or(formulation.PaperParams()),
		Distance:   r.Plan.Distance,
		MaxArrival: r.Plan.MaxArrival,
	}.WithDefaults()
}

func (r *Report) drawing(slots int, channels scenario.Channels) scenario.Config {
	c := r.Scenario()
	c.Slots, c.Channels = slots, channels
	return c
}

// FailuresFirst returns the claims that fail, then the undecided ones, then the rest.
func (r *Report) FailuresFirst() []Claim {
	return slices.SortedStableFunc(slices.Values(r.Claims), func(a, b Claim) int {
		return byFavour(a.Status, b.Status)
	})
}

// Tally says in one sentence, without its full stop, what became of the claims.
func (r *Report) Tally() string {
	count := map[Status]int{}
	for _, c := range r.Claims {
		count[c.Status]++
	}
	return fmt.Sprintf("Of %d claims in the paper, %d fail, %d hold and %d are undecided",
		len(r.Claims), count[Fails], count[Holds], count[Undecided])
}

// The progress bar counts steps of about equal work.
const figureSteps, trialsPerSearchStep = 3, 4

// auditor keeps the books on the audit's own solves.
type auditor struct {
	*Report
	mu          sync.Mutex
	done, steps int
	failures    int
}

// Run carries out the plan.
func Run(ctx context.Context, plan Plan) (*Report, error) {
	r, err := run(ctx, plan)
	if errors.Is(err, formulation.ErrRange) {
		err = fmt.Errorf("in this setting, for some scheme %w; give parameters nearer the paper's", err)
	}
	return r, err
}

func run(ctx context.Context, plan Plan) (*Report, error) {
	if plan.Trials < MinTrials || plan.Trials > MaxTrials || plan.Jobs < 0 {
		return nil, fmt.Errorf("trials = %d is outside the limit of %d to %s, or jobs = %d is negative",
			plan.Trials, MinTrials, text.Thousands(MaxTrials), plan.Jobs)
	}
	plan.Jobs = cmp.Or(plan.Jobs, runtime.GOMAXPROCS(0))
	a := &auditor{
		Report: &Report{Plan: plan, Verdict: verify.Verified, Details: map[string]*Detail{}},
		// The theory takes a step for each trial, the figures more, and the search of each parameter fewer.
		steps: (1+figureSteps)*plan.Trials + plan.Trials/trialsPerSearchStep*len(searched),
	}
	c := a.Scenario()
	if err := c.Validate(); err != nil {
		return nil, err
	}
	for k, channels := range []scenario.Channels{scenario.Static, scenario.Varying} {
		r, err := crosscheck.Solve(ctx, a.drawing(10, channels).Trial(1), crosscheck.Options{})
		if err != nil {
			return nil, err
		}
		a.Examples[k] = r
		a.enter(r.Judgement, len(r.Schedules))
	}
	var err error
	if a.Claims, err = a.testTheory(ctx); err != nil {
		return nil, err
	}
	if err := a.testBeam(ctx, maximumRatio); err != nil {
		return nil, err
	}
	w := newWorld(ctx, setting{c.Params, c.Distance, c.MaxArrival}, draw(plan.Seed, plan.Trials))
	if err := a.testSimulations(ctx, w); err != nil {
		return nil, err
	}
	if a.failures == 0 {
		a.Reason = fmt.Sprintf("all %s of the audit's own offline solves are proven optimal to within %g",
			text.Thousands(a.Solves), crosscheck.SolveTolerance)
	} else {
		a.Reason = fmt.Sprintf("%s of the audit's own solves could not be verified, so its findings may be unsound; "+
			"for one, %s", text.Thousands(a.failures), a.Reason)
	}
	return a.Report, nil
}

func (a *auditor) testSimulations(ctx context.Context, w *world) error {
	if err := a.simulate(ctx, w); err != nil {
		return err
	}
	for _, s := range sweeps {
		a.Figures = append(a.Figures, w.figure(s))
	}
	byStatus := map[Status][]*simulated{}
	for k := range simulatedClaims {
		claim, detail := simulatedClaims[k].examine(w)
		a.Claims = append(a.Claims, claim)
		a.Details[claim.ID] = detail
		byStatus[claim.Status] = append(byStatus[claim.Status], &simulatedClaims[k])
	}
	return a.rescue(ctx, w, byStatus[Fails], byStatus[Holds])
}

// enter records a judgement whose last few schedules are offline optima.
func (a *auditor) enter(j *verify.Judgement, optima int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.Solves += optima
	for _, s := range j.Schedules[len(j.Schedules)-optima:] {
		a.WorstGap = max(a.WorstGap, s.Gap)
	}
	if j.Verdict != verify.Verified {
		// The least reason is kept, so that the order of the workers does not show.
		if a.failures++; a.failures == 1 || j.Reason < a.Reason {
			a.Reason = j.Reason
		}
		if a.Verdict != verify.Refuted {
			a.Verdict = j.Verdict
		}
	}
}

func (a *auditor) step(count int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.done += count; a.Plan.Progress != nil {
		a.Plan.Progress(a.done, a.steps)
	}
}
