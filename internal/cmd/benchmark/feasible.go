package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
)

// checked withdraws the status optimal if the point x breaks a row or a real matrix.
func (a answer) checked(p *convex.Program, x []float64) answer {
	if a.Status != "optimal" {
		return a
	}
	inCone := make([]bool, len(p.Constraints))
	for _, c := range p.Cones {
		for k := range c.Size() {
			inCone[int(c.First)+k] = true
		}
		if !holdsMatrix(p, c, x) {
			a.Status = "off a matrix"
		}
	}
	for i, c := range p.Constraints {
		slack, largest := slackOf(c, x)
		allowed := setTolerance * largest
		if holds := slack >= -allowed && (!c.Equality || slack <= allowed); !holds && !inCone[i] {
			a.Status = "off a row"
		}
	}
	return a
}

// slackOf also returns the size of the row's largest term, or 1 if that is more.
func slackOf(c convex.Constraint, x []float64) (slack, largest float64) {
	slack, largest = c.Bound, 1
	for _, term := range c.Terms {
		slack -= term.Value(x)
		largest = max(largest, math.Abs(term.Value(x)))
	}
	return slack, largest
}

// holdsMatrix allows the least eigenvalue what a row is allowed, by the largest term of any entry.
func holdsMatrix(p *convex.Program, c convex.Cone, x []float64) bool {
	s, size := mat.NewSymDense(c.Order, nil), 0.0
	c.EachEntry(func(entry, i, j int, _ bool) {
		value, largest := slackOf(p.Constraints[int(c.First)+entry], x)
		s.SetSym(i, j, value)
		size = max(size, largest)
	})
	for i := range c.Order {
		s.SetSym(i, i, s.At(i, i)+setTolerance*size)
	}
	return new(mat.Cholesky).Factorize(s)
}
