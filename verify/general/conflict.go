package general

import (
	"cmp"
	"fmt"
	"slices"

	"wpmec/internal/present/text"
	"wpmec/internal/proof"
	"wpmec/verify"
)

// nearlyFeasible reports whether only the last digits keep some point from being
// feasible. The model may then be so in the decimals that were typed.
func (s *search) nearlyFeasible(points [][]float64) bool {
	if s.core.Infeasible() {
		return false
	}
	measure := s.core.Conclude(proof.Tolerance{Relative: roundingError})
	return slices.ContainsFunc(points, func(x []float64) bool {
		counts := func(v proof.Violation) bool { return v.Severity != proof.Forgiven }
		return finite(largest(x)) && !slices.ContainsFunc(measure.Assess(x).Violations, counts)
	})
}

// findConflict looks for a proof that no point is feasible: bounds that cross, or
// multipliers under which the rows alone are positive everywhere.
func (j *judge) findConflict(certificates []Certificate) {
	if k, crossed := j.core.CrossedBounds(); crossed {
		v := j.Variables[k]
		message := fmt.Sprintf("no point is feasible: %s must be at least %g and at most %g; ease one bound", v, v.Lower, v.Upper)
		j.Conflict = &verify.Conflict{Message: message}
		j.Certificate = Certificate{make([]float64, len(j.Rows)), make([]float64, len(j.Box))}
		return
	}
	for _, c := range slices.Backward(certificates) {
		d := j.lowerBound(j.core.LinearizeFarkas(c.Tangent), c.Multipliers, func(dualBound) bool { return j.core.Infeasible() })
		if j.core.Infeasible() {
			j.Certificate, j.Conflict = c, &verify.Conflict{Message: "no point is feasible: " + j.blame(d)}
			return
		}
	}
}

// weightedRow is a constraint's row with its part in a Lagrangian.
type weightedRow struct {
	row    int
	weight float64
}

// heaviestRows lists the constraints' rows that weigh more than least, the weightiest first.
func (s *search) heaviestRows(d dualBound, least float64) (rows []weightedRow) {
	for i, row := range s.Rows {
		if weight := d.Y[i].Mag() * d.sizes[i]; row.Constraint >= 0 && weight > least {
			rows = append(rows, weightedRow{i, weight})
		}
	}
	slices.SortStableFunc(rows, func(a, b weightedRow) int { return cmp.Compare(b.weight, a.weight) })
	return rows
}

func (s *search) blame(d dualBound) string {
	const shown = 4
	var names []string
	rows := s.heaviestRows(d, 1e-6*d.size/float64(max(1, len(s.Rows))))
	for _, r := range rows[:min(shown, len(rows))] {
		names = append(names, s.Constraints[s.Rows[r.row].Constraint].String())
	}
	switch {
	case len(rows) > shown:
		names = append(names, text.Count(len(rows)-shown, "more constraint"))
	case len(rows) == 0:
		return "within the variables' bounds, some function is undefined; ease a bound"
	case len(rows) == 1:
		return names[0] + " cannot hold within the variables' bounds; ease it, or a bound"
	}
	return text.List(names) + " cannot all hold; ease one of them"
}

// prices lists the constraints that bind.
func (j *judge) prices() (binding []Price) {
	for _, r := range j.heaviestRows(j.best, 0) {
		// On the central path, a row is either nearly met or nearly without a price.
		slack := j.best.Rows[r.row].Mag() / j.best.sizes[r.row]
		if share := r.weight / max(j.proven.Scale, 1e-300); share > 1e-7 && slack < min(share, 1e-4) {
			binding = append(binding, Price{j.Constraints[j.Rows[r.row].Constraint].String(), j.best.Y[r.row].Mid()})
		}
	}
	return binding
}
