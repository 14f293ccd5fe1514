package cone

import (
	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/dense"
)

// embedding is the arithmetic of square matrices that are real or complex. A complex one is
// stored as a real one of twice the order, with the block
//
//	[  a  b ]
//	[ −b  a ]
//
// for a + b·i. Its even rows say everything, so only those are computed, and a
// product costs no more than in complex arithmetic.
type embedding struct {
	width int // of a block: 1 or 2
	n     int // the order of the real matrix
	*dense.Workspace
}

// whole returns a matrix of rows of length n.
func (e embedding) whole(data []float64) dense.Matrix {
	return dense.Matrix{Rows: len(data) / e.n, Cols: e.n, Stride: e.n, Data: data}
}

// leading returns the first row of each block.
func (e embedding) leading(data []float64) dense.Matrix {
	return dense.Matrix{Rows: len(data) / e.n / e.width, Cols: e.n, Stride: e.width * e.n, Data: data}
}

func (e embedding) row(data []float64, i int) []float64 { return data[i*e.n : (i+1)*e.n] }

// complete fills in the other rows from the leading ones.
func (e embedding) complete(data []float64) {
	for i := 0; e.width == 2 && i < len(data)/e.n; i += 2 {
		even, odd := e.row(data, i), e.row(data, i+1)
		for j := 0; j+1 < len(even); j += 2 {
			odd[j], odd[j+1] = -even[j+1], even[j]
		}
	}
}

// project averages away what rounding has left in a real matrix that no complex one has.
func (e embedding) project(data []float64) {
	for i := 0; e.width == 2 && i < e.n; i += 2 {
		even, odd := e.row(data, i), e.row(data, i+1)
		for j := 0; j+1 < len(even); j += 2 {
			even[j], even[j+1] = (even[j]+odd[j+1])/2, (even[j+1]-odd[j])/2
		}
	}
	e.complete(data)
}

// multiply sets out to a·b.
func (e embedding) multiply(out, a, b []float64) {
	e.Multiply(e.leading(out), e.leading(a), e.whole(b))
	e.complete(out)
}

// inner returns Re tr(a·b), for a Hermitian a or b.
func (e embedding) inner(a, b []float64) float64 { return floats.Dot(a, b) / float64(e.width) }

// eachPair visits the places (i, j) and (j, i) with i ≥ j, in tiles that fit the cache.
func (e embedding) eachPair(visit func(i, from, to int)) {
	const tile = 32
	for top := 0; top < e.n; top += tile {
		for left := 0; left <= top; left += tile {
			for i := top; i < min(top+tile, e.n); i++ {
				visit(i, left, min(left+tile, i+1))
			}
		}
	}
}

// symmetrize replaces a matrix by its Hermitian part.
func (e embedding) symmetrize(a []float64) {
	e.eachPair(func(i, from, to int) {
		for j := from; j < to; j++ {
			mean := (a[i*e.n+j] + a[j*e.n+i]) / 2
			a[i*e.n+j], a[j*e.n+i] = mean, mean
		}
	})
}

// transpose conjugates too, and works in place.
func (e embedding) transpose(a []float64) {
	e.eachPair(func(i, from, to int) {
		for j := from; j < to; j++ {
			a[i*e.n+j], a[j*e.n+i] = a[j*e.n+i], a[i*e.n+j]
		}
	})
}
