package hunt_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/general"
	"wpmec/verify/hunt"
)

// huntText hunts a solver that makes x from the parameter a, element by element.
func huntText(t *testing.T, text string, solve func(a float64) float64) *hunt.Outcome {
	m, err := model.Parse("m.mod", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	solver := func(_ context.Context, in *model.Instance) (general.Candidate, error) {
		var x []float64
		for _, a := range in.Params["a"].Values {
			x = append(x, solve(a))
		}
		return general.Candidate{Point: model.Data{"x": model.Vector(x...)}}, nil
	}
	o, err := hunt.Model(t.Context(), hunt.Plan{Model: m, Trials: 30}, solver)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func said(o *hunt.Outcome) (lines []string) {
	for _, u := range o.Unexercised {
		lines = append(lines, u.String())
	}
	return lines
}

func TestUnexercisedSidesAreNamed(t *testing.T) {
	const rest = `; var x {1..3} >= 0, <= 1e-9; minimize f: sum {k in 1..3} (1e9*x[k] - a[k])^2 + 1;
		s.t. roomy: sum {k in 1..3} x[k] <= 1e-8; s.t. band: -1e-8 <= x[1] - x[2] <= 1e-8;`
	never := []string{
		"the constraint roomy was never tight",
		"the lower side of band was never tight",
		"the upper side of band was never tight",
	}
	for draw, want := range map[string][]string{
		"Uniform(2, 3)":     {"x never lay on its lower bound", "x lay on its upper bound in every trial"},
		"Uniform(-3, -2)":   {"x lay on its lower bound in every trial", "x never lay on its upper bound"},
		"Uniform(0.1, 0.9)": {"x never lay on its lower bound", "x never lay on its upper bound"},
		"Uniform(-1, 2)":    nil,
	} {
		clip := func(a float64) float64 { return 1e-9 * min(max(a, 0), 1) }
		o := huntText(t, "param a {1..3} default "+draw+rest, clip)
		if got := said(o); o.Verdict != verify.Verified || !slices.Equal(got, append(want, never...)) {
			t.Errorf("%s: %s; %q", draw, o.Reason, got)
		}
	}
}

const head = "param a {1..2} default Uniform(1, 2); var x {1..2} >= 0;"

func TestRoundingErrorsBesideZeroAreNoSlack(t *testing.T) {
	o := huntText(t, head+"minimize f: sum {k in 1..2} (x[k] + a[k])^2;", func(float64) float64 { return 0 })
	if got := said(o); !slices.Equal(got, []string{"x lay on its lower bound in every trial"}) {
		t.Errorf("%q", got)
	}
}

func TestOnlyWhatIsPlainIsSaid(t *testing.T) {
	for _, c := range []struct {
		text  string
		solve func(a float64) float64
		want  []string
	}{
		// The objective has no slope at this optimum.
		{
			"minimize f: sum {k in 1..2} (x[k] - a[k])^2;",
			func(a float64) float64 { return a + 1e-9 },
			[]string{"x never lay on its lower bound"},
		},
		// One element is 0, and the other is not.
		{
			"minimize f: 1 + (x[1] - a[1])^2 + 0*x[2]; s.t. c: x[2] <= 1e-13*x[1];",
			func(a float64) float64 { return 0 },
			nil,
		},
	} {
		got := said(huntText(t, head+c.text, c.solve))
		got = slices.DeleteFunc(got, func(line string) bool { return !strings.HasPrefix(line, "x ") })
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: %q", c.text, got)
		}
	}
}

func TestUnexercisedLimitsOfP1(t *testing.T) {
	plan := hunt.Plan{Scenario: scenario.Config{Slots: 6, Limits: formulation.Limits{"p_max": 1e9}}, Trials: 5}
	o, err := hunt.Hunt(t.Context(), plan, believing(func(in *instance) { in.Limits = nil }))
	if err != nil || !slices.Contains(said(o), "the limit p_max was never tight") {
		t.Errorf("%q, %v", said(o), err)
	}
}

const parabola = "param K default 4; param a {1..K} default Uniform(0, 10); var x {1..K};" +
	"minimize f: sum {k in 1..K} (x[k] - a[k])^2 + 1;"

func TestAFailureStaysLarge(t *testing.T) {
	// The error shrinks with a, and with the number of elements.
	o := huntText(t, parabola, func(a float64) float64 { return 1.02 * a })
	if f := o.Failure; f == nil || f.Result.Schedules[0].Gap < o.WorstGap/3 || strings.Contains(o.Reason, "--tol") {
		t.Errorf("%s, with a worst gap of %g", o.Reason, o.WorstGap)
	}
}

func TestANearMissDoesNotHideALargeError(t *testing.T) {
	o := huntText(t, parabola, func(a float64) float64 {
		if a > 9.8 {
			return 0
		}
		return a + 3e-3
	})
	if o.Trials == 1 || o.WorstGap < 1 || strings.Contains(o.Reason, "--tol") {
		t.Errorf("%s, after %d trials with a worst gap of %g", o.Reason, o.Trials, o.WorstGap)
	}
}
