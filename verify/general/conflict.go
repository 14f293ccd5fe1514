package general

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wpmec/internal/text"
	"wpmec/verify"
)

// inputRounding is the relative error that folding decimals into a row may leave.
// A conflict must exceed it, so that rounding never refutes a model.
const inputRounding = 2e-15

// findConflict looks for a proof that no point is feasible: bounds that cross, or
// multipliers under which the rows alone are positive everywhere.
func (j *judge) findConflict(candidates []Candidate) {
	for _, v := range j.Variables {
		if v.Lower-v.Upper > inputRounding*math.Abs(v.Lower) {
			j.Conflict = &verify.Conflict{Message: fmt.Sprintf("no point is feasible: %s must be at least %g and at most %g; ease one bound", v, v.Lower, v.Upper)}
			j.Certificate = Certificate{make([]float64, len(j.Rows)), make([]float64, len(j.Box))}
			return
		}
	}
	proves := func(f floor) bool { return f.value > inputRounding*f.size }
	for _, c := range slices.Backward(candidates) {
		if c.Tangent == nil {
			continue
		}
		if f := j.lowerBound(c.Certificate, 0, inf, proves); proves(f) {
			j.Certificate, j.Conflict = c.Certificate, &verify.Conflict{Message: "no point is feasible: " + f.blame()}
			return
		}
	}
}

// weighed is a constraint with its part in a Lagrangian.
type weighed struct {
	row    int
	weight float64
}

// weightiest lists the constraints' rows that weigh more than least, the weightiest first.
func (l *lagrangian) weightiest(least float64) (rows []weighed) {
	for i, row := range l.Rows {
		if weight := l.y[i].Size() * l.sizes[i]; row.Constraint >= 0 && weight > least {
			rows = append(rows, weighed{i, weight})
		}
	}
	slices.SortStableFunc(rows, func(a, b weighed) int { return cmp.Compare(b.weight, a.weight) })
	return rows
}

func (l *lagrangian) blame() string {
	const shown = 4
	var names []string
	rows := l.weightiest(1e-6 * l.size / float64(max(1, len(l.Rows))))
	for _, r := range rows[:min(shown, len(rows))] {
		names = append(names, l.Constraints[l.Rows[r.row].Constraint].String())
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
	l := j.lower.lagrangian
	for _, r := range l.weightiest(0) {
		row := &j.Rows[r.row]
		// On the central path, a row is either nearly met or nearly without a price.
		slack := l.rows[r.row].Size() / l.sizes[r.row]
		if share := r.weight / max(j.scale, 1e-300); share > 1e-7 && slack < min(share, 1e-4) {
			binding = append(binding, Price{j.Constraints[row.Constraint].String(), l.y[r.row].Mid()})
		}
	}
	return binding
}
