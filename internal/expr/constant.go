package expr

import (
	"math"

	"wpmec/internal/proof/tree"
)

// Constants are computed in float64. Each carries a first-order bound on how far
// the rounding of decimals has moved it, so that 1000.3 − 1000.2 is known to be
// doubtful in its thirteenth digit, and no conflict is built on that.

// Number returns a constant that was given.
func Number(x float64) Term { return Term{Coef: x} }

func doubtOf(t Term) float64 { return tree.Doubt(t.Coef, t.Doubt) }

// computed returns a result, with what its operands' doubts come to and its own rounding.
func computed(x, doubt float64) Term {
	if doubt += tree.Doubt(x, 0); !(doubt <= math.MaxFloat64) {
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

// Through returns a continuous function of a constant.
func Through(f func(float64) float64, x Term) Term {
	y, doubt := f(x.Coef), doubtOf(x)
	if doubt == 0 {
		return computed(y, 0)
	}
	moved := math.Abs(f(x.Coef+2*doubt) - y) // twice, so that it reaches another float
	if math.IsNaN(moved) {
		moved = math.Abs(f(x.Coef-2*doubt) - y)
	}
	return computed(y, moved)
}
