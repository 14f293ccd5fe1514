package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// modelCase is an instance of a model from a file.
type modelCase struct{ *binding.ModelDocument }

func (c modelCase) about() facts {
	in := c.Instance
	variables, constraints := in.Size()
	f := facts{
		name:     c.Name,
		size:     variables + max(constraints, len(in.Folded().Lifted.Rows)), // a matrix has a row for each entry
		notes:    slices.Concat(in.Model.Notes, c.Notes),
		defaults: in.Defaults,
		added:    summary.Params(in, c.Added),
		searches: in.HasChoices(),
	}
	if w := c.Workspace; w != nil {
		f.notes = slices.Clone(c.Notes) // the model's own are among the warnings
		f.remarks = remarks{isBlock: true, status: w.Status, warnings: w.Warnings}
	}
	if len(in.Defaults) > 0 {
		f.notes = append(f.notes, "using the model's defaults "+summary.Params(in, in.Defaults))
	}
	return f
}

func (c modelCase) constants() map[string]float64 { return c.Constants }

func (c modelCase) solve(ctx context.Context, o crosscheck.Options) (*crosscheck.Result, error) {
	if err := c.checkSolvers(o.Solvers); err != nil {
		return nil, err
	}
	return crosscheck.SolveModel(ctx, c.Instance, o)
}

// checkSolvers refuses a matrix for the primal method, before another solver has spent its time.
func (c modelCase) checkSolvers(solvers []crosscheck.Solver) error {
	program := c.Instance.Folded()
	k := slices.IndexFunc(program.Lifted.Cones, convex.Cone.IsMatrix)
	if k < 0 || !slices.Contains(solvers, crosscheck.BarrierPrimal) {
		return nil
	}
	matrix := "the model has one"
	if i := program.Lifted.Rows[program.Lifted.Cones[k].First].Constraint; i >= 0 {
		matrix = program.Constraints[i].String() + " is one"
	}
	return fmt.Errorf("%s: the solver %s takes no semidefinite matrix, and %s; use --solver %s",
		c.Instance.Model.Name, crosscheck.BarrierPrimal, matrix, crosscheck.Barrier)
}

func (c modelCase) check(ctx context.Context, o crosscheck.Options) (*crosscheck.Result, error) {
	if err := c.checkSolvers(o.Solvers); err != nil {
		return nil, err
	}
	if c.Unanswered == nil && c.Workspace != nil {
		return c.checkBlock(ctx, o)
	}
	if c.Unanswered == nil {
		return c.checkAnswer(ctx, o)
	}
	r, err := crosscheck.SolveModel(ctx, c.Instance, o)
	if err == nil && r.Conflict == nil {
		return nil, c.Unanswered
	}
	return r, err
}

// checkAnswer allows for a name that is the objective's own, but may mean something else.
func (c modelCase) checkAnswer(ctx context.Context, o crosscheck.Options) (*crosscheck.Result, error) {
	r, err := crosscheck.CheckModel(ctx, c.Instance, c.Answer, o)
	if err != nil || c.ClaimName == "" || !misstates(r) {
		return r, err
	}
	if c.ClaimRows > 1 { // the column may hold the objective's terms, which happen to be equal
		terms, total := c.Answer, *c.Answer.Claimed*float64(c.ClaimRows)
		terms.Claimed = &total
		if summed, err := crosscheck.CheckModel(ctx, c.Instance, terms, o); err != nil || !misstates(summed) {
			return summed, err
		}
	}
	const note = "%s is read as the claimed objective; if it means something else, use --ignore %[1]s"
	r.Notes = append(r.Notes, fmt.Sprintf(note, c.ClaimName))
	return r, nil
}

func misstates(r *crosscheck.Result) bool {
	isClaim := func(f verify.Finding) bool { return f.Rule == verify.ClaimedObjective }
	return len(r.Schedules) > 0 && slices.ContainsFunc(r.Schedules[0].Findings, isClaim)
}

// saved keeps our point even without a proof, since check will judge it anew.
func (c modelCase) saved(r *crosscheck.Result, path string) ([]*datafile.Array, bool) {
	d := *c.ModelDocument
	d.Answer = general.Candidate{Certificate: r.Model.Certificate}
	best := cmp.Or(r.Optimum, r.Subject())
	if c.Instance.HasChoices() && r.Model.Feasible != nil { // ours comes last, even from a search that was stopped
		best = &r.Schedules[len(r.Schedules)-1]
	}
	if best != nil && r.Conflict == nil && best.Status != verify.Infeasible {
		d.Answer.Point, d.Answer.Claimed = r.PointOf(best).Variables, &best.Objective
	}
	return d.Arrays(!datafile.SavesAsJSON(path)), d.Answer.Point != nil || r.Conflict != nil
}

func (c modelCase) saveRun(to *datafile.RunWriter, r *crosscheck.Result, path string) error {
	if to.IsTable() {
		r.Model.Certificate = general.Certificate{} // it has no column, and check can do without
	}
	arrays, _ := c.saved(r, path)
	return to.Add(arrays)
}

func (c modelCase) problemJSON(r *crosscheck.Result) object {
	m := c.Instance.Model
	return object{
		{"problem", dataJSON(m.Params, c.Instance.Params)},
		{"model", m.Name},
		{"maximize", m.Maximize},
		{"binding", each(r.Model.Binding, priceJSON)},
	}
}

func (c modelCase) answerJSON(r *crosscheck.Result, a *verify.Assessment) object {
	o := object{{"variables", c.variablesJSON(r, a)}, {"costs", each(r.PointOf(a).Costs, costJSON)}}
	if c.Instance.HasChoices() {
		o = append(o, member{"loss", optional(r.PointOf(a).Loss, lossJSON)})
	}
	if c.Workspace != nil {
		o = append(o, member{"ranks", ranksJSON(c.Instance, r.PointOf(a).Variables)})
	}
	if outcome := r.RunOf(a.Name).Outcome; outcome != "" {
		o = append(o, member{"outcome", outcome})
	}
	return o
}

func (c modelCase) variablesJSON(r *crosscheck.Result, a *verify.Assessment) object {
	return dataJSON(c.Instance.Model.Variables, r.PointOf(a).Variables)
}

// dataJSON has each array under its own name, in the order of the declarations.
func dataJSON(declarations []model.Declaration, data model.Data) (o object) {
	for _, d := range declarations {
		if a, known := data[d.Name]; known {
			o = append(o, member{d.Name, a})
		}
	}
	return o
}

func priceJSON(p general.Price) object {
	return object{{"constraint", p.Constraint}, {"price", p.Price}}
}

func lossJSON(l general.Loss) object {
	choiceJSON := func(c general.Choice) object {
		return object{{"name", c.Name}, {"value", c.Value}, {"optimal", c.Optimal}}
	}
	return object{{"choices", l.Choices}, {"rest", l.Rest}, {"differing", each(l.Differing, choiceJSON)}}
}

func costJSON(c general.Cost) object {
	return object{
		{"name", c.Name},
		{"slack", c.Slack},
		{"excess", c.Excess},
		{"value", c.Value},
		{"optimal", c.Optimal},
	}
}
