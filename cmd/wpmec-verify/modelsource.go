package main

import (
	"context"
	"fmt"
	"io"

	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/verify/hunt"
)

// modelSource draws instances of a model from its random defaults.
type modelSource struct{ g *generator }

func (m modelSource) describe() string { return fmt.Sprintf("%s, seed %d", m.g.model.Name, m.g.Seed) }

func (m modelSource) origin(int) []string {
	return []string{"--model", m.g.modelFile, "--seed", fmt.Sprint(m.g.Seed)}
}

func (m modelSource) write(to io.Writer, trial int) error {
	in, err := m.g.model.Draw(m.g.data, m.g.Seed, trial)
	if err != nil {
		return fmt.Errorf("trial %d: %w", trial, err)
	}
	return (&binding.ModelDocument{Name: m.g.nameOf("model", trial), Instance: in}).WriteJSON(to)
}

func (modelSource) hunt(ctx context.Context, plan hunt.Plan, child *hunt.Command) (*hunt.Outcome, error) {
	return hunt.Model(ctx, plan, child.SolveModel)
}

func (modelSource) widen() string {
	return "If your data can reach them, widen the model's random defaults, or use --set."
}

func (modelSource) counterexample(f *hunt.Failure, path string) []*datafile.Array {
	d := &binding.ModelDocument{Name: failureName(f), Instance: f.Model, Answer: f.Point}
	if f.Result == nil {
		variables, _ := f.Model.Size()
		d.Answer.Point = f.Model.Point(nulls(variables))
	}
	return d.Arrays(!datafile.SavesAsJSON(path))
}

func (modelSource) failureJSON(f *hunt.Failure) object {
	return object{{"problem", dataJSON(f.Model.Model.Params, f.Model.Params)}}
}

func (modelSource) failureView(f *hunt.Failure, rows int) failureView {
	v := failureView{
		origin:     fmt.Sprint("trial ", f.Trial),
		tables:     []summary.Table{summary.ModelParams(f.Model)},
		checkFlags: []string{"--model", f.Model.Model.Name},
	}
	if f.Result != nil {
		v.tables = append(v.tables, summary.Answer(f.Result, rows))
	}
	return v
}
