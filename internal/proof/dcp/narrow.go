package dcp

import "math"

// leeway is the share of its terms by which Narrow lets a row be broken. It is far above rounding,
// so that 0.1·x + 0.2·y ≤ 0.3 never rules a choice out.
const leeway = 1e-9

// poleValue stands for a term that is greater, as one at its pole is, so that a sum of such does not overflow.
const poleValue = 1e290

// Narrow returns a box that holds each feasible point of the given one. In both, the whole
// variables have whole ends. It returns nil if there is proven to be no such point.
func (p *Program) Narrow(box []span) []span {
	t := p.newTightener(box, nil)
	t.narrows = true
	if t.run((*tightener).propagateRow); t.isEmpty {
		return nil
	}
	return t.box
}

// LeastCost returns a number that the cost is not below anywhere in Presolved.
func (p *Program) LeastCost() float64 {
	t := tightener{Program: p, box: p.Presolved, narrows: true}
	least, _ := t.leastActivity(&p.Cost, 1, 0)
	return least
}

// leewayOf returns that of the row whose terms were last enclosed.
func (t *tightener) leewayOf(row *Row) float64 {
	size := row.Constant.Bounds().Mag()
	for _, term := range t.terms {
		if term.Lo > -inf {
			size += math.Abs(term.Lo)
		}
	}
	return leeway * min(size, math.MaxFloat64)
}

// rounded cuts the range of a whole variable to whole ends. Only Narrow may cut it at all: the exact
// rows would take x·(0.1 + 0.2) ≤ x·0.3 to say that x is 0.
func (t *tightener) rounded(j int32, x span) span {
	switch {
	case int(j) >= len(t.Model.Variables) || !t.Model.Variables[j].Whole:
		return x
	case !t.narrows:
		return t.box[j]
	}
	whole := span{Lo: math.Ceil(x.Lo), Hi: math.Floor(x.Hi)}
	t.isEmpty = t.isEmpty || whole.Lo > whole.Hi
	return whole
}
