package barrier_test

import (
	"math/rand/v2"
	"slices"
	"testing"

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
	} {
		all := properties()
		drawn := all[slices.IndexFunc(all, func(p property) bool { return p.name == c.property })]
		if !drawn.isSolved(t, barrier.PrimalDual, c.seed) {
			t.Errorf("the draw that needs %s stalls", c.safeguard)
		}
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
	} {
		r := minimize(t, c.program, nil)
		if r.Status != barrier.Optimal || len(r.Trace) > c.most {
			t.Errorf("the program that needs %s is %s after %d iterations", c.safeguard, r.Status, len(r.Trace))
		}
	}
}
