package expr

import "wpmec/internal/proof/interval"

// stance says what to make of an operand that may lie outside its function's domain.
type stance int

const (
	// strictly makes the result undefined.
	strictly stance = iota
	// withinDomain takes only the part inside.
	withinDomain
)

// enclose encloses a node's value, given those of its terms.
func (n *Node) enclose(of func(*Node) span, s stance) span {
	switch n.Op {
	case Sum:
		var total interval.Total
		total.Add(interval.Point(n.Constant))
		for _, t := range n.Terms {
			total.Add(of(t.Node).By(t.Coef))
		}
		return total.Value()
	case Abs:
		return of(n.operand()).Abs()
	case Max:
		most := interval.Point(-inf)
		for _, t := range n.Terms {
			x := of(t.Node)
			most = span{Lo: max(most.Lo, x.Lo), Hi: max(most.Hi, x.Hi)}
		}
		return most
	case Norm:
		sum, root := of(n.operand()).Clamp(interval.NotNegative), one.Over(interval.Point(n.Constant))
		return sum.Pow(root.Lo).Hull(sum.Pow(root.Hi))
	case Perspective:
		return enclosePerspective(n.Curve, of(n.operand()), of(n.Terms[1].Node), s)
	case Quadratic:
		return n.Form.enclose(func(k int32) span { return of(n.Terms[k].Node) })
	}
	f, product, zero, pole := &functions[n.Op], one, false, false
	for _, t := range n.Terms {
		x, domain := of(t.Node), f.domain(t.Coef)
		if s == withinDomain && x.Hi >= domain.Lo {
			x = x.Clamp(domain)
		}
		y := f.enclose(x, t.Coef, 0)
		zero, pole = zero || y == span{}, pole || !y.IsFinite()
		product = product.Times(y)
	}
	if zero && pole && s == strictly {
		return interval.Undefined // 0·∞ has no value, unless a perspective gives it one
	}
	return product
}

// enclosePerspective encloses t·f(x/t), and its limit where t is 0.
func enclosePerspective(f *Node, x, t span, s stance) span {
	curve := func(u span) span { return encloseCurve(f, nil, u, s) }
	t = t.Clamp(interval.NotNegative)
	var values []span
	if t.Hi > 0 {
		values = append(values, t.Times(curve(x.Over(t))))
	}
	if t.Lo == 0 {
		// The slope of a convex or concave f is monotone, so this holds its limit.
		const farOut = 1e150
		values = append(values, x.Clamp(span{}))
		if x.Hi > 0 {
			values = append(values, x.Clamp(interval.NotNegative).Times(encloseJet(f, nil, span{Lo: farOut, Hi: inf}, 1)[1]))
		}
		if x.Lo < 0 {
			values = append(values, x.Clamp(interval.NotPositive).Times(encloseJet(f, nil, span{Lo: -inf, Hi: -farOut}, 1)[1]))
		}
		if t.Hi == 0 && (x.Lo > 0 || x.Hi < 0) {
			values = values[1:]
		}
	}
	if values == nil {
		return interval.Undefined
	}
	hull := values[0]
	for _, y := range values[1:] {
		hull = hull.Hull(y)
	}
	return hull
}

// isLeaf reports whether n is what a curve is a function of: leaf, or any variable.
func (n *Node) isLeaf(leaf *Node) bool { return n == leaf || n.Op == Variable }

// encloseCurve encloses a function of one leaf.
func encloseCurve(n, leaf *Node, x span, s stance) span {
	if n.isLeaf(leaf) {
		return x
	}
	return n.enclose(func(child *Node) span { return encloseCurve(child, leaf, x, s) }, s)
}

// encloseJet encloses a smooth function of one leaf, and its derivatives up to that order.
func encloseJet(n, leaf *Node, x span, order int) (jet [3]span) {
	if n.isLeaf(leaf) {
		return [3]span{x, one}
	}
	if n.Op == Sum {
		jet[0] = interval.Point(n.Constant)
		for _, t := range n.Terms {
			own := encloseJet(t.Node, leaf, x, order)
			for k := range order + 1 {
				jet[k] = jet[k].Add(own[k].By(t.Coef))
			}
		}
		return jet
	}
	f := &functions[n.Op]
	for k, t := range n.Terms {
		inner := encloseJet(t.Node, leaf, x, order)
		slope := f.enclose(inner[0], t.Coef, 1)
		own := [3]span{f.enclose(inner[0], t.Coef, 0), slope.Times(inner[1])}
		if order == 2 {
			own[2] = f.enclose(inner[0], t.Coef, 2).Times(inner[1].Pow(2)).Add(slope.Times(inner[2]))
		}
		if k == 0 {
			jet = own
			continue
		}
		jet = [3]span{
			jet[0].Times(own[0]),
			jet[1].Times(own[0]).Add(jet[0].Times(own[1])),
			jet[2].Times(own[0]).Add(jet[1].Times(own[1]).By(2)).Add(jet[0].Times(own[2])),
		}
	}
	return jet
}

