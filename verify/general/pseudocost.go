package general

import (
	"cmp"
	"math"
	"slices"
)

// This file chooses the variable that splits a node.

const (
	// A value within wholeWithin of a whole number is one, as far as an interior-point method can tell.
	wholeWithin = 1e-5
	// leastGain is the share of the mean gain that stands in for less, so that a product of two still ranks.
	leastGain = 1e-6
)

func distanceToWhole(x float64) float64 { return math.Abs(x - math.Round(x)) }

func isFractional(x float64) bool { return !(distanceToWhole(x) <= wholeWithin) }

// candidate is a variable that may split a node, with its value in the relaxation.
type candidate struct {
	variable int
	value    float64
	box      span
}

// floor returns the greatest value of the lower half.
func (c candidate) floor() float64 { return min(math.Floor(c.value), c.box.Hi-1) }

// worthSplitting keeps the fractional candidates, or else the one that is nearest to that.
func worthSplitting(candidates []candidate) []candidate {
	if candidates == nil {
		return nil
	}
	furthest := slices.MaxFunc(candidates, func(c, d candidate) int {
		return cmp.Compare(distanceToWhole(c.value), distanceToWhole(d.value))
	})
	isWhole := func(c candidate) bool { return !isFractional(c.value) && c != furthest }
	return slices.Clone(slices.DeleteFunc(candidates, isWhole))
}

// branching is one half of a split, with the cost of the relaxation before it.
type branching struct {
	candidate
	isUp bool
	cost float64
}

// distance returns how far the split moves its variable.
func (b branching) distance() float64 {
	if b.isUp {
		return b.floor() + 1 - b.value
	}
	return b.value - b.floor()
}

type direction struct {
	variable int
	isUp     bool
}

// anyVariable gathers the gains of all, for one that has not yet split a node.
const anyVariable = -1

// pseudocosts holds what splits have raised the cost by, for each unit that they moved a variable.
type pseudocosts map[direction]struct{ sum, count float64 }

func (p pseudocosts) learn(v *visit, upper float64) {
	if v.from == nil || v.from.distance() < wholeWithin {
		return
	}
	cost := v.cost
	if cost == inf {
		cost = upper // which is as good as any more
	}
	gain := max(0, cost-v.from.cost) / v.from.distance()
	if !finite(gain) {
		return
	}
	for _, j := range [...]int{v.from.variable, anyVariable} {
		mean := p[direction{j, v.from.isUp}]
		mean.sum += gain
		mean.count++
		p[direction{j, v.from.isUp}] = mean
	}
}

// gain returns what a half is expected to add to the cost, as a multiple of the mean for a unit.
func (p pseudocosts) gain(b branching) float64 {
	own, all := p[direction{b.variable, b.isUp}], p[direction{anyVariable, b.isUp}]
	if own.count == 0 || all.sum == 0 {
		return b.distance()
	}
	return max(leastGain, b.distance()*(own.sum/own.count)/(all.sum/all.count))
}

// choose takes the candidate whose two gains have the greatest product (Achterberg, Koch and Martin).
func (p pseudocosts) choose(candidates []candidate) candidate {
	score := func(c candidate) float64 {
		return p.gain(branching{candidate: c}) * p.gain(branching{candidate: c, isUp: true})
	}
	return slices.MaxFunc(candidates, func(c, d candidate) int { return cmp.Compare(score(c), score(d)) })
}
