// Package exact is the arithmetic in which the core rewrites a model. It never
// rounds: a result is a float if one holds it, else a fraction, else an interval.
package exact

import (
	"math/big"

	"wpmec/internal/proof/interval"
)

// maxBits is the length past which a fraction gives way to its interval. It holds
// any sum of floats, and stops a long chain of products from taking cubic time.
const maxBits = 4400

// maxExactPower is the largest exponent that Pow multiplies out in fractions.
const maxExactPower = 8

// Number is one real number. The zero value is 0.
type Number struct {
	bounds   interval.I
	fraction *big.Rat // nil if a float holds it, or if only its bounds are known
}

// One is 1.
var One = Of(1)

// Of returns x.
func Of(x float64) Number { return Number{bounds: interval.Point(x)} }

// Within returns a number that is known only to lie in x.
func Within(x interval.I) Number { return Number{bounds: x} }

// OfRat returns x, which must not change afterwards.
func OfRat(x *big.Rat) Number {
	bounds := interval.OfRat(x)
	if bounds.Lo == bounds.Hi {
		return Number{bounds: bounds}
	}
	return Number{bounds, x}
}

// Bounds encloses x.
func (x Number) Bounds() interval.I { return x.bounds }

// Float returns a float near x, for a solver.
func (x Number) Float() float64 { return x.bounds.Mid() }

func (x Number) isFloat() bool { return x.bounds.Lo == x.bounds.Hi && x.bounds.IsFinite() }

// IsExact reports whether x is known exactly.
func (x Number) IsExact() bool { return x.fraction != nil || x.isFloat() }

// Rat returns x, which the caller must not change, or nil if it is not known exactly.
func (x Number) Rat() *big.Rat {
	if x.isFloat() {
		return new(big.Rat).SetFloat64(x.bounds.Lo)
	}
	return x.fraction
}

// Is reports whether x is exactly that float.
func (x Number) Is(value float64) bool { return x.bounds == interval.Point(value) }

// Equals reports whether x and y are known to be equal. Two numbers that merely
// have the same bounds are not.
func (x Number) Equals(y Number) bool {
	if x.fraction != nil && y.fraction != nil {
		return x.fraction.Cmp(y.fraction) == 0
	}
	return x.isFloat() && x.bounds == y.bounds
}

// Sign returns 1 or −1 if x is known to have that sign, and else 0.
func (x Number) Sign() float64 {
	switch {
	case x.fraction != nil:
		return float64(x.fraction.Sign())
	case x.bounds.Lo > 0:
		return 1
	case x.bounds.Hi < 0:
		return -1
	}
	return 0
}

// AtLeast reports whether x ≥ value is known.
func (x Number) AtLeast(value float64) bool { return x.bounds.Lo >= value }

// AtMost reports whether x ≤ value is known.
func (x Number) AtMost(value float64) bool { return x.bounds.Hi <= value }

// IsInteger reports whether x is a float and an integer.
func (x Number) IsInteger() bool { return x.isFloat() && interval.IsInteger(x.bounds.Lo) }

// IsEven reports whether x is a float and an even integer.
func (x Number) IsEven() bool { return x.IsInteger() && interval.IsEven(x.bounds.Lo) }

// Neg returns −x.
func (x Number) Neg() Number {
	if x.fraction == nil {
		return Within(x.bounds.Neg())
	}
	return Number{x.bounds.Neg(), new(big.Rat).Neg(x.fraction)}
}

// Add returns x + y.
func (x Number) Add(y Number) Number {
	if x.Is(0) {
		return y
	}
	if y.Is(0) {
		return x
	}
	return combine(x, y, x.bounds.Add(y.bounds), (*big.Rat).Add, dyadic.add)
}

// Sub returns x − y.
func (x Number) Sub(y Number) Number { return x.Add(y.Neg()) }

// Mul returns x·y.
func (x Number) Mul(y Number) Number {
	if x.Is(1) {
		return y
	}
	if y.Is(1) {
		return x
	}
	return combine(x, y, x.bounds.Mul(y.bounds), (*big.Rat).Mul, dyadic.mul)
}

// Div returns x/y, which is undefined if y may be 0.
func (x Number) Div(y Number) Number {
	if y.Sign() == 0 {
		return Within(interval.Undefined)
	}
	return combine(x, y, x.bounds.Div(y.bounds), (*big.Rat).Quo, nil)
}

// Pow returns xᵉ. It is exact for the small whole exponents that models use.
func (x Number) Pow(e Number) Number {
	switch {
	case x.Is(1):
		return x
	case e.Sign() < 0:
		return One.Div(x.Pow(e.Neg()))
	case !e.IsInteger() || !e.AtMost(maxExactPower):
		return Within(x.bounds.PowWithin(e.bounds))
	}
	power := One
	for range int(e.Float()) {
		power = power.Mul(x)
	}
	return power
}

// Work estimates the machine words handled by one operation on fractions with a part as
// long as x, for a budget. Reducing a fraction takes quadratic time.
func Work(x *big.Int) int { return 1 + len(x.Bits()) + len(x.Bits())*len(x.Bits())/wordsPerStep }

// wordsPerStep weighs the quadratic part of Work against the linear one.
const wordsPerStep = 16

// combine returns the result of an operation, given its enclosure. It takes the quick form if it can.
func combine(
	x, y Number, bounds interval.I, operation func(z, x, y *big.Rat) *big.Rat, quick func(x, y dyadic) dyadic,
) Number {
	if bounds.Lo == bounds.Hi || !x.IsExact() || !y.IsExact() {
		return Within(bounds)
	}
	if a, isDyadic := x.dyadic(); isDyadic && quick != nil {
		if b, isDyadic := y.dyadic(); isDyadic {
			return quick(a, b).number()
		}
	}
	result := operation(new(big.Rat), x.Rat(), y.Rat())
	return kept(result, interval.OfRat(result))
}

// kept returns a fraction with its bounds, or those alone if it is a float or too long.
func kept(x *big.Rat, bounds interval.I) Number {
	if bounds.Lo == bounds.Hi || x.Num().BitLen()+x.Denom().BitLen() > maxBits {
		return Within(bounds)
	}
	return Number{bounds, x}
}

// AddTo adds x·y to a total. A fraction goes in as two parts, and so with twice
// the digits of a float.
func (x Number) AddTo(total *interval.Total, y interval.I) {
	switch {
	case x.isFloat():
		total.AddProduct(x.bounds.Lo, y)
	case x.fraction != nil && x.bounds.IsFinite() && y.Lo == y.Hi:
		total.AddProduct(x.bounds.Lo, y)
		total.Add(x.tail().Mul(y))
	default:
		total.Add(x.bounds.Mul(y))
	}
}

// tail encloses what a fraction has beyond its lower bound.
func (x Number) tail() interval.I {
	minusHead := Of(-x.bounds.Lo)
	if whole, isDyadic := x.dyadic(); isDyadic {
		rest, _ := minusHead.dyadic()
		return whole.add(rest).bounds()
	}
	return x.Add(minusHead).bounds
}
