package dcp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
)

// scaledAtom is the perspective s·f(z/s) of another atom, of the arguments s and z. Its domain
// is the points where s is whole: s = 1 with z in the box, or s = 0 with z = 0.
type scaledAtom struct {
	f   Smooth
	box []span
}

// nearlyScaledAtom is that of an atom that may fall below its tangent.
type nearlyScaledAtom struct{ scaledAtom }

func newScaledAtom(f Smooth, box []span) Smooth {
	if _, is := f.(NearlyConvex); is {
		return nearlyScaledAtom{scaledAtom{f, box}}
	}
	return scaledAtom{f, box}
}

// isHomogeneous reports whether an atom is its own perspective.
func isHomogeneous(a Atom) bool {
	switch f := a.Smooth.(type) {
	case perspectiveAtom:
		return len(a.Vars) == 2
	case monomial:
		return sumOf(f.exponents).Is(1)
	}
	return false
}

func (a scaledAtom) Enclose(x []span) span {
	s, z := x[0], x[1:]
	if s.Hi == 0 {
		return off
	}
	values := orReals(a.f.Enclose(a.inBox(z)))
	if s.Lo < 1 {
		values = values.Hull(off)
	}
	return values
}

func (a scaledAtom) inBox(z []span) []span {
	inside := make([]span, len(z))
	for k, own := range z {
		inside[k] = own.Clamp(a.box[k])
	}
	return inside
}

// ratio returns a point u of the box near z/s. Any such point gives a tangent.
func (a scaledAtom) ratio(x []span) []span {
	u := make([]span, len(a.box))
	for k := range u {
		ratio := x[1+k].Mid() / x[0].Mid()
		if !(math.Abs(ratio) < inf) {
			ratio = 1
		}
		u[k] = interval.Point(ratio).Clamp(a.box[k])
	}
	return u
}

// Tangent is the plane s·(f(u) − u·f′(u)) + z·f′(u), which is f's tangent at s = 1, and 0 at s = 0.
func (a scaledAtom) Tangent(x, slopes []span) span {
	u := a.ratio(x)
	slopes[0] = a.f.Tangent(u, slopes[1:])
	var value span
	for k, slope := range slopes[1:] {
		slopes[0] = slopes[0].Sub(u[k].Mul(slope))
		value = value.Add(x[1+k].Mul(slope))
	}
	return value.Add(x[0].Mul(slopes[0]))
}

// Shortfall is f's, since the plane is exact at s = 0.
func (a nearlyScaledAtom) Shortfall(weight span, x, box []span) float64 {
	return a.f.(NearlyConvex).Shortfall(weight, a.ratio(x), a.inBox(box[1:]))
}

// Pose takes the perspective of each of f's terms.
func (a scaledAtom) Pose(vars []convex.Var) []convex.Term {
	own := make([]convex.Var, len(a.box))
	for k := range own {
		own[k] = convex.Var(k)
	}
	s, z := vars[0], vars[1:]
	terms := a.f.Pose(own)
	for k, t := range terms {
		switch c := t.Coupling; {
		case c != nil && c.IsProduct() && c.Vars[0] == c.Vars[1]:
			terms[k] = convex.Coupled(scaledCurve(squared, interval.Reals), s, z[c.Vars[0]])
		case c != nil:
			arguments := []convex.Var{s}
			for _, j := range c.Vars {
				arguments = append(arguments, z[j])
			}
			terms[k] = convex.Coupled(scaledSurface(c.Func, len(c.Vars)), arguments...)
		case t.Curve != nil:
			terms[k] = convex.Coupled(scaledCurve(t.Curve, a.box[t.Var]), s, z[t.Var])
		default:
			terms[k].Var = z[t.Var]
		}
		terms[k].Coef = t.Coef
	}
	return terms
}

func squared(x float64) (value, slope, curvature float64) { return x * x, 2 * x, 2 }

// scaledCurve poses s·f(z/s). A solver meets the rows that keep z/s in the box only at the
// end, so beyond the box, where f may not be convex, it goes on as its parabola there.
func scaledCurve(f convex.Curve, box span) convex.Surface {
	return func(x, grad []float64, hess *mat.SymDense) float64 {
		s, u := x[0], x[1]/x[0]
		if s == 0 && x[1] == 0 {
			return 0
		}
		inside := min(max(u, box.Lo), box.Hi)
		value, slope, curvature := f(inside)
		if beyond := u - inside; beyond != 0 {
			value += beyond * (slope + beyond*curvature/2)
			slope += beyond * curvature
		}
		grad[0], grad[1] = value-u*slope, slope
		hess.SetSym(0, 0, u*u*curvature/s)
		hess.SetSym(0, 1, -u*curvature/s)
		hess.SetSym(1, 1, curvature/s)
		return s * value
	}
}

// scaledSurface poses s·f(z/s) for n arguments. Its Hessian is (−u, I)ᵀ·f″(u)·(−u, I)/s, where u = z/s.
func scaledSurface(f convex.Surface, n int) convex.Surface {
	u, second := make([]float64, n), mat.NewSymDense(n, nil)
	return func(x, grad []float64, hess *mat.SymDense) float64 {
		s := x[0]
		if s == 0 {
			return 0
		}
		for k := range u {
			u[k] = x[1+k] / s
		}
		second.Zero()
		value := f(u, grad[1:], second)
		grad[0] = value
		corner := 0.0
		for i := range u {
			edge := 0.0
			for j := range u {
				edge += second.At(i, j) * u[j]
				hess.SetSym(1+i, 1+j, second.At(i, j)/s)
			}
			grad[0] -= u[i] * grad[1+i]
			hess.SetSym(0, 1+i, -edge/s)
			corner += u[i] * edge
		}
		hess.SetSym(0, 0, corner/s)
		return s * value
	}
}
