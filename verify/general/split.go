package general

import (
	"container/heap"
	"math"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
)

// This file takes nodes from the queue, and splits them.

const (
	// A round splits one node for each nodesPerSplit so far, and at most maxSplits. Its size must
	// not depend on the cores, or the result would. A small tree gains more from being searched in order.
	nodesPerSplit, maxSplits = 32, 16
	// A round of leastSplitsForDive can spare one. Until some point is feasible, dives get a larger share.
	leastSplitsForDive, splitsBeforePoint = 8, 4
)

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
	x := v.x
	if x == nil {
		x = interval.Mids(v.Box)
	}
	x = proof.Project(x, v.Box)
	for _, j := range b.openIn(v.Box) {
		c := candidate{j, x[j], v.Box[j]}
		nearest := math.Round(c.value)
		isRuledOut := func(part span) bool { return part.IsDefined() && v.core.LowerWhere(j, part) >= b.core.Upper() }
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
