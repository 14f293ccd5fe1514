package dcp

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// The indices of the placeholders, which no variable has.
const anyRatioIndex, positiveRatioIndex = -1, -2

// hashFactor is 2⁶⁴ over the golden ratio, which carries each bit upward (Fibonacci
// hashing). hashShift brings the high bits down again. No proof rests on either.
const hashFactor, hashShift = 0x9e3779b97f4a7c15, 29

// builder makes nodes in normal form.
type builder struct {
	at    *tree.Node // being rewritten
	fault *Flaw
	facts facts
	// cancelled says that a function may have gone, and taken its domain along.
	cancelled bool
	// blurs takes a coefficient of which only rounding is left to have either sign, so that it rules no choice out.
	blurs bool

	variables []*Node
	// anyRatio and positiveRatio are the placeholders of a perspective's curve.
	anyRatio, positiveRatio *Node
	shared                  map[uint64][]*Node
	count                   int32
	work                    int
}

func newBuilder(m *tree.Model, known facts) *builder {
	b := &builder{facts: known, blurs: m.HasChoices(), shared: map[uint64][]*Node{}}
	b.anyRatio = b.variable(anyRatioIndex, interval.Reals)
	b.positiveRatio = b.variable(positiveRatioIndex, interval.Nonnegative)
	for j, v := range m.Variables {
		// Bounds that cross leave no feasible point, and any range holds of none.
		b.variables = append(b.variables, b.variable(j, span{Lo: v.Lower, Hi: max(v.Lower, v.Upper)}))
		if x := &b.variables[j].values; v.Whole { // outward, so that 0.1·n ≤ 0.3 leaves 3
			x.Lo, x.Hi = math.Floor(x.Lo), math.Ceil(x.Hi)
		}
	}
	return b
}

func (b *builder) variable(j int, bounds span) *Node {
	b.count++
	n := &Node{op: variable{}, affine: true, index: j, id: b.count}
	n.leaf = n
	n.values = b.facts.intersect(bounds, once(n))
	return n
}

func (b *builder) fail(fault Fault) {
	if b.fault == nil {
		b.fault = &Flaw{Fault: fault, At: b.at, Constraint: NoConstraint}
	}
}

func (b *builder) spend(terms int) {
	b.work += terms
	if b.work > MaxAllTerms {
		b.fail(TooLarge)
	}
}

// apply returns f(t).
func (b *builder) apply(f univariate.Function, t Term) Term {
	switch f := f.(type) {
	case univariate.Power:
		return b.power(t, f.Exponent)
	case univariate.Log:
		return b.log(t)
	case univariate.Log1p:
		return b.log(b.plus(t, constant(one)))
	case univariate.Expm1:
		return b.plus(b.apply(univariate.Exp{}, t), constant(minusOne))
	}
	return b.node(function{f}, b.nodeOf(t)).orConstant()
}

// orConstant returns the value of a node whose operands have no variable, and else the node.
func (n *Node) orConstant() Term {
	if slices.ContainsFunc(n.terms, func(t Term) bool { return !t.Node.isConstant() }) {
		return once(n)
	}
	return constant(exact.Within(n.values))
}

func (n *Node) isConstant() bool { return is[sum](n) && len(n.terms) == 0 }

// node returns the shared node of one operand.
func (b *builder) node(op operator, operand *Node) *Node {
	return b.share(Node{op: op, terms: []Term{once(operand)}})
}

// nodeOf returns the shared node that equals a term, which may be constant.
func (b *builder) nodeOf(t Term) *Node {
	if t.Coef.Is(1) && t.Node != nil && t.Node.id > 0 {
		return t.Node
	}
	var a adder
	b.add(&a, t)
	n := b.sum(a.constant, a.terms)
	if is[sum](t.Node) && n.origin == b.at {
		n.origin = t.Node.origin
	}
	return n
}

func byNode(x, y Term) int { return cmp.Compare(x.Node.id, y.Node.id) }

func sameTerm(x, y Term) bool { return x.Node == y.Node && x.Coef.Equals(y.Coef) }

func (n *Node) hash() (hash uint64) {
	mix := func(word uint64) {
		hash = (hash ^ word) * hashFactor
		hash ^= hash >> hashShift
	}
	mix(math.Float64bits(n.constant.Float() + 0)) // adding 0 makes −0 and 0 one
	for _, t := range n.terms {
		mix(uint64(t.Node.id))
		mix(math.Float64bits(t.Coef.Float()))
	}
	if p, is := n.op.(perspective); is {
		mix(uint64(p.curve.id))
	}
	return hash
}

// share returns the one node that is known to equal n (hash consing).
func (b *builder) share(n Node) *Node {
	hash := n.hash()
	for _, old := range b.shared[hash] {
		if old.op == n.op && old.constant.Equals(n.constant) && slices.EqualFunc(old.terms, n.terms, sameTerm) {
			return old
		}
	}
	made := new(n) // a copy, so that n stays on the stack where it is found
	b.count++
	made.id = b.count
	made.origin = b.at
	b.measure(made)
	made.leaf = leafOf(made)
	made.values = orReals(made.op.enclose(made, func(child *Node) span { return child.values }))
	if made.affine {
		made.values = b.facts.intersect(made.values, once(made))
	}
	if made.isExact() {
		b.shared[hash] = append(b.shared[hash], made)
	}
	return made
}

func (n *Node) isExact() bool {
	return n.constant.IsExact() && !slices.ContainsFunc(n.terms, func(t Term) bool { return !t.Coef.IsExact() })
}

// measure holds a new node to the limits, which the recursions over nodes rely on.
func (b *builder) measure(n *Node) {
	n.size, n.depth = 1, 1
	finite := n.constant.Bounds().IsFinite()
	for _, t := range n.terms {
		n.size = min(n.size+max(1, t.Node.size), MaxTerms+1)
		n.depth = max(n.depth, t.Node.depth+1)
		finite = finite && t.Coef.Bounds().IsFinite()
	}
	if n.size > MaxTerms || n.depth > MaxDepth {
		b.fail(TooLarge)
	}
	if !finite {
		b.fail(OutOfRange)
	}
}
