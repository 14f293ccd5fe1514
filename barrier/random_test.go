package barrier_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier"
	. "wpmec/formulation/convex"
)

var draws = flag.Int("draws", 1500, "how many programs each property draws; the figures in docs/ use 12000")

// drawn is a small program with a known answer. Its rows are Σ a·x ≤ b or = b, and
// its objective is Σ c·x + ½·Σ (root·x)² + Σ weight·exp(rate·x).
type drawn struct {
	variables    []Variable
	a, root      [][]float64
	b, c         []float64
	equal        []bool
	weight, rate []float64

	status        barrier.Status
	optimum, size float64 // size is that of the objective's terms there
}

type kind int

const (
	linearKind kind = iota
	quadraticKind
	exponentialKind
)

func small(rng *rand.Rand, most int) float64 { return float64(rng.IntN(2*most+1) - most) }

func dot(a, x []float64) (sum float64) {
	for j := range a {
		sum += a[j] * x[j]
	}
	return sum
}

// withOptimum draws a complementary primal and dual point, and builds the program
// around it. Small whole numbers make many of them degenerate: with no interior,
// with rows that repeat, and with variables that cost nothing or appear nowhere.
func withOptimum(rng *rand.Rand, k kind, scale float64) *drawn {
	n := 2 + rng.IntN(4)
	d := &drawn{status: barrier.Optimal, c: make(v, n), weight: make(v, n), rate: make(v, n)}
	x := make(v, n)
	for j := range n {
		x[j] = scale * float64(rng.IntN(3)*rng.IntN(10))
		variable := Variable{Upper: inf, Start: 1}
		switch choice := rng.IntN(10); {
		case choice == 0:
			variable.Lower = -inf
		case choice == 1:
			variable.Upper, d.c[j] = x[j], -float64(rng.IntN(3))
		case x[j] == 0:
			d.c[j] = float64(rng.IntN(4))
		}
		d.variables = append(d.variables, variable)
	}
	row := func() []float64 {
		a := make(v, n)
		for j := range a {
			a[j] = small(rng, 3) * float64(min(1, rng.IntN(3)))
		}
		return a
	}
	for range 1 + rng.IntN(4) {
		a, y, slack, equal := row(), small(rng, 3), 0.0, rng.IntN(2) == 0
		if !equal && y <= 0 {
			y, slack = 0, scale*float64(rng.IntN(3))
		}
		d.a, d.b, d.equal = append(d.a, a), append(d.b, dot(a, x)+slack), append(d.equal, equal)
		for j := range n {
			d.c[j] -= y * a[j]
		}
	}
	for range int(k) * (1 + rng.IntN(n)) {
		if j := rng.IntN(n); k == exponentialKind && d.weight[j] == 0 {
			d.rate[j] = (0.5 + rng.Float64()) / (10 * scale) * math.Copysign(1, small(rng, 1))
			d.weight[j] = scale * (1 + 9*rng.Float64())
			value := d.weight[j] * math.Exp(d.rate[j]*x[j])
			// The slope is made whole, so that no rounding tilts a direction that costs nothing.
			slope := math.Copysign(math.Ceil(math.Abs(value*d.rate[j])), d.rate[j])
			d.weight[j] *= slope / (value * d.rate[j])
			d.c[j] -= slope
			d.optimum += slope / d.rate[j]
			d.size += slope / d.rate[j]
		} else if k == quadraticKind {
			root := row()
			floats.Scale(math.Exp2(-math.Round(math.Log2(scale)/2)), root) // so that both kinds of term weigh alike
			d.root = append(d.root, root)
			for j := range n {
				d.c[j] -= root[j] * dot(root, x)
			}
			d.optimum += dot(root, x) * dot(root, x) / 2
		}
	}
	for j := range n {
		d.optimum += d.c[j] * x[j]
		d.size += math.Abs(d.c[j] * x[j])
	}
	d.size += scale
	return d
}

// infeasible adds a row that contradicts a combination of the others.
func (d *drawn) infeasible(rng *rand.Rand, scale float64) {
	a, b := make(v, len(d.c)), -scale
	for i, row := range d.a {
		y := float64(rng.IntN(3))
		for j := range a {
			a[j] -= y * row[j]
		}
		b -= y * d.b[i]
	}
	d.a, d.b, d.equal, d.status = append(d.a, a), append(d.b, b), append(d.equal, false), barrier.Infeasible
}

// unbounded adds two variables that gain by growing together.
func (d *drawn) unbounded(rng *rand.Rand) {
	for i := range d.a {
		entry := small(rng, 3)
		d.a[i] = append(d.a[i], entry, -entry)
	}
	for i := range d.root {
		entry := small(rng, 2) * floats.Norm(d.root[i], inf)
		d.root[i] = append(d.root[i], entry, -entry)
	}
	cost := small(rng, 3)
	d.c, d.status = append(d.c, cost, -cost-1), barrier.Unbounded
	d.variables = append(d.variables, Variable{Upper: inf, Start: 1}, Variable{Upper: inf, Start: 1})
	d.weight, d.rate = append(d.weight, 0, 0), append(d.rate, 0, 0)
}

