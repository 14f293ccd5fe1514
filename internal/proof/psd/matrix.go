package psd

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

type span = interval.I

// Matrix is a box of symmetric or Hermitian matrices, with its entries in the order of a convex.Cone.
// What its methods prove holds of every matrix in the box.
type Matrix struct {
	Shape   convex.Cone
	Entries []span
}

// copies is how often each eigenvalue occurs in the real matrix that stands for m.
func (m Matrix) copies() int {
	if m.Shape.Kind == convex.Hermitian {
		return 2
	}
	return 1
}

func (m Matrix) order() int { return m.copies() * m.Shape.Order }

// eachReal visits the lower triangle of m, or for a Hermitian A + B·i that of
//
//	[ A  −B ]
//	[ B   A ]
func (m Matrix) eachReal(visit func(i, j int, value span)) {
	n := m.Shape.Order
	m.Shape.EachEntry(func(entry, i, j int, imaginary bool) {
		switch value := m.Entries[entry]; {
		case value == span{}:
		case imaginary:
			visit(n+i, j, value)
			visit(n+j, i, value.Neg())
		default:
			for c := range m.copies() {
				visit(c*n+i, c*n+j, value)
			}
		}
	})
}

// IsFinite reports whether every entry is.
func (m Matrix) IsFinite() bool {
	return !slices.ContainsFunc(m.Entries, func(x span) bool { return !x.IsFinite() })
}

// IsSemidefinite reports whether it is proven that no eigenvalue is negative.
func (m Matrix) IsSemidefinite() bool { return m.isAtLeast(0, true) }

// isAtLeast proves that no eigenvalue is below least, and if that is allowed, also by the dearer means.
func (m Matrix) isAtLeast(least float64, closely bool) bool {
	diagonal := slices.Repeat([]span{interval.Point(-least)}, m.order())
	var form []Entry
	m.eachReal(func(i, j int, value span) {
		if i == j {
			diagonal[i] = diagonal[i].Add(value)
		} else {
			form = append(form, Entry{int32(j), int32(i), exact.Within(value.Scale(2))})
		}
	})
	for i, value := range diagonal {
		form = append(form, Entry{int32(i), int32(i), exact.Of(value.Lo)})
	}
	if slices.ContainsFunc(form, func(e Entry) bool { return !e.Value.Bounds().IsFinite() }) || !m.IsFinite() {
		return false
	}
	for _, c := range components(m.order(), form) {
		margin, _ := c.dominance()
		isProven := margin != nil || c.factorsClosely(nil) ||
			closely && (c.hasDefiniteResidual() || c.eliminateWithin(maxMatrixWork, nil))
		if !isProven {
			return false
		}
	}
	return true
}

// middle returns the real matrix in the middle of the box.
func (m Matrix) middle() *mat.SymDense {
	middle := mat.NewSymDense(m.order(), nil)
	m.eachReal(func(i, j int, value span) { middle.SetSym(i, j, value.Mid()) })
	return middle
}

// Eigenvalues returns those of the middle of the box, rising, in plain floats. It bounds nothing,
// and returns nil if it finds none.
func (m Matrix) Eigenvalues() (values []float64) {
	const blockSize = 32 // of LAPACK's workspace
	if !m.IsFinite() {
		return nil
	}
	n, a := m.order(), m.middle().RawSymmetric()
	_, exponent := math.Frexp(max(slices.Max(a.Data), -slices.Min(a.Data)))
	for k, x := range a.Data {
		a.Data[k] = math.Ldexp(x, -exponent)
	}
	// Without vectors, mat.EigenSym calls Dsterf, which in gonum 0.17 panics at a block below 1e-122.
	var steps gonum.Implementation
	diagonal, beside, work := make([]float64, n), make([]float64, n), make([]float64, blockSize*n)
	steps.Dsytrd(a.Uplo, n, a.Data, a.Stride, diagonal, beside, make([]float64, n), work, len(work))
	if !steps.Dsteqr(lapack.EVCompNone, n, diagonal, beside, nil, 1, work) {
		return nil
	}
	for k := 0; k < n; k += m.copies() {
		values = append(values, math.Ldexp(diagonal[k], exponent))
	}
	return values
}

// EachNegative visits the negative Eigenvalues, each with the magnitudes of a unit eigenvector's elements.
// It bounds nothing either.
func (m Matrix) EachNegative(visit func(value float64, vector []float64)) {
	var eigen mat.EigenSym
	if !m.IsFinite() || !eigen.Factorize(m.middle(), true) {
		return
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		if !(value < 0) {
			return
		}
		vector := make([]float64, m.Shape.Order)
		for i := range m.order() {
			vector[i%len(vector)] = math.Hypot(vector[i%len(vector)], vectors.At(i, k))
		}
		visit(value, vector)
	}
}

