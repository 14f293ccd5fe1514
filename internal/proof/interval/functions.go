package interval

import "math"

var one = Point(1)

const (
	// Below minExpm1, eˣ is less than the step from −1 to the next float.
	minExpm1 = -40
	// Above maxLog1p, Log1p nears the end of its range, and the 1 no longer counts.
	maxLog1p = 1e300
	// Up to maxProducts, a power is multiplied out, which keeps an exact result exact.
	maxProducts = 64
)

// increasing applies an increasing function, given its enclosure at a point.
func (x I) increasing(at func(float64) I) I {
	if !x.IsDefined() {
		return Undefined
	}
	low := at(x.Lo)
	if x.Lo == x.Hi {
		return low
	}
	return I{low.Lo, at(x.Hi).Hi}
}

// Expm1 returns eˣ − 1.
func (x I) Expm1() I { return x.increasing(expm1At) }

func expm1At(x float64) I {
	switch {
	case x < minExpm1:
		return I{-1, up(-1)}
	case x < 0: // eˣ − 1 = −e/(e + 1), with e = e⁻ˣ − 1
		e := expm1At(-x)
		return e.Div(e.Add(one)).Neg().Clamp(I{-1, 0})
	case x > maxExp:
		return I{leastOverflow, inf}
	}
	// This is Expm1Up, rounded the other way.
	k := math.Floor(x * underInvLn2)
	r := max(0, AddDown(AddDown(x, -k*ln2Head), -MulUp(k, ln2Tail.Hi)))
	small := MulDown(r, series(expm1Series, r).Lo)
	scale := math.Ldexp(1, int(k))
	return I{AddDown(small*scale, AddDown(scale, -1)), Expm1Up(x)}
}

// Exp returns eˣ.
func (x I) Exp() I {
	return x.increasing(func(x float64) I {
		if x < 0 {
			return one.Div(expm1At(-x).Add(one))
		}
		return expm1At(x).Add(one)
	})
}

// Log returns ln x, which is undefined if x may be negative.
func (x I) Log() I { return x.increasing(logAt) }

func logAt(x float64) I {
	switch {
	case x < 0:
		return Undefined
	case x == 0:
		return I{-inf, -math.MaxFloat64}
	case x == inf:
		return I{leastHugeLog, inf}
	case x >= 0.5 && x <= 2:
		return log1pAt(x - 1) // which is exact
	}
	// x = 2ᵏ·m with m in [1, 2), so ln x = k·ln 2 + ln(1 + (m − 1)).
	half, k := math.Frexp(x)
	k--
	return Point(float64(k) * ln2Head).Add(ln2Tail.Scale(float64(k)).Add(log1pSmall(Point(2*half - 1))))
}

// Log1p returns ln(1 + x), which is undefined if x may be below −1.
func (x I) Log1p() I { return x.increasing(log1pAt) }

func log1pAt(x float64) I {
	switch {
	case x < -0.5 || x > maxLog1p:
		return one.Add(Point(x)).Log()
	case x < 0: // ln(1 + x) = −ln(1 + −x/(1 + x))
		return Point(-x).Div(one.Add(Point(x))).increasing(Log1p).Neg()
	}
	return Log1p(x)
}

func sqrtAt(x float64) I {
	root := math.Sqrt(x)
	if x >= leastExact && x < inf {
		return byError(root, math.FMA(-root, root, x))
	}
	if x == 0 {
		return I{}
	}
	return keepingSign(root)
}

// IsInteger reports whether an exponent is an integer.
func IsInteger(e float64) bool { return e == math.Trunc(e) }

// IsEven reports whether an exponent is an even integer.
func IsEven(e float64) bool { return IsInteger(e / 2) }

// Pow returns xᵉ. Unless e is whole, it is undefined if x may be negative.
func (x I) Pow(e float64) I {
	switch {
	case !x.IsDefined() || x.Lo < 0 && !IsInteger(e):
		return Undefined
	case e == 0:
		return one
	case e == 1:
		return x
	case e < 0 && x.Hi <= 0 && x.Lo < 0 && !IsEven(e):
		return x.Neg().Pow(e).Neg()
	case e < 0:
		return one.Div(x.Pow(-e))
	case x.Lo < 0 && IsEven(e):
		return x.Abs().Pow(e)
	case x.Lo < 0: // an odd power
		return x.increasing(func(x float64) I { return Point(math.Abs(x)).Pow(e).Scale(math.Copysign(1, x)) })
	case e > maxProducts || !IsInteger(2*e):
		return x.increasing(func(x float64) I {
			if x == 0 || x == inf {
				return I{min(x, 1), x}
			}
			return logAt(x).Scale(e).Exp() // xᵉ = exp(e·ln x)
		})
	}
	power := one
	if !IsInteger(e) {
		power = x.increasing(sqrtAt)
	}
	for range int(e) {
		power = power.Mul(x)
	}
	return power
}

// PowWithin returns xᵉ for an exponent that is only enclosed. Unless that is one
// float, it is undefined if x may be negative.
func (x I) PowWithin(e I) I {
	switch {
	case e.Lo == e.Hi:
		return x.Pow(e.Lo)
	case x.Lo < 0 || !e.IsFinite():
		return Undefined
	}
	return x.Pow(e.Lo).Hull(x.Pow(e.Hi))
}
