package general

import (
	"cmp"
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// This file rounds relaxations to choices, for an upper bound.

const (
	// A rounding is due once the nodes have grown by an eagerNodes-th part, or by nodesPerTry if that is sooner.
	eagerNodes, nodesPerTry = 4, 32
	// maxFixings bounds the variables that a rounding fixes one at a time, since each narrows the whole model.
	maxFixings = 200
)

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

// roundedUp returns a point with each fractional choice moved halfway up, and so nearer to the number above.
func (t *Tree) roundedUp(x []float64) []float64 {
	x = slices.Clone(x)
	for _, j := range t.wholes {
		if isFractional(x[j]) {
			x[j] = (math.Ceil(x[j]) + x[j]) / 2
		}
	}
	return x
}

// rounded returns a choice near a relaxation's point that the core does not rule out, or nil.
// It fixes the most decided variables first, and lets each narrow the others.
func (t *Tree) rounded(x []float64) []float64 {
	if !finite(largest(x)) {
		return nil
	}
	ranges := t.allRanges()
	for _, j := range t.wholes {
		ranges[j] = interval.Point(math.Round(x[j]))
	}
	if t.core.Narrow(ranges) != nil {
		return x
	}
	fractional := slices.DeleteFunc(slices.Clone(t.wholes), func(j int) bool { return !isFractional(x[j]) })
	if len(fractional) > maxFixings {
		return nil
	}
	slices.SortStableFunc(fractional, func(i, j int) int {
		return cmp.Compare(distanceToWhole(x[i]), distanceToWhole(x[j]))
	})
	for _, j := range fractional {
		ranges[j] = interval.Reals
	}
	ranges = t.core.Narrow(ranges)
	for _, j := range fractional {
		if ranges == nil {
			return nil
		}
		ranges = t.fixed(ranges, j, x[j])
	}
	if ranges == nil {
		return nil
	}
	return interval.Mids(ranges[:len(x)])
}

// fixed narrows the ranges with a variable at the whole number nearest to a value, or else at the next nearest.
func (t *Tree) fixed(ranges []span, j int, value float64) []span {
	allowed, nearest := ranges[j], math.Round(value)
	for _, whole := range [...]float64{nearest, nearest + math.Copysign(1, value-nearest)} {
		ranges[j] = interval.Point(whole).Clamp(allowed)
		if narrowed := t.core.Narrow(ranges); narrowed != nil {
			return narrowed
		}
	}
	return nil
}
