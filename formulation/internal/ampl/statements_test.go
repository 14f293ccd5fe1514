package ampl

import "testing"

func TestCommandsOfOrdinaryFilesArePassedOver(t *testing.T) {
	for _, command := range []string{
		"option solver cplex, presolve 0;", "option solver './bin/minos';", "option solver /opt/ipopt-3.12.4/ipopt;",
		`option solver C:\ampl\cplex.exe;`, "option gurobi_options('mipgap=0.0 timelim=90');",
		"option;", "option *col;",
		"option cplex_options $cplex_options ' a=1'\n ' b=2';", "option o 'a \\\n b';", "option presolve_eps -1e-5;",
		"solve f; solve;", "display x, x.lb, c.dual, f - 17.01;", "display _varname, _var > out/x.txt;", "display x f;",
		"display {j in 1.._nvars: _var[j] > 0} (_varname[j], _var[j].rc);", "display {i in 1..2}: i, x;",
		"display sum {i in 1..3} i * x, max {i in 1..2} i, card({1, 2} union {3});", "display solve_result\n;",
		`printf "%d; var y;\n", if x >= 1 and 2 not in {1} then 1 else 0 >> ("a" & 1 & ".txt");`,
		`printf {i in 1..2} "%f", i;`, `printf {i in 1..2}: "%f" x;`, `printf ("%f\n", x);`,
		"end; # done", "solve; end",
	} {
		folded, err := fold(head + "c: x >= 5;\n" + command)
		if err != nil {
			t.Errorf("%s: %v", command, err)
		} else if constraints := len(folded.Constraints); constraints != 1 {
			t.Errorf("%s: %d constraints", command, constraints)
		}
	}
}

func TestNothingIsDroppedInSilence(t *testing.T) {
	const vector, matrix = head + "param a {1..3} default 1;", head + "param a {1..2, 1..2} default 1;"
	wantRefusals(t, map[string]string{
		"testdata/missing-semicolon.mod":       ":3: the statement lacks its semicolon",
		"testdata/constraint-named-option.mod": ":3: options is a command",
		"testdata/constraint-named-end.mod":    ":4: end is a command",
		"testdata/constraint-after-solve.mod":  ":5: second after solve",
		"testdata/let-between-solves.mod":      ":5: let after solve",
		"testdata/let-accumulates.mod":         ":2: this sets s more than once",
		"testdata/drawn-start.mod":             "x is fixed at a value that is random",
		"testdata/glued-numbers.mod":           ":7: 1.5.5 is not a number",
		"testdata/table-without-columns.mod":   ":6: the table of a lacks its columns",
		"testdata/colon-range.mod":             ":5: 1:K is not a range; write 1..K",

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
	folded, err := fold("var x {i in 1..3, j in 1..3: i < j}; minimize f: x[1,3]; fix x := sum {k in 1..3} k;")
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range folded.Program.Variables {
		if v.Lower != 6 || v.Upper != 6 {
			t.Errorf("%s lies in [%g, %g]", v, v.Lower, v.Upper)
		}
	}
}
