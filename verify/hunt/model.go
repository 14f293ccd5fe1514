package hunt

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/present/text"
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
	return chase(ctx, plan, func(trial int) (problem, string, error) {
		in, err := plan.Model.Draw(plan.Data, plan.Scenario.Seed, trial)
		return modelProblem{in, solver}, "", err
	})
}

// modelProblem is an instance of a model as a problem.
type modelProblem struct {
	in     *model.Instance
	solver ModelSolver
}

func (p modelProblem) size() string {
	variables, _ := p.in.Size()
	return text.Count(variables, "variable")
}

func (p modelProblem) infeasible(ctx context.Context, o crosscheck.Options) (bool, error) {
	if p.in.HasChoices() {
		o.AbsoluteTolerance = math.MaxFloat64 // which ends the search at the first feasible point
	}
	ours, err := crosscheck.SolveModel(ctx, p.in, o)
	return err == nil && ours.Conflict != nil, err
}

func (p modelProblem) check(ctx context.Context, o crosscheck.Options, f *Failure) (*crosscheck.Result, error) {
	f.Model = p.in
	answer, err := p.solver(ctx, p.in.Clone())
	if err != nil {
		return nil, err
	}
	if _, err := p.in.Flatten(answer.Point); err != nil {
		return nil, unjudged(err)
	}
	f.Point = general.Candidate{Name: submitted, Point: answer.Point, Claimed: answer.Claimed}
	return crosscheck.CheckModel(ctx, p.in, f.Point, o)
}

// modelShrinker is a search among the data of a model.
type modelShrinker struct {
	*search
	solver ModelSolver
}

func (p modelProblem) shrink(search *search) {
	s := &modelShrinker{search, p.solver}
	for s.improved = true; s.improved; {
		s.improved = false
		for _, param := range p.in.Model.Params {
			if param.Size {
				s.smaller(param.Name)
			}
		}
		for _, param := range p.in.Model.Params {
			if param.Drawn && !param.Size && !param.Derived {
				s.rounder(param.Name)
			}
		}
	}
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

// try adopts the data if they are allowed, and keep the failure.
func (s *modelShrinker) try(data model.Data) bool {
	in, err := s.best.Model.Model.Instance(data)
	return err == nil && s.fails(modelProblem{in, s.solver})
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
			if data := s.without(name, size()-length, from); data == nil || !s.try(data) {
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
			a.Values[k] = simpler
			data[name] = a
			if simpler == old || s.try(data) {
				break
			}
		}
	}
}
