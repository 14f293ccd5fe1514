package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"wpmec/barrier"
	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/present/nearmiss"
	"wpmec/verify"
	"wpmec/verify/general"
)

// SolveModel solves a model with Barrier, or the solvers in the options, and
// judges the answers. The Result has a Model in place of an Instance.
func SolveModel(ctx context.Context, in *model.Instance, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, SolveTolerance)
	return solveModel(ctx, in, o, nil)
}

// CheckModel judges somebody else's point, which comes first in the result. Our
// solver only bounds the optimum.
func CheckModel(ctx context.Context, in *model.Instance, submitted general.Candidate, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, CheckTolerance)
	submitted.Name = cmp.Or(submitted.Name, "submitted")
	if submitted.Point != nil || submitted.Tangent == nil {
		if _, err := in.Flatten(submitted.Point); err != nil {
			return nil, err
		}
	}
	return solveModel(ctx, in, o, &submitted)
}

// modelEffort is one way to solve a model. Its tolerance is a share of the judge's.
type modelEffort struct {
	tolerance float64
	// tighten shrinks each inequality, and tilt shifts each cost, by that share of
	// its terms. That leaves the judge room for its own rounding.
	tighten, tilt float64
}

var modelEfforts = []modelEffort{{tolerance: 0.05}, {0.05, 1e-13, 1e-13}, {tolerance: 1e-3}, {0.1, 1e-11, 0}}

// chooseForModel refuses the solvers that know only P1.
func chooseForModel(requested []Solver) ([]Solver, error) {
	var chosen []Solver
	for _, s := range requested {
		if s != Barrier && s != BarrierPrimal {
			return nil, fmt.Errorf("the solver %s cannot take a model; use %s, or %s for a second opinion on a small one", s, Barrier, BarrierPrimal)
		}
		if !slices.Contains(chosen, s) {
			chosen = append(chosen, s)
		}
	}
	if chosen == nil {
		return []Solver{Barrier}, nil
	}
	return chosen, nil
}

// modelSolve gathers the runs on one instance.
type modelSolve struct {
	Options
	in        *model.Instance
	submitted *general.Candidate
	// Each solver has a run and an answer. Barrier may have repeats, with their evidence.
	runs, repeats     []Run
	answers, evidence []general.Candidate
	promotions        int
	start             time.Time
}

func solveModel(ctx context.Context, in *model.Instance, o Options, submitted *general.Candidate) (*Result, error) {
	solvers, err := chooseForModel(o.Solvers)
	if err != nil {
		return nil, err
	}
	s := &modelSolve{Options: o, in: in, submitted: submitted, start: time.Now()}
	for _, solver := range solvers {
		run, answer, err := s.run(ctx, solver, modelEfforts[0], nil)
		if err != nil {
			return nil, err
		}
		s.runs, s.answers = append(s.runs, run), append(s.answers, answer)
	}
	r, err := s.judgeMended()
	for k, effort := range modelEfforts[1:] {
		// An optimum that seems to be 0 gets a closer look, in case it is only small.
		if err != nil || r.settled(submitted != nil) && (k > 0 || !seemsZero(r)) || !s.worthRepeating() {
			break
		}
		if err = s.repeat(ctx, effort); err == nil {
			r, err = s.judgeMended()
		}
	}
	if err != nil {
		return nil, err
	}
	s.explain(r)
	return r, nil
}

func seemsZero(r *Result) bool { return r.Model.Absolute > 0 && r.Lower != r.Upper }

// judgeMended judges. If the bounds meet and no answer of ours is as good, the
// judge's own feasible point is one more repeat.
func (s *modelSolve) judgeMended() (*Result, error) {
	r, err := s.judge(s.Tolerance)
	k := s.barrierRun()
	if err != nil || k < 0 || r.provenOptimal(s.runs[k].Name) || r.Model.Feasible == nil {
		return r, err
	}
	if allowed := max(s.Tolerance*math.Abs(r.Upper), r.AbsoluteTolerance); !(r.Upper-r.Lower <= allowed) {
		return r, nil
	}
	mended := general.Candidate{Name: s.runs[k].Name, Point: r.Model.Feasible, Role: verify.Witness, Certificate: r.Model.Certificate}
	s.repeats, s.evidence = append(s.repeats, s.runs[k]), append(s.evidence, mended)
	return s.judge(s.Tolerance)
}

