package dcp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
)

// monomial is the atom Π x^exponent, of numbers that are not negative.
type monomial struct{ exponents []number }

// monomialShape judges a monomial by its exponents. It is convex if all are
// negative, or all but one with a sum of at least 1. It is concave if all are
// positive, with a sum of at most 1.
func monomialShape(exponents []number) shape {
	positive := 0
	degree := sumOf(exponents)
	for _, e := range exponents {
		if e.Sign() > 0 {
			positive++
		}
	}
	return isConvex.If(positive == 0 || positive == 1 && degree.AtLeast(1)) |
		isConcave.If(positive == len(exponents) && degree.AtMost(1))
}

func (l *lifter) proveMonomial(n *Node, sign float64) proof {
	exponents := exponentsOf(n)
	if len(exponents) < 2 || !monomialShape(exponents).Scaled(sign).Has(isConvex) {
		return failed(n)
	}
	var bases []func() int32
	for _, factor := range n.terms {
		base := factor.Node
		if factor.Coef.IsEven() && factor.Coef.Sign() > 0 {
			base = l.nodeOf(l.abs(once(base)))
		}
		if mayBeNegative(Term{factor.Coef, base}) {
			return failed(n)
		}
		bases = append(bases, l.standIn(base, sign*factor.Coef.Sign(), interval.Nonnegative))
	}
	if anyMissing(bases) {
		return failed(n)
	}
	for k := 0; k < 2 && len(bases) == 2; k++ {
		if exponents[k].Is(2) && exponents[1-k].Is(-1) {
			return l.bySquaresOver(n, []weightedSquare{{one, bases[k]}}, bases[1-k])
		}
	}
	return l.byAtom(monomial{exponents}, bases...)
}

func (m monomial) Enclose(x []span) span {
	value := interval.Point(1)
	for k, e := range m.exponents {
		value = value.Mul(x[k].Clamp(interval.Nonnegative).PowWithin(e.Bounds()))
	}
	return value
}

// finiteFor makes the numerator 0 if a divisor is.
func (m monomial) finiteFor(box []span) (argument int, x span) {
	numerator := slices.IndexFunc(m.exponents, func(e number) bool { return e.Sign() > 0 })
	for k, e := range m.exponents {
		if numerator >= 0 && e.Sign() < 0 && box[k] == (span{}) {
			return numerator, span{}
		}
	}
	return 0, interval.Reals
}

// Tangent has the slopes eₖ·value/xₖ.
func (m monomial) Tangent(x, slopes []span) span {
	value := m.Enclose(x)
	for k, e := range m.exponents {
		slopes[k] = interval.Undefined
		if x[k].Lo > 0 {
			slopes[k] = value.Mul(e.Bounds()).Div(x[k])
		}
	}
	return value
}

func (m monomial) Pose(vars []convex.Var) []convex.Term {
	surface := func(x, grad []float64, hess *mat.SymDense) float64 {
		value := 1.0
		for k, e := range m.exponents {
			if x[k] == 0 && e.Sign() > 0 {
				return 0 // it is fixed there, and so may a divisor be
			}
			value *= math.Pow(x[k], e.Float())
		}
		for k := range m.exponents {
			e := m.exponents[k].Float()
			grad[k] = e * value / x[k]
			hess.SetSym(k, k, (e-1)*grad[k]/x[k])
			for other := range k {
				hess.SetSym(other, k, e*grad[other]/x[k])
			}
		}
		return value
	}
	return []convex.Term{convex.Coupled(surface, vars...)}
}
