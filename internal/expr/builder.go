package expr

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// The limits on one expression.
const maxSize, maxDepth = 20_000_000, 200

// Builder makes expressions, folding their constants. It is not safe for concurrent use.
type Builder struct {
	// At is where the expression now being built was written.
	At *Source
	// Fault, if not empty, says what went wrong with a constant.
	Fault string

	facts        Facts
	shared       map[uint64][]*Node
	count        int32
	placeholders [2]*Node
	rewritten    map[*Node]Term
}

// NewBuilder returns a Builder that knows those facts, which may be nil.
func NewBuilder(facts Facts) *Builder {
	b := &Builder{facts: facts, shared: map[uint64][]*Node{}, rewritten: map[*Node]Term{}}
	b.placeholders = [2]*Node{b.Variable(-1, interval.Whole), b.Variable(-2, interval.NotNegative)}
	return b
}

// Variable makes variable j. Call it once for each.
func (b *Builder) Variable(j int, bounds span) *Node {
	b.count++
	n := &Node{Op: Variable, Affine: true, Var: j, Range: bounds, id: b.count}
	n.Range = b.facts.narrow(bounds, 0, []Term{{1, n}})
	return n
}

// fold multiplies two constants, and notes a result that float64 cannot hold.
func (b *Builder) fold(x, y float64) float64 {
	product := float64(x * y)
	if !(math.Abs(product) <= math.MaxFloat64) || math.Abs(product) < 0x1p-1022 && math.Abs(x) >= 0x1p-1022 && math.Abs(y) >= 0x1p-1022 {
		b.Fault = "has a coefficient beyond the range of float64, or one that is not a number; check the data and their units"
	}
	return product
}

// Scale returns c·t.
func (b *Builder) Scale(c float64, t Term) Term {
	if c == 0 {
		return Term{}
	}
	return Term{b.fold(c, t.Coef), t.Node}
}

// Adder adds up terms. The zero value is 0.
type Adder struct {
	constant float64
	terms    []Term
}

// Add adds t to a.
func (b *Builder) Add(a *Adder, t Term) {
	switch {
	case t.Node == nil:
		a.constant += t.Coef
	case t.Node.Op != Sum:
		a.terms = append(a.terms, t)
	default:
		a.constant += b.fold(t.Coef, t.Node.Constant)
		for _, own := range t.Node.Terms {
			a.terms = append(a.terms, Term{b.fold(t.Coef, own.Coef), own.Node})
		}
	}
}

// Total merges like terms. It keeps eˣ − 1 whole: its two terms nearly cancel,
// and rounding the second into another constant would lose the difference.
func (b *Builder) Total(a *Adder) Term {
	terms := a.terms[:0]
	for _, t := range a.terms {
		if at := t.Node.slot; at > 0 {
			terms[at-1].Coef = b.fold(1, terms[at-1].Coef+t.Coef)
			continue
		}
		terms = append(terms, t)
		t.Node.slot = int32(len(terms))
	}
	for _, t := range terms {
		t.Node.slot = 0
	}
	terms = slices.DeleteFunc(terms, func(t Term) bool { return t.Coef == 0 })
	switch {
	case len(terms) == 0:
		return Number(a.constant)
	case len(terms) == 1 && a.constant == 0:
		return terms[0]
	case len(terms) == 1 && terms[0].Node.Op == Exp && a.constant == -terms[0].Coef:
		return Term{terms[0].Coef, b.apply(Expm1, terms[0].Node.operand())}
	}
	isAffine := !slices.ContainsFunc(terms, func(t Term) bool { return !t.Node.Affine })
	return Term{1, &Node{Op: Sum, Affine: isAffine, Constant: b.fold(1, a.constant), Terms: terms, Source: b.At}}
}

// Plus returns the sum of the terms.
func (b *Builder) Plus(terms ...Term) Term {
	var a Adder
	for _, t := range terms {
		b.Add(&a, t)
	}
	return b.Total(&a)
}

// nodeOf returns the shared node that equals a term, which may be constant.
func (b *Builder) nodeOf(t Term) *Node {
	if t.Coef == 1 && t.Node != nil && t.Node.id > 0 {
		return t.Node
	}
	var a Adder
	b.Add(&a, t)
	return b.sum(a.constant, a.terms)
}

// sum returns the shared sum of terms that are distinct. It folds nothing.
func (b *Builder) sum(constant float64, terms []Term) *Node {
	slices.SortFunc(terms, byNode)
	isAffine := !slices.ContainsFunc(terms, func(t Term) bool { return !t.Node.Affine })
	return b.share(Node{Op: Sum, Affine: isAffine, Constant: constant, Terms: terms})
}

func byNode(x, y Term) int { return cmp.Compare(x.Node.id, y.Node.id) }

