package general

import (
	"cmp"
	"fmt"
	"slices"

	"wpmec/internal/present/text"
	"wpmec/internal/proof"
	"wpmec/verify"
)

const (
	// A conflict names up to maxBlamed constraints, each with at least blamedShare of a mean row's weight.
	maxBlamed, blamedShare = 4, 1e-6
	// A constraint binds if its weight is above bindingShare of the optimum, and its slack
	// below bindingSlack of its terms. At a solver's last point one of the two is far smaller.
	bindingShare, bindingSlack = 1e-7, 1e-4
	// tiny stands in for a divisor of 0.
	tiny = 1e-300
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

// findConflict looks for a proof that no point is feasible: bounds that cross, or a Farkas
// certificate, which is multipliers under which the rows alone are positive everywhere.
func (j *judge) findConflict(certificates []Certificate) {
	if k, crossed := j.core.CrossedBounds(); crossed {
		v := j.Variables[k]
		j.Conflict = &verify.Conflict{Message: fmt.Sprintf(
			"no point is feasible: %s must be at least %g and at most %g; ease one bound", v, v.Lower, v.Upper)}
		if v.Whole {
			j.Conflict.Message = fmt.Sprintf("no point is feasible: the bounds of %s hold no whole number; ease one", v)
		}
		j.Certificate = Certificate{make([]float64, len(j.Rows)), make([]float64, len(j.Box))}
		return
	}
	enough := func(dualBound) bool { return j.core.Infeasible() }
	for _, c := range slices.Backward(certificates) {
		d := j.lowerBound(j.core.LinearizeFarkas(c.Tangent), c.Multipliers, enough)
		if j.core.Infeasible() {
			j.Certificate = c
			j.Conflict = &verify.Conflict{Message: "no point is feasible: " + j.blame(d)}
			return
		}
	}
}

// weightedRow is a constraint's row with its part in a Lagrangian: its multiplier times the size of its terms.
type weightedRow struct {
	row    int
	weight float64
}

// heaviestRows lists the constraints' rows that weigh more than least, the heaviest first.
func (s *search) heaviestRows(d dualBound, least float64) (rows []weightedRow) {
	weights := make([]float64, len(s.Rows))
	for i := range weights {
		weights[i] = d.Y[i].Mag() * d.sizes[i]
	}
	for i, weight := range s.byCone(weights) {
		if s.Rows[i].Constraint >= 0 && weight > least {
			rows = append(rows, weightedRow{i, weight})
		}
	}
	slices.SortStableFunc(rows, func(a, b weightedRow) int { return cmp.Compare(b.weight, a.weight) })
	return rows
}

func (s *search) blame(d dualBound) string {
	var names []string
	rows := s.heaviestRows(d, blamedShare*d.size/float64(max(1, len(s.Rows))))
	for _, r := range rows[:min(maxBlamed, len(rows))] {
		names = append(names, s.constraintOf(r.row))
	}
	switch {
	case len(rows) > maxBlamed:
		names = append(names, text.Count(len(rows)-maxBlamed, "more constraint"))
	case len(rows) == 0:
		return "within the variables' bounds, some function is undefined; ease a bound"
	case len(rows) == 1:
		return names[0] + " cannot hold within the variables' bounds; ease it, or a bound"
	}
	return text.List(names) + " cannot all hold; ease one of them"
}

// prices lists the constraints that bind. A matrix has no one price.
func (j *judge) prices() (binding []Price) {
	for _, r := range j.heaviestRows(j.best, 0) {
		if j.Constraints[j.Rows[r.row].Constraint].Matrix() != nil {
			continue
		}
		// On the central path, a row is either nearly met or nearly without a price.
		slack := j.best.Rows[r.row].Mag() / j.best.sizes[r.row]
		share := r.weight / max(j.proven.Scale, tiny)
		if share > bindingShare && slack < min(share, bindingSlack) {
			binding = append(binding, Price{j.constraintOf(r.row), j.best.Y[r.row].Mid()})
		}
	}
	return binding
}
