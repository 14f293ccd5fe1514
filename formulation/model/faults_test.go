package model_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// source returns the name and the text of a file in testdata, or of a model that is written out.
func source(t *testing.T, given string) (name, text string) {
	if !strings.HasPrefix(given, "text/") && !strings.HasPrefix(given, "typing/") {
		return "m.mod", given
	}
	content, err := os.ReadFile("testdata/" + given)
	if err != nil {
		t.Fatal(err)
	}
	return given, string(content)
}

func read(name, text string) (*model.Instance, error) {
	m, err := model.Parse(name, []byte(text))
	if err != nil {
		return nil, err
	}
	return m.Instance(nil)
}

func wantRefusals(t *testing.T, cases map[string]string) {
	t.Helper()
	for given, want := range cases {
		if _, err := read(source(t, given)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %q", given, err, want)
		}
	}
}

func wantOptimum(t *testing.T, name, text string, want float64) {
	t.Helper()
	in, err := read(name, text)
	if err != nil {
		t.Errorf("%s: %v", text, err)
		return
	}
	r, err := crosscheck.SolveModel(context.Background(), in, crosscheck.Options{})
	if err != nil || r.Verdict != verify.Verified {
		t.Errorf("%s: %+v, %v", text, r, err)
	} else if got := r.Upper; !(math.Abs(got-want) <= 1e-6*max(1, math.Abs(want))) {
		t.Errorf("%s: the optimum is %v, want %v", text, got, want)
	}
}

const head = "var x >= 0, <= 10; minimize f: x;\n"

func TestTheProblemIsTheOneThatWasWritten(t *testing.T) {
	for given, want := range map[string]float64{
		"text/blank-column-name.mps":        6,
		"text/rhs-second-set-continued.mps": 4,
		"text/double-inequality.mod":        2,
		"text/name-diff.mod":                2,
		"text/round-negative-half.mod":      -2,

		head + "subject to end: x >= 5; s.t. option {i in 1..6}: x >= i; end;":                                6,
		head + "param data := 1; param prod := 2; param less := 3; c: x >= data + prod + less; display data;": 6,
		head + "param a {1..2} default 1; let {i in 1..2} a[i] := a[i] + i; c: x >= a[2];":                    3,
		head + "param s default 1; let s := s + 1; let s := 2 * s; c: x >= s;":                                4,
		head + "var u := Uniform(2, 3); var v := u; let x := u + v; c: x >= 1;":                               1,
		head + "var u {1..3}; let {i in 2..3} u[i] := u[i-1] + 1; let u[3] := 4; fix x := u[3];":              4,
		head + "param a {1..2, 1..2}; c: x >= a[2,1]; data; param a: 1 2 := 1 5 6, 2 1 2;":                    1,
	} {
		name, text := source(t, given)
		wantOptimum(t, name, text, want)
	}
}

func TestCommandsOfOrdinaryFilesArePassedOver(t *testing.T) {
	for _, command := range []string{
		"option solver cplex, presolve 0;", "option solver './bin/minos';", "option solver /opt/ipopt-3.12.4/ipopt;",
		`option solver C:\ampl\cplex.exe;`, "option gurobi_options('mipgap=0.0 timelim=90');", "option;", "option *col;",
		"option cplex_options $cplex_options ' a=1'\n ' b=2';", "option o 'a \\\n b';", "option presolve_eps -1e-5;",
		"solve f; solve;", "display x, x.lb, c.dual, f - 17.01;", "display _varname, _var > out/x.txt;", "display x f;",
		"display {j in 1.._nvars: _var[j] > 0} (_varname[j], _var[j].rc);", "display {i in 1..2}: i, x;",
		"display sum {i in 1..3} i * x, max {i in 1..2} i, card({1, 2} union {3});", "display solve_result\n;",
		`printf "%d; var y;\n", if x >= 1 and 2 not in {1} then 1 else 0 >> ("a" & 1 & ".txt");`,
		`printf {i in 1..2} "%f", i;`, `printf {i in 1..2}: "%f" x;`, `printf ("%f\n", x);`, "end; # done", "solve; end",
	} {
		in, err := read("m.mod", head+"c: x >= 5;\n"+command)
		if err != nil {
			t.Errorf("%s: %v", command, err)
		} else if _, constraints := in.Size(); constraints != 1 {
			t.Errorf("%s: %d constraints", command, constraints)
		}
	}
}

