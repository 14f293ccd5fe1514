package model_test

import (
	"context"
	"math"
	"os"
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

func TestAPointDoesNotOverrideAStatedSize(t *testing.T) {
	const text = "param K; var x {1..K} >= 1; minimize f: sum {k in 1..K} x[k]; data; param K := 3;"
	m, err := model.Parse("m.mod", []byte(text))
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

func TestWorkThatAConditionRulesOutIsNotCounted(t *testing.T) {
	wantOptimum(t, "m.mod", head+"c {i in 1..1e5: i <= 2}: sum {j in 1..1000} x >= 1000 * i;", 2)
	wantOptimum(t, "m.mod", head+"param a {i in 1..1e4} := if i = 1 then sum {j in 1..1e4} 1e-4; c: x >= a[1];", 1)
	wantOptimum(t, "m.mod", head+"param N default 1e7; let {i in 1..1} N := 3; c {i in 1..N}: x >= i;", 3)
}
