package proof_test

import (
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/proof"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/linear"
)

// The core imports no file format, no solver and no search. It has convex and mat
// only so that each atom can say in one place how a solver takes it.
func TestTheCoreImportsOnlyThese(t *testing.T) {
	allowed := []string{
		"cmp", "container/heap", "errors", "math", "math/big", "slices", "strconv", "strings",
		"gonum.org/v1/gonum/blas", "gonum.org/v1/gonum/blas/blas64",
		"gonum.org/v1/gonum/lapack", "gonum.org/v1/gonum/lapack/gonum",
		"gonum.org/v1/gonum/lapack/lapack64", "gonum.org/v1/gonum/mat",
		"wpmec/formulation/convex",
	}
	out, err := exec.Command("go", "list", "-f", `{{join .Imports "\n"}}`, "./...").Output()
	if err != nil || !strings.Contains(string(out), "wpmec/internal/proof/dcp") {
		t.Fatalf("go list: %v", err)
	}
	for _, path := range strings.Fields(string(out)) {
		if !slices.Contains(allowed, path) && !strings.HasPrefix(path, "wpmec/internal/proof/") {
			t.Errorf("the core imports %s", path)
		}
	}
}

func lifted(t *testing.T, text string) *dcp.Program {
	t.Helper()
	m, err := model.Parse("m.mod", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	in, err := m.Instance(nil)
	if err != nil {
		t.Fatal(err)
	}
	return in.Folded().Lifted
}

// byPivots solves equation k for the k-th of those unknowns.
func byPivots(unknowns ...int) proof.Planner {
	return func(s *linear.System) *linear.Plan {
		plan := &linear.Plan{Guess: make([]exact.Number, s.Unknowns), Scale: make([]float64, s.Unknowns)}
		for k, unknown := range unknowns {
			plan.Pivots = append(plan.Pivots, linear.Pivot{Equation: k, Unknown: unknown})
		}
		return plan
	}
}

func TestOnlyAFeasiblePointGivesAnUpperBound(t *testing.T) {
	for text, c := range map[string]struct {
		x, want float64
		held    []int
	}{
		"var x; minimize f: x; s.t. c: 4*x = 1;":                        {0, 0.25, []int{0}},
		"var x; minimize f: x; s.t. c: 3*x = 1;":                        {1.0 / 3, math.Inf(1), nil},
		"var x; minimize f: x; s.t. c: 3*x >= 1;":                       {0, math.Nextafter(1.0/3, 1), []int{0}},
		"var x >= 0.5; minimize f: x; s.t. c: 4*x = 1;":                 {1, math.Inf(1), []int{0}},
		"var x; minimize f: x; s.t. c: 4*x = 1; s.t. d: x^2 <= 0.06;":   {0, math.Inf(1), []int{0}},
		"var x; minimize f: x; s.t. c: 1e-300 <= 3*x - 1 <= 0;":         {0, math.Inf(1), []int{0}},
		"var x; minimize f: x + 0*sqrt(x);":                             {-1e-300, math.Inf(1), nil},
		"var x >= 0; minimize f: -x; s.t. c: 3*x = 1; s.t. d: 3*x = 2;": {0, math.Inf(1), []int{0}},
		"var x >= 0; minimize f: 1/x;":                                  {0, math.Inf(1), nil},
	} {
		p := proof.New(lifted(t, text))
		if p.OfferPoint([]float64{c.x}, c.held, byPivots(make([]int, len(c.held))...)); p.Upper() != c.want {
			t.Errorf("%s: the upper bound is %v", text, p.Upper())
		}
	}
}

func TestACurvedRowCannotBeHeld(t *testing.T) {
	p := proof.New(lifted(t, "var x; minimize f: -x; s.t. c: x + x^2 <= 1e-300;"))
	if p.OfferPoint([]float64{1e-300}, []int{0}, byPivots()); p.Upper() < math.Inf(1) {
		t.Errorf("the upper bound is %v", p.Upper())
	}
}

func TestLowerBoundsFromPoorEvidence(t *testing.T) {
	const square = "var x >= 0, <= 2; var y >= 0, <= 2; "
	const nearlyConvex = "var x >= -1e6, <= 1e6; var y >= -1e6, <= 1e6; minimize f: x^2 + 2.0000000000000004*x*y + y^2;"
	for _, c := range []struct {
		text           string
		x, y           []float64
		least, optimum float64
	}{
		{"var x; minimize f: (x - 3)^2 + x;", []float64{0, -3}, []float64{-1}, 2.74, 2.75},
		{"var x; minimize f: x^2 - 2*x;", []float64{5}, nil, -1.001, -1},
		{"var x; minimize f: exp(x) - x;", []float64{0.01}, nil, 0.99, 1},
		{"var x; minimize f: exp(x) - x;", []float64{-3}, nil, -100, 1},
		{"var x >= 0, <= 2; minimize f: x; s.t. c: x <= 1;", []float64{0}, []float64{-5}, 0, 0},
		{square + "minimize f: x + y; s.t. c: x + y <= 3;", []float64{0, 0}, []float64{-1}, 0, 0},
		{"var x >= 0, <= 4; minimize f: -sqrt(x);", []float64{0}, nil, math.Inf(-1), -2},
		{nearlyConvex, []float64{0, 0}, nil, -1, -4e-4},
	} {
		p := proof.New(lifted(t, c.text))
		if p.Linearize(c.x).Lagrangian(c.y).Offer(true); !(c.least <= p.Lower() && p.Lower() <= c.optimum) {
			t.Errorf("%s: the lower bound is %v", c.text, p.Lower())
		}
	}
}

// 1 + 2⁻⁵² is no line at 1e300: the optimum is 1.5e-13 of that above it.
func TestAnExponentNextToOneIsPaidFor(t *testing.T) {
	p := proof.New(lifted(t, "var x >= 0, <= 1e300; maximize f: x^1.0000000000000002;"))
	p.Linearize([]float64{1e300}).Lagrangian(nil).Offer(false)
	if !(-1.000000000001e300 < p.Lower() && p.Lower() < -1.00000000000015e300) {
		t.Errorf("the lower bound is %v", p.Lower())
	}
}

// The cost is g^(1 + 2⁻⁴⁴) for g = x²/(1 + x²), which only g shows to be convex. Its
// optimum, at g = 1/17, lies 1.6e-13 of that below g, so the line g is no tangent.
func TestAnExponentNextToOneMayCurveTheRightWay(t *testing.T) {
	p := proof.New(lifted(t, `var x >= -0.5, <= 0.5; s.t. c: x >= 0.25;
		minimize f: x^(2 + 2^-43) * (1 + x^2)^(-1 - 2^-44);`))
	p.Linearize([]float64{0.25, 1. / 17}).Lagrangian([]float64{128. / 289, 1}).Offer(false)
	if !((1-1e-11)/17 < p.Lower() && p.Lower() < (1-1.6e-13)/17) {
		t.Errorf("the lower bound is 1/17 times %v", 17*p.Lower())
	}
}

func TestAMultiplierMayNotTurnNegativeToZeroAReducedCost(t *testing.T) {
	for text, want := range map[string]float64{"minimize f: -x - y;": -1, "minimize f: x + y;": math.Inf(-1)} {
		p := proof.New(lifted(t, "var x; var y >= 0, <= 0; s.t. c: x + y <= 1;"+text))
		start := p.Linearize([]float64{0, 0}).Lagrangian([]float64{0.5})
		if l := start.ZeroReducedCosts([]int{0}, byPivots(0)); l != nil {
			l.Offer(false)
		}
		if p.Lower() != want {
			t.Errorf("%s: the lower bound is %v", text, p.Lower())
		}
	}
}

// The slope of exp is not linear in the tangent point, so a plan may not move that.
func TestOnlyAQuadraticsTangentMayMove(t *testing.T) {
	for text, moves := range map[string]bool{"x^2 - 4*x": true, "x^2 - 4*x + exp(x)": false} {
		p := proof.New(lifted(t, "var x; minimize f: "+text+";"))
		l := p.Linearize([]float64{0}).Lagrangian(nil).ZeroReducedCosts([]int{0}, byPivots(0))
		if (l != nil) != moves || moves && l.Offer(false).Value != -4 {
			t.Errorf("%s: the lower bound is %v", text, p.Lower())
		}
	}
}

func TestAWrongLiftingIsCaughtAtRunTime(t *testing.T) {
	nudge := func(x *exact.Number) { *x = x.Add(exact.Of(1e-9)) }
	for name, spoil := range map[string]func(p *dcp.Program){
		"nothing":       func(*dcp.Program) {},
		"the cost":      func(p *dcp.Program) { nudge(&p.Cost.Constant) },
		"a constraint":  func(p *dcp.Program) { nudge(&p.Rows[0].Curved[0].Coef) },
		"an equality":   func(p *dcp.Program) { nudge(&p.Rows[1].Constant) },
		"an inequality": func(p *dcp.Program) { nudge(&p.Rows[2].Constant) },
		"a box":         func(p *dcp.Program) { p.Box[2].Hi = 0 },
	} {
		program := lifted(t, "var x; minimize f: (x - 3)^2 + abs(x); s.t. c: exp(x) <= 9;")
		spoil(program)
		p := proof.New(program)
		p.OfferPoint([]float64{2}, nil, byPivots())
		c := p.Conclude(proof.Tolerance{Relative: 1e-6})
		if c.Faulty != (name != "nothing") || c.Faulty && c.Upper < math.Inf(1) {
			t.Errorf("with %s spoilt, the conclusion is %+v", name, c)
		}
	}
}

// The further the bounds are from 0, the less may pass: never the reverse.
func TestAWideProofWidensNoTolerance(t *testing.T) {
	for _, x := range []float64{1e-3, 1, 1e4} {
		p := proof.New(lifted(t, "var x >= 0; minimize f: x;"))
		p.OfferPoint([]float64{x}, nil, byPivots())
		p.Linearize([]float64{0}).Lagrangian(nil).Offer(false)
		c := p.Conclude(proof.Tolerance{Relative: 1e-6})
		if c.Absolute != 0 || c.Assess([]float64{x}).Status != proof.Undecided {
			t.Errorf("within [0, %v], the conclusion is %+v", x, c)
		}
	}
}

// Each status must hold wherever in its bounds the optimum lies.
func TestStatusesUseTheFarBound(t *testing.T) {
	p := proof.New(lifted(t, "var x >= 1; minimize f: x;"))
	p.OfferPoint([]float64{1.1}, nil, byPivots())
	p.Linearize([]float64{1}).Lagrangian(nil).Offer(false)
	c := p.Conclude(proof.Tolerance{Relative: 1e-6})
	for x, want := range map[float64]proof.Status{
		1: proof.Undecided, 1.1: proof.Undecided, 1.100001: proof.Undecided, 1.100002: proof.Suboptimal,
	} {
		if got := c.Assess([]float64{x}).Status; got != want {
			t.Errorf("%v has the status %v", x, got)
		}
	}
}
