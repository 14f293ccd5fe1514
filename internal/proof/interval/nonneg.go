package interval

import "math"

// The operations in this file are right only for operands whose true values are not
// negative, as all of P1's are. They are quicker than Mul, Scale and Div, since they
// look at no sign and do not ask whether a result was exact.

// MulNonneg returns x·y for x, y ≥ 0.
func (x I) MulNonneg(y I) I { return I{MulDown(x.Lo, y.Lo), MulUp(x.Hi, y.Hi)} }

// ScaleNonneg returns c·x for c, x ≥ 0.
func (x I) ScaleNonneg(c float64) I { return I{MulDown(x.Lo, c), MulUp(x.Hi, c)} }

// DivNonneg returns x/y for x ≥ 0 and a true value of y above 0.
func (x I) DivNonneg(y I) I {
	if x == (I{}) && y.Lo <= y.Hi {
		return I{}
	}
	return widenNonneg(x.Lo/y.Hi, x.Hi/math.Abs(y.Lo))
}

// SqrtNonneg returns √x for x ≥ 0.
func (x I) SqrtNonneg() I { return widenNonneg(math.Sqrt(x.Lo), math.Sqrt(x.Hi)) }

// widenNonneg moves two rounded results outward, for a truth that is not negative.
func widenNonneg(lo, hi float64) I {
	if lo == 0 {
		return I{0, up(hi)}
	}
	return I{down(lo), up(hi)}
}
