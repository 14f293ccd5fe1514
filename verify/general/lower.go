package general

import (
	"math"
	"slices"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
)

// negligibleShares are tried in turn: a multiplier whose row weighs less than that share of
// the heaviest is set to 0. An interior-point method leaves such ones on the rows that are slack.
var negligibleShares = []float64{0, 1e-11, 1e-8, 1e-6, inf}

const (
	// maxZeroings bounds the rounds in which more reduced costs are made 0. Each solves a system.
	maxZeroings = 6
	// A decrease matters above roundingShare of φ, or of cancelledShare of its terms if φ is near 0.
	roundingShare, cancelledShare = 1e-14, 1e-3
	// A bound is far if it is farRatio times the variable's own size away.
	farRatio = 10
	// A variable of a point may move by stepShare of its size, and one of x̂ by leastTangentStep in any case.
	stepShare, leastTangentStep = 1e-3, 1e-6
	// hugeStep and its inverse keep a step's square within the range of float64.
	hugeStep = 1e100
)

// dualBound is a Lagrangian with the bound that it gave.
type dualBound struct {
	*proof.Lagrangian
	value float64
	// sizes holds the magnitudes of the rows' terms, and size those of φ's.
	sizes []float64
	size  float64
	// unbounded lists the variables whose far or missing bounds cost most of what is lost.
	unbounded []int
}

// beats reports whether d is the better bound, or the first.
func (d dualBound) beats(best dualBound) bool { return d.value > best.value || best.Lagrangian == nil }

// lowerBound offers multipliers near the given ones, until a bound is enough. It returns the best.
func (s *search) lowerBound(t *proof.Tangent, given []float64, enough func(dualBound) bool) dualBound {
	sizes := make([]float64, len(s.Rows))
	for i := range s.Rows {
		sizes[i] = s.Rows[i].Size(t.X, t.Atoms)
	}
	best := dualBound{value: -inf}
	try := func(l *proof.Lagrangian, propagate bool) (d dualBound, done bool) {
		d = s.offer(l, sizes, propagate)
		if d.beats(best) {
			best = d
		}
		return d, enough(best)
	}
	kept := -1
	for _, negligible := range negligibleShares {
		y, count := s.significant(given, sizes, t.CostSize(), negligible)
		if count == kept {
			continue
		}
		kept = count
		start := t.Lagrangian(y)
		if _, done := try(start, false); done {
			break
		}
		d, done := try(start, true)
		maxSteps := s.dualSteps(d)
		// Making some reduced costs 0 may tip others, which are then added.
		zeroed := s.free()
		for round := 0; round < maxZeroings && !done && d.unbounded != nil; round++ {
			zeroed = append(zeroed, d.unbounded...)
			corrected := start.ZeroReducedCosts(zeroed, s.within(maxSteps))
			if corrected == nil {
				break
			}
			d, done = try(corrected, true)
		}
		if done {
			break
		}
	}
	return best
}

// free lists the variables without bounds or curved terms. Whichever way rounding
// tips their reduced costs, the bound would be −∞.
func (s *search) free() (variables []int) {
	curved := make([]bool, len(s.Box))
	for _, a := range s.Atoms {
		for _, j := range a.Vars {
			curved[j] = true
		}
	}
	for j, box := range s.Presolved {
		if box == interval.Reals && !curved[j] {
			variables = append(variables, j)
		}
	}
	return variables
}

// significant returns the multipliers of the rows that weigh more than a share of the heaviest, and counts them.
func (s *search) significant(given, sizes []float64, costSize, negligible float64) (y []float64, count int) {
	weights := make([]float64, len(given))
	most := costSize
	for i, multiplier := range given {
		weights[i] = math.Abs(multiplier) * sizes[i]
		if !finite(weights[i]) || multiplier < 0 && s.Rows[i].IsSigned() {
			weights[i] = -1
		}
		most = max(most, weights[i])
	}
	for _, c := range s.Cones { // whose multipliers stay or go together
		own := proof.EntriesOf(c, weights)
		heaviest := slices.Max(own)
		for k := range own {
			own[k] = heaviest
		}
	}
	y = make([]float64, len(given))
	for i, weight := range weights {
		if weight >= 0 && (negligible == 0 || weight > negligible*most) {
			y[i] = given[i]
			count++
		}
	}
	return y, count
}

func (s *search) offer(l *proof.Lagrangian, sizes []float64, propagate bool) dualBound {
	bound := l.Offer(propagate)
	d := dualBound{Lagrangian: l, value: bound.Value, sizes: sizes, size: l.CostSize()}
	for i, y := range l.Y {
		if y != (span{}) {
			d.size += y.Mag() * sizes[i]
		}
	}
	matters := roundingShare * (math.Abs(l.Value.Lo) + cancelledShare*d.size)
	for j, decrease := range bound.Decreases {
		isNear := decrease <= farRatio*l.ReducedCosts[j].Mag()*l.X[j].Mag()
		if decrease == inf || decrease > matters && !isNear {
			d.unbounded = append(d.unbounded, j)
		}
	}
	return d
}

// dualSteps says how far each multiplier may move, and then each variable of the tangent point.
func (s *search) dualSteps(d dualBound) (maxSteps []float64) {
	for i, y := range d.Y {
		maxStep := y.Mag() / 2 // so that it keeps its sign
		if s.Rows[i].Equal {
			maxStep += min(d.size/d.sizes[i], hugeStep)
		}
		if !(maxStep > 0) {
			maxStep = 0
		}
		maxSteps = append(maxSteps, maxStep)
	}
	for _, c := range s.Cones {
		coneSteps(c, proof.EntriesOf(c, d.Y), proof.EntriesOf(c, maxSteps))
	}
	for _, x := range d.X {
		maxSteps = append(maxSteps, max(stepShare*x.Mag(), leastTangentStep))
	}
	return maxSteps
}
