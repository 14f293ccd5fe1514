package hunt

import (
	"context"
	"math"
	"slices"
	"strconv"

	"wpmec/formulation"
)

// Shrinking gives up after this many questions, or this many that time out.
const maxAttempts, maxTimeouts = 3000, 4

// shrinker keeps the simplest instance so far that fails in the same way.
type shrinker struct {
	*hunter
	ctx                context.Context
	best               *Failure
	attempts, timeouts int
	improved           bool
}

func (h *hunter) shrink(ctx context.Context, first *Failure) *Failure {
	s := &shrinker{hunter: h, ctx: ctx, best: first}
	if first.Kind != Timeout && !s.fails(first.Instance) && ctx.Err() == nil {
		first.Message += "; asked again, the solver did otherwise, so it may keep state between instances, print more than one line for each, or be random"
		return first
	}
	s.try(func(in *formulation.Instance) { remove(in, 1, in.Slots()) })
	for s.improved = true; s.improved; {
		s.improved = false
		s.fewerSlots()
		s.defaultParameters()
		s.roundNumbers()
	}
	return s.best
}

// fails adopts the instance if the solver fails on it as before.
func (s *shrinker) fails(in *formulation.Instance) bool {
	s.attempts++
	_, failure, err := s.hunter.try(s.ctx, in)
	if err != nil || failure == nil {
		return false
	}
	if failure.Kind == Timeout {
		s.timeouts++
	}
	if failure.Kind != s.best.Kind || failure.onlyRounded() != s.best.onlyRounded() {
		return false
	}
	s.best, s.improved = failure, true
	return true
}

func (s *shrinker) spent() bool {
	return s.attempts >= maxAttempts || s.timeouts >= maxTimeouts || s.ctx.Err() != nil
}

// try adopts the edit if it changes the instance and keeps the failure. It never
// removes the last task: a solver's trouble with no work at all is another bug.
func (s *shrinker) try(edit func(*formulation.Instance)) bool {
	if s.spent() {
		return false
	}
	old := s.best.Instance
	in := old.Clone()
	edit(in)
	same := in.Params == old.Params && len(in.Limits) == len(old.Limits) && slices.Equal(in.Arrivals, old.Arrivals) &&
		slices.Equal(in.PowerGain, old.PowerGain) && slices.Equal(in.OffloadGain, old.OffloadGain) &&
		!slices.ContainsFunc(in.Limits.Set(), func(l formulation.Limit) bool { return in.Limits[l] != old.Limits[l] })
	if same || in.Validate() != nil || slices.Max(in.Arrivals) == 0 && slices.Max(old.Arrivals) > 0 {
		return false
	}
	return s.fails(in)
}

func remove(in *formulation.Instance, from, to int) {
	in.Arrivals = slices.Delete(in.Arrivals, from, to)
	in.PowerGain = slices.Delete(in.PowerGain, from, to)
	in.OffloadGain = slices.Delete(in.OffloadGain, from, to)
}

// fewerSlots cuts out ever shorter runs of slots, and then folds slots into
// their neighbours, for the failures that need the load.
func (s *shrinker) fewerSlots() {
	slots := func() int { return s.best.Instance.Slots() }
	for length := (slots() + 1) / 2; length > 0; length /= 2 {
		for from := 0; from < slots() && !s.spent(); {
			if !s.try(func(in *formulation.Instance) { remove(in, from, min(from+length, in.Slots())) }) {
				from += length
			}
		}
	}
	for i := 0; i+1 < slots() && !s.spent(); {
		if !s.try(func(in *formulation.Instance) {
			in.Arrivals[i] += in.Arrivals[i+1]
			remove(in, i+1, i+2)
		}) {
			i++
		}
	}
}

func (s *shrinker) defaultParameters() {
	paper := formulation.PaperParams()
	s.try(func(in *formulation.Instance) { in.Params = paper })
	for k, f := range paper.Fields() {
		s.simplify(*f.Value, func(in *formulation.Instance) *float64 { return in.Fields()[k].Value })
	}
	for _, l := range s.best.Instance.Limits.Set() {
		if !s.try(func(in *formulation.Instance) { delete(in.Limits, l) }) {
			s.try(func(in *formulation.Instance) { in.Limits[l] = round(in.Limits[l], 1) })
		}
	}
}

// roundNumbers moves each value to one typical of the paper, or else rounds it.
func (s *shrinker) roundNumbers() {
	for i := 0; i < s.best.Instance.Slots() && !s.spent(); i++ {
		s.simplify(3e5, func(in *formulation.Instance) *float64 { return &in.Arrivals[i] })
		s.simplify(3e-5, func(in *formulation.Instance) *float64 { return &in.PowerGain[i] })
		s.simplify(6e-7, func(in *formulation.Instance) *float64 { return &in.OffloadGain[i] })
	}
}

func (s *shrinker) simplify(typical float64, value func(*formulation.Instance) *float64) {
	old := *value(s.best.Instance)
	// Rounding to nearest can cross the edge of the failure, so the other way is tried too.
	other := round(round(old, 1)+math.Copysign(math.Pow(10, math.Floor(math.Log10(old))), old-round(old, 1)), 1)
	for _, simpler := range []float64{typical, round(old, 1), other, round(old, 2), round(old, 3)} {
		if simpler == old || s.try(func(in *formulation.Instance) { *value(in) = simpler }) {
			return
		}
	}
}

func round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return rounded
}

// onlyRounded tells an answer that lacks digits from a wrong one. Shrinking must
// not turn either into the other.
func (f *Failure) onlyRounded() bool {
	return f.Result != nil && f.Result.Diagnosis != nil && f.Result.Diagnosis.Digits > 0
}
