// Package precise is slow, plain arithmetic in math/big for the judges' twins in
// the tests. Its numbers neither overflow nor underflow where float64 does.
package precise

import (
	"math"
	"math/big"
)

const (
	// bits holds any sum of two float64 values exactly.
	bits = 2400
	// seriesBits is the relative accuracy of Exp and Log.
	seriesBits = 320
	// seriesTerms of eˣ − 1 reach that for |x| up to seriesRange: 0.5⁶³/64! < 2⁻³²⁰.
	seriesTerms, seriesRange = 64, 0.5
	// newtonSteps each double the digits of a logarithm, from 53 bits to over seriesBits.
	newtonSteps = 3
	// Within logRange of 1, a logarithm is within seriesRange of 0.
	logRange = 0.25
	// maxExp is far beyond the range of float64, and well within that of big.Float.
	maxExp = 1e6
)

// N is an immutable number, which may be infinite.
type N struct{ f *big.Float }

func fresh() *big.Float { return new(big.Float).SetPrec(bits) }

// Of returns x, which must not be NaN.
func Of(x float64) N { return N{fresh().SetFloat64(x)} }

// Float returns the nearest float64.
func (x N) Float() float64 {
	nearest, _ := x.f.Float64()
	return nearest
}

func (x N) String() string { return x.f.Text('g', 20) }

// Sign returns −1, 0 or 1.
func (x N) Sign() int { return x.f.Sign() }

// IsInf reports whether x is infinite.
func (x N) IsInf() bool { return x.f.IsInf() }

// Less reports whether x < y.
func (x N) Less(y N) bool { return x.f.Cmp(y.f) < 0 }

// Add returns x + y.
func (x N) Add(y N) N { return N{fresh().Add(x.f, y.f)} }

// Sub returns x − y.
func (x N) Sub(y N) N { return N{fresh().Sub(x.f, y.f)} }

// Div returns x/y.
func (x N) Div(y N) N { return N{fresh().Quo(x.f, y.f)} }

// Abs returns |x|.
func (x N) Abs() N { return N{fresh().Abs(x.f)} }

// Sqrt returns √x.
func (x N) Sqrt() N { return N{fresh().Sqrt(x.f)} }

// Mul returns the product, in which 0·∞ = 0.
func (x N) Mul(factors ...N) N {
	for _, y := range factors {
		if x.Sign() == 0 || y.Sign() == 0 {
			return Of(0)
		}
		x = N{fresh().Mul(x.f, y.f)}
	}
	return x
}

// Min returns the smaller of x and y.
func (x N) Min(y N) N {
	if y.Less(x) {
		return y
	}
	return x
}

// Max returns the larger of x and y.
func (x N) Max(y N) N {
	if x.Less(y) {
		return y
	}
	return x
}

// Expm1 returns eˣ − 1, or +Inf for x above maxExp.
func (x N) Expm1() N {
	switch near := x.Float(); {
	case near > maxExp:
		return Of(math.Inf(1))
	case math.Abs(near) > seriesRange:
		return x.Exp().Sub(Of(1))
	}
	term := new(big.Float).SetPrec(seriesBits).SetInt64(1)
	sum := new(big.Float).SetPrec(seriesBits)
	short := new(big.Float).SetPrec(seriesBits).Set(x.f)
	for k := 1.0; k < seriesTerms; k++ {
		term.Mul(term, short).Quo(term, big.NewFloat(k))
		sum.Add(sum, term)
	}
	return N{fresh().Set(sum)}
}

// Exp returns eˣ, or +Inf or 0 for |x| above maxExp.
func (x N) Exp() N {
	switch near := x.Float(); {
	case near > maxExp:
		return Of(math.Inf(1))
	case near < -maxExp:
		return Of(0)
	case math.Abs(near) > seriesRange:
		root := x.Div(Of(2)).Exp()
		return root.Mul(root)
	}
	return x.Expm1().Add(Of(1))
}

// Log1p returns ln(1 + x).
func (x N) Log1p() N {
	if math.Abs(x.Float()) > logRange {
		return x.Add(Of(1)).Log()
	}
	y := Of(math.Log1p(x.Float()))
	for range newtonSteps {
		grown := y.Expm1()
		y = y.Sub(grown.Sub(x).Div(grown.Add(Of(1))))
	}
	return y
}

// Ln2 is ln 2, as 4·ln ⁴√2.
var Ln2 = func() N {
	root := Of(2).Sqrt().Sqrt()
	y := Of(math.Ln2 / 4)
	for range newtonSteps {
		y = y.Sub(Of(1)).Add(root.Div(y.Exp()))
	}
	return y.Mul(Of(4))
}()

// Log returns ln x, for x ≥ 0.
func (x N) Log() N {
	switch {
	case x.IsInf():
		return x
	case x.Sign() == 0:
		return Of(math.Inf(-1))
	case math.Abs(x.Float()-1) <= logRange:
		return x.Sub(Of(1)).Log1p()
	}
	mantissa := fresh()
	exponent := x.f.MantExp(mantissa)
	nearOne := N{mantissa}.Sqrt().Sqrt()
	return nearOne.Log().Mul(Of(4)).Add(Ln2.Mul(Of(float64(exponent))))
}
