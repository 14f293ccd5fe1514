package expr_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/internal/expr"
	"wpmec/formulation/model"
	"wpmec/internal/proof/tree"
	"wpmec/internal/testkit/rational"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

var (
	inf   = math.Inf(1)
	kinds = []convex.ConeKind{convex.Semidefinite, convex.Hermitian}
)

// writer builds a model as a reader would.
type writer struct {
	expr.Builder
	tree.Model
}

func newWriter() *writer {
	w := &writer{}
	w.At = &tree.Source{File: "test", Text: "it"}
	w.Source = w.At
	return w
}

func (w *writer) variable(lower, upper float64) expr.Term {
	label := tree.Label{Name: "x", Index: []int{len(w.Variables) + 1}}
	w.Variables = append(w.Variables, tree.Bounded{Label: label, Bounds: tree.Bounds{Lower: lower, Upper: upper}})
	return w.Variable(len(w.Variables) - 1)
}

func (w *writer) atMost(body expr.Term, upper float64) {
	bounds := tree.Bounds{Lower: -inf, Upper: upper}
	c := tree.Constraint{Label: tree.Label{Name: "c"}, Bounds: bounds, Body: body, Source: w.At}
	w.Constraints = append(w.Constraints, c)
}

// pencil returns constant + Σ x·slopes, for matrices given by their entries.
func (w *writer) pencil(shape convex.Cone, constant []float64, x []expr.Term, slopes [][]float64) expr.Matrix {
	m := expr.Matrix{Shape: shape}
	for k, c := range constant {
		terms := []expr.Term{expr.Number(c)}
		for j := range x {
			terms = append(terms, w.Times(expr.Number(slopes[j][k]), x[j]))
		}
		m.Entries = append(m.Entries, w.Plus(terms...))
	}
	return m
}

// instance puts the model in the place of an empty one with as many variables, since no text can state it.
func (w *writer) instance(t *testing.T) *model.Instance {
	t.Helper()
	program, err := w.Finish(&w.Model, 0)
	if err != nil {
		t.Fatal(err)
	}
	in, err := model.FromProgram("test", &convex.Program{Variables: make([]convex.Variable, len(w.Variables))})
	if err != nil {
		t.Fatal(err)
	}
	*in.Folded() = *program
	return in
}

func solve(t *testing.T, in *model.Instance) *general.Judgement {
	t.Helper()
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r.Model
}

// expectOptimum allows for the rounding of the model's data, and of the closed form.
func expectOptimum(t *testing.T, name string, w *writer, want float64) {
	t.Helper()
	j, slack := solve(t, w.instance(t)), 1e-12*math.Abs(want)
	if j.Verdict != verify.Verified || j.Lower > want+slack || j.Upper < want-slack {
		t.Errorf("%s: [%v, %v] for %v: %s", name, j.Lower, j.Upper, want, j.Reason)
	}
}

// entriesOf lists those of a Hermitian matrix.
func entriesOf(shape convex.Cone, at func(i, j int) complex128) (entries []float64) {
	shape.EachEntry(func(_, i, j int, imaginary bool) {
		if imaginary {
			entries = append(entries, imag(at(i, j)))
		} else {
			entries = append(entries, real(at(i, j)))
		}
	})
	return entries
}

// unitary is a reflection, by columns.
type unitary [][]complex128

func drawUnitary(rng *rand.Rand, shape convex.Cone) unitary {
	v, length := make([]complex128, shape.Order), 0.0
	for i := range v {
		v[i] = complex(rng.NormFloat64(), rng.NormFloat64()*float64(shape.Kind-convex.Semidefinite))
		length = math.Hypot(length, cmplx.Abs(v[i]))
	}
	u := make(unitary, shape.Order)
	for k := range u {
		for i := range v {
			u[k] = append(u[k], v[i]*cmplx.Conj(v[k])*complex(-2/length/length, 0))
		}
		u[k][k]++
	}
	return u
}

// with returns the matrix that has its columns for eigenvectors, and those eigenvalues.
func (u unitary) with(shape convex.Cone, values ...float64) []float64 {
	return entriesOf(shape, func(i, j int) (sum complex128) {
		for k, value := range values {
			sum += complex(value, 0) * u[k][i] * cmplx.Conj(u[k][j])
		}
		return sum
	})
}

// only returns the slope of that eigenvalue alone.
func (u unitary) only(shape convex.Cone, k int, value float64) []float64 {
	return u.with(shape, append(make([]float64, k), value)...)
}

