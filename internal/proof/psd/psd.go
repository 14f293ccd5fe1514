// Package psd proves that a quadratic form is convex, and by how much.
package psd

import (
	"errors"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

// Entry is the term Value·x[I]·x[J], with I ≤ J. Each place occurs once.
type Entry struct {
	I, J  int32
	Value exact.Number
}

// The reasons why there is no proof.
var (
	ErrIndefinite = errors.New("the form is not shown to be convex")
	ErrTooLarge   = errors.New("the form is too large to factor")
)

// Rounding is what a singular form may lack once its entries are rounded to floats.
const Rounding = 1e-15

// The shares of its diagonal that are tried for a form's margins. The larger gives tighter bounds.
const amply, clearly = 1e-4, 1e-10

// Margin returns m such that the form less Σ m[j]·x[j]² is proven convex. If lack
// is 0, no margin is negative. Otherwise the form may lack that share of its
// diagonal, or Rounding for each of its variables if that is more.
func Margin(n int, entries []Entry, lack float64) ([]float64, error) {
	margin := make([]float64, n)
	for _, part := range split(n, entries) {
		own, err := part.margin(lack)
		if err != nil {
			return nil, err
		}
		for k, j := range part.variables {
			margin[j] = own[k]
		}
	}
	return margin, nil
}

// part is a form whose variables its entries join.
type part struct {
	variables []int32
	diagonal  []exact.Number
	crossings []Entry
}

func split(n int, entries []Entry) (parts []*part) {
	diagonal, neighbours := make([]exact.Number, n), make([][]int32, n)
	for _, e := range entries {
		if e.I == e.J {
			diagonal[e.I] = e.Value
		} else if !e.Value.Is(0) {
			neighbours[e.I], neighbours[e.J] = append(neighbours[e.I], e.J), append(neighbours[e.J], e.I)
		}
	}
	partOf, place := make([]*part, n), make([]int32, n)
	for root := range int32(n) {
		if partOf[root] != nil {
			continue
		}
		p := &part{variables: []int32{root}}
		partOf[root], parts = p, append(parts, p)
		for k := 0; k < len(p.variables); k++ {
			j := p.variables[k]
			place[j], p.diagonal = int32(k), append(p.diagonal, diagonal[j])
			for _, next := range neighbours[j] {
				if partOf[next] == nil {
					partOf[next], p.variables = p, append(p.variables, next)
				}
			}
		}
	}
	for _, e := range entries {
		if p := partOf[e.I]; e.I != e.J && !e.Value.Is(0) {
			p.crossings = append(p.crossings, Entry{place[e.I], place[e.J], e.Value})
		}
	}
	return parts
}

func (p *part) margin(lack float64) ([]float64, error) {
	dominance, strict := p.dominance()
	if strict || dominance != nil && p.crossings == nil {
		return dominance, nil
	}
	margin, err := Shifted(p.diagonal, p.crossings, amply)
	if err == ErrIndefinite {
		margin, err = Shifted(p.diagonal, p.crossings, clearly)
	}
	switch {
	case err == nil:
		return margin, nil
	case dominance != nil:
		return dominance, nil
	case err == ErrTooLarge:
		return nil, err
	case p.isSemidefinite():
		return make([]float64, len(p.diagonal)), nil
	case lack == 0:
		return nil, ErrIndefinite
	}
	// The less it is granted, the less a lower bound pays for it.
	const growth = 1e3
	for shift := Rounding * float64(len(p.diagonal)); ; shift = min(growth*shift, lack) {
		if margin, err = Shifted(p.diagonal, p.crossings, -shift); err == nil || shift >= lack {
			return margin, err
		}
	}
}

// dominance returns by how much each square outweighs its share of the crossings,
// or nil if one does not. strict says that all do so clearly.
func (p *part) dominance() (margin []float64, strict bool) {
	totals := make([]interval.Total, len(p.diagonal))
	for _, e := range p.crossings {
		half := interval.Product(e.Value.Bounds().Size(), -0.5)
		totals[e.I].Add(half)
		totals[e.J].Add(half)
	}
	strict = true
	for j, d := range p.diagonal {
		totals[j].Add(d.Bounds())
		margin = append(margin, totals[j].Value().Lo)
		if !(margin[j] >= 0) {
			return nil, false
		}
		strict = strict && margin[j] > clearly*d.Float()
	}
	return margin, strict
}
