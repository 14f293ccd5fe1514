package psd

import (
	"math/big"

	"wpmec/internal/proof/interval"
)

// maxExactWork bounds an elimination in fractions, in machine words handled.
const maxExactWork = 300_000

// isSemidefinite eliminates in exact fractions, which can prove a singular form
// convex. It gives up, with false, when that takes too long.
func (p *part) isSemidefinite() bool {
	if len(p.crossings) > maxExactWork/10 {
		return false
	}
	rows := make([]map[int32]*big.Rat, len(p.diagonal))
	for j, d := range p.diagonal {
		rows[j] = map[int32]*big.Rat{int32(j): interval.Rat(d)}
	}
	for _, e := range p.crossings {
		rows[min(e.I, e.J)][max(e.I, e.J)] = interval.Rat(e.Value, 0.5)
	}
	work := 0
	for j, row := range rows {
		pivot := row[int32(j)]
		delete(row, int32(j))
		for first, a := range row {
			if a.Sign() == 0 {
				continue
			}
			if pivot.Sign() <= 0 {
				return false
			}
			ratio := new(big.Rat).Quo(a, pivot)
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
				work += 1 + len(target.Num().Bits())
			}
			if work > maxExactWork {
				return false
			}
		}
		if pivot.Sign() < 0 {
			return false
		}
	}
	return true
}
