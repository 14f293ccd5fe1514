package model_test

import (
	"math"
	"strings"
	"testing"
)

// Each file is refused with its cure, and is verified once that is followed.
func TestCuresLeadToAVerifiedModel(t *testing.T) {
	const dinkelbach = "a ratio a/b is not concave, but one step of Dinkelbach's method is: maximize a - q*b"
	// With q = 20, water-filling gives each channel the level 1/(q·ln 2).
	level := 1 / (20 * math.Ln2)
	step := math.Log2(100*level) + math.Log2(40*level) - 20*(0.1+2*level-0.01-0.025)
	for _, c := range []struct {
		file, says string
		edits      []string
		optimum    float64
	}{
		{"paren", "write g[k]", []string{"(k)", "[k]"}, 2},
		{"dotstar", "write *", []string{".*", "*"}, 2},
		{"ln", "write log", []string{"ln(", "log("}, 2 * math.Ln2},
		{"percent", "comment with #", []string{"%", "#"}, 2},
		{"bare-sum", "sum {k in 1..K} p[k]", []string{"sum(p)", "sum {k in 1..K} p[k]"}, 2},
		{"index-equals", "k in 1..K", []string{"k=1", "k in 1"}, 2},
		{"inf", "write Infinity", []string{"Inf", "Infinity"}, 2},
		{"semicolon", ":5: the statement lacks its semicolon", []string{")\n", ");\n"}, 2},
		{"sinr-ratio", "multiply out the ratio", []string{"/(", ">=2*(", ")>=2", ")"}, 2.5},
		{"noma-rate-floor", "write a >= (2^r - 1)*b",
			[]string{"log2(1+1e-9*p1/(1e-9*p2+1e-12))>=1", "1e-9*p1 >= (2^1 - 1)*(1e-9*p2+1e-12)"}, 1.2e-3},
		{"product-floor", "take roots of both sides, by raising each to the power 1/2",
			[]string{"r*p>=0.04", "(r*p)^(1/2) >= 0.04^(1/2)"}, 0.4},
		{"gp-as-typed", "multiply out the ratio", []string{"/P[i]<=1/2", "<=1/2*P[i]"}, 2.5},
		{"gp-as-typed", "use the logarithms of the variables", []string{
			"P{1..2}>=0.1,<=5", "y{1..2}>=log(0.1),<=log(5)", "P[1]+P[2]", "exp(y[1])+exp(y[2])",
			"(0.5+0.1*P[3-i])/P[i]", "0.5*exp(-y[i])+0.1*exp(y[3-i]-y[i])"}, 2.5},
		{"energy-efficiency", dinkelbach, []string{"var p", "param q := 20; var p", ")/(", ") - q*("}, step},
	} {
		name, text := source(t, "typing/"+c.file+".mod")
		_, err := read(name, text)
		if err == nil || !strings.Contains(err.Error(), c.says) || strings.Contains(err.Error(), ">= 0") {
			t.Errorf("%s: got %v, want %q and no advice on bounds", c.file, err, c.says)
		}
		wantOptimum(t, name, strings.NewReplacer(c.edits...).Replace(text), c.optimum)
	}
}

func TestOnlyACureThatFitsIsAdvised(t *testing.T) {
	const none = "convex or concave; if it is one or the other"
	wantRefusals(t, map[string]string{
		"var x >= 0; var y; c: x^2/y <= 1;": "if y is never negative, declare it with >= 0",

		"var x >= 0; var y; s: y >= 0; c: exp(x*y) <= 2;":                   none,
		"var x >= 0; var y >= 0; c: x^3/(1 + y^2 + x) >= 2;":                none,
		"var x >= 0; var y >= 0; minimize f: -x - y; c: x*y <= 1;":          none,
		"var x {1..3} >= 0, <= 1; maximize f: x[1] * x[2] * x[3];":          "raising it to the power 1/3",
		"var x >= 0; var y >= 0; minimize f: (1 + x + y)/log(2 + x + 3*y);": "minimize a - q*b",
	})
}