// jet is encloseJet in plain floats, for a solver.
func jet(n, leaf *Node, x float64) (value, slope, curvature float64) {
	if n.isLeaf(leaf) {
		return x, 1, 0
	}
	if n.Op == Sum {
		value = n.Constant
		for _, t := range n.Terms {
			v, s, c := jet(t.Node, leaf, x)
			value, slope, curvature = value+t.Coef*v, slope+t.Coef*s, curvature+t.Coef*c
		}
		return value, slope, curvature
	}
	for k, t := range n.Terms {
		inner, innerSlope, innerCurvature := jet(t.Node, leaf, x)
		v, s, c := functions[n.Op].jet(inner, t.Coef)
		s, c = s*innerSlope, c*innerSlope*innerSlope+s*innerCurvature
		if k > 0 {
			v, s, c = value*v, slope*v+value*s, curvature*v+2*slope*s+value*c
		}
		value, slope, curvature = v, s, c
	}
	return value, slope, curvature
}

// Evaluator encloses expressions over one box of the variables.
type Evaluator struct {
	box    []span
	stance stance
	known  []span
	done   []bool
}

// NewEvaluator returns an Evaluator for points of the box that meet the bounds and
// the linear constraints. A forgiving one takes a function that may be undefined
// for defined, and serves to measure a point, not to prove anything.
func (p *Program) NewEvaluator(box []span, forgiving bool) *Evaluator {
	e := &Evaluator{box: box, known: make([]span, p.builder.count+1), done: make([]bool, p.builder.count+1)}
	if forgiving {
		e.stance = withinDomain
	}
	return e
}

// Of encloses a node.
func (e *Evaluator) Of(n *Node) span {
	switch {
	case n.Op == Variable:
		return e.box[n.Var].Clamp(n.Range)
	case !e.done[n.id]:
		e.known[n.id] = n.enclose(e.Of, e.stance)
		if n.Affine {
			e.known[n.id] = e.known[n.id].Clamp(n.Range)
		}
		e.done[n.id] = true
	}
	return e.known[n.id]
}

// Sum encloses a term, and returns the magnitude of its parts. Linear parts take
// the box as it is, whatever the bounds.
func (e *Evaluator) Sum(t Term) (value span, size float64) {
	var total interval.Total
	constant, terms := t.parts()
	total.Add(interval.Point(constant))
	size = max(constant, -constant)
	for _, own := range terms {
		var x span
		if own.Node.Op == Variable {
			x = e.box[own.Node.Var]
		} else {
			x = e.Of(own.Node)
		}
		x = x.By(own.Coef)
		total.Add(x)
		size += x.Size()
	}
	return total.Value(), size
}

// Magnitude returns what a term would come to if none of its parts cancelled.
func (e *Evaluator) Magnitude(t Term) float64 {
	n, size := t.Node, max(t.Coef, -t.Coef)
	if n == nil {
		return size
	}
	of := func(child *Node) span { return interval.Point(e.Magnitude(Term{1, child})) }
	own := 0.0
	switch {
	case n.Op == Sum || n.Op == Max:
		own = max(n.Constant, -n.Constant)
		for _, part := range n.Terms {
			own += e.Magnitude(part)
		}
	case n.Op == Quadratic:
		for _, entry := range n.Form.Entries {
			own += e.Magnitude(Term{entry.Value, n.Terms[entry.I].Node}) * of(n.Terms[entry.J].Node).Hi
		}
	case n.Op == Abs || n.Op == Norm || n.Op == Product && allPositiveExponents(n.Terms):
		own = n.enclose(of, withinDomain).Hi
	default:
		own = e.Of(n).Abs().Lo
	}
	return size * own
}
