package psd

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

const (
	// maxDense bounds what is left when the sparse elimination ends, and maxDegree a sparse column.
	maxDense, maxDegree = 4000, 500
	// denseSpeedup is about how much faster LAPACK runs than the sparse elimination.
	denseSpeedup = 12
)

// Cell is an entry of a sparse row or column.
type Cell struct {
	Index int32
	Value float64
}

// Cholesky factors a symmetric matrix as L·Lᵀ in plain floats, and destroys it.
// The rows hold both triangles, without the diagonal. It shows visit each column
// of L in turn, with the pivot first, in memory that it then uses again.
func Cholesky(diagonal []float64, rows [][]Cell, visit func(column []Cell)) error {
	f := &factoring{rows: rows, diagonal: diagonal, done: make([]bool, len(rows)), visit: visit}
	for j, row := range rows {
		slices.SortFunc(row, func(a, b Cell) int { return cmp.Compare(a.Index, b.Index) })
		heap.Push(&f.queue, candidate{len(row), int32(j)})
	}
	for left := len(rows); left > 0; {
		degree, j := f.queue[0].degree, f.queue[0].variable
		heap.Pop(&f.queue)
		switch {
		case f.done[j] || degree != len(rows[j]): // the entry is out of date
		case left <= maxDense && denseSpeedup*degree > left:
			return f.finishDense()
		case degree > maxDegree:
			return ErrTooLarge
		case !(diagonal[j] > 0):
			return ErrIndefinite
		default:
			f.eliminate(j)
			left--
		}
	}
	return nil
}

// factoring eliminates in the order of minimum degree, until the rest is dense.
type factoring struct {
	rows           [][]Cell
	diagonal       []float64
	done           []bool
	visit          func([]Cell)
	queue          queue
	column, merged []Cell
}

// candidate is a variable with its number of neighbours.
type candidate struct {
	degree   int
	variable int32
}

// queue is a heap, the least degree first. Read its head before Pop, which allocates no result.
type queue []candidate

func (q queue) Len() int           { return len(q) }
func (q queue) Less(a, b int) bool { return q[a].degree < q[b].degree }
func (q queue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *queue) Push(item any)     { *q = append(*q, item.(candidate)) }
func (q *queue) Pop() any          { *q = (*q)[:len(*q)-1]; return nil }

func (f *factoring) eliminate(pivot int32) {
	root := math.Sqrt(f.diagonal[pivot])
	f.column = append(f.column[:0], Cell{pivot, root})
	for _, c := range f.rows[pivot] {
		f.column = append(f.column, Cell{c.Index, c.Value / root})
	}
	f.rows[pivot] = nil
	f.done[pivot] = true
	f.visit(f.column)
	for _, c := range f.column[1:] {
		f.diagonal[c.Index] -= c.Value * c.Value
		f.update(c, pivot)
		heap.Push(&f.queue, candidate{len(f.rows[c.Index]), c.Index})
	}
}

// update takes c times the pivot's column off c's row, and drops the pivot from it.
func (f *factoring) update(c Cell, pivot int32) {
	row := f.rows[c.Index]
	merged := f.merged[:0]
	keep := func(below int32) {
		for ; len(row) > 0 && row[0].Index < below; row = row[1:] {
			if row[0].Index != pivot {
				merged = append(merged, row[0])
			}
		}
	}
	for _, other := range f.column[1:] {
		if other.Index == c.Index {
			continue
		}
		keep(other.Index)
		old := 0.0
		if len(row) > 0 && row[0].Index == other.Index {
			old, row = row[0].Value, row[1:]
		}
		merged = append(merged, Cell{other.Index, old - c.Value*other.Value})
	}
	keep(math.MaxInt32)
	f.rows[c.Index] = append(f.rows[c.Index][:0], merged...)
	f.merged = merged
}

func (f *factoring) finishDense() error {
	var left []int32
	place := make([]int, len(f.rows))
	for j, done := range f.done {
		if !done {
			place[j] = len(left)
			left = append(left, int32(j))
		}
	}
	n := len(left)
	dense := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)}
	for k, j := range left {
		dense.Data[k*n+k] = f.diagonal[j]
		for _, c := range f.rows[j] {
			dense.Data[k*n+place[c.Index]] = c.Value
		}
	}
	if _, ok := lapack64.Potrf(dense); !ok {
		return ErrIndefinite
	}
	for k := range left {
		f.column = f.column[:0]
		for m := k; m < n; m++ {
			f.column = append(f.column, Cell{left[m], dense.Data[k*n+m]})
		}
		f.visit(f.column)
	}
	return nil
}
