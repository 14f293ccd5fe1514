package barrier_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"wpmec/barrier"
	. "wpmec/formulation/convex"
)

// complementary draws a point s of a cone, and multipliers y with Σ y·s = 0. Small whole numbers
// keep that exact. Either may be 0, or of any rank, and the ranks need not add up to the order.
func complementary(rng *rand.Rand, c Cone) (s, y []float64) {
	s, y = make(v, c.Size()), make(v, c.Size())
	if c.IsMatrix() {
		complementaryMatrices(rng, c, s, y)
		return s, y
	}
	// With w whole, (1 + ‖w‖², 1 − ‖w‖², 2·w) lies on the boundary, as (‖w‖², 1, w) does if it is rotated.
	w, squares := make(v, c.Order-2), 0.0
	for k := range w {
		w[k] = small(rng, 2)
		squares += w[k] * w[k]
		s[2+k], y[2+k] = 2*w[k], -2*w[k]
	}
	s[0], s[1], y[0], y[1] = 1+squares, 1-squares, 1+squares, squares-1
	if c.Kind == Rotated {
		s[0], s[1], y[0], y[1] = 2*squares, 2, 1, squares
	}
	switch choice := rng.IntN(8); choice {
	case 0, 1:
		clear(y)
		s[0] += float64(choice)
	case 2, 3:
		clear(s)
		y[0] += float64(choice - 2)
	}
	return s, y
}

// complementaryMatrices shares out the columns of a Householder matrix, which are orthogonal.
func complementaryMatrices(rng *rand.Rand, c Cone, s, y []float64) {
	w, length := make([]complex128, c.Order), complex(0, 0)
	for i := range w {
		w[i] = complex(small(rng, 1), 0)
		if c.Kind == Hermitian {
			w[i] += complex(0, small(rng, 1))
		}
		length += w[i] * cmplx.Conj(w[i])
	}
	for k := range w {
		column := make([]complex128, c.Order)
		for i := range w {
			column[i] = -2 * w[i] * cmplx.Conj(w[k])
		}
		column[k] += complex(max(1, real(length)), 0)
		to, offDiagonal := s, 1.0
		if choice := rng.IntN(9); choice == 0 {
			continue
		} else if choice > 4 {
			to, offDiagonal = y, 2
		}
		c.EachEntry(func(entry, i, j int, imaginary bool) {
			switch product := column[i] * cmplx.Conj(column[j]) / 8; {
			case imaginary:
				to[entry] += offDiagonal * imag(product)
			case i != j:
				to[entry] += offDiagonal * real(product)
			default:
				to[entry] += real(product)
			}
		})
	}
}

// conic is a program with cones around a known optimum x. Its rows' multipliers are y.
type conic struct {
	Program
	x, y          []float64
	optimum, size float64
}

// drawConic makes some cones variables, and the others affine in all that has come before.
func drawConic(rng *rand.Rand, kinds []ConeKind, curved bool) *conic {
	d := &conic{}
	variable := func(value float64) Var {
		d.x = append(d.x, value)
		return d.Free(0)
	}
	addRow := func(slack, multiplier float64, equality bool) {
		row := Constraint{Bound: slack, Equality: equality}
		for _, j := range rng.Perm(len(d.x))[:min(len(d.x), rng.IntN(4))] {
			t := Linear(small(rng, 3), Var(j))
			row.Terms, row.Bound = append(row.Terms, t), row.Bound+t.Value(d.x)
		}
		d.Constraints, d.y = append(d.Constraints, row), append(d.y, multiplier)
	}
	for range 1 + rng.IntN(4) {
		variable(small(rng, 5))
	}
	for range 1 + rng.IntN(3) {
		c := Cone{Kind: kinds[rng.IntN(len(kinds))], Order: 2 + rng.IntN(3), First: Row(len(d.Constraints))}
		d.Cones = append(d.Cones, c)
		s, y := complementary(rng, c)
		isVariable := rng.IntN(2) == 0
		for k := range s {
			if isVariable {
				d.AtLeast(0, Linear(1, variable(s[k])))
				d.y = append(d.y, y[k])
			} else {
				addRow(s[k], y[k], false)
			}
		}
	}
	for range rng.IntN(5) {
		if y := small(rng, 3); rng.IntN(2) == 0 {
			addRow(0, y, true)
		} else {
			addRow(max(0, -y), max(0, y), false)
		}
	}
	for j := 0; curved && j < len(d.x); j += 1 + rng.IntN(5) {
		d.Minimize(square(1, Var(j), d.x[j]))
	}
	d.addCosts()
	return d
}

