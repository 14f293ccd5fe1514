package expr

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
)

// modelOf minimises over x and y, each with that lower bound.
func modelOf(b *Builder, lower float64, objective Term, constraints ...tree.Constraint) *tree.Model {
	m := &tree.Model{Objective: objective, Source: b.At, Constraints: constraints}
	for _, name := range []string{"x", "y"} {
		v := tree.Bounded{Label: tree.Label{Name: name}, Bounds: tree.Bounds{Lower: lower, Upper: inf}}
		m.Variables = append(m.Variables, v)
	}
	return m
}

func within(b *Builder, lower float64, body Term, upper float64) tree.Constraint {
	bounds := tree.Bounds{Lower: lower, Upper: upper}
	return tree.Constraint{Label: tree.Label{Name: "c"}, Bounds: bounds, Body: body, Source: b.At}
}

func TestARefusalNamesThePlaceAndTheCure(t *testing.T) {
	sinr := func(b *Builder, x, y Term) Term { return b.Over(x, b.Plus(y, Number(1))) }
	for want, build := range map[string]func(b *Builder, x, y Term) *tree.Model{
		"is concave, but in the objective": func(b *Builder, x, _ Term) *tree.Model {
			return modelOf(b, 0, b.Log(x))
		},
		"is convex, but in c it stands on the wrong side": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, y, within(b, 2, b.Exp(x), inf))
		},
		"is an equality that is not linear": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, y, within(b, 2, b.Exp(x), 2))
		},
		"quadratic terms together curve the wrong way": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, -inf, b.Plus(b.Times(x, x), b.Times(Number(3), b.Times(x, y)), b.Times(y, y)))
		},
		"if x is never negative, declare it with >= 0": func(b *Builder, x, _ Term) *tree.Model {
			return modelOf(b, -inf, b.Power(x, Number(3)))
		},
		"multiply out the ratio: for a/b": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, x, within(b, 2, sinr(b, x, y), inf))
		},
		"undo the logarithm": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, x, within(b, 2, b.Log(b.Plus(Number(1), sinr(b, x, y))), inf))
		},
		"Dinkelbach's method is: minimize": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, sinr(b, x, y))
		},
		"to the power 1/3": func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, x, within(b, 1, b.Times(b.Power(x, Number(2)), y), inf))
		},
	} {
		b, x, y := newBuilder()
		_, err := b.Finish(build(b, x, y), 0)
		if !errors.Is(err, ErrNotConvex) {
			t.Fatalf("got %v, want %q", err, want)
		}
		if !strings.HasPrefix(err.Error(), "m.mod:1: it ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

func TestWhatIsAGeometricProgram(t *testing.T) {
	for name, c := range map[string]struct {
		want  bool
		build func(b *Builder, x, y Term) *tree.Model
	}{
		"a posynomial under a monomial": {true, func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, b.Over(x, y), within(b, -inf, b.Plus(x, y, Negated(b.Times(x, y))), 0))
		}},
		"a power of a posynomial": {true, func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, b.Power(b.Plus(x, y), Number(0.5)))
		}},
		"the inverse of a posynomial": {false, func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, b.Over(x, b.Plus(x, y)))
		}},
		"a posynomial on the larger side": {false, func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, 0, b.Over(x, y), within(b, 1, b.Plus(x, y), inf))
		}},
		"a variable of either sign": {false, func(b *Builder, x, y Term) *tree.Model {
			return modelOf(b, -1, b.Over(x, y))
		}},
	} {
		if got := isGeometric(c.build(newBuilder())); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestAnExpressionTooDeepIsToldTheLimits(t *testing.T) {
	b, x, _ := newBuilder()
	for range dcp.MaxDepth + 1 {
		x = b.Exp(x)
	}
	_, err := b.Finish(modelOf(b, 0, x), 0)
	if err == nil || errors.Is(err, ErrNotConvex) || !strings.Contains(err.Error(), "20,000,000 terms or 200 levels") {
		t.Errorf("got %v", err)
	}
}

func TestConstraintsThatShareALongSumAreCounted(t *testing.T) {
	const length = 10_000
	b, _, _ := newBuilder()
	var a Adder
	for j := range length {
		a.Add(b.Variable(j))
	}
	shared := []tree.Constraint{within(b, 0, b.Total(&a), 1)}
	m := &tree.Model{Constraints: slices.Repeat(shared, MaxAllTerms/length)}
	if err := checkWrittenOut(m); err != nil {
		t.Errorf("at the limit: %v", err)
	}
	m.Constraints = append(m.Constraints, shared...)
	if err := checkWrittenOut(m); err == nil || !strings.Contains(err.Error(), "limit of 50,000,000 terms") {
		t.Errorf("over the limit: %v", err)
	}
}

// Minimise |x − 2| + 3, with y ≤ 0 against its bound y ≥ 0.
func TestASolverIsGivenTheEpigraphWithWhatPresolveFixes(t *testing.T) {
	b, x, y := newBuilder()
	m := modelOf(b, 0, b.Plus(b.Abs(b.Plus(x, Number(-2))), Number(3)), within(b, -inf, y, 0))
	m.Variables[0].Start = 7
	p, err := b.Finish(m, 0)
	if err != nil {
		t.Fatal(err)
	}
	posed := p.Pose()
	want := []convex.Variable{{Lower: 0, Upper: inf, Start: 7}, {}, {Lower: -inf, Upper: inf, Start: 5}}
	if !slices.Equal(posed.Variables, want) || posed.Constant != 3 {
		t.Errorf("the variables are %v, and the constant is %v", posed.Variables, posed.Constant)
	}
	var bounds []float64
	for _, c := range posed.Constraints {
		bounds = append(bounds, c.Bound)
	}
	if !slices.Equal(bounds, []float64{0, 2, -2}) { // y ≤ 0, x − t ≤ 2 and −x − t ≤ −2
		t.Errorf("the rows' bounds are %v", bounds)
	}
}
