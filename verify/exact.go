package verify

import (
	"math"
	"math/big"
	"slices"

	"wpmec/internal/proof/interval"
)

// maxExactSlots bounds the horizons on which fractions are tried. They are slow.
const maxExactSlots = 500

// lot is energy that one slot could still send.
type lot struct {
	gain   float64 // h
	joules *big.Rat
}

// supplyExactly is supply in fractions, for a p_max or a battery that is exactly
// enough, and so leaves no room for rounding. Only the radio's energy is rounded up.
func (p *problem) supplyExactly(local, offloaded []float64) float64 {
	radio := p.energy(make([]float64, len(local)), offloaded)
	use := make([]*big.Rat, len(local))
	needed := new(big.Rat)
	for i, l := range local {
		if !(radio[i]+l <= math.MaxFloat64) {
			return math.Inf(1)
		}
		use[i] = interval.Rat(p.Capacitance, p.Cycles, p.Cycles, p.Cycles, l, l, l)
		use[i].Quo(use[i], interval.Rat(p.SlotLength, p.SlotLength))
		use[i].Add(use[i], interval.Rat(radio[i]))
		needed.Add(needed, use[i])
	}
	var (
		lots []lot // the cheapest first
		cost interval.Sum
	)
	for i, h := range p.PowerGain {
		if h > 0 {
			offer := new(big.Rat).Set(needed)
			if !math.IsInf(p.pMax, 1) {
				offer = interval.Rat(p.SlotLength, p.Efficiency, h, p.pMax)
			}
			dearer := slices.IndexFunc(lots, func(l lot) bool { return l.gain <= h })
			if dearer < 0 {
				dearer = len(lots)
			}
			lots = slices.Insert(lots, dearer, lot{h, offer})
		}
		for wanted := use[i]; wanted.Sign() > 0; {
			if len(lots) == 0 {
				return math.Inf(1)
			}
			taken := smaller(wanted, lots[0].joules)
			wanted.Sub(wanted, taken)
			lots[0].joules.Sub(lots[0].joules, taken)
			cost.Add(interval.OfRat(taken.Quo(taken, interval.Rat(p.Efficiency, lots[0].gain))).Hi)
			if lots[0].joules.Sign() == 0 {
				lots = lots[1:]
			}
		}
		if !math.IsInf(p.battery, 1) {
			lots = keepWithin(lots, interval.Rat(p.battery))
		}
	}
	return cost.Value().Hi
}

// keepWithin cuts the dearest lots until the rest fit in the spare capacity, which it uses up.
func keepWithin(lots []lot, spare *big.Rat) []lot {
	for k := range lots {
		if spare.Sign() == 0 {
			return lots[:k]
		}
		lots[k].joules = smaller(lots[k].joules, spare)
		spare.Sub(spare, lots[k].joules)
	}
	return lots
}

// smaller returns a copy of the smaller fraction.
func smaller(a, b *big.Rat) *big.Rat {
	if a.Cmp(b) > 0 {
		a = b
	}
	return new(big.Rat).Set(a)
}
