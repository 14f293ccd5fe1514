package crosscheck

import (
	"math"

	"wpmec/formulation/convex"
)

// mostConeRoom is far more than a verified factorisation needs, and leaves a tiny interior one.
const mostConeRoom = 1e-9

// roomInCones changes a program so that its solution lies well inside the cones, and so do its multipliers
// once the returned amounts are added to them, by row. Each entry s on an axis, with the multiplier y
// at an earlier solution, is lowered by δ·s, and the cost by δ·y times the entry (Jansson, Chaykin and Keil).
// δ is such that each costs that share of the objective.
func roomInCones(p *convex.Program, x, y []float64, share float64) (added map[int]float64) {
	sizes, weight := map[int]float64{}, 0.0
	var axis []int
	for _, c := range p.Cones {
		for _, k := range c.Axis() {
			i := int(c.First) + k
			_, size := sumOf(p.Constraints[i].Terms, x)
			sizes[i] = size + math.Abs(p.Constraints[i].Bound)
			weight += sizes[i] * math.Abs(y[i])
			axis = append(axis, i)
		}
	}
	objective, _ := sumOf(p.Objective, x)
	delta := min(mostConeRoom, share*math.Abs(objective+p.Constant)/weight)
	if !(delta > 0) {
		return nil
	}
	added = map[int]float64{}
	for _, i := range axis {
		row := &p.Constraints[i]
		added[i] = delta * math.Abs(y[i])
		p.Constant -= added[i] * row.Bound
		for _, t := range row.Terms {
			p.Minimize(convex.Linear(added[i]*t.Coef, t.Var))
		}
		row.Bound -= delta * sizes[i]
	}
	return added
}
