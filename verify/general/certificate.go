package general

import (
	"fmt"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof"
	"wpmec/internal/proof/dcp"
)

// fit brings a certificate to this lifting. One from an earlier lifting has the same
// sides of constraints and the same variables first, and the rest is made up from those.
func (s *search) fit(c Certificate) (Certificate, error) {
	if len(c.Multipliers) == len(s.Rows) && len(c.Tangent) == len(s.Box) {
		return c, nil
	}
	sides := len(s.Rows)
	for sides > 0 && s.Rows[sides-1].Constraint < 0 {
		sides--
	}
	if len(c.Multipliers) < sides || len(c.Tangent) < len(s.Variables) {
		return c, fmt.Errorf("the certificate has %d multipliers and a tangent of %d, "+
			"but this model needs %d and %d; leave both out, with --ignore multipliers --ignore tangent",
			len(c.Multipliers), len(c.Tangent), len(s.Rows), len(s.Box))
	}
	y := make([]float64, len(s.Rows))
	x := s.extended(proof.Project(c.Tangent[:len(s.Variables)], s.Box), nil)
	copy(y, c.Multipliers[:sides])
	smooth := s.smoothRows()
	unfactored, factors := s.splitOffFactors(smooth)
	if len(smooth) == len(c.Multipliers) {
		unfactored, factors = smooth, nil
	}
	if len(unfactored) == len(c.Multipliers) {
		for k, i := range unfactored {
			y[i] = c.Multipliers[k]
		}
	}
	vectors := slices.DeleteFunc(slices.Clone(s.Cones), convex.Cone.IsMatrix)
	for _, c := range vectors {
		y[c.First] = 0
		factors = append(factors, int(c.First))
	}
	// Each of those rows starts with minus its variable, whose reduced cost is then the multiplier.
	tangent := s.core.Linearize(x)
	reducedCosts := tangent.Lagrangian(y).ReducedCosts
	for _, i := range factors {
		y[i] = reducedCosts[s.Rows[i].Linear[0].Index].Mid()
	}
	for _, c := range vectors {
		complement(c, proof.EntriesOf(c, tangent.Rows), proof.EntriesOf(c, y))
	}
	return Certificate{y, x}, nil
}

// complement completes a second-order cone's multipliers from the first, so that they support it at its point.
func complement(c convex.Cone, rows []span, y []float64) {
	heads := len(c.Axis())
	v := rows[heads-1].Mid()
	for k := heads; k < len(y) && v != 0; k++ {
		ratio := rows[k].Mid() / v
		y[k] = -float64(heads) * y[0] * ratio
		if c.Kind == convex.Rotated {
			y[1] += y[0] * ratio * ratio
		}
		y[k] *= 1 - roundingShare // which keeps them inside the dual
	}
}

// smoothRows lists the rows of the lifting before cones, in which a norm had one, and x²/t none.
func (s *search) smoothRows() (rows []int) {
	isNew := make([]bool, len(s.Rows))
	for _, c := range s.Cones {
		for k := range c.Size() {
			isNew[int(c.First)+k] = k > 0 || c.Kind != convex.SecondOrder
		}
	}
	for i := range s.Rows {
		if !isNew[i] {
			rows = append(rows, i)
		}
	}
	return rows
}

// splitOffFactors lists apart the rows that define the factors of a quadratic form.
// The first lifting multiplied forms out, and had none.
func (s *search) splitOffFactors(rows []int) (others, factors []int) {
	inForm := make([]bool, len(s.Box))
	for _, a := range s.Atoms {
		if _, is := a.Smooth.(*dcp.Quadratic); is && len(a.Vars) > 1 {
			for _, j := range a.Vars {
				inForm[j] = int(j) >= len(s.Variables)
			}
		}
	}
	for _, i := range rows {
		if row := &s.Rows[i]; row.Equal && row.Constraint < 0 && inForm[row.Linear[0].Index] {
			factors = append(factors, i)
		} else {
			others = append(others, i)
		}
	}
	return others, factors
}
