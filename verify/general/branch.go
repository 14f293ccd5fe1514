package general

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"iter"
	"math"
	"runtime"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/machine/parallel"
	"wpmec/internal/proof"
	"wpmec/verify"
)

// Search says how Branch is to go through a model's choices.
type Search struct {
	// Solve yields ever more careful solutions of one convex program, for as long as they are asked for.
	// Each call of pose returns that program anew. Solve is called concurrently, and none of it is believed.
	Solve func(ctx context.Context, pose func() *convex.Program) iter.Seq2[Solution, error]
	// Tolerance says how near the bounds must come, and Nodes how many relaxations may be solved for that.
	Tolerance verify.Tolerance
	Nodes     int
	// Progress, if set, is called between nodes, never concurrently.
	Progress func(Step)
}

// Solution is what a solver makes of a convex program, with its own word on it.
type Solution struct {
	X []float64
	Certificate
	Optimal, Infeasible, Unbounded bool
}

const (
	// closeShare is the share of the tolerance that may lie between the bounds. The rest is for the points.
	closeShare = 0.5
	// A round splits one node for each nodesPerSplit so far, and at most maxSplits. Its size must
	// not depend on the cores, or the result would. A small tree gains more from being searched in order.
	nodesPerSplit, maxSplits = 32, 16
	// A round of leastSplitsForDive can spare one. Until some point is feasible, dives get a larger share.
	leastSplitsForDive, splitsBeforePoint = 8, 4
	// A relaxation is rounded to a choice after each eagerNodes-th part more of nodes, or nodesPerTry if that is sooner.
	eagerNodes, nodesPerTry = 4, 32
	// stepGrowth is how many times more nodes make another step worth keeping.
	stepGrowth = 1.05
)

// brancher is the state of a search, by best bound first.
type brancher struct {
	*Tree
	Search
	nodes, rounds int
	queue         queue
	costs         pseudocosts
	// tried holds the choices that were rounded to, and nextTry is when the next is due.
	tried   map[string]bool
	nextTry int
	// claimed lists the costs of the given points.
	claimed []float64
	// stuck is the leaf with the least bound, among those that it does not close. closed is that of the rest.
	stuck  *visit
	closed float64
}

