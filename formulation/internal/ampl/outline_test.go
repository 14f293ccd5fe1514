package ampl

import (
	"fmt"
	"slices"
	"testing"

	"wpmec/formulation/internal/language"
)

func outline(t *testing.T, text string) language.Outline {
	t.Helper()
	m, err := Parse("m.mod", text)
	if err != nil {
		t.Fatal(err)
	}
	return m.Outline()
}

func TestOutline(t *testing.T) {
	o := outline(t, `param K; param M := 2*K; param g {1..M} default Exponential(); param T;
		var p {1..K, 1..2}; var twice = 2*p[1,1]; maximize rate: twice; let T := 1;`)
	params := []language.Declaration{
		{Name: "K", Size: true}, {Name: "M", Derived: true},
		{Name: "g", Rank: 1, Drawn: true}, {Name: "T", Derived: true},
	}
	if !slices.Equal(o.Params, params) || !slices.Equal(o.Variables, []language.Declaration{{Name: "p", Rank: 2}}) {
		t.Errorf("declared %+v and %+v", o.Params, o.Variables)
	}
	if !o.Maximize || o.Naming.Objective != "rate" || o.Naming.Packed || o.Notes != nil {
		t.Errorf("%+v", o)
	}
	if o := outline(t, "var x;"); len(o.Notes) != 1 || o.Naming.Objective != "" {
		t.Errorf("without an objective: %+v", o)
	}
}

func TestWhatIndicesAreCalled(t *testing.T) {
	const sum = "minimize f: sum {k in 1..K, j in 1..K} "
	for text, want := range map[string]string{
		"param g {user in 1..K};":                              "[{[user] 1..K [K] true 1}]",
		`param g "gain" {user in 1..K};`:                       "[{[user] 1..K [K] true 1}]",
		"param g {1..K}; # param g {user in 1..K};":            "[{[] 1..K [K] true 1}]",
		"param g {1..K}; c {user in 1..K}: x >= 0;":            "[{[] 1..K [K] true 1}]",
		"param w {i in 1..K}; param g {1..K};" + sum + "g[k];": "[{[k i] 1..K [K] true 1}]",
		"set S := 0..K; param g {S};":                          "[{[] S [K] true 0}]",
		"param g {n in 1..K by 2};":                            "[{[n] 1..K by 2 [K] false 0}]",
		"param g {1..K, 1..K};" + sum + "g[k,j];":              "[{[k] 1..K [K] true 1} {[j] 1..K [K] true 1}]",
		"param g {1..K, 1..K};" + sum + "g[k,j]*g[j,k];":       "[{[] 1..K [K] true 1} {[] 1..K [K] true 1}]",
		"param g {i in 1..K, j in 1..i};":                      "[]",
		"param g {i in 1..K: i > 1};":                          "[]",
	} {
		if got := fmt.Sprint(outline(t, "param K; var x;"+text).Naming.Indices["g"]); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestAListedSetIsQuotedWhole(t *testing.T) {
	if set := outline(t, "param g {3, 1}; var x;").Naming.Indices["g"][0].Set; set != "{3, 1}" {
		t.Errorf("got %q", set)
	}
}
