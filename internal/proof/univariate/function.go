// Package univariate states all that the core knows of each smooth function of
// one number: its domain, its shape, its value and its derivatives.
package univariate

import (
	"math"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

type span = interval.I

var inf = math.Inf(1)

// Function is a smooth function of one number.
type Function interface {
	// Domain returns where it has a value, or a limit, which may be infinite.
	Domain() span
	// Shape holds throughout x, which lies in the domain.
	Shape(x span) Shape
	// Enclose encloses its values and limits over x, which lies in the domain.
	Enclose(x span) span
	// Derivative encloses that of order 0, 1 or 2. It is undefined if x may hold a
	// point at which that derivative does not exist.
	Derivative(x Asymptotic, order int) Asymptotic
	// Approximate is for a solver. No proof rests on it.
	Approximate(x float64) (value, slope, curvature float64)
}

// Exp is eˣ.
type Exp struct{}

func (Exp) Domain() span                              { return interval.Reals }
func (Exp) Shape(span) Shape                          { return Convex | Nondecreasing }
func (Exp) Enclose(x span) span                       { return x.Exp() }
func (Exp) Derivative(x Asymptotic, _ int) Asymptotic { return Plain(x.Hull().Exp()) }

func (Exp) Approximate(x float64) (value, slope, curvature float64) {
	value = math.Exp(x)
	return value, value, value
}

// Expm1 is eˣ − 1, which keeps its digits at a small x.
type Expm1 struct{ Exp }

func (Expm1) Enclose(x span) span { return x.Expm1() }

func (f Expm1) Derivative(x Asymptotic, order int) Asymptotic {
	if order == 0 {
		return Plain(x.Hull().Expm1())
	}
	return f.Exp.Derivative(x, order)
}

func (Expm1) Approximate(x float64) (value, slope, curvature float64) {
	value = math.Expm1(x)
	slope = value + 1
	if x < -1 { // where that sum cancels
		slope = math.Exp(x)
	}
	return value, slope, slope
}

// Log is ln x.
type Log struct{}

func (Log) Domain() span        { return interval.Nonnegative }
func (Log) Shape(span) Shape    { return Concave | Nondecreasing }
func (Log) Enclose(x span) span { return x.Log() }

func (Log) Derivative(x Asymptotic, order int) Asymptotic {
	switch order {
	case 0:
		return x.log()
	case 1:
		return x.pow(exact.Of(-1))
	}
	return x.pow(exact.Of(-2)).Scale(interval.Point(-1))
}

func (Log) Approximate(x float64) (value, slope, curvature float64) {
	return math.Log(x), 1 / x, -1 / (x * x)
}

// Log1p is ln(1 + x), which keeps its digits at a small x.
type Log1p struct{ Log }

func (Log1p) Domain() span        { return span{Lo: -1, Hi: inf} }
func (Log1p) Enclose(x span) span { return x.Log1p() }

func (f Log1p) Derivative(x Asymptotic, order int) Asymptotic {
	if order == 0 && x.tail == nil && x.base.Lo > -1 {
		return Plain(x.base.Log1p())
	}
	return f.Log.Derivative(x.Add(Plain(one)), order)
}

func (Log1p) Approximate(x float64) (value, slope, curvature float64) {
	slope = 1 / (1 + x)
	return math.Log1p(x), slope, -slope * slope
}

// Power is x to an exponent that is known exactly.
type Power struct{ Exponent exact.Number }

func (f Power) Domain() span {
	if f.Exponent.IsInteger() {
		return interval.Reals
	}
	return interval.Nonnegative
}

// HasPoleIn reports whether x may hold a pole.
func (f Power) HasPoleIn(x span) bool { return f.Exponent.Sign() < 0 && x.Intersects(span{}) }

func (f Power) Shape(x span) Shape {
	e := f.Exponent
	switch {
	case e.Is(1):
		return Affine | Nondecreasing
	case x.Lo >= 0 && e.AtMost(0):
		return Convex | Nonincreasing
	case x.Lo >= 0 && e.AtMost(1):
		return Concave | Nondecreasing
	case x.Lo >= 0:
		return Convex | Nondecreasing
	case x.Hi <= 0 && e.IsEven():
		return f.Shape(x.Neg()).reflected()
	case x.Hi <= 0:
		return f.Shape(x.Neg()).reflected().negated()
	case f.HasPoleIn(x):
		return 0
	case e.IsEven():
		return Convex
	}
	return Nondecreasing
}

// Enclose takes a pole at 0 from the side on which x lies, and at [0, 0] from above.
func (f Power) Enclose(x span) span { return x.PowWithin(f.Exponent.Bounds()) }

// Derivative is e·(e − 1)⋯·xᵉ⁻ᵏ, with k = order factors.
func (f Power) Derivative(x Asymptotic, order int) Asymptotic {
	e := f.Exponent
	factor := one
	for range order {
		factor = factor.Mul(e.Bounds())
		e = e.Sub(exact.One)
	}
	if factor == (span{}) {
		return Asymptotic{}
	}
	return x.pow(e).Scale(factor)
}

// tiny is the value below which Approximate would lose the digits of its quotients to underflow.
const tiny = 1e-200

func (f Power) Approximate(x float64) (value, slope, curvature float64) {
	e := f.Exponent.Float()
	switch e {
	case 1:
		return x, 1, 0
	case 2:
		return x * x, 2 * x, 2
	case 3:
		return x * x * x, 3 * x * x, 6 * x
	}
	value = math.Pow(x, e)
	if math.Abs(value) > tiny {
		return value, e * value / x, e * (e - 1) * (value / x) / x
	}
	return value, e * math.Pow(x, e-1), e * (e - 1) * math.Pow(x, e-2)
}
