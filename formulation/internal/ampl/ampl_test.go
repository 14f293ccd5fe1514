package ampl

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"wpmec/formulation/internal/language"
	"wpmec/internal/files/datafile"
)

const (
	head = "var x >= 0, <= 10; minimize f: x;\n"
	tail = "\nvar x >= 0; minimize f: x;"
)

// foldWith reads a model that is written out, or a file in testdata.
func foldWith(given string, in language.Inputs) (*language.Folded, error) {
	if strings.HasPrefix(given, "testdata/") {
		content, err := os.ReadFile(given)
		if err != nil {
			return nil, err
		}
		given = string(content)
	}
	m, err := Parse("m.mod", given)
	if err != nil {
		return nil, err
	}
	return m.Fold(in)
}

func fold(given string) (*language.Folded, error) { return foldWith(given, language.Inputs{}) }

func valuesOf(folded *language.Folded, name string) []float64 {
	for _, p := range folded.Params {
		if p.Name == name {
			return p.Values
		}
	}
	return nil
}

func wantValues(t *testing.T, text string, in language.Inputs, name string, want ...float64) {
	t.Helper()
	if folded, err := foldWith(text, in); err != nil {
		t.Errorf("%s: %v", text, err)
	} else if got := valuesOf(folded, name); !slices.Equal(got, want) {
		t.Errorf("%s: %s = %v, want %v", text, name, got, want)
	}
}

func wantRefusals(t *testing.T, cases map[string]string) {
	t.Helper()
	for given, want := range cases {
		if _, err := fold(given); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\n got %v\nwant %q", given, err, want)
		}
	}
}

func TestExpressionsMeanWhatTheyDoInAMPL(t *testing.T) {
	for expression, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2**-1": 0.5, "8/4/2": 1, "1 - 2 - 3": -4, "7 div 2 * 2 + 7 mod 2": 7,
		"1d2 + .5": 100.5, "sum {i in 1..3} i + 1": 7, "sum {i in 1..3} i * 2": 12, "2 * sum {i in 1..3} i - 1": 11,
		"prod {i in 1..4} i": 24, "sum {i in 1..10 by 3} i": 22, "sum {i in 3..1} i": 0,
		"sum {i in 1..3, j in 1..3: j <= i} 1": 6, "sum {i in {2, 5}} i": 7,
		"max {i in 1..3} i - 1": 2, "min(3, 1, 2)": 1, "if 1 > 2 then 5 else 6 + 1": 7, "if 1 > 2 then 5": 0,
		"if not 1 > 2 and 3 > 2 or 1 > 5 then 1 else 2": 1, "floor(-1.5) + ceil(1.2) + round(2.5)": 3,
		"log2(8) + log10(100)": 5, "4 * atan(1)": math.Pi, "abs(-3) + sqrt(16)": 7, "round(1.256, 2)": 1.26,
		"sum {i in 1..5: i not in {2, 4}} i": 9, "sum {i in 1..9: i in 1..9 by 4} i": 15,
		"sum {i in {j in 1..6: j mod 2 = 0}} i": 12, "sum {i in 1..5: 2 <= i < 4} i": 5,
		"sum {i in 1..2} sum {i in 1..3} i": 12, "sum {i in 5..1 by -2} i": 9, "sum {i in 1..3: i <> 2} i": 4,
	} {
		wantValues(t, "param a := "+expression+";"+tail, language.Inputs{}, "a", want)
	}
}

