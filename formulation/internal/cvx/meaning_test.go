package cvx_test

import (
	"math"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func blockOf(body string) string { return "cvx_begin\n" + body + "\ncvx_end\n" }

// instanceOf passes on only the names that the block may read, as the command does.
func instanceOf(name, content string, workspace model.Data) (*model.Instance, error) {
	m, err := model.Parse(name, []byte(content))
	if err != nil {
		return nil, err
	}
	data := model.Data{}
	for _, d := range append(m.Variables, m.Params...) {
		if a, has := workspace[d.Name]; has {
			data[d.Name] = a
		}
	}
	return m.Instance(data)
}

func TestABlockHasTheOptimumThatCVXWouldFind(t *testing.T) {
	const three = "variable x(3)\nx >= [1; 2; 4]\n"
	const noisy = "A = [1 1e-17; -2e-17 1];\n"
	for _, c := range []struct {
		name, body string
		want       float64
	}{
		{"an unused root", "variable x\nr = sqrt(x - 1);\nminimize(x)\nx >= -5", 1},
		{"an unused element", "variable x(2)\nr = log(x - [0; 3]);\nr(1) >= 0\nminimize(sum(x))\nx >= -5", 4},
		{"an unused power", "variable x\nr = (x - 2)^1.5;\nminimize(x)\nx >= -5", 2},
		{"an unused quotient", "variable x\nr = quad_over_lin([x; 1], x - 2);\nminimize(x)\nx >= -5", 2},
		{"an unused determinant", "variable x\nr = det_rootn([x 2; 2 x]);\nminimize(x)\nx >= -5", 2},
		{"an element that is built late",
			"variable x(9)\nr = sqrt((x - (1:9)') * ones(1, 9));\nr(1) >= 0\nminimize(sum(x))\nx >= -5", 45},
		{"a bound that only the domain makes bind", "variable x\ndet_rootn([x 2; 2 x]) >= -1\nminimize(x)", 2},
		{"a Hermitian root of det", "variable x\ndet_rootn([x 3i; -3i x]) >= 4\nminimize(x)", 5},

		{"a mask that is given 0", three + "m = true(3, 1); m(2) = 0;\nminimize(sum(x(m)) + x(2))", 7},
		{"a mask that is given 1", three + "m = false(3, 1); m(1:3) = 1;\nminimize(sum(x(m)))", 7},
		{"the largest of masks", three + "minimize(sum(x(max([1 1 1] > 0, [0 1 0] > 0))))", 7},
		{"a new array of numbers", three + "m(1) = 1; m(2) = 1;\nminimize(sum(x(m)) + x(2) + x(3))", 8},
		{"| in an if", "variable x\na = [];\nif isempty(a) | a > 0, x >= 2; end\nx >= 1\nminimize(x)", 2},
		{"a range to a size", three + "s = 0;\nfor k = 1:size(x), s = s + x(k); end\nminimize(s)", 7},

		{"an array with a command's name", "variable echo(2)\necho(1) >= 3\necho >= 1\nminimize(sum(echo))", 4},
		{"printing before end", "variable x\nfor k = 1:2, x >= k; disp(k) end\nminimize(x)", 2},
		{"a structure in capitals", "variable X(2, 2) Hermitian Semidefinite\nX(1, 2) == 1i\nminimize(trace(X))", 2},
		{"sizes without a comma", "variable X(2 3)\nX >= 1\nminimize(sum(X(:)))", 6},
		{"empty constraints", "variables x y(0, 2)\nx([]) >= 0\ny == 0\nx >= 1\nminimize(x)", 1},

		{"a real side that is large", "variable z complex\nvariable a\nz == 1e16 * a\na == 0\n" +
			"abs(z) <= 1\nminimize(imag(z) + 2)", 2},
		{"a real term that is large", "variable z complex\nvariable a\nabs(z + 1e16 * a) <= 1\na == 0\n" +
			"abs(z) <= 5\nminimize(imag(z))", -1},
		{"rounding in a trace", "variable W(2, 2) hermitian semidefinite\n" + noisy +
			"W(1, 1) >= 1\nminimize(trace(A * W))", 1},
		{"rounding off the diagonal", "variable t\n" + noisy + "t * eye(2) - A == semidefinite(2)\nminimize(t)", 1},
		{"rounding in an equality", "variable X(2, 2) symmetric\n" + noisy + "X == A\nminimize(trace(X))", 2},

		{"a plain matrix in the real set",
			"variable X(2, 2)\nX == semidefinite(2)\nX(1, 2) == 3\nminimize(trace(X) + X(2, 1))", 9},
		{"a plain matrix in the complex set", "variable X(2, 2) complex\nX == hermitian_semidefinite(2)\n" +
			"X(1, 2) == 3 + 4i\nminimize(real(trace(X)) + imag(X(2, 1)) + imag(X(1, 1)))", 6},
		{"a complex matrix in the real set",
			"variable X(2, 2) complex\nX == semidefinite(2)\nreal(trace(X)) == 2\nminimize(imag(X(1, 2)) + 1)", 1},
		{"mirror images of opposite signs", "variable x(2) nonnegative\n[1 x(1); -x(2) 1] == semidefinite(2)\n" +
			"variable y\ny >= 1 - x(1)\nminimize(y)", 1},
		{"an unknown with two mirror images", "variable x(3)\n[4 x(1); x(3) 4] == semidefinite(2)\n" +
			"[1 x(2); x(3) 1] == semidefinite(2)\nminimize(sum(x))", -3},
	} {
		t.Run(c.name, func(t *testing.T) {
			in, err := instanceOf("b.m", blockOf(c.body), nil)
			if err != nil {
				t.Fatal(err)
			}
			r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
			if err != nil {
				t.Fatal(err)
			}
			if !(math.Abs(r.Lower-c.want) < 1e-6) || r.Verdict == verify.Refuted {
				t.Errorf("%v, with the optimum in [%g, %g]; want %g: %s", r.Verdict, r.Lower, r.Upper, c.want, r.Reason)
			}
		})
	}
}

func TestWhatWouldStateAnotherProblemIsRefused(t *testing.T) {
	workspace := model.Data{
		"g": model.Vector(1, 2, 3), "R": model.Vector(5, 6), "w": model.Number(1), "cvx_optval": model.Number(1),
		"H": {Shape: []int{2, 2}, Values: []float64{1, math.NaN(), 3, 4}},
	}
	const least = "variable x\nminimize(x)\n"
	for _, c := range []struct{ content, want string }{
		{blockOf("variables X(2, 2) Y(2, 2)\nS = semidefinite(2);\nX == S\nY == S"), "b.m:3: semidefinite(2) is a set"},
		{blockOf("n = 2;\nvariable x(n +1)"), "CVX starts another size"},
		{blockOf(least + "x >= 2^-1^2"), "add brackets"},
		{blockOf("variable p(1, 3)\np <= g"), "compares arrays of 1 × 3 and 3 × 1"},
		{blockOf("variable p(1, 3)\nsum(2 * g .* p) <= 1"), "plain list"},
		{blockOf(least + "R(end + 1) = x;\nsum(R) >= 1"), "overwrites R"},
		{blockOf(least + "x >= cvx_optval"), "reads cvx_optval"},
		{blockOf("w0 = w;\nvariable w"), "declares w, which line 2 has read"},
		{blockOf("variable x(2)\nH * x >= 1"), "H(1,2) is NaN"},
		{blockOf(least + "x >= log_det([1e20 1e20; 1e20 1e20] + eye(2))"), "singular but for rounding"},
		{blockOf(least + "x <= geo_mean([-1 -2])"), "infinite"},
		{blockOf(least+"x >= pos(-1)") + "function y = pos(x)\ny = -x;\nend", "the function of line 6"},
		{blockOf(least) + "if a, cvx_begin quiet, else, cvx_begin, end\ncvx_end", "has 2 blocks"},
		{blockOf(least + "m = true(2, 1);\nm(1) = x;"), "into a logical array"},
		{blockOf("dual variable y\ny{"), "b.m:3"},
	} {
		if _, err := instanceOf("b.m", c.content, workspace); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v; want %q", c.content, err, c.want)
		}
	}
}

