package barrier

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
)

const (
	// exact is the relative error up to which a slope in a certificate counts as zero.
	exact = 1e-10
	// A row may be off by more, since it sums the errors of a whole solve.
	exactRow = 10 * exact
)

// cutoffs are the shares of its largest entry below which a certificate's entries may
// be only what the barrier left of zeros. Each is tried in turn.
var cutoffs = [...]float64{0, 1e-12, 1e-9, 1e-6}

// scale holds a typical size for each variable and each constraint.
type scale struct{ variables, rows []float64 }

// holds reports whether x meets the constraints, to that share of their terms. A point
// that has drifted far gets no wider tolerance for that.
func (s scale) holds(p *convex.Program, x []float64, tolerance float64) bool {
	const leastSize = 1e-3 // of a row's unit, for one whose terms vanish
	room := func(row int, size float64) float64 {
		return tolerance * min(max(size, leastSize*s.rows[row]), far*s.rows[row])
	}
	isEntry := inCones(p)
	for i, c := range p.Constraints {
		sum, size := total(c.Terms, x)
		violation := sum - c.Bound
		if c.Equality {
			violation = math.Abs(violation)
		}
		if !isEntry[i] && !(violation <= room(i, size+math.Abs(c.Bound))) {
			return false
		}
	}
	for _, c := range p.Cones {
		entries, sizes := entriesAt(p, c, x, 1)
		if !liesIn(c, entries, func(k int) float64 { return room(int(c.First)+k, sizes[k]) }) {
			return false
		}
	}
	return true
}

// farkas returns y, perhaps without its smallest entries, if it is a Farkas certificate:
//
//	Σ yᵢ·(rowᵢ − boundᵢ) > 0   everywhere within the bounds
//
// with each cone's in its dual. Otherwise it returns nil. The sum should be least near x.
func (s scale) farkas(p *convex.Program, x, y []float64) []float64 {
	f := newForm(&convex.Program{Variables: p.Variables, Constraints: p.Constraints}, nil)
	slacks := make([]float64, len(f.cost)-len(x))
	x = slices.Concat(x, slacks)
	if !f.evaluate(x, len(f.curves)) {
		return nil
	}
	largest := 0.0
	for i, multiplier := range y {
		largest = max(largest, math.Abs(multiplier)*s.rows[i])
	}
	isEntry := inCones(p)
	for _, cutoff := range cutoffs {
		kept := slices.Clone(y)
		for i, multiplier := range y {
			wrongSign := multiplier < 0 && !p.Constraints[i].Equality && !isEntry[i]
			if wrongSign || math.Abs(multiplier)*s.rows[i] <= cutoff*largest {
				kept[i] = 0
			}
		}
		leavesDual := func(c convex.Cone) bool { return !liesInDual(c, entriesOf(c, kept)) }
		if s.separates(f, x, kept) && !slices.ContainsFunc(p.Cones, leavesDual) {
			return kept
		}
	}
	return nil
}

// separates bounds the weighted sum from below by its tangent at x.
func (s scale) separates(f *form, x, y []float64) bool {
	const (
		horizon = 1e12 // no variable is believed to matter beyond this many units
		// Curvature counts where it ends the slope within this share of the variable's size,
		// over which it is nearly constant. The fall is then allowed twenty times a parabola's.
		nearby, fallOverSquare = 1e-4, 10
		margin                 = exact / 100 // of the terms, against their rounding
	)
	l := linear{grad: make([]float64, len(x)), diag: make([]float64, len(x)), offset: make([]float64, len(y))}
	f.linearize(x, y, &l)
	least, size := 0.0, 0.0
	for i, offset := range l.offset {
		least += y[i] * offset
		size += math.Abs(y[i]) * max(math.Abs(offset), math.Abs(f.rows[i].bound))
	}
	for j, v := range f.program.Variables {
		slope, terms := 0.0, 0.0
		for _, k := range f.Column(j) {
			slope += f.Values[k] * y[f.RowOf[k]]
			terms += math.Abs(f.Values[k] * y[f.RowOf[k]])
		}
		end := v.Lower
		if slope < 0 {
			end = v.Upper
		}
		reach := max(math.Abs(x[j]), s.variables[j])
		// The fall from x to the end of the range.
		fall := math.Abs(slope) * min(math.Abs(end-x[j]), horizon*reach)
		switch {
		case math.Abs(slope) <= exact*terms:
			fall = min(fall, math.Abs(slope)*reach)
		case math.Abs(slope) <= nearby*l.diag[j]*reach && len(f.OffDiagonal) == 0:
			fall = min(fall, fallOverSquare*slope*slope/l.diag[j])
		}
		least += slope*x[j] - fall
		size += terms * min(math.Abs(x[j]), far*s.variables[j])
	}
	return least > margin*size
}
