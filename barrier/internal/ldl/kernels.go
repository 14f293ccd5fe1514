package ldl

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

// The shape of the tile that the processor's own kernel computes.
const tileRows, tileColumns = 4, 8

// padded rounds a number of columns up to whole tiles.
func padded(columns int) int { return (columns + tileColumns - 1) &^ (tileColumns - 1) }

// dot multiplies a by the start of b.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	if len(a) > 12 {
		return floats.Dot(a, b)
	}
	for k, x := range a {
		sum += x * b[k]
	}
	return sum
}

// multiply sets out (m × n) to a (m × k) times b (k × n). The rows of out and b
// are padded(n) apart.
func multiply(out, a, b []float64, m, n, k int) {
	stride := padded(n)
	if !hasTile || m < tileRows {
		blas64.Implementation().Dgemm(blas.NoTrans, blas.NoTrans, m, n, k, 1, a, k, b, stride, 0, out, stride)
		return
	}
	out, a, b = out[:m*stride], a[:m*k], b[:k*stride] // the kernel checks no bounds
	for i := 0; i < m; i += tileRows {
		i := min(i, m-tileRows) // the last tile overlaps the one before
		for j := 0; j < n; j += tileColumns {
			tile(&out[i*stride+j], &a[i*k], &b[j], k, stride)
		}
	}
}