func TestAnInputThatChangesIsWarnedOf(t *testing.T) {
	const least = "variable x\nminimize(x)\n"
	for content, want := range map[string]string{
		blockOf(least + "a = 2 * a;\nx >= a"):                  "may read a, and then overwrites",
		blockOf(least+"x >= s.a.b") + "s.a = t;":               "reads s.a, which b.m changes",
		blockOf(least+"x >= a") + blockOf("expression a(2)"):   "reads a, which b.m changes",
		blockOf(least + "r(1) = x; r(2) = 1;\nsum(r) >= a"):    "",
		blockOf(least + "for k = 1:2, s = k * a; x >= s; end"): "",
	} {
		m, err := model.Parse("b.m:1", []byte(content))
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(m.Notes, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q has the notes %q; want %q", content, got, want)
		}
	}
}

func TestAPlainMatrixInASetHasTheUnknownsOfAHermitianOne(t *testing.T) {
	in, err := instanceOf("b.m", blockOf("variable W(2, 2) complex\nW == hermitian_semidefinite(2)"), nil)
	if err != nil {
		t.Fatal(err)
	}
	if unknowns, constraints := in.Size(); unknowns != 4 || constraints != 1 {
		t.Errorf("it has %d unknowns and %d constraints", unknowns, constraints)
	}
	for _, c := range []struct {
		imag []float64
		want bool
	}{{[]float64{0, 1, -1, 0}, true}, {[]float64{0, 1, 1, 0}, false}, {[]float64{1, 0, 0, 0}, false}} {
		point := model.Data{"W": {Shape: []int{2, 2}, Values: []float64{2, 0, 0, 2}, Imag: c.imag}}
		r, err := crosscheck.CheckModel(t.Context(), in, general.Candidate{Point: point}, crosscheck.Options{})
		if got := err == nil && r.Verdict == verify.Verified; got != c.want {
			t.Errorf("with the imaginary part %v, verified is %v: %v", c.imag, got, err)
		}
	}
}

func TestAVariableInARootOfDetHasTheUnitOfItsSlope(t *testing.T) {
	in, err := instanceOf("b.m", blockOf("variable x(2)\nmaximize(det_rootn(diag(x)))"), nil)
	if err != nil {
		t.Fatal(err)
	}
	written := in.Folded().Model
	sizes := written.Sizes(written.Evaluate(interval.Points([]float64{1e-6, 1e6}), nil))
	// The slopes of √(x₁·x₂) are 5e5 and 5e-7 there.
	units := sizes.Units([]tree.Sized{{Term: written.Objective, Size: 1}}, math.Min)
	if math.Abs(units[0]/2e-6-1) > 1e-9 || math.Abs(units[1]/2e6-1) > 1e-9 {
		t.Errorf("the units are %v", units)
	}
}