// worthRepeating is false where another solve would be slow, or end the same way.
func (s *modelSolve) worthRepeating() bool {
	const patience = 3 * time.Second // for a matrix file, where the want of an interior is the usual cause
	first := s.runs[0]
	return first.Outcome != barrier.Infeasible.String() && first.Outcome != barrier.Unbounded.String() && (time.Since(s.start) < patience || s.in.Model.Text != "")
}

// repeat solves again with Barrier. The answer is only evidence, unless the judge
// finds it better than the first.
func (s *modelSolve) repeat(ctx context.Context, effort modelEffort) error {
	run, answer, err := s.run(ctx, Barrier, effort, s.answers[0].Tangent)
	if err != nil {
		return err
	}
	if k := s.barrierRun(); k >= 0 {
		s.runs[k].Seconds += run.Seconds
	}
	answer.Role = verify.Witness
	s.repeats, s.evidence = append(s.repeats, run), append(s.evidence, answer)
	return nil
}

func (s *modelSolve) barrierRun() int {
	return slices.IndexFunc(s.runs, func(run Run) bool { return run.Name == string(Barrier) })
}

// promote makes a repeat that is proven optimal the answer, if the first is not.
func (s *modelSolve) promote(answers, repeats []verify.Assessment) bool {
	k, better := s.barrierRun(), slices.IndexFunc(repeats, func(a verify.Assessment) bool { return a.Status == verify.Optimal })
	if k < 0 || better < 0 || answers[k].Status == verify.Optimal {
		return false
	}
	s.repeats[better].Seconds = s.runs[k].Seconds
	s.runs[k], s.repeats[better] = s.repeats[better], s.runs[k]
	s.answers[k], s.evidence[better] = s.evidence[better], s.answers[k]
	s.evidence[better].Role = verify.Witness
	return true
}

func (s *modelSolve) run(ctx context.Context, solver Solver, effort modelEffort, near []float64) (Run, general.Candidate, error) {
	start, folded := time.Now(), s.in.Folded()
	tolerance := min(s.Tolerance, SolveTolerance)
	settings := barrier.Settings{Tolerance: max(tolerance*effort.tolerance, 1e-14), Centring: 2}
	if solver == BarrierPrimal {
		settings = barrier.Settings{Method: barrier.Primal, Tolerance: tolerance / 4}
	}
	if s.Progress != nil {
		settings.Progress = func(it barrier.Iteration) { s.Progress(solver, it) }
	}
	program := folded.Pose()
	if near != nil {
		settings.Negligible = effort.adjust(program, near)
	}
	result, err := barrier.Minimize(ctx, program, &settings)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return Run{}, general.Candidate{}, fmt.Errorf("%s: %w", s.in.Model.Name, err)
	}
	run := Run{Name: string(solver), Seconds: time.Since(start).Seconds(), Trace: result.Trace, Outcome: result.Status.String()}
	answer := general.Candidate{Name: run.Name, Point: s.in.Point(result.X), Certificate: general.Certificate{Multipliers: result.Multipliers, Tangent: result.X}}
	if result.Witness != nil {
		answer.Tangent = result.Witness
	}
	if result.Status != barrier.Optimal {
		run.Failure = cmp.Or(result.Reason, "it ended "+run.Outcome)
	}
	if s.submitted != nil || run.Failure != "" {
		answer.Role = verify.Witness
	}
	return run, answer, nil
}

// adjust makes room around an earlier solution, and returns the size below which
// the objective counts as 0.
func (e modelEffort) adjust(p *convex.Program, near []float64) (negligible float64) {
	sizeOf := func(terms []convex.Term) (sum, size float64) {
		for _, t := range terms {
			if value := t.Value(near); math.Abs(value) < math.Inf(1) {
				sum, size = sum+value, size+math.Abs(value)
			}
		}
		return sum, size
	}
	for i := range p.Constraints {
		if c := &p.Constraints[i]; !c.Equality && slices.ContainsFunc(c.Terms, func(t convex.Term) bool { return moves(p, t) }) {
			_, size := sizeOf(c.Terms)
			c.Bound -= e.tighten * size
		}
	}
	sum, size := sizeOf(p.Objective)
	for k := range p.Objective {
		t := &p.Objective[k]
		if v := p.Variables[t.Var]; t.Curve == nil && t.Coupling == nil && math.IsInf(v.Upper, 1) && !math.IsInf(v.Lower, -1) {
			t.Coef -= e.tilt * math.Abs(t.Coef)
		}
	}
	return max(1e-3*math.Abs(sum+p.Constant), 1e-9*size, 1e-280)
}

