// Package interval is the outward-rounded arithmetic behind the judge's proofs.
//
// It assumes only IEEE 754 rounding to nearest for +, −, ×, ÷ and √. Such a
// result lies less than one float from the truth, so its neighbours enclose the
// truth. Every product is rounded by a conversion before it is used, so fused
// multiply-adds change nothing. A NaN stays a NaN, and fails every comparison
// that a proof makes. An upper bound never underflows to 0, so a 0 that
// annihilates a product is always a true one.
package interval

import (
	"math"
	"math/big"

	"wpmec/internal/proof/ksum"
)

// I is the closed interval [Lo, Hi].
type I struct{ Lo, Hi float64 }

// Point returns the interval that holds x alone.
func Point(x float64) I { return I{x, x} }

// Ln2 encloses ln 2, which lies just above its nearest float.
var Ln2 = I{math.Ln2, up(math.Ln2)}

// up returns the next float above x.
func up(x float64) float64 {
	switch {
	case x > 0 && x <= math.MaxFloat64:
		return math.Float64frombits(math.Float64bits(x) + 1)
	case x < 0:
		return math.Float64frombits(math.Float64bits(x) - 1)
	case x == 0:
		return math.SmallestNonzeroFloat64
	}
	return x
}

// AddUp returns the least float that is at least a + b.
func AddUp(a, b float64) float64 {
	sum, lost := ksum.Two(a, b)
	if lost <= 0 {
		return sum
	}
	return up(sum)
}

// AddDown returns the greatest float that is at most a + b.
func AddDown(a, b float64) float64 { return 0 - AddUp(-a, -b) }

// MulUp returns a float that is at least a·b. Zero times an infinity is zero, so
// a must not be a lower bound that has underflowed: multiply intervals instead.
func MulUp(a, b float64) float64 {
	if a == 0 && !math.IsNaN(b) || b == 0 && !math.IsNaN(a) {
		return 0
	}
	return up(float64(a * b))
}

// MulDown returns a float that is at most a·b, and not negative if a·b is not.
func MulDown(a, b float64) float64 {
	if p := float64(a * b); p == 0 && (a > 0) == (b > 0) {
		return 0
	}
	return 0 - MulUp(-a, b)
}

// OfRat returns the narrowest interval that holds x.
func OfRat(x *big.Rat) I {
	nearest, exact := x.Float64()
	if exact && math.Abs(nearest) <= math.SmallestNonzeroFloat64 {
		exact = Rat(nearest).Cmp(x) == 0 // Float64 calls a short fraction exact even if it underflows
	}
	switch {
	case exact:
		return Point(nearest)
	case math.IsInf(nearest, -1), !math.IsInf(nearest, 1) && Rat(nearest).Cmp(x) < 0:
		return I{nearest, up(nearest)}
	}
	return I{-up(-nearest), nearest}
}

// Rat returns the exact product of finite factors.
func Rat(factors ...float64) *big.Rat {
	product := big.NewRat(1, 1)
	for _, x := range factors {
		product.Mul(product, new(big.Rat).SetFloat64(x))
	}
	return product
}

// Add returns x + y.
func (x I) Add(y I) I { return I{AddDown(x.Lo, y.Lo), AddUp(x.Hi, y.Hi)} }

// MulNonneg returns x·y for x, y ≥ 0.
func (x I) MulNonneg(y I) I { return I{MulDown(x.Lo, y.Lo), MulUp(x.Hi, y.Hi)} }

// ScaleNonneg returns c·x for c, x ≥ 0.
func (x I) ScaleNonneg(c float64) I { return I{MulDown(x.Lo, c), MulUp(x.Hi, c)} }

// DivNonneg returns x/y for x ≥ 0 and a true value of y above 0.
func (x I) DivNonneg(y I) I {
	if x == (I{}) && y.Lo <= y.Hi {
		return I{}
	}
	return widenNonneg(x.Lo/y.Hi, x.Hi/math.Abs(y.Lo))
}

// SqrtNonneg returns √x for x ≥ 0.
func (x I) SqrtNonneg() I { return widenNonneg(math.Sqrt(x.Lo), math.Sqrt(x.Hi)) }

// widenNonneg moves two rounded results outward, for a truth that is not negative.
func widenNonneg(lo, hi float64) I {
	if lo == 0 {
		return I{0, up(hi)}
	}
	return I{-up(-lo), up(hi)}
}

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
		return Point(math.NaN())
	}
	if !(noise <= math.MaxFloat64) {
		return I{math.Inf(-1), math.Inf(1)}
	}
	return Point(s.head).Add(I{AddDown(s.tail, -noise), AddUp(s.tail, noise)})
}
