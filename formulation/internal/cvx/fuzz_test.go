package cvx

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"wpmec/formulation/internal/language"
)

// FuzzBlock checks that no text makes the reader panic, and that each refusal names the file.
func FuzzBlock(f *testing.F) {
	files, _ := filepath.Glob("../../model/testdata/cvx/*.m")
	examples, _ := filepath.Glob("../../../examples/models/*.m")
	files = append(files, examples...)
	for _, file := range files {
		content, err := os.ReadFile(file)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(content), 0)
	}
	for _, statements := range []string{
		"minimize(norm(A * x - v(1:2), 1) + quad_over_lin(x, 2))\n0 <= x <= 1",
		"variable W(2, 2) hermitian semidefinite\nmaximize(log_det(W + H) - trace_inv(W))\ntrace(H * W) <= 1",
		"dual variables p q{2}\np : x >= 0;\nsum(x) == 1 : q{1};\nmaximize geo_mean(x)",
		"expression y(2)\nfor k = 1:2, if k > 1, break, else, y(end+1) = x(k); end, end\nminimize(max(y))",
		"variable X(0, 2)\nX <= zeros(0, 2)\nx([], []) == 1",
		"%{\ncvx_end\n%}\ndisp('it''s % no comment') % cvx_end\n[x' -1 ...\n 2] >= 0",
		"[x(1) x(2); x(2) x(3)] == semidefinite(2)\nminimize(sum(rel_entr(x, v)) + log_sum_exp(x))",
	} {
		f.Add(onLineFour(statements), 3)
	}
	d := newTermDrawer(1)
	for range 150 {
		f.Add(onLineFour(d.declared(d.draw())+"\nminimize(sum(abs(r(:))))"), 0)
	}
	workspace := maps.Clone(d.workspace)
	maps.Copy(workspace, closedFormData)
	const numbers = "M K N n tau eta zeta C B sigma2 g noise need radius link.B link.P link.noise"
	for name := range strings.FieldsSeq(numbers) {
		workspace[name] = language.Array{Values: []float64{2}}
	}
	workspace["h"], workspace["target"], workspace["R"] = workspace["z"], workspace["a2"], workspace["H"]

	f.Fuzz(func(t *testing.T, content string, line int) {
		b, err := Parse("b.m", content, max(0, line))
		if err == nil {
			_, err = b.Fold(language.Inputs{Data: workspace})
		}
		if err != nil && !strings.HasPrefix(err.Error(), "b.m") {
			t.Errorf("the refusal does not start with the file: %v", err)
		}
	})
}

// A fuzzer seldom spells a function's name, so this gives each its awkward arguments.
func TestNoFunctionPanicsOnAwkwardArguments(t *testing.T) {
	awkward := strings.Fields("[] zeros(0,2) zeros(2,0,2) x([]) cvx([]) 0 -1 2 NaN Inf 1i true 'fro' x(1) x diag(x) H")
	try := func(statement string) {
		defer func() {
			if r := recover(); r != nil {
				t.Errorf("%s: %v", statement, r)
			}
		}()
		if _, err := foldText(onLineFour(statement), 0); err != nil && !strings.HasPrefix(err.Error(), "b.m:") {
			t.Errorf("%s: the refusal has no line: %v", statement, err)
		}
	}
	for name, f := range functions {
		for _, first := range awkward {
			try(name + "(" + first + ") <= x(1)")
			for _, second := range awkward {
				if f.most >= 2 {
					try(name + "(" + first + ", " + second + ") <= x(1)")
				}
				if f.most >= 3 {
					try(name + "(" + first + ", " + second + ", 2) <= x(1)")
					try(name + "(" + first + ", [], " + second + ") <= x(1)")
				}
			}
		}
	}
	for _, operator := range strings.Fields("+ * / .* ./ ^ .^ : <= == & &&") {
		for _, first := range awkward {
			for _, second := range awkward {
				try(first + operator + second + " <= x(1)")
			}
		}
	}
}
