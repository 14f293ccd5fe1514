package psd

import (
	"math/big"

	"wpmec/internal/proof/exact"
)

// maxExactWork bounds an elimination in fractions, in machine words handled.
const maxExactWork = 300_000

// maxMatrixWork takes its place for a matrix, of which a proof may try hundreds.
const maxMatrixWork = maxExactWork / 10

// maxExactTerms bounds the cross terms of a form for which that work could be enough.
const maxExactTerms = maxExactWork / 10

// eliminate works in exact fractions, which can prove a singular form convex. It shows visit, if that
// is not nil, the squares that the form is the sum of. It gives up, with false, when that takes too long.
func (p *component) eliminate(visit func(Square)) bool { return p.eliminateWithin(maxExactWork, visit) }

func (p *component) eliminateWithin(budget int, visit func(Square)) bool {
	if len(p.crossTerms) > min(budget, maxExactTerms) {
		return false
	}
	rows := make([]map[int32]*big.Rat, len(p.diagonal))
	for j, d := range p.diagonal {
		if !d.IsExact() {
			return false
		}
		rows[j] = map[int32]*big.Rat{int32(j): new(big.Rat).Set(d.Rat())}
	}
	for _, e := range p.crossTerms {
		if !e.Value.IsExact() {
			return false
		}
		rows[min(e.I, e.J)][max(e.I, e.J)] = new(big.Rat).Mul(e.Value.Rat(), big.NewRat(1, 2))
	}
	work := 0
	for j, row := range rows {
		pivot := row[int32(j)]
		delete(row, int32(j))
		terms := []Term{{int32(j), exact.One}}
		for first, a := range row {
			if a.Sign() == 0 {
				continue
			}
			if pivot.Sign() <= 0 {
				return false
			}
			ratio := new(big.Rat).Quo(a, pivot)
			terms = append(terms, Term{first, exact.OfRat(ratio)})
			for second, b := range row {
				if second < first {
					continue
				}
				target := rows[first][second]
				if target == nil {
					target = new(big.Rat)
					rows[first][second] = target
				}
				target.Sub(target, new(big.Rat).Mul(ratio, b))
				work += exact.Work(target.Num())
			}
			if work > budget {
				return false
			}
		}
		if pivot.Sign() < 0 {
			return false
		}
		if visit != nil && pivot.Sign() > 0 {
			visit(Square{exact.OfRat(pivot), terms})
		}
	}
	return true
}
