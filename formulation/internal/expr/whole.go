package expr

import (
	"math"

	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/tree"
)

// maxWhole bounds a whole variable. It lies below 2⁵³, so float64 holds every whole number up to it.
const maxWhole = 1e15

// The rounding of decimals may have moved a bound by its Doubt and the share boundRounding, up to mostRounding.
const boundRounding, mostRounding = 1e-15, 1e-3

// roundBounds makes the bounds of each whole variable whole. So 0.3/0.1, which is below 3 in floats, allows 3.
func roundBounds(m *tree.Model) {
	below := func(bound, doubt float64) float64 {
		rounding := min(mostRounding, doubt+boundRounding*math.Abs(bound))
		if nearest := math.Round(bound); math.Abs(nearest-bound) <= rounding {
			return nearest
		}
		return math.Floor(bound)
	}
	for j, v := range m.Variables {
		if v.Whole {
			lower := 0 - below(-v.Lower, v.LowerDoubt)
			m.Variables[j].Bounds = tree.Bounds{Lower: lower, Upper: below(v.Upper, v.UpperDoubt)}
		}
	}
}

// checkBounded refuses a whole variable that neither its bounds nor the constraints keep to a finite range.
func checkBounded(p *dcp.Program) error {
	box := p.Narrow(p.Box)
	for j, v := range p.Model.Variables {
		if v.Whole && box != nil && !(box[j].Mag() < maxWhole) {
			side := "an upper"
			if !(box[j].Lo > -maxWhole) {
				side = "a lower"
			}
			at := tree.Source{File: v.Source.File, Line: v.Source.Line, Text: v.String()}
			return Errorf(&at, "is integer and not bounded, so its choices have no end; "+
				"give it %s bound, below %g in size, or make it binary", side, maxWhole)
		}
	}
	return nil
}
