package psd

import (
	"slices"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

// maxResidual bounds the order of a form whose factor is multiplied out, which takes a second there.
const maxResidual = 1100

// residualShifts are tried in turn. The largest that can be factored leaves the residual most room.
var residualShifts = [...]float64{1e-13, 1e-14, 2e-15}

// hasDefiniteResidual proves Q ⪰ 0 where a factorisation's worst-case errors are too large for that. It takes
// any factor L of Q less a shift, and encloses E = Q − L·Lᵀ. That is about the shift, and easily proven definite.
func (p *component) hasDefiniteResidual() bool {
	n := len(p.diagonal)
	if n > maxResidual {
		return false
	}
	for _, shift := range residualShifts {
		rows := make([][]float64, n) // of L, up to their last entries
		column := 0
		// The margins do not matter here, only that every column was found.
		_, _ = shiftedCholesky(p.diagonal, p.crossTerms, shift, func(s Square) {
			for _, t := range s.Terms {
				row := rows[t.Index]
				rows[t.Index] = append(append(row, make([]float64, column-len(row))...), t.Coef.Float())
			}
			column++
		})
		if column == n {
			return p.less(rows).factorsClosely(nil)
		}
	}
	return false
}

// less encloses Q − L·Lᵀ.
func (p *component) less(rows [][]float64) *component {
	n := len(rows)
	entries := make([]interval.I, n*n)
	for j, square := range p.diagonal {
		entries[j*n+j] = square.Bounds()
	}
	for _, e := range p.crossTerms {
		entries[int(max(e.I, e.J))*n+int(min(e.I, e.J))] = e.Value.Bounds().Scale(0.5)
	}
	rest := &component{diagonal: slices.Clone(p.diagonal)}
	for i, row := range rows {
		for j, other := range rows[:i+1] {
			var total interval.Total
			total.Add(entries[i*n+j])
			for k := range min(len(row), len(other)) {
				total.AddProduct(-row[k], interval.Point(other[k]))
			}
			if value := total.Value(); i == j {
				rest.diagonal[i] = exact.Within(value)
			} else if value != (interval.I{}) {
				rest.crossTerms = append(rest.crossTerms, Entry{int32(j), int32(i), exact.Within(value.Scale(2))})
			}
		}
	}
	return rest
}
