package general

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"wpmec/internal/proof/interval"
)

// maxDenseWork bounds the equations squared, times the unknowns.
const maxDenseWork = 1.5e9

// solveDense picks as many unknowns as there are equations, and encloses the
// solution of that square system A·δ = −r. If R is near A's inverse, and
// α = ‖I − R·A‖ < 1, then δ lies within α/(1 − α)·‖R·r‖ of −R·r.
func (s *system) solveDense(core []int, change []span) bool {
	chosen, rowScale := s.chooseBasis(core)
	if chosen == nil {
		return false
	}
	// Each unknown is measured in its room, and each equation in its strongest term.
	n, place := len(core), map[int]int{}
	for k, unknown := range chosen {
		place[unknown] = k
	}
	columns, middle := make([][]term, n), mat.NewDense(n, n, nil)
	rests := make([]term, n)
	for row, e := range core {
		rests[row] = term{row, s.equations[e].rest.By(rowScale[row])}
		for _, t := range s.equations[e].terms {
			if k, isChosen := place[t.unknown]; isChosen {
				coef := t.coef.By(s.room[t.unknown]).By(rowScale[row])
				columns[k] = append(columns[k], term{row, coef})
				middle.Set(row, k, middle.At(row, k)+coef.Mid())
			}
		}
	}
	var inverse mat.Dense
	if inverse.Inverse(middle) != nil {
		return false
	}
	guesses, alpha, largest := make([]span, n), 0.0, 0.0
	for k := range n {
		r, sum := inverse.RawRowView(k), 0.0
		for m, column := range columns {
			entry := product(r, column)
			if m == k {
				entry = entry.Sub(interval.Point(1))
			}
			sum = interval.AddUp(sum, entry.Size())
		}
		guesses[k] = product(r, rests).Neg()
		alpha, largest = max(alpha, sum), max(largest, guesses[k].Size())
	}
	if !(alpha < 0.5) {
		return false
	}
	radius := interval.Product(2*alpha, largest).Hi
	for k, unknown := range chosen {
		change[unknown] = guesses[k].Add(span{Lo: -radius, Hi: radius}).By(s.room[unknown])
	}
	return true
}

// product encloses a row times a sparse column, by a plain sum and a bound on its rounding.
func product(row []float64, column []term) span {
	var sum, size, width float64
	for _, t := range column {
		r := row[t.unknown]
		sum += r * t.coef.Lo
		size += math.Abs(r * t.coef.Lo)
		width += math.Abs(r) * (t.coef.Hi - t.coef.Lo)
	}
	// Twice the usual constants cover the rounding of the bound itself.
	radius := float64(len(column)+2)*(0x1p-52*size+0x1p-1070) + 2*width
	return interval.Point(sum).Add(span{Lo: -radius, Hi: radius})
}

// chooseBasis eliminates in plain floats, with the strongest unknown of each
// equation in turn. It returns nil if the equations seem to depend on each other.
func (s *system) chooseBasis(core []int) (chosen []int, rowScale []float64) {
	var unknowns []int
	place := map[int]int{}
	for _, e := range core {
		for _, t := range s.equations[e].terms {
			if _, seen := place[t.unknown]; !seen {
				place[t.unknown], unknowns = len(unknowns), append(unknowns, t.unknown)
			}
		}
	}
	if n := float64(len(core)); len(unknowns) < len(core) || n*n*float64(len(unknowns)) > maxDenseWork {
		return nil, nil
	}
	rows := make([][]float64, len(core))
	for k, e := range core {
		rows[k] = make([]float64, len(unknowns))
		for _, t := range s.equations[e].terms {
			rows[k][place[t.unknown]] += t.coef.Mid() * s.room[t.unknown]
		}
		rowScale = append(rowScale, 1/floats.Norm(rows[k], inf))
	}
	for k, row := range rows {
		at := 0
		for m, x := range row {
			if math.Abs(x) > math.Abs(row[at]) {
				at = m
			}
		}
		if !(math.Abs(row[at])*rowScale[k] > 1e-13) || !finite(rowScale[k]) {
			return nil, nil
		}
		chosen = append(chosen, unknowns[at])
		for _, later := range rows[k+1:] {
			if later[at] != 0 {
				floats.AddScaled(later, -later[at]/row[at], row)
				later[at] = 0
			}
		}
	}
	return chosen, rowScale
}
