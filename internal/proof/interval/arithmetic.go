package interval

import (
	"math"
	"slices"
)

// The operations in this file take intervals of any sign, and keep a result that
// is exact, so that a limit that is just met is seen to be. An infinite end means
// that there is no bound on that side.

var inf = math.Inf(1)

// The ranges that recur.
var (
	Reals       = I{-inf, inf}
	Nonnegative = I{0, inf}
	Nonpositive = I{-inf, 0}
	Undefined   = Point(math.NaN())
)

// leastExact is the size down to which a fused multiply-add gives a rounding error
// exactly. The error's last bit is 2⁻¹⁰⁶ of the result, and must not underflow.
const leastExact = 0x1p-960

// hasExactError reports whether math.FMA gives the error of a rounded result exactly.
func hasExactError(rounded float64) bool {
	return math.Abs(rounded) >= leastExact && math.Abs(rounded) <= math.MaxFloat64
}

// byError encloses a truth, given its nearest float and the sign of truth − rounded.
func byError(rounded, lost float64) I {
	switch {
	case lost > 0:
		return I{rounded, up(rounded)}
	case lost < 0:
		return I{down(rounded), rounded}
	case lost == 0:
		return Point(rounded)
	}
	return I{down(rounded), up(rounded)}
}

// keepingSign encloses a rounded result whose sign is known, and nothing else.
func keepingSign(rounded float64) I {
	x := I{down(rounded), up(rounded)}
	if math.Signbit(rounded) {
		return I{x.Lo, min(x.Hi, 0)}
	}
	return I{max(x.Lo, 0), x.Hi}
}

// Product encloses a·b. Zero times an infinity is zero.
func Product(a, b float64) I {
	p := float64(a * b)
	switch {
	case hasExactError(p):
		return byError(p, math.FMA(a, b, -p))
	case math.IsNaN(a) || math.IsNaN(b):
		return Undefined
	case a == 0 || b == 0:
		return I{}
	}
	return keepingSign(p)
}

// quotient encloses a/b for b ≥ 0. At the ends of a range, 0/0 is 0 and ∞/∞ is anything of that sign.
func quotient(a, b float64) I {
	q := a / math.Abs(b)
	switch {
	case hasExactError(q) && math.Abs(a) >= leastExact:
		return byError(q, math.FMA(-q, b, a))
	case math.IsNaN(a) || math.IsNaN(b):
		return Undefined
	case a == 0:
		return I{}
	case math.IsNaN(q):
		return I{min(a, 0), max(a, 0)}
	}
	return keepingSign(q)
}

// IsDefined reports whether x has no NaN.
func (x I) IsDefined() bool { return x.Lo <= x.Hi }

// IsFinite reports whether both ends are.
func (x I) IsFinite() bool { return -inf < x.Lo && x.Hi < inf }

// Within reports whether y holds all of x.
func (x I) Within(y I) bool { return y.Lo <= x.Lo && x.Hi <= y.Hi }

// Mid returns a float near the middle, or the infinite end.
func (x I) Mid() float64 {
	if x.Lo == x.Hi {
		return x.Lo
	}
	return x.Lo/2 + x.Hi/2
}

// Mag returns the largest magnitude in x.
func (x I) Mag() float64 { return max(-x.Lo, x.Hi) }

// Hull returns the least interval that holds both.
func (x I) Hull(y I) I { return I{min(x.Lo, y.Lo), max(x.Hi, y.Hi)} }

// Clamp moves both ends into y. Where the two meet, that is their intersection.
func (x I) Clamp(y I) I { return I{min(max(x.Lo, y.Lo), y.Hi), max(min(x.Hi, y.Hi), y.Lo)} }

// Neg returns −x.
func (x I) Neg() I { return I{-x.Hi, -x.Lo} }

// Add returns x + y.
func (x I) Add(y I) I { return I{AddDown(x.Lo, y.Lo), AddUp(x.Hi, y.Hi)} }

// Sub returns x − y.
func (x I) Sub(y I) I { return x.Add(y.Neg()) }

// Abs returns |x|.
func (x I) Abs() I { return I{max(0, x.Lo, -x.Hi), x.Mag()} }

// Scale returns c·x.
func (x I) Scale(c float64) I {
	switch {
	case c == 1:
		return x
	case x.Lo == x.Hi:
		return Product(c, x.Lo)
	case c < 0:
		return I{Product(c, x.Hi).Lo, Product(c, x.Lo).Hi}
	}
	return I{Product(c, x.Lo).Lo, Product(c, x.Hi).Hi}
}

// Mul returns x·y.
func (x I) Mul(y I) I {
	switch {
	case y.Lo == y.Hi:
		return x.Scale(y.Lo)
	case x.Lo == x.Hi:
		return y.Scale(x.Lo)
	case x.Lo >= 0 && y.Lo >= 0:
		return I{Product(x.Lo, y.Lo).Lo, Product(x.Hi, y.Hi).Hi}
	}
	return x.Scale(y.Lo).Hull(x.Scale(y.Hi))
}

// Div returns x/y, for the y that are not 0.
func (x I) Div(y I) I {
	switch {
	case !x.IsDefined() || !y.IsDefined():
		return Undefined
	case y.Lo < 0 && y.Hi > 0:
		return Reals
	case y.Lo < 0:
		return x.Neg().Div(y.Neg())
	case x.Lo >= 0:
		return I{quotient(x.Lo, y.Hi).Lo, quotient(x.Hi, y.Lo).Hi}
	case x.Hi <= 0:
		return I{quotient(x.Lo, y.Lo).Lo, quotient(x.Hi, y.Hi).Hi}
	}
	return I{quotient(x.Lo, y.Lo).Lo, quotient(x.Hi, y.Lo).Hi}
}

// Intersects reports whether x and y may hold the same number. An undefined interval may hold any.
func (x I) Intersects(y I) bool { return !(x.Hi < y.Lo || y.Hi < x.Lo) }

// Widened returns x with each end moved out by that much.
func (x I) Widened(by float64) I { return x.Add(I{-by, by}) }

// Max returns the larger of x and y.
func (x I) Max(y I) I { return I{max(x.Lo, y.Lo), max(x.Hi, y.Hi)} }

// Mids returns a point near the middle of a box, or nil for none.
func Mids(box []I) []float64 {
	x := slices.Grow([]float64(nil), len(box))
	for _, own := range box {
		x = append(x, own.Mid())
	}
	return x
}

// Points returns the box that holds x alone.
func Points(x []float64) []I {
	box := make([]I, len(x))
	for j, value := range x {
		box[j] = Point(value)
	}
	return box
}
