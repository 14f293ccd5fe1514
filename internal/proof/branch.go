package proof

import (
	"math"
	"slices"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
)

// Tree holds what is proven of a model with whole variables, by branch and bound.
//
// A Node grows only by Split, whose two halves hold all its choices. So the leaves
// cover every choice, and the least of their bounds is one on the optimum.
type Tree struct {
	program *dcp.Program // the relaxation over all choices
	// forgiving is that program with each row and bound relaxed by what rounding could
	// explain. Only it rules choices out, so that 0.1 + 0.2 never does. doubts is part of that, by row.
	forgiving *dcp.Program
	doubts    []float64
	box       []span // holds each feasible point; nil if there is none
	// hasWholeCost says that the cost is a whole number at every choice.
	hasWholeCost bool

	root *Node
	best *Proof // with the least upper bound
}

// Node is a set of choices: those of its parent in which one variable keeps to a range.
type Node struct {
	tree     *Tree
	parent   *Node
	variable int
	span     span
	// lower is at most the cost of each feasible point in it that could be optimal.
	lower    float64
	down, up *Node
}

// NewTree starts a proof for a program whose model has whole variables.
func NewTree(program *dcp.Program) *Tree {
	t := &Tree{best: New(program), hasWholeCost: hasWholeCost(program)}
	t.root = &Node{tree: t, lower: -inf}
	declared := make([]span, len(program.Model.Variables))
	for j, v := range program.Model.Variables {
		if declared[j] = relaxed(v.Bounds); v.Whole {
			declared[j] = v.Span()
		}
	}
	t.program = program
	if !t.best.infeasible {
		t.narrowRoot(program.Within(declared))
	}
	if t.box != nil { // the bounds that the constraints imply tie each copy to its indicator
		t.narrowRoot(program.Within(t.box))
	}
	return t
}

func (t *Tree) narrowRoot(program *dcp.Program) {
	p := New(program)
	farkas := p.LinearizeFarkas(make([]float64, len(program.Box)))
	t.program, t.forgiving, t.doubts = program, farkas.program, p.doubtsAt(farkas)
	t.box = farkas.narrow()
}

// narrow returns a box that holds each feasible point of a tangent's relaxed program, or nil if there is none.
func (t *Tangent) narrow() []span {
	box := slices.Clone(t.program.Presolved)
	for j, v := range t.proof.model.Variables {
		if v.Whole {
			box[j] = t.program.Box[j]
		}
	}
	return t.program.Narrow(box)
}

// OfferPropagation looks for a conflict without multipliers, as where a bound puts a function at its pole.
// Rounding is measured at that point of the lifted program.
func (p *Proof) OfferPropagation(x []float64) {
	p.infeasible = p.infeasible || p.LinearizeFarkas(x).narrow() == nil
}

func hasWholeCost(p *dcp.Program) bool {
	isOther := func(e dcp.Entry) bool {
		return int(e.Index) >= len(p.Model.Variables) || !p.Model.Variables[e.Index].Whole || !e.Coef.IsInteger()
	}
	return p.Cost.Curved == nil && p.Cost.Constant.IsInteger() && !slices.ContainsFunc(p.Cost.Linear, isOther)
}

// Root returns the node of all choices.
func (t *Tree) Root() *Node { return t.root }

// Upper returns a number that the cost of some feasible point is not above, or +Inf.
func (t *Tree) Upper() float64 { return t.best.upper }

// Lower returns a number that the cost of no feasible point is below. It goes through the whole tree.
func (t *Tree) Lower() float64 { return min(t.root.least(), t.best.upper) }

// Narrow returns ranges, by variable, that hold each feasible point within those, or nil if there is none.
// Without any, it starts from all choices.
func (t *Tree) Narrow(ranges []span) []span {
	if t.box == nil {
		return nil
	}
	box := slices.Clone(t.box)
	for j, x := range ranges {
		if !x.Intersects(box[j]) {
			return nil
		}
		box[j] = x.Clamp(box[j])
	}
	return t.forgiving.Narrow(box)
}

// Open starts a proof for the feasible points within those ranges, which is no part of the tree.
// It returns nil if there are none. Its bounds are on the optimum among those points alone.
func (t *Tree) Open(ranges []span) *Proof {
	box := t.Narrow(ranges)
	if box == nil {
		return nil
	}
	p := New(t.program.Within(box))
	p.tree, p.lower = t, p.program.LeastCost()
	return p
}

