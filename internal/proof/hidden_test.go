package proof_test

import (
	"math"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/internal/proof"
	"wpmec/internal/proof/dcp"
)

// statusAt judges a point whose first variable is the cost, and is 1 at the optimum.
func statusAt(t *testing.T, program *dcp.Program, feasible, x []float64) proof.Status {
	t.Helper()
	p := proof.New(program)
	p.OfferPoint(feasible, nil, byPivots())
	p.Linearize(make([]float64, len(program.Box))).Lagrangian(nil).Offer(false)
	c := p.Conclude(proof.Tolerance{Relative: 1e-6})
	if c.Lower != 1 || c.Upper != 1 {
		t.Fatalf("the optimum lies in [%v, %v]", c.Lower, c.Upper)
	}
	a := c.Assess(x)
	for _, v := range a.Violations {
		if math.IsNaN(v.Amount / v.Size) {
			t.Errorf("%v has the violation %+v", x, v)
		}
	}
	return a.Status
}

func TestAForgivenDivisorMayNotTurnARowAround(t *testing.T) {
	const head = "var z >= 1; var x; var t; var s; minimize f: z; s.t. d: t >= s; "
	for _, row := range []string{"x^2/(t - s) <= 1", "x^2/(2*t - 2*s) <= 1"} {
		program := lifted(t, head+"s.t. c: "+row+";")
		for x, want := range map[float64]proof.Status{0: proof.Optimal, 1e-6: proof.Optimal, 1000: proof.Undecided} {
			if got := statusAt(t, program, []float64{1, 0, 2, 1}, []float64{1, x, 1, 1 + 1e-9}); got != want {
				t.Errorf("%s: at x = %v, the status is %v", row, x, got)
			}
		}
	}
}

// Each matrix has its own variable in each entry, unless the value for that is fixed.
func TestNoLargeEntryHidesAGrossViolation(t *testing.T) {
	fixed := math.NaN()
	const big = 1e8
	for name, c := range map[string]struct {
		order        int
		constants, x []float64
		passes       bool
	}{
		"terms that cancel":   {2, []float64{0, 1, 0}, []float64{big, big, big}, false},
		"less than 1% of it":  {2, []float64{0, 1, 0}, []float64{big, big - 0.999, big}, true},
		"a diagonal constant": {2, []float64{-1, 0, -1}, []float64{big, big, big}, false},
		"in no minor": {
			3, []float64{-1, 0, -1, 0, 0, -1}, []float64{2 * big, -big, 2 * big, -big, -big, 2 * big}, false,
		},
		"a product":           {2, []float64{0, 1, 0}, []float64{0, fixed, 1e7}, false},
		"a larger product":    {2, []float64{0, 1, 0}, []float64{0, fixed, 1e30}, false},
		"small units":         {2, []float64{0, 1e-9, 0}, []float64{0, fixed, 0}, false},
		"beside a constant 0": {2, []float64{0, 0, 1e12}, []float64{fixed, 5, fixed}, false},
		"noise at an apex":    {2, []float64{0, 0, 1}, []float64{-1e-12, 1e-9, fixed}, true},
		"noise at rank one":   {2, []float64{0, 1, 0}, []float64{1 - 1e-9, fixed, 1}, true},
	} {
		var p convex.Program
		p.Minimize(convex.Linear(1, p.Bounded(1, 2, 0)))
		x, feasible := []float64{1}, []float64{1}
		p.Semidefinite(c.order, func(i, j int) convex.Affine {
			k := i*(i+1)/2 + j
			if math.IsNaN(c.x[k]) {
				return convex.Sum(c.constants[k])
			}
			x, feasible = append(x, c.x[k]), append(feasible, 0)
			if i == j {
				feasible[len(feasible)-1] = 9
			}
			return convex.Sum(c.constants[k], convex.Linear(1, p.Free(0)))
		})
		if got := statusAt(t, liftedProgram(t, &p), feasible, x); (got == proof.Optimal) != c.passes {
			t.Errorf("%s: the status is %v", name, got)
		}
	}
}

// The first block has a difference of two huge numbers, which says nothing of the second.
func TestTheRoundingOfOneRowForgivesNoOther(t *testing.T) {
	var p convex.Program
	p.Minimize(convex.Linear(1, p.Bounded(1, 2, 0)))
	p.Semidefinite(4, func(i, j int) convex.Affine {
		switch {
		case i == j:
			return convex.Sum(1)
		case i/2 != j/2:
			return convex.Sum(0)
		}
		return convex.Sum(0, convex.Linear(1, p.Free(0)), convex.Linear(-1, p.Free(0)))
	})
	x := []float64{1, 1e14, 1e14, 1.004, 0}
	if statusAt(t, liftedProgram(t, &p), []float64{1, 0, 0, 0, 0}, x) == proof.Optimal {
		t.Error("the point passes")
	}
}
