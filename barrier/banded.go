package barrier

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// bandShape says how J·H⁻¹·Jᵀ fits a band, when its last rows are kept apart as a border.
type bandShape struct {
	*form
	blocks                      []*block
	singles                     []int32 // the entries that are alone in their columns
	spans                       []span  // of the other columns, and of the blocks
	width, border, largestBlock int
}

// span is the range of the band's rows that a column or a block touches.
type span struct {
	first, last int32
	source      int32 // a column, or -1-k for block k
	head, tail  int32 // a column's entries in those rows, if it has no others; else 0 and 0
}

func newBandShape(f *form, border int) *bandShape {
	b := &bandShape{form: f, border: border, singles: make([]int32, 0, len(f.cost)), spans: make([]span, 0, len(f.cost))}
	var inBlock []bool
	if len(f.crossings) > 0 {
		b.blocks, inBlock = findBlocks(f)
	}
	inner := int32(len(f.rows) - border)
	add := func(s span) {
		if s.last >= inner {
			s = span{first: inner, source: s.source}
			b.eachRow(s, func(row int32) {
				if row < inner {
					s.first, s.last = min(s.first, row), max(s.last, row)
				}
			})
		}
		b.spans = append(b.spans, s)
		b.width = max(b.width, int(s.last-s.first))
	}
	for j := range f.cost {
		switch entries := f.column(j); {
		case len(entries) == 0 || inBlock != nil && inBlock[j]:
		case len(entries) == 1:
			b.singles = append(b.singles, entries[0])
		default:
			head, tail := entries[0], entries[len(entries)-1]
			s := span{first: f.rowOf[head], last: f.rowOf[tail], source: int32(j)}
			if len(entries) == 2 && s.first < s.last {
				s.head, s.tail = head, tail
			}
			add(s)
		}
	}
	for k, block := range b.blocks {
		b.largestBlock = max(b.largestBlock, len(block.columns))
		add(span{last: inner, source: int32(-1 - k)})
	}
	return b
}

// columnsOf lists a span's columns. one is room for a list of one.
func (b *bandShape) columnsOf(s span, one *[1]int) []int {
	if s.source < 0 {
		return b.blocks[-1-s.source].columns
	}
	one[0] = int(s.source)
	return one[:]
}

// work estimates the operations of one factorisation.
func (b *bandShape) work() float64 {
	width, block := float64(b.width+b.border+1), float64(b.largestBlock)
	return float64(len(b.cost))*(width*width+block*block) + float64(len(b.values))*block
}

// banded is the system for a narrow band. It solves the normal equations
// (J·H⁻¹·Jᵀ + δ)·Δy = r + J·H⁻¹·q, and is the more accurate of the two.
type banded struct {
	*bandShape
	normal  *band
	inverse []float64 // H⁻¹ by column; 0 for fixed variables and within blocks
	dropped []int     // rows that are inert, or that other equalities imply
}

func newBanded(shape *bandShape) *banded {
	n := &banded{bandShape: shape, inverse: make([]float64, len(shape.cost)), normal: newBand(len(shape.rows), shape.width, shape.border)}
	for _, b := range n.blocks {
		b.allocate()
	}
	n.sortSpans()
	n.findRedundant()
	return n
}

func (n *banded) exact() bool     { return true }
func (n *banded) leans(int) bool  { return false }
func (n *banded) effort() float64 { return float64(n.width) }

// sortSpans orders the spans by first row, and short ones first within a row,
// since those take the fewest rotations while the factor's reach is short.
func (n *banded) sortSpans() {
	next := make([]int32, len(n.rows)+2)
	from, to := n.spans, make([]span, len(n.spans))
	for _, byFirst := range []bool{false, true} {
		key := func(s *span) int32 {
			if byFirst {
				return s.first
			}
			return s.last
		}
		clear(next)
		for k := range from {
			next[key(&from[k])+1]++
		}
		for i := 1; i < len(next); i++ {
			next[i] += next[i-1]
		}
		for k := range from {
			at := &next[key(&from[k])]
			to[*at] = from[k]
			*at++
		}
		from, to = to, from
	}
}

// findRedundant factors the equalities alone, with columns of unit length, and
// drops each that leaves no pivot. Their residuals still count, so equalities
// that contradict each other never pass for solved.
func (n *banded) findRedundant() {
	// Both are on the scale of squares: a row is redundant when it lies within
	// 1e-11 of the earlier ones' span. The floor keeps rounding noise from
	// becoming a pivot.
	const floor, threshold = 1e-27, 1e-22
	if n.plainlyIndependent() {
		return
	}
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
	var one [1]int
	for _, s := range n.spans {
		for _, j := range n.columnsOf(s, &one) {
			for _, k := range n.column(j) {
				m.v[n.rowOf[k]] += scaled(k)
			}
			m.rotate(1, int(s.first), int(s.last))
		}
	}
	n.dropped = nil
	for i, r := range n.rows {
		if r.slack < 0 && m.pivot[i] <= threshold*size[i] {
			n.dropped = append(n.dropped, i)
		}
	}
}

// plainlyIndependent drops the empty rows, and reports whether each other
// equality has a column that no earlier equality has.
func (n *banded) plainlyIndependent() bool {
	taken, from := make([]bool, len(n.cost)), int32(0)
	for i, end := range n.ends {
		own := n.rows[i].slack >= 0
		if from == end {
			n.dropped, own = append(n.dropped, i), true
		}
		for k := from; k < end && n.rows[i].slack < 0; k++ {
			j := n.columnOf[k]
			entries := n.column(int(j))
			once := len(entries) == 1 || len(entries) == 2 && n.rowOf[entries[0]] != n.rowOf[entries[1]]
			own, taken[j] = own || !taken[j] && once && n.values[k] != 0, true
		}
		if !own {
			return false
		}
		from = end
	}
	return true
}

func (n *banded) factorize(ctx context.Context, diag, delta []float64) bool {
	inverse := n.inverse[:len(diag)]
	for j, h := range diag {
		inverse[j] = 0
		if h != 0 {
			inverse[j] = 1 / h
		}
	}
	for _, b := range n.blocks {
		if !b.factorize(diag, n.crossings) {
			return false
		}
		for _, j := range b.columns {
			inverse[j] = 0
		}
	}
	m := n.normal
	m.reset()
	copy(m.pivot, delta)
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
		case s.tail > 0 && m.isNarrow:
			next, after := values[s.tail], 0.0
			if s.last > s.first+1 {
				next, after = after, next
			}
			m.rotateNarrow(inverse[s.source], int(s.first), values[s.head], next, after)
		case k%1024 == 1023 && ctx.Err() != nil:
			return false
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

func (n *banded) solve(q, r, dx, dy []float64) {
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
