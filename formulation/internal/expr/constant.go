package expr

import (
	"math"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// Constants are computed in float64. Each carries a first-order bound on how far
// the rounding of decimals has moved it, so that 1000.3 − 1000.2 is known to be
// uncertain in its thirteenth digit, and no conflict is built on that. It is the Term's Doubt.

const (
	// maxPowerOfTen keeps a power of 10 well within the range of float64.
	maxPowerOfTen = 300
	// An exponent is taken for a fraction with a denominator up to maxDenominator, if it is
	// within its Doubt of one, and within maxFractionError, which is a few roundings.
	maxDenominator, maxFractionError = 1000, 1e-15
)

// Number returns a constant that was given.
func Number(x float64) Term { return Term{Coef: x} }

func doubtOf(t Term) float64 { return tree.Doubt(t.Coef, t.Doubt) }

// computed returns a result, with what its operands' doubts come to and its own rounding.
func computed(x, doubt float64) Term {
	doubt += tree.Doubt(x, 0)
	if !(doubt <= math.MaxFloat64) {
		doubt = 0
	}
	return Term{Coef: x, Doubt: doubt}
}

func sumOf(x, y Term) Term {
	if x == (Term{}) {
		return y
	}
	return computed(x.Coef+y.Coef, doubtOf(x)+doubtOf(y))
}

func productOf(x, y Term) Term {
	return computed(float64(x.Coef*y.Coef), math.Abs(x.Coef)*doubtOf(y)+math.Abs(y.Coef)*doubtOf(x))
}

func quotientOf(x, y Term) Term {
	q := x.Coef / y.Coef
	return computed(q, (doubtOf(x)+math.Abs(q)*doubtOf(y))/math.Abs(y.Coef))
}

// constantPower takes a whole power of 10 directly, so that 10^-3 is 1e-3.
func constantPower(base, exponent Term) Term {
	if e := exponent.Coef; base.Coef == 10 && interval.IsInteger(e) && math.Abs(e) < maxPowerOfTen {
		return Number(math.Pow10(int(e)))
	}
	power := Through(func(x float64) float64 { return math.Pow(x, exponent.Coef) }, base)
	power.Doubt += Through(func(e float64) float64 { return math.Pow(base.Coef, e) }, exponent).Doubt
	return power
}

// fractionOf returns the simple fraction that an exponent was rounded from, so that
// x^(1/3) is a cube root, and 0.2 and 0.8 add up to 1. Any other is taken as it is.
func fractionOf(e Term) exact.Number {
	doubt := min(e.Doubt, maxFractionError)
	// The candidates are the convergents of its continued fraction.
	before := 0.0
	denominator := 1.0
	rest := e.Coef - math.Floor(e.Coef)
	for denominator <= maxDenominator {
		numerator := math.Round(e.Coef * denominator)
		if rounded := numerator / denominator; math.Abs(rounded-e.Coef) <= doubt && !interval.IsInteger(rounded) {
			return exact.Of(numerator).Div(exact.Of(denominator))
		}
		var whole float64
		whole, rest = math.Modf(1 / rest) // which is +Inf once the fraction has ended
		before, denominator = denominator, whole*denominator+before
	}
	return exact.Of(e.Coef)
}

// Through returns a continuous function of a constant.
func Through(f func(float64) float64, x Term) Term {
	y := f(x.Coef)
	doubt := doubtOf(x)
	if doubt == 0 {
		return computed(y, 0)
	}
	moved := math.Abs(f(x.Coef+2*doubt) - y) // twice, so that it reaches another float
	if math.IsNaN(moved) {
		moved = math.Abs(f(x.Coef-2*doubt) - y)
	}
	return computed(y, moved)
}

// Log10 is exact on powers of ten, where math.Log10 may be an ulp off.
func Log10(x float64) float64 {
	y := math.Log10(x)
	if whole := math.Round(y); math.Abs(whole) < 300 && math.Pow10(int(whole)) == x {
		return whole
	}
	return y
}
