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
	rowScale := it.dy
	for pass := 1; pass <= passes; pass++ {
		for i := range it.rows {
			entries := noExtremes
			for k, end := it.Row(i); k < end; k++ {
				if j := int(it.ColumnOf[k]); j < it.Variables {
					entries.add(math.Abs(it.Values[k]) * columnScale[j])
				}
			}
			rowScale[i] = entries.size(pass == passes)
		}
		for j := range columnScale {
			entries := noExtremes
			for _, k := range it.Column(j) {
				entries.add(math.Abs(it.Values[k]) / rowScale[it.RowOf[k]])
			}
			columnScale[j] = 1 / entries.size(pass == passes)
		}
	}
	return columnScale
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
