package interval

import "math"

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

// leastExact is the size down to which a fused multiply-add shows a rounding error exactly.
const leastExact = 0x1p-960

func down(x float64) float64 { return -up(-x) }

// byError encloses a truth that lies on the side of rounded that lost's sign shows.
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
	switch size := math.Abs(p); {
	case size >= leastExact && size <= math.MaxFloat64:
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
	switch size := math.Abs(q); {
	case size >= leastExact && size <= math.MaxFloat64 && math.Abs(a) >= leastExact:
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
	if size := math.Abs(rounded); x.Lo != x.Hi || !(size >= leastExact && size <= math.MaxFloat64) {
		t.Add(x.Scale(c))
		return
	}
	t.Add(Point(rounded))
	if lost := math.FMA(c, x.Lo, -rounded); lost != 0 {
		t.Add(Point(lost))
	}
}

// Intersects reports whether x and y may hold the same number. An undefined interval may hold any.
func (x I) Intersects(y I) bool { return !(x.Hi < y.Lo || y.Hi < x.Lo) }

// Widened returns x with each end moved out by that much.
func (x I) Widened(by float64) I { return x.Add(I{-by, by}) }

// Max returns the larger of x and y.
func (x I) Max(y I) I { return I{max(x.Lo, y.Lo), max(x.Hi, y.Hi)} }

// Points returns the box that holds x alone.
func Points(x []float64) []I {
	box := make([]I, len(x))
	for j, value := range x {
		box[j] = Point(value)
	}
	return box
}
