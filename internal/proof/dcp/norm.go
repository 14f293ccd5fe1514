package dcp

import (
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

// quadraticNorm is the square root of its operand, a quadratic that is never negative. With
// 1 as one more variable that is a convex form q(z), so the root is a norm.
type quadraticNorm struct {
	// squares holds affine nodes and their weights. Their squares add up to q, or fall short by rounding.
	squares *[]Term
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
		if squares, found := psd.Squares(len(f.nodes), f.entries); found {
			return b.node(quadraticNorm{new(b.basesOf(squares, f.nodes))}, n)
		}
	}
	return nil
}

// basesOf returns what is squared, with its weight.
func (b *builder) basesOf(squares []psd.Square, z []*Node) (bases []Term) {
	for _, s := range squares {
		var base adder
		for _, t := range s.Terms {
			b.add(&base, Term{t.Coef, z[t.Index]})
		}
		bases = append(bases, Term{s.Weight, b.nodeOf(b.total(&base))})
	}
	return bases
}

func (quadraticNorm) exponent(*Node) number { return one.Div(two) }

func (quadraticNorm) enclose(n *Node, of func(*Node) span) span {
	return of(n.operand()).Clamp(interval.Nonnegative).Pow(0.5)
}

func (r quadraticNorm) prove(l *lifter, n *Node, sign float64) proof {
	if sign < 0 {
		return failed(n)
	}
	squares := make([]weightedSquare, len(*r.squares))
	for k, t := range *r.squares {
		squares[k], _ = l.squareOf(t.Coef, t.Node)
	}
	return l.byNorm(n, squares)
}
