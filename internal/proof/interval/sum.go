package interval

import (
	"math"

	"wpmec/internal/proof/ksum"
)

// Sum is a running total whose enclosure does not widen with the number of
// terms: each rounding error is caught exactly and added up apart. The zero
// value is 0.
type Sum struct {
	head  float64
	tail  float64 // the rounding errors of head, added up
	noise float64 // the magnitudes of the rounding errors of tail, added up
	// undefined tells a term that was NaN from the NaN that an overflow leaves.
	undefined bool
}

// Add adds x.
func (s *Sum) Add(x float64) {
	var lost float64
	s.head, lost = ksum.Two(s.head, x)
	s.tail, lost = ksum.Two(s.tail, lost)
	s.noise += math.Abs(lost)
	s.undefined = s.undefined || math.IsNaN(x)
}

// Value encloses the total. After an overflow it is the whole line.
func (s *Sum) Value() I {
	// Fewer than 2⁵² terms, none negative, cannot lose half their sum to rounding.
	noise := s.noise + s.noise
	if s.undefined {
		return Undefined
	}
	if !(noise <= math.MaxFloat64) {
		return Reals
	}
	return Point(s.head).Add(I{AddDown(s.tail, -noise), AddUp(s.tail, noise)})
}

// Total is a Sum of intervals. The zero value is 0.
type Total struct{ lo, hi Sum }

// Add adds x.
func (t *Total) Add(x I) {
	// A lower end of +∞ stands for a truth beyond float64, and must not pass for no bound.
	t.lo.Add(min(x.Lo, math.MaxFloat64))
	t.hi.Add(max(x.Hi, -math.MaxFloat64))
}

// Value encloses the total.
func (t *Total) Value() I { return I{t.lo.Value().Lo, t.hi.Value().Hi} }

// AddProduct adds c·x. A product of two floats goes in with its rounding error,
// so that terms which cancel leave none behind.
func (t *Total) AddProduct(c float64, x I) {
	rounded := float64(c * x.Lo)
	if x.Lo != x.Hi || !hasExactError(rounded) {
		t.Add(x.Scale(c))
		return
	}
	t.Add(Point(rounded))
	if lost := math.FMA(c, x.Lo, -rounded); lost != 0 {
		t.Add(Point(lost))
	}
}