func identity(shape convex.Cone) []float64 {
	entries := make([]float64, shape.Size())
	for _, k := range shape.Axis() {
		entries[k] = 1
	}
	return entries
}

func eachShape(stream uint64, visit func(rng *rand.Rand, shape convex.Cone)) {
	rng := rand.New(rand.NewPCG(1, stream))
	for _, kind := range kinds {
		for order := 1; order <= 4; order++ {
			visit(rng, convex.Cone{Kind: kind, Order: order})
		}
	}
}

// The most of ln det(I + H·Q·Hᴴ) for tr Q ≤ power fills the channel's eigenmodes to one level.
func TestCapacityIsFoundByWaterFilling(t *testing.T) {
	eachShape(1, func(rng *rand.Rand, shape convex.Cone) {
		const power = 2
		gains := []float64{9, 4, 1, 0.04}[:shape.Order]
		left, right := drawUnitary(rng, shape), drawUnitary(rng, shape)
		h := func(i, j int) (sum complex128) {
			for k, gain := range gains {
				sum += complex(math.Sqrt(gain), 0) * left[k][i] * cmplx.Conj(right[k][j])
			}
			return sum
		}
		w, q := newWriter(), expr.Matrix{Shape: shape}
		var slopes [][]float64
		var trace []expr.Term
		shape.EachEntry(func(entry, a, b int, imaginary bool) {
			q.Entries = append(q.Entries, w.variable(-inf, inf))
			unit := complex(1, 0)
			if imaginary {
				unit = 1i
			} else if a == b {
				unit, trace = 0.5, append(trace, q.Entries[entry])
			}
			slopes = append(slopes, entriesOf(shape, func(i, j int) complex128 {
				return h(i, a)*unit*cmplx.Conj(h(j, b)) + h(i, b)*cmplx.Conj(unit*h(j, a))
			}))
		})
		w.Constraints = append(w.Constraints, w.Semidefinite(tree.Label{Name: "Q"}, q))
		w.atMost(w.Plus(trace...), power)
		w.Objective = expr.Negated(w.OfMatrix(tree.LogDet, w.pencil(shape, identity(shape), q.Entries, slopes)))
		level, poured, capacity := inf, float64(power), 0.0
		for k, gain := range gains {
			poured += 1 / gain
			level = min(level, poured/float64(k+1))
		}
		for _, gain := range gains {
			capacity += max(0, math.Log(level*gain))
		}
		expectOptimum(t, fmt.Sprint(shape), w, -capacity)
	})
}

// With orthogonal experiments, the least of tr (Σ x·a·aᴴ)⁻¹ for Σ x ≤ 1 is (Σ 1/‖a‖)².
func TestAnAOptimalDesignIsFound(t *testing.T) {
	eachShape(2, func(rng *rand.Rand, shape convex.Cone) {
		w, u, root := newWriter(), drawUnitary(rng, shape), 0.0
		var x []expr.Term
		var slopes [][]float64
		for k := range shape.Order {
			length := math.Exp(rng.NormFloat64())
			root += 1 / length
			x, slopes = append(x, w.variable(0, inf)), append(slopes, u.only(shape, k, length*length))
		}
		w.atMost(w.Plus(x...), 1)
		w.Objective = w.OfMatrix(tree.TraceInverse, w.pencil(shape, make([]float64, shape.Size()), x, slopes))
		expectOptimum(t, fmt.Sprint(shape), w, root*root)
	})
}

// A budget that moves single eigenvalues is best spent on making them all equal.
func TestExtremeEigenvaluesAreLevelled(t *testing.T) {
	eachShape(3, func(rng *rand.Rand, shape convex.Cone) {
		for _, sign := range []float64{1, -1} {
			const budget = 20
			w, u, sum := newWriter(), drawUnitary(rng, shape), sign*budget
			values := []float64{1, -2, 3, 0.5}[:shape.Order]
			var x []expr.Term
			var slopes [][]float64
			for k, value := range values {
				sum += value
				x, slopes = append(x, w.variable(0, inf)), append(slopes, u.only(shape, k, sign))
			}
			w.atMost(w.Plus(x...), budget)
			if m := w.pencil(shape, u.with(shape, values...), x, slopes); sign > 0 {
				w.Objective = expr.Negated(w.OfMatrix(tree.LeastEigenvalue, m))
			} else {
				w.Objective = w.GreatestEigenvalue(m)
			}
			expectOptimum(t, fmt.Sprint(shape, sign), w, -sign*sum/float64(shape.Order))
		}
	})
}

