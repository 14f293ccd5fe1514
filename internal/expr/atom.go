package expr

import "wpmec/internal/proof/interval"

// Enclose encloses the atom's value over a box of the lifted variables.
func (a *Atom) Enclose(box func(j int32) span) span {
	switch a.Kind {
	case CurveAtom:
		return encloseCurve(a.f, a.leaf, box(a.Vars[0]), withinDomain)
	case QuadraticAtom:
		return a.Form.enclose(func(k int32) span { return box(a.Vars[k]) })
	case MonomialAtom:
		product := one
		for k, j := range a.Vars {
			product = product.Times(box(j).Pow(a.exponents[k]))
		}
		return product
	}
	t, x := box(a.Vars[0]), a.numeratorIn(box)
	values := enclosePerspective(a.f, x, t, withinDomain)
	// A power above 1 falls as t grows, which plain intervals lose where t may be 0.
	if a.f.Op == Product && a.f.isFunction() && a.f.operand().Op == Variable && a.f.Terms[0].Coef > 1 && t.Hi > 0 && t.Hi < inf {
		values.Lo = max(values.Lo, enclosePerspective(a.f, x, interval.Point(t.Hi), withinDomain).Lo)
	}
	return values
}

func (a *Atom) numeratorIn(box func(j int32) span) span {
	if len(a.Vars) == 1 {
		return interval.Point(a.numerator)
	}
	return box(a.Vars[1])
}

// Tangent encloses the atom's value at a point, and writes its slopes, by variable.
// They are undefined or infinite where it has none.
func (a *Atom) Tangent(x []float64, slopes []span) (value span) {
	at := func(j int32) span { return interval.Point(x[j]) }
	switch a.Kind {
	case CurveAtom:
		value, slopes[0] = a.CurveAt(x[a.Vars[0]])
		return value
	case PerspectiveAtom:
		return a.perspectiveTangent(at(a.Vars[0]), a.numeratorIn(at), slopes)
	case MonomialAtom:
		value = a.Enclose(at)
		for k, j := range a.Vars {
			slopes[k] = interval.Undefined
			if x[j] > 0 {
				slopes[k] = value.By(a.exponents[k]).Over(at(j))
			}
		}
		return value
	}
	totals := make([]interval.Total, len(a.Vars))
	for _, e := range a.Form.Entries {
		totals[e.I].Add(interval.Product(e.Value, x[a.Vars[e.J]]))
		totals[e.J].Add(interval.Product(e.Value, x[a.Vars[e.I]]))
	}
	for k := range totals {
		slopes[k] = totals[k].Value()
	}
	return a.Enclose(at)
}

// CurveAt encloses a curve's value and slope.
func (a *Atom) CurveAt(x float64) (value, slope span) {
	jet := encloseJet(a.f, a.leaf, interval.Point(x), 1)
	return jet[0], jet[1]
}

func (a *Atom) perspectiveTangent(t, x span, slopes []span) (value span) {
	u := x.Over(t)
	if t.Lo == 0 && x != (span{}) {
		slopes[0] = interval.Undefined
		if len(slopes) > 1 {
			slopes[1] = interval.Undefined
		}
		return enclosePerspective(a.f, x, t, strictly)
	}
	if t.Lo == 0 {
		u = one // at the apex, the tangent along any ray will do
	}
	jet := encloseJet(a.f, nil, u, 1)
	slopes[0] = jet[0].Sub(u.Times(jet[1]))
	if len(slopes) > 1 {
		slopes[1] = jet[1]
	}
	return t.Times(jet[0])
}
