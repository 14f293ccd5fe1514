// Package kkt solves the Newton equations of an interior-point method,
//
//	H·Δx + Jᵀ·Δy = q        J·Δx − (S + δ)·Δy = −r
//
// where H and the Schur complement S are positive semidefinite, and the dual regularisation δ is diagonal.
// It has two ways: Givens rotations into a band, and a sparse L·D·Lᵀ.
package kkt

import "context"

// Matrix holds J, and H off its diagonal. Their values may change between
// factorisations, but not their places.
type Matrix struct {
	Jacobian
	// OffDiagonal may hold a place twice; the values then add up.
	OffDiagonal []Entry
	// The columns are the Variables and then the slacks, in the order of their rows.
	Variables int
	Slack     []int32 // by row, its column, or -1 for an equality

	// Only cones have the rest, and only the sparse system takes it.

	// Outer lists vectors v that each add v·vᵀ to H. Each is one more row, v·Δx − Δy = −r, after
	// those of J. That keeps H sparse, and gives v·Δx without the cancellation of its terms.
	Outer []Vector
	// Schur lists what eliminated matrices leave, in H or in S.
	Schur []*Schur
}

// Schur is a dense block of H, between some columns, or of S, between some rows.
type Schur struct {
	OnRows   bool
	Unknowns []int32
	// Values holds the upper triangle, by rows.
	Values []float64
	// AddProduct adds sign times the block times d to out, both indexed as the unknowns are. It works from
	// what the block was made of, so refinement also removes the errors of its Values.
	AddProduct func(out []float64, sign float64, d []float64)
}

// Vector is sparse. It may hold a column twice.
type Vector struct {
	Columns []int32
	Values  []float64
}

// FirstEquation sets out to H·dx + Jᵀ·dy, given H's diagonal.
func (m *Matrix) FirstEquation(diag, dx, dy, out []float64) {
	for j := range out {
		out[j] = diag[j]*dx[j] + m.columnDot(j, dy)
	}
	for _, e := range m.OffDiagonal {
		out[e.U] += e.Value * dx[e.V]
		out[e.V] += e.Value * dx[e.U]
	}
	for _, s := range m.Schur {
		if !s.OnRows {
			s.AddProduct(out, 1, dx)
		}
	}
	for i, v := range m.Outer {
		for k, j := range v.Columns {
			out[j] += v.Values[k] * dy[m.rows()+i]
		}
	}
}

// SecondEquation sets out to r + J·dx − S·dy.
func (m *Matrix) SecondEquation(r, dx, dy, out []float64) {
	m.Residual(r, dx, out)
	for i, v := range m.Outer {
		row := m.rows() + i
		out[row] = r[row] - dy[row]
		for k, j := range v.Columns {
			out[row] += v.Values[k] * dx[j]
		}
	}
	for _, s := range m.Schur {
		if s.OnRows {
			s.AddProduct(out, -1, dy)
		}
	}
}

// Entry stands in H at (U, V) and at (V, U).
type Entry struct {
	U, V  int32
	Value float64
}

// System factors a Matrix, and solves with it.
type System interface {
	// Factorize takes the diagonals of H and δ, and reports whether it succeeded.
	// A zero in diag marks a column that stays put. A nil δ is zero.
	Factorize(ctx context.Context, diag, delta []float64) bool
	Solve(q, r, dx, dy []float64)
	// Eliminates reports whether Δx comes from the first equation, which then holds by construction.
	Eliminates() bool
	// PivotsOnDelta reports whether a row's pivot may be δ alone, which then must not be tiny.
	PivotsOnDelta(row int) bool
	// Effort is what a factorisation costs, in solves.
	Effort() float64
	// Resolution is the least δ, relative to a row's size, that rounding does not swamp.
	Resolution() float64
}

// Preference says what decides between the band and the sparse factor.
type Preference int

const (
	// Speed takes the band only where it is narrow.
	Speed Preference = iota
	// Accuracy takes the band wherever that is affordable.
	Accuracy
	// Sparse never takes it.
	Sparse
)

const (
	// A band, with its border, is the quicker up to this width, if no block of H is larger.
	quickWidth, quickBlock = 12, 16
	// maxBandWork bounds the operations of a band that is not the quicker, to a fraction of a second.
	maxBandWork = 3e8
)

// New picks the system for m. If another order of the rows narrows the band, it
// calls reorder, which must return the same matrix with its rows in that order.
func New(ctx context.Context, m *Matrix, prefer Preference, reorder func(rows []int32) *Matrix) (System, error) {
	if prefer == Sparse {
		return newSparse(ctx, m)
	}
	shape := newBandShape(m, 0)
	if shape.width > narrow {
		rows, border := shape.narrowOrder()
		if shape.widthUnder(rows, border)+border < shape.width {
			shape = newBandShape(reorder(rows), border)
		}
	}
	isQuick := shape.width+shape.border <= quickWidth && shape.largestBlock <= quickBlock
	if isQuick || prefer == Accuracy && shape.work() <= maxBandWork {
		return newBanded(shape), nil
	}
	return newSparse(ctx, shape.Matrix)
}

// invert sets inverse to the reciprocals of diag, with 0 for 0.
func invert(inverse, diag []float64) {
	inverse = inverse[:len(diag)]
	for j, h := range diag {
		inverse[j] = 0
		if h != 0 {
			inverse[j] = 1 / h
		}
	}
}