// LeastEigenvalue encloses it. A Rayleigh quotient lies above it, and a shift that leaves the
// matrix semidefinite below. Floats only suggest the vector and the shift.
func (m Matrix) LeastEigenvalue() span {
	const growth = 8 // of the shift's distance
	if slices.ContainsFunc(m.Entries, func(x span) bool { return !x.IsDefined() }) {
		return interval.Undefined
	}
	var eigen mat.EigenSym
	if !m.IsFinite() || !eigen.Factorize(m.middle(), true) {
		return interval.Reals
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	quotient := m.rayleigh(mat.Col(nil, 0, &vectors))
	least := span{Lo: math.Inf(-1), Hi: quotient.Hi}
	if !quotient.IsFinite() {
		return interval.Reals
	}
	size := slices.MaxFunc(m.Entries, func(a, b span) int { return cmp.Compare(a.Mag(), b.Mag()) }).Mag()
	distance := 0.0
	for range maxShifts {
		if m.isAtLeast(quotient.Lo-distance, false) {
			least.Lo = quotient.Lo - distance
			break
		}
		distance = max(growth*distance, Rounding*size)
	}
	return least
}

// maxShifts is enough for a shift to grow from a rounding error to the norm of any matrix.
const maxShifts = 24

// rayleigh encloses vᵀ·M·v / vᵀv.
func (m Matrix) rayleigh(v []float64) span {
	var form, length interval.Total
	m.eachReal(func(i, j int, value span) {
		product := interval.Product(v[i], v[j]).Mul(value)
		if form.Add(product); i != j {
			form.Add(product)
		}
	})
	for _, x := range v {
		length.AddProduct(x, interval.Point(x))
	}
	return form.Value().Div(length.Value())
}

// whitened says that R·M·Rᵀ has all its eigenvalues within spread, for a lower triangular R.
type whitened struct {
	r      blas64.Triangular
	spread span
}

// whiten takes R from a Cholesky factor in plain floats, and the spread from Gershgorin's theorem.
// It reports whether the spread is positive, which proves M positive definite.
func (m Matrix) whiten() (w whitened, isDefinite bool) {
	if !m.IsFinite() {
		return w, false
	}
	n := m.order()
	whole := make([]span, n*n)
	m.eachReal(func(i, j int, value span) { whole[i*n+j], whole[j*n+i] = value, value })
	var factors bool
	w.r, factors = lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Lower, Data: interval.Mids(whole)})
	if !factors || !lapack64.Trtri(w.r) {
		return w, false
	}
	w.spread = interval.Point(1)
	row := make([]span, n) // of R·M
	for i := range n {
		for j := range row {
			row[j] = w.times(i, whole[j*n:])
		}
		var others interval.Total
		for j := range n {
			if j != i {
				others.Add(w.times(j, row).Abs())
			}
		}
		disc := w.times(i, row).Widened(others.Value().Hi)
		if !(disc.Lo > 0) || !disc.IsFinite() {
			return w, false
		}
		w.spread = w.spread.Hull(disc)
	}
	return w, true
}

func (w whitened) row(i int) []float64 { return w.r.Data[i*w.r.Stride:][:i+1] }

// times encloses a row of R times v.
func (w whitened) times(i int, v []span) span {
	var total interval.Total
	for k, r := range w.row(i) {
		total.AddProduct(r, v[k])
	}
	return total.Value()
}

// LogDet encloses ln det M = ln det(R·M·Rᵀ) − 2·Σ ln |Rᵢᵢ|. It is finite only if M is proven positive definite.
func (m Matrix) LogDet() span {
	w, isDefinite := m.whiten()
	if !isDefinite {
		return m.unlessOutside(interval.Reals)
	}
	var total interval.Total
	total.Add(w.spread.Log().Scale(float64(m.order())))
	for i := range m.order() {
		total.Add(interval.Point(w.row(i)[i]).Abs().Log().Scale(-2))
	}
	return total.Value().Scale(1 / float64(m.copies()))
}

// RootDet encloses (det M)^(1/order). It is finite only if M is proven positive definite, and undefined
// only if M is proven to have a negative eigenvalue.
func (m Matrix) RootDet() span {
	if logarithm := m.LogDet(); logarithm.IsFinite() {
		return logarithm.Div(interval.Point(float64(m.Shape.Order))).Exp()
	}
	if m.LeastEigenvalue().Hi >= 0 {
		return interval.Nonnegative
	}
	return interval.Undefined
}

// TraceInverse encloses tr M⁻¹ = tr(Rᵀ·(R·M·Rᵀ)⁻¹·R). It is finite only if M is proven positive definite.
func (m Matrix) TraceInverse() span {
	w, isDefinite := m.whiten()
	if !isDefinite {
		return m.unlessOutside(interval.Nonnegative)
	}
	var squares interval.Total
	for i := range m.order() {
		for _, r := range w.row(i) {
			squares.AddProduct(r, interval.Point(r))
		}
	}
	return squares.Value().Div(w.spread).Scale(1 / float64(m.copies()))
}

// unlessOutside returns a function's range, or Undefined if no matrix of the box is positive definite.
func (m Matrix) unlessOutside(values span) span {
	if m.LeastEigenvalue().Hi > 0 {
		return values
	}
	return interval.Undefined
}
