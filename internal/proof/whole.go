package proof

import (
	"math"
	"slices"

	"wpmec/internal/proof/interval"
)

// isChoiceIn reports whether a box of the j-th variable is one whole number that the program allows.
func (p *Proof) isChoiceIn(j int, x span) bool {
	return x.Lo == x.Hi && interval.IsInteger(x.Lo) && x.Within(p.program.Box[j])
}

// checkWholes returns the point with its whole variables rounded, which is the one that is judged.
// So a large factor gains nothing from an x of 1e-9. Each is measured against 1, whatever its size.
func (c *Conclusion) checkWholes(x []float64) (rounded []float64, found []Violation) {
	rounded = slices.Clone(x)
	in := inspection{Conclusion: c}
	for j, variable := range c.proof.model.Variables {
		if !variable.Whole {
			continue
		}
		rounded[j] = math.Round(x[j])
		v := Violation{Place: InWholeness, Index: j, Size: 1}
		if rounded[j] < variable.Lower || rounded[j] > variable.Upper {
			v.Place, v.Below = InBounds, rounded[j] < variable.Lower
			rounded[j], _ = variable.Side(v.Below)
		}
		if v.Amount = math.Abs(x[j] - rounded[j]); v.Amount > 0 {
			found = append(found, in.classify(v, 0, 0))
		}
	}
	return rounded, found
}

// withOtherChoices returns a point, and the same with the whole variables that are open at their lower
// ends, at their upper ones, and unevenly between. A term such as x·c, or (1 − x)·c, shows at one of them.
func (p *Proof) withOtherChoices(x []float64) [][]float64 {
	points := [][]float64{x, slices.Clone(x), slices.Clone(x), slices.Clone(x)}
	isOpen := false
	for j, v := range p.model.Variables {
		if box := p.program.Box[j]; v.Whole && box.Lo < box.Hi {
			isOpen = true
			lo, hi := finiteOr(box.Lo, x[j]-1), finiteOr(box.Hi, x[j]+1)
			points[1][j], points[2][j], points[3][j] = lo, hi, lo+(hi-lo)*uneven(j)
		}
	}
	if !isOpen {
		return points[:1]
	}
	return points
}

func finiteOr(x, other float64) float64 {
	if finite(x) {
		return x
	}
	return other
}
