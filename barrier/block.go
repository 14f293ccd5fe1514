package barrier

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// block is a set of variables that surfaces tie together. The Hessian is
// diagonal outside the blocks and dense within each.
type block struct {
	columns  []int
	surfaces []*surface
	factor   blas64.Symmetric // the lower triangle holds L, with L·Lᵀ the Hessian
	work     []float64
}

// findBlocks groups the variables by the surfaces that they share, and returns
// the blocks with each variable's position in its block.
func findBlocks(f *form) (blocks []*block, position map[int]int) {
	parent := map[int]int{}
	root := func(j int) int {
		if _, ok := parent[j]; !ok {
			parent[j] = j
		}
		for parent[j] != j {
			parent[j] = parent[parent[j]]
			j = parent[j]
		}
		return j
	}
	for k := range f.surfaces {
		columns := f.surfaces[k].columns()
		for _, j := range columns {
			a, b := root(j), root(columns[0])
			parent[a] = b
		}
	}
	byRoot, position := map[int]*block{}, map[int]int{}
	for k := range f.surfaces {
		columns := f.surfaces[k].columns()
		b := byRoot[root(columns[0])]
		if b == nil {
			b = &block{}
			byRoot[root(columns[0])] = b
			blocks = append(blocks, b)
		}
		b.surfaces = append(b.surfaces, &f.surfaces[k])
		for _, j := range columns {
			if _, ok := position[j]; !ok {
				position[j] = len(b.columns)
				b.columns = append(b.columns, j)
			}
		}
	}
	return blocks, position
}

// columns lists the surface's variables that are not fixed.
func (s *surface) columns() (columns []int) {
	for a, v := range s.Vars {
		if s.entries[a] >= 0 {
			columns = append(columns, int(v))
		}
	}
	return columns
}

func (b *block) allocate() {
	n := len(b.columns)
	b.factor = blas64.Symmetric{N: n, Stride: n, Uplo: blas.Lower, Data: make([]float64, n*n)}
	b.work = make([]float64, n)
}

// factorize factors diag plus the surfaces' Hessians weighted by y. A singular
// Hessian gets a ridge; one that no small ridge mends is not convex.
func (b *block) factorize(diag, y []float64, position map[int]int) bool {
	n, h := len(b.columns), b.factor.Data
	for ridge := 1e-15; ridge < 1e-5; ridge *= 1e3 {
		clear(h)
		for _, s := range b.surfaces {
			weight := 1.0
			if s.row != objectiveRow {
				weight = y[s.row]
			}
			for k, u := range s.Vars {
				for l, v := range s.Vars {
					if s.entries[k] >= 0 && s.entries[l] >= 0 {
						h[position[int(u)]*n+position[int(v)]] += weight * s.hess.At(k, l)
					}
				}
			}
		}
		for k, j := range b.columns {
			h[k*n+k] = (h[k*n+k] + diag[j]) * (1 + ridge)
		}
		if _, ok := lapack64.Potrf(b.factor); ok {
			return true
		}
	}
	return false
}

// substitute overwrites work with L⁻¹·work, or with L⁻ᵀ·work.
func (b *block) substitute(transpose blas.Transpose) {
	n := len(b.columns)
	l := blas64.Triangular{N: n, Stride: n, Uplo: blas.Lower, Diag: blas.NonUnit, Data: b.factor.Data}
	blas64.Trsv(transpose, l, blas64.Vector{N: n, Inc: 1, Data: b.work})
}

// solve overwrites work with the Hessian's inverse times work.
func (b *block) solve() {
	b.substitute(blas.NoTrans)
	b.substitute(blas.Trans)
}

// rotateInto adds J·H⁻¹·Jᵀ to the factorisation, as the columns of J·L⁻ᵀ.
func (b *block) rotateInto(m *band, f *form, first, last int) {
	for k := range b.columns {
		clear(b.work)
		b.work[k] = 1
		b.substitute(blas.Trans)
		for l, j := range b.columns {
			f.scatter(j, b.work[l], m.v)
		}
		m.rotate(1, first, last)
	}
}
