package kkt

import (
	"math"

	"wpmec/barrier/internal/order"
)

// block is a set of columns that entries off the diagonal tie together. The Hessian is
// diagonal outside the blocks and dense within each.
type block struct {
	columns []int
	entries []blockEntry
	factor  []float64 // L, by rows, with L·Lᵀ the Hessian
	work    []float64
}

// blockEntry says where in the factor an entry of OffDiagonal belongs.
type blockEntry struct{ source, at int }

// findBlocks groups the columns by the entries of H that they share.
func findBlocks(f *Matrix) (blocks []*block, inBlock []bool) {
	sets := order.NewDisjointSets(f.columns())
	inBlock = make([]bool, f.columns())
	for _, c := range f.OffDiagonal {
		sets.Join(c.U, c.V)
		inBlock[c.U], inBlock[c.V] = true, true
	}
	byRoot, position := make([]*block, f.columns()), make([]int, f.columns())
	for j, in := range inBlock {
		if !in {
			continue
		}
		b := &byRoot[sets.Root(int32(j))]
		if *b == nil {
			*b = &block{}
			blocks = append(blocks, *b)
		}
		position[j] = len((*b).columns)
		(*b).columns = append((*b).columns, j)
	}
	for k, c := range f.OffDiagonal {
		b := byRoot[sets.Root(c.U)]
		u, v := position[c.U], position[c.V]
		b.entries = append(b.entries, blockEntry{k, max(u, v)*len(b.columns) + min(u, v)})
	}
	return blocks, inBlock
}

func (b *block) allocate() {
	n := len(b.columns)
	b.factor, b.work = make([]float64, n*n), make([]float64, n)
}

// factorize factors the block. A singular Hessian gets a ridge;
// one that no small ridge mends is not convex.
func (b *block) factorize(diag []float64, offDiagonal []Entry) bool {
	n := len(b.columns)
	for _, ridge := range [...]float64{1e-15, 1e-12, 1e-9, 1e-6} {
		clear(b.factor)
		for _, e := range b.entries {
			b.factor[e.at] += offDiagonal[e.source].Value
		}
		for k, j := range b.columns {
			b.factor[k*n+k] = diag[j] * (1 + ridge)
		}
		if b.cholesky() {
			return true
		}
	}
	return false
}

// cholesky works in place. Most blocks have two columns, where a call to LAPACK
// would cost ten times the arithmetic.
func (b *block) cholesky() bool {
	n := len(b.columns)
	for i := range n {
		row := b.factor[i*n : i*n+i+1]
		for k := range row {
			for c, l := range b.factor[k*n : k*n+k] {
				row[k] -= row[c] * l
			}
			if k < i {
				row[k] /= b.factor[k*n+k]
			}
		}
		if !(row[i] > 0) {
			return false
		}
		row[i] = math.Sqrt(row[i])
	}
	return true
}

// backward overwrites work with L⁻ᵀ·work.
func (b *block) backward() {
	n := len(b.columns)
	for i := n - 1; i >= 0; i-- {
		b.work[i] /= b.factor[i*n+i]
		for k, l := range b.factor[i*n : i*n+i] {
			b.work[k] -= l * b.work[i]
		}
	}
}

// solve overwrites work with the Hessian's inverse times work.
func (b *block) solve() {
	n := len(b.columns)
	for i := range n {
		for k, l := range b.factor[i*n : i*n+i] {
			b.work[i] -= l * b.work[k]
		}
		b.work[i] /= b.factor[i*n+i]
	}
	b.backward()
}

// rotateInto adds J·H⁻¹·Jᵀ to the factorisation, as the columns of J·L⁻ᵀ.
func (b *block) rotateInto(m *band, f *Matrix, first, last int) {
	for k := range b.columns {
		clear(b.work)
		b.work[k] = 1
		b.backward()
		for l, j := range b.columns[:k+1] {
			f.scatter(j, b.work[l], m.v)
		}
		m.rotate(1, first, last)
	}
}
