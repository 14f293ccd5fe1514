package general

import (
	"math"
	"slices"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
)

// upperBound offers points near x until the upper bound is enough. If none is
// feasible, it names what was in the way.
func (s *search) upperBound(x []float64, enough func() bool) (obstacle string) {
	x = proof.Project(x, s.Presolved)
	obstacle = s.repair(x)
	// Where there is no interior, a solver only nears the bounds that must hold exactly.
	last := x
	for _, near := range []float64{1e-14, 1e-11, 1e-8, 1e-6} {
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
	near, snapped := share*largest(x), slices.Clone(x)
	if largest(x) < 1e-3 {
		near = math.Sqrt(share) // all may be 0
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

// repair meets the equalities exactly. A variable that this takes past a bound is
// fixed there, and a linear inequality that it breaks is held as one more equality.
func (s *search) repair(x []float64) (obstacle string) {
	const mostRounds = 12
	x = slices.Clone(x)
	isHeld := make([]bool, len(s.Rows))
	for i := range s.Rows {
		isHeld[i] = s.Rows[i].Equal && s.Rows[i].Constraint >= 0
	}
	for range mostRounds {
		var held []int
		for i := range s.Rows {
			if isHeld[i] {
				held = append(held, i)
			}
		}
		offer := s.core.OfferPoint(x, held, s.within(s.primalSteps(x)))
		if obstacle = s.obstacleIn(offer); offer.Box == nil || offer.Cost < inf {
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
	maxSteps, typical := make([]float64, len(x)), max(1e-3*largest(x), 1e-100)
	for j, value := range x {
		if forced := s.Presolved[j]; forced.Lo < forced.Hi {
			v := &s.Variables[j]
			maxSteps[j] = max(0, min(value-v.Lower, v.Upper-value, max(math.Abs(value), typical)))
		}
	}
	return maxSteps
}

func (s *search) fixBroken(offer proof.Offer, x []float64) (changed bool) {
	for _, j := range offer.Variables {
		bound := s.Variables[j].Upper
		if offer.Box[j].Lo < s.Variables[j].Lower {
			bound = s.Variables[j].Lower
		}
		changed, x[j] = changed || x[j] != bound, bound
	}
	return changed
}

func (s *search) holdBroken(offer proof.Offer, isHeld []bool) (changed bool) {
	for i := range s.Rows {
		row := &s.Rows[i]
		if _, broken := slices.BinarySearch(offer.Constraints, row.Constraint); !broken || isHeld[i] || !s.core.CanHold(row) {
			continue
		}
		// The tree rounds more than the row, so the side that is broken may only be near.
		if value := row.Enclose(offer.Box, nil); value.Hi > -1e-14*row.Size(offer.Box, nil) {
			isHeld[i], changed = true, true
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

// costAt encloses the cost at a point, and returns the magnitudes of its terms.
func (s *search) costAt(x []float64) (cost span, terms float64) {
	values := s.core.Evaluate(interval.Points(x))
	return values.Of(s.Objective), s.Sizes(values).Terms(s.Objective)
}
