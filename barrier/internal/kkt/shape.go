package kkt

import (
	"slices"

	"wpmec/barrier/internal/order"
)

// bandShape says how J·H⁻¹·Jᵀ fits a band, when its last rows are kept apart as a border.
type bandShape struct {
	*Matrix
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

func newBandShape(m *Matrix, border int) *bandShape {
	b := &bandShape{Matrix: m, border: border}
	b.singles = make([]int32, 0, m.columns())
	b.spans = make([]span, 0, m.columns())
	var inBlock []bool
	if len(m.OffDiagonal) > 0 {
		b.blocks, inBlock = findBlocks(m)
	}
	for j := range m.columns() {
		switch entries := m.Column(j); {
		case len(entries) == 0 || inBlock != nil && inBlock[j]:
		case len(entries) == 1:
			b.singles = append(b.singles, entries[0])
		default:
			head, tail := entries[0], entries[len(entries)-1]
			s := span{first: m.RowOf[head], last: m.RowOf[tail], source: int32(j)}
			if len(entries) == 2 && s.first < s.last {
				s.head, s.tail = head, tail
			}
			b.add(s)
		}
	}
	for k, block := range b.blocks {
		b.largestBlock = max(b.largestBlock, len(block.columns))
		b.add(span{last: int32(m.rows()), source: int32(-1 - k)})
	}
	return b
}

// add lists a span. One that reaches past the inner rows is measured again within them.
func (b *bandShape) add(s span) {
	if inner := int32(b.rows() - b.border); s.last >= inner {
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

// columnsOf lists a span's columns. one is room for a list of one.
func (b *bandShape) columnsOf(s span, one *[1]int) []int {
	if s.source < 0 {
		return b.blocks[-1-s.source].columns
	}
	one[0] = int(s.source)
	return one[:]
}

// eachRow visits the rows that a span touches, some perhaps twice.
func (b *bandShape) eachRow(s span, visit func(row int32)) {
	var one [1]int
	for _, j := range b.columnsOf(s, &one) {
		for _, k := range b.Column(j) {
			visit(b.RowOf[k])
		}
	}
}

// work estimates the operations of one factorisation.
func (b *bandShape) work() float64 {
	width, block := float64(b.width+b.border+1), float64(b.largestBlock)
	return float64(b.columns())*(width*width+block*block) + float64(len(b.Values))*block
}

// longRows marks the rows that a border should hold: none, if too many are long.
func (b *bandShape) longRows() (isLong []bool, count int) {
	const (
		maxBorder = 8
		overMean  = 10 // a border full of long rows has the entries of this many mean ones
	)
	lengths := make([]int, b.rows())
	for _, s := range b.spans {
		b.eachRow(s, func(row int32) { lengths[row]++ })
	}
	long := max(2*quickWidth, overMean*len(b.Values)/b.rows()/maxBorder)
	isLong = make([]bool, b.rows())
	for row, length := range lengths {
		if length > long {
			isLong[row] = true
			count++
		}
	}
	if count > maxBorder {
		return make([]bool, b.rows()), 0
	}
	return isLong, count
}

// narrowOrder lists the rows for a narrow band, with the long ones last as its border.
func (b *bandShape) narrowOrder() (rows []int32, border int) {
	isLong, border := b.longRows()
	var edges [][2]int32
	var own []int32
	for _, s := range b.spans {
		own = own[:0]
		b.eachRow(s, func(row int32) {
			if !isLong[row] {
				own = append(own, row)
			}
		})
		for k, row := range own {
			earlier := own[:k]
			if len(own) > quickWidth {
				// A chain keeps a long column's rows as close as a clique would, without its square of edges.
				earlier = own[max(0, k-1):k]
			}
			for _, before := range earlier {
				edges = append(edges, [2]int32{before, row})
			}
		}
	}
	rows = order.CuthillMcKee(order.FromEdges(b.rows(), edges))
	rows = slices.DeleteFunc(rows, func(row int32) bool { return isLong[row] })
	for row, long := range isLong {
		if long {
			rows = append(rows, int32(row))
		}
	}
	return rows, border
}

// widthUnder returns the band's width with the rows in that order.
func (b *bandShape) widthUnder(rows []int32, border int) int {
	position := make([]int32, len(rows))
	for k, row := range rows {
		position[row] = int32(k)
	}
	inner := int32(len(rows) - border)
	var width int32
	for _, s := range b.spans {
		first, last := inner, int32(0)
		b.eachRow(s, func(row int32) {
			if at := position[row]; at < inner {
				first, last = min(first, at), max(last, at)
			}
		})
		width = max(width, last-first)
	}
	return int(width)
}
