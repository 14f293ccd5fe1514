package cone

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"wpmec/barrier/internal/dense"
	"wpmec/barrier/internal/kkt"
	"wpmec/formulation/convex"
)

const unknowns = 4

// pair holds two points of a cone, or their changes: p, which is affine in the unknowns, and q.
type pair struct{ p, q []float64 }

// algebra is a cone in dense and plain arithmetic, with its points as vectors.
type algebra interface {
	inner(a, b []float64) float64
	isInside(v []float64) bool
	// follow solves the complementarity equation for Δq, given Δp and the predictor's direction.
	follow(at pair, dp []float64, t Target, predictor pair) []float64
}

// twin keeps a cone's points by itself, and sees the cone only as the method does.
type twin struct {
	algebra
	pair
	cone       Apart
	n          *Newton
	isVariable bool
	// entries has the point for each of the cone's entries, and slopes that for each unknown and then the constant.
	entries, slopes [][]float64
	stepError       float64 // the share by which a step may fall short
}

func newTwin(a algebra, entries [][]float64, isVariable bool) *twin {
	w := &twin{algebra: a, entries: entries, isVariable: isVariable}
	zeros := func() []float64 { return make([]float64, len(entries[0])) }
	w.pair = pair{zeros(), zeros()}
	for range unknowns + 1 {
		w.slopes = append(w.slopes, zeros())
	}
	m := &kkt.Matrix{Jacobian: kkt.NewJacobian(0, 0)}
	for range unknowns {
		m.EndRow()
	}
	m.Finish(unknowns)
	w.n = &Newton{Matrix: m}
	for _, v := range []*[]float64{&w.n.X, &w.n.Y, &w.n.Primal, &w.n.Diag, &w.n.Q, &w.n.R, &w.n.DX, &w.n.DY} {
		*v = make([]float64, unknowns)
	}
	w.n.R, w.n.DY = append(w.n.R, 0), append(w.n.DY, 0) // for an Outer row
	return w
}

func plus(a []float64, scale float64, b []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(a)), a, scale, b)
}

// affine returns from + Σ u·slopes.
func (w *twin) affine(from, u []float64) []float64 {
	for j := range u {
		from = plus(from, u[j], w.slopes[j])
	}
	return from
}

func (w *twin) inners(points [][]float64, sign float64, v []float64) (products []float64) {
	for _, point := range points {
		products = append(products, sign*w.inner(point, v))
	}
	return products
}

// swapped goes from p and q to the primal and the dual side, or back.
func swapped[T any](w *twin, a, b T) (T, T) {
	if w.isVariable {
		return b, a
	}
	return a, b
}

func expect(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !(floats.Distance(got, want, 2) <= 1e-8*(1+floats.Norm(want, 2))) {
		t.Fatalf("%s: %v, want %v", what, got, want)
	}
}

// linearize checks the cone's point, and returns its residual.
func (w *twin) linearize(t *testing.T) (residual []float64) {
	n := w.n
	clear(n.Q)
	clear(n.Primal)
	clear(n.Diag)
	m := w.cone.Linearize(n)
	expect(t, "the gap", []float64{m.Gap}, []float64{w.inner(w.p, w.q)})
	u, _ := swapped(w, n.X, n.Y)
	stated, y := w.affine(w.slopes[unknowns], u), make([]float64, len(w.entries))
	w.cone.Multipliers(y)
	if w.isVariable {
		expect(t, "the rows and the objective", append(n.Primal, m.Objective), w.inners(w.slopes, 1, w.q))
		expect(t, "the multipliers", y, w.inners(w.entries, 1, stated))
		w.cone.(*Semidefinite).Entries(y)
		for k, e := range w.entries {
			y[k] *= w.inner(e, e)
		}
	} else {
		expect(t, "the dual residual", n.Q, w.inners(w.slopes[:unknowns], -1, w.q))
	}
	expect(t, "q", y, w.inners(w.entries, 1, w.q))
	residual = plus(stated, -1, w.p)
	if floats.Norm(residual, 2) > 1e-3 && w.cone.Holds(n, 1e-9) {
		t.Fatalf("it holds with the residual %v", residual)
	}
	return residual
}

