package general_test

import (
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/testkit/rational"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func small(rng *rand.Rand) float64 { return float64(rng.IntN(7) - 3) }

// drawPair returns a point s on a cone's boundary, and a multiplier y in its dual with Σ y·s = 0.
func drawPair(rng *rand.Rand, shape convex.Cone) (s, y []float64) {
	a, b, c := small(rng), small(rng), small(rng)
	switch shape.Kind {
	case convex.SecondOrder:
		s = []float64{a*a + b*b + c*c, a*a - b*b - c*c, 2 * a * b, 2 * a * c}
		return s, []float64{s[0], -s[1], -s[2], -s[3]}
	case convex.Rotated:
		s = []float64{a * a, b*b + c*c, a * b, a * c}
		return s, []float64{s[1], s[0], -2 * s[2], -2 * s[3]}
	}
	draw := func() (v []complex128) {
		for range shape.Order {
			v = append(v, complex(small(rng), small(rng)*float64(shape.Kind-convex.Semidefinite)))
		}
		return v
	}
	addOuter := func(to []float64, v []complex128, offDiagonal complex128) {
		shape.EachEntry(func(entry, i, j int, imaginary bool) {
			product := v[i] * cmplx.Conj(v[j])
			if imaginary {
				product *= -1i
			}
			if i != j {
				product *= offDiagonal
			}
			to[entry] += real(product)
		})
	}
	s, y = make([]float64, shape.Size()), make([]float64, shape.Size())
	null := draw()
	addOuter(y, null, 2)
	for i := range shape.Order - 1 { // each of these is at right angles to the null vector
		v := make([]complex128, shape.Order)
		v[i], v[i+1] = cmplx.Conj(null[i+1]), -cmplx.Conj(null[i])
		addOuter(s, v, 1)
	}
	return s, y
}

// planted is a conic program that is built around its optimum, in numbers that never round.
type planted struct {
	*convex.Program
	optimum float64
	at      []*big.Rat // where that is, which floats cannot hold
	// hasInterior says that the first variable leads into each cone.
	hasInterior bool
	in          *model.Instance
}

func drawPlanted(t *testing.T, rng *rand.Rand) *planted {
	p := &planted{Program: &convex.Program{}, optimum: 1 + 99*float64(rng.IntN(2)), hasInterior: rng.IntN(4) > 0}
	spread := []int{0, 0, 20}[rng.IntN(3)]
	power := func() float64 { return math.Ldexp(1, rng.IntN(2*spread+1)-spread) }
	// The entries are whole in w = scale·x, which is w0 at the optimum.
	var w0, scales []float64
	for range 2 + rng.IntN(3) {
		w, unit := small(rng), power()
		reach := func() float64 { return []float64{4, 4, 64, math.Inf(1)}[rng.IntN(4)] / unit }
		p.Bounded(-reach(), reach(), 0)
		w0, scales = append(w0, w), append(scales, 3*unit)
		p.at = append(p.at, rational.Quo(rational.Of(w), rational.Of(3*unit)))
	}
	costs := make([]float64, len(w0))
	for range 1 + rng.IntN(2) {
		shape := convex.Cone{Kind: convex.ConeKind(rng.IntN(4)), Order: 4, First: convex.Row(len(p.Constraints))}
		if shape.IsMatrix() {
			shape.Order = 1 + rng.IntN(4)
		}
		p.Cones = append(p.Cones, shape)
		s, y := drawPair(rng, shape)
		sizes := slices.Repeat([]float64{power()}, len(s))
		if roots := []float64{power(), power(), power(), power()}; shape.IsMatrix() {
			shape.EachEntry(func(entry, i, j int, _ bool) { sizes[entry] = roots[i] * roots[j] })
		}
		for k, constant := range s {
			var terms []convex.Term
			for j := range w0 {
				coef := small(rng) * float64(rng.IntN(2))
				if j == 0 && p.hasInterior {
					coef = 0
					if slices.Contains(shape.Axis(), k) {
						coef = 1
					}
				}
				// A norm of constants is rounded as it is read, and so is a constant divisor.
				if !shape.IsMatrix() && j == 1 && k == 3 || shape.Kind == convex.Rotated && j == 0 && k == 1 {
					coef = 1
				}
				constant -= coef * w0[j]
				costs[j] += coef * y[k]
				terms = append(terms, convex.Linear(sizes[k]*coef*scales[j], convex.Var(j)))
			}
			p.AtLeast(-sizes[k]*constant, terms...)
		}
	}
	p.Constant = p.optimum
	for j, cost := range costs {
		p.Minimize(convex.Linear(cost*scales[j], convex.Var(j)))
		p.Constant -= cost * w0[j]
	}
	var err error
	if p.in, err = model.FromProgram("planted", p.Program); err != nil {
		t.Fatalf("%v in\n%v", err, p)
	}
	return p
}

func (p *planted) String() string {
	sum := func(constant, sign float64, terms []convex.Term) string {
		text := fmt.Sprint(constant)
		for _, t := range terms {
			if t.Coef != 0 {
				text += fmt.Sprintf(" %+g*x%d", sign*t.Coef, t.Var)
			}
		}
		return text
	}
	lines := []string{fmt.Sprint(p.Variables, p.Cones), "minimize " + sum(p.Constant, 1, p.Objective)}
	for _, c := range p.Constraints {
		lines = append(lines, sum(c.Bound, -1, c.Terms))
	}
	return strings.Join(lines, "\n")
}

func exactSum(terms []convex.Term, x []*big.Rat) *big.Rat {
	sum := rational.Of(0)
	for _, t := range terms {
		sum = rational.Add(sum, rational.Mul(rational.Of(t.Coef), x[t.Var]))
	}
	return sum
}

func (p *planted) isFeasible(x []*big.Rat) bool {
	for j, v := range p.Variables {
		if rational.Compare(x[j], v.Lower) < 0 || rational.Compare(x[j], v.Upper) > 0 {
			return false
		}
	}
	return !slices.ContainsFunc(p.Cones, func(c convex.Cone) bool {
		point := rational.Point{Shape: c}
		for _, row := range p.Constraints[c.First:][:c.Size()] {
			point.Entries = append(point.Entries, rational.Sub(rational.Of(row.Bound), exactSum(row.Terms, x)))
		}
		return !point.IsInCone()
	})
}

func floatsOf(x []*big.Rat) (floats []float64) {
	for _, value := range x {
		nearest, _ := value.Float64()
		floats = append(floats, nearest)
	}
	return floats
}

// misleading returns multipliers that would prove too much, if they passed for being in their cones' duals.
func misleading(rng *rand.Rand, in *model.Instance, own []float64) (all [][]float64) {
	rows := in.Folded().Lifted.Rows
	for _, change := range []func(i int) float64{
		func(i int) float64 { return -own[i] },
		func(i int) float64 { return own[i] * 1e300 },
		func(int) float64 { return rng.NormFloat64() },
	} {
		y := make([]float64, len(own))
		for i := range y {
			y[i] = change(i)
		}
		all = append(all, y)
	}
	for _, stretch := range []float64{1 + 1e-7, 1.001, 1.4, -1} {
		y := slices.Clone(own)
		for i := range y {
			if rows[i].IsOffAxis() {
				y[i] *= stretch
			}
		}
		all = append(all, y)
	}
	return all
}

func TestTheBoundsOfConesHoldInFractions(t *testing.T) {
	t.Parallel()
	rng, verified := rand.New(rand.NewPCG(*seed, 6)), 0
	for range 150 {
		p := drawPlanted(t, rng)
		all := judgements(t, rng, p.in)
		if all == nil {
			t.Fatalf("no solve of\n%v", p)
		}
		own := all[0].Certificate
		for _, y := range misleading(rng, p.in, own.Multipliers) {
			certificate := general.Certificate{Multipliers: y, Tangent: own.Tangent}
			j, err := general.Judge(p.in, 1e-6, general.Candidate{Certificate: certificate})
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, j)
		}
		for _, j := range all {
			isFaulty := strings.Contains(j.Reason, "a fault of ours")
			if isFaulty || j.Conflict != nil || j.Lower > p.optimum || j.Upper < p.optimum {
				t.Fatalf("[%v, %v] misses %v: %s in\n%v", j.Lower, j.Upper, p.optimum, j.Reason, p)
			}
			if j.Feasible == nil {
				continue
			}
			var x []*big.Rat
			for _, value := range j.Feasible["x"].Values {
				x = append(x, rational.Of(value))
			}
			cost := rational.Add(rational.Of(p.Constant), exactSum(p.Objective, x))
			if !p.isFeasible(x) || rational.Compare(cost, j.Upper) > 0 {
				t.Fatalf("%v does not prove %v in\n%v", j.Feasible, j.Upper, p)
			}
		}
		if all[0].Verdict == verify.Verified {
			verified++
		}
		rounded := general.Candidate{Point: p.in.Point(floatsOf(p.at))}
		ours := general.Candidate{Point: all[0].Feasible, Certificate: own, Role: verify.Witness}
		j, err := general.Judge(p.in, crosscheck.CheckTolerance, rounded, ours)
		if err != nil {
			t.Fatal(err)
		}
		if j.Verdict == verify.Refuted {
			t.Fatalf("the optimum %v is refuted: %s in\n%v", rounded.Point, j.Reason, p)
		}
	}
	if verified < 100 {
		t.Errorf("only %d verified", verified)
	}
}

