package verify

import (
	"math"

	"wpmec/formulation"
	"wpmec/internal/proof/interval"
)

// lowerBound returns a number that is at most the optimum, whatever m holds,
// and the repaired multipliers that prove it.
func (p *problem) lowerBound(m formulation.Multipliers) (lower float64, repaired formulation.Multipliers) {
	lower = math.Inf(-1)
	for k, snap := range p.snapTolerances() {
		trial := p.repair(m, 1, snap)
		if value, _ := p.dualFunction(trial, 1); value > lower || k == 0 {
			lower, repaired = value, trial
		}
	}
	return sanitized(lower), repaired
}

// A good solver leaves its multipliers about fineSnap off, and a poor one coarseSnap.
const fineSnap, coarseSnap = 1e-10, 1e-6

// snapTolerances lists the relative sizes below which repair takes out a multiplier's step
// the wrong way. The dual function charges for such a step by the size of the limit, and a
// slack limit may be enormous, so several are tried.
func (p *problem) snapTolerances() []float64 {
	if p.energyLimited() || p.Window() < p.Slots() {
		return []float64{0, fineSnap, coarseSnap}
	}
	return []float64{0}
}

// repair returns multipliers at which the dual function is finite: none is
// negative, and each steps the wrong way only where a limit can pay for that.
func (p *problem) repair(m formulation.Multipliers, theta, snap float64) formulation.Multipliers {
	n := p.Slots()
	window := p.Window()
	out := formulation.Multipliers{Levels: make([]float64, n), Prices: make([]float64, n)}
	lowerTo := func(x, bound, limit float64) float64 {
		if x > bound && (math.IsInf(limit, 1) || x <= bound*(1+snap)) {
			return bound
		}
		return x
	}
	for i, level := range m.Levels {
		level = sanitized(level)
		if i > 0 && level < out.Levels[i-1] && (i < window || level >= out.Levels[i-1]*(1-snap)) {
			level = out.Levels[i-1]
		}
		out.Levels[i] = level
	}
	before := math.Inf(1)
	for i := range n {
		if !p.able[i].Powered {
			before = math.Inf(1) // nothing is used or stored here
			continue
		}
		breakEven := p.breakEven(i, theta)
		price := min(breakEven, before, math.MaxFloat64) // the best there is, unless energy is limited
		if m.Prices != nil && p.energyLimited() {
			price = lowerTo(lowerTo(sanitized(m.Prices[i]), breakEven, p.pMax), before, p.battery)
		}
		out.Prices[i] = price
		before = price
	}
	return out
}

// breakEven returns a price up to which transmitting in slot i makes no profit: θ/(ηhᵢ).
func (p *problem) breakEven(i int, theta float64) float64 {
	if p.PowerGain[i] == 0 {
		return math.Inf(1)
	}
	return interval.Point(theta).DivNonneg(p.harvest(i)).Lo
}

