package hunt

import (
	"context"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
)

// shrinker keeps the simplest instance of P1 so far that fails in the same way.
type shrinker struct {
	*hunter
	search
}

func (h *hunter) shrink(ctx context.Context, first *Failure) *Failure {
	s := &shrinker{h, search{ctx: ctx, first: first, best: first}}
	if !s.repeats(func() bool { return s.fails(first.Instance) }) {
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
	_, failure, err := s.hunter.try(s.ctx, in)
	return s.adopt(failure, err)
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
			s.try(func(in *formulation.Instance) { in.Limits[l] = text.Round(in.Limits[l], 1) })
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
	for _, simpler := range append([]float64{typical}, roundings(old)...) {
		if simpler == old || s.try(func(in *formulation.Instance) { *value(in) = simpler }) {
			return
		}
	}
}
