package general

import (
	"context"
	"fmt"
	"math"

	"wpmec/formulation/convex"
	"wpmec/internal/present/text"
	"wpmec/internal/proof"
)

// looseShare is the share of its way to the target by which a bound that cannot close its node may fall short.
const looseShare = 1e-3

// A visit solves one relaxation, or one choice, and proves what it can of it.
type visit struct {
	// node is nil for a choice that is only tried, which is the one nearest to the point near.
	node *proof.Node
	near []float64
	// isGiven says that near is a user's, so that its choice's own optimum is wanted, however poor.
	isGiven bool
	from    *branching // nil unless it is a half of a split
	depth   int
	dive    int // as in waiting

	// What came of it. The judge is nil if the core ruled it out at once.
	*judge
	x         []float64 // the solver's point, or nil
	cost      float64   // there; +Inf if there is no such point
	unbounded bool
}

// run may be called for several visits at once.
func (b *brancher) run(ctx context.Context, v *visit) error {
	v.cost = inf
	core := b.open(v)
	if core == nil {
		return nil
	}
	v.judge = newJudge(b.in, core, b.Tolerance)
	if v.isGiven {
		v.offerPoints([][]float64{proof.Project(v.near, v.Box)})
	}
	if b.isSettled(v) {
		return nil
	}
	isLeaf := b.openIn(v.Box) == nil
	pose := func() *convex.Program { return b.in.Folded().PoseLifted(core.Program()) }
	for solution, err := range b.Solve(ctx, pose) {
		if err != nil {
			return err
		}
		b.weigh(v, solution, isLeaf)
		// Another solve is worth its time only where no split can help.
		isPoorTry := v.node == nil && !v.isGiven && v.cost >= b.core.Upper()
		if !isLeaf || isPoorTry || solution.Infeasible || v.unbounded || b.isSettled(v) {
			break
		}
	}
	if v.node != nil && v.cost == inf && !b.isSettled(v) {
		v.core.OfferPropagation(make([]float64, len(v.Box)))
	}
	return nil
}

func (b *brancher) open(v *visit) *proof.Proof {
	if v.node != nil {
		return v.node.Open()
	}
	return b.openChoice(v.near)
}

// openIn lists the whole variables that a box does not fix.
func (t *Tree) openIn(box []span) (open []int) {
	for _, j := range t.wholes {
		if box[j].Lo < box[j].Hi {
			open = append(open, j)
		}
	}
	return open
}

// isSettled reports whether a better bound for a visit would change nothing.
func (b *brancher) isSettled(v *visit) bool {
	upper := v.core.Upper()
	if !v.isGiven {
		upper = min(upper, b.core.Upper())
	}
	return v.core.Infeasible() || v.core.Lower() >= b.target(upper)
}

// weigh offers the core what a solution can prove.
func (b *brancher) weigh(v *visit, s Solution, isLeaf bool) {
	x := s.X[:len(v.Variables)]
	if s.Infeasible {
		if !isLeaf || !v.nearlyFeasible([][]float64{x}) {
			v.findConflict([]Certificate{s.Certificate})
		}
		if v.core.Infeasible() || !isLeaf {
			return
		}
		clear(s.Multipliers) // they bound nothing, and the cost's own range may
	}
	tangent := v.core.Linearize(s.Tangent)
	v.x, v.unbounded = x, isLeaf && s.Unbounded
	if cost := tangent.Cost.Mid(); finite(cost) && !s.Infeasible {
		v.cost = cost
	}
	target := b.target(b.core.Upper())
	switch {
	case isLeaf && (v.isGiven || v.cost < b.core.Upper() || b.core.Upper() == inf):
		v.prove([][]float64{x}, []Certificate{s.Certificate})
	case v.node != nil:
		enough := target
		if !(v.cost >= target) {
			enough = v.cost - looseShare*min(target-v.cost, looseShare*math.Abs(v.cost))
		}
		v.lowerBound(tangent, s.Multipliers, func(d dualBound) bool { return d.value >= enough })
		if v.core.Lower() < enough && !s.Optimal {
			v.findConflict([]Certificate{s.Certificate}) // a solver may stall where no point is feasible
		}
	}
}

// describe names a leaf's choice by its first values that are not 0.
func (t *Tree) describe(v *visit) string {
	const most = 6
	var values []string
	for _, j := range t.wholes {
		if value := v.Box[j].Lo; value != 0 {
			values = append(values, fmt.Sprintf("%s = %.0f", v.nameOf(j), value))
		}
	}
	switch {
	case len(values) > most:
		values = append(values[:most], "so on")
	case len(values) == 0:
		return "each choice at 0"
	case len(values) < len(t.wholes):
		values = append(values, "the other choices at 0")
	}
	return text.List(values)
}

// whyOpen says why a leaf's bound falls short.
func (v *visit) whyOpen() string {
	switch {
	case v.x == nil:
		return "the solver cannot start; bound the variables to the functions' domains"
	case v.core.Upper() == inf && v.obstacle != "":
		return v.noRoom() + "; if its decimals meet it only up to rounding, scale them to whole numbers"
	case v.core.Lower() == -inf:
		return v.noLowerBound()
	}
	return "the bounds on the optimum do not meet; try a looser --tol, or an --abs-tol"
}
