package barrier

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// A direction is refined until its error is below refineTo times the gap that it aims at.
	refineTo, maxRefinements = 1e-4, 12
	// With norms the steps are shorter, and leave more of the gap than such an error adds.
	// Matrices need the finer bound, and beside their kernels it costs little.
	refineNormsTo = 1e-2
	// Refinement also ends after two rounds that each leave over slowRound of the error.
	slowRound = 0.9
	// A correction that must be stretched this far is noise.
	longestCorrection = 1e6
)

// correction is a change to a direction, with the change that it makes to both equations.
type correction struct{ dx, dy, q, r []float64 }

func newCorrection(columns, rows int) (c correction) {
	carve(columns, &c.dx, &c.q)
	carve(rows, &c.dy, &c.r)
	return c
}

func (c correction) addScaled(factor float64, other correction) {
	floats.AddScaled(c.dx, factor, other.dx)
	floats.AddScaled(c.dy, factor, other.dy)
	floats.AddScaled(c.q, factor, other.q)
	floats.AddScaled(c.r, factor, other.r)
}

// refine improves a solution (dx, dy) of the Newton equations, whose rounding errors
// grow as μ falls. Each round solves for the residual, and takes the best combination
// of all the corrections so far: that is the method of conjugate residuals, which also
// converges where a factor is poor in a few directions. It leaves δ out, so that the
// rows are met wherever they can be.
func (it *iterate) refine(q, r, dx, dy []float64, mu float64) {
	// The residuals are weighed by x and the prices, which gives them the objective's unit.
	x, prices := it.x, it.prices(mu)
	dual, primal := it.spareColumns, it.spareRows
	it.SecondEquation(r, dx, dy, primal)
	if it.system.Eliminates() {
		x = nil // the first equation holds
		clear(dual)
	} else {
		it.FirstEquation(it.diag, dx, dy, dual)
		floats.SubTo(dual, q, dual)
	}
	first := weighed(prices, primal) + weighed(x, dual)
	inner := func(a, b correction) (sum float64) {
		for i, price := range prices {
			sum += (price * a.r[i] / first) * (price * b.r[i] / first)
		}
		for j, size := range x {
			sum += (size * a.q[j] / first) * (size * b.q[j] / first)
		}
		return sum
	}
	enough := refineTo * mu * it.degree
	if it.conic != nil && len(it.Schur) == 0 {
		enough = refineNormsTo * mu * it.degree
	}
	left, slow := first, 0
	for round := 0; round < maxRefinements && slow < 2 && left > enough; round++ {
		kept := round
		if !it.proximal {
			kept = 0 // the band needs no earlier corrections
		}
		if kept == len(it.corrections) {
			it.corrections = append(it.corrections, newCorrection(len(dx), len(dy)))
		}
		c := it.corrections[kept]
		it.system.Solve(dual, primal, c.dx, c.dy)
		clear(c.r)
		it.SecondEquation(c.r, c.dx, c.dy, c.r)
		floats.Scale(-1, c.r)
		if x != nil {
			it.FirstEquation(it.diag, c.dx, c.dy, c.q)
		}
		for _, earlier := range it.corrections[:kept] {
			c.addScaled(-inner(c, earlier)/inner(earlier, earlier), earlier)
		}
		length := inner(c, correction{q: dual, r: primal}) / inner(c, c)
		if !(math.Abs(length) < longestCorrection) {
			return
		}
		floats.AddScaled(dx, length, c.dx)
		floats.AddScaled(dy, length, c.dy)
		floats.AddScaled(dual, -length, c.q)
		floats.AddScaled(primal, -length, c.r)
		before := left
		if left = weighed(prices, primal) + weighed(x, dual); !(left < slowRound*before) {
			slow++
		}
	}
}

// prices returns the weights of the rows' residuals. Under δ, a row without a
// multiplier needs one too, or nothing would make it hold.
func (it *iterate) prices(mu float64) []float64 {
	if !it.proximal {
		return it.y
	}
	for k := range it.Outer {
		it.rowPrice[len(it.y)+k] = math.Sqrt(mu) // such a row is scaled as √(s·z) is
	}
	for i, y := range it.y {
		it.rowPrice[i] = math.Abs(y) + mu/unit(it.rowUnit[i])
	}
	return it.rowPrice
}
