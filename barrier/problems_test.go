package barrier_test

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wpmec/barrier"
	. "wpmec/formulation/convex"
)

var inf = math.Inf(1)

type problem struct {
	name   string
	status barrier.Status
	want   float64
	within float64 // where the optimum is known to fewer digits than 1e-7
	build  func(p *Program)
}

// power returns the term coef·(x − centre)ⁿ.
func power(coef float64, x Var, centre, n float64) Term {
	return Curved(coef, func(x float64) (float64, float64, float64) {
		x -= centre
		return math.Pow(x, n), n * math.Pow(x, n-1), n * (n - 1) * math.Pow(x, n-2)
	}, x)
}

func square(coef float64, x Var, centre float64) Term { return power(coef, x, centre, 2) }

// exp returns the term e^(rate·x).
func exp(rate float64, x Var) Term {
	return Curved(1, func(x float64) (float64, float64, float64) {
		e := math.Exp(rate * x)
		return e, rate * e, rate * rate * e
	}, x)
}

func negLog(x Var) Term {
	return Curved(1, func(x float64) (float64, float64, float64) { return -math.Log(x), -1 / x, 1 / (x * x) }, x)
}

// quadratic returns the term ½·xᵀ·H·x.
func quadratic(h []float64, vars ...Var) Term {
	return Coupled(func(x, grad []float64, hess *mat.SymDense) float64 {
		hess.CopySym(mat.NewSymDense(len(x), h))
		at, slope := mat.NewVecDense(len(x), x), mat.NewVecDense(len(x), grad)
		slope.MulVec(hess, at)
		return mat.Dot(at, slope) / 2
	}, vars...)
}

// linear returns Σ coefs[j]·x_j and the further terms.
func linear(coefs []float64, more ...Term) []Term {
	for j, c := range coefs {
		more = append(more, Linear(c, Var(j)))
	}
	return more
}

func vars(p *Program, lower, upper float64, starts ...float64) {
	for _, start := range starts {
		p.Bounded(lower, upper, start)
	}
}

type v = []float64

func exponentialChain(p *Program, objective v) {
	vars(p, 0, 100, 0, 1.05)
	vars(p, 0, 10, 2.9)
	p.Minimize(linear(objective)...)
	p.AtMost(0, exp(1, 0), Linear(-1, 1))
	p.AtMost(0, exp(1, 1), Linear(-1, 2))
}