// aim draws a change of the unknowns, and holds the cone's share of the Newton system to the Δq that follows.
func (w *twin) aim(t *testing.T, rng *rand.Rand, target Target, residual []float64, predictor pair) (d pair) {
	n := w.n
	clear(n.Q)
	clear(n.R)
	w.cone.Aim(n, target)
	du, _ := swapped(w, n.DX, n.DY[:unknowns])
	for j := range du {
		du[j] = rng.NormFloat64() / 2
	}
	share, _ := swapped(w, target.Residual, 1)
	d.p = w.affine(plus(make([]float64, len(residual)), share, residual), du)
	d.q = w.follow(w.pair, d.p, target, predictor)
	out := make([]float64, unknowns+1)
	n.SecondEquation(n.R, n.DX, n.DY, out)
	n.DY[unknowns] += out[unknowns] // which solves an Outer row
	if out = out[:unknowns]; w.isVariable {
		expect(t, "the rows' change", out, w.inners(w.slopes[:unknowns], 1, d.q))
	} else {
		n.FirstEquation(n.Diag, n.DX, n.DY, out)
		expect(t, "the new multipliers", plus(n.Q, -1, out), w.inners(w.slopes[:unknowns], 1, plus(w.q, 1, d.q)))
	}
	for _, block := range n.Schur {
		checkValues(t, block, du)
	}
	return d
}

// checkValues holds what is factored to what refinement multiplies by.
func checkValues(t *testing.T, block *kkt.Schur, d []float64) {
	got, want, values := make([]float64, len(d)), make([]float64, len(d)), block.Values
	block.AddProduct(want, 1, d)
	for k, i := range block.Unknowns {
		for _, j := range block.Unknowns[k:] {
			if got[i] += values[0] * d[j]; i != j {
				got[j] += values[0] * d[i]
			}
			values = values[1:]
		}
	}
	expect(t, "the Schur complement", got, want)
}

