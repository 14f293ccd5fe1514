package kkt

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// banded is the system for a narrow band. It solves the normal equations
// (J·H⁻¹·Jᵀ + δ)·Δy = r + J·H⁻¹·q, and is the more accurate of the two.
type banded struct {
	*bandShape
	normal  *band
	inverse []float64 // H⁻¹ by column; 0 for fixed variables and within blocks
	dropped []int     // rows that are empty, or that other equalities imply
}

func newBanded(shape *bandShape) *banded {
	n := &banded{bandShape: shape, inverse: make([]float64, shape.columns())}
	n.normal = newBand(shape.rows(), shape.width, shape.border)
	for _, b := range n.blocks {
		b.allocate()
	}
	n.sortSpans()
	n.findRedundant()
	return n
}

func (n *banded) Eliminates() bool       { return true }
func (n *banded) PivotsOnDelta(int) bool { return false }
func (n *banded) Effort() float64        { return float64(n.width) }

// Resolution is near the square of float64's, since rotations never form J·H⁻¹·Jᵀ.
func (n *banded) Resolution() float64 { return 1e-26 }

// sortSpans orders the spans by first row, and short ones first within a row,
// since those take the fewest rotations while the factor's reach is short.
func (n *banded) sortSpans() {
	next := make([]int32, n.rows()+2)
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

func (n *banded) Factorize(ctx context.Context, diag, delta []float64) bool {
	const spansBetweenLooks = 1024 // at the context
	inverse := n.inverse
	invert(inverse, diag)
	for _, b := range n.blocks {
		if !b.factorize(diag, n.OffDiagonal) {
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
	values := n.Values
	for _, k := range n.singles {
		m.pivot[n.RowOf[k]] += inverse[n.ColumnOf[k]] * values[k] * values[k]
	}
	for k := range n.spans {
		switch s := &n.spans[k]; {
		case s.tail > 0 && m.isNarrow:
			next, after := values[s.tail], 0.0
			if s.last > s.first+1 {
				next, after = after, next
			}
			m.rotateNarrow(inverse[s.source], int(s.first), values[s.head], next, after)
		case (k+1)%spansBetweenLooks == 0 && ctx.Err() != nil:
			return false
		case s.source < 0:
			n.blocks[-1-s.source].rotateInto(m, n.Matrix, int(s.first), int(s.last))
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

func (n *banded) Solve(q, r, dx, dy []float64) {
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
	n.Residual(r, dx, dy)
	n.normal.solve(dy)
	n.backSubstitute(n.inverse, dy, dx)
	for _, b := range n.blocks {
		for k, j := range b.columns {
			b.work[k] = n.columnDot(j, dy)
		}
		b.solve()
		for k, j := range b.columns {
			dx[j] -= b.work[k]
		}
	}
}
