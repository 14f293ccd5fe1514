package barrier_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"wpmec/barrier"
	. "wpmec/formulation/convex"
)

// Each draw stalls, or ends falsely, without the safeguard that it is named for.
func TestSafeguardsOfRareDraws(t *testing.T) {
	for _, c := range []struct {
		safeguard, property string
		seed                uint64
	}{
		{"damped", "linear", 1028},
		{"longStep", "exponential", 133},
		{"hasDrifted", "linear unbounded", 1703},
		{"the fine phase I", "linear unbounded", 114},
		{"dropRounding", "quadratic", 3890},
		{"refine's earlier corrections", "linear at 1e9", 2970},
		{"holdBack", "quadratic", 29},
		{"collapsed", "quadratic unbounded disguised", 7229},
	} {
		all := properties()
		drawn := all[slices.IndexFunc(all, func(p property) bool { return p.name == c.property })]
		if !drawn.isSolved(t, barrier.PrimalDual, c.seed) {
			t.Errorf("the draw that needs %s stalls", c.safeguard)
		}
	}
}

// Each program stalls, or ends at a false optimum, without the safeguard that it is named for.
// Their curves are many orders steeper at the start, or at a far bound, than at the optimum.
func TestSafeguardsOfSteepPrograms(t *testing.T) {
	for _, c := range []struct {
		safeguard string
		optimum   float64
		build     func(p *Program)
	}{
		{"linearUnit", 2, func(p *Program) {
			x, y := p.Bounded(-1000, inf, -200), p.Bounded(-1000, inf, 1)
			p.Minimize(Linear(1, y))
			p.AtMost(0, exp(1, x), exp(-1, x), Linear(-1, y))
		}},
		{"hasLostABound", 10, func(p *Program) {
			x, y := p.Bounded(-102, inf, 0), p.Bounded(3, 1000003, 0)
			p.Minimize(Linear(1, x), Linear(4, y))
			p.AtMost(3, Linear(-1, x), power(1, y, 4, 4))
		}},
		{"unregularized", 6, func(p *Program) {
			x, y := p.Free(0), p.Bounded(98, inf, 0)
			p.Minimize(Linear(-2, x))
			p.AtMost(-6, Linear(2, x), power(1, y, 99, 8))
		}},
		{"radius", -1863, func(p *Program) {
			x, y := p.Bounded(103, inf, 0), p.Bounded(2, inf, 0)
			p.Minimize(Linear(-18, x), Linear(-3, y))
			p.AtMost(203, Linear(2, x), Linear(-1, y))
			p.AtMost(7, power(1, x, 102, 8), Linear(2, y))
		}},
		{"polishingSigma", -20, func(p *Program) {
			x, y := p.Bounded(-4, 999997, 1e6), p.Free(50)
			p.Minimize(Linear(8, x), Linear(4, y))
			p.AtMost(1, power(1, x, -2, 8))
			p.AtMost(-2, Linear(-2, y))
		}},
	} {
		var p Program
		c.build(&p)
		r := minimize(t, &p, nil)
		if r.Status != barrier.Optimal || !(math.Abs(r.Objective/c.optimum-1) <= 1e-7) {
			t.Errorf("the program that needs %s is %s at %.12g, want %.12g",
				c.safeguard, r.Status, r.Objective, c.optimum)
		}
	}
}

// The cone |x| ≤ h is posed as x²/h ≤ h, whose slopes at the apex depend on the way there.
func TestSafeguardOfAnApex(t *testing.T) {
	squareOver := func(at, grad []float64, hess *mat.SymDense) float64 {
		x, h := at[0], at[1]
		ratio := x / h
		grad[0], grad[1] = 2*ratio, -ratio*ratio
		hess.SetSym(0, 0, 2/h)
		hess.SetSym(0, 1, -2*ratio/h)
		hess.SetSym(1, 1, 2*ratio*ratio/h)
		return ratio * x
	}
	var p Program
	x, h := p.Free(1), p.Bounded(0, inf, 1)
	p.Minimize(Linear(0.5, x), Linear(1, h))
	p.AtMost(0, Coupled(squareOver, x, h), Linear(-1, h))
	if r := minimize(t, &p, nil); r.Status != barrier.Optimal || !(math.Abs(r.Objective) <= 1e-9) {
		t.Errorf("the program that needs centring after polishing is %s at %g, want 0", r.Status, r.Objective)
	}
}