// Open starts the proof of a node's bound, or closes the node and returns nil. Several
// nodes may be opened and proven at once, as long as nothing is accepted meanwhile.
func (n *Node) Open() *Proof {
	ranges := slices.Repeat([]span{interval.Reals}, len(n.tree.program.Model.Variables))
	for at := n; at.parent != nil; at = at.parent {
		if !at.span.Intersects(ranges[at.variable]) {
			n.lower = inf
			return nil
		}
		ranges[at.variable] = ranges[at.variable].Clamp(at.span)
	}
	p := n.tree.Open(ranges)
	if p == nil {
		n.lower = inf
		return nil
	}
	p.node, p.limit = n, n.tree.Upper()
	return p
}

// Accept takes over what a proof that was opened here has shown.
func (t *Tree) Accept(p *Proof) {
	if p.tree != t {
		return
	}
	if p.upper < t.best.upper {
		t.best = new(*p)
	}
	if n := p.node; n != nil && p.infeasible {
		n.lower = inf
	} else if n != nil {
		n.raise(p.lower)
	}
}

// wholeMargin keeps a bound that rounding has put just above a whole number from going on to the next.
const wholeMargin = 1e-6

func (n *Node) raise(lower float64) {
	if n.tree.hasWholeCost && finite(lower) {
		lower = max(lower, math.Ceil(lower-wholeMargin*max(1, math.Abs(lower))))
	}
	if lower > n.lower {
		n.lower = lower
	}
}

// Split parts a leaf into the choices with xⱼ ≤ at and those with xⱼ > at. It returns nil unless xⱼ is whole.
func (n *Node) Split(j int, at float64) (down, up *Node) {
	at = math.Floor(at)
	if n.down != nil || !n.tree.program.Model.Variables[j].Whole || !finite(at) {
		return nil, nil
	}
	n.down = &Node{tree: n.tree, parent: n, variable: j, span: span{Lo: -inf, Hi: at}, lower: n.lower}
	next := interval.AddDown(at, 1)
	n.up = &Node{tree: n.tree, parent: n, variable: j, span: span{Lo: next, Hi: inf}, lower: n.lower}
	return n.down, n.up
}

// Inherit raises a node's bound by the reduced cost that its variable has in the proof for an ancestor.
func (n *Node) Inherit(p *Proof) {
	for at := n.parent; at != nil; at = at.parent {
		if at == p.node {
			n.raise(p.LowerWhere(n.variable, n.span))
			return
		}
	}
}

// LowerWhere is Lower for the points whose j-th variable lies in a range. The bound is a
// sum with a term for each variable, none of them positive, and xⱼ adds its own over the range.
func (p *Proof) LowerWhere(j int, x span) float64 {
	if p.plane == nil || !p.plane.ReducedCosts[j].IsFinite() {
		return p.lower
	}
	away := x.Clamp(p.program.Box[j]).Sub(p.plane.X[j])
	if rise := away.Mul(p.plane.ReducedCosts[j]).Lo; rise > 0 {
		return max(p.lower, interval.AddDown(p.planeLower, rise))
	}
	return p.lower
}

// Lower returns the node's own bound.
func (n *Node) Lower() float64 { return n.lower }

// least returns the least bound of the leaves below a node.
func (n *Node) least() float64 {
	if n.down == nil {
		return n.lower
	}
	return max(n.lower, min(n.down.least(), n.up.least()))
}

// Conclude is Proof.Conclude, for the optimum over all choices.
func (t *Tree) Conclude(tolerance Tolerance, points ...[]float64) *Conclusion {
	p := New(t.program)
	p.upper, p.feasible, p.leaf = t.best.upper, t.best.feasible, t.best
	p.lower = t.Lower()
	p.infeasible = p.lower == inf
	p.faulty = p.feasible != nil && !(t.best.consistent() && t.admits(p.Best()))
	return p.Conclude(tolerance, points...)
}

// admits checks the core itself: no node that holds the best point may have a bound above its cost.
func (t *Tree) admits(x []float64) bool {
	n := t.root
	for n.lower <= t.best.upper && n.down != nil {
		if down := n.down; x[down.variable] <= down.span.Hi {
			n = down
		} else {
			n = n.up
		}
	}
	return n.lower <= t.best.upper
}