// Branch searches the choices of a model's binary and integer variables by branch and bound, and
// starts from those of the given points. The tree does not depend on the number of cores. If the
// context ends first, Branch returns the tree so far, with the context's error.
func Branch(ctx context.Context, in *model.Instance, s Search, given ...model.Data) (*Tree, error) {
	if err := s.Tolerance.Validate(); err != nil {
		return nil, err
	}
	if !in.HasChoices() || s.Solve == nil || s.Nodes < 1 {
		return nil, errors.New("Branch needs a model with a binary or integer variable, a Solve, and Nodes of 1 or more")
	}
	b := &brancher{Tree: newTree(in), Search: s, costs: pseudocosts{}, tried: map[string]bool{}, closed: inf}
	round := []*visit{{node: b.core.Root()}}
	for _, point := range given {
		x, err := in.Flatten(point)
		if err != nil {
			return nil, err
		}
		b.tried[b.keyOf(x)] = true
		b.claimed = append(b.claimed, proof.New(in.Folded().Lifted).SizesAt(x).Of(in.Folded().Objective).Hi)
		round = append(round, &visit{near: x, isGiven: true})
	}
	var err error
	for len(round) > 0 && err == nil {
		run := func(ctx context.Context, k int) error { return b.run(ctx, round[k]) }
		if err = parallel.For(ctx, len(round), runtime.GOMAXPROCS(0), run); err == nil {
			round = b.advance(round)
		}
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	b.finish(err != nil)
	return b.Tree, err
}

// target returns the bound that closes a node, beside a point of that cost.
func (b *brancher) target(upper float64) float64 {
	if upper == inf {
		return inf
	}
	allowed := max(b.Tolerance.Absolute, math.Abs(upper)*b.Tolerance.Relative/(1+b.Tolerance.Relative))
	target := upper - closeShare*allowed
	for _, cost := range b.claimed {
		if cost-allowed < upper { // it may be optimal, which takes a bound that is nearer
			target = max(target, (cost-allowed+upper)/2)
		}
	}
	return target
}

// advance takes in a round's visits, in their order, and returns the next round.
func (b *brancher) advance(round []*visit) (next []*visit) {
	for _, v := range round {
		if v.node != nil {
			b.nodes++
		}
		if v.judge != nil {
			b.accept(v.judge)
		}
		if v.judge != nil && v.isGiven {
			b.given[b.keyOf(v.near)] = v.judge
		}
	}
	var open []*visit
	for _, v := range round {
		if v.node != nil && b.enter(v) {
			open = append(open, v)
		}
	}
	b.record(b.lower(), false)
	if b.isDone() {
		return nil
	}
	return append(b.splitBest(), b.tries(open)...)
}

// enter closes a node that has been visited, or queues it and reports so.
func (b *brancher) enter(v *visit) (isOpen bool) {
	b.costs.learn(v, b.core.Upper())
	if v.judge != nil && v.depth == 0 {
		b.conflict = v.Conflict
	}
	switch lower := v.node.Lower(); {
	case lower >= b.target(b.core.Upper()):
		b.closed = min(b.closed, lower)
	case b.openIn(v.Box) == nil:
		if b.stuck == nil || lower < b.stuck.node.Lower() || v.unbounded {
			b.stuck = v
		}
	default:
		node, candidates := b.fixByReducedCosts(v)
		b.push(&waiting{node: node, cost: v.cost, candidates: candidates, depth: v.depth, dive: v.dive})
		return true
	}
	return false
}

func (b *brancher) push(w *waiting) {
	w.rank, w.number = rankOf(w.node.Lower(), b.Tolerance.Relative), b.nodes
	heap.Push(&b.queue, w)
}

// pop returns the open node with the least bound, or nil. A dive goes on below the last instead, if it can.
func (b *brancher) pop(dives bool) *waiting {
	target := b.target(b.core.Upper())
	if dives {
		// Until some point is feasible, a dive backs up from a dead end.
		isBelow := func(w *waiting) bool { return target == inf || w.dive == b.rounds && w.node.Lower() < target }
		if at := b.queue.deepest(isBelow); at >= 0 {
			return heap.Remove(&b.queue, at).(*waiting)
		}
	}
	for len(b.queue) > 0 && b.queue[0].rank < target {
		w := heap.Pop(&b.queue).(*waiting)
		if w.node.Lower() < target {
			return w
		}
		b.closed = min(b.closed, w.node.Lower())
	}
	return nil
}

// fixByReducedCosts splits off the values that a node's own multipliers rule out.
// It returns the part that is left, and the variables that may split that.
func (b *brancher) fixByReducedCosts(v *visit) (left *proof.Node, candidates []candidate) {
	left = v.node
	for _, j := range b.openIn(v.Box) {
		c := candidate{j, v.Box[j].Mid(), v.Box[j]}
		if v.x != nil && finite(v.x[j]) {
			c.value = min(max(v.x[j], c.box.Lo), c.box.Hi)
		}
		nearest := math.Round(c.value)
		isRuledOut := func(x span) bool { return x.IsDefined() && v.core.LowerWhere(j, x) >= b.core.Upper() }
		if isRuledOut(span{Lo: nearest + 1, Hi: c.box.Hi}) {
			down, up := left.Split(j, nearest)
			up.Inherit(v.core)
			left, c.box.Hi = down, nearest
		}
		if isRuledOut(span{Lo: c.box.Lo, Hi: nearest - 1}) {
			down, up := left.Split(j, nearest-1)
			down.Inherit(v.core)
			left, c.box.Lo = up, nearest
		}
		if c.box.Lo < c.box.Hi {
			candidates = append(candidates, c)
		}
	}
	return left, worthSplitting(candidates)
}

// isDone reports whether no more nodes can help.
func (b *brancher) isDone() bool {
	if b.stuck != nil && b.stuck.unbounded {
		return true
	}
	lower, upper := b.lower(), b.core.Upper()
	if b.Tolerance.Absolute > 0 || !(max(-lower, upper) <= b.Tolerance.Relative && lower <= 0) {
		return false
	}
	// An optimum of 0 has no relative gap, and the core chooses an absolute one.
	return upper-lower < closeShare*b.core.Conclude(proof.Tolerance(b.Tolerance)).Absolute
}

// lower is the search's own account of the lower bound.
func (b *brancher) lower() float64 {
	lower := min(b.closed, b.core.Upper())
	if len(b.queue) > 0 {
		lower = min(lower, b.queue[0].rank)
	}
	if b.stuck != nil {
		lower = min(lower, b.stuck.node.Lower())
	}
	return lower
}

// splitBest splits the nodes with the least bounds, and one more in a dive for a better point.
func (b *brancher) splitBest() (round []*visit) {
	splits := min(1+b.nodes/nodesPerSplit, maxSplits)
	dives := splits >= leastSplitsForDive
	if b.core.Upper() == inf {
		splits, dives = min(splits, splitsBeforePoint), true
	}
	for k := 0; k < splits && b.nodes+len(round) < b.Nodes; k++ {
		w := b.pop(dives && k == 0)
		if w == nil {
			break
		}
		for _, v := range b.split(w) {
			if k == 0 {
				v.dive = b.rounds + 1
			}
			if b.nodes+len(round) < b.Nodes {
				round = append(round, v)
			} else {
				b.push(&waiting{node: v.node})
			}
		}
	}
	b.rounds++
	return round
}

// split returns the visits to a node's halves, or to the node itself if it has only one choice left.
func (b *brancher) split(w *waiting) []*visit {
	if w.candidates == nil {
		return []*visit{{node: w.node, depth: w.depth + 1}}
	}
	c := b.costs.choose(w.candidates)
	down, up := w.node.Split(c.variable, c.floor())
	return []*visit{
		{node: down, depth: w.depth + 1, from: &branching{c, false, w.cost}},
		{node: up, depth: w.depth + 1, from: &branching{c, true, w.cost}},
	}
}

// tries returns choices that may improve the upper bound: those that relaxations have made by
// themselves, and now and then the best one rounded.
func (b *brancher) tries(open []*visit) (round []*visit) {
	open = slices.DeleteFunc(open, func(v *visit) bool { return v.x == nil })
	slices.SortStableFunc(open, func(v, w *visit) int { return cmp.Compare(v.cost, w.cost) })
	for _, v := range open {
		isDue := b.nodes >= b.nextTry
		if !isDue && slices.ContainsFunc(b.wholes, func(j int) bool { return isFractional(v.x[j]) }) {
			continue
		}
		before := len(round)
		// A share well below a half may still be worth its device, so the root is rounded up too.
		for _, near := range [...][]float64{v.x, b.roundedUp(v.x)} {
			if len(round) > before && v.depth > 0 {
				break
			}
			if x := b.rounded(near); x != nil && !b.tried[b.keyOf(x)] {
				b.tried[b.keyOf(x)] = true
				round = append(round, &visit{near: x})
			}
		}
		b.nextTry = b.nodes + min(1+b.nodes/eagerNodes, nodesPerTry)
	}
	return round
}

// record tells of the bounds so far, and keeps them if they are worth a point in a chart.
func (b *brancher) record(lower float64, isLast bool) {
	step := Step{b.nodes, lower, b.core.Upper()}
	if b.in.Folded().Maximize {
		step.Lower, step.Upper = 0-step.Upper, 0-step.Lower
	}
	if b.Progress != nil && !isLast {
		b.Progress(step)
	}
	last := len(b.steps) - 1
	switch {
	case last >= 0 && b.steps[last].Nodes == b.nodes:
		b.steps[last] = step
	case last < 0 || isLast || float64(b.nodes) >= stepGrowth*float64(b.steps[last].Nodes):
		b.steps = append(b.steps, step)
	}
}

// finish says what kept the bounds apart, if anything did.
func (b *brancher) finish(isInterrupted bool) {
	b.record(b.core.Lower(), true)
	last, target := b.steps[len(b.steps)-1], b.target(b.core.Upper())
	isOpen := b.pop(false) != nil
	switch {
	case isInterrupted:
		b.shortfall = stoppedAt("was interrupted after", last, "")
	case b.stuck != nil && b.stuck.unbounded:
		b.shortfall = "with " + b.describe(b.stuck) + ", the objective seems to improve without limit, " +
			"so there is no optimum to prove; a constraint or a bound may be missing"
	case isOpen && b.nodes >= b.Nodes:
		b.shortfall = stoppedAt("reached its limit of", last, "; raise --nodes, or try a looser --tol")
	case b.stuck != nil && b.stuck.node.Lower() < target:
		b.shortfall = "with " + b.describe(b.stuck) + ", " + b.stuck.whyOpen()
	}
}
