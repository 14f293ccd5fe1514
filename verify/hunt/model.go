package hunt

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// ModelSolver is a Solver for a model. It finds every parameter in Params.
type ModelSolver func(context.Context, *model.Instance) (general.Candidate, error)

// Model is Hunt for the plan's Model. It shrinks the sizes, and the numbers that were drawn.
func Model(ctx context.Context, plan Plan, solver ModelSolver) (*Outcome, error) {
	if plan.Model == nil {
		return nil, errors.New("the plan has no Model; load one with model.Load, or call Hunt for P1")
	}
	plan = plan.withDefaults()
	h := &modelHunter{solver, plan.options()}
	return chase(ctx, plan, h.shrink, func(k int) (*crosscheck.Result, *Failure, error) {
		in, err := plan.Model.Draw(plan.Data, plan.Scenario.Seed, k)
		if err != nil {
			return nil, nil, fmt.Errorf("trial %d: %w", k, err)
		}
		return h.try(ctx, in)
	})
}

type modelHunter struct {
	solver  ModelSolver
	options crosscheck.Options
}

// try is hunter.try for a model.
func (h *modelHunter) try(ctx context.Context, in *model.Instance) (*crosscheck.Result, *Failure, error) {
	ours, err := crosscheck.SolveModel(ctx, in, h.options)
	if err != nil || ours.Conflict != nil {
		return nil, nil, err
	}
	answer, err := h.solver(ctx, in.Clone())
	if fault := (*Fault)(nil); errors.As(err, &fault) {
		return nil, &Failure{Fault: *fault, Model: in}, nil
	} else if err != nil {
		return nil, nil, err
	}
	if _, err := in.Flatten(answer.Point); err != nil {
		return nil, &Failure{Fault: unjudged(err), Model: in}, nil
	}
	answer.Name, answer.Role, answer.Certificate = submitted, verify.Answer, general.Certificate{}
	r, err := crosscheck.CheckModel(ctx, in, answer, h.options)
	if err != nil || r.Verdict != verify.Refuted {
		return r, nil, err
	}
	return r, &Failure{Fault: faultOf(r), Model: in, Point: answer, Result: r}, nil
}

// modelShrinker keeps the simplest data so far that fail in the same way.
type modelShrinker struct {
	*modelHunter
	search
}

func (h *modelHunter) shrink(ctx context.Context, first *Failure) *Failure {
	s := &modelShrinker{h, search{ctx: ctx, first: first, best: first}}
	if !s.repeats(func() bool { return s.fails(s.data()) }) {
		return first
	}
	for s.improved = true; s.improved; {
		s.improved = false
		for _, p := range first.Model.Model.Params {
			if p.Size {
				s.smaller(p.Name)
			}
		}
		for _, p := range first.Model.Model.Params {
			if p.Drawn && !p.Size && !p.Derived {
				s.rounder(p.Name)
			}
		}
	}
	return s.best
}

// data returns the best instance's parameters that data may give.
func (s *modelShrinker) data() model.Data {
	in := s.best.Model
	data := maps.Clone(in.Params)
	for _, p := range in.Model.Params {
		if p.Derived {
			delete(data, p.Name)
		}
	}
	return data
}

func (s *modelShrinker) fails(data model.Data) bool {
	if s.spent() {
		return false
	}
	in, err := s.best.Model.Model.Instance(data)
	if err != nil {
		return false
	}
	_, failure, err := s.try(s.ctx, in)
	return s.adopt(failure, err)
}

// smaller cuts ever shorter runs out of the arrays that a size measures.
func (s *modelShrinker) smaller(name string) {
	size := func() int {
		if values := s.best.Model.Params[name].Values; len(values) == 1 && values[0] == math.Trunc(values[0]) {
			return int(values[0])
		}
		return 0
	}
	for length := size() - 1; length > 0; length /= 2 {
		for from := 0; from+length <= size() && size() > length && !s.spent(); {
			if data := s.without(name, size()-length, from); data == nil || !s.fails(data) {
				from += length
			}
		}
	}
}

// without returns the data at a smaller size, with the elements from that place
// on cut out of each array that must shrink. It is nil if the size is not allowed.
func (s *modelShrinker) without(name string, size, from int) model.Data {
	data, fills := s.data(), model.Data{}
	data[name] = model.Number(float64(size))
	for name, a := range data {
		if len(a.Values) > 0 {
			fills[name] = model.Number(a.Values[0])
		}
	}
	shaped, err := s.best.Model.Model.Draw(fills, 1, 1)
	if err != nil {
		return nil
	}
	for name, a := range data {
		shape := shaped.Params[name].Shape
		if len(shape) != len(a.Shape) {
			return nil
		}
		for axis, length := range shape {
			if length > a.Shape[axis] {
				return nil
			}
			a = cut(a, axis, min(from, length), a.Shape[axis]-length)
		}
		data[name] = a
	}
	return data
}

// cut removes that many places along an axis.
func cut(a model.Array, axis, from, count int) model.Array {
	stride := 1
	for _, n := range a.Shape[axis+1:] {
		stride *= n
	}
	kept := model.Array{Shape: slices.Clone(a.Shape)}
	kept.Shape[axis] -= count
	for k, x := range a.Values {
		if place := k / stride % a.Shape[axis]; place < from || place >= from+count {
			kept.Values = append(kept.Values, x)
		}
	}
	return kept
}

func (s *modelShrinker) rounder(name string) {
	for k := 0; k < len(s.best.Model.Params[name].Values) && !s.spent(); k++ {
		old := s.best.Model.Params[name].Values[k]
		for _, simpler := range roundings(old) {
			data := s.data()
			a := model.Array{Shape: data[name].Shape, Values: slices.Clone(data[name].Values)}
			a.Values[k], data[name] = simpler, a
			if simpler == old || s.fails(data) {
				break
			}
		}
	}
}
