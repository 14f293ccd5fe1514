package plan_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
	"wpmec/verify/general/internal/plan"
)

// systemOf takes each equation as its coefficients, and then its constant.
func systemOf(rows ...[]float64) *linear.System {
	s := &linear.System{Unknowns: len(rows[0]) - 1, ConstantAsRat: func(int) *big.Rat { return nil }}
	for _, row := range rows {
		e := linear.Equation{Constant: interval.Point(row[s.Unknowns])}
		for j, coef := range row[:s.Unknowns] {
			if coef != 0 {
				e.Terms = append(e.Terms, linear.Term{Unknown: j, Coef: exact.Of(coef)})
			}
		}
		s.Equations = append(s.Equations, e)
	}
	return s
}

// solve returns a plan and the box that the core proves from it. Without steps, each unknown may move by 1.
func solve(s *linear.System, maxStep ...float64) (*linear.Plan, []interval.I) {
	if maxStep == nil {
		maxStep = slices.Repeat([]float64{1}, s.Unknowns)
	}
	found := new(plan.Planner).Find(s, maxStep)
	return found, s.Enclose(found)
}

// checkBox wants a narrow box around the solution.
func checkBox(t *testing.T, box []interval.I, want ...float64) {
	t.Helper()
	if len(box) != len(want) {
		t.Fatalf("the box is %v, want %v", box, want)
	}
	for j, x := range box {
		if !x.Within(interval.Point(want[j]).Widened(1e-12)) {
			t.Errorf("unknown %d is in %v, want %v", j, x, want[j])
		}
	}
}

func TestTriangularEquationsAreOrderedForSubstitution(t *testing.T) {
	found, box := solve(systemOf([]float64{1, 1, 1, -0.5}, []float64{4, 0, 0, -1}, []float64{1, 2, 0, 0}))
	checkBox(t, box, 0.25, -0.125, 0.375)
	want := []linear.Pivot{{Equation: 1, Unknown: 0}, {Equation: 2, Unknown: 1}, {Equation: 0, Unknown: 2}}
	if !slices.Equal(found.Pivots, want) {
		t.Errorf("the pivots are %v", found.Pivots)
	}
}

func TestABlockGetsItsSolutionOfLeastNorm(t *testing.T) {
	found, box := solve(systemOf([]float64{1, 1, 1, 1, -0.4}, []float64{1, -1, 1, -1, -0.2}))
	checkBox(t, box, 0.15, 0.05, 0.15, 0.05)
	if found.Pivots != nil || found.Implied != nil {
		t.Errorf("the plan is %+v", found)
	}
}

func TestAnUnknownWithoutAStepStays(t *testing.T) {
	_, box := solve(systemOf([]float64{1, 1, 1, -0.5}, []float64{1, 1, -1, -0.25}), 0, 1, 1)
	checkBox(t, box, 0, 0.375, 0.125)
	if box[0] != (interval.I{}) {
		t.Errorf("it moves to %v", box[0])
	}
}

// The only unknown of its own would have to move a million times further than it may.
func TestAWeakUnknownIsNoPivot(t *testing.T) {
	_, box := solve(systemOf([]float64{1, 1, 1e-7, -0.5}, []float64{1, -1, 0, 0}))
	if box == nil || box[2].Mag() > 1e-6 {
		t.Errorf("the box is %v", box)
	}
}

func TestAWeakUnknownTakesUpRounding(t *testing.T) {
	s := systemOf([]float64{1, 1, 1, 0, 0}, []float64{1, -1, 0, 1, 0})
	for e := range s.Equations {
		s.Equations[e].Constant = interval.I{Lo: 1e-16, Hi: 3e-16}
	}
	found, box := solve(s, 1, 1, 1e-9, 1e-9)
	checkBox(t, box, 0, 0, 0, 0)
	if len(found.Pivots) != 2 || found.Pivots[1] != (linear.Pivot{Equation: 0, Unknown: 2}) {
		t.Errorf("the pivots are %v, and the box is %v", found.Pivots, box)
	}
}

func TestADependentEquationIsImpliedWithExactWeights(t *testing.T) {
	found, box := solve(systemOf([]float64{3, 3, -0.75}, []float64{3, -3, 0}, []float64{1, 5, -0.75}))
	checkBox(t, box, 0.125, 0.125)
	if len(found.Implied) != 1 || len(found.Implied[0].Others) != 2 {
		t.Errorf("the implied equations are %v", found.Implied)
	}
}

func TestNothingIsProvenWithoutASolution(t *testing.T) {
	for name, s := range map[string]*linear.System{
		"a conflict":                    systemOf([]float64{1, 1, -1}, []float64{2, 2, -3}),
		"a conflict in the last digit":  systemOf([]float64{1, 1, -1}, []float64{1, 1, math.Nextafter(-1, 0)}),
		"a constant alone":              systemOf([]float64{0, 0, 1}),
		"a constant that is not finite": systemOf([]float64{1, 1, math.Inf(1)}),
	} {
		if _, box := solve(s); box != nil {
			t.Errorf("%s has a solution in %v", name, box)
		}
	}
}

// Floats take these two equations for one.
func TestANearlySingularSystemIsSolvedInFractions(t *testing.T) {
	const nudge = 0x1p-40
	_, box := solve(systemOf([]float64{1, 1, -1}, []float64{1, 1 + nudge, -1 - nudge/4}))
	if want := interval.Points([]float64{0.75, 0.25}); !slices.Equal(box, want) {
		t.Errorf("the box is %v", box)
	}
}

// Substitution in x[k] − 2.5·x[k+1] + x[k+2] = c doubles an error at each step, in either direction.
func TestAnUnstableChainIsTakenAsABlock(t *testing.T) {
	const steps = 200
	rows := make([][]float64, steps)
	for k := range rows {
		rows[k] = make([]float64, steps+3)
		copy(rows[k][k:], []float64{1, -2.5, 1})
		rows[k][steps+2] = 1e-3
	}
	found, box := solve(systemOf(rows...))
	isAstray := func(x interval.I) bool { return x.Mag() > 0.01 || x.Hi-x.Lo > 1e-12 }
	if box == nil || found.Pivots != nil || slices.ContainsFunc(box, isAstray) {
		t.Errorf("the box is %v", box)
	}
}

// Small whole coefficients make many of these systems singular, and each has a solution.
func TestRandomSystemsAreSolved(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		solution := make([]float64, 1+rng.IntN(8))
		for j := range solution {
			solution[j] = float64(rng.IntN(17)-8) / 1024
		}
		rows := make([][]float64, 1+rng.IntN(10))
		for k := range rows {
			rows[k] = make([]float64, len(solution)+1)
			for j, value := range solution {
				rows[k][j] = float64(rng.IntN(2) * (rng.IntN(7) - 3))
				rows[k][len(solution)] -= rows[k][j] * value
			}
		}
		s := systemOf(rows...)
		_, box := solve(s)
		if box == nil {
			t.Fatalf("no solution is proven of %v", rows)
		}
		for _, e := range s.Equations {
			if r := e.Residual(box); !r.Intersects(interval.I{}) || r.Mag() > 1e-10 {
				t.Fatalf("%v leaves %v in %v", box, r, rows)
			}
		}
	}
}