// dualFunction evaluates the Lagrange dual function at repaired multipliers, rounded down:
//
//	Σ ωᵢAᵢ − Σ max over ℓ, d of (ωᵢ·(ℓ + d) − βᵢ·Eᵢ(ℓ, d))
//	       − Σ τ·p_max·(ηhᵢβᵢ − θ)⁺ − Σ battery·(βᵢ₊₁ − βᵢ)⁺ − Σ Qᵢ_max·(ωᵢ − ωᵢ₊₁)⁺
//
// By weak duality, every feasible schedule has θ·objective at least that. With θ = 1 it is a
// lower bound. With θ = 0 a positive value proves infeasibility (Farkas), and infeasibleBy
// is the first slot at which the multipliers up to there already do, or else 0.
func (p *problem) dualFunction(m formulation.Multipliers, theta float64) (value float64, infeasibleBy int) {
	up, down := interval.MulUp, interval.MulDown
	n := p.Slots()
	window := p.Window()
	var sum, waiting interval.Sum
	for i, arrived := range p.Arrivals {
		level, price := m.Levels[i], m.Prices[i]
		sum.Add(down(level, arrived))
		sum.Add(-p.localProfit(i, level, price))
		sum.Add(-p.offloadProfit(i, level, price))
		if price > p.breakEven(i, theta) {
			profit := interval.AddUp(p.harvest(i).ScaleNonneg(price).Hi, -theta) // of each joule sent
			sum.Add(-up(up(p.SlotLength, p.pMax), max(0, profit)))
		}
		if i > 0 && p.able[i-1].Powered && price > m.Prices[i-1] {
			sum.Add(-up(p.battery, interval.AddUp(price, -m.Prices[i-1])))
		}

		mayWait := 0.0 // Qᵢ_max
		if i < n-1 {
			mayWait = math.Inf(1)
			waiting.Add(arrived)
			if i >= window-1 {
				waiting.Add(-p.Arrivals[i-window+1])
				mayWait = waiting.Value().Hi
			}
		}
		if theta == 0 && sum.Value().Lo > up(mayWait, level) {
			return math.Inf(1), i + 1
		}
		if i < n-1 && level > m.Levels[i+1] {
			sum.Add(-up(mayWait, interval.AddUp(level, -m.Levels[i+1])))
		}
	}
	return sum.Value().Lo, 0
}

// splitLevel splits a level into what bits up to the cap may earn and the cap's
// multiplier, which times the cap is its rent. Any split gives a bound; the marginal cost at
// the cap gives the best. No slot executes more than all the arrivals, which keeps the rent finite.
func (p *problem) splitLevel(level, marginal, limit float64) (rest, rent float64) {
	if marginal >= level {
		return level, 0
	}
	rest = sanitized(marginal)
	return rest, interval.MulUp(interval.AddUp(level, -rest), min(limit, p.total))
}

// atNoCost bounds a slot's profit as if energy were free. It stands in where the
// formula's own numbers leave the range of float64.
func (p *problem) atNoCost(profit, level, limit float64) float64 {
	revenue := interval.MulUp(level, min(limit, p.total))
	if profit <= revenue {
		return profit
	}
	return revenue // also for a profit of NaN
}

// localProfit bounds max (ωℓ − βκℓ³) from above. Uncapped, it is ⅔·ω·√(ω/3βκ).
func (p *problem) localProfit(i int, level, price float64) float64 {
	if !p.able[i].Computes {
		return 0
	}
	level, rent := p.splitLevel(level, price*p.model.LocalMarginal(p.localCap.Hi), p.localCap.Hi)
	if level == 0 {
		return rent
	}
	bits := interval.Point(level).DivNonneg(p.kappa.ScaleNonneg(price).ScaleNonneg(3)).SqrtNonneg()
	profit := bits.ScaleNonneg(level + level).DivNonneg(interval.Point(3)).Hi
	return interval.AddUp(rent, p.atNoCost(profit, level, p.localCap.Hi))
}

// offloadProfit bounds max (ωd − βe·(exp(d/w) − 1)) from above. Uncapped, with
// 1 + δ = ωw/βe, it is βe·((1 + δ)·ln(1 + δ) − δ) for δ > 0.
func (p *problem) offloadProfit(i int, level, price float64) float64 {
	if !p.able[i].Offloads {
		return 0
	}
	_, limit := p.caps(i)
	level, rent := p.splitLevel(level, price*p.model.OffloadMarginal(limit.Hi, p.OffloadGain[i]), limit.Hi)
	if level == 0 {
		return rent
	}
	cost := p.noise(i).ScaleNonneg(price)
	ratio := p.width.ScaleNonneg(level).DivNonneg(cost).Hi
	if ratio <= 1 {
		return rent
	}
	delta := interval.AddUp(ratio, -1)
	log := interval.Log1p(delta).Hi
	// Grouped so that the two terms that nearly cancel for small δ do so exactly.
	gain := interval.AddUp(interval.MulUp(delta, log), interval.AddUp(log, -delta))
	return interval.AddUp(rent, p.atNoCost(interval.MulUp(cost.Hi, gain), level, limit.Hi))
}