func TestDataSections(t *testing.T) {
	for _, c := range []struct {
		declarations, data string
		want               []float64
	}{
		{"param a;", "data; param a := -2;", []float64{-2}},
		{"param a {0..2} default 9;", "data; param a := 2 5 0 3;", []float64{3, 9, 5}},
		{"param a {1..2, 1..3};", "data; param a: 1 2 3 := 1 1 2 3 2 4 5 6;", []float64{1, 2, 3, 4, 5, 6}},
		{"param a {1..2, 1..2};", "data; param a (tr): 1 2 := 1 1 2 2 3 4;", []float64{1, 3, 2, 4}},
		{"param b {1..2}; param a {1..2};", "data; param: b a := 1 7 8 2 9 10;", []float64{8, 10}},
		{"set S; param a {S};", "data; set S := 4 2; param a := 2 1 4 3;", []float64{3, 1}},
		{"param a {1..2} default 1;", "let a[2] := 5; option solver minos; solve; display x;", []float64{1, 5}},
		{"set S; param a {S};", "data; param: S: a := 7 1 3 2;", []float64{1, 2}},
		{"param a {1..2, 1..2};", "data; param a default 0 := [2,*] 1 5 [*,2] 1 6;", []float64{0, 6, 5, 0}},
		{"param a {1..3} default 9;", "data; param a := 1 -Infinity 2 . 3 +1;", []float64{-inf, 9, 1}},
	} {
		wantValues(t, c.declarations+tail+c.data, language.Inputs{}, "a", c.want...)
	}
}

func shaped(shape ...int) language.Array {
	return language.Array{Shape: shape, Values: make([]float64, datafile.Elements(shape))}
}

func TestSizesComeFromShapes(t *testing.T) {
	const text = "param K default 9; param N default 9; param a {1..K, 0..N}; param b {1..N};" + tail
	in := language.Inputs{Data: map[string]language.Array{"a": shaped(2, 4), "b": {Values: []float64{1}}}}
	wantValues(t, text, in, "K", 2)
	wantValues(t, text, in, "b", 1, 1, 1)

	in = language.Inputs{Data: map[string]language.Array{"a": shaped(7)}}
	wantValues(t, "param K; param a {0..2*K};"+tail, in, "K", 3)
	// Both 13 and 14 give seven members.
	if _, err := foldWith("param K; param a {1..K by 2};"+tail, in); err == nil {
		t.Error("a size was guessed")
	}
}

func TestADrawHangsOnlyOnItsElementSeedAndTrial(t *testing.T) {
	draw := func(size float64, seed uint64, trial int) []float64 {
		data := map[string]language.Array{"K": {Values: []float64{size}}}
		in := language.Inputs{Data: data, Draw: true, Seed: seed, Trial: trial}
		folded, err := foldWith("param K; param a {1..K} default Uniform(2, 3);"+tail, in)
		if err != nil {
			t.Fatal(err)
		}
		return valuesOf(folded, "a")
	}
	a := draw(3, 1, 1)
	if slices.Min(a) < 2 || slices.Max(a) > 3 || a[0] == a[1] || !slices.Equal(a, draw(5, 1, 1)[:3]) {
		t.Errorf("drew %v, and for a larger size %v", a, draw(5, 1, 1))
	}
	if a[0] == draw(3, 2, 1)[0] || a[0] == draw(3, 1, 2)[0] {
		t.Error("another seed or trial drew the same")
	}
}

func TestBadDataAreBlamedOnTheirName(t *testing.T) {
	for declaration, want := range map[string]string{
		"param a {1..2} > 0;":       "a[1] = 0, but line 1 of m.mod says that it must be > 0",
		"param a {1..3};":           "a is a vector of 2, but the model needs a vector of 3",
		"param a {i in 1..2} := i;": "a[1] = 0, but the model sets it to 1",
	} {
		_, err := foldWith(declaration+tail, language.Inputs{Data: map[string]language.Array{"a": shaped(2)}})
		bad, ok := errors.AsType[*language.DataError](err)
		if !ok || bad.Name != "a" || !strings.Contains(bad.Problem, want) {
			t.Errorf("%s: got %v, want %q", declaration, err, want)
		}
	}
}

