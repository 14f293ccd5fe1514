package expr

import (
	"math"

	"wpmec/internal/proof/interval"
)

// function is all that is known of a smooth function of one number. The exponent
// is that of a power, and means nothing to the others.
type function struct {
	// jet returns the value and its first two derivatives.
	jet func(x, exponent float64) (value, slope, curvature float64)
	// enclose encloses the value, or the derivative of that order.
	enclose func(x span, exponent float64, order int) span
	// domain returns where it is defined, or tends to a limit.
	domain func(exponent float64) span
	// shape holds throughout x, which lies in the domain.
	shape func(x span, exponent float64) shape
}

var one = interval.Point(1)

func everywhere(float64) span { return interval.Whole }

func always(s shape) func(span, float64) shape { return func(span, float64) shape { return s } }

var functions = [...]function{
	Exp: {
		jet: func(x, _ float64) (value, slope, curvature float64) {
			value = math.Exp(x)
			return value, value, value
		},
		enclose: func(x span, _ float64, _ int) span { return x.Exp() },
		domain:  everywhere, shape: always(convex | rising),
	},
	Expm1: {
		jet: func(x, _ float64) (value, slope, curvature float64) {
			value = math.Expm1(x)
			if x < -1 {
				return value, math.Exp(x), math.Exp(x)
			}
			return value, value + 1, value + 1
		},
		enclose: func(x span, _ float64, order int) span {
			if order == 0 {
				return x.Expm1()
			}
			return x.Exp()
		},
		domain: everywhere, shape: always(convex | rising),
	},
	Log: {
		jet: func(x, _ float64) (value, slope, curvature float64) { return math.Log(x), 1 / x, -1 / (x * x) },
		enclose: func(x span, _ float64, order int) span {
			if order == 0 {
				return x.Log()
			}
			return logSlope(x, order)
		},
		domain: func(float64) span { return interval.NotNegative }, shape: always(concave | rising),
	},
	Log1p: {
		jet: func(x, _ float64) (value, slope, curvature float64) {
			slope = 1 / (1 + x)
			return math.Log1p(x), slope, -slope * slope
		},
		enclose: func(x span, _ float64, order int) span {
			if order == 0 {
				return x.Log1p()
			}
			return logSlope(x.Add(one), order)
		},
		domain: func(float64) span { return span{Lo: -1, Hi: inf} }, shape: always(concave | rising),
	},
	Product: {jet: powerJet, enclose: enclosePower, domain: powerDomain, shape: powerShape},
}

func logSlope(x span, order int) span {
	if order == 1 {
		return x.Pow(-1)
	}
	return x.Pow(-2).Neg()
}

func powerJet(x, e float64) (value, slope, curvature float64) {
	switch e {
	case 1:
		return x, 1, 0
	case 2:
		return x * x, 2 * x, 2
	case 3:
		return x * x * x, 3 * x * x, 6 * x
	}
	if value = math.Pow(x, e); math.Abs(value) > 1e-200 {
		return value, e * value / x, e * (e - 1) * (value / x) / x
	}
	return value, e * math.Pow(x, e-1), e * (e - 1) * math.Pow(x, e-2)
}

func enclosePower(x span, e float64, order int) span {
	switch order {
	case 0:
		return x.Pow(e)
	case 1:
		return x.PowLess(e, 1).By(e)
	}
	return x.PowLess(e, 2).By(e).Times(interval.Point(e).Sub(one))
}

func powerDomain(e float64) span {
	if interval.IsWhole(e) {
		return interval.Whole
	}
	return interval.NotNegative
}

func powerShape(x span, e float64) shape {
	switch {
	case e == 1:
		return affine | rising
	case x.Lo >= 0 && e < 0:
		return convex | falling
	case x.Lo >= 0 && e < 1:
		return concave | rising
	case x.Lo >= 0:
		return convex | rising
	case x.Hi <= 0 && interval.IsEven(e):
		return powerShape(x.Neg(), e).mirrored()
	case x.Hi <= 0:
		return powerShape(x.Neg(), e).mirrored().times(-1)
	case e < 0:
		return 0 // it has a pole
	case interval.IsEven(e):
		return convex
	}
	return rising
}
