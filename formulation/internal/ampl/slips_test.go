package ampl

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/tree"
)

// A sample has one statement a line, after the names whose parts of the problem a
// slip in it may change. Every other part must stay as it was.
var samples = []string{`
x     | var x >= 0, <= 10;
y     | var y {1..2} >= 1, <= 7;
      | option solver ipopt;
f     | minimize f: x + 2 * y[1];
      | option presolve 0, show_stats 1;
one   | one: x >= 5;
      | display x, y;
two   | two {i in 1..2}: y[i] + x >= 3 * i;
      | printf "%f\n", x;
three | subject to three: 1 <= x - y[2] <= 4;
      | display {i in 1..2} y[i] > out;
y     | fix y[1] := 2;
      | solve;
      | display f;
      | end;`, `
a | param a {1..3} default 9;
b | param b {1..2, 1..2} default 8;
c | param c default 7;
d | param d {1..2} default 6;
e | param e {1..2} default 5;
x | var x >= 0;
f | maximize f: -x;
  | option solver;
  | data;
a | param a := 1 0.5 3 -2;
b | param b: 1 2 := 1 3 4 2 . 5;
d e | param: d e := 1 2 3 2 4 1.5;
  | display a;
c | let c := 2;
  | printf {i in 1..2}: "%f", d[i];
x | let x := 3;
  | solve;`, `
z    | var z {0..2} >= -1;
     | options a 'b' 'c';
last | s.t. last: z[2] <= 3;
     | display if 1 < 2 then z[0] else 1;
rise | rise {i in 1..2}: z[i] >= z[i-1];
     | display sum {i in 0..2} z[i], last.dual;
f    | minimize f: sum {i in 0..2} (z[i] - i)^2;
     | end;`}

var tokenPattern = regexp.MustCompile(`"[^"]*"|'[^']*'|s\.t\.|\d+(\.\d+)?(e-?\d+)?|\w+|[:<>]=|\.\.|\S`)

// slip deletes token k of a text, or swaps it with the next. Spaces and lines stay where they were.
func slip(text string, tokens [][]int, k int, swap bool) string {
	a := tokens[k]
	if !swap {
		return text[:a[0]] + " " + text[a[1]:]
	}
	b := tokens[k+1]
	return text[:a[0]] + " " + text[b[0]:b[1]] + text[a[1]:b[0]] + " " + text[a[0]:a[1]] + " " + text[b[1]:]
}

// parts describes a problem by name. The objective is f.
func parts(text string) (map[string]string, error) {
	folded, err := foldWith(text, language.Inputs{Draw: true, Seed: 1, Trial: 1})
	if err != nil {
		return nil, err
	}
	p, described := folded.Program, map[string]string{}
	var describe func(t tree.Term) string
	describe = func(t tree.Term) string {
		words := fmt.Sprint(t.Coef)
		if n := t.Node; n != nil && n.Op == tree.Variable {
			words += p.Variables[n.Var].Label.String()
		} else if n != nil {
			words += fmt.Sprintf("(%d %T", n.Op, n.Function)
			for _, operand := range n.Terms {
				words += " " + describe(operand)
			}
			words += ")"
		}
		return words
	}
	for _, param := range folded.Params {
		described[param.Name] = fmt.Sprint(param.Array)
	}
	for _, v := range p.Variables {
		described[v.Name] += fmt.Sprint(v.Index, v.Lower, v.Upper, v.Start)
	}
	for _, c := range p.Constraints {
		described[c.Name] += fmt.Sprint(c.Index, c.Lower, c.Upper, describe(c.Body))
	}
	described["f"] = fmt.Sprint(p.Maximize, describe(p.Objective))
	return described, nil
}

func TestASlipChangesOnlyItsOwnStatement(t *testing.T) {
	for _, sample := range samples {
		var owners [][]string // of each token
		var lines []string
		for line := range strings.Lines(sample[1:]) {
			names, statement, _ := strings.Cut(line, "|")
			lines = append(lines, strings.TrimSpace(statement))
			for range tokenPattern.FindAllString(statement, -1) {
				owners = append(owners, strings.Fields(names))
			}
		}
		// On one line, no line's end tells where a statement should have ended.
		for _, text := range []string{strings.Join(lines, "\n"), strings.Join(lines, " ")} {
			checkSlips(t, text, owners)
		}
	}
}

func checkSlips(t *testing.T, text string, owners [][]string) {
	want, err := parts(text)
	if err != nil {
		t.Fatal(err)
	}
	tokens := tokenPattern.FindAllStringIndex(text, -1)
	for trial := range 2*len(tokens) - 1 {
		k, swap := trial/2, trial%2 == 1
		slipped := slip(text, tokens, k, swap)
		got, err := parts(slipped)
		if err != nil {
			continue
		}
		for name := range want {
			// A variable that is fixed stands as a number wherever it is used.
			uses := func(owner string) bool { return name == owner || strings.Contains(want[name], owner+"[") }
			_, kept := got[name]
			if !kept || got[name] != want[name] && !slices.ContainsFunc(owners[k], uses) {
				t.Errorf("%s went from %s to %q in\n%s", name, want[name], got[name], slipped)
			}
		}
	}
}

func TestASlipInAnExampleLosesNoDeclaration(t *testing.T) {
	paths, _ := filepath.Glob("../../../examples/models/*.mod")
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		text := regexp.MustCompile(`#.*`).ReplaceAllString(string(content), "")
		text = strings.ReplaceAll(text, ";\n", ";\noption solver ipopt;\ndisplay _nvars;\n")
		want, err := parts(text)
		if err != nil {
			t.Fatal(err)
		}
		tokens := tokenPattern.FindAllStringIndex(text, -1)
		for range 100 {
			k := rng.IntN(len(tokens) - 1)
			slipped := slip(text, tokens, k, rng.IntN(2) == 0)
			got, err := parts(slipped)
			// A slip in a range may leave its own declaration with no element.
			own := strings.Fields(text[strings.LastIndex(text[:tokens[k][0]], ";")+1 : tokens[k][0]])
			for name := range want {
				if _, kept := got[name]; err == nil && !kept && !slices.Contains(own[:min(3, len(own))], name) {
					t.Errorf("%s loses %s in\n%s", path, name, slipped)
				}
			}
		}
	}
}
