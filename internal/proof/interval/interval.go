// Package interval is the outward-rounded arithmetic behind the judge's proofs.
//
// It assumes only IEEE 754 rounding to nearest for +, −, ×, ÷ and √. Such a
// result lies less than one float from the truth, so its neighbours enclose the
// truth. Every product is rounded by a conversion before it is used, so fused
// multiply-adds change nothing. A NaN stays a NaN, and fails every comparison
// that a proof makes. An upper bound never underflows to 0, so a 0 that
// annihilates a product is always a true one.
//
// Every operation is right for operands of any sign, unless its name ends in Nonneg.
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

// up returns the next float above x. It is math.Nextafter(x, +Inf), short enough to be
// inlined. Floats of one sign are ordered by magnitude as their bits are.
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

// down returns the next float below x.
func down(x float64) float64 { return -up(-x) }

// AddUp returns the least float that is at least a + b.
func AddUp(a, b float64) float64 {
	sum, lost := ksum.Two(a, b)
	if lost <= 0 {
		return sum
	}
	return up(sum)
}

// AddDown returns the greatest float that is at most a + b. Taking it from 0 avoids −0.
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
	return I{down(nearest), nearest}
}

// Rat returns the exact product of finite factors.
func Rat(factors ...float64) *big.Rat {
	product := big.NewRat(1, 1)
	for _, x := range factors {
		product.Mul(product, new(big.Rat).SetFloat64(x))
	}
	return product
}