func moves(p *convex.Program, t convex.Term) bool {
	return t.Coupling != nil || p.Variables[t.Var].Lower < p.Variables[t.Var].Upper
}

func (s *modelSolve) judge(tolerance float64) (*Result, error) {
	var candidates []general.Candidate
	if s.submitted != nil {
		candidates = append(candidates, *s.submitted)
	}
	first := len(candidates)
	if s.submitted != nil && s.submitted.Point == nil {
		first = 0
	}
	within := verify.Tolerance{Relative: tolerance, Absolute: s.AbsoluteTolerance}
	j, err := general.JudgeWithin(s.in, within, slices.Concat(candidates, s.answers, s.evidence)...)
	if err != nil {
		return nil, err
	}
	shown := first + len(s.answers)
	if s.promotions < len(s.repeats) && s.promote(j.Schedules[first:shown], j.Schedules[shown:]) {
		s.promotions++
		return s.judge(tolerance)
	}
	j.Schedules, j.Points = j.Schedules[:shown], j.Points[:shown]
	r := &Result{Model: j, Judgement: j.Judgement, Runs: s.runs}
	for k := range s.answers {
		a := &r.Schedules[first+k]
		if a.Status != verify.Optimal {
			continue
		}
		if s.submitted == nil && a.Role == verify.Witness { // its solver gave up, but it is proven
			s.answers[k].Role = verify.Answer
			return s.judge(tolerance)
		}
		if r.Optimum == nil || a.Gap < r.Optimum.Gap {
			r.Optimum = a
		}
	}
	return r, nil
}

// explain words what the judge cannot know: how a solver ended, and how near a miss is.
func (s *modelSolve) explain(r *Result) {
	if s.submitted == nil && r.Verdict == verify.Refuted && r.Conflict == nil && r.Optimum == nil {
		r.Verdict, r.Reason = verify.Inconclusive, "our own answer is too rough, since "+r.Reason+"; try a looser --tol"
	}
	for _, run := range s.runs {
		switch {
		case run.Failure == "" || r.provenOptimal(run.Name) || r.Verdict == verify.Refuted || s.submitted != nil && r.Verdict == verify.Verified:
		case run.Outcome == barrier.Unbounded.String():
			r.Verdict, r.Reason = verify.Inconclusive, run.Name+" finds that the objective improves without limit, so there is no optimum to prove; a constraint or a bound may be missing"
		case run.Outcome == barrier.Infeasible.String():
			r.Verdict, r.Reason = verify.Inconclusive, run.Name+" finds no feasible point, but that is not proven; the constraints may conflict only by rounding, or a variable may need finite bounds"
		default:
			r.Verdict, r.Reason = verify.Inconclusive, fmt.Sprintf("%s stalled: %s; try bounds on the variables, or a start", run.Name, run.Failure)
		}
	}
	if s.submitted == nil || r.Verdict != verify.Refuted || r.Conflict != nil {
		return
	}
	saved, _ := s.in.Flatten(s.submitted.Point)
	deviation := math.Inf(1)
	if best := r.Model.Certificate.Tangent; best != nil {
		deviation = nearmiss.Deviation(saved, best[:len(saved)])
	}
	r.explainNowOrLater(s.Options, func() {
		r.leadWithMiss(s.submitted.Claimed, saved, deviation, func(tolerance float64) bool {
			looser, err := s.judge(tolerance)
			return err == nil && looser.Verdict == verify.Verified
		})
	})
}

// PointOf returns the point behind one of a model's Schedules.
func (r *Result) PointOf(a *verify.Assessment) general.Point {
	return r.Model.Points[slices.IndexFunc(r.Schedules, func(other verify.Assessment) bool { return other.Name == a.Name })]
}