func mix(hash, word uint64) uint64 {
	hash = (hash ^ word) * 0x9e3779b97f4a7c15
	return hash ^ hash>>29
}

// share returns the one node that equals n.
func (b *Builder) share(n Node) *Node {
	hash := mix(uint64(n.Op), math.Float64bits(n.Constant))
	for _, t := range n.Terms {
		hash = mix(mix(hash, uint64(t.Node.id)), math.Float64bits(t.Coef))
	}
	if n.Curve != nil {
		hash = mix(hash, uint64(n.Curve.id))
	}
	for _, old := range b.shared[hash] {
		if old.Op == n.Op && old.Constant == n.Constant && old.Curve == n.Curve && old.Form == n.Form && slices.Equal(old.Terms, n.Terms) {
			return old
		}
	}
	made := new(Node)
	*made = n
	b.count++
	made.id, made.Source = b.count, b.At
	made.size, made.depth = 1, 1
	for _, t := range n.Terms {
		made.size, made.depth = min(made.size+max(1, t.Node.size), maxSize+1), max(made.depth, t.Node.depth+1)
	}
	if made.size > maxSize || made.depth > maxDepth {
		b.Fault = "is over the limit of 20,000,000 terms or 200 levels when its named expressions are written out; make some of them variables with constraints"
	}
	made.Range = made.enclose(func(child *Node) span { return child.Range }, withinDomain)
	if !made.Range.IsDefined() {
		made.Range = interval.Whole
	}
	if made.Affine {
		made.Range = b.facts.narrow(made.Range, made.Constant, made.Terms)
	}
	b.shared[hash] = append(b.shared[hash], made)
	return made
}

func (b *Builder) apply(op Op, operand *Node) *Node {
	return b.share(Node{Op: op, Terms: []Term{{1, operand}}})
}

// Exp returns eᵗ.
func (b *Builder) Exp(t Term) Term {
	if t.Node == nil {
		return Number(math.Exp(t.Coef))
	}
	return Term{1, b.apply(Exp, b.nodeOf(t))}
}

// Log returns ln t. It keeps ln(1 + x) whole, which a small x needs.
func (b *Builder) Log(t Term) Term {
	n := t.Node
	switch {
	case n == nil:
		return Number(math.Log(t.Coef))
	case n.Op == Exp && t.Coef > 0:
		return b.Plus(Number(math.Log(t.Coef)), Term{1, n.operand()})
	case n.Op == Sum && t.Coef*n.Constant == 1:
		return Term{1, b.apply(Log1p, b.nodeOf(b.Plus(t, Number(-1))))}
	case n.Op == Product && t.Coef > 0 && allNotNegative(n.Terms) && (len(n.Terms) == 1 || allPositiveExponents(n.Terms)):
		logs := []Term{Number(math.Log(t.Coef))}
		for _, factor := range n.Terms {
			logs = append(logs, b.Scale(factor.Coef, b.Log(Term{1, factor.Node})))
		}
		return b.Plus(logs...)
	}
	return Term{1, b.apply(Log, b.nodeOf(t))}
}

func allNotNegative(factors []Term) bool {
	return !slices.ContainsFunc(factors, func(f Term) bool { return !(f.Node.Range.Lo >= 0) })
}

func allPositiveExponents(factors []Term) bool {
	return !slices.ContainsFunc(factors, func(f Term) bool { return f.Coef < 0 })
}

// Abs returns |t|.
func (b *Builder) Abs(t Term) Term {
	if t.Node == nil {
		return Number(math.Abs(t.Coef))
	}
	size, n := math.Abs(t.Coef), b.nodeOf(Term{1, t.Node})
	switch {
	case n.Range.Lo >= 0:
		return Term{size, n}
	case n.Range.Hi <= 0:
		return Term{-size, n}
	}
	return Term{size, b.apply(Abs, n)}
}

// Max returns the largest of the terms, or −∞ for none.
func (b *Builder) Max(terms []Term) Term {
	constant := -inf
	var operands []Term
	for _, t := range terms {
		if t.Node == nil {
			constant = max(constant, t.Coef)
		} else {
			operands = append(operands, Term{1, b.nodeOf(t)})
		}
	}
	if operands == nil {
		return Number(constant)
	}
	if constant != -inf {
		operands = append(operands, Term{1, b.sum(b.fold(1, constant), nil)})
	}
	if len(operands) == 1 {
		return operands[0]
	}
	return Term{1, b.share(Node{Op: Max, Terms: operands})}
}

// Min returns the least of the terms, as −max(−t).
func (b *Builder) Min(terms []Term) Term {
	negated := make([]Term, len(terms))
	for k, t := range terms {
		negated[k] = Term{-t.Coef, t.Node}
	}
	most := b.Max(negated)
	return Term{-most.Coef, most.Node}
}
