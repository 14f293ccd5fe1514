package barrier

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxFactorEntries bounds the band and the dense blocks together, at 1 GiB.
const maxFactorEntries = 1 << 27

// newton solves the Newton equations
//
//	H·Δx + Jᵀ·Δy = q        J·Δx = −r
//
// through the banded normal equations (J·H⁻¹·Jᵀ)·Δy = r + J·H⁻¹·q.
type newton struct {
	*form
	normal   *band
	inverse  []float64 // H⁻¹ by column; 0 for fixed variables and within blocks
	blocks   []*block
	position map[int]int
	singles  []int32 // the entries that are alone in their columns
	spans    []span  // of the other columns, and of the blocks
	dropped  []int   // rows that are inert, or that other equalities imply
}

// span is the range of rows that a column or a block touches.
type span struct {
	first, last int32
	source      int32 // a column, or -1-k for block k
}

func newNewton(f *form) (*newton, error) {
	n := &newton{form: f, inverse: make([]float64, len(f.cost)), singles: make([]int32, 0, len(f.cost)), spans: make([]span, 0, len(f.cost))}
	if len(f.surfaces) > 0 {
		n.blocks, n.position = findBlocks(f)
	}
	width, dense := 0, 0
	add := func(source int, columns ...int) {
		s := span{math.MaxInt32, -1, int32(source)}
		for _, j := range columns {
			for _, e := range f.column(j) {
				s.first, s.last = min(s.first, e.row), max(s.last, e.row)
			}
		}
		if s.last >= 0 {
			n.spans = append(n.spans, s)
			width = max(width, int(s.last-s.first))
		}
	}
	for j := range f.cost {
		if _, inBlock := n.position[j]; inBlock {
			continue
		} else if len(f.column(j)) == 1 {
			n.singles = append(n.singles, f.start[j])
		} else {
			add(j, j)
		}
	}
	for k, b := range n.blocks {
		add(-1-k, b.columns...)
		dense += len(b.columns) * len(b.columns)
	}
	if len(f.rows)*width+dense > maxFactorEntries {
		return nil, fmt.Errorf("%w: %d constraints in a band of width %d, and coupled blocks of %d entries, exceed the limit of %d entries; put constraints that share variables next to each other",
			ErrTooLarge, len(f.rows), width, dense, maxFactorEntries)
	}
	for _, b := range n.blocks {
		b.allocate()
	}
	n.sortSpans()
	n.normal = newBand(len(f.rows), width)
	n.findRedundant()
	return n, nil
}

// sortSpans orders the spans by first row, and short ones first within a row,
// since those take the fewest rotations while the factor's reach is short.
func (n *newton) sortSpans() {
	next := make([]int32, len(n.rows)+1)
	for _, s := range n.spans {
		next[s.first+1]++
	}
	for i := range n.rows {
		next[i+1] += next[i]
	}
	sorted := make([]span, len(n.spans))
	for _, s := range n.spans {
		sorted[next[s.first]] = s
		next[s.first]++
	}
	from := int32(0)
	for _, to := range next {
		slices.SortStableFunc(sorted[from:to], func(a, b span) int { return cmp.Compare(a.last, b.last) })
		from = to
	}
	n.spans = sorted
}