// The Hock–Schittkowski problems, written from their formulas, then our own.
var problems = []problem{
	{"HS4", barrier.Optimal, 8. / 3, 0, func(p *Program) {
		p.Minimize(power(1./3, p.Bounded(1, inf, 1.125), -1, 3), Linear(1, p.Bounded(0, inf, 0.125)))
	}},
	{"HS10", barrier.Optimal, -1, 0, func(p *Program) {
		vars(p, -inf, inf, -10, 10)
		p.Minimize(linear(v{1, -1})...)
		p.AtMost(1, quadratic(v{6, -2, -2, 2}, 0, 1))
	}},
	{"HS11", barrier.Optimal, -8.49846, 5e-6, func(p *Program) {
		vars(p, -inf, inf, 4.9, 0.1)
		p.Constant = -25
		p.Minimize(square(1, 0, 5), square(1, 1, 0))
		p.AtMost(0, square(1, 0, 0), Linear(-1, 1))
	}},
	{"HS12", barrier.Optimal, -30, 0, func(p *Program) {
		vars(p, -inf, inf, 0, 0)
		p.Minimize(linear(v{-7, -7}, quadratic(v{1, -1, -1, 2}, 0, 1))...)
		p.AtMost(25, square(4, 0, 0), square(1, 1, 0))
	}},
	{"HS14", barrier.Optimal, 1.39346498, 0, func(p *Program) {
		vars(p, -inf, inf, 2, 2)
		p.Minimize(square(1, 0, 2), square(1, 1, 1))
		p.AtMost(1, square(0.25, 0, 0), square(1, 1, 0))
		p.Equal(-1, linear(v{1, -2})...)
	}},
	{"HS21", barrier.Optimal, -99.96, 0, func(p *Program) {
		p.Constant = -100
		p.Minimize(square(0.01, p.Bounded(2, 50, -1), 0), square(1, p.Bounded(-50, 50, -1), 0))
		p.AtMost(-10, linear(v{-10, 1})...)
	}},
	{"HS22", barrier.Optimal, 1, 0, func(p *Program) {
		vars(p, -inf, inf, 2, 2)
		p.Minimize(square(1, 0, 2), square(1, 1, 1))
		p.AtMost(2, linear(v{1, 1})...)
		p.AtMost(0, square(1, 0, 0), Linear(-1, 1))
	}},
	{"HS34", barrier.Optimal, -0.83403245, 0, func(p *Program) { exponentialChain(p, v{-1}) }},
	{"HS35", barrier.Optimal, 1. / 9, 0, func(p *Program) {
		vars(p, 0, inf, 0.5, 0.5, 0.5)
		p.Constant = 9
		p.Minimize(linear(v{-8, -6, -4}, quadratic(v{4, 2, 2, 2, 4, 0, 2, 0, 2}, 0, 1, 2))...)
		p.AtMost(3, linear(v{1, 1, 2})...)
	}},
	{"HS43", barrier.Optimal, -44, 0, func(p *Program) {
		vars(p, -inf, inf, 0, 0, 0, 0)
		squares := func(c ...float64) (terms []Term) {
			for j := range c {
				terms = append(terms, square(c[j], Var(j), 0))
			}
			return terms
		}
		p.Minimize(linear(v{-5, -5, -21, 7}, squares(1, 1, 2, 1)...)...)
		p.AtMost(8, linear(v{1, -1, 1, -1}, squares(1, 1, 1, 1)...)...)
		p.AtMost(10, linear(v{-1, 0, 0, -1}, squares(1, 2, 1, 2)...)...)
		p.AtMost(5, linear(v{2, -1, 0, -1}, squares(2, 1, 1)...)...)
	}},
	{"HS53", barrier.Optimal, 4.0930233, 0, func(p *Program) {
		vars(p, -10, 10, 2, 2, 2, 2, 2)
		p.Constant = 4
		p.Minimize(linear(v{0, -4, -4}, quadratic(v{2, -2, -2, 2}, 0, 1), quadratic(v{2, 2, 2, 2}, 1, 2),
			square(1, 3, 1), square(1, 4, 1))...)
		p.Equal(0, linear(v{1, 3})...)
		p.Equal(0, linear(v{0, 0, 1, 1, -2})...)
		p.Equal(0, linear(v{0, 1, 0, 0, -1})...)
	}},
	{"HS64", barrier.Optimal, 6299.842428, 0, func(p *Program) {
		vars(p, 1e-5, inf, 1, 1, 1)
		p.Minimize(linear(v{5, 20, 10}, power(50000, 0, 0, -1), power(72000, 1, 0, -1), power(144000, 2, 0, -1))...)
		p.AtMost(1, power(4, 0, 0, -1), power(32, 1, 0, -1), power(120, 2, 0, -1))
	}},
	{"HS65", barrier.Optimal, 0.9535288567, 0, func(p *Program) {
		vars(p, -4.5, 4.5, -5, 5)
		vars(p, -5, 5, 0)
		p.Constant = 100. / 9
		p.Minimize(linear(v{-20. / 9, -20. / 9}, quadratic(v{20. / 9, -16. / 9, -16. / 9, 20. / 9}, 0, 1),
			square(1, 2, 5))...)
		p.AtMost(48, square(1, 0, 0), square(1, 1, 0), square(1, 2, 0))
	}},
	{"HS66", barrier.Optimal, 0.5181632741, 0, func(p *Program) { exponentialChain(p, v{-0.8, 0, 0.2}) }},
	{"HS76", barrier.Optimal, -4.6818182, 0, func(p *Program) {
		vars(p, 0, inf, 0.5, 0.5, 0.5, 0.5)
		p.Minimize(linear(v{-1, -3, 1, -1}, square(0.5, 1, 0), quadratic(v{2, -1, 0, -1, 2, 1, 0, 1, 1}, 0, 2, 3))...)
		p.AtMost(5, linear(v{1, 2, 1, 1})...)
		p.AtMost(4, linear(v{3, 1, 2, -1})...)
		p.AtMost(-1.5, linear(v{0, -1, -4})...)
	}},
	{"HS113", barrier.Optimal, 24.3062091, 0, func(p *Program) {
		vars(p, -inf, inf, 2, 3, 5, 5, 1, 2, 7, 3, 6, 10)
		p.Constant = 45
		p.Minimize(linear(v{-14, -16}, quadratic(v{2, 1, 1, 2}, 0, 1), square(1, 2, 10), square(4, 3, 5),
			square(1, 4, 3), square(2, 5, 1), square(5, 6, 0), square(7, 7, 11), square(2, 8, 10), square(1, 9, 7))...)
		p.AtMost(105, linear(v{4, 5, 0, 0, 0, 0, -3, 9})...)
		p.AtMost(0, linear(v{10, -8, 0, 0, 0, 0, -17, 2})...)
		p.AtMost(12, linear(v{-8, 2, 0, 0, 0, 0, 0, 0, 5, -2})...)
		p.AtMost(120, square(3, 0, 2), square(4, 1, 3), square(2, 2, 0), Linear(-7, 3))
		p.AtMost(40, square(5, 0, 0), Linear(8, 1), square(1, 2, 6), Linear(-2, 3))
		p.AtMost(30, square(0.5, 0, 8), square(2, 1, 4), square(3, 4, 0), Linear(-1, 5))
		p.AtMost(-8, linear(v{0, -8, 0, 0, 14, -6}, quadratic(v{2, -2, -2, 4}, 0, 1))...)
		p.AtMost(0, linear(v{-3, 6}, square(12, 8, 8), Linear(-7, 9))...)
	}},
	{"tiny cube", barrier.Optimal, 1, 0, func(p *Program) { p.Minimize(power(1e-18, p.Bounded(1e6, 2e6, 0), 0, 3)) }},
	{"exp less x", barrier.Optimal, (1 + math.Log(0.3)) / 0.3, 0, func(p *Program) {
		p.Minimize(exp(0.3, p.Free(0)), Linear(-1, 0))
	}},
	{"exp from far above", barrier.Optimal, (1 + math.Log(0.3)) / 0.3, 0, func(p *Program) {
		p.Minimize(exp(0.3, p.Free(200)), Linear(-1, 0))
	}},
	{"exp from far below", barrier.Optimal, (1 + math.Log(0.3)) / 0.3, 0, func(p *Program) {
		p.Minimize(exp(0.3, p.Free(-200)), Linear(-1, 0))
	}},
	{"undamped Newton cycles", barrier.Optimal, 1, 0, func(p *Program) {
		p.Minimize(Curved(1, func(x float64) (float64, float64, float64) {
			r := math.Hypot(1, x)
			return r, x / r, 1 / (r * r * r)
		}, p.Free(1)))
	}},
	{"domain without a bound", barrier.Optimal, 1, 0, func(p *Program) {
		p.Minimize(negLog(p.Free(30)), Linear(1, 0))
	}},
	{"optimum of zero", barrier.Optimal, 0, 1e-11, func(p *Program) {
		p.Minimize(Linear(1, p.Bounded(0, inf, 5)), square(1, p.Free(7), 2))
	}},
	{"start a hair from a bound", barrier.Optimal, -1, 0, func(p *Program) {
		p.Minimize(Linear(-1, p.Bounded(0, 1, 1e-12)))
	}},
	{"start far from the feasible set", barrier.Optimal, 1e8, 0, func(p *Program) {
		p.Minimize(Linear(1, p.Free(0)))
		p.AtMost(-1e8, Linear(-1, 0))
	}},
	{"redundant equalities", barrier.Optimal, 1.5, 0, func(p *Program) {
		vars(p, -inf, inf, 5, -3, 0)
		p.Minimize(square(1, 0, 0), square(1, 1, 0), square(1, 2, 0))
		p.Equal(0.1, linear(v{0.1, 0.1})...)
		p.Equal(0.3, linear(v{0.3, 0.3})...)
		p.Equal(1, Linear(1, 2))
		p.Equal(1.4, linear(v{0.7, 0.7, 0.7})...)
	}},
	{"free variables in a linear program", barrier.Optimal, -1, 0, func(p *Program) {
		vars(p, -inf, inf, 0, 0, 0)
		p.Minimize(Linear(1, 2))
		p.Equal(0, linear(v{1, 1, -1})...)
		p.AtMost(1, Linear(-1, 0))
		p.AtMost(0, Linear(-1, 1))
	}},
	{"fixed variable in a coupled term", barrier.Optimal, 3, 0, func(p *Program) {
		p.Minimize(quadratic(v{2, 1, 1, 2}, p.Bounded(2, 2, 0), p.Free(0)))
	}},
	{"ranges and products", barrier.Optimal, 3, 0, func(p *Program) {
		x, y := p.Free(0), p.Free(0)
		p.Minimize(Product(1, x, x), Product(1, x, y), Product(1, y, y))
		p.Between(2, 5, Linear(1, x), Linear(1, y))
		p.AtLeast(-9, Product(-1, x, x), Product(-1, y, y))
	}},
	{"a direction that costs nothing", barrier.Optimal, 3, 0, func(p *Program) {
		vars(p, 0, inf, 1, 1)
		p.Minimize(linear(v{-3, 3})...)
		p.Equal(-3, linear(v{3, -3})...)
	}},
	{"no start, and a domain that 0 misses", barrier.Optimal, 1, 0, func(p *Program) {
		p.Minimize(negLog(p.Free(0)), Linear(1, 0))
	}},
	{"no start, and a scale of 1e9", barrier.Optimal, 2e9, 0, func(p *Program) {
		p.Minimize(power(1e18, p.Bounded(0, inf, 0), 0, -1), Linear(1, 0))
	}},
	{"no objective", barrier.Optimal, 0, 1e-11, func(p *Program) { p.AtMost(1, square(1, p.Free(9), 0)) }},
	{"no variables", barrier.Optimal, 4, 0, func(p *Program) { p.Constant = 4 }},

	{"crossed bounds", barrier.Infeasible, 0, 0, func(p *Program) { p.Bounded(1, 0, 0) }},
	{"fixed against a constraint", barrier.Infeasible, 0, 0, func(p *Program) {
		p.Equal(2, Linear(1, p.Bounded(1, 1, 1)))
	}},
	{"disc and half-plane", barrier.Infeasible, 0, 0, func(p *Program) {
		vars(p, -inf, inf, 0, 0)
		p.Minimize(Linear(1, 0))
		p.AtMost(1, square(1, 0, 0), square(1, 1, 0))
		p.AtMost(-3, linear(v{1, 1})...)
	}},
	{"contradictory equalities", barrier.Infeasible, 0, 0, func(p *Program) {
		vars(p, -inf, inf, 0, 0)
		p.Minimize(square(1, 0, 0), square(1, 1, 0))
		p.Equal(1, linear(v{1, 1})...)
		p.Equal(2.1, linear(v{2, 2})...)
	}},
	{"infeasible with a falling ray", barrier.Infeasible, 0, 0, func(p *Program) {
		p.Minimize(Linear(-1, p.Bounded(0, inf, 1)))
		p.AtMost(-1, Linear(1, p.Bounded(0, 1, 0.5)))
	}},
	{"ray", barrier.Unbounded, 0, 0, func(p *Program) { p.Minimize(Linear(-1, p.Bounded(0, inf, 1))) }},
	{"line", barrier.Unbounded, 0, 0, func(p *Program) { p.Minimize(Linear(1, p.Free(0))) }},
	{"logarithm", barrier.Unbounded, 0, 0, func(p *Program) { p.Minimize(negLog(p.Bounded(0, inf, 1))) }},
	{"inside a parabola", barrier.Unbounded, 0, 0, func(p *Program) {
		vars(p, -inf, inf, 3, 0)
		p.Minimize(Linear(-1, 1))
		p.AtMost(0, square(1, 0, 0), Linear(-1, 1))
	}},
	{"NaN off the start", barrier.Stalled, 0, 0, func(p *Program) {
		p.Minimize(Curved(1, func(x float64) (float64, float64, float64) {
			if x != 0 {
				return math.NaN(), 0, 0
			}
			return 1, -2, 2
		}, p.Free(0)))
	}},
}
