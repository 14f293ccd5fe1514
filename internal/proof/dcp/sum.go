package dcp

import (
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/univariate"
)

// sum is constant + Σ Coef·Node, where the nodes are distinct and none is a sum.
type sum struct{}

func (sum) enclose(n *Node, of func(*Node) span) span {
	var total interval.Total
	n.constant.AddTo(&total, interval.Point(1))
	for _, t := range n.terms {
		t.Coef.AddTo(&total, of(t.Node))
	}
	return total.Value()
}

// parts returns a term as a constant and a list of terms.
func (t Term) parts() (number, []Term) {
	switch {
	case t.Node == nil:
		return t.Coef, nil
	case !is[sum](t.Node):
		return number{}, []Term{t}
	case t.Coef.Is(1):
		return t.Node.constant, t.Node.terms
	}
	terms := make([]Term, len(t.Node.terms))
	for k, own := range t.Node.terms {
		terms[k] = Term{t.Coef.Mul(own.Coef), own.Node}
	}
	return t.Coef.Mul(t.Node.constant), terms
}

// scale returns c·t.
func (b *builder) scale(c number, t Term) Term {
	if c.Is(0) {
		b.drop(t.Node)
		return Term{}
	}
	return Term{c.Mul(t.Coef), t.Node}
}

// drop notes that a node has cancelled.
func (b *builder) drop(n *Node) { b.cancelled = b.cancelled || n != nil && !n.affine }

// adder adds up terms. The zero value is 0.
type adder struct {
	constant number
	terms    []Term
	// doubt is the largest share of a written coefficient that may be rounding.
	doubt float64
}

func (b *builder) add(a *adder, t Term) {
	if t.Node != nil && !is[sum](t.Node) { // the common case, which parts would allocate for
		a.terms = append(a.terms, t)
		return
	}
	constant, terms := t.parts()
	a.constant = a.constant.Add(constant)
	a.terms = append(a.terms, terms...)
	b.spend(len(terms))
}

// total collects like terms. It keeps eˣ − 1 whole, whose two terms nearly cancel.
func (b *builder) total(a *adder) Term {
	terms := a.terms[:0]
	var sizes map[int32]float64 // of the coefficients that were added up, if it blurs
	for _, t := range a.terms {
		at := t.Node.slot - 1
		if at < 0 {
			terms = append(terms, t)
			t.Node.slot = int32(len(terms))
			continue
		}
		if b.blurs && sizes == nil {
			sizes = map[int32]float64{}
		}
		if b.blurs {
			sizes[at] = max(sizes[at], terms[at].Coef.Bounds().Mag()) + t.Coef.Bounds().Mag()
		}
		terms[at].Coef = terms[at].Coef.Add(t.Coef)
	}
	for at, size := range sizes {
		if t := &terms[at]; t.Node.affine {
			t.Coef = b.blurred(t.Coef, max(sumRounding, a.doubt)*size)
		}
	}
	terms = slices.DeleteFunc(terms, func(t Term) bool {
		t.Node.slot = 0
		if t.Coef.Is(0) {
			b.drop(t.Node)
		}
		return t.Coef.Is(0)
	})
	switch {
	case len(terms) == 0:
		return constant(a.constant)
	case len(terms) == 1 && a.constant.Is(0):
		return terms[0]
	case len(terms) == 1 && applies[univariate.Exp](terms[0].Node) && a.constant.Equals(terms[0].Coef.Neg()):
		return Term{terms[0].Coef, b.node(function{univariate.Expm1{}}, terms[0].Node.operand())}
	}
	return once(&Node{op: sum{}, affine: allAffine(terms), constant: a.constant, terms: terms, origin: b.at})
}

// sumRounding is the share of some coefficients that the rounding of their decimals can leave of their sum.
const sumRounding = 2e-15

// blurred returns a coefficient, as a number of either sign if that doubt is all there is to it.
func (b *builder) blurred(coef number, doubt float64) number {
	if !b.blurs || coef.Is(0) || coef.Bounds().Mag() > doubt {
		return coef
	}
	return exact.Within(span{Lo: -doubt, Hi: doubt})
}

func allAffine(terms []Term) bool {
	return !slices.ContainsFunc(terms, func(t Term) bool { return !t.Node.affine })
}

