package barrier

import (
	"testing"

	"wpmec/formulation/convex"
)

// Along a direction that costs nothing a matrix grows, and with it the room for rounding.
func TestRoomInAConeMakesNoRay(t *testing.T) {
	var p convex.Program
	free, paid := p.Free(0), p.Free(0)
	p.Minimize(convex.Linear(1, paid))
	p.Semidefinite(3, func(i, j int) convex.Affine {
		if i == j {
			return convex.Sum(0, convex.Linear(1, free), convex.Linear(1, paid))
		}
		return convex.Sum(0, convex.Linear(1, free))
	})
	s := scale{variables: []float64{1, 1}}
	if s.fallsAlong(&p, []float64{0, 1}, []float64{1, -1e-10}) {
		t.Error("a bounded program has a ray")
	}
}
