package interval

import "math"

var one = Point(1)

// increasing applies a rising function, given its enclosure at a point.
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
	case x < -40:
		return I{-1, up(-1)}
	case x < 0:
		e := expm1At(-x)
		return e.Div(e.Add(one)).Neg().Clamp(I{-1, 0})
	case x > 709.7:
		return I{1.6e308, inf}
	}
	k := math.Floor(x * 1.4426)
	r := max(0, AddDown(AddDown(x, -k*ln2Head), -MulUp(k, ln2Tail.Hi)))
	scale := math.Float64frombits(uint64(1023+k) << 52)
	return I{AddDown(MulDown(r, series(expm1Series, r).Lo)*scale, AddDown(scale, -1)), Expm1Up(x)}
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
		return I{709, inf}
	case x >= 0.5 && x <= 2:
		return log1pAt(x - 1) // which is exact
	}
	half, k := math.Frexp(x)
	k--
	return Point(float64(k) * ln2Head).Add(ln2Tail.Scale(float64(k)).Add(log1pSmall(Point(2*half - 1))))
}

// Log1p returns ln(1 + x), which is undefined if x may be below −1.
func (x I) Log1p() I { return x.increasing(log1pAt) }

func log1pAt(x float64) I {
	switch {
	case x < -0.5 || x > 1e300:
		return one.Add(Point(x)).Log()
	case x < 0:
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
	const mostProducts = 64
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
	case x.Lo < 0:
		return x.increasing(func(x float64) I { return Point(math.Abs(x)).Pow(e).Scale(math.Copysign(1, x)) })
	case e > mostProducts || !IsInteger(2*e):
		return x.increasing(func(x float64) I {
			if x == 0 || x == inf {
				return I{min(x, 1), x}
			}
			return logAt(x).Scale(e).Exp()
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
