package barrier

import (
	"math"
	"slices"
)

// equilibrate returns a unit for each column, in which the entries of J lie around 1
// once its rows are scaled too. Each pass divides rows and then columns by the
// geometric mean of their extremes, and the last by their largest entries.
func (it *iterate) equilibrate() []float64 {
	const passes = 5
	columnScale := slices.Repeat([]float64{1}, len(it.x))
	rowScale, sizes := it.dy, it.entrySizes()
	for pass := 1; pass <= passes; pass++ {
		for i := range it.rows {
			entries := noExtremes
			for k, end := it.Row(i); k < end; k++ {
				if j := int(it.ColumnOf[k]); j < it.Variables {
					entries.add(sizes[k] * columnScale[j])
				}
			}
			rowScale[i] = entries.size(pass == passes)
		}
		for j := range columnScale {
			entries := noExtremes
			for _, k := range it.Column(j) {
				entries.add(sizes[k] / rowScale[it.RowOf[k]])
			}
			columnScale[j] = 1 / entries.size(pass == passes)
		}
	}
	return columnScale
}

// entrySizes returns the magnitudes of J's entries, with 0 for one that is rounding beside both its
// row and its column, as sin π is in a filter's design. It would pull their units off by many orders.
func (it *iterate) entrySizes() []float64 {
	const rounding = 1e-13
	inRow, inColumn := make([]float64, len(it.rows)), make([]float64, len(it.x))
	sizes := make([]float64, len(it.RowOf))
	for k, i := range it.RowOf {
		sizes[k] = math.Abs(it.Values[k])
		if j := it.ColumnOf[k]; int(j) < it.Variables {
			inRow[i], inColumn[j] = larger(inRow[i], sizes[k]), larger(inColumn[j], sizes[k])
		}
	}
	for k, i := range it.RowOf {
		if sizes[k] < rounding*min(inRow[i], inColumn[it.ColumnOf[k]]) {
			sizes[k] = 0
		}
	}
	return sizes
}

// extremes are the least and the most of some positive numbers.
type extremes struct{ least, most float64 }

var noExtremes = extremes{least: math.Inf(1)}

func (e *extremes) add(size float64) {
	if size > 0 {
		e.least, e.most = smaller(e.least, size), larger(e.most, size)
	}
}

func (e extremes) size(largest bool) float64 {
	if largest || e.most == 0 {
		return unit(e.most)
	}
	return math.Sqrt(e.least) * math.Sqrt(e.most)
}
