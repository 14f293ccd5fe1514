package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/barrier"
	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/general"
)

// SolveModel solves a model with Barrier, or the solvers in the options, and
// judges the answers. The Result has a Model in place of an Instance.
//
// Binary and integer variables are searched by branch and bound. If the context ends
// meanwhile, the error comes with a Result, which has the best point and the bounds so far.
func SolveModel(ctx context.Context, in *model.Instance, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, SolveTolerance)
	r, err := runModel(ctx, in, o)
	if r != nil && r.Verdict == verify.Refuted && r.Conflict == nil && r.Optimum == nil {
		r.doubt("our own answer is too rough, since " + r.Reason + "; try a looser --tol")
	}
	return r, err
}

// CheckModel judges somebody else's point, which comes first in the result. Our
// solver only bounds the optimum. An interrupted search ends as in SolveModel.
func CheckModel(ctx context.Context, in *model.Instance, submitted general.Candidate, o Options) (*Result, error) {
	o.Tolerance = cmp.Or(o.Tolerance, CheckTolerance)
	point, err := in.Flatten(submitted.Point)
	if onlyCertificate := submitted.Point == nil && submitted.Tangent != nil; err != nil && !onlyCertificate {
		return nil, err
	}
	submitted.Name = cmp.Or(submitted.Name, "submitted")
	r, err := runModel(ctx, in, o, submitted)
	if err != nil {
		return r, err
	}
	r.explainNowOrLater(o, func() { r.measureModelMiss(submitted.Claimed, point) })
	return r, nil
}

// runModel takes at most one submitted answer.
func runModel(ctx context.Context, in *model.Instance, o Options, submitted ...general.Candidate) (*Result, error) {
	if in.HasChoices() {
		return runChoices(ctx, in, o, submitted...)
	}
	var attempts []modelAttempt
	for _, c := range submitted {
		a := modelAttempt{Run: Run{Name: c.Name}, candidate: c, role: c.Role, hasPoint: c.Point != nil}
		attempts = append(attempts, a)
	}
	return run(ctx, modelProblem{in}, o, attempts...)
}

// modelProblem is an instance of a model as a problem.
type modelProblem struct{ in *model.Instance }

type modelAttempt = attempt[general.Candidate]

// choose refuses the solvers that know only P1.
func (p modelProblem) choose(requested []Solver) (chosen []Solver, notes []string, err error) {
	for _, s := range requested {
		if s != Barrier && p.in.HasChoices() {
			return nil, nil, fmt.Errorf("the solver %s cannot take binary or integer variables; use %s", s, Barrier)
		}
		if s != Barrier && s != BarrierPrimal {
			return nil, nil, fmt.Errorf(
				"the solver %s cannot take a model; use %s, or %s for a second opinion on a small one",
				s, Barrier, BarrierPrimal)
		}
		if !slices.Contains(chosen, s) {
			chosen = append(chosen, s)
		}
	}
	if chosen == nil {
		chosen = []Solver{Barrier}
	}
	return chosen, nil, nil
}

// modelRetry is one way to solve a model. Its tolerance is a share of the judge's.
type modelRetry struct {
	tolerance float64
	// tighten shrinks each inequality, and tilt shifts each cost, by that share of
	// its terms. That leaves the judge room for its own rounding.
	tighten, tilt float64
	// coneRoom is the share of the judge's tolerance that is spent on room in the cones, on each side.
	coneRoom float64
}

var modelRetries = []modelRetry{
	// The first solve.
	{tolerance: 0.05},
	// Rescaled: the first optimum gives the objective its size, and each row and cost a little room.
	{tolerance: 0.05, tighten: 1e-13, tilt: 1e-13, coneRoom: 0.25},
	// Finer: the proof lost more of the solver's accuracy than its share allows for.
	{tolerance: 1e-3},
	// Roomier: the residuals are too large to be repaired within the rows as they are.
	{tolerance: 0.1, tighten: 1e-11},
}

// matrixShare takes the place of the first tolerance where there is a matrix. Its least
// eigenvalue falls with the gap, and must stay above the errors of a factorisation.
const matrixShare = 0.3

// retryBudget is the work after which a matrix file is not solved again, in iterations times
// nonzeros. There the usual cause is the want of an interior, which no retry cures. It is three
// times what the largest public program that gains by a retry, liswet4, spends before it.
const retryBudget = 3_000_000

func (p modelProblem) worthRetrying(retry int, r *Result, earlier []modelAttempt) bool {
	// An optimum that seems to be 0 gets one closer look, in case it is only small.
	seemsZero := retry == 1 && r.Model.Absolute > 0 && r.Lower != r.Upper
	if retry == len(modelRetries) || r.settled && !seemsZero {
		return false
	}
	if earlier[0].findsNoOptimum() {
		return false // another solve would end the same way
	}
	work := 0
	for _, a := range earlier {
		work += a.work
	}
	isMatrixFile := p.in.Model.Naming().Packed
	return !isMatrixFile || work < retryBudget || retry == 1 && p.in.Folded().Lifted.Cones != nil
}

