package dcp

import (
	"errors"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

var two = exact.Of(2)

// Quadratic is the atom Σ Value·x[I]·x[J]. With the sign that it has in a row, and
// less Σ Margin·x², it is convex.
type Quadratic struct {
	Entries []psd.Entry
	Margin  []float64
}

// square is x².
var square = &Quadratic{[]psd.Entry{{Value: one}}, []float64{1}}

func isSquare(n *Node) bool {
	return is[product](n) && len(n.terms) == 1 && n.terms[0].Coef.Is(2) && n.operand().affine
}

func isBilinear(n *Node) bool {
	return isPlainPair(n) && allAffine(n.terms)
}

// isPlainPair reports whether a node is a product of two factors, each with the exponent 1.
func isPlainPair(n *Node) bool {
	return is[product](n) && len(n.terms) == 2 && n.terms[0].Coef.Is(1) && n.terms[1].Coef.Is(1)
}

func isQuadratic(n *Node) bool { return isSquare(n) || isBilinear(n) }

// form gathers products of affine nodes. The nil node stands for 1.
type form struct {
	nodes   []*Node
	entries []psd.Entry
	index   map[*Node]int32
	place   map[[2]int32]int
}

func newForm() *form { return &form{index: map[*Node]int32{}, place: map[[2]int32]int{}} }

func (f *form) indexOf(n *Node) int32 {
	if _, seen := f.index[n]; !seen {
		f.index[n] = int32(len(f.nodes))
		f.nodes = append(f.nodes, n)
	}
	return f.index[n]
}

func (f *form) add(coef number, x, y *Node) {
	i, j := f.indexOf(x), f.indexOf(y)
	at := [2]int32{min(i, j), max(i, j)}
	if _, seen := f.place[at]; !seen {
		f.place[at] = len(f.entries)
		f.entries = append(f.entries, psd.Entry{I: at[0], J: at[1]})
	}
	entry := &f.entries[f.place[at]]
	entry.Value = entry.Value.Add(coef)
}

// eachProduct visits the products in quadratic terms: of their factors as they
// stand, or, multiplied out, of variables and of 1.
func (b *builder) eachProduct(quadratic []Term, multipliedOut bool, visit func(coef number, x, y *Node)) {
	pieces := func(factor Term) []Term {
		if !multipliedOut {
			return []Term{once(factor.Node)}
		}
		c, terms := once(factor.Node).parts()
		if c.Is(0) {
			return terms
		}
		return append(slices.Clip(terms), constant(c))
	}
	count := 0
	for _, t := range quadratic {
		left := pieces(t.Node.terms[0])
		right := pieces(t.Node.terms[len(t.Node.terms)-1])
		count += len(left) * len(right)
		if count > MaxTerms {
			b.fail(TooLarge)
			return
		}
		for _, x := range left {
			for _, y := range right {
				visit(t.Coef.Mul(x.Coef).Mul(y.Coef), x.Node, y.Node)
			}
		}
	}
}

// proveLoneProduct takes a square or a product by itself.
func (l *lifter) proveLoneProduct(n *Node, sign float64) proof {
	if isSquare(n) && sign > 0 {
		return l.byAtom(square, l.standIn(n.operand(), graph, n.operand().widestBox()))
	}
	return l.proveForm([]Term{once(n)}, sign)
}

// proveForm first takes the factors for the form's variables, since multiplying
// (x − 1e9)² out would leave a solver no digits.
func (l *lifter) proveForm(quadratic []Term, sign float64) proof {
	// A singular matrix loses its convexity when it is rounded. That is granted to
	// entries that the model gives, and never to those that our own products make.
	psdTolerance := max(l.psdTolerance, psd.Rounding)
	p := l.proveProducts(quadratic, sign, false, psdTolerance)
	isVariable := func(factor Term) bool { return is[variable](factor.Node) }
	isSum := func(factor Term) bool { return !isVariable(factor) }
	hasSum := func(t Term) bool { return slices.ContainsFunc(t.Node.terms, isSum) }
	if p.flaw == nil || !slices.ContainsFunc(quadratic, hasSum) {
		return p
	}
	if slices.ContainsFunc(quadratic, func(t Term) bool { return !slices.ContainsFunc(t.Node.terms, isVariable) }) {
		psdTolerance = 0
	}
	return l.proveProducts(quadratic, sign, true, psdTolerance)
}

func (l *lifter) proveProducts(quadratic []Term, sign float64, multipliedOut bool, psdTolerance float64) proof {
	f := newForm()
	rest := adder{}
	l.eachProduct(quadratic, multipliedOut, func(coef number, x, y *Node) {
		if x == nil || y == nil {
			l.add(&rest, l.times(Term{coef, x}, Term{one, y}))
		} else {
			f.add(coef, x, y)
		}
	})
	signed := slices.Clone(f.entries)
	for k, e := range signed {
		signed[k].Value = e.Value.Mul(exact.Of(sign))
		if !e.Value.Bounds().IsFinite() {
			l.fail(OutOfRange)
		}
	}
	margin, err := psd.Margin(len(f.nodes), signed, psdTolerance)
	if errors.Is(err, psd.ErrTooLarge) {
		return proof{flaw: &Flaw{Fault: TooLargeToFactor}}
	}
	if err != nil {
		return proof{flaw: &Flaw{Fault: Indefinite}}
	}
	affine := l.prove(l.nodeOf(l.total(&rest)), sign)
	return both(affine, l.byAtom(&Quadratic{f.entries, margin}, l.standIns(f.nodes)...))
}

// standIns returns the means to get a variable for each affine node.
func (l *lifter) standIns(nodes []*Node) (variables []func() int32) {
	for _, n := range nodes {
		variables = append(variables, l.standIn(n, graph, n.widestBox()))
	}
	return variables
}

func (q *Quadratic) Enclose(x []span) span {
	var total interval.Total
	for _, e := range q.Entries {
		if e.I == e.J {
			e.Value.AddTo(&total, x[e.I].Pow(2))
		} else {
			e.Value.AddTo(&total, x[e.I].Mul(x[e.J]))
		}
	}
	return total.Value()
}

func (q *Quadratic) Tangent(x, slopes []span) span {
	totals := make([]interval.Total, len(q.Margin))
	q.EachHessianEntry(func(i, j int32, value number) { value.AddTo(&totals[i], x[j]) })
	for k := range totals {
		slopes[k] = totals[k].Value()
	}
	return q.Enclose(x)
}

// EachHessianEntry visits terms that add up to the Hessian. A square's entry is visited twice.
func (q *Quadratic) EachHessianEntry(visit func(i, j int32, value number)) {
	for _, e := range q.Entries {
		visit(e.I, e.J, e.Value)
		visit(e.J, e.I, e.Value)
	}
}

// ExactSlopes returns the slopes at a point without rounding.
func (q *Quadratic) ExactSlopes(x []span) []number {
	slopes := make([]number, len(q.Margin))
	q.EachHessianEntry(func(i, j int32, value number) { slopes[i] = slopes[i].Add(value.Mul(exact.Within(x[j]))) })
	return slopes
}

// Shortfall is what the negative margins cost: the form is above its tangent by at least Σ margin·(x − x̂)².
func (q *Quadratic) Shortfall(weight span, x, box []span) float64 {
	var total interval.Total
	for k, margin := range q.Margin {
		if margin < 0 {
			total.Add(box[k].Sub(x[k]).Pow(2).Scale(margin).Mul(weight.Abs()))
		}
	}
	return min(0, total.Value().Lo)
}

func (q *Quadratic) Pose(vars []convex.Var) []convex.Term {
	terms := make([]convex.Term, len(q.Entries))
	for k, e := range q.Entries {
		terms[k] = convex.Product(e.Value.Float(), vars[e.I], vars[e.J])
	}
	return terms
}