func (d *conic) addCosts() {
	costs := make(v, len(d.x))
	for i, row := range d.Constraints {
		for _, t := range row.Terms {
			costs[t.Var] -= d.y[i] * t.Coef
		}
	}
	d.Minimize(linear(costs)...)
	d.optimum, d.size = dot(costs, d.x), 1
	for j, cost := range costs {
		d.size += math.Abs(cost * d.x[j])
	}
}

// infeasible asks for better than the optimum.
func (d *conic) infeasible() { d.AtMost(d.optimum-d.size/8, d.Objective...) }

// unbounded adds a variable that gains, and only takes each cone further inside.
func (d *conic) unbounded() {
	ray := d.Free(0)
	d.Minimize(Linear(-1, ray))
	for _, c := range d.Cones {
		for _, k := range c.Axis() {
			row := &d.Constraints[int(c.First)+k]
			row.Terms = append(slices.Clip(row.Terms), Linear(-1, ray))
		}
	}
}

// disguise rescales the rows and the linear variables by powers of two, those of a cone as it allows.
func (d *conic) disguise(rng *rand.Rand) {
	power := func(most int) float64 { return math.Exp2(small(rng, most)) }
	units, factors := make(v, len(d.Variables)), make(v, len(d.Constraints))
	for j := range units {
		units[j] = power(20)
	}
	for i := range factors {
		factors[i] = power(20)
	}
	for _, c := range d.Cones {
		own := factors[c.First:][:c.Size()]
		for k := range own {
			own[k] = own[0]
		}
		if boost := power(10); c.Kind == Rotated {
			own[0], own[1] = own[0]*boost, own[1]/boost
		} else if c.IsMatrix() {
			sides := v{power(5), power(5), power(5), power(5)}
			c.EachEntry(func(entry, i, j int, _ bool) { own[entry] *= sides[i] * sides[j] })
		}
	}
	rescaled := func(terms []Term, factor float64) []Term {
		terms = slices.Clone(terms)
		for k, t := range terms {
			terms[k].Coef *= factor * units[t.Var]
		}
		return terms
	}
	d.Objective = rescaled(d.Objective, 1)
	for i, row := range d.Constraints {
		d.Constraints[i].Terms = rescaled(row.Terms, factors[i])
		d.Constraints[i].Bound *= factors[i]
	}
}

// Many of these have no interior on either side, or an optimum of 0 along a whole ray,
// where rounding may stall a solve.
func TestRandomCones(t *testing.T) {
	for name, kinds := range map[string][]ConeKind{
		"norms": {SecondOrder, Rotated}, "matrices": {Semidefinite, Hermitian},
		"all": {SecondOrder, Rotated, Semidefinite, Hermitian},
	} {
		for _, variant := range []string{
			"plain", "curved", "disguised", "infeasible", "infeasible disguised", "unbounded",
		} {
			t.Run(name+" "+variant, func(t *testing.T) {
				t.Parallel()
				var stalled []uint64
				count := *draws / 10
				for seed := range uint64(count) {
					if !solvesConic(t, seed, kinds, variant) {
						stalled = append(stalled, seed)
					}
				}
				t.Logf("%d of %d stalled: %v", len(stalled), count, stalled[:min(10, len(stalled))])
				if len(stalled) > count/12 {
					t.Error("that is more than one in twelve")
				}
			})
		}
	}
}

func solvesConic(t *testing.T, seed uint64, kinds []ConeKind, variant string) bool {
	rng := rand.New(rand.NewPCG(seed, 7))
	d, want := drawConic(rng, kinds, variant == "curved"), barrier.Optimal
	if strings.HasPrefix(variant, "infeasible") {
		d.infeasible()
		want = barrier.Infeasible
	} else if variant == "unbounded" {
		d.unbounded()
		want = barrier.Unbounded
	}
	if strings.HasSuffix(variant, "disguised") {
		d.disguise(rng)
	}
	r := minimize(t, &d.Program, &barrier.Settings{Tolerance: 1e-8})
	if r.Status == barrier.Stalled && r.Reason != "" {
		return false
	}
	if r.Status != want || want == barrier.Optimal && !(math.Abs(r.Objective-d.optimum) <= 1e-6*d.size) {
		t.Errorf("seed %d: %s at %.12g, want %s at %.12g", seed, r.Status, r.Objective, want, d.optimum)
	}
	return true
}

