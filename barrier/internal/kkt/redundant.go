package kkt

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// findRedundant factors the equalities alone, with columns of unit length, and
// drops each that leaves no pivot. Their residuals still count, so equalities
// that contradict each other never pass for solved.
func (n *banded) findRedundant() {
	// Both are on the scale of squares: a row is redundant when it lies within
	// 1e-11 of the earlier ones' span. The ridge keeps rounding noise from
	// becoming a pivot.
	const ridge, threshold = 1e-27, 1e-22
	if n.plainlyIndependent() {
		return
	}
	isEquality := func(k int32) bool { return n.Slack[n.RowOf[k]] < 0 }
	longest := n.inverse // free until the first factorisation
	for k, j := range n.ColumnOf {
		if isEquality(int32(k)) {
			longest[j] = max(longest[j], math.Abs(n.Values[k]))
		}
	}
	scaled := func(k int32) float64 {
		if !isEquality(k) || n.Values[k] == 0 {
			return 0
		}
		return n.Values[k] / longest[n.ColumnOf[k]]
	}
	squaredNorm := make([]float64, n.rows())
	for k, i := range n.RowOf {
		v := scaled(int32(k))
		squaredNorm[i] += v * v
	}
	m := n.normal
	floats.ScaleTo(m.pivot, ridge, squaredNorm)
	for _, k := range n.singles {
		v := scaled(k)
		m.pivot[n.RowOf[k]] += v * v
	}
	var one [1]int
	for _, s := range n.spans {
		for _, j := range n.columnsOf(s, &one) {
			for _, k := range n.Column(j) {
				m.v[n.RowOf[k]] += scaled(k)
			}
			m.rotate(1, int(s.first), int(s.last))
		}
	}
	n.dropped = nil
	for i, slack := range n.Slack {
		if slack < 0 && m.pivot[i] <= threshold*squaredNorm[i] {
			n.dropped = append(n.dropped, i)
		}
	}
}

// plainlyIndependent drops the empty rows, and reports whether each other
// equality has a column that no earlier equality has.
func (n *banded) plainlyIndependent() bool {
	taken := make([]bool, n.columns())
	for i, slack := range n.Slack {
		if slack >= 0 {
			continue
		}
		from, to := n.Row(i)
		if from == to {
			n.dropped = append(n.dropped, i)
			continue
		}
		hasOwn := false
		for k := from; k < to; k++ {
			j := n.ColumnOf[k]
			entries := n.Column(int(j))
			// Two entries in one place might cancel.
			isAlone := len(entries) == 1 || len(entries) == 2 && n.RowOf[entries[0]] != n.RowOf[entries[1]]
			hasOwn = hasOwn || !taken[j] && isAlone && n.Values[k] != 0
			taken[j] = true
		}
		if !hasOwn {
			return false
		}
	}
	return true
}
