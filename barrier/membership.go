package barrier

import (
	"math"

	"wpmec/barrier/internal/cone"
	"wpmec/formulation/convex"
)

// liesIn reports whether some entries lie in a cone, once each on its axis is raised by its room.
func liesIn(c convex.Cone, entries []float64, room func(entry int) float64) bool {
	s := append([]float64(nil), entries...)
	axis := c.Axis()
	for _, k := range axis {
		s[k] += room(k)
	}
	if c.IsMatrix() {
		return cone.IsSemidefinite(c, s)
	}
	tail := 0.0
	for _, x := range s[len(axis):] {
		tail = math.Hypot(tail, x)
	}
	return math.Sqrt(s[0])*math.Sqrt(s[len(axis)-1]) >= tail
}

// liesInDual is liesIn for multipliers, with room for their rounding.
func liesInDual(c convex.Cone, y []float64) bool {
	z := append([]float64(nil), y...)
	if c.Kind != convex.SecondOrder {
		for _, k := range c.Axis() {
			z[k] *= 2
		}
	}
	return liesIn(c, z, func(k int) float64 { return exact / 100 * math.Abs(z[k]) })
}

// entriesAt returns a cone's entries at x, with that share of their constants, and the sizes of their terms.
func entriesAt(p *convex.Program, c convex.Cone, x []float64, constants float64) (entries, sizes []float64) {
	for _, row := range entriesOf(c, p.Constraints) {
		sum, size := total(row.Terms, x)
		entries = append(entries, constants*row.Bound-sum)
		sizes = append(sizes, size+constants*math.Abs(row.Bound))
	}
	return entries, sizes
}
