package ampl

import "testing"

func TestHabitsOfOtherNotationsAreToldTheCure(t *testing.T) {
	cases := map[string]string{}
	for expression, want := range map[string]string{
		"p[1].^2": "write ^", "p[1]./2": "write /", "p.*g": ".* is not", "(x).^2": "write ^", "p'*g": "p[k]",
		"sum {k in 1:K} p[k]": "write 1..K", "sum {k in K} p[k]": "{k in 1..K}", "sum {k ∈ 1..K} p[k]": "write in",
		"if K ~= 1 then x": "write !=", `\sum_{k} p_k`: "sum {k in 1..K}", `x \le 1`: "write <=",
		`\frac{x}{2}`: "(a) / (b)", "sum {k in 1..K} g_k": "g[k]", "g_{1}": "g[k]", `\alpha`: "without the backslash",
		"x^{2}": "group with (", "inf": "Infinity", "pi * x": "4 * atan(1)", "log1p(x)": "log(1 + x)",
		"norm(p)": "sqrt(sum", "Log(x)": "write log", "x // why": "comment with #",
		"2x": "write *", "2 (x + 1)": "write *", "K(x + 1)": "write *", "g[1] p[1]": "write *",
		"1 − x": "minus sign", "x ≤ 1": "write <=", "x =< 1": "write <=", "2 × x": "write *", "x²": "^2",
		"|x|": "abs(x)", "p": "write p[k]", "log x": "log(x)", "1.5.5": "not a number",
	} {
		cases["param K := 2; param g {1..K} := 1; var p {1..K}; var x; s.t. c: "+expression+" <= 1;"] = want
	}
	cases["var x; minimize x;"] = "needs a name"
	cases["var x; subject to x >= 1;"] = "needs a name"
	cases["var x; maximise f: x;"] = "maximize rate"
	cases["K = 4;"] = "param K :="
	cases["param K\n\nvar x;"] = ":1: the statement lacks its semicolon"
	cases["param K; var x; data;\nparam K := 2\nsolve;"] = ":2: the statement lacks its semicolon"
	wantRefusals(t, cases)
}