// findRedundant factors the equalities alone, with columns of unit length, and
// drops each that leaves no pivot. Their residuals still count, so equalities
// that contradict each other never pass for solved.
func (n *newton) findRedundant() {
	// Both are on the scale of squares: a row is redundant when it lies within
	// 1e-11 of the earlier ones' span. The floor keeps rounding noise from
	// becoming a pivot.
	const floor, threshold = 1e-27, 1e-22
	m, size := n.normal, make([]float64, len(n.rows))
	longest := n.inverse // free until the first factorisation
	for _, e := range n.entries {
		if n.rows[e.row].slack < 0 {
			longest[e.column] = max(longest[e.column], math.Abs(e.value))
		}
	}
	scaled := func(e entry) float64 {
		if n.rows[e.row].slack >= 0 || e.value == 0 {
			return 0
		}
		return e.value / longest[e.column]
	}
	for _, e := range n.entries {
		v := scaled(e)
		size[e.row] += v * v
	}
	floats.ScaleTo(m.pivot, floor, size)
	for _, k := range n.singles {
		v := scaled(n.entries[k])
		m.pivot[n.entries[k].row] += v * v
	}
	for _, s := range n.spans {
		columns := []int{int(s.source)}
		if s.source < 0 {
			columns = n.blocks[-1-s.source].columns
		}
		for _, j := range columns {
			for _, e := range n.column(j) {
				m.v[e.row] += scaled(e)
			}
			m.rotate(1, int(s.first), int(s.last))
		}
	}
	for i, r := range n.rows {
		if r.slack < 0 && m.pivot[i] <= threshold*size[i] {
			n.dropped = append(n.dropped, i)
		}
	}
}

// factorize prepares to solve with the Hessian diag plus the surfaces'
// Hessians, weighted by y. A zero in diag marks a fixed variable.
func (n *newton) factorize(diag, y []float64) bool {
	inverse := n.inverse[:len(diag)]
	for j, h := range diag {
		if inverse[j] = 0; h != 0 {
			inverse[j] = 1 / h
		}
	}
	for _, b := range n.blocks {
		if !b.factorize(diag, y, n.position) {
			return false
		}
		for _, j := range b.columns {
			n.inverse[j] = 0
		}
	}
	m := n.normal
	m.reset()
	// A pivot that dwarfs all else takes its row out of every rotation.
	for _, i := range n.dropped {
		m.pivot[i] = math.MaxFloat64 / 4
	}
	// While U is still the identity, a column with one entry only adds to a pivot.
	for _, k := range n.singles {
		e := n.entries[k]
		m.pivot[e.row] += inverse[e.column] * e.value * e.value
	}
	for _, s := range n.spans {
		if s.source < 0 {
			n.blocks[-1-s.source].rotateInto(m, n.form, int(s.first), int(s.last))
			continue
		}
		for _, e := range n.column(int(s.source)) {
			m.v[e.row] += e.value
		}
		m.rotate(inverse[s.source], int(s.first), int(s.last))
	}
	for _, i := range n.dropped {
		m.pivot[i] = 0
	}
	return true
}

// solve finds the step (dx, dy).
func (n *newton) solve(q, r, dx, dy []float64) {
	floats.MulTo(dx, n.inverse, q)
	for _, b := range n.blocks {
		for k, j := range b.columns {
			b.work[k] = q[j]
		}
		b.solve()
		for k, j := range b.columns {
			dx[j] = b.work[k]
		}
	}
	n.miss(r, dx, dy)
	n.cancel(dy, dx)
}

// miss sets out to r + J·dx, which the step should make zero.
func (n *newton) miss(r, dx, out []float64) {
	copy(out, r)
	for _, e := range n.entries {
		out[e.row] += e.value * dx[e.column]
	}
}

// cancel turns a miss into the dy that cancels it, and changes dx by −H⁻¹·Jᵀ·dy.
func (n *newton) cancel(dy, dx []float64) {
	n.normal.solve(dy)
	inverse := n.inverse[:len(dx)]
	for _, e := range n.entries {
		dx[e.column] -= inverse[e.column] * e.value * dy[e.row]
	}
	for _, b := range n.blocks {
		for k, j := range b.columns {
			b.work[k] = n.dot(j, dy)
		}
		b.solve()
		for k, j := range b.columns {
			dx[j] -= b.work[k]
		}
	}
}

// dot returns column j of the Jacobian times y.
func (f *form) dot(j int, y []float64) (sum float64) {
	for _, e := range f.column(j) {
		sum += e.value * y[e.row]
	}
	return sum
}
