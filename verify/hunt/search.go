package hunt

import (
	"context"
	"math"

	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// Shrinking gives up after this many questions, or this many that time out.
const maxAttempts, maxTimeouts = 3000, 4

// search keeps the simplest failure so far that is of the same kind as the first, and about as large.
type search struct {
	ctx                context.Context
	options            crosscheck.Options
	first, best        *Failure
	attempts, timeouts int
	improved           bool
}

// shrink returns the simplest failure that it finds. That needs the first to happen again.
func shrink(ctx context.Context, first *Failure, o crosscheck.Options) *Failure {
	s := &search{ctx: ctx, options: o, first: first, best: first}
	if first.Kind != Timeout && !s.fails(first.problem) && ctx.Err() == nil {
		first.Message += "; asked again, the solver did otherwise, so it may keep state between instances, " +
			"print more than one line for each, or be random"
		return first
	}
	first.problem.shrink(s)
	return s.best
}

// fails asks the solver, and takes the problem as the best if it fails as before.
func (s *search) fails(p problem) bool {
	if s.spent() {
		return false
	}
	s.attempts++
	_, failure, err := try(s.ctx, p, s.options)
	if err != nil || failure == nil {
		return false
	}
	if failure.Kind == Timeout {
		s.timeouts++
	}
	if failure.Kind != s.best.Kind || failure.onlyRounded() != s.best.onlyRounded() || !failure.fitsLike(s.best) {
		return false
	}
	if !failure.asLargeAs(s.first) {
		return false
	}
	s.best, s.improved = failure, true
	return true
}

func (s *search) spent() bool {
	return s.attempts >= maxAttempts || s.timeouts >= maxTimeouts || s.ctx.Err() != nil
}

// onlyRounded tells an answer that lacks digits from a wrong one. Shrinking must
// not turn either into the other.
func (f *Failure) onlyRounded() bool { return f.diagnosis().Digits > 0 }

// passesAt is the looser tolerance that would pass the failure, or 0.
func (f *Failure) passesAt() float64 { return f.diagnosis().PassesAt }

// severity is how wrong the answer is, relatively.
func (f *Failure) severity() float64 {
	switch {
	case f.passesAt() > 0:
		return f.diagnosis().Distance
	case f.Kind == Suboptimal:
		return f.Result.Schedules[0].Gap
	case f.Kind == Infeasible && f.Result.Schedules[0].KKT.Primal > 0:
		return f.Result.Schedules[0].KKT.Primal
	}
	return math.Inf(1)
}

// graverThan compares a failure with a near miss.
func (f *Failure) graverThan(miss *Failure) bool {
	if f.passesAt() != miss.passesAt() {
		return f.passesAt() == 0 || f.passesAt() > miss.passesAt()
	}
	return f.severity() > miss.severity()
}

// asLargeAs keeps shrinking from making a bug look like rounding. A tolerance that
// is offered for the shrunk failure must pass the first too.
func (f *Failure) asLargeAs(first *Failure) bool {
	const plainlyWrong = 0.05
	if f.passesAt() > 0 && (first.passesAt() == 0 || f.passesAt() < first.passesAt()) {
		return false
	}
	return f.severity() >= min(first.severity()/2, plainlyWrong)
}

// fitsLike reports whether the failure still gives away the bug that an earlier one did.
func (f *Failure) fitsLike(earlier *Failure) bool {
	was, is := earlier.diagnosis(), f.diagnosis()
	switch {
	case was.Hint == "":
		return true
	case is.Hint == "" || is.Suspects > was.Suspects:
		return false
	}
	return was.Fit == nil || was.Suspects > 1 || is.Fit != nil && math.Abs(is.Fit.Bandwidth/was.Fit.Bandwidth-1) < 0.01
}

// roundings lists the simpler numbers near x, the simplest first. Rounding to
// nearest can cross the edge of the failure, so the other way is there too.
func roundings(x float64) []float64 {
	nearest := text.Round(x, 1)
	step := math.Pow(10, math.Floor(math.Log10(math.Abs(x))))
	other := text.Round(nearest+math.Copysign(step, x-nearest), 1)
	return []float64{nearest, other, text.Round(x, 2), text.Round(x, 3)}
}