// An inequality that repeats an equality lets both multipliers grow until their
// rounding hides the costs. The method may then stall, but not lie.
func TestSafeguardOfDrownedCosts(t *testing.T) {
	const optimum = 194
	var p Program
	x, y := p.Bounded(103, inf, 0), p.Bounded(-inf, 1000097, 0)
	p.Minimize(power(1, x, 103, 8), Linear(2, y))
	p.AtMost(-97, Linear(-1, y))
	p.AtMost(6, Linear(1, x), Linear(-1, y))
	p.Equal(6, Linear(1, x), Linear(-1, y))
	r := minimize(t, &p, nil)
	solved := r.Status == barrier.Optimal && math.Abs(r.Objective/optimum-1) <= 1e-7
	if !solved && r.Status != barrier.Stalled {
		t.Errorf("the program that needs drowns is %s at %.12g, want %d", r.Status, r.Objective, optimum)
	}
}

// integrator moves a unit mass by one in n steps, for the least effort.
func integrator(n int) *Program {
	var p Program
	dt := 1 / float64(n)
	q, speed := p.Bounded(0, 0, 0), p.Bounded(0, 0, 0)
	for range n {
		u, nextQ, nextSpeed := p.Free(0), p.Free(0), p.Free(0)
		p.Minimize(Product(dt, u, u))
		p.Equal(0, Linear(1, nextQ), Linear(-1, q), Linear(-dt, speed))
		p.Equal(0, Linear(1, nextSpeed), Linear(-1, speed), Linear(-dt, u))
		q, speed = nextQ, nextSpeed
	}
	p.Equal(1, Linear(1, q))
	p.Equal(0, Linear(1, speed))
	return &p
}

// packing is a sparse linear program whose factor is dense.
func packing(rows int) *Program {
	var p Program
	rng := rand.New(rand.NewPCG(2, 2))
	for range 2 * rows {
		p.Minimize(Linear(-1, p.Bounded(0, 1, 0)))
	}
	for range rows {
		var terms []Term
		for range 12 {
			terms = append(terms, Linear(rng.Float64(), Var(rng.IntN(2*rows))))
		}
		p.AtMost(1, terms...)
	}
	return &p
}

// linked is a degenerate linear program, built around an optimum. Its first columns reach
// every equality, so the factor keeps them. Some equalities have no other, and depend on each other.
func linked(seed uint64) *Program {
	const long, rows = 4, 60
	var p Program
	rng := rand.New(rand.NewPCG(seed, 0))
	x, cost := make(v, long+rows), make(v, long+rows)
	for j := range x {
		p.Bounded(0, inf, 0)
		if j < long || rng.IntN(2) == 0 {
			x[j] = float64(1 + rng.IntN(9))
		} else {
			cost[j] = float64(rng.IntN(3))
		}
	}
	entry := func(j int) Term { return Linear(small(rng, 3)*math.Exp2(small(rng, 4)), Var(j)) }
	for range rows {
		var terms []Term
		for j := range long {
			terms = append(terms, entry(j))
		}
		for range rng.IntN(3) {
			terms = append(terms, entry(long+rng.IntN(rows)))
		}
		y, level := small(rng, 3), 0.0
		for _, term := range terms {
			level += term.Value(x)
			cost[term.Var] -= y * term.Coef
		}
		p.Equal(level, terms...)
	}
	p.Minimize(linear(cost)...)
	return &p
}

