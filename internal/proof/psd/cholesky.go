package psd

import (
	"math"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

// underflow is far more than all that can underflow in one row of a scaled factorisation.
const underflow = 1e-290

// ShiftedCholesky returns margins, as Margin does, of about shift times the diagonal.
// They are positive if shift is.
//
// It factors A = Q − shift·diag(Q) in plain floats. If that succeeds, L·Lᵀ ⪰ 0, and
//
//	|A − L·Lᵀ| ≤ γ·|L|·|Lᵀ|,    γ ≈ (terms + 1)·2⁻⁵³
//
// in each entry, whatever the order of the sums (Higham, Accuracy and Stability of
// Numerical Algorithms, Theorem 10.3). By Gershgorin's theorem, it is enough to take
// the rows' sums of all errors off the margins.
func ShiftedCholesky(squares []exact.Number, crossTerms []Entry, shift float64) ([]float64, error) {
	return shiftedCholesky(squares, crossTerms, shift, nil)
}

// shiftedCholesky also shows visit, if that is not nil, each column of L as a square. Where the
// margins are positive, the form is nowhere below the sum of those.
func shiftedCholesky(squares []exact.Number, crossTerms []Entry, shift float64, visit func(Square)) ([]float64, error) {
	n := len(squares)
	units := make([]float64, n)
	diagonal := make([]float64, n)
	margin := make([]float64, n)
	for j, square := range squares {
		if !(square.Bounds().Lo > 0 && square.Bounds().IsFinite()) {
			return nil, ErrIndefinite
		}
		// Powers of two bring the diagonal near 1.
		_, exponent := math.Frexp(square.Bounds().Lo)
		units[j] = math.Ldexp(1, -exponent/2)
		scaled := square.Bounds().Scale(units[j]).Scale(units[j]).Lo
		diagonal[j] = scaled * (1 - shift)
		margin[j] = interval.AddDown(scaled, -diagonal[j])
	}
	rows := make([][]Cell, n)
	for _, e := range crossTerms {
		scaled := e.Value.Bounds().Scale(units[e.I]).Scale(units[e.J]).Scale(0.5)
		rows[e.I] = append(rows[e.I], Cell{e.J, scaled.Lo})
		rows[e.J] = append(rows[e.J], Cell{e.I, scaled.Lo})
		width := interval.AddUp(scaled.Hi, -scaled.Lo)
		margin[e.I] = interval.AddDown(margin[e.I], -width)
		margin[e.J] = interval.AddDown(margin[e.J], -width)
	}
	sums := make([]float64, n)  // of the rows of |L|·|Lᵀ|
	terms := make([]float64, n) // how many entries each row of L has
	err := Cholesky(diagonal, rows, func(column []Cell) {
		sum := 0.0
		for _, c := range column {
			sum += math.Abs(c.Value)
		}
		for _, c := range column {
			sums[c.Index] += math.Abs(c.Value) * sum
			terms[c.Index]++
		}
		if visit != nil {
			s := Square{Weight: exact.One}
			for _, c := range column {
				s.Terms = append(s.Terms, Term{c.Index, exact.Of(c.Value).Div(exact.Of(units[c.Index]))})
			}
			visit(s)
		}
	})
	if err != nil {
		return nil, err
	}
	// 2⁻⁵² is twice the unit roundoff. With the three spare terms, that covers the rounding of this bound.
	gamma := (slices.Max(terms) + 4) * 0x1p-52
	for j := range margin {
		scaled := interval.AddDown(margin[j], -(gamma*sums[j] + underflow))
		margin[j] = interval.Point(scaled).Scale(1 / units[j]).Scale(1 / units[j]).Lo
		if math.IsNaN(margin[j]) || shift > 0 && margin[j] <= 0 {
			return nil, ErrIndefinite
		}
	}
	return margin, nil
}
