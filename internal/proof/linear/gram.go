package linear

import (
	"math"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

// Gram is the quadratic form ‖Aᵀ·v‖², where row k of A is an equation times Units[k].
type Gram struct {
	Squares    []exact.Number
	CrossTerms []psd.Entry
	// Units bring each row's largest entry near 1, so that no square overflows.
	Units []float64
}

// maxUnitExponent keeps the unit of a row of subnormal entries finite.
const maxUnitExponent = 1000

// Gram encloses the Gram matrix of those equations, with each column times its scale.
func (s *System) Gram(block []int, scale []float64) Gram {
	type cell struct {
		row   int32
		value span
	}
	g := Gram{Squares: make([]exact.Number, len(block)), Units: make([]float64, len(block))}
	columns := make([][]cell, s.Unknowns)
	sums := make([]span, len(block))
	lastRow := make([]int, len(block))
	for k, e := range block {
		g.Units[k] = s.Equations[e].unit(scale)
		for _, t := range s.Equations[e].Terms {
			if scale[t.Unknown] != 0 {
				value := t.Coef.Bounds().Scale(scale[t.Unknown]).Scale(g.Units[k])
				columns[t.Unknown] = append(columns[t.Unknown], cell{int32(k), value})
			}
		}
		// The columns now hold rows 0 to k, and this row meets each of those.
		var met []int32
		for _, t := range s.Equations[e].Terms {
			value := t.Coef.Bounds().Scale(scale[t.Unknown]).Scale(g.Units[k])
			for _, c := range columns[t.Unknown] {
				if lastRow[c.row] != k+1 {
					lastRow[c.row] = k + 1
					sums[c.row] = span{}
					met = append(met, c.row)
				}
				sums[c.row] = sums[c.row].Add(value.Mul(c.value))
			}
		}
		for _, row := range met {
			if int(row) == k {
				g.Squares[k] = exact.Within(sums[row])
			} else {
				twice := exact.Within(sums[row].Scale(2))
				g.CrossTerms = append(g.CrossTerms, psd.Entry{I: row, J: int32(k), Value: twice})
			}
		}
	}
	return g
}

// unit is a power of two, which rounds nothing.
func (e *Equation) unit(scale []float64) float64 {
	largest := 0.0
	for _, t := range e.Terms {
		if scale[t.Unknown] != 0 {
			largest = max(largest, interval.Product(t.Coef.Bounds().Mag(), scale[t.Unknown]).Mag())
		}
	}
	_, exponent := math.Frexp(largest)
	return math.Ldexp(1, min(-exponent, maxUnitExponent))
}