// flatStart starts where its only row has no slope to speak of, which misleads the predictor.
func flatStart() *Program {
	var p Program
	x := p.Bounded(-inf, 1000, -200)
	p.Minimize(Linear(-1, x))
	p.AtMost(2, exp(1, x))
	return &p
}

// These save iterations, which are counted so that the test does not depend on the machine.
func TestSafeguardsOfSpeed(t *testing.T) {
	for _, c := range []struct {
		safeguard string
		program   *Program
		most      int
	}{
		{"weighLinks", users(1, 5000, false), 20},
		{"Gondzio's correctors", packing(400), 14},
		{"weaken", integrator(5000), 14},
		// Without it a pivot is rounding noise, which does harm only by chance. Hence three draws.
		{"leastPivot", linked(1177), 14},
		{"leastPivot", linked(4122), 14},
		{"leastPivot", linked(9957), 14},
		{"shortPredictor", flatStart(), 40},
	} {
		r := minimize(t, c.program, nil)
		if r.Status != barrier.Optimal || len(r.Trace) > c.most {
			t.Errorf("the program that needs %s is %s after %d iterations", c.safeguard, r.Status, len(r.Trace))
		}
	}
}

// The row's constant cancels its curve at y = 0, which leaves a Farkas sum only their rounding.
func TestOneFeasiblePointIsNotInfeasible(t *testing.T) {
	var p Program
	x, y := p.Bounded(-2, inf, -30), p.Free(30)
	p.Minimize(Linear(1, x), Linear(-7, y))
	p.AtMost(1, power(1, y, -1, 4))
	p.Equal(0, Linear(-3, y))
	if r := minimize(t, &p, nil); r.Status == barrier.Infeasible {
		t.Errorf("it is %s, by %v", r.Status, r.Multipliers)
	}
}

// Along a ray that is nearly flat, the rounding of the products seems to fall without limit.
func TestRoundingMakesNoRay(t *testing.T) {
	property{kind: quadraticKind, scale: 1 << 30, status: barrier.Optimal}.isSolved(t, barrier.Primal, 334)
}

// An array's power pattern, from its autocorrelation. At ±π the sines are rounding, and must not set any unit.
func TestRoundingSetsNoUnit(t *testing.T) {
	const lags, samples, usualIterations = 19, 300, 16
	p := &Program{}
	free := func() Var { return p.Bounded(-inf, inf, 0) }
	var re, im [2*lags + 1]Var
	for k := range re {
		re[k], im[k] = free(), free()
	}
	for k := range lags {
		p.Equal(0, Linear(1, re[k]), Linear(-1, re[2*lags-k]))
		p.Equal(0, Linear(1, im[k]), Linear(1, im[2*lags-k]))
	}
	p.Equal(0, Linear(1, im[lags]))
	power := func(sign, phase float64) (terms []Term) {
		for k := range re {
			sin, cos := math.Sincos(phase * float64(k-lags))
			terms = append(terms, Linear(sign*cos, re[k]), Linear(sign*sin, im[k]))
		}
		return terms
	}
	sidelobe := free()
	p.Minimize(Linear(1, sidelobe))
	for k := range samples + 1 {
		phase := math.Pi * (2*float64(k)/samples - 1)
		p.AtMost(0, power(-1, phase)...)
		switch {
		case phase > -2.8 && phase < -2.2:
			p.AtMost(1.02, power(1, phase)...)
			p.AtMost(-0.98, power(-1, phase)...)
		case phase > -1.8 && phase < 2.8:
			p.AtMost(0, append(power(1, phase), Linear(-1, sidelobe))...)
		}
	}
	r, err := barrier.Minimize(t.Context(), p, nil)
	if err != nil || r.Status != barrier.Optimal || len(r.Trace) > usualIterations {
		t.Fatalf("%v, %v after %d iterations", err, r.Status, len(r.Trace))
	}
}
