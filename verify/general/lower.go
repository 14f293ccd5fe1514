package general

import (
	"math"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
)

// dualBound is a Lagrangian with the bound that it gave.
type dualBound struct {
	*proof.Lagrangian
	value float64
	// sizes holds the magnitudes of the rows' terms, and size those of φ's.
	sizes []float64
	size  float64
	// unbounded lists the variables whose far bounds cost most of what is lost.
	unbounded []int
}

// lowerBound offers multipliers near the given ones, until a bound is enough. It returns the best.
func (s *search) lowerBound(t *proof.Tangent, given []float64, enough func(dualBound) bool) dualBound {
	const mostRounds = 6
	sizes := make([]float64, len(s.Rows))
	for i := range s.Rows {
		sizes[i] = s.Rows[i].Size(t.X, t.Atoms)
	}
	best := dualBound{value: -inf}
	try := func(l *proof.Lagrangian, propagate bool) (d dualBound, done bool) {
		if d = s.offer(l, sizes, propagate); d.value > best.value || best.Lagrangian == nil {
			best = d
		}
		return d, enough(best)
	}
	kept := -1
	for _, negligible := range []float64{0, 1e-11, 1e-8, 1e-6, inf} {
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
		for round := 0; round < mostRounds && !done && d.unbounded != nil; round++ {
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
// tips their reduced costs, they would be in trouble.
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

// significant returns the multipliers of the rows that weigh more than a share of the weightiest, and counts them.
func (s *search) significant(given, sizes []float64, costSize, negligible float64) (y []float64, count int) {
	weights, most := make([]float64, len(given)), costSize
	for i, multiplier := range given {
		weights[i] = math.Abs(multiplier) * sizes[i]
		if !finite(weights[i]) || multiplier < 0 && !s.Rows[i].Equal {
			weights[i] = -1
		}
		most = max(most, weights[i])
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
	const negligible, near = 1e-14, 10
	matters := negligible * (math.Abs(l.Value.Lo) + 1e-3*d.size)
	for j, fall := range bound.Decreases {
		if fall > matters && !(fall <= near*l.ReducedCosts[j].Mag()*l.X[j].Mag()) || fall == inf {
			d.unbounded = append(d.unbounded, j)
		}
	}
	return d
}

// dualSteps says how far each multiplier may move, and then each variable of the tangent point.
func (s *search) dualSteps(d dualBound) (maxSteps []float64) {
	for i, y := range d.Y {
		maxStep := y.Mag() / 2
		if s.Rows[i].Equal {
			maxStep += min(d.size/d.sizes[i], 1e100)
		}
		if !(maxStep > 0) {
			maxStep = 0
		}
		maxSteps = append(maxSteps, maxStep)
	}
	for _, x := range d.X {
		maxSteps = append(maxSteps, max(1e-3*x.Mag(), 1e-6))
	}
	return maxSteps
}