func TestTighteningByConesLosesNoFeasiblePoint(t *testing.T) {
	t.Parallel()
	rng, narrowed, fixed := rand.New(rand.NewPCG(*seed, 7)), 0, 0
	for range 1000 {
		p := drawPlanted(t, rng)
		lifted := p.in.Folded().Lifted
		for step := range 6 {
			x := slices.Clone(p.at)
			if j := rng.IntN(len(x)); step > 0 {
				x[j] = rational.Mul(x[j], rational.Of(math.Round(64*rng.NormFloat64())/32))
			}
			if !p.isFeasible(x) && step == 0 {
				t.Fatalf("the planted point is not feasible in\n%v", p)
			} else if !p.isFeasible(x) {
				continue
			}
			cost, _ := rational.Add(rational.Of(p.Constant), exactSum(p.Objective, x)).Float64()
			box := lifted.Propagate(math.Nextafter(cost, math.Inf(1)))
			for j, value := range x {
				if rational.Compare(value, box[j].Lo) < 0 || rational.Compare(value, box[j].Hi) > 0 {
					t.Fatalf("x%d = %v is outside %v in\n%v", j, value, box[j], p)
				}
			}
			if !slices.Equal(box[:len(x)], lifted.Presolved[:len(x)]) {
				narrowed++
			}
		}
		if !slices.Equal(lifted.Presolved, lifted.Box) {
			fixed++
		}
	}
	if narrowed < 500 || fixed < 100 {
		t.Errorf("propagation narrows only %d boxes, and presolve %d", narrowed, fixed)
	}
}

