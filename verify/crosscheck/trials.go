package crosscheck

import (
	"context"
	"fmt"

	"wpmec/structured/online"
)

// A source draws the instances of a Plan, of P1 or of a model, and cross-checks them.
type source interface {
	// survey checks the plan, and returns its solvers and the size of its instances.
	survey() (solvers []Solver, notes []string, size int, err error)
	trial(ctx context.Context, number int) (r *Result, family string, err error)
}

func (plan Plan) source() source {
	if plan.Model != nil {
		return modelSource{plan}
	}
	return p1Source{plan}
}

type p1Source struct{ Plan }

func (s p1Source) survey() (solvers []Solver, notes []string, size int, err error) {
	if err := s.Scenario.Validate(); err != nil {
		return nil, nil, 0, err
	}
	solvers, notes, err = Choose(s.Solvers, s.Scenario.Slots, s.Scenario.Limits)
	if s.Scenario.Scheme.Causal() {
		return []Solver{Solver(s.Scenario.Scheme)}, nil, s.Scenario.Slots, err
	}
	return solvers, notes, s.Scenario.Slots, err
}

func (s p1Source) trial(ctx context.Context, number int) (r *Result, family string, err error) {
	if in := s.Scenario.Trial(number); in.Scheme.Causal() {
		r, err = solveCausal(ctx, in, s.expecting(number))
	} else {
		r, err = solve(ctx, in, s.Options)
	}
	return r, s.Scenario.FamilyOf(number), err
}

// expecting gives the online design the means that a trial is drawn with, where they are known.
func (s p1Source) expecting(number int) Options {
	if c := s.Scenario.WithDefaults(); s.Mean == nil && c.FamilyOf(number) == "paper" {
		s.Mean = &online.Slot{Arrivals: c.MaxArrival / 2}
		s.Mean.PowerGain, s.Mean.OffloadGain = c.MeanGains()
	}
	return s.Options
}

type modelSource struct{ Plan }

func (s modelSource) survey() (solvers []Solver, notes []string, size int, err error) {
	in, err := s.Model.Draw(s.Data, s.Scenario.Seed, s.First)
	if err != nil {
		return nil, nil, 0, err
	}
	variables, constraints := in.Size()
	solvers, notes, err = modelProblem{in}.choose(s.Solvers)
	return solvers, notes, variables + constraints, err
}

func (s modelSource) trial(ctx context.Context, number int) (r *Result, family string, err error) {
	in, err := s.Model.Draw(s.Data, s.Scenario.Seed, number)
	if err != nil {
		return nil, "", fmt.Errorf("trial %d: %w", number, err)
	}
	r, err = SolveModel(ctx, in, s.Options)
	return r, "", err
}
