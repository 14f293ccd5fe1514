package dcp

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

// quadraticNorm is the square root of its operand, a quadratic that is never negative. With
// 1 as one more variable that is a convex form q(z), so the root is a norm.
type quadraticNorm struct {
	form  *Quadratic
	nodes *[]*Node // z, where nil is 1
}

// asQuadraticNorm returns the root of a node, if it has one that shows the curvature of nᵉ.
// Otherwise it returns nil.
func (b *builder) asQuadraticNorm(n *Node, e number) *Node {
	c, terms := once(n).parts()
	quadratic, linear := partition(terms, func(t Term) bool { return isQuadratic(t.Node) })
	// A power above 1 is convex without this, if only it is known that n is never negative.
	helps := e.AtLeast(0.5) && !(e.AtLeast(1) && n.nonnegative())
	if !helps || !is[sum](n) || quadratic == nil || !allAffine(linear) {
		return nil
	}
	for _, multipliedOut := range [...]bool{false, true} {
		f := newForm()
		b.eachProduct(quadratic, multipliedOut, f.add)
		for _, t := range append(linear, constant(c)) {
			if !t.Coef.Is(0) {
				f.add(t.Coef, t.Node, nil)
			}
		}
		if margin, err := psd.Margin(len(f.nodes), f.entries, 0); err == nil {
			return b.node(quadraticNorm{&Quadratic{f.entries, margin}, &f.nodes}, n)
		}
	}
	return nil
}

func (quadraticNorm) exponent(*Node) number { return one.Div(two) }

func (quadraticNorm) enclose(n *Node, of func(*Node) span) span {
	return of(n.operand()).Clamp(interval.Nonnegative).Pow(0.5)
}

// prove writes the norm's epigraph, a second-order cone, as the row q(z)/t ≤ t.
func (r quadraticNorm) prove(l *lifter, n *Node, sign float64) proof {
	if sign < 0 {
		return failed(n)
	}
	return l.byExtra(n, interval.Nonnegative, func(t int32) {
		l.define(n, false, func(row *Row) {
			row.Linear = append(row.Linear, Entry{t, minusOne})
			l.byAtom(quadOverLinear{r.form}, append(l.standIns(*r.nodes), existing(t))...).emit(row, one)
		})
	})
}

// quadOverLinear is the atom q(z)/t, for a convex form q. Its last argument is t ≥ 0.
type quadOverLinear struct{ form *Quadratic }

func (a quadOverLinear) Enclose(x []span) span {
	t := x[len(x)-1].Clamp(interval.Nonnegative)
	return a.form.Enclose(x).Clamp(interval.Nonnegative).Div(t)
}

// confine uses q(z) ≥ Σ margin·z², which intervals lose among the cross terms.
func (a quadOverLinear) confine(x []span, most float64, cut func(k int, to span)) {
	form := interval.Product(max(0, most), x[len(x)-1].Hi).Hi
	for k, margin := range a.form.Margin {
		if margin > 0 && form < inf {
			cut(k, span{}.Widened(interval.Point(form).Div(interval.Point(margin)).Pow(0.5).Hi))
		}
	}
}

// Tangent has the slopes ∇q(z)/t in z, and −q(z)/t² in t.
func (a quadOverLinear) Tangent(x, slopes []span) span {
	last := len(x) - 1
	t := x[last]
	if !(t.Lo > 0) {
		clear(slopes) // it is never negative, so at the apex 0 is a tangent
		return span{}
	}
	value := a.form.Tangent(x, slopes).Div(t)
	for k := range last {
		slopes[k] = slopes[k].Div(t)
	}
	slopes[last] = value.Div(t).Neg()
	return value
}

// Pose gives each entry a term of its own, which keeps a sparse form sparse.
func (a quadOverLinear) Pose(vars []convex.Var) (terms []convex.Term) {
	t := vars[len(vars)-1]
	for _, e := range a.form.Entries {
		term := convex.Coupled(productOverLinear, vars[e.I], vars[e.J], t)
		term.Coef = e.Value.Float()
		terms = append(terms, term)
	}
	return slices.Clip(terms)
}

func productOverLinear(at, grad []float64, hess *mat.SymDense) float64 {
	x, y, t := at[0], at[1], at[2]
	if t == 0 { // it is fixed there
		return 0
	}
	value := x * y / t
	grad[0], grad[1], grad[2] = y/t, x/t, -value/t
	hess.SetSym(0, 1, 1/t)
	hess.SetSym(0, 2, -grad[0]/t)
	hess.SetSym(1, 2, -grad[1]/t)
	hess.SetSym(2, 2, -2*grad[2]/t)
	return value
}