func TestNothingIsDroppedInSilence(t *testing.T) {
	const vector, matrix = head + "param a {1..3} default 1;", head + "param a {1..2, 1..2} default 1;"
	wantRefusals(t, map[string]string{
		"text/missing-semicolon.mod":       ":3: the statement lacks its semicolon",
		"text/constraint-named-option.mod": ":3: options is a command",
		"text/constraint-named-end.mod":    ":4: end is a command",
		"text/constraint-after-solve.mod":  ":5: second after solve",
		"text/let-between-solves.mod":      ":5: let after solve",
		"text/let-accumulates.mod":         ":2: this sets s more than once",
		"text/drawn-start.mod":             "x is fixed at a value that is random",
		"text/glued-numbers.mod":           ":7: 1.5.5 is not a number",
		"text/table-without-columns.mod":   ":6: the table of a lacks its columns",
		"text/colon-range.mod":             ":5: 1:K is not a range; write 1..K",
		"text/rhs-blank-first-set.mps":     ":11: RHS names the set B2",

		head + "display x\nc: x >= 5;":                ":2: the statement lacks its semicolon",
		head + "display x,\nfix x;":                   ":2: the statement lacks its semicolon",
		head + "option solver\nc: x >= 5;":            ":2: the statement lacks its semicolon",
		head + "solve\nc: x >= 5;":                    ":2: the statement lacks its semicolon",
		head + "printf 'a;\nc: x >= 5;\nprintf b';":   ":2: a quote is not closed",
		head + "display {i in 1..3}: x >= i;":         "display is a command",
		head + "printf: x >= 1;":                      "printf is a command",
		head + "solve {i in 1..3}: x >= i;":           "solve is a command",
		head + "end;\nc: x >= 5;":                     `:3: "c" stands after end`,
		head + "solve; data; var x := 1;":             "var after solve",
		head + "c {k in 1..2:3}: x >= k;":             "no condition",
		head + "c {k in 1...5}: x >= k;":              "a range has two points",
		head + "c: x <= 1e999;":                       "beyond the range",
		head + "c: 1e-999 * x <= 1;":                  "beyond the range",
		head + "c: x >= if 1 < 2 > 0 then 1;":         "mixes its relations",
		head + "data; var x := 1 2;":                  "x is given twice",
		head + "var y {1..2}; data; var y := 3 1;":    "y[3] is given a value, but is outside",
		head + "param a default 1; data; param a :=;": "a is given no value",

		head + "var u := Uniform01(); param a default 0; let a := u;":     "u has a start that is random",
		head + "var u := Uniform01(); var v := 2 * u; fix v;":             "v is fixed at a value that is random",
		head + "var u {1..3}; fix {i in 2..3} u[i] := u[i-1] + 1;":        "order matters",
		head + "var u {1..3}; let {i in 2..3} u[i] := u[i-1] + 1; fix u;": "hangs on the order",

		vector + "data; param a := 1-2;":                           "1-2 is not a number",
		vector + "data; param a default . := 1 2;":                 "a point is no default",
		vector + "data; param a default 2; param a default 3;":     "a default twice",
		vector + "param b := a[1]; let {i in 1..3} a[i] := b + 1;": "order matters",
		vector + "let {i in 1..3: a[1] < 2} a[i] := 2;":            "order matters",
		vector + "let {i in 1..3} a[i] := sum {i in 1..3} a[i];":   "order matters",
		matrix + "data; param a := [1,2] [2,1] 5;":                 "has no value",
		matrix + "data; param a: 1 2 := ;":                         "lacks its columns or its rows",
	})
}

func TestAWholeArrayIsFixedAtASum(t *testing.T) {
	in, err := read("m.mod", "var x {i in 1..3, j in 1..3: i < j}; minimize f: x[1,3]; fix x := sum {k in 1..3} k;")
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range in.Folded().Variables {
		if v.Lower != 6 || v.Upper != 6 {
			t.Errorf("%s lies in [%g, %g]", v, v.Lower, v.Upper)
		}
	}
}

func TestAPointDoesNotOverrideAStatedSize(t *testing.T) {
	m, err := model.Parse("m.mod", []byte("param K; var x {1..K} >= 1; minimize f: sum {k in 1..K} x[k]; data; param K := 3;"))
	if err != nil {
		t.Fatal(err)
	}
	point := model.Data{"x": model.Vector(1, 1)}
	in, err := m.Instance(point)
	if err == nil {
		_, err = in.Flatten(point)
	}
	if err == nil || !strings.Contains(err.Error(), "needs a vector of 3") {
		t.Error(err)
	}
}

