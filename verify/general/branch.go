package general

import (
	"context"
	"errors"
	"iter"
	"math"
	"runtime"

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
		return nil, errors.New("a search needs a binary or integer variable, a Solve, and Nodes of 1 or more")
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
