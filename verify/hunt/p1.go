package hunt

import (
	"context"
	"errors"
	"maps"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// p1 is an instance of P1 as a problem.
type p1 struct {
	in     *formulation.Instance
	solver Solver
}

func (p p1) size() string { return text.Count(p.in.Slots(), "slot") }

func (p p1) infeasible(ctx context.Context, _ crosscheck.Options) (bool, error) {
	conflict, err := crosscheck.FindConflict(ctx, p.in)
	return conflict != nil, err
}

func (p p1) check(ctx context.Context, o crosscheck.Options, f *Failure) (*crosscheck.Result, error) {
	f.Instance = p.in
	answer, err := p.solver(ctx, p.in.Clone())
	if err != nil {
		return nil, err
	}
	answer.Name, answer.Role = submitted, verify.Answer
	r, err := crosscheck.Check(ctx, p.in, answer, o)
	if bad := (*formulation.FieldError)(nil); errors.As(err, &bad) {
		return nil, unjudged(err)
	}
	f.Answer = answer
	return r, err
}

// shrinker is a search among instances of P1.
type shrinker struct {
	*search
	solver Solver
}

func (p p1) shrink(search *search) {
	s := &shrinker{search, p.solver}
	s.try(func(in *formulation.Instance) { remove(in, 1, in.Slots()) })
	for s.improved = true; s.improved; {
		s.improved = false
		s.fewerSlots()
		s.defaultParameters()
		s.roundNumbers()
	}
}

// try adopts the edit if it changes the instance and keeps the failure. It never
// removes the last task: a solver's trouble with no work at all is another bug.
func (s *shrinker) try(edit func(*formulation.Instance)) bool {
	old := s.best.Instance
	in := old.Clone()
	edit(in)
	sameSlots := slices.Equal(in.Arrivals, old.Arrivals) &&
		slices.Equal(in.PowerGain, old.PowerGain) && slices.Equal(in.OffloadGain, old.OffloadGain)
	if sameSlots && in.Params == old.Params && maps.Equal(in.Limits, old.Limits) || in.Validate() != nil {
		return false
	}
	lostTasks := slices.Max(in.Arrivals) == 0 && slices.Max(old.Arrivals) > 0
	return !lostTasks && s.fails(p1{in, s.solver})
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
