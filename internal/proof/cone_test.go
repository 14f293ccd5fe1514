package proof_test

import (
	"math"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/proof"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/exact"
)

func liftedProgram(t *testing.T, p *convex.Program) *dcp.Program {
	t.Helper()
	in, err := model.FromProgram("p", p)
	if err != nil {
		t.Fatal(err)
	}
	return in.Folded().Lifted
}

// unitDisc minimises cost·x where |x| ≤ 1, as [1 x; x 1] ⪰ 0 or with i·x in place of x.
func unitDisc(t *testing.T, kind convex.ConeKind, cost, bound float64) *dcp.Program {
	var p convex.Program
	x := convex.Sum(0, convex.Linear(1, p.Bounded(-bound, bound, 0)))
	p.Minimize(convex.Linear(cost, 0))
	entries := [2]convex.Affine{convex.Sum(1), x}
	if kind == convex.Semidefinite {
		p.Semidefinite(2, func(i, j int) convex.Affine { return entries[i-j] })
	} else {
		p.Hermitian(2, func(i, j int) (re, im convex.Affine) { return convex.Sum(float64(1 - i + j)), x })
	}
	return liftedProgram(t, &p)
}

// Each y lies exactly on the edge.
func TestMultipliersCountUpToTheEdgeOfTheDualCone(t *testing.T) {
	const vectors = "var x; var y >= 0; minimize f: "
	for name, c := range map[string]struct {
		program *dcp.Program
		y       []float64
	}{
		"second-order": {lifted(t, vectors+"sqrt(x^2 + y^2);"), []float64{5, -3, 4}},
		"rotated":      {lifted(t, vectors+"x^2/y;"), []float64{0.25, 4, -2}},
		"real":         {unitDisc(t, convex.Semidefinite, 1, 9), []float64{0.25, -2, 4}},
		"Hermitian":    {unitDisc(t, convex.Hermitian, 1, 9), []float64{0.25, 6, -8, 100}},
	} {
		tangent := proof.New(c.program).Linearize(make([]float64, len(c.program.Box)))
		for _, scale := range []float64{1, 0x1p900, 0x1p-900, -1} {
			for _, stretch := range []float64{0, 1, 1 + 0x1p-51} {
				y := make([]float64, len(c.y))
				for i, own := range c.y {
					if y[i] = scale * own; c.program.Rows[i].IsOffAxis() {
						y[i] *= stretch
					}
				}
				kept := tangent.Lagrangian(y).Y
				if want := scale > 0 && stretch <= 1; (kept[0].Lo != 0) != want || !want && kept[1].Lo != 0 {
					t.Errorf("%s: of %v, %v is kept", name, y, kept)
				}
			}
		}
	}
}

func TestMultipliersMayNotLeaveTheirConeToZeroAReducedCost(t *testing.T) {
	for cost, want := range map[float64]float64{1: -2, 3: math.Inf(-1)} {
		p := proof.New(unitDisc(t, convex.Semidefinite, cost, math.Inf(1)))
		start := p.Linearize([]float64{0}).Lagrangian([]float64{1, 0, 1})
		if l := start.ZeroReducedCosts([]int{0}, byPivots(1)); l != nil {
			l.Offer(false)
		}
		if p.Lower() != want {
			t.Errorf("with the cost %v, the lower bound is %v", cost, p.Lower())
		}
	}
}

// One entry at 0 says nothing of the others.
func TestAnEntryOfAMatrixCannotBeHeld(t *testing.T) {
	var program convex.Program
	program.Minimize(program.SemidefiniteVariable(2).Re(1, 0, 0))
	p := proof.New(liftedProgram(t, &program))
	if p.OfferPoint([]float64{0, 5, 1}, []int{0}, byPivots()); p.Upper() < math.Inf(1) {
		t.Errorf("the upper bound is %v", p.Upper())
	}
}

func TestOnlyASemidefiniteMatrixGivesAnUpperBound(t *testing.T) {
	for _, kind := range []convex.ConeKind{convex.Semidefinite, convex.Hermitian} {
		for x, want := range map[float64]float64{-1: -1, -1 - 0x1p-52: math.Inf(1)} {
			p := proof.New(unitDisc(t, kind, 1, 9))
			if p.OfferPoint([]float64{x}, nil, byPivots()); p.Upper() != want {
				t.Errorf("%v: at %v, the upper bound is %v", kind, x, p.Upper())
			}
		}
	}
}

// The bound is √(a·a) = a, by way of two roots and a product that all round.
func TestAnEntryOffTheAxisKeepsItsWholeRange(t *testing.T) {
	for a := 1.0; a < 200; a++ {
		var p convex.Program
		entries := [2]convex.Affine{convex.Sum(a), convex.Sum(0, convex.Linear(1, p.Free(0)))}
		p.Semidefinite(2, func(i, j int) convex.Affine { return entries[i-j] })
		if x := liftedProgram(t, &p).Propagate(math.Inf(1))[0]; x.Lo > -a || x.Hi < a || x.Mag() > a*(1+1e-14) {
			t.Fatalf("beside %v, the entry lies in %v", a, x)
		}
	}
}

func TestAnEntryOffTheAxisIsForcedOnlyBesideZero(t *testing.T) {
	for a, isFixed := range map[float64]bool{0: true, 1e-300: false, 1: false} {
		var p convex.Program
		sum := convex.Sum(0, convex.Linear(1, p.Bounded(0, 1, 0)), convex.Linear(1, p.Bounded(0, 1, 0)))
		entries := [2]convex.Affine{convex.Sum(a), sum}
		p.Semidefinite(2, func(i, j int) convex.Affine { return entries[i-j] })
		if x := liftedProgram(t, &p).Presolved[0]; (x.Hi == 0) != isFixed {
			t.Errorf("beside %v, x + y leaves x in %v", a, x)
		}
	}
}

// The float after 0.3 is 0.1 + 0.2, so in decimals the matrix is semidefinite at x = 0.3.
func TestRoundingRefutesNoMatrix(t *testing.T) {
	for offDiagonal, want := range map[float64]bool{math.Nextafter(0.3, 1): false, 0.3000001: true} {
		var program convex.Program
		x := program.Bounded(0, 0.3, 0)
		entries := [2]convex.Affine{convex.Sum(0, convex.Linear(1, x)), convex.Sum(offDiagonal)}
		program.Semidefinite(2, func(i, j int) convex.Affine { return entries[i-j] })
		p := proof.New(liftedProgram(t, &program))
		if p.LinearizeFarkas([]float64{0.3}).Lagrangian([]float64{1, -2, 1}).Offer(false); p.Infeasible() != want {
			t.Errorf("with %v off the diagonal, Infeasible is %v", offDiagonal, !want)
		}
	}
}

func TestAWrongConeIsCaughtAtRunTime(t *testing.T) {
	for _, isSpoilt := range []bool{false, true} {
		for _, program := range []*dcp.Program{
			lifted(t, "var x; minimize f: sqrt(x^2 + 3);"), unitDisc(t, convex.Semidefinite, 1, 9),
		} {
			if coef := &program.Rows[1].Linear[0].Coef; isSpoilt {
				*coef = coef.Mul(exact.Of(1 + 1e-9))
			}
			p := proof.New(program)
			p.OfferPoint([]float64{0.5}, nil, byPivots())
			if c := p.Conclude(proof.Tolerance{Relative: 1e-6}); c.Faulty != isSpoilt {
				t.Errorf("spoilt is %v, and the conclusion %+v", isSpoilt, c)
			}
		}
	}
}
