package model_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// affineOf returns constant + x, for variable j.
func affineOf(constant float64, j convex.Var) convex.Affine {
	return convex.Sum(constant, convex.Linear(1, j))
}

// leastFirst has three variables in [−9, 9], and minimises the first plus 10.
func leastFirst() *convex.Program {
	p := &convex.Program{Constant: 10}
	p.Minimize(convex.Linear(1, p.Bounded(-9, 9, 0)))
	p.Bounded(-9, 9, 0)
	p.Bounded(-9, 9, 0)
	return p
}

func TestAProgramIsProvenAsItStands(t *testing.T) {
	x, y, z, number := affineOf(0, 0), affineOf(0, 1), affineOf(0, 2), convex.Sum
	none := math.Inf(1)
	for name, c := range map[string]struct {
		build func(p *convex.Program)
		least float64
	}{
		"a norm":              {func(p *convex.Program) { p.NormAtMost(number(5), x, number(3)) }, -4},
		"a norm of one entry": {func(p *convex.Program) { p.NormAtMost(number(5), affineOf(1, 0)) }, -6},
		"a norm of nothing":   {func(p *convex.Program) { p.NormAtMost(affineOf(2, 0)) }, -2},
		"a norm below 0":      {func(p *convex.Program) { p.NormAtMost(number(-1), x, y) }, none},
		"squares":             {func(p *convex.Program) { p.SquaresAtMost(y, z, affineOf(-2, 0)) }, -7},
		"squares of nothing":  {func(p *convex.Program) { p.SquaresAtMost(affineOf(2, 0), affineOf(3, 0)) }, -2},
		"a constant divisor":  {func(p *convex.Program) { p.SquaresAtMost(y, number(4), x) }, -6},
		"a divisor of 0":      {func(p *convex.Program) { p.SquaresAtMost(x, number(0), number(0)) }, 0},
		"a divisor below 0":   {func(p *convex.Program) { p.SquaresAtMost(y, number(-1), x) }, none},
		"products":            {func(p *convex.Program) { p.AtMost(4, convex.Product(1, 0, 0)) }, -2},
		"rows around a cone": {func(p *convex.Program) {
			p.Equal(3, convex.Linear(1, 1))
			p.NormAtMost(z, x, y)
			p.AtMost(5, convex.Linear(1, 2))
		}, -4},
		"a Hermitian matrix": {func(p *convex.Program) {
			re := [2]convex.Affine{number(5), number(3)}
			p.Hermitian(2, func(i, j int) (_, im convex.Affine) { return re[i-j], x })
		}, -4},
		"a matrix that cannot be semidefinite": {func(p *convex.Program) {
			entries := [2]convex.Affine{x, affineOf(20, 1)}
			p.Semidefinite(2, func(i, j int) convex.Affine { return entries[i-j] })
		}, none},
	} {
		p := leastFirst()
		c.build(p)
		in, err := model.FromProgram(name, p)
		if err != nil {
			t.Error(err)
			continue
		}
		r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		isProven := r.Verdict == verify.Verified || r.Conflict != nil
		if want := c.least + 10; !isProven || r.Lower > want || r.Upper < want {
			t.Errorf("%s: [%v, %v] for %v: %s", name, r.Lower, r.Upper, want, r.Reason)
		}
	}
}

func TestAProgramThatCannotBeProvenIsRefused(t *testing.T) {
	curve := func(x float64) (value, slope, curvature float64) { return x, 1, 0 }
	surface := func(_, _ []float64, _ *mat.SymDense) float64 { return 0 }
	for want, build := range map[string]func(p *convex.Program){
		"p: the objective has a Curved or": func(p *convex.Program) { p.Minimize(convex.Curved(1, curve, 0)) },
		"p: c[1] has a Curved or Coupled":  func(p *convex.Program) { p.AtMost(1, convex.Coupled(surface, 0, 1)) },
		"p: convex: cone 0: its order":     func(p *convex.Program) { p.HermitianVariable(0) },
		"p: convex: objective":             func(p *convex.Program) { p.Constant = math.NaN() },
		"p has no variable":                func(p *convex.Program) { *p = convex.Program{} },
		"1e-200 times 1e-200": func(p *convex.Program) {
			p.NormAtMost(convex.Sum(0), convex.Sum(1e-200))
		},
		"1e-200 times 1e-150": func(p *convex.Program) {
			p.SquaresAtMost(convex.Sum(1e-200), convex.Sum(1e-150), affineOf(0, 0))
		},
		"beyond the range of float64": func(p *convex.Program) {
			p.NormAtMost(convex.Sum(1), convex.Sum(0, convex.Linear(1e200, 0)))
		},
	} {
		p := leastFirst()
		build(p)
		if _, err := model.FromProgram("p", p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
	p := leastFirst()
	p.Minimize(convex.Product(1, 0, 1))
	if _, err := model.FromProgram("p", p); !errors.Is(err, model.ErrNotConvex) {
		t.Errorf("x·y: %v", err)
	}
}
