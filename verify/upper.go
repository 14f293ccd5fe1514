package verify

import (
	"math"

	"wpmec/formulation"
	"wpmec/internal/proof/interval"
)

// Where limits are tight, a shortfall may find no room in the slots open to it.
// Inflating every slot a little moves the work along the whole queue.
var inflations = []float64{1, 1 + 1e-14, 1 + 1e-13}

// supplyMargin is about a hundred roundings, which covers those of CheapestPower.
const supplyMargin = 2e-14

// upperBound returns a number that is at least the optimum, whatever s holds:
// the cost of an exactly feasible schedule made from s, or +Inf.
func (p *problem) upperBound(s formulation.Schedule) float64 {
	for _, inflation := range inflations {
		if local, offloaded, ok := p.capacities(s, inflation); ok {
			if cost := p.supply(p.energy(local, offloaded)); cost <= math.MaxFloat64 {
				return cost
			}
		}
		if len(p.Limits) == 0 {
			break
		}
	}
	if local, offloaded, ok := p.capacities(s, 1); ok && p.energyLimited() && p.Slots() <= maxExactSlots {
		return p.supplyExactly(local, offloaded)
	}
	return math.Inf(1)
}

// capacities returns capacities within the caps that finish every task on time when
// tasks are served in order. Capacity that finds no task goes unused, which only
// saves energy. A shortfall goes to the latest slot that has room.
func (p *problem) capacities(s formulation.Schedule, inflation float64) (local, offloaded []float64, ok bool) {
	n := p.Slots()
	window := p.Window()
	local = make([]float64, n)
	offloaded = make([]float64, n)
	var (
		owed interval.Sum          // what is left of the arrivals before next
		next int                   // the first slot whose arrivals are not yet in owed
		open = make([]int32, 0, n) // slots that may have room
	)
	for i := range n {
		localCap, offloadCap := p.caps(i)
		local[i] = min(sanitized(s.Local[i]*inflation), localCap.Lo)
		offloaded[i] = min(sanitized(s.Offloaded[i]*inflation), offloadCap.Lo)
		open = append(open, int32(i))
		owed.Add(-local[i])
		owed.Add(-offloaded[i])
		for {
			if short := owed.Value().Hi; !(short <= 0) {
				if i < n-1 && i < next-1+window-1 {
					break // it may wait
				}
				for !(short <= 0) {
					// No slot before the task's arrival can serve it.
					if len(open) == 0 || int(open[len(open)-1]) < next-1 || !(short <= math.MaxFloat64) {
						return nil, nil, false
					}
					k := int(open[len(open)-1])
					short = p.topUp(k, short, &local[k], &offloaded[k])
					if !(short <= 0) {
						open = open[:len(open)-1]
					}
				}
				owed = interval.Sum{}
			}
			if next > i {
				owed = interval.Sum{}
				break
			}
			owed.Add(p.Arrivals[next])
			next++
		}
	}
	return local, offloaded, true
}

// topUp adds bits to slot i, the cheaper way first, and returns what did not fit.
func (p *problem) topUp(i int, bits float64, local, offloaded *float64) float64 {
	fill := func(x *float64, limit float64) {
		if want := interval.AddUp(*x, bits); want <= limit {
			*x, bits = want, 0
		} else {
			spare := interval.AddDown(limit, -*x)
			*x = limit
			bits = max(0, interval.AddUp(bits, -spare))
		}
	}
	localCap, offloadCap := p.caps(i)
	if p.model.OffloadMarginal(*offloaded+bits, p.OffloadGain[i]) < p.model.LocalMarginal(*local+bits) {
		fill(offloaded, offloadCap.Lo)
	}
	fill(local, localCap.Lo)
	fill(offloaded, offloadCap.Lo)
	return bits
}

// energy returns each slot's Eᵢ, rounded up.
func (p *problem) energy(local, offloaded []float64) []float64 {
	up := interval.MulUp
	use := make([]float64, len(local))
	for i, l := range local {
		use[i] = up(up(up(p.kappa.Hi, l), l), l)
		if d := offloaded[i]; d > 0 {
			exponent := interval.Point(d).DivNonneg(p.width).Hi
			use[i] = interval.AddUp(use[i], up(p.noise(i).Hi, interval.Expm1Up(exponent)))
		}
	}
	return use
}

// supply returns a cost at which the ET can certainly supply that energy, or +Inf.
func (p *problem) supply(use []float64) float64 {
	if p.energyLimited() {
		return p.supplyLimited(use)
	}
	// Each joule is sent in the best slot so far: Σ Eᵢ/(ηh′ᵢ).
	var cost interval.Sum
	best := 0
	for i, joules := range use {
		if p.PowerGain[i] > p.PowerGain[best] {
			best = i
		}
		cost.Add(interval.Point(joules).DivNonneg(p.harvest(best)).Hi)
	}
	return cost.Value().Hi
}

// supplyLimited lets plain floats propose the powers, with a margin for their
// rounding errors, and then follows the store with rounding against them.
func (p *problem) supplyLimited(use []float64) float64 {
	padded := make([]float64, len(use))
	for i, joules := range use {
		padded[i] = joules * (1 + supplyMargin)
	}
	limits := formulation.Limits{formulation.MaxPower: p.pMax, formulation.Battery: p.battery * (1 - supplyMargin)}
	power := p.WithLimits(limits).CheapestPower(padded)
	var store interval.Sum
	for i, watts := range power {
		store.Add(p.harvest(i).ScaleNonneg(p.SlotLength).ScaleNonneg(watts).Lo)
		store.Add(-use[i])
		held := store.Value()
		if !(held.Lo >= 0 && watts >= 0 && watts <= p.pMax) {
			return math.Inf(1)
		}
		if held.Hi > p.battery {
			store = interval.Sum{}
			store.Add(min(held.Lo, p.battery))
		}
	}
	return p.cost(power).Hi
}
