package crosscheck_test

import (
	"testing"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Each model is verified by the retry that it is named for, and by no other.
func TestEachRetryOfAModelIsNeeded(t *testing.T) {
	for name, text := range map[string]string{
		"finer":    "var x >= 0, <= 4; var y; minimize f: x^4 - 1; s.t. c: sqrt(x^2 + 3*y^2) <= x;",
		"repaired": "var x >= 0; var y >= 0, <= 4; minimize f: x - 0.5; s.t. c: (2^30*(x - y))^2 + 2*x^2 <= y;",
		"roomier": "var x >= -1000002, <= -1000000.5; var w; var y >= 2^-21, <= 2^-19;" +
			"minimize f: (abs(-(x + 1e6)) + 3)^4 * exp(abs(-(x + 1e6))); s.t. c: y / 2^-20 <= 1;",
	} {
		r := solveText(t, text)
		if r.Verdict != verify.Verified || len(r.Schedules) != 1 || len(r.Model.Points) != 1 {
			t.Errorf("%s: %s, with %d points", name, r.Reason, len(r.Schedules))
		}
	}
	rescaled := crosscheck.Plan{Model: load(t, "../../examples/models/saturating.mod"), Trials: 1}
	rescaled.Scenario.Seed, rescaled.Tolerance = 3, 1e-12
	random(t, rescaled)
}

// Near this optimum, the sparse factor resolves the rows only with enough regularisation.
func TestManyUsersNeedNoFallback(t *testing.T) {
	t.Parallel()
	sizes := model.Data{"K": model.Number(7), "N": model.Number(600)}
	in, err := load(t, "../../examples/models/users.mod").Draw(sizes, 1, 3)
	if err != nil {
		t.Fatal(err)
	}
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if iterations := len(r.Runs[0].Trace); r.Verdict != verify.Verified || iterations > 100 {
		t.Errorf("after %d iterations: %s", iterations, r.Reason)
	}
}