// cut relaxes the largest cut of a ring, whose optimum for an odd order is order·(1 + cos(π/order))/2.
func cut(order int) *Program {
	var p Program
	x := p.SemidefiniteVariable(order)
	for i := range order {
		p.Equal(1, x.Re(1, i, i))
		p.Minimize(x.Re(0.5, i, (i+1)%order))
	}
	p.Constant = -float64(order) / 2
	return &p
}

// Its 20,000 entries would be far past the limit of the Schur complement, were they its unknowns.
func TestAMatrixVariableIsEliminated(t *testing.T) {
	const order = 201
	want := -order * (1 + math.Cos(math.Pi/order)) / 2
	if r := minimize(t, cut(order), nil); r.Status != barrier.Optimal || !(math.Abs(r.Objective/want-1) <= 1e-8) {
		t.Errorf("%s at %.12g, want %.12g", r.Status, r.Objective, want)
	}
}

func TestMatricesBeyondAMethodAreRefused(t *testing.T) {
	_, err := barrier.Minimize(t.Context(), cut(3), &barrier.Settings{Method: barrier.Primal})
	if !errors.Is(err, barrier.ErrMatrix) || !strings.Contains(err.Error(), "semidefinite one of order 3") {
		t.Errorf("Primal gives %v", err)
	}
	var p Program
	p.Semidefinite(101, func(int, int) Affine { return Sum(0, Linear(1, p.Bounded(-1, 1, 0))) })
	if _, err := barrier.Minimize(t.Context(), &p, nil); !errors.Is(err, barrier.ErrTooLarge) {
		t.Errorf("%d bounded entries give %v", len(p.Variables), err)
	}
}

// chain is the shortest path past that many discs.
func chain(discs int) *Program {
	var p Program
	var last [2]Affine
	for k := range discs {
		x, y, length := p.Free(0), p.Free(0), p.Free(0)
		p.NormAtMost(Sum(0.3), Sum(-float64(k), Linear(1, x)), Sum(-math.Sin(float64(k)), Linear(1, y)))
		p.NormAtMost(Sum(0, Linear(1, length)),
			Sum(0, append(last[0].Terms, Linear(1, x))...), Sum(0, append(last[1].Terms, Linear(1, y))...))
		p.Minimize(Linear(1, length))
		last = [2]Affine{Sum(0, Linear(-1, x)), Sum(0, Linear(-1, y))}
	}
	return &p
}

// blocks bounds the greatest eigenvalue of that many matrices of order 3, each tied to the next.
func blocks(count int) *Program {
	var p Program
	x := p.Free(0)
	for k := range count {
		t, next := p.Free(0), p.Free(0)
		p.Minimize(Linear(1, t))
		entries := []Affine{
			Sum(0, Linear(1, t), Linear(1, x)), Sum(math.Sin(float64(k)), Linear(1, next)), Sum(0, Linear(1, t)),
			Sum(1), Sum(0, Linear(1, x)), Sum(1, Linear(1, t), Linear(-1, next)),
		}
		p.Semidefinite(3, func(i, j int) Affine { return entries[i*(i+1)/2+j] })
		x = next
	}
	return &p
}

// An iteration's time and the memory should grow as the number of small cones, and as the cube and
// the square of a matrix's order.
func BenchmarkCones(b *testing.B) {
	for _, c := range []struct {
		name  string
		build func(int) *Program
		sizes []int
	}{
		{"norms", chain, []int{1000, 10_000, 100_000}},
		{"small matrices", blocks, []int{1000, 10_000, 100_000}},
		{"order", cut, []int{125, 251, 501, 1001}},
	} {
		for _, size := range c.sizes {
			b.Run(fmt.Sprint(c.name, "/", size), func(b *testing.B) {
				p, iterations := c.build(size), 0
				b.ReportAllocs()
				for b.Loop() {
					r, err := barrier.Minimize(b.Context(), p, &barrier.Settings{Tolerance: 1e-8})
					if err != nil || r.Status != barrier.Optimal {
						b.Fatal(r.Status, r.Reason, err)
					}
					iterations += len(r.Trace)
				}
				b.ReportMetric(float64(iterations/b.N), "iterations")
				b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(iterations), "ms/iteration")
			})
		}
	}
}