func (b *builder) plus(terms ...Term) Term {
	var a adder
	for _, t := range terms {
		b.add(&a, t)
	}
	return b.total(&a)
}

// sum returns the shared sum of those terms, without collecting them.
func (b *builder) sum(constant number, terms []Term) *Node {
	slices.SortFunc(terms, byNode)
	return b.share(Node{op: sum{}, affine: allAffine(terms), constant: constant, terms: terms})
}

func (sum) prove(l *lifter, n *Node, sign float64) proof {
	terms := l.proveTerms(n.terms, sign)
	if terms.flaw != nil && terms.flaw.At == nil {
		terms.flaw.At = n.origin
	}
	return proof{flaw: terms.flaw, emit: func(row *Row, coef number) {
		row.Constant = row.Constant.Add(coef.Mul(n.constant))
		terms.emit(row, coef)
	}}
}

// proveTerms proves the quadratic terms as one form where they need that, and the rest by themselves.
func (l *lifter) proveTerms(terms []Term, sign float64) proof {
	needsForm := func(t Term) bool { return isBilinear(t.Node) || isSquare(t.Node) && t.Coef.Sign() != sign }
	if !slices.ContainsFunc(terms, needsForm) {
		return l.proveEach(terms, sign)
	}
	quadratic, rest := partition(terms, func(t Term) bool { return isQuadratic(t.Node) })
	form := l.proveForm(quadratic, sign)
	if form.flaw == nil {
		return both(l.proveEach(rest, sign), form)
	}
	each := l.proveEach(terms, sign)
	if each.flaw != nil && isQuadratic(each.flaw.node) && len(quadratic) > 1 {
		return form
	}
	return each
}

// proveEach proves each term by itself. One that fails is tried together with the others of its leaf.
func (l *lifter) proveEach(terms []Term, sign float64) proof {
	if slices.ContainsFunc(terms, func(t Term) bool { return isSquareOver(t.Node) && t.Coef.Sign() == sign }) {
		squares, rest := l.proveSharedDivisors(terms, sign)
		// Where that fails, a square may be what makes the others of its leaf convex.
		if whole := both(squares, l.proveEach(rest, sign)); whole.flaw == nil {
			return whole
		}
	}
	var groups []proof
	var byLeaf map[*Node][]Term
	grouped := map[*Node]bool{}
	for _, t := range terms {
		leaf := l.asCurve(t).Node.leaf
		if t.Node.affine || grouped[leaf] {
			continue
		}
		own := l.prove(t.Node, sign*t.Coef.Sign())
		if own.flaw == nil {
			continue
		}
		if byLeaf == nil {
			byLeaf = l.curvedByLeaf(terms)
		}
		if len(byLeaf[leaf]) < 2 {
			return own
		}
		group := l.proveCurve(l.sum(number{}, byLeaf[leaf]), leaf, sign)
		if group.flaw != nil {
			return own
		}
		groups = append(groups, group)
		grouped[leaf] = true
	}
	return proof{emit: func(row *Row, coef number) {
		for _, group := range groups {
			group.emit(row, coef)
		}
		for _, t := range terms {
			if t.Node.affine {
				row.Linear = append(row.Linear, Entry{int32(t.Node.index), coef.Mul(t.Coef)})
			} else if groups == nil || !grouped[l.asCurve(t).Node.leaf] {
				l.prove(t.Node, sign*t.Coef.Sign()).emit(row, coef.Mul(t.Coef))
			}
		}
	}}
}

func (l *lifter) asCurve(t Term) Term {
	if is[perspective](t.Node) && l.curves[t.Node].Node != nil {
		return l.scale(t.Coef, l.curves[t.Node])
	}
	return t
}

func (l *lifter) curvedByLeaf(terms []Term) map[*Node][]Term {
	byLeaf := map[*Node][]Term{}
	for _, t := range terms {
		t = l.asCurve(t)
		if !t.Node.affine {
			byLeaf[t.Node.leaf] = append(byLeaf[t.Node.leaf], t)
		}
	}
	return byLeaf
}

func partition(terms []Term, test func(Term) bool) (passing, others []Term) {
	for _, t := range terms {
		if test(t) {
			passing = append(passing, t)
		} else {
			others = append(others, t)
		}
	}
	return passing, others
}
