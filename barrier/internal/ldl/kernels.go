package ldl

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier/internal/dense"
)

// padded rounds a number of columns up to whole cache lines.
func padded(columns int) int { return (columns + 7) &^ 7 }

func matrix(data []float64, rows, columns, stride int) dense.Matrix {
	return dense.Matrix{Rows: rows, Cols: columns, Stride: stride, Data: data}
}

// dot multiplies a by the start of b.
func dot(a, b []float64) float64 {
	const longestInline = 12 // beyond it, assembly repays the call
	b = b[:len(a)]
	if len(a) > longestInline {
		return floats.Dot(a, b)
	}
	return dense.Dot(a, b)
}

// scaleRow writes a row of L·D down a column of out, and returns the magnitudes in that row's entry of L·D·Lᵀ.
func scaleRow(out []float64, stride int, row, pivots []float64) (summed float64) {
	pivots = pivots[:len(row)]
	for k, l := range row {
		scaled := l * pivots[k]
		out[k*stride] = scaled
		summed += math.Abs(l * scaled)
	}
	return summed
}