// disc returns [1 x; x 1], or with i·x in place of x.
func (w *writer) disc(kind convex.ConeKind, x expr.Term) expr.Matrix {
	m := expr.Matrix{Shape: convex.Cone{Kind: kind, Order: 2}, Entries: []expr.Term{expr.Number(1), x, expr.Number(1)}}
	if kind == convex.Hermitian {
		m.Entries = slices.Insert(m.Entries, 1, expr.Number(0))
	}
	return m
}

func TestACancelledFunctionKeepsItsDomain(t *testing.T) {
	for _, kind := range kinds {
		for _, op := range []tree.Op{tree.LogDet, tree.TraceInverse} {
			for _, byZero := range []bool{true, false} {
				w := newWriter()
				x := w.variable(-3, 3)
				f := w.OfMatrix(op, w.disc(kind, x))
				if w.Objective = w.Plus(x, f, expr.Negated(f)); byZero {
					w.Objective = w.Plus(x, w.Times(expr.Number(0), f))
				}
				in := w.instance(t)
				if j := solve(t, in); j.Lower > -1 || j.Lower < -1.00001 || j.Upper <= -1 {
					t.Errorf("%v, %v: the optimum is in [%v, %v]: %s", kind, op, j.Lower, j.Upper, j.Reason)
				}
				j, err := general.Judge(in, 1e-6, general.Candidate{Point: in.Point([]float64{-2})})
				if err != nil || j.Verdict != verify.Refuted || j.Upper <= -1 {
					t.Errorf("%v, %v: outside the domain: %s, %v", kind, op, j.Reason, err)
				}
			}
		}
	}
}

func TestAFunctionOfAMatrixMustCurveTheRightWay(t *testing.T) {
	for op, sign := range map[tree.Op]float64{tree.LogDet: 1, tree.LeastEigenvalue: 1, tree.TraceInverse: -1} {
		for _, isCurved := range []bool{false, true} {
			w, want := newWriter(), "pulls the wrong way"
			x, factor := w.variable(0, 1), sign
			if isCurved {
				x, factor, want = w.Exp(x), -sign, "an entry that is not linear"
			}
			w.Objective = w.Times(expr.Number(factor), w.OfMatrix(op, w.disc(convex.Semidefinite, x)))
			_, err := w.Finish(&w.Model, 0)
			if !errors.Is(err, expr.ErrNotConvex) || !strings.Contains(err.Error(), want) {
				t.Errorf("%v: %v, want %q", op, err, want)
			}
		}
	}
	w := newWriter()
	curved := w.disc(convex.Hermitian, w.Exp(w.variable(0, 1)))
	w.Constraints = append(w.Constraints, w.Semidefinite(tree.Label{}, curved))
	if _, err := w.Finish(&w.Model, 0); !errors.Is(err, expr.ErrNotConvex) {
		t.Errorf("a curved entry in a constraint: %v", err)
	}
}

func TestAFunctionOfAConstantMatrixIsANumber(t *testing.T) {
	for _, kind := range kinds {
		w := newWriter()
		m := w.disc(kind, expr.Number(0.5))
		for want, got := range map[float64]expr.Term{
			math.Log(0.75): w.OfMatrix(tree.LogDet, m), 2 / 0.75: w.OfMatrix(tree.TraceInverse, m),
			0.5: w.OfMatrix(tree.LeastEigenvalue, m), 1.5: w.GreatestEigenvalue(m),
		} {
			if got.Node != nil || !(math.Abs(got.Coef-want) <= got.Doubt && got.Doubt < 1e-13) {
				t.Errorf("%v: %+v, want %v", kind, got, want)
			}
		}
		if got := w.OfMatrix(tree.LogDet, w.disc(kind, expr.Number(2))); !math.IsNaN(got.Coef) {
			t.Errorf("%v: outside the domain, log det is %v", kind, got.Coef)
		}
	}
}

// drawn minimises c·x + f(F(x)) in a box, where f is −log det, tr F⁻¹ or −λmin.
type drawn struct {
	op       tree.Op
	shape    convex.Cone
	constant []float64
	slopes   [][]float64
	costs    []float64
}

