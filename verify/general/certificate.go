package general

import (
	"fmt"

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
	kept, factors := s.splitOffFactors()
	if len(kept) == len(c.Multipliers) {
		for k, i := range kept {
			y[i] = c.Multipliers[k]
		}
	}
	// A factor's row starts with minus its variable, whose reduced cost is then the multiplier.
	reducedCosts := s.core.Linearize(x).Lagrangian(y).ReducedCosts
	for _, i := range factors {
		y[i] = reducedCosts[s.Rows[i].Linear[0].Index].Mid()
	}
	return Certificate{y, x}, nil
}

// splitOffFactors lists apart the rows that define the factors of a quadratic form.
// The first lifting multiplied forms out, and had none.
func (s *search) splitOffFactors() (others, factors []int) {
	inForm := make([]bool, len(s.Box))
	for _, a := range s.Atoms {
		if _, is := a.Smooth.(*dcp.Quadratic); is && len(a.Vars) > 1 {
			for _, j := range a.Vars {
				inForm[j] = int(j) >= len(s.Variables)
			}
		}
	}
	for i, row := range s.Rows {
		if row.Equal && row.Constraint < 0 && inForm[row.Linear[0].Index] {
			factors = append(factors, i)
		} else {
			others = append(others, i)
		}
	}
	return others, factors
}
