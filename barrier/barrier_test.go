package barrier_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"wpmec/barrier"
	. "wpmec/formulation/convex"
)

var methods = map[string]barrier.Method{"PrimalDual": barrier.PrimalDual, "Primal": barrier.Primal}

func eachMethod(t *testing.T, test func(*testing.T, *barrier.Settings)) {
	for name, method := range methods {
		t.Run(name, func(t *testing.T) { test(t, &barrier.Settings{Method: method}) })
	}
}

func built(name string) *Program {
	var p Program
	for _, c := range problems {
		if c.name == name {
			c.build(&p)
		}
	}
	return &p
}

func minimize(t *testing.T, p *Program, set *barrier.Settings) *barrier.Result {
	t.Helper()
	r, err := barrier.Minimize(t.Context(), p, set)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func excess(c Constraint, x []float64) float64 {
	sum := -c.Bound
	for _, term := range c.Terms {
		sum += term.Value(x)
	}
	return sum
}

func TestProblems(t *testing.T) {
	eachMethod(t, func(t *testing.T, set *barrier.Settings) {
		for _, c := range problems {
			t.Run(c.name, func(t *testing.T) {
				p := built(c.name)
				r := minimize(t, p, set)
				if r.Status != c.status || strings.Contains(fmt.Sprint(*r), "NaN") {
					t.Fatalf("want %s, got %+v", c.status, r)
				}
				if c.status != barrier.Optimal {
					return
				}
				within := c.within
				if within == 0 {
					within = 1e-7 * math.Abs(c.want)
				}
				if !(math.Abs(r.Objective-c.want) <= within) {
					t.Errorf("objective %.12g, want %.12g", r.Objective, c.want)
				}
				for i, row := range p.Constraints {
					if e := excess(row, r.X); e > 1e-7 || row.Equality && e < -1e-7 {
						t.Errorf("constraint %d is off by %g", i, e)
					}
				}
				if err := p.CheckDerivatives(r.X); err != nil && strings.HasPrefix(c.name, "HS") {
					t.Error(err)
				}
			})
		}
	})
}

// Programs are built around a chosen optimum, from the optimality conditions.
func TestRandomProgramsWithKnownOptima(t *testing.T) {
	eachMethod(t, func(t *testing.T, set *barrier.Settings) {
		for seed := range uint64(200) {
			rng := rand.New(rand.NewPCG(seed, 0))
			n := 2 + rng.IntN(6)
			var p Program
			best, slope := make(v, n), make(v, n)
			for j := range n {
				best[j] = 3 * rng.NormFloat64()
				switch start := 10 * rng.NormFloat64(); rng.IntN(3) {
				case 0:
					p.Free(start)
				case 1:
					p.Bounded(best[j]-1, best[j]+5, start)
				default:
					p.Bounded(best[j], inf, start)
					slope[j] = rng.Float64()
				}
				p.Minimize(square(0.1+rng.Float64(), Var(j), best[j]))
			}
			// Moving up in every variable keeps the equalities and eases the rest.
			for i := range rng.IntN(n) {
				normal, y, level, sum := make(v, n), rng.Float64(), 0.0, 0.0
				for j := range n {
					normal[j] = rng.NormFloat64()
					sum += normal[j]
				}
				if normal[0] -= sum; i%2 == 0 {
					normal[0]--
				}
				for j := range n {
					level += normal[j] * best[j]
					slope[j] -= y * normal[j]
				}
				if j := rng.IntN(n); i%2 == 0 {
					p.AtMost(level, linear(normal, square(rng.Float64(), Var(j), best[j]))...)
				} else {
					p.Equal(level, linear(normal)...)
					p.Equal(level, linear(normal)...)
				}
			}
			p.Minimize(linear(slope)...)
			p.Constant = 1
			for j := range n {
				p.Constant -= slope[j] * best[j]
			}
			if r := minimize(t, &p, set); r.Status != barrier.Optimal || !(math.Abs(r.Objective-1) <= 1e-7) {
				t.Errorf("seed %d: %s at %.12g, want 1", seed, r.Status, r.Objective)
			}
		}
	})
}

func TestMultipliers(t *testing.T) {
	eachMethod(t, func(t *testing.T, set *barrier.Settings) {
		y := minimize(t, built("HS43"), set).Multipliers
		if math.Abs(y[0]-1)+math.Abs(y[1])+math.Abs(y[2]-2) > 1e-5 {
			t.Errorf("multipliers %v, want [1 0 2]", y)
		}
		// y₀·(x² + x² − 1) + y₁·(x + x + 3) is least at x = −y₁/2y₀.
		y = minimize(t, built("disc and half-plane"), set).Multipliers
		if least := 3*y[1] - y[0] - y[1]*y[1]/(2*y[0]); !(least > 0) {
			t.Errorf("multipliers %v do not prove infeasibility", y)
		}
	})
}

func TestCancelledAndStalled(t *testing.T) {
	eachMethod(t, func(t *testing.T, set *barrier.Settings) {
		ctx, cancel := context.WithCancel(t.Context())
		set.Progress = func(barrier.Iteration) { cancel() }
		r, err := barrier.Minimize(ctx, built("HS113"), set)
		if err != nil || r.Status != barrier.Cancelled || len(r.Trace) != 1 {
			t.Errorf("after cancelling: %+v, %v", r, err)
		}
		set.Progress, set.MaxIterations = nil, 1
		if r := minimize(t, built("HS113"), set); r.Status != barrier.Stalled {
			t.Errorf("after one iteration: %s", r.Status)
		}
	})
}

func TestUnusablePrograms(t *testing.T) {
	eachMethod(t, func(t *testing.T, set *barrier.Settings) {
		for want, build := range map[string]func(*Program){
			"not finite at the start": func(p *Program) { p.Minimize(negLog(p.Free(-1))) },
			"uses variable 3":         func(p *Program) { p.Minimize(Linear(1, 3)) },
			"is nonlinear":            func(p *Program) { p.Equal(1, square(1, p.Free(0), 0)) },
			"start NaN":               func(p *Program) { p.Free(math.NaN()) },
			"coefficient +Inf":        func(p *Program) { p.AtMost(0, Linear(inf, p.Free(0))) },
			"too large": func(p *Program) {
				// Each pair of these rows soon shares a variable.
				rng, rows := rand.New(rand.NewPCG(1, 1)), make([][]Term, 30_000)
				for range 12_000 {
					x := p.Bounded(0, 1, 0)
					for range 30 {
						i := rng.IntN(len(rows))
						rows[i] = append(rows[i], Linear(1, x))
					}
				}
				for _, terms := range rows {
					p.AtMost(1, terms...)
				}
			},
		} {
			var p Program
			build(&p)
			_, err := barrier.Minimize(t.Context(), &p, set)
			tooLarge := errors.Is(err, barrier.ErrTooLarge)
			if err == nil || !strings.Contains(err.Error(), want) || tooLarge != (want == "too large") {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	})
}