func draw(rng *rand.Rand) (*drawn, *writer) {
	d := &drawn{op: tree.LeastEigenvalue + tree.Op(rng.IntN(3))}
	d.shape = convex.Cone{Kind: kinds[rng.IntN(2)], Order: 1 + rng.IntN(3)}
	small := func() float64 { return float64(rng.IntN(5) - 2) }
	scales := []float64{1, 1, 1}
	if rng.IntN(3) == 0 {
		scales = []float64{0x1p5, 0x1p-5, 1}
	}
	matrix := func(diagonal float64) (entries []float64) {
		d.shape.EachEntry(func(_, i, j int, _ bool) {
			entry := small()
			if i == j {
				entry += diagonal
			}
			entries = append(entries, entry*scales[i]*scales[j])
		})
		return entries
	}
	d.constant = matrix(8) // which is definite
	w := newWriter()
	var x, terms []expr.Term
	for j := range 1 + rng.IntN(3) {
		x = append(x, w.variable(-4, 4))
		d.slopes, d.costs = append(d.slopes, matrix(0)), append(d.costs, small())
		d.slopes[j][0] = scales[0] * scales[0] // a constant matrix would be rounded
		terms = append(terms, w.Times(expr.Number(d.costs[j]), x[j]))
	}
	f := w.OfMatrix(d.op, w.pencil(d.shape, d.constant, x, d.slopes))
	if d.op != tree.TraceInverse {
		f = expr.Negated(f)
	}
	w.Objective = w.Plus(append(terms, f)...)
	return d, w
}

// costsAtMost decides in fractions whether a point is feasible, at a cost of no more than that.
// Only a logarithm is rounded, and it is then taken to lie that far off.
func (d *drawn) costsAtMost(x []float64, most, off float64) bool {
	f, room := rational.Point{Shape: d.shape}, rational.Of(most)
	for k, c := range d.constant {
		f.Entries = append(f.Entries, rational.Of(c))
		for j, value := range x {
			f.Entries[k] = rational.Add(f.Entries[k], rational.Mul(rational.Of(d.slopes[j][k]), rational.Of(value)))
		}
	}
	for j, value := range x {
		room = rational.Sub(room, rational.Mul(rational.Of(d.costs[j]), rational.Of(value)))
	}
	switch {
	case d.op == tree.LeastEigenvalue:
		for _, k := range d.shape.Axis() {
			f.Entries[k] = rational.Add(f.Entries[k], room)
		}
		return f.IsInCone()
	case f.Det() == nil:
		return false
	case d.op == tree.TraceInverse:
		return f.TraceInverse().Cmp(room) <= 0
	}
	det, _ := f.Det().Float64()
	return rational.Compare(room, off-math.Log(det)) >= 0
}

func TestTheBoundsOfFunctionsOfMatricesHoldInFractions(t *testing.T) {
	const rounding = 1e-14 // of a logarithm below 30
	rng, verified := rand.New(rand.NewPCG(1, 4)), 0
	for trial := range 100 {
		d, w := draw(rng)
		in := w.instance(t)
		own := solve(t, in)
		if own.Verdict == verify.Verified {
			verified++
		}
		if own.Feasible == nil || strings.Contains(own.Reason, "a fault of ours") {
			t.Fatalf("trial %d: %s", trial, own.Reason)
		}
		best := own.Feasible["x"].Values
		if !d.costsAtMost(best, own.Upper, -rounding) {
			t.Fatalf("trial %d: %v does not prove %v for %+v", trial, best, own.Upper, d)
		}
		lower, rows := own.Lower, in.Folded().Lifted.Rows
		for _, stretch := range []float64{1 + 1e-6, 1.01, 0.9, -1, 1e200, math.NaN()} {
			c := own.Certificate
			c.Multipliers = slices.Clone(c.Multipliers)
			for i := range c.Multipliers {
				if rows[i].IsOffAxis() || rng.IntN(10) == 0 {
					c.Multipliers[i] *= stretch
				}
			}
			j, err := general.Judge(in, 1e-6, general.Candidate{Certificate: c})
			if err != nil {
				t.Fatal(err)
			}
			lower = max(lower, j.Lower) // which is +Inf for a conflict
		}
		if lower == inf || lower > -inf && d.costsAtMost(best, math.Nextafter(lower, -inf), rounding) {
			t.Fatalf("trial %d: %v beats the lower bound %v for %+v", trial, best, lower, d)
		}
		box := in.Folded().Lifted.Propagate(own.Upper)
		for j, value := range best {
			if value < box[j].Lo || value > box[j].Hi {
				t.Fatalf("trial %d: propagation loses %v for %+v", trial, best, d)
			}
		}
	}
	if verified < 90 {
		t.Errorf("only %d verified", verified)
	}
}
