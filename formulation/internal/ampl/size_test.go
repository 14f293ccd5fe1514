package ampl

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestRecursionIsBounded(t *testing.T) {
	deep := strings.Repeat("abs(", 190) + "p[i+1]" + strings.Repeat(")", 190)
	chain := head + "param p {i in 0..19000} := if i = 19000 then 1 else " + deep + ";"
	wantRefusals(t, map[string]string{chain: "too long a chain"})
	// Each of these has 2^60 paths.
	folded, err := fold(`var x {i in 1..60} := if i <= 2 then 3 else (x[i-1] + x[i-2])/2; var y;
		var e {i in 0..60} = if i = 0 then x[1] else (e[i-1] + e[i-1])/2; minimize f: y;
		let y := e[60]; let x[1] := 5; fix x[2] := e[60] + y;`)
	if err != nil {
		t.Fatal(err)
	}
	if fixed := folded.Program.Variables[1]; fixed.Lower != 8 {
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
		"testdata/many-constraints.mod": "more constraints than the limit of 5,000,000",
		"testdata/many-steps.mod":       "more terms than the limit of 50,000,000",
		"testdata/many-terms.mod":       "more terms than the limit of 20,000,000",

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
	if _, err := fold(fmt.Sprintf(running, "y[1]")); err != nil {
		t.Errorf("a sum that collects to one term: %v", err)
	}
}