func TestRecursionIsBounded(t *testing.T) {
	deep := strings.Repeat("abs(", 190) + "p[i+1]" + strings.Repeat(")", 190)
	wantRefusals(t, map[string]string{head + "param p {i in 0..19000} := if i = 19000 then 1 else " + deep + ";": "too long a chain"})
	// Each of these has 2^60 paths.
	in, err := read("m.mod", `var x {i in 1..60} := if i <= 2 then 3 else (x[i-1] + x[i-2])/2; var y;
		var e {i in 0..60} = if i = 0 then x[1] else (e[i-1] + e[i-1])/2; minimize f: y;
		let y := e[60]; let x[1] := 5; fix x[2] := e[60] + y;`)
	if err != nil {
		t.Fatal(err)
	}
	if fixed := in.Folded().Variables[1]; fixed.Lower != 8 {
		t.Errorf("x[2] is fixed at %g, not 8", fixed.Lower)
	}
}

// Memory stands for the work here, since it does not hang on the machine's speed.
func TestLimitsAreCheckedBeforeTheWork(t *testing.T) {
	const large = "var y {1..4e6};"
	manyParams := large
	for k := range 200 {
		manyParams += fmt.Sprintf("param a%d {1..5e6} default 1;", k)
	}
	for given, want := range map[string]string{
		"text/many-constraints.mod": "more constraints than the limit of 5,000,000",
		"text/many-steps.mod":       "more terms than the limit of 50,000,000",
		"text/many-terms.mod":       "more terms than the limit of 20,000,000",

		"set S := {i in 45e6..1 by -1: i > 0}; var y {S};": "a set with a condition has more members",
		manyParams: "the parameters have more elements",

		large + "var z {1..4e6};":                                                  "with z there are more variables",
		large + "var z {i in 1..2000, j in 1..i};":                                 "with z there are more variables",
		large + "c {i in 1..4000, j in 1..4000: j < i}: y[i] <= y[j];":             "more constraints",
		large + "c {i in 1..3e6}: y[i] >= 0; d {i in 1..3e6}: y[i] <= 1;":          "with d there are more constraints",
		large + "param a {1..4e6} := 1; param b {1..3000, 1..3000};":               "b has more elements",
		large + "param b {i in 1..4000, j in 1..i};":                               "b has more elements",
		large + "param a {1..1e6} := sum {j in 1..100} j;":                         "sums and indexings",
		large + "c: sum {i in 1..700, j in 1..i, k in 1..j} y[k] <= 1;":            "sums and indexings",
		large + "var s {i in 1..2e4} = if i > 1 then sum {j in 1..i} y[j];":        "sums and indexings",
		large + "let {i in 1..4e6} y[i] := sum {j in 1..20} j;":                    "sums and indexings",
		large + strings.Repeat("let {i in 1..4e6} y[i] := i;", 13):                 "sums and indexings",
		large + "let {i in 1..4e6} y[i] := i; c {1..6e6}: y[1] >= 0;":              "more constraints",
		large + "c {i in 1..4e6}: y[i]" + strings.Repeat(" + y[1]", 13) + " >= 0;": "the model, written out",
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		wantRefusals(t, map[string]string{given: want})
		runtime.ReadMemStats(&after)
		if megabytes := (after.TotalAlloc - before.TotalAlloc) >> 20; megabytes > 20 {
			t.Errorf("%s: %d MB were allocated", given, megabytes)
		}
	}
}

func TestNamedSumsAreCountedBeforeTheyAreWrittenOut(t *testing.T) {
	const want = "over the limit of 50,000,000 terms when its named expressions are written out"
	const running = "var y {1..11000}; var s {i in 0..11000} = if i > 0 then s[i-1] + %s; c {i in 1..11000}: s[i] >= i;"
	wantRefusals(t, map[string]string{
		"var y {1..5000}; var s = sum {i in 1..5000} y[i]; c {i in 1..11000}: s >= i;": want,
		fmt.Sprintf(running, "y[i]"): want,
	})
	if _, err := read("m.mod", fmt.Sprintf(running, "y[1]")); err != nil {
		t.Errorf("a sum that collects to one term: %v", err)
	}
}

func TestWorkThatAConditionRulesOutIsNotCounted(t *testing.T) {
	wantOptimum(t, "m.mod", head+"c {i in 1..1e5: i <= 2}: sum {j in 1..1000} x >= 1000 * i;", 2)
	wantOptimum(t, "m.mod", head+"param a {i in 1..1e4} := if i = 1 then sum {j in 1..1e4} 1e-4; c: x >= a[1];", 1)
	wantOptimum(t, "m.mod", head+"param N default 1e7; let {i in 1..1} N := 3; c {i in 1..N}: x >= i;", 3)
}
