package model_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
)

func instance(text string, data model.Data) (*model.Instance, error) {
	m, err := model.Parse("m.mod", []byte(text))
	if err != nil {
		return nil, err
	}
	return m.Instance(data)
}

const tail = "\nvar x >= 0; minimize f: x;"

func TestExpressionsMeanWhatTheyDoInAMPL(t *testing.T) {
	for expression, want := range map[string]float64{
		"-2^2": -4, "2^3^2": 512, "2**-1": 0.5, "8/4/2": 1, "1 - 2 - 3": -4, "7 div 2 * 2 + 7 mod 2": 7, "1d2 + .5": 100.5,
		"sum {i in 1..3} i + 1": 7, "sum {i in 1..3} i * 2": 12, "2 * sum {i in 1..3} i - 1": 11, "prod {i in 1..4} i": 24,
		"sum {i in 1..10 by 3} i": 22, "sum {i in 3..1} i": 0, "sum {i in 1..3, j in 1..3: j <= i} 1": 6, "sum {i in {2, 5}} i": 7,
		"max {i in 1..3} i - 1": 2, "min(3, 1, 2)": 1, "if 1 > 2 then 5 else 6 + 1": 7, "if 1 > 2 then 5": 0,
		"if not 1 > 2 and 3 > 2 or 1 > 5 then 1 else 2": 1, "floor(-1.5) + ceil(1.2) + round(2.5)": 3, "log2(8) + log10(100)": 5,
		"4 * atan(1)": math.Pi, "abs(-3) + sqrt(16)": 7,
	} {
		in, err := instance("param a := "+expression+";"+tail, nil)
		if err != nil || in.Params["a"].Values[0] != want {
			t.Errorf("%s: %+v, %v; want %v", expression, in, err, want)
		}
	}
}

func TestDataSections(t *testing.T) {
	for text, want := range map[string][]float64{
		"param a;" + tail + "data; param a := -2;":                                                   {-2},
		"param a {0..2} default 9;" + tail + "data; param a := 2 5 0 3;":                             {3, 9, 5},
		"param a {1..2, 1..3};" + tail + "data; param a: 1 2 3 := 1 1 2 3 2 4 5 6;":                  {1, 2, 3, 4, 5, 6},
		"param a {1..2, 1..2};" + tail + "data; param a (tr): 1 2 := 1 1 2 2 3 4;":                   {1, 3, 2, 4},
		"param b {1..2}; param a {1..2};" + tail + "data; param: b a := 1 7 8 2 9 10;":               {8, 10},
		"set S; param a {S};" + tail + "data; set S := 4 2; param a := 2 1 4 3;":                     {3, 1},
		"param a {1..2} default 1;" + tail + "let a[2] := 5; option solver minos; solve; display x;": {1, 5},
	} {
		if in, err := instance(text, nil); err != nil || !slices.Equal(in.Params["a"].Values, want) {
			t.Errorf("%s: %+v, %v", text, in, err)
		}
	}
}

func TestSizesComeFromShapes(t *testing.T) {
	in, err := instance("param K default 9; param N default 9; param a {1..K, 0..N}; param b {1..N};"+tail,
		model.Data{"a": {Shape: []int{2, 4}, Values: make([]float64, 8)}, "b": model.Number(1)})
	if err != nil || in.Params["K"].Values[0] != 2 || !slices.Equal(in.Params["b"].Values, []float64{1, 1, 1}) {
		t.Errorf("%+v, %v", in, err)
	}
}

func TestRefusalsNameTheLineAndTheTrouble(t *testing.T) {
	for text, want := range map[string]string{
		"var y integer;" + tail:                           "integer",
		"var y binary;" + tail:                            "binary",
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
		if _, err := instance("\n\n"+text, nil); err == nil || !strings.Contains(err.Error(), "m.mod:3:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: %v; want %q", text, err, want)
		}
	}
}

func FuzzModel(f *testing.F) {
	paths, _ := filepath.Glob("../../verify/crosscheck/testdata/*/*.mod")
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		f.Add(text)
	}
	f.Add([]byte("set S; param a {S, 1..2} default 0;" + tail + "data; set S := 4 2; param a: 1 2 := 2 1 . 4 3 5; var x := 2; model; let x := 1; fix x;"))
	f.Fuzz(func(t *testing.T, text []byte) {
		m, err := model.Parse("m.mod", text)
		if err == nil {
			_, err = m.Draw(nil, 1, 1)
		}
		if err != nil && !strings.HasPrefix(err.Error(), "m.mod") {
			t.Errorf("the error does not name its place: %v", err)
		}
	})
}
