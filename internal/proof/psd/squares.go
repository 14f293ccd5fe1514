package psd

import (
	"math"

	"wpmec/internal/proof/exact"
)

// Square is Weight·(Σ Coef·x[Index])², with a positive Weight.
type Square struct {
	Weight exact.Number
	Terms  []Term
}

// Term is one of a Square.
type Term struct {
	Index int32
	Coef  exact.Number
}

// Squares returns a sum of squares that is nowhere above a form, and short of it by no more than
// rounding. It reports whether it found one, which proves the form convex.
func Squares(n int, entries []Entry) (squares []Square, found bool) {
	for _, c := range components(n, entries) {
		own, found := c.squares()
		if !found {
			return nil, false
		}
		for _, s := range own {
			for k, t := range s.Terms {
				s.Terms[k].Index = c.variables[t.Index]
			}
		}
		squares = append(squares, own...)
	}
	return squares, true
}

func (p *component) squares() (squares []Square, found bool) {
	for _, factor := range [...]func(func(Square)) bool{p.eliminate, p.factorsClosely, p.splitDominant} {
		squares = nil
		if factor(func(s Square) { squares = append(squares, s) }) {
			return squares, true
		}
	}
	return nil, false
}

// splitDominant takes a diagonally dominant form apart, by q·x·y ≥ |q|/2·((x ± y)² − x² − y²).
func (p *component) splitDominant(visit func(Square)) bool {
	margin, _ := p.dominance()
	for j, own := range margin {
		if own > 0 {
			visit(Square{exact.Of(own), []Term{{int32(j), exact.One}}})
		}
	}
	for _, e := range p.crossTerms {
		if !e.Value.IsExact() {
			return false
		}
		sign := exact.Of(e.Value.Sign())
		visit(Square{e.Value.Mul(sign).Mul(exact.Of(0.5)), []Term{{e.I, exact.One}, {e.J, sign}}})
	}
	return margin != nil
}

// factorsClosely proves a form positive definite with the least shift that covers a factorisation's
// errors, which one without a shift shows. It shows visit, if that is not nil, the factor's squares.
func (p *component) factorsClosely(visit func(Square)) bool {
	const spare = 1.25 // the errors change a little with the shift
	margin, err := ShiftedCholesky(p.diagonal, p.crossTerms, 0)
	if err != nil {
		return false
	}
	shift := Rounding
	for j, own := range margin {
		shift = math.Max(shift, -spare*own/p.diagonal[j].Float())
	}
	_, err = shiftedCholesky(p.diagonal, p.crossTerms, shift, visit)
	return err == nil
}