// statusOf judges a point by itself, with no bound on the optimum.
func statusOf(t *testing.T, p *convex.Program, x ...float64) verify.Status {
	t.Helper()
	in, err := model.FromProgram("p", p)
	if err != nil {
		t.Fatal(err)
	}
	j, err := general.Judge(in, crosscheck.CheckTolerance, general.Candidate{Point: in.Point(x)})
	if err != nil {
		t.Fatal(err)
	}
	return j.Schedules[0].Status
}

// Each matrix has the blocks size·[1 r; r 1], whose least eigenvalue is size·(1 − |r|).
func TestOnePercentOutsideABlockIsRefuted(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(*seed, 8))
	for trial := range 300 {
		shape := convex.Cone{Kind: convex.Semidefinite + convex.ConeKind(rng.IntN(2)), Order: 4}
		large := math.Pow(10, 40*rng.Float64()-20)
		sizes := []float64{large, large * []float64{1, 1e-12}[rng.IntN(2)]}
		phase := complex(1, 0)
		if shape.Kind == convex.Hermitian {
			phase = cmplx.Rect(1, 7*rng.Float64())
		}
		broken := rng.IntN(2)
		for _, r := range []float64{1, 1.0101} {
			p := &convex.Program{Cones: []convex.Cone{shape}}
			var x []float64
			variable := func(coef, value float64) convex.Term {
				x = append(x, value)
				return convex.Linear(coef, p.Free(0))
			}
			shape.EachEntry(func(_, i, j int, imaginary bool) {
				size, entry := sizes[i/2], phase
				if imaginary {
					entry *= -1i
				}
				if i/2 == broken {
					entry *= complex(r, 0)
				}
				switch {
				case i/2 != j/2:
					p.AtLeast(0)
				case i != j:
					p.AtLeast(0, variable(1, size*real(entry)))
				case trial%5 == 0: // the size is a constant,
					p.AtLeast(-size)
				case trial%5 == 1: // or a coefficient,
					p.AtLeast(0, variable(size, 1))
				case trial%5 == 2: // or a constant beside large terms that cancel,
					p.AtLeast(-size, variable(size, 1e7), variable(-size, 1e7))
				case trial%5 == 3: // or a range far from 0,
					p.AtLeast(size*1e7, variable(size, 1e7+1))
					p.Variables[len(x)-1] = convex.Variable{Lower: 1e7, Upper: 1e7 + 1}
				default: // or a variable
					p.AtLeast(0, variable(1, size))
				}
			})
			// A variable that shows nowhere else has no unit, which would leave the verdict open.
			for _, k := range shape.Axis() {
				for _, term := range p.Constraints[k].Terms {
					p.Equal(x[term.Var], convex.Linear(1, term.Var))
				}
			}
			if got := statusOf(t, p, x...); (got == verify.Infeasible) != (r > 1) {
				t.Fatalf("trial %d: block %d of %v, with r = %v, is %v", trial, broken, sizes, r, got)
			}
		}
	}
}

// Just below 0, v meets its own constraint within the tolerance, and turns s²/v negative.
func TestAPointBeyondThePoleOfARotatedConeIsNotVerified(t *testing.T) {
	var p convex.Program
	cost, v, s := p.Bounded(1, 2, 0), p.Free(0), p.Free(0)
	p.Minimize(convex.Linear(1, cost))
	p.SquaresAtMost(convex.Sum(1), convex.Sum(0, convex.Linear(1, v)), convex.Sum(0, convex.Linear(1, s)))
	p.AtMost(1, convex.Linear(1, v))
	in, err := model.FromProgram("p", &p)
	if err != nil {
		t.Fatal(err)
	}
	for point, isInside := range map[[3]float64]bool{{1, 0.5, 0.5}: true, {1, 0, 0}: true, {1, -1e-12, 5}: false} {
		submitted := general.Candidate{Point: in.Point(point[:])}
		r, err := crosscheck.CheckModel(t.Context(), in, submitted, crosscheck.Options{})
		if err != nil || (r.Verdict == verify.Verified) != isInside {
			t.Errorf("%v is %v: %s, %v", point, r.Verdict, r.Reason, err)
		}
	}
}
