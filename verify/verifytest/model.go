package verifytest

import (
	"context"

	"pgregory.net/rapid"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/files/binding"
	"wpmec/internal/present/summary"
	"wpmec/verify"
	"wpmec/verify/general"
	"wpmec/verify/hunt"
)

// ModelSolver is the function under test. It is given every parameter, and returns every variable.
type ModelSolver func(params model.Data) (variables model.Data, err error)

// CheckModel fails the test unless solve is optimal, to within 1e-6, on 100
// instances drawn from the model's random defaults. It shrinks the first that fails.
func CheckModel(t rapid.TB, m *model.Model, solve ModelSolver) {
	t.Helper()
	CheckModelWith(t, hunt.Plan{Model: m, Trials: 100, Scenario: scenario.Config{Seed: 1}}, solve)
}

// CheckModelWith is CheckModel with the data, seed, trials and tolerance of a plan.
func CheckModelWith(t rapid.TB, plan hunt.Plan, solve ModelSolver) {
	t.Helper()
	solver := func(_ context.Context, in *model.Instance) (general.Candidate, error) {
		point, err := solve(in.Params)
		if err != nil {
			err = &hunt.Fault{Kind: hunt.Crash, Message: "the solver failed: " + err.Error()}
		}
		return general.Candidate{Point: point}, err
	}
	switch o, err := hunt.Model(context.Background(), plan, solver); {
	case err != nil:
		t.Fatalf("the model cannot be tested: %v", err)
	case o.Failure != nil:
		file := &binding.ModelDocument{Instance: o.Failure.Model, Answer: o.Failure.Point}
		headline := summary.Headline(o.Verdict, o.Reason)
		t.Fatalf("%s", complaint(headline, o.Failure.Result, "check --model "+plan.Model.Name, file.WriteJSON))
	case o.Verdict != verify.Verified:
		t.Fatalf("Inconclusive: %s.", o.Reason)
	}
}
