package barrier

import (
	"cmp"
	"math"
	"slices"

	"wpmec/barrier/internal/cone"
	"wpmec/formulation/convex"
)

// guess sizes the variables as for a smooth program, in which a second-order cone is a row that its entries share.
func (c *conic) guess() []float64 {
	likeness := &convex.Program{Objective: c.Objective, Cones: c.original.Cones}
	likeness.Constraints = slices.Clip(c.Constraints)
	likeness.Variables = slices.Concat(c.original.Variables, c.Variables[len(c.original.Variables):])
	for k := range c.parts {
		if part := &c.parts[k]; !part.IsMatrix() {
			likeness.Constraints = append(likeness.Constraints, part.likeRow())
		}
	}
	x := guess(likeness)
	for j, e := range c.eliminated {
		if e.part != nil {
			c.eliminated[j].size, x[j] = x[j], c.Variables[j].Lower
		}
	}
	return x
}

// sizeByMatrices gives the open terms of each entry Fᵢⱼ the size √(Fᵢᵢ·Fⱼⱼ), and reports whether it sized any.
func (g *guesser) sizeByMatrices() (changed bool) {
	for _, c := range g.Cones {
		if !c.IsMatrix() {
			continue
		}
		rows := entriesOf(c, g.Constraints)
		isOpen := func(t convex.Term) bool { return t.Coef != 0 && !g.sized[t.Var] }
		roots := diagonalRoots(c, rows, func(j convex.Var) float64 {
			if g.sized[j] {
				return g.x[j]
			}
			return 0
		})
		c.EachEntry(func(entry, i, j int, _ bool) {
			terms := rows[entry].Terms
			for _, t := range terms {
				if size := roots[i] * roots[j]; size > 0 && isOpen(t) {
					g.sized[t.Var], changed = true, true
					g.place(t.Var, size/math.Abs(t.Coef)/float64(len(terms)))
					g.tame(t.Var)
				}
			}
		})
	}
	return changed
}

// diagonalRoots returns √d, for a diagonal d that outweighs a matrix whose variables have those sizes.
// It is 0 for a row of which nothing is known. Scaling a row and its column scales it alike.
func diagonalRoots(c convex.Cone, rows []convex.Constraint, sizeOf func(convex.Var) float64) []float64 {
	sizes := make([]float64, len(rows))
	for k, row := range rows {
		sizes[k] = math.Abs(row.Bound)
		for _, t := range row.Terms {
			sizes[k] += math.Abs(t.Coef * sizeOf(t.Var))
		}
	}
	roots, sums := make([]float64, c.Order), make([]float64, c.Order)
	for i, k := range c.Axis() {
		roots[i] = math.Sqrt(sizes[k])
	}
	// sumUp sets each row's sum to Σ |Fᵢⱼ|/√dⱼ, with √|Fᵢⱼ| in place of a term whose dⱼ is not known.
	sumUp := func() {
		clear(sums)
		add := func(size float64, i, j int) {
			if roots[j] > 0 {
				sums[i] += size / roots[j]
			} else if roots[i] == 0 {
				sums[i] += math.Sqrt(size)
			}
		}
		c.EachEntry(func(entry, i, j int, _ bool) {
			if add(sizes[entry], i, j); i != j {
				add(sizes[entry], j, i)
			}
		})
	}
	sumUp()
	for i, sum := range sums {
		roots[i] = cmp.Or(roots[i], sum)
	}
	sumUp()
	for i, sum := range sums {
		roots[i] = math.Sqrt(roots[i]) * math.Sqrt(sum)
	}
	return roots
}

// likeRow returns a row whose terms are a second-order cone's entries, or their products if it is rotated.
func (part *conicPart) likeRow() (row convex.Constraint) {
	times := func(a, b cone.Entry) {
		if b.Column < 0 {
			a, b = b, a
		}
		switch {
		case b.Column < 0:
			row.Bound += math.Abs(a.Constant * b.Constant)
		case a.Column < 0:
			row.Terms = append(row.Terms, convex.Linear(a.Constant*b.Coef, convex.Var(b.Column)))
			row.Bound += math.Abs(a.Constant * b.Constant)
		default:
			row.Terms = append(row.Terms, convex.Product(a.Coef*b.Coef, convex.Var(a.Column), convex.Var(b.Column)))
			row.Bound += math.Abs(a.Constant * b.Constant)
		}
	}
	for k, e := range part.entries {
		switch {
		case part.Kind == convex.SecondOrder:
			times(cone.Entry{Column: -1, Constant: 1}, e)
		case k == 0:
			times(e, part.entries[1])
		case k > 1:
			times(e, e)
		}
	}
	return row
}
