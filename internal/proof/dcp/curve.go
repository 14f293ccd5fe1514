package dcp

import (
	"math"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

type asymptotic = univariate.Asymptotic

// limitStep is the share of an end's size over which a limit is taken. The enclosure is about as wide.
const limitStep = 1e-30

// curve is the atom f(x), where f is a smooth function of one leaf, which x stands for.
type curve struct{ f, leaf *Node }

// leafOf returns the one node that n is a smooth function of. That is n itself if there is no other.
func leafOf(n *Node) *Node {
	if len(n.terms) == 0 || is[maximum](n) || is[perspective](n) || is[ofMatrix](n) || is[switched](n) {
		return n
	}
	for _, t := range n.terms {
		if t.Node.leaf != n.operand().leaf {
			return n
		}
	}
	return n.operand().leaf
}

// widestBox returns the box for a variable that stands for n: a bound that is not needed only hinders a solver.
func (n *Node) widestBox() span {
	if is[variable](n) {
		return n.values
	}
	return interval.Reals
}

func (l *lifter) proveByLeaf(n *Node, sign float64) proof {
	if n.leaf == n {
		return failed(n)
	}
	return l.proveCurve(n, n.leaf, sign)
}

// proveCurve takes a node as a function of one leaf, on the widest box where it has
// the curvature. Any further boxes must hold the leaf at each feasible point too.
func (l *lifter) proveCurve(n, leaf *Node, sign float64, further ...span) proof {
	boxes := []span{leaf.widestBox()}
	if !is[variable](leaf) {
		for _, half := range [...]span{interval.Nonnegative, interval.Nonpositive} {
			if leaf.values.Within(half) {
				boxes = append(boxes, half)
			}
		}
		boxes = append(boxes, leaf.values)
	}
	c := curve{n, leaf}
	for _, box := range append(boxes, further...) {
		if s := l.shapeOf(c, box).Scaled(sign); s.Has(isConvex) {
			if variable := l.standIn(leaf, sideFor(s), box); variable != nil {
				return l.byAtom(c, variable)
			}
		}
	}
	return failed(n)
}

// composition is a function of the leaf, or of another composition.
type composition struct {
	outer univariate.Function
	inner any
}

// ranged is a composition on a range.
type ranged struct {
	composition any
	span
}

// composition returns a comparable value for a curve that has no sum or product in it.
func (c curve) composition() (_ any, isOne bool) {
	if c.f == c.leaf {
		return nil, true
	}
	if is[sum](c.f) || len(c.f.terms) != 1 {
		return nil, false
	}
	inner, isOne := c.of(c.f.terms[0]).composition()
	return composition{c.f.functionOf(c.f.terms[0]), inner}, isOne
}

// shapeOf remembers the shape of a composition, since a model may have thousands of one.
func (l *lifter) shapeOf(c curve, box span) shape {
	functions, isComposition := c.composition()
	if !isComposition {
		return c.shape(box)
	}
	key := ranged{functions, box}
	if _, known := l.shapes[key]; !known {
		l.shapes[key] = c.shape(box)
	}
	return l.shapes[key]
}

// sideFor says on which side a variable may stand for the operand of a convex function.
func sideFor(s shape) float64 {
	switch {
	case s.Has(nondecreasing):
		return epigraph
	case s.Has(nonincreasing):
		return hypograph
	}
	return graph
}

// of returns the curve of one of f's terms.
func (c curve) of(t Term) curve { return curve{t.Node, c.leaf} }

func (c curve) Enclose(x []span) span {
	var of func(n *Node) span
	of = func(n *Node) span {
		if n == c.leaf {
			return x[0]
		}
		return n.op.enclose(n, of)
	}
	return of(c.f)
}

// limit encloses the curve at an end of its leaf's range, where its arithmetic gives 0·∞.
func (c curve) limit(x span) span {
	inward := limitStep * max(math.Abs(x.Lo), limitStep)
	switch ends := c.leaf.values; {
	case x.Lo != x.Hi || ends.Lo == ends.Hi:
		return interval.Undefined
	case x.Lo == ends.Hi:
		inward = -inward
	case x.Lo != ends.Lo:
		return interval.Undefined
	}
	return c.jet(univariate.Approaching(x.Lo, inward), 0)[0].Limit()
}

func (c curve) Tangent(x, slopes []span) span {
	jet := c.jet(univariate.Plain(x[0]), 1)
	slopes[0] = jet[1].Hull()
	if value := jet[0].Hull(); value.IsDefined() {
		return value
	}
	slopes[0] = interval.Undefined
	return c.Enclose(x)
}

// jet encloses the curve and its derivatives up to that order, by forward differentiation:
// the rules for sums, chains and products. They are undefined wherever one part's are.
func (c curve) jet(x asymptotic, order int) (jet [3]asymptotic) {
	unit := univariate.Plain(interval.Point(1))
	switch {
	case c.f == c.leaf:
		return [3]asymptotic{x, unit}
	case is[sum](c.f):
		jet[0] = univariate.Plain(c.f.constant.Bounds())
		for _, t := range c.f.terms {
			own := c.of(t).jet(x, order)
			for k := range order + 1 {
				jet[k] = jet[k].Add(own[k].Scale(t.Coef.Bounds()))
			}
		}
		return jet
	}
	for k, t := range c.f.terms {
		factor := chain(c.f.functionOf(t), c.of(t).jet(x, order), order)
		if k == 0 {
			jet = factor
			continue
		}
		// (f·g)″ = f″·g + 2·f′·g′ + f·g″, and (f·g)′ = f′·g + f·g′.
		crossed := jet[1].Mul(factor[1]).Scale(interval.Point(2))
		jet[2] = jet[2].Mul(factor[0]).Add(crossed).Add(jet[0].Mul(factor[2]))
		jet[1] = jet[1].Mul(factor[0]).Add(jet[0].Mul(factor[1]))
		jet[0] = jet[0].Mul(factor[0])
	}
	return jet
}

// chain returns the jet of f(g): f, f′·g′ and f″·g′² + f′·g″.
func chain(f univariate.Function, g [3]asymptotic, order int) (jet [3]asymptotic) {
	jet[0] = f.Derivative(g[0], 0)
	if order == 0 {
		return jet
	}
	slope := f.Derivative(g[0], 1)
	jet[1] = slope.Mul(g[1])
	if order == 2 {
		squared := univariate.Power{Exponent: two}.Derivative(g[1], 0)
		jet[2] = f.Derivative(g[0], 2).Mul(squared).Add(slope.Mul(g[2]))
	}
	return jet
}

// Pose remembers its last point, since a named expression recurs in many rows.
func (c curve) Pose(vars []convex.Var) []convex.Term {
	f := c.approximate()
	last := struct{ x, value, slope, curvature float64 }{x: math.NaN()}
	remembering := func(x float64) (value, slope, curvature float64) {
		if x != last.x {
			last.x = x
			last.value, last.slope, last.curvature = f(x)
		}
		return last.value, last.slope, last.curvature
	}
	return []convex.Term{convex.Curved(1, remembering, vars[0])}
}

// approximate is jet in plain floats, for a solver.
func (c curve) approximate() convex.Curve {
	if c.f == c.leaf {
		return func(x float64) (value, slope, curvature float64) { return x, 1, 0 }
	}
	terms := c.f.terms
	inner := make([]convex.Curve, len(c.f.terms))
	for k, t := range terms {
		inner[k] = c.of(t).approximate()
	}
	if is[sum](c.f) {
		return func(x float64) (value, slope, curvature float64) {
			value = c.f.constant.Float()
			for k, t := range terms {
				v, s, b := inner[k](x)
				coef := t.Coef.Float()
				value += coef * v
				slope += coef * s
				curvature += coef * b
			}
			return value, slope, curvature
		}
	}
	outer := make([]univariate.Function, len(terms))
	for k, t := range terms {
		outer[k] = c.f.functionOf(t)
	}
	return func(x float64) (value, slope, curvature float64) {
		for k := range terms {
			g, gSlope, gCurvature := inner[k](x)
			v, s, b := outer[k].Approximate(g)
			s, b = s*gSlope, b*gSlope*gSlope+s*gCurvature // the chain rule
			if k > 0 {                                    // the product rule
				v, s, b = value*v, slope*v+value*s, curvature*v+2*slope*s+value*b
			}
			value, slope, curvature = v, s, b
		}
		return value, slope, curvature
	}
}
