package crosscheck_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func TestChoicesWithKnownOptima(t *testing.T) {
	cases, err := os.ReadFile("testdata/choices/cases.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(cases)) {
		var c struct {
			Model   string
			Data    map[string]json.RawMessage
			X       []float64
			Optimum float64
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		r := solveModel(t, load(t, "../../examples/models/"+c.Model), dataOf(c.Data, 1))
		misses := r.Lower > c.Optimum*(1+1e-10) || r.Upper < c.Optimum*(1-1e-10) // they are good to that
		if r.Verdict != verify.Verified || misses || !slices.Equal(r.Model.Feasible["x"].Values, c.X) {
			t.Errorf("%s: %s in [%v, %v], for %v", c.Model, r.Reason, r.Lower, r.Upper, c.Optimum)
		}
	}
}

// A weak relaxation, or a solver that stalls on it, shows as many nodes.
func TestTheFieldsModelsWithChoicesTakeFewNodes(t *testing.T) {
	paths, _ := filepath.Glob("testdata/choices/*.mod")
	for _, path := range append(paths, "../../examples/models/offloading.mod", "../../examples/models/tasks.mod") {
		plan := crosscheck.Plan{Model: load(t, path), Trials: 5, Scenario: scenario.Config{Seed: 1}}
		s, err := crosscheck.Random(t.Context(), plan)
		if err != nil {
			t.Fatal(err)
		}
		most := 40
		if name := filepath.Base(path); name == "tasks.mod" || name == "centres.mod" || name == "drone.mod" {
			most = 130
		}
		if s.Verdict != verify.Verified || s.Nodes > most*s.Trials {
			t.Errorf("%s: %s, with %d nodes", path, s.Reason, s.Nodes)
		}
	}
}

func TestWhatASwitchMeans(t *testing.T) {
	const xy = "var x binary; var y >= 0, <= 4; "
	const xz = "var x binary; var z >= -4, <= 4; "
	const pair = "var a binary; var b binary; var y >= 0, <= 4; "
	for text, want := range map[string]float64{
		// Off, it has neither a pole nor a domain, not even one that could give a sign.
		xy + "minimize f: x*(1/y) + y + 1;":                                           1,
		xz + "minimize f: z - x*log(z);":                                              -4,
		xz + "minimize f: z - x*sqrt(z) + 1/(5 - z);":                                 -4 + 1./9,
		xz + "minimize f: z + x*(sqrt(z)^2 + 5);":                                     -4,
		xz + "var r = log(z); minimize f: z - x*r;":                                   -4,
		xz + "var r = sqrt(z); minimize f: z - x*r + 3*x; s.t. c: r >= 0.5;":          0.25,
		xz + "minimize f: z - x*log(z); fix x := 0;":                                  -4,
		xz + "minimize f: z - x*log(z); fix x := 1;":                                  1,
		xz + "minimize f: z - 0*x*log(z);":                                            -4,
		xz + "minimize f: z - (1 - x)*log(z); fix x := 1;":                            -4,
		xz + "var t >= 1, <= 2; minimize f: (x*sqrt(z)^2)^2/t + z + t + x;":           -3,
		xz + "minimize f: z + x + x*sqrt(z + 0*x)^2;":                                 -4,
		xz + "var w binary; minimize f: z - (0*x + 0*w)*log(z);":                      -4,
		"var x integer >= 0, <= 0.1*3/0.3; var z >= -4; minimize f: z - 0*x*sqrt(z);": -4,
		// On, it keeps a domain that has cancelled.
		xz + "minimize f: z + x*sqrt(z)^2 + 5*(1 - x) + 0.5;":                          0.5,
		xz + "minimize f: z + (1 - x)*(5 + 0*log(z - 1)) + x*(z^2 + 0*sqrt(z)) + 0.5;": 0.5,
		"var n integer >= 0, <= 5; var y; minimize f: n*(y - 1)^2 + 1; fix n := 2;":    1,
		// With its own variable it is a perspective, whose limit forces y to 0.
		xy + "minimize f: x*(exp(y/x) - 1) - 2*y + x + 1;":                1,
		xy + "minimize f: y^2/x - 2*y + 2*x + 1;":                         1,
		xy + "minimize f: x*(2^(y/x) - 1) - y + x + 1;":                   1,
		xy + "var t >= 0; minimize f: y^3/t - y + x + 1; s.t. c: t <= x;": 1,
		xy + "minimize f: (y - 1)^2 - x*log(1 + y/x) + 2*x + 1.25;":       1.25,
		pair + "maximize f: (2 + 0*b)*a*log(1 + y - 0*a - b/2) - y;":      2*math.Ln2 - 1,
		// Selectors.
		xz + "var w binary; minimize f: z - x - x*((0*w + 0*x)*log(z));":                      -5,
		xz + "var w binary; minimize f: z - x - (0*w + 0*x)*x*log(z);":                        -5,
		xz + "var w binary; minimize f: z - (0*x + 0*w)*(1 + 0*x)*sqrt(z);":                   -4,
		pair + "minimize f: (2*a + 3*b)*((y - 1)^2 - 1) + y;":                                 -4.05,
		pair + "minimize f: (a - 1)*log(1 + y) + y/2 + a;":                                    0.5 - math.Ln2,
		pair + "minimize f: (a - b)*y + 1;":                                                   -3,
		pair + "minimize f: (1 - a - b)*(y - 3)^2 + a + 2*b + y/10; s.t. c: a + b <= 1;":      0.2975,
		pair + "minimize f: (1 - a - b)*(y - 3)^2 + a + 2*b + y/10; s.t. c: a + b = 1;":       1,
		pair + "maximize f: log(1 + a*y) + log(1 + b*y) - y - a/10;":                          2*math.Ln2 - 1.1,
		pair + "minimize f: a + 2*b + y; s.t. c: a*y + b*y = 3;":                              4,
		"var x binary; var y; minimize f: x^2 - x*y + y^2 - 3*y;":                             -3,
		"var n integer >= -7.5, <= 9; minimize f: (n + 9)^2;":                                 4,
		"var x binary; maximize f: x; option relax_integrality 0, gurobi_options 'relax=0';":  1,
		"var n integer >= 0, <= 1e14 + 0.95; maximize f: n - 1e14 + 1;":                       1,
		"var n integer >= 0, <= 0.3/0.1; maximize f: n;":                                      3,
		"var n integer; var m integer >= 0; maximize f: n; s.t. c: abs(n) + 2*m <= 6.5;":      6,
		"var n integer >= 0, <= 9; var y >= 0, <= 1; minimize f: n - log(y); s.t. c: y <= n;": 1,
		"var n integer >= 0, <= 9; var y >= 0; minimize f: n + y; s.t. c: 2/n - y <= 0;":      3,
	} {
		r := solveModel(t, parseText(t, text), nil)
		if r.Verdict != verify.Verified || r.Lower > want+1e-12 || r.Upper < want-1e-12 {
			t.Errorf("%s: %s in [%v, %v], for %v", text, r.Reason, r.Lower, r.Upper, want)
		}
	}
}

func TestWhatIsNoSwitchIsRefusedWithACure(t *testing.T) {
	const head = "var a binary; var b binary; var n integer >= 0, <= 3; var y >= 0, <= 1; "
	for text, want := range map[string]string{
		"minimize f: a*b;":                             "at least a + b - 1",
		"minimize f: a*b*exp(y);":                      "a new binary variable",
		"minimize f: n*y;":                             "write it as a sum of binary variables",
		"minimize f: a*(y + b*exp(y));":                "a binary variable of its own",
		"maximize f: a + sqrt(a*(0.3 - 0.1 - 0.2));":   "0 but for rounding",
		"maximize f: sqrt(a*0.1 - a*(1000.1 - 1000));": "0 but for rounding",
		"minimize f: a*exp(y - a);":                    "a convex term that does not hold it",
		"minimize f: a*log(1 + y);":                    "log(1 + y) is concave",
		"minimize f: (a - b)*exp(y);":                  "exp(y) is convex",
		"s.t. c: a*exp(y) = 1;":                        "an equality that is not linear",
		"option Initial.relax_integrality=1;":          "asks for the relaxation",
		"option cplex_options RELAX;":                  "asks for the relaxation",
		"option relax_integrality 0.5;":                "asks for the relaxation",
		"option cplex_options 'relax=01';":             "asks for the relaxation",
		"option relax_integrality 1;":                  "asks for the relaxation",
		"option cplex_options 'time=5 relax';":         "asks for the relaxation",
		"s.t. c: a = 1 ==> y <= 0;":                    "multiply by the binary variable",
		"param on binary default 2;":                   "must be 0 or 1",
		"var t; var p; minimize f: a*t^2/p;":           "if p is never negative",
		"minimize f: (0.1 + 0.2 - 0.1*a - 0.2*b)/y;":   "0 only up to rounding",
		"var m integer >= 0; minimize f: m;":           "m is integer and not bounded",
	} {
		if _, err := instanceOf(head + text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// The choice that was meant has that objective, and the floats rule it out by one rounding.
func TestRoundingRulesNoChoiceOut(t *testing.T) {
	const pair = "var a binary; var b binary; "
	const doubtful = "var a binary; param c := 1000000000.3 - 1e9; "
	for text, meant := range map[string]float64{
		pair + "maximize f: 1 + a; s.t. c: a*(0.1 + 0.2) <= a*0.3;":                                          2,
		pair + "maximize f: 1 + a; s.t. c: a*(0.1 + 0.2) <= a*0.3; s.t. d: a + b >= 2;":                      2,
		pair + "maximize f: 1 + a; s.t. c: a*2.1/3 = a*0.7;":                                                 2,
		pair + "maximize f: 1 + a; s.t. c: a*(0.1 + 0.2 - 0.3) <= 0;":                                        2,
		pair + "maximize f: 2 - a; s.t. c: (1 - a)*(0.1 + 0.2) <= (1 - a)*0.3;":                              2,
		pair + "maximize f: 1 + a - b; s.t. c: (a - b)*(0.1 + 0.2) <= (a - b)*0.3;":                          2,
		pair + "var y >= 0; maximize f: 1 + a; s.t. c: a*(y + 0.1 + 0.2) <= a*0.3;":                          2,
		pair + "var y; maximize f: 1 + a - b/y; s.t. c: a*(0.1 + 0.2) <= a*0.3; d: y >= 1;":                  2,
		"var n integer >= 0, <= 5; var y; maximize f: n - 1e-9/y; c: n*(0.1 + 0.2) <= n*0.3; d: y >= 1;":     5,
		pair + "maximize f: 1 + (1 - a)*log(1 + b); s.t. c: b*(0.1 + 0.2) <= b*0.3 + a;":                     1.69,
		pair + "maximize f: 1 + a; s.t. c: max(a*(20.1 - 20) - a*0.1, -1) <= 0;":                             2,
		pair + "maximize f: 1 + a; s.t. c: max((a + b)*(0.1 + 0.2 - 0.3) + b, -1) <= 0;":                     2,
		pair + "maximize f: 1 + a; s.t. c: max(a*(0.1 + 0.2 - 0.3), -1) <= 0;":                               2,
		pair + "maximize f: 1 + a; s.t. c: max(a*(0.1 + 0.2) - a*0.3, b - 1) <= 0;":                          2,
		"var n integer >= 0, <= 3; maximize f: 5 + n + sqrt(1e-30 + n*0.3 - n*(0.1 + 0.2));":                 8,
		doubtful + "var y >= 0, <= c; maximize f: 1 + a; s.t. d: a*y >= a*0.3;":                              2,
		doubtful + "var y >= 0.3; maximize f: 2 - a; s.t. d: (1 - a)*(y - c) <= 0;":                          2,
		doubtful + "var y >= 0; maximize f: 2 - a; d: (1 - a)*y >= (1 - a)*0.3; e: 1e9 + y <= 1000000000.3;": 2,
		pair + "maximize f: a + b; s.t. c: 0.1*a + 0.2*b <= 0.3;":                                            2,
		pair + "maximize f: a + b; s.t. c: 0.1*a + 0.2*b <= 100000000.3 - 100000000;":                        2,
		pair + "var y >= 0, <= 0.3; maximize f: a + b + y/1e3; s.t. c: y >= 0.1*a + 0.2*b;":                  2,
		"var n integer >= 0, <= 9; maximize f: n; s.t. c: 0.1*n <= 0.3;":                                     3,
		"var n integer >= 0, <= 9; var y; maximize f: n - y^2/(n + 1); s.t. c: 0.1*n <= 0.3;":                3,
		"var n integer >= 0, <= 9; var y; maximize f: n - 1e-9/y; s.t. c: 0.1*n <= 0.3; d: 1 <= y <= 2;":     2.9,
	} {
		if r := solveModel(t, parseText(t, text), nil); r.Verdict == verify.Refuted || r.Upper < meant-1e-7 {
			t.Errorf("%s: %s in [%v, %v]", text, r.Reason, r.Lower, r.Upper)
		}
	}
}

func checkAt(t *testing.T, text string, x, y float64) *crosscheck.Result {
	t.Helper()
	return checkText(t, text, fmt.Sprintf(`{"x": %v, "y": %v}`, x, y), crosscheck.Options{})
}

func TestAPointsChoicesMustBeWhole(t *testing.T) {
	const fixedCharge = "var x binary; var y >= 0, <= 5; minimize f: 3*x - y/2 + 1; s.t. c: y <= 1e9*x;"
	const bigM = "var x binary; var y >= 0, <= 5; minimize f: 2 - x; s.t. c: y + 1e9*x <= 1e9 + 1;"
	const reversed = "var x binary; var y >= 0, <= 5; minimize f: 2 - x; s.t. c: y <= 1e7*(1 - x);"
	const small = "var x binary; var y >= 0; maximize f: 1 + x*(log(1 + 1e7*y) - 1); s.t. c: y <= 1e-7*x;"
	const penalty = "var x binary; var y binary; minimize f: 1e15*(1 - x) + y;"
	const between = "var x binary; var y >= 0, <= 10; minimize f: 1 + x; c: y >= 1e-3*x; d: y <= 10*x;"
	const large = "var x integer >= 0, <= 1e8; var y; minimize f: x + y^2 + 1; s.t. c: x >= 1e7;"
	const loose = "var x integer >= 0, <= 1e8; var y; minimize f: y^2 + 1;"
	const logarithm = "var x binary; var y >= -4, <= 4; minimize f: y - x*log(y);"
	for _, c := range []struct {
		text string
		x, y float64
		want string
	}{
		{fixedCharge, 0, 0, "is optimal"},
		{fixedCharge, 1e-9, 0, "is optimal"},
		{fixedCharge, 0.5, 0, "x = 0.5 is not 0 or 1"},
		{fixedCharge, 1e-4, 0, "is not 0 or 1"},
		{fixedCharge, 5e-9, 5, "c is violated by 5"},
		{fixedCharge, -1, 0, "beyond its bound"},
		{bigM, 1, 1, "is optimal"},
		{bigM, 1, 2, "c is violated by 1"},
		{reversed, 1, 0.5, "c is violated by 0.5"},
		{reversed, 1 - 1e-7, 0.5, "once x = 0.9999999 is rounded to 1"},
		{reversed, 0.999, 0, "infeasible: x = 0.999 is not 0 or 1; if it is near enough"},
		{small, 0, 9e-7, "is infeasible"},
		{small, 0, -9e-7, "is infeasible"},
		{small, 0, 1e-16, "is optimal"},
		{between, 0, 1e-8, "is optimal"},
		{penalty, 1, 1, "is suboptimal"},
		{large, 1e7 + 0.25, 0, "is not a whole number"},
		{large, 1e7 - 1, 0, "c is violated by 1"},
		{loose, 1e8 + 1, 0, "beyond its bound"},
		{logarithm, 0, -4, "is optimal"},
		{logarithm, 1, -4, "is infeasible"},
	} {
		if r := checkAt(t, c.text, c.x, c.y); !strings.Contains(fmt.Sprint(r.Reason, r.Schedules[0].Findings), c.want) {
			t.Errorf("%s at %v and %v: %s", c.text, c.x, c.y, r.Reason)
		}
	}
}

// In floats the optimum is −1.1e-15, since 0.2 + 0.5 is not 0.7.
func TestAnOptimumThatAConstraintsRoundingMovesIsStill0(t *testing.T) {
	const text = "var x >= 0, <= 3; var y >= -1; minimize f: -2*y; s.t. c: 0.2 - 0.1*y - x + 0.5 = 0.7;"
	for _, text := range []string{text, strings.Replace(text, "var x", "var x integer", 1)} {
		if r := checkAt(t, text, 0, 0); r.Verdict == verify.Refuted {
			t.Errorf("%s: %s", text, r.Reason)
		}
	}
}

func TestALossIsSplitBetweenTheChoicesAndTheRest(t *testing.T) {
	const text = "var x binary; var y; minimize f: x*((y - 1)^2 + 1) + (1 - x)*((y + 1)^2 + 3);"
	differing := []general.Choice{{Name: "x", Value: 0, Optimal: 1}}
	for _, c := range []struct {
		x, y float64
		want general.Loss
	}{
		{0, 2, general.Loss{Choices: 2, Rest: 9, Differing: differing}},
		{0, -1, general.Loss{Choices: 2, Differing: differing}},
		{1, 3, general.Loss{Rest: 4}},
	} {
		loss := checkAt(t, text, c.x, c.y).Model.Points[0].Loss
		if loss == nil || math.Abs(loss.Choices-c.want.Choices)+math.Abs(loss.Rest-c.want.Rest) > 1e-7 ||
			!slices.Equal(loss.Differing, c.want.Differing) {
			t.Errorf("at %v and %v the loss is %+v", c.x, c.y, loss)
		}
	}
}

func drawTasks(t *testing.T, slots float64) *model.Instance {
	t.Helper()
	in, err := load(t, "../../examples/models/tasks.mod").Draw(model.Data{"N": model.Number(slots)}, 1, 2)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestTheSearchDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results []*general.Judgement
	for _, cores := range []int{1, 7} {
		runtime.GOMAXPROCS(cores)
		r, err := crosscheck.SolveModel(t.Context(), drawTasks(t, 24), crosscheck.Options{Nodes: 600})
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, r.Model)
	}
	one, many := results[0], results[1]
	if one.Nodes() < 300 || !slices.Equal(one.Steps, many.Steps) || !reflect.DeepEqual(one.Feasible, many.Feasible) {
		t.Errorf("the steps are %v and %v", one.Steps, many.Steps)
	}
}

func TestAStoppedSearchEnclosesTheOptimum(t *testing.T) {
	in := drawTasks(t, 16)
	whole, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil || whole.Verdict != verify.Verified {
		t.Fatal(err, whole)
	}
	encloses := func(r *crosscheck.Result) bool {
		isHonest := r.Verdict == verify.Inconclusive && r.Lower <= whole.Upper && whole.Lower <= r.Upper
		return isHonest && r.Model.Feasible != nil && r.Upper < 2*r.Lower
	}
	for _, limit := range []int{1, 2, 9, 20} {
		r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{Nodes: limit})
		if err != nil || !encloses(r) || r.Model.Nodes() != limit || !strings.Contains(r.Reason, "its limit of") {
			t.Errorf("at %d nodes: %v, %+v", limit, err, r.Judgement)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := crosscheck.SolveModel(ctx, in, crosscheck.Options{Searching: func(s general.Step) {
		if s.Nodes > 10 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || r == nil || !encloses(r) || !strings.Contains(r.Reason, "interrupted") {
		t.Errorf("interrupted: %v, %+v", err, r)
	}
}

func TestAModelWithNoFeasibleChoice(t *testing.T) {
	for _, text := range []string{
		"var x {1..3} binary; minimize f: x[1]; s.t. c: 2*sum {k in 1..3} x[k] = 3;",
		"var x {1..3} binary; minimize f: x[1]; s.t. c: sum {k in 1..3} x[k] >= 4;",
		"var n integer >= 0.2, <= 0.8; minimize f: n;",
		"var x binary; var y; minimize f: y; s.t. c: x*(y - 2)^2 + (1 - x)*(y + 2)^2 <= 1; s.t. d: abs(y) <= 0.5;",
	} {
		if r := solveModel(t, parseText(t, text), nil); r.Verdict != verify.Refuted || r.Conflict == nil {
			t.Errorf("%s: %s", text, r.Reason)
		}
	}
}
