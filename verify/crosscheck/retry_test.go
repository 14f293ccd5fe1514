package crosscheck_test

import (
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Each instance is verified by the retry that it is named for, and by no other.
func TestEachRetryOfP1IsNeeded(t *testing.T) {
	sixDigits := scenario.Config{Slots: 4, Seed: 11, Family: "all"}.Trial(5729)
	sixDigits.Scheme, sixDigits.Arrivals = formulation.LocalOnly, floats64{20.5779, 2.86844, 7576870, 106435}
	sixDigits.Limits = formulation.Limits{formulation.MaxFrequency: 7.683305e9}
	for name, c := range map[string]struct {
		in        *formulation.Instance
		tolerance float64
	}{
		"exact":        {atTheEdge(t, 4165), 1e-8},
		"barely eased": {atTheEdge(t, 3850), 1e-12},
		"barely tight": {atTheEdge(t, 177), 1e-12},
		"eased":        {atTheEdge(t, 5185), 1e-8},
		"4 digits":     {atTheEdge(t, 132), 1e-8},
		"7 digits":     {sixDigits, 1e-8},
	} {
		o := crosscheck.Options{Solvers: []crosscheck.Solver{crosscheck.Barrier}, Tolerance: c.tolerance}
		r, err := crosscheck.Solve(t.Context(), c.in, o)
		if err != nil {
			t.Fatal(err)
		}
		if r.Verdict != verify.Verified || len(r.Runs) != 1 || len(r.Schedules) != 1 || len(r.Agreement) != 0 {
			t.Errorf("%s: %s, with %d runs and %d schedules", name, r.Reason, len(r.Runs), len(r.Schedules))
		}
	}
}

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
