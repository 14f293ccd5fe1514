package barrier

import (
	"context"
	"slices"

	"wpmec/barrier/internal/order"
	"wpmec/formulation/convex"
)

// maxFactorEntries bounds a factorisation, at 1 GiB.
const maxFactorEntries = 1 << 27

// system solves the Newton equations
//
//	H·Δx + Jᵀ·Δy = q        J·Δx − δ·Δy = −r
//
// where H is a diagonal plus the form's crossings. A zero on it marks a column that stays put.
type system interface {
	// factorize reports whether it succeeded. A nil δ is zero.
	factorize(ctx context.Context, diag, delta []float64) bool
	solve(q, r, dx, dy []float64)
	// exact reports whether solve meets the first equation by construction.
	exact() bool
	// leans reports whether a row's pivot may be δ alone, which then must not be tiny.
	leans(row int) bool
	// effort is what a factorisation costs, in solves.
	effort() float64
}

// algebra names a kind of system.
type algebra int

const (
	quickest algebra = iota
	// other is the kind that quickest passes over. It is for a second attempt.
	other
)

const (
	// A band, with its border, is the quickest up to this width, if no block is larger.
	quickWidth, quickBlock = 12, 16
	// maxBorder is how many long rows a band may keep apart.
	maxBorder = 8
	// maxBandWork bounds the operations of a band that is not the quickest.
	maxBandWork = 3e8
)

// layOut orders the constraints and picks the system, by looking at the program.
// The system is nil if the other kind is asked for and would be too slow.
func layOut(ctx context.Context, p *convex.Program, kind algebra) (*form, system, error) {
	f := newForm(p, nil)
	shape := newBandShape(f, 0)
	if shape.width > narrow {
		rows, border := shape.reorder()
		if width := shape.widthUnder(rows, border); width+border < shape.width {
			f = newForm(p, rows)
			shape = newBandShape(f, border)
		}
	}
	isQuick := shape.width+shape.border <= quickWidth && shape.largestBlock <= quickBlock
	switch {
	case isQuick == (kind == other):
		s, err := newSparse(ctx, f)
		if err == nil && kind == quickest && shape.work() <= maxBandWork {
			s.reserve = shape
		}
		return f, s, err
	case isQuick || shape.work() <= maxBandWork:
		return f, newBanded(shape), nil
	}
	return f, nil, nil
}

// eachRow visits the rows that a span touches, some perhaps twice.
func (b *bandShape) eachRow(s span, visit func(row int32)) {
	var one [1]int
	for _, j := range b.columnsOf(s, &one) {
		for _, k := range b.column(j) {
			visit(b.rowOf[k])
		}
	}
}

// reorder lists the constraints for a narrow band, with the long ones last as its border.
func (b *bandShape) reorder() (rows []int32, border int) {
	n := len(b.rows)
	// A chain through each column's rows keeps them as close as a clique would,
	// without its square of edges. Short columns get their cliques.
	const short = quickWidth
	touches := make([]int32, n)
	for _, s := range b.spans {
		b.eachRow(s, func(row int32) { touches[row]++ })
	}
	long := int32(max(2*quickWidth, 10*len(b.values)/n/maxBorder))
	for _, count := range touches {
		if count > long {
			border++
		}
	}
	if border > maxBorder {
		border, long = 0, int32(len(b.values))
	}
	var edges [][2]int32
	var own []int32
	for _, s := range b.spans {
		own = own[:0]
		b.eachRow(s, func(row int32) {
			if touches[row] <= long {
				own = append(own, row)
			}
		})
		for k, row := range own {
			earlier := own[:k]
			if len(own) > short {
				earlier = own[max(0, k-1):k]
			}
			for _, before := range earlier {
				edges = append(edges, [2]int32{before, row})
			}
		}
	}
	isLong := func(row int32) bool { return touches[row] > long }
	rows = slices.DeleteFunc(order.CuthillMcKee(order.FromEdges(n, edges)), isLong)
	for row := range int32(n) {
		if isLong(row) {
			rows = append(rows, row)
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
	width, inner := int32(0), int32(len(rows)-border)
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
