package proof

import (
	"cmp"
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
	"wpmec/internal/proof/tree"
)

// EntriesOf returns a cone's part of a list by row.
func EntriesOf[T any](c convex.Cone, byRow []T) []T { return byRow[c.First:][:c.Size()] }

// inDualCone proves that a cone's multipliers lie in its dual, so that Σ y·s ≥ 0 at each of its points s.
// Each cone is its own dual, once the multipliers on a matrix's diagonal, or on a rotated axis, are doubled.
func inDualCone(c convex.Cone, y []span) bool {
	if !slices.ContainsFunc(y, func(own span) bool { return own != span{} }) {
		return true
	}
	z := slices.Clone(y)
	for _, k := range c.Axis() {
		if c.Kind != convex.SecondOrder {
			z[k] = z[k].Scale(2)
		}
	}
	if c.IsMatrix() {
		return psd.Matrix{Shape: c, Entries: z}.IsSemidefinite()
	}
	return vectorRoom(c, z).Lo >= 0
}

// vectorRoom encloses a number whose sign says whether some entries lie in a second-order cone.
func vectorRoom(c convex.Cone, s []span) span {
	heads := len(c.Axis())
	first, second := s[0], s[heads-1]
	// Powers of two bring the axis near 1, so that no square leaves the range of float64.
	scaleOf := func(x span) float64 {
		_, exponent := math.Frexp(x.Mag())
		return math.Ldexp(1, -exponent/2)
	}
	a, b := scaleOf(first), scaleOf(second)
	first, second = first.Scale(a).Scale(a), second.Scale(b).Scale(b)
	var room interval.Total
	room.Add(first.Mul(second))
	for _, x := range s[heads:] {
		room.Add(x.Scale(a).Scale(b).Pow(2).Neg())
	}
	return room.Value().Neg().Max(first.Neg()).Max(second.Neg()).Neg()
}

// mayLieIn reports whether it is not ruled out that minus some rows' values lie in a cone.
func mayLieIn(c convex.Cone, rows []span) bool {
	s := make([]span, len(rows))
	for k, row := range rows {
		s[k] = row.Neg()
	}
	matrix := psd.Matrix{Shape: c, Entries: s}
	switch {
	case !matrix.IsFinite():
		return true
	case c.IsMatrix():
		return !(matrix.LeastEigenvalue().Hi < 0)
	}
	return !(vectorRoom(c, s).Hi < 0)
}

// checkMatrix measures how far a matrix F is from semidefinite: by the least share of its diagonal's
// sizes D that must be added, which is minus the least eigenvalue of D^−½·F·D^−½. So a small block
// is never measured against a large one. A size is that of the entry's terms, or of one unit of them.
func (in *inspection) checkMatrix(v Violation, n *tree.Node) Violation {
	f := in.values.Matrix(n)
	if !f.IsFinite() {
		return noValue(v, interval.Undefined)
	}
	if f.IsSemidefinite() {
		return v
	}
	order := f.Shape.Order
	strict, lenient := make([]float64, order), make([]float64, order)
	for i, k := range f.Shape.Axis() {
		strict[i] = max(in.size().Terms(n.Terms[k]), in.unit().change(n.Terms[k]))
		lenient[i] = max(strict[i], min(in.unit().lenientChange(n.Terms[k]), 1/in.Relative))
	}
	// An entry that is the constant 0 has no size, and may only borrow one.
	largest := cmp.Or(slices.Max(strict), 1)
	for i := range strict {
		strict[i], lenient[i] = cmp.Or(strict[i], tree.Roundoff*largest), cmp.Or(lenient[i], largest)
	}
	if v = in.classifyMatrix(v, n, strict, lenient); v.Severity == Forgiven {
		v = in.checkDirections(v, n, strict)
	}
	if v.Severity == Forgiven {
		v = in.checkMinors(v, n)
	}
	return v
}

// classifyMatrix measures the least eigenvalue against those sizes of the diagonal.
func (in *inspection) classifyMatrix(v Violation, n *tree.Node, strict, lenient []float64) Violation {
	share, rounding := in.lackOf(n, strict)
	if share <= 0 {
		return v
	}
	// As in a scalar row, large terms that cancel never forgive 1% of a constant or of a declared range.
	if stated := in.statedSizes(n, strict); !slices.Equal(stated, strict) {
		if own, ownRounding := in.lackOf(n, stated); own >= grossShare && own > ownRounding {
			strict, lenient, share, rounding = stated, stated, own, ownRounding
		}
	}
	v.Below, v.Amount, v.Size = true, share, 1
	v = in.classify(v, 0, rounding)
	if lenientShare, _ := in.lackOf(n, lenient); v.Severity == Broken && lenientShare <= min(in.Relative, grossShare) {
		v.Severity = Ambiguous
	}
	// The eigenvalue itself is what a reader knows.
	eigenvalue, _ := in.lackOf(n, slices.Repeat([]float64{1}, len(strict)))
	eigenvalue = max(eigenvalue, share*slices.Min(strict))
	v.Amount, v.Size = eigenvalue, v.Size*eigenvalue/share
	return v
}

// statedSizes lowers the size of each diagonal entry to its constant or its range, but not below its value.
func (in *inspection) statedSizes(n *tree.Node, sizes []float64) []float64 {
	sizes = slices.Clone(sizes)
	for i, k := range n.Shape().Axis() {
		entry := n.Terms[k]
		for _, stated := range [...]float64{math.Abs(in.size().Constant(entry)), in.reach(entry)} {
			if grossShare*stated > in.rounding(entry) {
				sizes[i] = min(sizes[i], max(stated, in.values.Of(entry).Mag()))
			}
		}
	}
	return sizes
}

// scaledMatrix returns a matrix over those sizes of its diagonal, and what rounding may add to each row.
func (in *inspection) scaledMatrix(n *tree.Node, sizes []float64) (f psd.Matrix, errors []float64) {
	f = in.values.Matrix(n)
	errors = make([]float64, len(sizes))
	f.Shape.EachEntry(func(entry, i, j int, _ bool) {
		scale := 1 / (math.Sqrt(sizes[i]) * math.Sqrt(sizes[j]))
		f.Entries[entry] = f.Entries[entry].Scale(scale)
		own := scale*in.rounding(n.Terms[entry]) + roundings*tree.Roundoff*f.Entries[entry].Mag()
		errors[i] += own
		errors[j] += own
	})
	return f, errors
}

// lackOf returns minus the least eigenvalue of a matrix over those sizes of its diagonal,
// and how far rounding may have moved that: by the largest sum of a row's errors, at most.
func (in *inspection) lackOf(n *tree.Node, sizes []float64) (share, rounding float64) {
	f, errors := in.scaledMatrix(n, sizes)
	eigenvalues := f.Eigenvalues()
	if eigenvalues == nil || !finite(eigenvalues[0]) {
		return math.MaxFloat64, math.MaxFloat64 // which is ambiguous
	}
	return -eigenvalues[0], slices.Max(errors)
}
