package expr

import (
	"math"

	"gonum.org/v1/gonum/mat"

	posed "wpmec/formulation/convex"
)

// Pose writes the lifted program for a solver, with what is forced fixed. Variables
// and rows keep their indices. The functions keep state, so each solve needs its own.
func (l *Program) Pose() *posed.Program {
	p := &posed.Program{Variables: make([]posed.Variable, len(l.Box)), Constant: l.Cost.Constant, Constraints: make([]posed.Constraint, len(l.Rows))}
	for j, x := range l.Box {
		if forced := l.Forced()[j]; forced.Lo == forced.Hi {
			x = forced
		}
		p.Variables[j] = posed.Variable{Lower: x.Lo, Upper: x.Hi}
	}
	l.setStarts(p.Variables)
	atoms := make([][]posed.Term, len(l.Atoms))
	for k := range atoms {
		atoms[k] = l.Atoms[k].terms()
	}
	termsOf := func(row *Row) []posed.Term {
		terms := make([]posed.Term, 0, len(row.Linear)+len(row.Curved))
		for _, e := range row.Linear {
			terms = append(terms, posed.Linear(e.Coef, posed.Var(e.Index)))
		}
		for _, e := range row.Curved {
			for _, t := range atoms[e.Index] {
				t.Coef *= e.Coef
				terms = append(terms, t)
			}
		}
		return terms
	}
	p.Objective = termsOf(&l.Cost)
	for i := range l.Rows {
		row := &l.Rows[i]
		p.Constraints[i] = posed.Constraint{Terms: termsOf(row), Bound: -row.Constant, Equality: row.Equal}
	}
	return p
}

// setStarts passes on the model's own starts, if it has any.
func (l *Program) setStarts(variables []posed.Variable) {
	box, started := make([]span, len(l.Variables)), false
	for j, v := range l.Variables {
		variables[j].Start, box[j] = v.Start, span{Lo: v.Start, Hi: v.Start}
		started = started || v.Start != 0 && v.Start != 1 && v.Lower < v.Upper
	}
	if !started {
		return
	}
	e := l.NewEvaluator(box, true)
	for k, n := range l.Stands {
		if value := e.Of(n); value.IsFinite() {
			variables[len(box)+k].Start = value.Mid()
		}
	}
}

func (a *Atom) terms() (terms []posed.Term) {
	vars := make([]posed.Var, len(a.Vars))
	for k, j := range a.Vars {
		vars[k] = posed.Var(j)
	}
	switch {
	case a.Kind == QuadraticAtom:
		for _, e := range a.Form.Entries {
			terms = append(terms, posed.Product(e.Value, vars[e.I], vars[e.J]))
		}
		return terms
	case a.Kind == CurveAtom && isSquare(a.f) && a.f.operand().isLeaf(a.leaf):
		return []posed.Term{posed.Product(1, vars[0], vars[0])}
	case a.Kind == CurveAtom:
		return []posed.Term{posed.Curved(1, a.curve(), vars[0])}
	case a.Kind == MonomialAtom:
		return []posed.Term{posed.Coupled(a.monomial, vars...)}
	case len(vars) == 1:
		return []posed.Term{posed.Curved(1, a.perspectiveOfConstant, vars[0])}
	}
	return []posed.Term{posed.Coupled(a.perspective, vars...)}
}

// curve remembers its last point, since a named expression recurs in many rows.
func (a *Atom) curve() posed.Curve {
	last := [4]float64{math.NaN()}
	return func(x float64) (value, slope, curvature float64) {
		if x != last[0] {
			last[0] = x
			last[1], last[2], last[3] = jet(a.f, a.leaf, x)
		}
		return last[1], last[2], last[3]
	}
}

// perspective has a Hessian of rank one, which it keeps exactly so.
func (a *Atom) perspective(at, grad []float64, hess *mat.SymDense) float64 {
	t, x := at[0], at[1]
	if t == 0 { // it is fixed there, and x has the limit's slope
		_, grad[1], _ = jet(a.f, nil, math.Copysign(1e150, x))
		if x == 0 {
			return 0
		}
		return x * grad[1]
	}
	u := x / t
	value, slope, curvature := jet(a.f, nil, u)
	grad[0], grad[1] = value, slope
	hess.SetSym(1, 1, curvature/t)
	if x == 0 { // where the slope may be infinite
		return t * value
	}
	grad[0] -= u * slope
	hess.SetSym(0, 0, u*u*curvature/t)
	hess.SetSym(0, 1, -u*curvature/t)
	return t * value
}

func (a *Atom) perspectiveOfConstant(t float64) (value, slope, curvature float64) {
	if t == 0 {
		_, slope, _ = jet(a.f, nil, 1e150)
		return a.numerator * slope, 0, 0
	}
	u := a.numerator / t
	value, slope, curvature = jet(a.f, nil, u)
	return t * value, value - u*slope, u * u * curvature / t
}

func (a *Atom) monomial(x, grad []float64, hess *mat.SymDense) float64 {
	value := 1.0
	for k, e := range a.exponents {
		value *= math.Pow(x[k], e)
	}
	for k, e := range a.exponents {
		grad[k] = e * value / x[k]
		hess.SetSym(k, k, (e-1)*grad[k]/x[k])
		for m := range k {
			hess.SetSym(m, k, e*grad[m]/x[k])
		}
	}
	return value
}
