package barrier

import (
	"math"
	"slices"

	"wpmec/formulation/convex"
)

// exact is the relative error up to which evidence counts as exact.
const exact = 1e-10

// scale holds a typical size for each variable and each constraint.
type scale struct{ variables, rows []float64 }

// holds reports whether x meets the constraints. A point that has drifted far
// gets no wider tolerance for that.
func (s scale) holds(p *convex.Program, x []float64) bool {
	for i, c := range p.Constraints {
		sum, size := total(c.Terms, x)
		excess := sum - c.Bound
		if c.Equality {
			excess = math.Abs(excess)
		}
		size = min(max(size+math.Abs(c.Bound), 1e-3*s.rows[i]), far*s.rows[i])
		if !(excess <= 10*exact*size) {
			return false
		}
	}
	return true
}

// infeasibilityProof returns y, perhaps without its smallest entries, if
// Σ yᵢ·(rowᵢ − boundᵢ) is positive everywhere within the bounds. Otherwise it returns nil.
func (s scale) infeasibilityProof(p *convex.Program, x, y []float64) []float64 {
	f := newForm(&convex.Program{Variables: p.Variables, Constraints: p.Constraints}, nil)
	x = append(slices.Clone(x), make([]float64, len(f.cost)-len(x))...)
	if !f.evaluate(x, len(f.curves)) {
		return nil
	}
	largest := 0.0
	for i, multiplier := range y {
		largest = max(largest, math.Abs(multiplier)*s.rows[i])
	}
	for _, negligible := range []float64{0, 1e-12, 1e-9, 1e-6} {
		kept := slices.Clone(y)
		for i, multiplier := range y {
			if math.Abs(multiplier)*s.rows[i] <= negligible*largest || multiplier < 0 && !p.Constraints[i].Equality {
				kept[i] = 0
			}
		}
		if s.separates(f, x, kept) {
			return kept
		}
	}
	return nil
}

// separates bounds the weighted sum from below by its tangent at x.
func (s scale) separates(f *form, x, y []float64) bool {
	// No variable is believed to matter beyond this many units.
	const horizon = 1e12
	l := linear{grad: make([]float64, len(x)), diag: make([]float64, len(x)), offset: make([]float64, len(y))}
	f.linearize(x, y, &l)
	least, size := 0.0, 0.0
	for i, offset := range l.offset {
		least += y[i] * offset
		size += math.Abs(y[i] * offset)
	}
	for j, v := range f.program.Variables {
		slope, terms := 0.0, 0.0
		for _, k := range f.column(j) {
			slope += f.values[k] * y[f.rowOf[k]]
			terms += math.Abs(f.values[k] * y[f.rowOf[k]])
		}
		end, reach := v.Lower, max(math.Abs(x[j]), s.variables[j])
		if slope < 0 {
			end = v.Upper
		}
		// The fall from x to the end of the range.
		fall := math.Abs(slope) * min(math.Abs(end-x[j]), horizon*reach)
		switch {
		case math.Abs(slope) <= exact*terms:
			fall = min(fall, math.Abs(slope)*reach)
		case math.Abs(slope) <= 1e-4*l.diag[j]*reach && len(f.crossings) == 0:
			fall = min(fall, 10*slope*slope/l.diag[j]) // curvature turns it round at once
		}
		least += slope*x[j] - fall
		size += terms * min(math.Abs(x[j]), far*s.variables[j])
	}
	return least > exact/100*size
}
