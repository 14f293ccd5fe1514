package exact

import (
	"math"
	"math/big"

	"wpmec/internal/proof/interval"
)

// Sums and products of floats have a power of two below the line. Such a fraction is reduced
// by a shift, where big.Rat would spend most of its time on a greatest common divisor.

// dyadic is whole·2^exponent.
type dyadic struct {
	whole    *big.Int
	exponent int
}

// dyadic returns x in that form if it has one. The caller must not change it.
func (x Number) dyadic() (_ dyadic, isOne bool) {
	const digits = 53
	if x.isFloat() {
		mantissa, exponent := math.Frexp(x.bounds.Lo)
		return dyadic{big.NewInt(int64(mantissa * (1 << digits))), exponent - digits}, true
	}
	if x.fraction == nil {
		return dyadic{}, false
	}
	below := x.fraction.Denom()
	zeros := int(below.TrailingZeroBits())
	return dyadic{x.fraction.Num(), -zeros}, below.BitLen() == zeros+1
}

func (x dyadic) mul(y dyadic) dyadic {
	return dyadic{new(big.Int).Mul(x.whole, y.whole), x.exponent + y.exponent}
}

func (x dyadic) add(y dyadic) dyadic {
	if x.exponent < y.exponent {
		x, y = y, x
	}
	sum := new(big.Int).Lsh(x.whole, uint(x.exponent-y.exponent))
	return dyadic{sum.Add(sum, y.whole), y.exponent}
}

// bounds returns the nearest floats on both sides.
func (x dyadic) bounds() interval.I {
	value := new(big.Float).SetInt(x.whole)
	switch nearest, side := value.SetMantExp(value, x.exponent).Float64(); side {
	case big.Below:
		return interval.I{Lo: nearest, Hi: math.Nextafter(nearest, math.Inf(1))}
	case big.Above:
		return interval.I{Lo: math.Nextafter(nearest, math.Inf(-1)), Hi: nearest}
	default:
		return interval.Point(nearest)
	}
}

// number returns x, as a float or in its lowest terms.
func (x dyadic) number() Number {
	bounds := x.bounds()
	if bounds.Lo == bounds.Hi {
		return Within(bounds)
	}
	zeros := x.whole.TrailingZeroBits()
	exponent := x.exponent + int(zeros)
	fraction := new(big.Rat).SetInt64(1) // once it is set, Num and Denom are its own parts
	above, below := fraction.Num(), fraction.Denom()
	above.Rsh(x.whole, zeros).Lsh(above, uint(max(exponent, 0)))
	below.Lsh(below, uint(max(-exponent, 0)))
	return kept(fraction, bounds)
}
