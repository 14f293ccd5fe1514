package main

import (
	"context"
	"fmt"
	"io"

	"wpmec/formulation"
	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/hunt"
)

// p1Source draws instances of P1 from the paper's scenario.
type p1Source struct{ g *generator }

func (p p1Source) describe() string {
	about := fmt.Sprintf("%s, family %s, seed %d", text.Count(p.g.Slots, "slot"), p.g.Family, p.g.Seed)
	if p.g.Scheme != "" && p.g.Scheme != formulation.Joint {
		about += ", scheme " + string(p.g.Scheme)
	}
	return about
}

func (p p1Source) origin(trial int) []string {
	return []string{"--n", fmt.Sprint(p.g.Slots), "--seed", fmt.Sprint(p.g.Seed), "--family", p.g.FamilyOf(trial)}
}

func (p p1Source) write(to io.Writer, trial int) error {
	return (&binding.Document{Name: p.g.nameOf(p.g.FamilyOf(trial), trial), Instance: p.g.Trial(trial)}).WriteJSON(to)
}

func (p1Source) hunt(ctx context.Context, plan hunt.Plan, child *hunt.Command) (*hunt.Outcome, error) {
	return hunt.Hunt(ctx, plan, child.Solve)
}

func (p1Source) widen() string { return "To reach them, try --family all, or other values with --set." }

func (p1Source) counterexample(f *hunt.Failure, _ string) []*datafile.Array {
	d := &binding.Document{Name: failureName(f), Instance: f.Instance, Answer: f.Answer}
	if f.Result == nil {
		d.Answer.Local, d.Answer.Offloaded = nulls(f.Instance.Slots()), nulls(f.Instance.Slots())
	}
	return d.Arrays()
}

func (p1Source) failureJSON(f *hunt.Failure) object {
	return object{{"slots", f.Instance.Slots()}, {"problem", p1JSON(f.Instance)}}
}

func (p p1Source) failureView(f *hunt.Failure, rows int) failureView {
	v := failureView{
		origin:  fmt.Sprintf("trial %d, family %s, of %s", f.Trial, f.Family, text.Count(p.g.Slots, "slot")),
		problem: "Problem: " + summary.P1Problem(f.Instance) + ".",
	}
	if f.Instance.Slots() <= rows {
		v.tables = summary.Values(f.Instance, f.Result).SplitAt("optimal l")
	}
	return v
}