// checkSteps finds those to the boundary by bisection.
func (w *twin) checkSteps(t *testing.T, got Steps, d pair, most float64) {
	longest := func(at, change []float64) float64 {
		inside, outside := 0.0, most
		for range 45 {
			if middle := (inside + outside) / 2; w.isInside(plus(at, middle, change)) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	primal, dual := swapped(w, longest(w.p, d.p), longest(w.q, d.q))
	for _, share := range []float64{got.Primal / primal, got.Dual / dual} {
		if !(share > 1-w.stepError-1e-8 && share < 1+1e-8) {
			t.Fatalf("the steps are %v, want %v", got, Steps{primal, dual})
		}
	}
}

// run takes a few iterations of the method, along any directions.
func (w *twin) run(t *testing.T, rng *rand.Rand) {
	for range 4 {
		residual := w.linearize(t)
		predictor := w.aim(t, rng, Target{Affine: true, Residual: 1}, residual, pair{w.p, w.q})
		change, steps := w.cone.Predict(w.n)
		w.checkSteps(t, steps, predictor, 1)
		p, q := swapped(w, steps.Primal, steps.Dual)
		left := w.inner(plus(w.p, p, predictor.p), plus(w.q, q, predictor.q))
		expect(t, "the gap left", []float64{change.After(w.inner(w.p, w.q), steps)}, []float64{left})

		target := Target{Mu: rng.Float64(), SecondOrder: rng.Float64() * float64(rng.IntN(2)), Residual: rng.Float64()}
		d, most := w.aim(t, rng, target, residual, predictor), 1+rng.Float64()
		steps = w.cone.Correct(w.n, most)
		w.checkSteps(t, steps, d, most)
		if w.stepError > 0 && steps.Shorter() < most/2 && w.cone.Admits(steps.Scaled(1.1)) {
			t.Fatal("it admits a step beyond the boundary")
		}
		steps = steps.Scaled(0.5)
		p, q = swapped(w, steps.Primal, steps.Dual)
		floats.Scale(steps.Primal, w.n.DX)
		floats.Add(w.n.X, w.n.DX)
		floats.AddScaled(w.n.Y, steps.Dual, w.n.DY[:unknowns])
		if !w.cone.Admits(steps) || !w.cone.Move(w.n, steps) {
			t.Fatal("half a step does not stay inside")
		}
		w.pair = pair{plus(w.p, p, d.p), plus(w.q, q, d.q)}
	}
}

// lorentz is the Jordan algebra of the second-order cone.
type lorentz struct{}

func (lorentz) inner(a, b []float64) float64 { return floats.Dot(a, b) }

func (lorentz) isInside(v []float64) bool { return v[0] > floats.Norm(v[1:], 2) }

func jordan(a, b []float64) []float64 {
	product := plus(plus(make([]float64, len(a)), a[0], b), b[0], a)
	product[0] = floats.Dot(a, b)
	return product
}

// raised takes a power of both eigenvalues, v₀ ± ‖v̄‖.
func raised(v []float64, e float64) []float64 {
	tail := floats.Norm(v[1:], 2)
	high, low := math.Pow(v[0]+tail, e), math.Pow(v[0]-tail, e)
	power := plus(make([]float64, len(v)), (high-low)/(2*max(tail, 1e-300)), v)
	power[0] = (high + low) / 2
	return power
}

// quadratic applies the quadratic representation of x to v.
func quadratic(x, v []float64) []float64 {
	twice := jordan(x, jordan(x, v))
	return plus(plus(twice, 1, twice), -1, jordan(jordan(x, x), v))
}

// follow solves λ ∘ (W·Δq + W⁻¹·Δp) = μ·e − λ ∘ λ − Mehrotra's term, where λ = W·q = W⁻¹·p.
func (lorentz) follow(at pair, dp []float64, t Target, predictor pair) []float64 {
	root := raised(at.p, 0.5)
	point := quadratic(root, raised(quadratic(root, at.q), -0.5)) // of Nesterov and Todd
	w, inverse := raised(point, 0.5), raised(point, -0.5)
	lambda, n := quadratic(w, at.q), len(dp)
	right := make([]float64, n)
	right[0] = t.Mu
	right = plus(right, -1, jordan(lambda, lambda))
	right = plus(right, -t.SecondOrder, jordan(quadratic(inverse, predictor.p), quadratic(w, predictor.q)))
	arrow := mat.NewDense(n, n, nil)
	for k := range n {
		arrow.SetCol(k, jordan(lambda, unit(n, k)))
	}
	var sum mat.VecDense
	if err := sum.SolveVec(arrow, mat.NewVecDense(n, right)); err != nil {
		panic(err)
	}
	return quadratic(inverse, plus(sum.RawVector().Data, -1, quadratic(inverse, dp)))
}

func unit(n, k int) []float64 {
	v := make([]float64, n)
	v[k] = 1
	return v
}

func TestASecondOrderConeAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for trial := range 200 {
		heads := 1 + trial%2
		points := make([][]float64, heads+rng.IntN(5))
		for k := range points {
			points[k] = unit(len(points), k)
		}
		if heads == 2 { // u·v is the difference of the squares of (u ± v)/2
			points[0][0], points[0][1], points[1][0], points[1][1] = 0.5, 0.5, 0.5, -0.5
		}
		w, entries := newTwin(lorentz{}, points, false), make([]Entry, len(points))
		axis := []float64{math.Exp(rng.NormFloat64()), math.Exp(rng.NormFloat64())}[:heads]
		for k, point := range points {
			e := Entry{rng.Int32N(unknowns+1) - 1, rng.NormFloat64(), rng.NormFloat64()}
			if entries[k] = e; e.Column >= 0 {
				floats.AddScaled(w.slopes[e.Column], e.Coef, point)
			}
			floats.AddScaled(w.slopes[unknowns], e.Constant, point)
			if k < heads {
				floats.AddScaled(w.p, axis[k], point)
			}
		}
		w.cone = NewSecondOrder(entries, heads == 2, w.n.Matrix)
		w.cone.Start(axis, 3)
		floats.AddScaled(w.q, 3, raised(w.p, -1))
		w.run(t, rng)
	}
}

// square is the algebra of Hermitian matrices of that order, with A + B·i as [A −B; B A].
type square int

func (s square) matrix(v []float64) *mat.Dense { return mat.NewDense(2*int(s), 2*int(s), v) }

func (square) inner(a, b []float64) float64 { return floats.Dot(a, b) / 2 }

func (s square) isInside(v []float64) bool {
	return new(mat.Cholesky).Factorize(mat.NewSymDense(2*int(s), v))
}

// follow solves P·ΔQ + ΔP·Q = μ·I − P·Q − Mehrotra's term, and takes the symmetric part.
func (s square) follow(at pair, dp []float64, t Target, predictor pair) []float64 {
	var right, term, dq, symmetric mat.Dense
	right.Mul(s.matrix(predictor.p), s.matrix(predictor.q))
	right.Scale(-t.SecondOrder, &right)
	term.Mul(s.matrix(plus(at.p, 1, dp)), s.matrix(at.q))
	right.Sub(&right, &term)
	for i := range 2 * int(s) {
		right.Set(i, i, right.At(i, i)+t.Mu)
	}
	if err := dq.Solve(s.matrix(at.p), &right); err != nil {
		panic(err)
	}
	symmetric.Add(&dq, dq.T())
	symmetric.Scale(0.5, &symmetric)
	return symmetric.RawMatrix().Data
}

// point returns the matrix with 1 for one entry.
func (s square) point(at Place) []float64 {
	n, i, j := int(s), int(at.I), int(at.J)
	v := make([]float64, 4*n*n)
	set := func(i, j int, value float64) { v[2*n*i+j], v[2*n*j+i] = value, value }
	if at.Imaginary {
		set(n+i, j, 1)
		set(n+j, i, -1)
	} else {
		set(i, j, 1)
		set(n+i, n+j, 1)
	}
	return v
}

// matrixTwin gives each unknown, and then the constant, that many terms.
func matrixTwin(rng *rand.Rand, shape convex.Cone, isVariable bool, terms []int) *twin {
	s := square(shape.Order)
	var places []Place
	var points [][]float64
	shape.EachEntry(func(entry, i, j int, imaginary bool) {
		places = append(places, Place{int32(i), int32(j), imaginary})
		points = append(points, s.point(places[entry]))
	})
	w, c := newTwin(s, points, isVariable), NewSemidefinite(shape, isVariable, new(dense.Workspace))
	w.cone, w.stepError = c, 0.003
	for j, unknown := range []int32{0, 1, 2, 3, Constant} {
		for range terms[j] {
			k, coef := rng.IntN(len(places)), rng.NormFloat64()
			if c.Add(unknown, places[k], coef); isVariable {
				coef /= s.inner(points[k], points[k])
			}
			floats.AddScaled(w.slopes[j], coef, points[k])
		}
	}
	c.Finish(w.n.Matrix)
	var axis []float64
	primal, dual := swapped(w, w.p, w.q)
	for i, k := range shape.Axis() {
		axis = append(axis, 1+4*rng.Float64())
		floats.AddScaled(primal, axis[i], points[k])
		floats.AddScaled(dual, 3/axis[i], points[k])
	}
	c.Start(axis, 3)
	return w
}

func TestASemidefiniteConeAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, c := range []struct {
		order int
		terms []int
	}{
		{1, []int{1, 1, 0, 2, 1}},
		{3, []int{9, 1, 9, 2, 9}},
		{14, []int{1, 2, 1, 1, 2}}, // which keeps to a pattern
		{14, []int{2, 300, 1, 12, 30}},
	} {
		for _, kind := range []convex.ConeKind{convex.Semidefinite, convex.Hermitian} {
			for _, isVariable := range []bool{false, true} {
				t.Run(fmt.Sprint(c, kind, isVariable), func(t *testing.T) {
					for range 3 {
						matrixTwin(rng, convex.Cone{Kind: kind, Order: c.order}, isVariable, c.terms).run(t, rng)
					}
				})
			}
		}
	}
}

func TestIsSemidefinitePassesOverRowsOfZeros(t *testing.T) {
	shape := convex.Cone{Kind: convex.Hermitian, Order: 3}
	for last, want := range map[float64]bool{25.1: true, 24.9: false, 0: false} {
		if got := IsSemidefinite(shape, []float64{1, 0, 0, 0, 3, 4, 0, 0, last}); got != want {
			t.Errorf("with %v last, it says %v", last, got)
		}
	}
}
