// Package dense has the dense kernels of the semidefinite cone and of the sparse factorisation. They
// run on one thread, and all their work of cubic order goes through one kernel, that of a product.
package dense

import "gonum.org/v1/gonum/blas/blas64"

// Matrix is stored by rows.
type Matrix = blas64.General

// Workspace is room for the kernels. The zero value is ready, and allocates only while it grows.
type Workspace struct {
	strip   []float64 // one packed strip
	square  []float64 // whole matrices
	vectors []float64

	basis, start []float64 // of the Lanczos method
}

// stripWidth is the number of columns that are packed together. It is whole tiles on every processor.
const stripWidth = 24

// grow returns the first size entries of room, with whatever they hold.
func grow(room *[]float64, size int) []float64 {
	// The allocator aligns multiples of this to cache lines, which a vector should not straddle.
	const unit = 512
	if len(*room) < size {
		*room = make([]float64, (size+unit-1)/unit*unit)
	}
	return (*room)[:size]
}

// view is a matrix whose size the context gives.
type view struct {
	data   []float64
	stride int
}

// viewOf takes a pointer, since a copy of a Matrix costs as much as a tiny kernel.
func viewOf(a *Matrix) view { return view{a.Data, a.Stride} }

// from returns the part that begins at (i, j).
func (v view) from(i, j int) view { return view{v.data[i*v.stride+j:], v.stride} }

func (v view) row(i, length int) []float64 { return v.data[i*v.stride:][:length] }

// stripAt returns the strip that begins at column j, of a matrix of n rows that is packed strip by strip.
func stripAt(packed []float64, n, j int) view { return view{packed[j*n:], stripWidth} }

func copyBlock(to, from view, rows, columns int) {
	for i := range rows {
		copy(to.row(i, columns), from.row(i, columns))
	}
}

// copyTransposed fills rows × columns entries of to.
func copyTransposed(to, from view, rows, columns int) {
	i := 0
	for ; i+4 <= rows; i += 4 { // four at once share their index arithmetic and their cache lines
		r0, r1, r2, r3 := to.row(i, columns), to.row(i+1, columns), to.row(i+2, columns), to.row(i+3, columns)
		for j := range r0 {
			at := j*from.stride + i
			source := from.data[at : at+4 : at+4]
			r0[j], r1[j], r2[j], r3[j] = source[0], source[1], source[2], source[3]
		}
	}
	for ; i < rows; i++ {
		row := to.row(i, columns)
		for j := range row {
			row[j] = from.data[j*from.stride+i]
		}
	}
}