// program poses it. With a generator, the rows and columns are permuted, and
// rescaled by powers of two, which change no digit.
func (d *drawn) program(disguise *rand.Rand) *Program {
	shuffled := func(n int) (order []int, factors []float64) {
		for k := range n {
			order, factors = append(order, k), append(factors, 1)
			if disguise != nil {
				factors[k] = math.Exp2(small(disguise, 20))
			}
		}
		if disguise != nil {
			order = disguise.Perm(n)
		}
		return order, factors
	}
	p := &Program{Variables: make([]Variable, len(d.c))}
	place, unit := shuffled(len(d.c))
	for j, variable := range d.variables {
		p.Variables[place[j]] = Variable{Lower: variable.Lower / unit[j], Upper: variable.Upper / unit[j], Start: 1}
		p.Minimize(Linear(d.c[j]*unit[j], Var(place[j])))
		if d.weight[j] != 0 {
			term := exp(d.rate[j]*unit[j], Var(place[j]))
			term.Coef = d.weight[j]
			p.Minimize(term)
		}
		for _, root := range d.root {
			for k := range root {
				p.Minimize(Product(root[j]*root[k]*unit[j]*unit[k]/2, Var(place[j]), Var(place[k])))
			}
		}
	}
	order, factors := shuffled(len(d.a))
	for _, i := range order {
		var terms []Term
		for j, a := range d.a[i] {
			terms = append(terms, Linear(a*unit[j]*factors[i], Var(place[j])))
		}
		row := Constraint{Terms: terms, Bound: d.b[i] * factors[i], Equality: d.equal[i]}
		p.Constraints = append(p.Constraints, row)
	}
	return p
}

type property struct {
	name      string
	kind      kind
	scale     float64
	status    barrier.Status
	disguised bool
}

func properties() (all []property) {
	for k, name := range []string{"linear", "quadratic", "exponential"} {
		all = append(all,
			property{name, kind(k), 1, barrier.Optimal, false},
			property{name + " at 1e9", kind(k), []float64{1e9, 1 << 30, 1e9}[k], barrier.Optimal, false},
			property{name + " disguised", kind(k), 1, barrier.Optimal, true},
			property{name + " infeasible", kind(k), 1, barrier.Infeasible, false},
			property{name + " infeasible disguised", kind(k), 1 << 20, barrier.Infeasible, true},
			property{name + " unbounded", kind(k), 1, barrier.Unbounded, false},
			property{name + " unbounded disguised", kind(k), 1 << 20, barrier.Unbounded, true})
	}
	return all
}

// isSolved fails the test on a false answer, and reports whether there is an answer.
func (c property) isSolved(t *testing.T, method barrier.Method, seed uint64) bool {
	rng := rand.New(rand.NewPCG(seed, uint64(c.kind)))
	d := withOptimum(rng, c.kind, c.scale)
	if c.status == barrier.Infeasible {
		d.infeasible(rng, c.scale)
	} else if c.status == barrier.Unbounded {
		d.unbounded(rng)
	}
	if !c.disguised {
		rng = nil
	}
	r := minimize(t, d.program(rng), &barrier.Settings{Method: method})
	if r.Status == barrier.Stalled && r.Reason != "" {
		return false
	}
	isNear := math.Abs(r.Objective-d.optimum) <= 1e-7*math.Abs(d.optimum)+1e-9*d.size
	if r.Status != d.status || r.Status == barrier.Optimal && !isNear {
		t.Errorf("seed %d: %s at %.12g, want %s at %.12g", seed, r.Status, r.Objective, d.status, d.optimum)
	}
	return true
}

// stalls returns the seeds without an answer.
func (c property) stalls(t *testing.T, method barrier.Method, count int) (stalled []uint64) {
	for seed := range uint64(count) {
		if !c.isSolved(t, method, seed) {
			stalled = append(stalled, seed)
		}
	}
	return stalled
}

func TestRandomPrograms(t *testing.T) {
	for _, c := range properties() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			stalled := c.stalls(t, barrier.PrimalDual, *draws)
			t.Logf("%d of %d stalled: %v", len(stalled), *draws, stalled[:min(10, len(stalled))])
			if len(stalled) > *draws/1000 {
				t.Error("that is more than 0.1%")
			}
		})
	}
}

// Primal needs an interior, which most of these lack. It may stall, but not lie.
func TestPrimalIsNeverFalse(t *testing.T) {
	for _, c := range properties() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			t.Logf("%d of %d stalled", len(c.stalls(t, barrier.Primal, *draws/30)), *draws/30)
		})
	}
}
