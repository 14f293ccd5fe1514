// Which retry an edge needs hangs on the last bit, and so on whether multiply-adds are fused.
//go:build amd64 && !amd64.v3

package crosscheck_test

import (
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Only the wide retry gives phase I the interior that this conflict needs.
func TestTheWideRetryIsNeeded(t *testing.T) {
	in := paperInstance(
		floats64{1e5, 3e5, 3e5, 73.74353801873126, 3e5},
		floats64{0, 3e-5, 0, 0, 3e-5},
		floats64{6e-7, 6e-7, 6e-7, 6e-7, 3.963193105991157e-7})
	in.Scheme = formulation.LocalOnly
	in.Limits = formulation.Limits{"deadline": 2, "f_max": 6e8, "p_max": 338.87250711390055, "q_max": 0.02}
	if r := solve(t, in); r.Conflict == nil {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
}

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
