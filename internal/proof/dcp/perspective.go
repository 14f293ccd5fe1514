package dcp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

// perspective is t·f(x/t) for t ≥ 0, with its limit at t = 0. Its terms are x and
// t, and its curve f is a convex or concave function of a placeholder.
type perspective struct{ curve *Node }

func (p perspective) enclose(n *Node, of func(*Node) span) span {
	return perspectiveAtom{curve: p.curve}.Enclose([]span{of(n.terms[1].Node), of(n.operand())})
}

// prove gives it the curvature of f (Boyd and Vandenberghe, 3.2.6).
func (p perspective) prove(l *lifter, n *Node, sign float64) proof {
	if isSquareOver(n) && sign > 0 {
		return l.proveSquaresOver(n, []Term{once(n)})
	}
	atom := perspectiveAtom{curve: p.curve}
	x := n.operand()
	ratios := p.curve.leaf.values
	s := atom.f().shape(ratios).Scaled(sign)
	t := l.standIn(n.terms[1].Node, graph, interval.Nonnegative)
	if !s.Has(isConvex) {
		return failed(n)
	}
	if x.isConstant() {
		atom.numerator = x.constant
		return l.byAtom(atom, t)
	}
	if variable := l.standIn(x, sideFor(s), ratios); variable != nil {
		return l.byAtom(atom, t, variable)
	}
	return failed(n)
}

// perspectiveAtom is t·f(x/t), of the arguments t and x, or of t alone with the numerator for x.
type perspectiveAtom struct {
	curve     *Node
	numerator number
}

// farOut is where f(u)/u is taken towards its limit. Its square is still a float.
const farOut = 1e150

func (a perspectiveAtom) f() curve { return curve{a.curve, a.curve.leaf} }

func (a perspectiveAtom) arguments(at []span) (t, x span) {
	t = at[0]
	x = a.numerator.Bounds()
	if len(at) > 1 {
		x = at[1]
	}
	return t.Clamp(interval.Nonnegative), x.Clamp(a.curve.leaf.values)
}

func (a perspectiveAtom) Enclose(at []span) span {
	t, x := a.arguments(at)
	if t.Hi == 0 {
		return a.recession(x)
	}
	values := t.Mul(a.f().Enclose([]span{x.Div(t)}))
	if t.Lo == 0 {
		values = values.Hull(a.recession(x))
	}
	if a.nonincreasingInT() && t.IsFinite() { // which plain intervals lose where t may be 0
		far := interval.Point(t.Hi)
		values.Lo = max(values.Lo, far.Mul(a.f().Enclose([]span{x.Div(far)})).Lo)
	}
	return values
}

// nonincreasingInT reports whether f is a power above 1 that is never negative.
func (a perspectiveAtom) nonincreasingInT() bool {
	f := a.curve
	isPower := is[product](f) && len(f.terms) == 1 && f.operand() == f.leaf
	return isPower && f.terms[0].Coef.AtLeast(1) && f.nonnegative()
}

// recession encloses the recession function, which is the limit at t = 0. That is x times
// the limit of f′ far out on the side of x, which exists since f′ is monotone.
func (a perspectiveAtom) recession(x span) (value span) {
	for _, half := range [...]span{x.Clamp(interval.Nonnegative), x.Clamp(interval.Nonpositive)} {
		if half != (span{}) {
			value = value.Add(half.Mul(a.farSlope(half)))
		}
	}
	return value
}

// finiteFor keeps x off each side on which the limit at t = 0 is infinite.
func (a perspectiveAtom) finiteFor(box []span) (argument int, x span) {
	x = interval.Reals
	if len(box) < 2 || box[0] != (span{}) {
		return 0, x
	}
	diverges := func(side float64) bool {
		slope := a.farSlope(interval.Point(side)).Abs() // an exponential overflows, and its factor scales that
		return slope.Lo >= farOut && slope.Hi == inf
	}
	if box[1].Hi > 0 && diverges(1) {
		x.Hi = 0
	}
	if box[1].Lo < 0 && diverges(-1) {
		x.Lo = 0
	}
	return 1, x
}

// farSlope takes an x that keeps to one side of 0.
func (a perspectiveAtom) farSlope(x span) span {
	far := farOut
	if x.Lo < 0 {
		far = -farOut
	}
	return a.f().jet(univariate.Diverging(far), 1)[1].Limit()
}

// Tangent has the slopes f(u) − u·f′(u) in t, and f′(u) in x, where u = x/t.
func (a perspectiveAtom) Tangent(at, slopes []span) span {
	t, x := a.arguments(at)
	u := x.Div(t)
	if t.Lo == 0 && x == (span{}) {
		u = interval.Point(1) // at the apex, the tangent along any ray will do
	} else if t.Lo == 0 { // the tangent holds only if t is fixed
		copy(slopes, []span{interval.Undefined, a.farSlope(x)})
		return a.Enclose(at)
	}
	var slope [1]span
	value := a.f().Tangent([]span{u}, slope[:])
	slopes[0] = value
	if u != (span{}) {
		slopes[0] = value.Sub(u.Mul(slope[0]))
	}
	if len(slopes) > 1 {
		slopes[1] = slope[0]
	}
	return t.Mul(value)
}

// Pose keeps the Hessian exactly of rank one: it is f″(u)/t times (−u, 1)·(−u, 1)ᵀ.
func (a perspectiveAtom) Pose(vars []convex.Var) []convex.Term {
	f := a.f().approximate()
	// at gives the value, and the derivatives in t and x. It meets t = 0 only where t is fixed.
	at := func(t, x float64) (value float64, grad [2]float64, hess [3]float64) {
		if t == 0 && x == 0 {
			_, grad[1], _ = f(farOut)
			return 0, grad, hess
		}
		if t == 0 {
			_, grad[1], _ = f(math.Copysign(farOut, x))
			return x * grad[1], grad, hess
		}
		u := x / t
		v, slope, curvature := f(u)
		if x == 0 { // where the slope may be infinite
			return t * v, [2]float64{v, slope}, [3]float64{0, 0, curvature / t}
		}
		hess = [3]float64{u * u * curvature / t, -u * curvature / t, curvature / t}
		return t * v, [2]float64{v - u*slope, slope}, hess
	}
	if len(vars) == 1 {
		return []convex.Term{convex.Curved(1, func(t float64) (value, slope, curvature float64) {
			value, grad, hess := at(t, a.numerator.Float())
			return value, grad[0], hess[0]
		}, vars[0])}
	}
	return []convex.Term{convex.Coupled(func(x, grad []float64, hess *mat.SymDense) float64 {
		value, slopes, second := at(x[0], x[1])
		copy(grad, slopes[:])
		hess.SetSym(0, 0, second[0])
		hess.SetSym(0, 1, second[1])
		hess.SetSym(1, 1, second[2])
		return value
	}, vars...)}
}
