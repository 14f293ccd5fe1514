package psd

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"wpmec/internal/proof/interval"
)

// maxDense bounds what is left when the sparse elimination ends.
const maxDense = 4000

type cell struct {
	column int32
	value  float64
}

// cholesky factors the form less shift times its diagonal, in plain floats. If
// that succeeds, L·Lᵀ is convex, and differs from what was factored by at most
// γ·|L|·|Lᵀ| in each entry, whatever the order of the sums (Higham, Accuracy and
// Stability of Numerical Algorithms, Theorem 10.3). The rows' sums of that bound
// come off the margin.
func (p *part) cholesky(shift float64) ([]float64, error) {
	n := len(p.diagonal)
	f := &factoring{rows: make([][]cell, n), diagonal: make([]float64, n), errors: make([]float64, n), terms: make([]float64, n)}
	// Powers of two bring the diagonal near 1, and round nothing.
	exponents, margin := make([]int, n), make([]float64, n)
	for j, d := range p.diagonal {
		_, exponent := math.Frexp(d)
		exponents[j] = -exponent / 2
		scaled := math.Ldexp(d, 2*exponents[j])
		f.diagonal[j] = scaled * (1 - shift)
		margin[j] = interval.AddDown(scaled, -f.diagonal[j])
	}
	for _, e := range p.crossings {
		value := math.Ldexp(e.Value, exponents[e.I]+exponents[e.J]-1)
		f.rows[e.I], f.rows[e.J] = append(f.rows[e.I], cell{e.J, value}), append(f.rows[e.J], cell{e.I, value})
	}
	if err := f.factor(); err != nil {
		return nil, err
	}
	// 2⁻⁵² is twice the unit roundoff, which also covers the rounding of this bound.
	gamma := (slices.Max(f.terms) + 4) * 0x1p-52
	for j := range margin {
		const underflow = 1e-290
		scaled := interval.Point(interval.AddDown(margin[j], -(gamma*f.errors[j] + underflow)))
		margin[j] = scaled.By(math.Ldexp(1, -exponents[j])).By(math.Ldexp(1, -exponents[j])).Lo
		if math.IsNaN(margin[j]) || shift > 0 && margin[j] < 0 {
			return nil, ErrIndefinite
		}
	}
	return margin, nil
}

// factoring eliminates the variable of fewest neighbours, until the rest is dense.
type factoring struct {
	rows     [][]cell // without the diagonal; nil once eliminated
	diagonal []float64
	errors   []float64 // the rows' sums of |L|·|Lᵀ|
	terms    []float64 // how many entries each row of L has
	queue    queue
	merged   []cell
}

// queue is a heap of variables by their degrees, some of which are out of date.
type queue [][2]int32

func (q queue) Len() int           { return len(q) }
func (q queue) Less(a, b int) bool { return q[a][0] < q[b][0] }
func (q queue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }
func (q *queue) Push(item any)     { *q = append(*q, item.([2]int32)) }
func (q *queue) Pop() any          { *q = (*q)[:len(*q)-1]; return nil }

func (f *factoring) factor() error {
	for j, row := range f.rows {
		slices.SortFunc(row, func(a, b cell) int { return cmp.Compare(a.column, b.column) })
		heap.Push(&f.queue, [2]int32{int32(len(row)), int32(j)})
	}
	for left := len(f.rows); left > 0; {
		degree, j := int(f.queue[0][0]), f.queue[0][1]
		heap.Pop(&f.queue)
		switch {
		case f.rows[j] == nil || degree != len(f.rows[j]):
		case left <= maxDense && 12*degree > left:
			return f.finishDense()
		case degree > maxDense/8:
			return ErrTooLarge
		case !(f.diagonal[j] > 0):
			return ErrIndefinite
		default:
			f.eliminate(j)
			left--
		}
	}
	return nil
}

// account adds one column of L to the bound on the error.
func (f *factoring) account(column []cell) {
	sum := 0.0
	for _, c := range column {
		sum += math.Abs(c.value)
	}
	for _, c := range column {
		f.errors[c.column] += math.Abs(c.value) * sum
		f.terms[c.column]++
	}
}

func (f *factoring) eliminate(pivot int32) {
	column, root := f.rows[pivot], math.Sqrt(f.diagonal[pivot])
	f.rows[pivot] = nil
	for k := range column {
		column[k].value /= root
	}
	f.account(append(slices.Clip(column), cell{pivot, root}))
	for _, c := range column {
		f.diagonal[c.column] -= c.value * c.value
		row, merged := f.rows[c.column], f.merged[:0]
		keep := func(below int32) {
			for ; len(row) > 0 && row[0].column < below; row = row[1:] {
				if row[0].column != pivot {
					merged = append(merged, row[0])
				}
			}
		}
		for _, other := range column {
			if other.column == c.column {
				continue
			}
			keep(other.column)
			old := 0.0
			if len(row) > 0 && row[0].column == other.column {
				old, row = row[0].value, row[1:]
			}
			merged = append(merged, cell{other.column, old - c.value*other.value})
		}
		keep(math.MaxInt32)
		f.rows[c.column], f.merged = append(f.rows[c.column][:0], merged...), merged
		heap.Push(&f.queue, [2]int32{int32(len(merged)), c.column})
	}
}

func (f *factoring) finishDense() error {
	var left []int32
	place := make([]int, len(f.rows))
	for j, row := range f.rows {
		if row != nil {
			place[j], left = len(left), append(left, int32(j))
		}
	}
	n := len(left)
	dense := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)}
	for k, j := range left {
		dense.Data[k*n+k] = f.diagonal[j]
		for _, c := range f.rows[j] {
			dense.Data[k*n+place[c.column]] = c.value
		}
	}
	if _, ok := lapack64.Potrf(dense); !ok {
		return ErrIndefinite
	}
	for k := range left {
		column := f.merged[:0]
		for m := k; m < n; m++ {
			column = append(column, cell{left[m], dense.Data[k*n+m]})
		}
		f.account(column)
		f.merged = column
	}
	return nil
}