func TestRefusalsNameTheLineAndTheTrouble(t *testing.T) {
	for text, want := range map[string]string{
		"var y integer;" + tail:                           "integer",
		"var y binary = 1;" + tail:                        "cannot be binary",
		"var y; s.t. c: sin(y) <= 0;" + tail:              "sin",
		"var y; s.t. c: y^2 = 1;" + tail:                  "not linear",
		"var y; s.t. c: y^2 >= 1;" + tail:                 "y^2 is convex",
		"var y; var z; s.t. c: 2*y*z <= 1;" + tail:        "2*y*z",
		"var y; s.t. c: 1/y <= 1;" + tail:                 "1/y",
		"var y; s.t. c: y < 1;" + tail:                    "<=",
		"var y {1..2}; s.t. c: y[3] <= 1;" + tail:         "y[3]",
		"var y; s.t. c: z <= 1;" + tail:                   "z",
		"param a; s.t. c: a <= 1;" + tail:                 "--set a=",
		"param a > 0 default -1;" + tail:                  "> 0",
		"param a default Uniform01(); var y <= a;" + tail: "random",
		"param a := 1/0; var y <= a;" + tail:              "1/0",
		"for {i in 1..2} { }" + tail:                      "for",
		"var y {1..1e9};" + tail:                          "limit",
		"param a := " + strings.Repeat("(", 1e4) + tail:   "limit",
		"var y; s.t. c: if y > 0 then y <= 1;" + tail:     "y",
	} {
		_, err := fold("\n\n" + text)
		if err == nil || !strings.Contains(err.Error(), "m.mod:3:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: %v; want %q", text, err, want)
		}
	}
}

func FuzzModel(f *testing.F) {
	paths, _ := filepath.Glob("../../../verify/crosscheck/testdata/*/*.mod")
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		f.Add(string(text))
	}
	f.Add("set S; param a {S, 1..2} default 0;" + tail +
		"data; set S := 4 2; param a: 1 2 := 2 1 . 4 3 5; var x := 2; model; let x := 1; fix x;")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Parse("m.mod", text)
		if err == nil {
			m.Outline()
			_, err = m.Fold(language.Inputs{Draw: true, Seed: 1, Trial: 1})
		}
		if err != nil && !strings.HasPrefix(err.Error(), "m.mod") {
			t.Errorf("the error does not name its place: %v", err)
		}
	})
}

func TestWhatHasNoValueIsRefused(t *testing.T) {
	cases := map[string]string{}
	for statements, want := range map[string]string{
		"param a := 1; data; param a := 2;":            "so data cannot change it",
		"param a := 1; let a := 2;":                    "so let cannot change it",
		"param a := x;":                                "only data may stand here",
		"param a := -7 mod 2;":                         "dialects differ",
		"param a := sqrt(-1);":                         "is not a number",
		"param a integer default 0.5;":                 "must be an integer",
		"param a {1..2}; let a[1] := 1; c: x >= a[2];": "a let sets a",

		"param a {1..2} := 0; c {k in 1..2}: x / a[k] <= 1;": "divides by zero, where a[1] = 0;",
		"param a {i in 1..2} := a[3 - i];":                   "a[1] depends on itself",

		"c: x mod 2 <= 1;":           "uses mod on a variable",
		"c: (-2)^x <= 1;":            "the base must be positive",
		"c: x >= Infinity;":          "can never hold",
		"var y >= Infinity;":         "can have no finite value",
		"fix x := 11;":               "outside its bounds [0, 10]",
		"set S; var y {S};":          "S has no members",
		"set S := 1..2; c: x >= S;":  "is a set, but a number",
		"set S {1..2};":              "is an indexed set",
		"var y {{1, 1}};":            "has a member twice",
		"var y {1..2 by 0};":         "has a step of 0",
		"set S; data; set S := 1 1;": "has a member twice",

		"var y {1..1, 1..1, 1..1, 1..1, 1..1, 1..1, 1..1};": "more indices than the limit of 6",
	} {
		cases[head+statements] = want
	}
	wantRefusals(t, cases)
}

func TestDrawsHaveTheirMeanAndVariance(t *testing.T) {
	for draw, want := range map[string][2]float64{
		"Uniform(2, 8)": {5, 3}, "Normal(1, 4)": {1, 4}, "Exponential()": {1, 1}, "Poisson(3)": {3, 3},
	} {
		folded, err := foldWith("param a {1..4000} default "+draw+";"+tail, language.Inputs{Draw: true, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		// These margins are over three standard errors.
		mean, variance := stat.MeanVariance(valuesOf(folded, "a"), nil)
		if math.Abs(mean-want[0]) > 0.1 || math.Abs(variance/want[1]-1) > 0.15 {
			t.Errorf("%s has the mean %g and the variance %g", draw, mean, variance)
		}
	}
}
