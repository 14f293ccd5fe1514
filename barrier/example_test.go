package barrier_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"wpmec/barrier"
	"wpmec/formulation/convex"
)

// Minimise eˣ + y² subject to x + y = 1 and y ≤ ¼, from an infeasible start.
func ExampleMinimize() {
	exp := func(x float64) (value, slope, curvature float64) { return math.Exp(x), math.Exp(x), math.Exp(x) }
	square := func(y float64) (value, slope, curvature float64) { return y * y, 2 * y, 2 }

	var p convex.Program
	x, y := p.Free(0), p.Bounded(math.Inf(-1), 0.25, 0)
	p.Minimize(convex.Curved(1, exp, x), convex.Curved(1, square, y))
	sum := p.Equal(1, convex.Linear(1, x), convex.Linear(1, y))
	if err := p.CheckDerivatives(nil); err != nil {
		log.Fatal(err)
	}

	r, err := barrier.Minimize(context.Background(), &p, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.4f at x = %.2f, y = %.2f; multiplier %.3f\n",
		r.Status, r.Objective, r.X[x], r.X[y], r.Multipliers[sum])
	// Output: optimal: 2.1795 at x = 0.75, y = 0.25; multiplier -2.117
}
