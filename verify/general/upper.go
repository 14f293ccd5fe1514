package general

import (
	"math"
	"slices"

	"wpmec/internal/proof"
)

// snapShares are tried in turn, from a rounding error to where a solver may stop: a variable
// within that share of the largest from a bound is moved onto it. The last is for x³ ≤ 0.
var snapShares = []float64{1e-14, 1e-11, 1e-8, 1e-6, 1e-4}

const (
	// A point with no variable above smallPoint may be 0 throughout, and so has no size of its own.
	smallPoint = 1e-3
	// maxRepairs bounds the rounds in which the active set grows. Each solves a system.
	maxRepairs = 12
)

// upperBound offers points near x until the upper bound is enough. If none is
// feasible, it names what was in the way.
func (s *search) upperBound(x []float64, enough func() bool) (obstacle string) {
	x = proof.Project(x, s.Presolved)
	obstacle = s.repair(x)
	// Where there is no interior, a solver only nears the bounds that must hold exactly.
	last := x
	for _, near := range snapShares {
		if enough() {
			break
		}
		if snapped := s.snap(x, near); !slices.Equal(snapped, last) {
			last = snapped
			s.repair(snapped)
		}
	}
	return obstacle
}

// snap moves the variables that are that near a bound, or 0, onto it.
func (s *search) snap(x []float64, share float64) []float64 {
	near := share * largest(x)
	snapped := slices.Clone(x)
	if largest(x) < smallPoint {
		near = math.Sqrt(share)
	}
	for j, value := range x {
		box := s.Presolved[j]
		for _, target := range [...]float64{min(max(0, box.Lo), box.Hi), box.Lo, box.Hi} {
			if math.Abs(value-target) <= near {
				snapped[j] = target
			}
		}
	}
	return snapped
}

// repair meets the equalities exactly, as an active-set method would. A variable that this takes
// past a bound is fixed there, and a linear inequality that it breaks is held as one more equality.
func (s *search) repair(x []float64) (obstacle string) {
	x = slices.Clone(x)
	isHeld := make([]bool, len(s.Rows))
	for i := range s.Rows {
		isHeld[i] = s.Rows[i].Equal && s.Rows[i].Constraint >= 0
	}
	for range maxRepairs {
		var held []int
		for i := range s.Rows {
			if isHeld[i] {
				held = append(held, i)
			}
		}
		offer := s.core.OfferPoint(x, held, s.within(s.primalSteps(x)))
		if offer.Box != nil || obstacle == "" { // a row that cannot be held is itself what is in the way
			obstacle = s.obstacleIn(offer)
		}
		if offer.Box == nil || offer.Cost < inf {
			break
		}
		if fixed, added := s.fixBroken(offer, x), s.holdBroken(offer, isHeld); !fixed && !added {
			break
		}
	}
	return obstacle
}

// primalSteps says how far each variable may move.
func (s *search) primalSteps(x []float64) []float64 {
	maxSteps := make([]float64, len(x))
	typical := max(stepShare*largest(x), 1/hugeStep)
	for j, value := range x {
		if box := s.Presolved[j]; box.Lo < box.Hi {
			v := &s.Variables[j]
			maxSteps[j] = max(0, min(value-v.Lower, v.Upper-value, max(math.Abs(value), typical)))
		}
	}
	return maxSteps
}

func (s *search) fixBroken(offer proof.Offer, x []float64) (changed bool) {
	for _, j := range offer.Variables {
		v := &s.Variables[j]
		bound, _ := v.Side(offer.Box[j].Lo < v.Lower)
		changed = changed || x[j] != bound
		x[j] = bound
	}
	return changed
}

func (s *search) holdBroken(offer proof.Offer, isHeld []bool) (changed bool) {
	for i := range s.Rows {
		row := &s.Rows[i]
		_, broken := slices.BinarySearch(offer.Constraints, row.Constraint)
		if !broken || isHeld[i] || !s.core.CanHold(row) {
			continue
		}
		// The tree rounds more than the row, so the side that is broken may only be near.
		if value := row.Enclose(offer.Box, nil); value.Hi > -roundingShare*row.Size(offer.Box, nil) {
			isHeld[i] = true
			changed = true
		}
	}
	return changed
}

func (s *search) obstacleIn(offer proof.Offer) string {
	switch {
	case offer.Box == nil:
		return "the equalities together"
	case offer.Variables != nil:
		return "the bounds of " + s.nameOf(offer.Variables[0])
	case offer.Constraints != nil:
		return s.Constraints[offer.Constraints[0]].String()
	case offer.OutOfDomain != nil:
		return "the domain of " + textOf(offer.OutOfDomain)
	}
	return "the objective's domain"
}
