package dcp

import (
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

// nearLine is the atom xᵉ, for x ≥ 0 and an e that rounding has put on the wrong
// side of 1. Five times the float 0.2 is above 1, so a geometric mean as typed is
// such a power of the true one, and is not quite concave. Its tangent is taken to
// be x, and a lower bound pays for the difference.
type nearLine struct{ exponent number }

// proveNearLine writes Π xᵃ as (Π x^(a/e))ᵉ, where e = Σ a.
func (l *lifter) proveNearLine(n *Node, sign float64) proof {
	degree := sumOf(exponentsOf(n))
	if !nearlyOne(degree) || degree.Is(1) {
		return failed(n)
	}
	factors := slices.Clone(n.terms)
	for k, f := range factors {
		if mayBeNegative(f) {
			return failed(n)
		}
		factors[k].Coef = f.Coef.Div(degree)
	}
	base := l.standIn(l.nodeOf(l.product(factors)), sign, interval.Nonnegative)
	if base == nil {
		return failed(n)
	}
	// If the power curves the right way, Shortfall would not hold, and it is an ordinary curve.
	if (univariate.Power{Exponent: degree}).Shape(interval.Nonnegative).Scaled(sign).Has(isConvex) {
		return l.byAtom(curve{l.powerOf(l.positiveRatio, degree), l.positiveRatio}, base)
	}
	return l.byAtom(nearLine{degree}, base)
}

func (f nearLine) Enclose(x []span) span {
	return x[0].Clamp(interval.Nonnegative).PowWithin(f.exponent.Bounds())
}

func (nearLine) Tangent(x, slopes []span) span {
	slopes[0] = interval.Point(1)
	return x[0]
}

// Shortfall uses xᵉ − x = x·(exp((e − 1)·ln x) − 1). The weight makes that concave,
// and so it is least at an end of the box.
func (f nearLine) Shortfall(weight span, _, box []span) (least float64) {
	for _, end := range [...]float64{box[0].Lo, box[0].Hi} {
		if x := interval.Point(end); end > 0 {
			difference := x.Mul(x.Log().Mul(f.exponent.Sub(one).Bounds()).Expm1())
			least = min(least, difference.Mul(weight).Lo)
		}
	}
	return least
}

func (nearLine) Pose(vars []convex.Var) []convex.Term {
	return []convex.Term{convex.Linear(1, vars[0])}
}
