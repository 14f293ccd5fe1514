package general

import (
	"math"

	"wpmec/formulation/convex"
	"wpmec/internal/proof"
)

// coneRoom is the share of a cone's multipliers by which they may move, if their distance from its
// boundary is not known. It is about that of a solver's last point.
const coneRoom = 1e-9

// byCone gives the first row of each cone the sum of its rows' values, and the others 0.
func (s *search) byCone(values []float64) []float64 {
	for _, c := range s.Cones {
		own := proof.EntriesOf(c, values)
		for k := 1; k < len(own); k++ {
			own[0] += own[k]
			own[k] = 0
		}
	}
	return values
}

// coneSteps says how far a cone's multipliers may move, and stay in its dual.
func coneSteps(c convex.Cone, y []span, maxSteps []float64) {
	root := func(k int) float64 { return math.Sqrt(y[k].Mag()) }
	if c.IsMatrix() {
		c.EachEntry(func(entry, i, j int, _ bool) {
			maxSteps[entry] = coneRoom * root(c.Entry(i, i)) * root(c.Entry(j, j))
		})
		return
	}
	heads := len(c.Axis())
	axis := float64(heads) * root(0) * root(heads-1)
	tail := 0.0
	for _, own := range y[heads:] {
		tail = math.Hypot(tail, own.Mag())
	}
	room := coneRoom
	if tail < axis {
		room = max(room, (1-tail/axis)/2)
	}
	for k := range maxSteps {
		maxSteps[k] = room * axis
		if k < heads {
			maxSteps[k] = room * y[k].Mag()
		}
	}
}

// meanSlack returns how far a matrix is from singular in the directions that have a price: tr(Z·F)/tr Z.
func (j *judge) meanSlack(first int, priced float64) float64 {
	trace := 0.0
	for _, k := range j.Constraints[j.Rows[first].Constraint].Matrix().Shape().Axis() {
		trace += j.best.Y[first+k].Mid()
	}
	return priced / max(trace, tiny)
}
