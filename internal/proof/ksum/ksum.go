// Package ksum adds float64 values with compensation, so that the error does
// not grow with the number of slots.
package ksum

import "math"

// Sum is a running total. The zero value is 0.
type Sum struct{ head, tail float64 }

// Add adds x.
func (s *Sum) Add(x float64) {
	var lost float64
	s.head, lost = Two(s.head, x)
	s.tail += lost
}

// Value returns the total.
func (s *Sum) Value() float64 {
	if math.IsInf(s.head, 0) {
		return s.head // the tail is NaN by now
	}
	return s.head + s.tail
}

// Of returns the total of xs.
func Of(xs []float64) float64 {
	var s Sum
	for _, x := range xs {
		s.Add(x)
	}
	return s.Value()
}

// Two returns a+b rounded, and exactly what the rounding lost (Knuth's TwoSum).
// The second result is NaN after an overflow.
func Two(a, b float64) (sum, lost float64) {
	// The conversions stop a caller's product from fusing into these sums.
	a, b = float64(a), float64(b)
	sum = a + b
	bPart := sum - a
	return sum, (a - (sum - bPart)) + (b - bPart)
}