// minimize solves a program, which it changes, under the settings of a retry.
// A retry makes room around the first solution.
func minimize(
	ctx context.Context, program *convex.Program, s Solver, retry int, o Options, first general.Certificate,
) (*barrier.Result, error) {
	tolerance, how := min(o.Tolerance, SolveTolerance), modelRetries[retry]
	// Two centring steps shrink the residuals far below the gap, which the proof needs.
	settings := barrier.Settings{Tolerance: max(tolerance*how.tolerance, finestTolerance), Centring: 2}
	if s == BarrierPrimal {
		settings = barrier.Settings{Method: barrier.Primal, Tolerance: tolerance * primalShare}
	}
	settings.Progress = o.progressOf(s)
	if retry == 0 && slices.ContainsFunc(program.Cones, convex.Cone.IsMatrix) {
		settings.Tolerance = max(settings.Tolerance, tolerance*matrixShare)
	}
	var added map[int]float64
	if first.Tangent != nil {
		settings.Negligible = how.adjust(program, first.Tangent)
		if added = roomInCones(program, first.Tangent, first.Multipliers, how.coneRoom*tolerance); added != nil {
			settings.Tolerance = max(settings.Tolerance, how.coneRoom*tolerance)
		}
	}
	result, err := barrier.Minimize(ctx, program, &settings)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return nil, err
	}
	for row, amount := range added {
		result.Multipliers[row] += amount
	}
	return result, nil
}

func certificateOf(result *barrier.Result) general.Certificate {
	if result.Witness != nil {
		return general.Certificate{Multipliers: result.Multipliers, Tangent: result.Witness}
	}
	return general.Certificate{Multipliers: result.Multipliers, Tangent: result.X}
}

func (p modelProblem) solve(
	ctx context.Context, s Solver, retry int, o Options, earlier []modelAttempt,
) (modelAttempt, error) {
	var first general.Certificate
	if retry > 0 {
		first = earlier[0].candidate.Certificate
	}
	program := p.in.Folded().Pose()
	result, err := minimize(ctx, program, s, retry, o, first)
	if err != nil {
		return modelAttempt{}, fmt.Errorf("%s: %w", p.in.Model.Name, err)
	}
	a := modelAttempt{
		Run:       Run{Name: string(s), Trace: result.Trace, Outcome: result.Status.String()},
		candidate: general.Candidate{Point: p.in.Point(result.X), Certificate: certificateOf(result)},
		hasPoint:  true,
		work:      len(result.Trace) * nonzeros(program),
	}
	if result.Status != barrier.Optimal {
		a.Failure = cmp.Or(result.Reason, "it ended "+a.Outcome)
		a.excuse = a.Name + " " + excuseOf(result.Status, a.Failure)
	}
	return a, nil
}

func nonzeros(p *convex.Program) int {
	count := len(p.Objective)
	for _, c := range p.Constraints {
		count += len(c.Terms)
	}
	for _, c := range p.Cones {
		if c.IsMatrix() {
			count += c.Size() // its factors are dense
		}
	}
	return count
}

// excuseOf says why a solver that ended so leaves no verdict, and what would help.
func excuseOf(status barrier.Status, failure string) string {
	switch status {
	case barrier.Unbounded:
		return "finds that the objective improves without limit, so there is no optimum to prove; " +
			"a constraint or a bound may be missing"
	case barrier.Infeasible:
		return "finds no feasible point, but that is not proven; " +
			"the constraints may conflict only by rounding, or a variable may need finite bounds"
	}
	if strings.HasPrefix(failure, "rounding") {
		return "stalled: " + failure + "; try a looser --tol"
	}
	return "stalled: " + failure + "; try bounds on the variables, or a start"
}

// adjust makes room around an earlier solution, and returns the size below which
// the objective counts as 0.
func (e modelRetry) adjust(p *convex.Program, near []float64) (negligible float64) {
	moves := func(t convex.Term) bool {
		return t.Coupling != nil || p.Variables[t.Var].Lower < p.Variables[t.Var].Upper
	}
	isOffAxis := make([]bool, len(p.Constraints))
	for _, c := range p.Cones {
		entries := isOffAxis[c.First:][:c.Size()]
		for k := range entries {
			entries[k] = true
		}
		for _, k := range c.Axis() {
			entries[k] = false
		}
	}
	for i := range p.Constraints {
		if c := &p.Constraints[i]; !c.Equality && !isOffAxis[i] && slices.ContainsFunc(c.Terms, moves) {
			_, size := sumOf(c.Terms, near)
			c.Bound -= e.tighten * size
		}
	}
	sum, size := sumOf(p.Objective, near)
	for k := range p.Objective {
		t := &p.Objective[k]
		v, linear := p.Variables[t.Var], t.Curve == nil && t.Coupling == nil
		if linear && math.IsInf(v.Upper, 1) && !math.IsInf(v.Lower, -1) {
			t.Coef -= e.tilt * math.Abs(t.Coef)
		}
	}
	// Well below the objective, unless that is lost in the cancellation of its terms, or underflows.
	return max(1e-3*math.Abs(sum+p.Constant), 1e-9*size, 1e-280)
}

// sumOf returns Σ t(x) and Σ |t(x)|, over the terms that are finite.
func sumOf(terms []convex.Term, x []float64) (sum, size float64) {
	for _, t := range terms {
		if value := t.Value(x); math.Abs(value) < math.Inf(1) {
			sum += value
			size += math.Abs(value)
		}
	}
	return sum, size
}

// repair offers the judge's own feasible point, if the bounds meet.
func (modelProblem) repair(r *Result, _ general.Candidate) []general.Candidate {
	allowed := max(r.Tolerance*math.Abs(r.Upper), r.AbsoluteTolerance)
	if r.Model.Feasible == nil || !(r.Upper-r.Lower <= allowed) {
		return nil
	}
	return []general.Candidate{{Point: r.Model.Feasible, Certificate: r.Model.Certificate}}
}

func (p modelProblem) judge(within verify.Tolerance, attempts []modelAttempt) (*Result, error) {
	candidates := make([]general.Candidate, len(attempts))
	for k, a := range attempts {
		candidates[k] = a.candidate
		candidates[k].Name, candidates[k].Role = a.Name, a.role
	}
	j, err := general.JudgeWithin(p.in, within, candidates...)
	if err != nil {
		return nil, err
	}
	return &Result{Model: j, Judgement: j.Judgement}, nil
}
