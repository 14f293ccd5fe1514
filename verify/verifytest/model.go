package verifytest

import (
	"context"

	"pgregory.net/rapid"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/files/binding"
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
	o, err := hunt.Model(context.Background(), plan, func(_ context.Context, in *model.Instance) (general.Candidate, error) {
		point, err := solve(in.Params)
		if err != nil {
			err = &hunt.Fault{Kind: hunt.Crash, Message: "the solver failed: " + err.Error()}
		}
		return general.Candidate{Point: point}, err
	})
	switch {
	case err != nil:
		t.Fatalf("the model cannot be tested: %v", err)
	case o.Failure != nil:
		f := o.Failure
		t.Fatalf("%s", complaint(o.Verdict, o.Reason, f.Result, "check --model "+plan.Model.Name, (&binding.ModelDocument{Instance: f.Model, Answer: f.Point}).WriteJSON))
	case o.Verdict != verify.Verified:
		t.Fatalf("Inconclusive: %s.", o.Reason)
	}
}
