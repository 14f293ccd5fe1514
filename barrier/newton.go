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
	head, tail  int32 // a column's entries in those rows, if it has no others; else 0 and 0
}

func newNewton(f *form) (*newton, error) {
	n := &newton{form: f, inverse: make([]float64, len(f.cost)), singles: make([]int32, 0, len(f.cost)), spans: make([]span, 0, len(f.cost))}
	if len(f.surfaces) > 0 {
		n.blocks, n.position = findBlocks(f)
	}
	width, dense := 0, 0
	add := func(s span) {
		n.spans = append(n.spans, s)
		width = max(width, int(s.last-s.first))
	}
	for j := range f.cost {
		entries := f.column(j)
		if _, inBlock := n.position[j]; inBlock || len(entries) == 0 {
			continue
		} else if len(entries) == 1 {
			n.singles = append(n.singles, entries[0])
			continue
		}
		head, tail := entries[0], entries[len(entries)-1]
		s := span{first: f.rowOf[head], last: f.rowOf[tail], source: int32(j)}
		if len(entries) == 2 && s.first < s.last {
			s.head, s.tail = head, tail
		}
		add(s)
	}
	for k, b := range n.blocks {
		s := span{first: math.MaxInt32, last: -1, source: int32(-1 - k)}
		for _, j := range b.columns {
			for _, entry := range f.column(j) {
				s.first, s.last = min(s.first, f.rowOf[entry]), max(s.last, f.rowOf[entry])
			}
		}
		if s.last >= 0 {
			add(s)
		}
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
	for k, j := range n.columnOf {
		if n.rows[n.rowOf[k]].slack < 0 {
			longest[j] = max(longest[j], math.Abs(n.values[k]))
		}
	}
	scaled := func(k int32) float64 {
		if n.rows[n.rowOf[k]].slack >= 0 || n.values[k] == 0 {
			return 0
		}
		return n.values[k] / longest[n.columnOf[k]]
	}
	for k, i := range n.rowOf {
		v := scaled(int32(k))
		size[i] += v * v
	}
	floats.ScaleTo(m.pivot, floor, size)
	for _, k := range n.singles {
		v := scaled(k)
		m.pivot[n.rowOf[k]] += v * v
	}
	for _, s := range n.spans {
		columns := []int{int(s.source)}
		if s.source < 0 {
			columns = n.blocks[-1-s.source].columns
		}
		for _, j := range columns {
			for _, k := range n.column(j) {
				m.v[n.rowOf[k]] += scaled(k)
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
	values := n.values
	for _, k := range n.singles {
		m.pivot[n.rowOf[k]] += inverse[n.columnOf[k]] * values[k] * values[k]
	}
	for k := range n.spans {
		switch s := &n.spans[k]; {
		case s.tail > 0 && m.width == narrow:
			next, after := values[s.tail], 0.0
			if s.last > s.first+1 {
				next, after = after, next
			}
			m.rotateNarrow(inverse[s.source], int(s.first), values[s.head], next, after)
		case s.source < 0:
			n.blocks[-1-s.source].rotateInto(m, n.form, int(s.first), int(s.last))
		default:
			n.scatter(int(s.source), 1, m.v)
			m.rotate(inverse[s.source], int(s.first), int(s.last))
		}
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

// cancel turns a miss into the dy that cancels it, and changes dx by −H⁻¹·Jᵀ·dy.
func (n *newton) cancel(dy, dx []float64) {
	n.normal.solve(dy)
	n.pull(n.inverse, dy, dx)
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
