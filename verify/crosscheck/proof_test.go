package crosscheck_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func instanceOf(text string) (*model.Instance, error) {
	m, err := model.Parse("m.mod", []byte(text))
	if err != nil {
		return nil, err
	}
	return m.Instance(nil)
}

// textOf returns a model's text, or that of the file that it names.
func textOf(t *testing.T, text string) string {
	if !strings.HasSuffix(text, ".mod") && !strings.HasSuffix(text, ".json") {
		return text
	}
	content, err := os.ReadFile("testdata/proof/" + text)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestHonestModelsAreVerified(t *testing.T) {
	const simplex = "s.t. c: sum {i in 1..5} x[i] = 1;"
	for _, c := range []struct {
		text string
		want float64
	}{
		// Rewrites that once rounded, or lost a part.
		{"offset.mod", 0.001},
		{"power-zero.mod", 4},
		{"lost-domain.mod", 0},
		{"var x >= -5; minimize f: x + 0*log(x + 2);", -2},
		{"var x >= -5; minimize f: x + sqrt(x)^2;", 0},
		{"var x >= -5; minimize f: x + log(x + 1)^0;", 0},
		{"var x >= 0.5; minimize f: x + sqrt(0*log(x));", 0.5},
		{"var x >= 1; minimize f: x + 1e16 + 1 - 1e16;", 2},
		{"var x; var y; minimize f: (x-1e9)^2 - (x-1e9)*(y+1e9) + (y+1e9)^2 + 0.25;", 0.25},
		{"var x; var y; minimize f: (x + y)*(2*x + 2*y) + x^2 - 2*x;", -1},
		{"var x {1..9000} >= 0; var s {i in 0..9000} = if i = 0 then 0 else 0.95*s[i-1] + x[i];" +
			"minimize f: sum {i in 1..9000} x[i]; s.t. c: s[9000] >= 1;", 1},
		// A row that only 0 meets, and that a solver nears as a cube root.
		{"var x >= 0; var y >= 0, <= 5; minimize f: (y-2)^2 + 1; s.t. c: (x/1e-3)^3 / y^2 <= 0;", 1},
		// Equalities that leave no room.
		{"third.mod", 1.0 / 3},
		{"integrator-5.mod", 5.931145674116681},
		{"integrator-900.mod", 10.28807854495293},
		{"var x; var y >= 0; minimize f: x + y; s.t. a: 3*x = 1; s.t. b: y = 3*x - 1;", 1.0 / 3},
		{"var x; var y; minimize f: x^2 + y^2; s.t. a: 0.1*(3*x + y) = 1; s.t. b: 0.2*(3*x + y) = 2;", 10},
		{"var x; var y; minimize f: x; s.t. a: 3*x + 7*y = 1; s.t. b: 3*x + 7*y <= 1; s.t. c: y <= 0;", 1.0 / 3},
		// Optima of 0.
		{"zero-mirror.mod", 0},
		{"zero-divergence.mod", 0},
		{"var x >= 0, <= 1; minimize f: -log(x);", 0},
		{"var x {1..5} >= 0; minimize f: sum {i in 1..5} x[i]*log(x[i]/(i/15));" + simplex, 0},
		{"var x >= 0.1; var y >= 0.2; minimize f: x + y - 0.3;", 0},
		{"var x; minimize f: abs(3*x - 1e12);", 0},
		// What the field writes.
		{"geometric-mean.mod", 0.2},
		{"entropy.mod", math.Ln2},
		{"accuracy.mod", 3.303932475209156},
		{"var x {1..5} >= 0; maximize f: prod {i in 1..5} x[i]^0.2;" + simplex, 0.2},
		{"var x {1..200} >= 0; maximize f: (prod {i in 1..200} x[i])^(1/200);" +
			"s.t. c: sum {i in 1..200} x[i] = 1;", 0.005},
		{"var x; var y; minimize f: (abs(x)^3 + abs(y)^3)^(1/3); s.t. c: x + y = 2;", math.Cbrt(2)},
		{"var x >= 0; var y >= 0, <= 2; minimize f: x*(log(x) - log(y));", -2 / math.E},
		{"var x >= 0; var y >= 0, <= 2; minimize f: x*log(x) - x*log(y);", -2 / math.E},
		{"var x; minimize f: x*log(x);", -1 / math.E},
		{"var x >= 0; var y >= 0; maximize f: 1/(1/x + 1/y); s.t. c: x + y <= 4;", 1},
		{"var x >= 0; var y >= 0; maximize f: (sqrt(x) + sqrt(y))^2; s.t. c: x + y <= 2;", 4},
		{"var x; var y; minimize f: sqrt(x^2 + x*y + y^2); s.t. c: x + y = 2;", math.Sqrt(3)},
		{"var x; minimize f: sqrt(x^2 + 2*x + 5);", 2},
		{"var x >= 0; minimize f: x^2*log(1 + x) + 1/(x*(1 + x)) - 0.5 - log(2) + 1 + (0.25 - 2*log(2))*(x - 1);", 1},
		{"var x >= 0; var y >= 0, <= 1; maximize f: x^0.2*y^0.8 - 0.2*x;", 0.8},
		{"var x >= 0; var y >= 0, <= 1; maximize f: x^0.7*y^(1 - 0.7) - 0.7*x;", 0.3},
		{"var x >= 0; var y >= 0; maximize f: x^0.1234567*y^0.8765433000000001;" +
			"s.t. c: 0.1234567*x + 0.8765433*y <= 1;", 1},
		{"var x >= 0, <= 1; maximize f: 1/(1/x + 1/(1 - x));", 0.25},
		{"var x >= 1; minimize f: x*sqrt(1 + x^2);", math.Sqrt2},
		{"var x >= 0, <= 1; minimize f: x*log(x) - x^2/4 + x/4 + (log(2) - 1)*x;", -0.5 + 1.0/16},
		{"var x; var y; minimize f: (x^2 + x*y + y^2 + 4)^1.5;", 8},
		{"var p >= 0.5, <= 1; var q >= 0, <= 0.2;" +
			"minimize f: p*(log(p) - log(q)) + (1 - p)*(log(1 - p) - log(1 - q));", math.Log(1.25)},
		// Limits, where a variable is forced to the edge of a domain.
		{"var t >= 0; var p >= 0, <= 1; maximize f: t*log(1 + p/t) + 1; s.t. c: t <= 0;", 1},
		{"var x >= 0; var y >= 0; minimize f: x*log(x) + y + 1; s.t. c: x + y <= 0;", 1},
	} {
		text, want := c.text, c.want
		in, err := instanceOf(textOf(t, text))
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		digits := 1e-14 * max(math.Abs(want), 0.1) // of the expected value, and of the model's decimals
		if r.Verdict != verify.Verified || r.Lower > want+digits || r.Upper < want-digits {
			t.Errorf("%s\n%s; [%v, %v], for %v", text, r.Reason, r.Lower, r.Upper, want)
		}
		if chosen := r.AbsoluteTolerance > 0; chosen != (want == 0) {
			t.Errorf("%s: the absolute tolerance is %v", text, r.AbsoluteTolerance)
		}
	}
}

func TestNearMissesAreRefused(t *testing.T) {
	for _, text := range []string{
		"saddle.mod",
		"var x; var y; minimize f: (67108864*(x - y))^2 - x^2;",
		"var x; var y; minimize f: x^2 + 2.000001*x*y + y^2;",
		"var x; minimize f: sqrt(x^2 + 2*x + 0.5);",
		"var x >= 0; var y >= 0; maximize f: x^0.5 * y^0.500001;",
		"var x >= 0; var y >= 0; minimize f: x^1.499999 / y^0.5;",
		"var x; var y; maximize f: 1/(1/x + 1/y);",
		"var x; var y >= 1; minimize f: x^3 / y^2;",
		"var x >= 0; var y >= 0; minimize f: x*(log(x) - 2*log(y));",
		"var x >= -1, <= 1; minimize f: 1/(x^2 + x^4);",
		"var x >= -1, <= 1; maximize f: (x^2 + x^4)^0.25;",
		"var x >= -1, <= 1; minimize f: 1/x;",
		"var x >= 0, <= 1; minimize f: x^2*log(x) + 10*x^2;",
		"var x >= -6, <= -0.5; minimize f: x*exp(x);",
		"var x; minimize f: x + 0*sqrt(x^2 - 1);",
		"var x; var y; minimize f: x; s.t. c: log(x^2 + y^2 - 1) >= 0;",
		"var x; var y; minimize f: (x^2 + y^2 - 1)^1.5;",
		"var x >= 0; var y >= 0; var t >= 0;" +
			"maximize f: t*log(1 + (x + y)/t) + t*(x + 1.0000000000000002*y)/(t + x + y);",
	} {
		if _, err := instanceOf(textOf(t, text)); !errors.Is(err, model.ErrNotConvex) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

// These have no feasible point in floats, or none with a value, and one in the decimals that were typed.
func TestRoundingProvesNoConflict(t *testing.T) {
	const tenth = "1000.3 - 1000.2"
	for _, text := range []string{
		"decimals.mod",
		"var x >= 0.1, <= " + tenth + "; minimize f: x;",
		"param a := 2*abs(" + tenth + "); var x >= 0.2; minimize f: x; s.t. c: x <= a;",
		"param a; let a := " + tenth + "; var x >= 0.1; minimize f: x; s.t. c: x <= a;",
		"var x; minimize f: x; s.t. c: x >= 0.1; fix x := " + tenth + ";",
		"var x >= 0.1; minimize f: x; s.t. c: x + 1000.2 <= 1000.3;",
		"var x >= 0.1; minimize f: x; s.t. c: x <= 100000000.3 - 100000000.2;",
		"var x >= 0.1, <= 100000000.3 - 100000000.2; minimize f: x;",
		"var x >= 1; minimize f: x; s.t. c: 0.1*x <= (100000000.3 - 100000000.2)*x;",
		"var x >= 2; minimize f: x; s.t. c: x^(3 - 10*(" + tenth + ")) <= 4;",
		"var x >= 0.1; var y >= 0.2; minimize f: x; s.t. c: x + y <= 0.3;",
	} {
		if r := solveText(t, textOf(t, text)); r.Verdict == verify.Refuted {
			t.Errorf("%s: %s", text, r.Reason)
		}
	}
	if r := solveText(t, textOf(t, "pole.mod")); r.Verdict == verify.Verified {
		t.Errorf("a pole is taken from the wrong side: %s", r.Reason)
	}
}

func TestConflictsAreProven(t *testing.T) {
	for _, text := range []string{
		"var x >= 0.1; var y >= 0.2; minimize f: x; s.t. c: x + y <= 0.2999999999;",
		"var x >= -4, <= -1; minimize f: -log(x);",
		"var x >= 0; var y >= 0; var z >= 0; s.t. forcing: x + y <= 0; s.t. c: 1e6*x - z >= 1;",
	} {
		if r := solveText(t, text); r.Conflict == nil {
			t.Errorf("%s: %s", text, r.Reason)
		}
	}
}

func checkText(t *testing.T, text, point string, o crosscheck.Options) *crosscheck.Result {
	t.Helper()
	in, err := instanceOf(textOf(t, text))
	var raw map[string]json.RawMessage
	if err = errors.Join(err, json.Unmarshal([]byte(textOf(t, point)), &raw)); err != nil {
		t.Fatal(text, err)
	}
	c := general.Candidate{Point: dataOf(raw, 1)}
	c.Multipliers, c.Tangent = c.Point["multipliers"].Values, c.Point["tangent"].Values
	if claimed := c.Point["objective"].Values; claimed != nil {
		c.Claimed = &claimed[0]
	}
	r, err := crosscheck.CheckModel(t.Context(), in, c, o)
	if err != nil {
		t.Fatal(text, err)
	}
	return r
}

func TestStatusesOfPoints(t *testing.T) {
	const idle = "var w >= 1; minimize f: w; "
	const link, rate = "var p >= 0, <= 1; var r; maximize f: r; ", "s.t. rate: r <= log2(1 + q/1e-13);"
	const V, R, I = verify.Verified, verify.Refuted, verify.Inconclusive
	for _, c := range []struct {
		text, point string
		want        verify.Verdict
	}{
		{"offset-claim.mod", "offset-claim.json", V},
		{"zero-divergence.mod", "zero-divergence.json", V},
		{"wide-zero.mod", "wide-zero.json", R},
		// No other variable's size forgives a violation.
		{"far-outside.mod", "far-outside.json", R},
		{"small-beside-large.mod", "small-beside-large.json", R},
		{"small-beside-large.mod", `{"x": [1e9, -400]}`, R},
		{"var x >= 1e9; var y >= 0; minimize f: x + y;", `{"x": 1e9, "y": -400}`, R},
		{"var x >= 0, <= 1e9; var y >= 0, <= 1; maximize f: y; s.t. c: x <= y;", `{"x": 400, "y": 1}`, R},
		{idle + "var x; var y >= 0, <= 1e9; s.t. c: max(x - 1, y - 1e9) <= 0;", `{"w": 1, "x": 400, "y": 5e8}`, R},
		{idle + "var x; var y; s.t. c: x - y <= 1;", `{"w": 1, "x": 1000000001.001, "y": 1e9}`, R},
		{idle + "var x; var y; s.t. c: x <= y + 1;", `{"w": 1, "x": 1000000400, "y": 1e9}`, R},
		{idle + "var x; var y; s.t. c: x - 1e9 <= y - 1e9;", `{"w": 1, "x": 1000000400, "y": 1e9}`, R},
		{idle + "var x >= 1e9, <= 1e9 + 1;", `{"w": 1, "x": 1000000500}`, R},
		{idle + "var x; s.t. c: 1e6 <= x <= 1e6 + 1;", `{"w": 1, "x": 999999.1}`, R},
		{idle + "var x >= 0; var y <= 1e-9; s.t. c: x <= y;", `{"w": 1, "x": 5e-7, "y": 1e-9}`, R},
		{"var f >= 0, <= 2e9; var t >= 0.1; minimize o: t; s.t. c: 1e6/f <= t;", `{"f": 1000, "t": 0.1}`, R},
		{idle + "var x >= 1e6; var y; s.t. c: x - y = 1;", `{"w": 1, "x": 999999.1, "y": 999999}`, I},
		{idle + "var x >= 0;", `{"w": 1, "x": -0.01}`, I},
		// Nor does a loose bound, on a variable whose least change shows in another row.
		{link + "var q >= 0, <= 1; s.t. rx: q <= 1e-10*p;" + rate, `{"p": 0, "q": 1e-10, "r": 9.967226259}`, R},
		{link + "var q >= 0, <= 1; s.t. rx: q <= 1e-10*p;" + rate, `{"p": 0, "q": 1e-7, "r": 9.967226259}`, R},
		{link + "var q >= 0; s.t. rx: q = 1e-10*p; s.t. far: q <= 1e-3;" + rate,
			`{"p": 0, "q": 1e-10, "r": 9.967226259}`, R},
		{link + "var q >= 0, <= 1; s.t. rx: q <= 1e-10*p;" + rate, `{"p": 1, "q": 1e-10, "r": 9.967226259}`, V},
		// A small violation that is worth much.
		{"var x <= 1e9; minimize f: 1e9 + 1 - x;", `{"x": 1000000500}`, R},
		{"var x; minimize f: 1e9 + 1 - x; s.t. c: x <= 1e9;", `{"x": 1000000500}`, R},
		{"var x >= 0; minimize f: 1 + 1e30*x^2;", `{"x": -1e-9}`, R},
		// Violations below the tolerance.
		{"var x >= 0; var y >= 1; minimize f: x + y;", `{"x": -1e-12, "y": 0.9999999}`, V},
		{"var l >= 0; var d >= 0; minimize f: l + 2*d; s.t. c: l + d = 1e6;", `{"l": 1e6, "d": -1e-4}`, V},
		{"var x >= 0; var y >= 0; minimize f: 1 + x + y; s.t. c: x <= y;", `{"x": 1e-10, "y": 0}`, V},
		{"var x; var y; minimize f: 1 + x^1.5 + x + y; s.t. c: y >= 0;", `{"x": -1e-13, "y": 0}`, V},
		{"var x >= 0.1 + 0.2 - 0.3; minimize f: x + 1;", `{"x": 0}`, V},
		{"var x; var y >= 1e13; minimize f: y; s.t. c: 3*x - y = 1;", `{"x": 3333333333333.6665, "y": 1e13}`, V},
		// Limits and domains.
		{"var t >= 0; var d >= 0; minimize f: 1 + t + t*(2^(d/t) - 1);", `{"t": 0, "d": 0}`, V},
		{"var t >= 0; var d >= 0; minimize f: 1 + t + t*(2^(d/t) - 1);", `{"t": 0, "d": 1e-3}`, R},
		{"var t >= 0; var d >= 0; minimize f: 1 + t + t*(2^(d/t) - 1);", `{"t": 0, "d": 2e-9}`, I},
		{"var l >= 0; var t >= 0; var u >= 1; minimize f: l^3/t^2 + 5*l + u + t;",
			`{"l": 1e-12, "t": -1e-12, "u": 1}`, I},
		{"var l >= 0; var t >= 0; var u >= 1; minimize f: l^3/t^2 + 5*l + u + t;", `{"l": 1e-12, "t": 0, "u": 2}`, R},
		{"var l >= 0, <= 1e6; var t >= 0; var s >= 0; minimize f: 1 + s + t + t*(2^(l/(2e6*t)) - 1) + l^3/s^2;",
			`{"l": 6e-8, "t": 5e-16, "s": 0}`, I},
		{"var x >= 0; var y >= 0; minimize f: 1 + y + x^4/y;", `{"x": 0, "y": 0}`, V},
		{"var x >= 0; minimize f: 1 + x^2*log(1 + 1/x)^0 + x/(1 + x)^0;", `{"x": 0}`, V},
		{"var x >= -5; minimize f: 1 + x^2 + 0*sqrt(x + 1);", `{"x": -2}`, R},
		{"var x >= -5; var y >= 1; minimize f: y + sqrt(x) - sqrt(x);", `{"x": -2, "y": 1}`, R},
		{"var x <= 1; var y >= 1; minimize f: y; s.t. c: 1/(x - 1) >= -10;", `{"x": 1, "y": 1}`, R},
		// Optima of 0, and optima that are only small.
		{"var x >= 0; minimize f: x;", `{"x": 5e-7}`, V},
		{"var x >= 0; minimize f: x;", `{"x": 5e-6}`, R},
		{"var x; minimize f: 1e-20*(x - 1)^2;", `{"x": 1000}`, I},
		{"var x >= 1e-20; minimize f: x;", `{"x": 2e-20}`, R},
		{"var x; minimize f: (x - 1)^2 + 1e-13;", `{"x": 1.000001}`, R},
		// Claims, and certificates that rounding has made.
		{"var x >= 2; minimize f: x;", `{"x": 2, "objective": 2.001}`, R},
		{"var x >= 2; maximize f: -x;", `{"x": 2, "objective": -2.0000001}`, V},
		{"var x; var y; minimize f: x - y; s.t. c: x - y >= 1;",
			`{"x": 1000000000000001, "y": 1e15, "objective": 3}`, I},
		{"var x >= 0.1; var y >= 0.2; minimize f: x; s.t. c: x + y <= 0.3;",
			`{"x": 0.1, "y": 0.2, "multipliers": [1e17], "tangent": [0.1, 0.2]}`, I},
		{"var x >= 0; var y; minimize f: x; s.t. a: (0.1 + 0.2)*x <= y; s.t. b: y <= 0.3*x; s.t. c: x + y >= 1.3;",
			`{"x": 1, "y": 0.3, "multipliers": [1, 1, 4e-17], "tangent": [0, 0]}`, I},
	} {
		if r := checkText(t, c.text, c.point, crosscheck.Options{}); r.Verdict != c.want {
			t.Errorf("%s at %s is %s, not %s: %s", c.text, c.point, r.Verdict, c.want, r.Reason)
		}
	}
	r := checkText(t, idle+"var x <= 1;", `{"w": 1, "x": 1.04}`, crosscheck.Options{Tolerance: 0.05})
	if r.Verdict != verify.Refuted {
		t.Errorf("4%% past a bound passes at a loose tolerance: %s", r.Reason)
	}
}

func TestAnAbsoluteToleranceIsKeptToTheLetter(t *testing.T) {
	for _, optimum := range []float64{0, 1e-9, 1} {
		text := fmt.Sprintf("var x >= 0; minimize f: x + %v;", optimum)
		for x, want := range map[float64]verify.Verdict{
			-1e-14: verify.Verified, 9e-4: verify.Verified, 1.1e-3: verify.Refuted,
		} {
			r := checkText(t, text, fmt.Sprintf(`{"x": %v}`, x), crosscheck.Options{AbsoluteTolerance: 1e-3})
			if r.Verdict != want || r.AbsoluteTolerance != 1e-3 {
				t.Errorf("%s at %v: %s, within %v", text, x, r.Reason, r.AbsoluteTolerance)
			}
		}
	}
	r := checkText(t, "var x >= 0; minimize f: x;", `{"x": 1e-9}`, crosscheck.Options{AbsoluteTolerance: 1e-12})
	if r.Verdict != verify.Refuted {
		t.Errorf("a tolerance that we choose overrules a stricter one: %s", r.Reason)
	}
}

// A chain of equalities is proven whatever its length, and whether or not errors grow along it.
func TestLongTrajectories(t *testing.T) {
	const head = "param N := 4000; var q {0..N}; var v {0..N}; var a {0..N-1} %s;" +
		"minimize f: sum {n in 0..N-1} a[n]^2;" +
		"s.t. start: q[0] = 0; s.t. goal: q[N] = 1000; s.t. rest {n in {0, N}}: v[n] = 0;"
	const integrator = "s.t. dq {n in 0..N-1}: q[n+1] = q[n] + 0.2*(v[n] + 0.1*a[n]);" +
		"s.t. dv {n in 0..N-1}: v[n+1] = v[n] + 0.2*a[n];"
	for _, text := range []string{
		fmt.Sprintf(head, "") + integrator,
		fmt.Sprintf(head, ">= -0.008, <= 0.008") + integrator,
		fmt.Sprintf(head, "") + "s.t. d {n in 1..N-1}: q[n+1] - 2*q[n] + q[n-1] = 0.04*a[n]; s.t. first: q[1] = 0;",
		fmt.Sprintf(head, "") + "s.t. dq {n in 0..N-1}: q[n+1] = q[n] + 0.05*(v[n] + v[n+1]);" +
			"s.t. dv {n in 0..N-1}: v[n+1] = v[n] + 0.1*(a[n] - 0.3*(q[n] + q[n+1]));",
	} {
		if r := solveText(t, text); r.Verdict != verify.Verified || len(r.Runs[0].Trace) > 25 {
			t.Errorf("%s\n%s, in %d iterations", text, r.Reason, len(r.Runs[0].Trace))
		}
	}
}
