// Package psd proves that a quadratic form xᵀ·Q·x is convex, and by how much. It finds
// margins m with Q ⪰ diag(m): by diagonal dominance, by a verified Cholesky
// factorisation, or by elimination in fractions. The same means prove a matrix semidefinite,
// and enclose its least eigenvalue, its log det and the trace of its inverse.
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

// Rounding is the share of its diagonal by which a singular form may be indefinite, for
// each of its variables, once its entries are rounded to floats.
const Rounding = 1e-15

const (
	// These shares of its diagonal are tried for a form's margins. The larger gives tighter bounds.
	wideShift, narrowShift = 1e-4, 1e-10
	// shiftGrowth steps from Rounding to any tolerance in a few factorisations.
	shiftGrowth = 1e3
)

// Margin returns m such that the form less Σ m[j]·x[j]² is proven convex. If the tolerance
// is 0, no margin is negative. Otherwise the form may be indefinite by that share of
// its diagonal, or by Rounding for each of its variables if that is more.
func Margin(n int, entries []Entry, tolerance float64) ([]float64, error) {
	margin := make([]float64, n)
	for _, c := range components(n, entries) {
		own, err := c.margin(tolerance)
		if err != nil {
			return nil, err
		}
		for k, j := range c.variables {
			margin[j] = own[k]
		}
	}
	return margin, nil
}

// component is a connected component of a form: one block of a block diagonal Q.
type component struct {
	variables  []int32
	diagonal   []exact.Number
	crossTerms []Entry
}

func components(n int, entries []Entry) (all []*component) {
	diagonal := make([]exact.Number, n)
	neighbours := make([][]int32, n)
	for _, e := range entries {
		if e.I == e.J {
			diagonal[e.I] = e.Value
		} else if !e.Value.Is(0) {
			neighbours[e.I], neighbours[e.J] = append(neighbours[e.I], e.J), append(neighbours[e.J], e.I)
		}
	}
	componentOf := make([]*component, n)
	place := make([]int32, n)
	for root := range int32(n) {
		if componentOf[root] != nil {
			continue
		}
		p := &component{variables: []int32{root}}
		componentOf[root] = p
		all = append(all, p)
		for k := 0; k < len(p.variables); k++ {
			j := p.variables[k]
			place[j] = int32(k)
			p.diagonal = append(p.diagonal, diagonal[j])
			for _, next := range neighbours[j] {
				if componentOf[next] == nil {
					componentOf[next] = p
					p.variables = append(p.variables, next)
				}
			}
		}
	}
	for _, e := range entries {
		if p := componentOf[e.I]; e.I != e.J && !e.Value.Is(0) {
			p.crossTerms = append(p.crossTerms, Entry{place[e.I], place[e.J], e.Value})
		}
	}
	return all
}

func (p *component) margin(tolerance float64) ([]float64, error) {
	dominance, strict := p.dominance()
	if strict || dominance != nil && p.crossTerms == nil {
		return dominance, nil
	}
	margin, err := ShiftedCholesky(p.diagonal, p.crossTerms, wideShift)
	if err == ErrIndefinite {
		margin, err = ShiftedCholesky(p.diagonal, p.crossTerms, narrowShift)
	}
	switch {
	case err == nil:
		return margin, nil
	case dominance != nil:
		return dominance, nil
	case err == ErrTooLarge:
		return nil, err
	case p.eliminate(nil):
		return make([]float64, len(p.diagonal)), nil
	case tolerance == 0:
		return nil, ErrIndefinite
	}
	// The less it is granted, the less a lower bound pays for it.
	for shift := Rounding * float64(len(p.diagonal)); ; shift = min(shiftGrowth*shift, tolerance) {
		margin, err = ShiftedCholesky(p.diagonal, p.crossTerms, -shift)
		if err == nil || shift >= tolerance {
			return margin, err
		}
	}
}

// dominance returns the margins of Gershgorin's theorem, Qⱼⱼ − Σ |Qᵢⱼ| over i ≠ j, or nil
// if one is negative. strict says that all are clearly positive.
func (p *component) dominance() (margin []float64, strict bool) {
	totals := make([]interval.Total, len(p.diagonal))
	for _, e := range p.crossTerms {
		half := interval.Product(e.Value.Bounds().Mag(), -0.5)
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
		strict = strict && margin[j] > narrowShift*d.Float()
	}
	return margin, strict
}
