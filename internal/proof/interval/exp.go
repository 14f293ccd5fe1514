package interval

import "math"

// Package math promises no error bound, so exp and log are enclosed here. Both
// come down to a series Σ cₖrᵏ with positive terms, summed by Horner's rule:
//
//	yₖ = cₖ + r·yₖ₊₁
//
// With u = 2⁻⁵³, each step rounds cₖ, the product and the sum by at most u each,
// or less when it is fused. In the ranges used, r·yₖ₊₁ is at most half of yₖ, so
// the relative errors obey εₖ ≤ 2u + εₖ₊₁/2 to first order, and ε₀ ≤ 4u. The terms
// left out add less than u/10. Underflow in r·yₖ₊₁ is far smaller still against cₖ.
// An r that is itself rounded once moves the sum by at most u more.
const seriesError = 6 * 0x1p-53

const (
	// maxExp is just under ln MaxFloat64, and leastOverflow just under its exponential.
	maxExp, leastOverflow = 709.7, 1.6e308
	// maxLog is near MaxFloat64, and leastHugeLog is under its logarithm.
	maxLog, leastHugeLog = 1e308, 709
	// underInvLn2 is just under 1/ln 2. With k = ⌊x·underInvLn2⌋, r = x − k·ln 2 lies in [0, 0.75].
	underInvLn2 = 1.4426
)

// ln 2 = ln2Head + ln2Tail, where ln2Head has so few bits that its product with
// any float64 exponent is exact.
const ln2Head = 0x1.62e42feep-1

var ln2Tail = widenNonneg(math.Ln2-ln2Head, math.Ln2-ln2Head) // exact constant arithmetic

// (eʳ − 1)/r = Σ rᵏ/(k+1)!, for 0 ≤ r ≤ 0.75.
var expm1Series = []float64{
	1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800,
	1. / 39916800, 1. / 479001600, 1. / 6227020800, 1. / 87178291200, 1. / 1307674368000,
	1. / 20922789888000, 1. / 355687428096000,
}

// atanh(s)/s = Σ rᵏ/(2k+1) with r = s², for 0 ≤ s ≤ 0.34.
var atanhSeries = []float64{
	1, 1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19,
	1. / 21, 1. / 23, 1. / 25, 1. / 27, 1. / 29, 1. / 31, 1. / 33, 1. / 35,
}

// series encloses Σ cₖrᵏ.
func series(coefs []float64, r float64) I {
	y := 0.0
	for k := len(coefs) - 1; k >= 0; k-- {
		y = coefs[k] + r*y
	}
	margin := MulUp(y, seriesError)
	return I{AddDown(y, -margin), AddUp(y, margin)}
}

// Expm1Up returns a float that is at least eˣ − 1, for x ≥ 0.
func Expm1Up(x float64) float64 {
	switch {
	case x > maxExp:
		return math.Inf(1)
	case !(x >= 0):
		return math.NaN()
	}
	k := math.Floor(x * underInvLn2)
	r := AddUp(AddUp(x, -k*ln2Head), -MulDown(k, ln2Tail.Lo))
	small := MulUp(r, series(expm1Series, r).Hi)
	// eˣ − 1 = 2ᵏ·(eʳ − 1) + (2ᵏ − 1), and scaling by 2ᵏ is exact.
	scale := math.Ldexp(1, int(k))
	return AddUp(small*scale, AddUp(scale, -1))
}

// Log1p encloses ln(1 + x), for x ≥ 0. It is undefined for any other.
func Log1p(x float64) I {
	switch {
	case x > maxLog:
		return I{leastHugeLog, inf}
	case !(x >= 0):
		return Undefined
	case x == 0: // the series would crawl through subnormal numbers
		return I{}
	case x <= 1:
		return log1pSmall(Point(x))
	}
	// 1 + x = 2ᵏ·m with m in [1, 2], up to the rounding of 1 + x. Frexp, Ldexp
	// and subtracting 1 are exact here.
	y := Point(1).Add(Point(x))
	half, k := math.Frexp(y.Lo)
	k--
	rest := log1pSmall(I{2*half - 1, math.Ldexp(y.Hi, -k) - 1})
	return Point(float64(k) * ln2Head).Add(ln2Tail.ScaleNonneg(float64(k)).Add(rest))
}

// log1pSmall uses ln(1 + x) = 2·atanh(s) with s = x/(2 + x), for x within [0, 1].
func log1pSmall(x I) I {
	s := x.DivNonneg(Point(2).Add(x))
	at := series(atanhSeries, float64(s.Lo*s.Lo)).ScaleNonneg(s.Lo)
	// The slope of atanh is below 2 on [0, 0.34], which covers the rest of s.
	at.Hi = AddUp(at.Hi, 2*AddUp(s.Hi, -s.Lo))
	return I{2 * at.Lo, 2 * at.Hi}
}
