package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
)

// meanings says what breaking each optimality condition means. All but the
// staircase are the terms of the duality gap, and add up to it.
var meanings = map[Rule]string{
	LocalLevel:      "l is not what the slot's level asks for",
	WaterFilling:    "d is not what the slot's level asks for",
	EmptyQueue:      "bits are left waiting although the level rises next, or done early although it falls",
	DominatingPower: "power is sent although other slots deliver energy more cheaply",
	SpareEnergy:     "energy is harvested that is never used, or that a later slot delivers more cheaply",
	Staircase:       "the slot does more than the next, though the optimum never steps down",
}

const (
	// A departure is reported if it is within these factors of the tolerance, since several
	// add up to a gap, and of the costliest.
	belowTolerance, belowCostliest = 10, 1000
	// agreementTolerances is what two optimal schedules may differ by, in tolerances. Each
	// may owe one to its gap, and a few more to its forgiven violations.
	agreementTolerances = 10
)

// tally adds up one condition's cost.
type tally struct {
	total, most float64
	slot        int
}

func (t *tally) add(i int, joules float64) {
	t.total += joules
	if joules > t.most {
		t.most, t.slot = joules, i+1
	}
}

// optimality measures the KKT conditions (21) at the multipliers m. The multipliers
// of the bounds on ℓ, d and p are the ones that m implies.
func (b *assessor) optimality(r *trajectory, m formulation.Multipliers) (KKT, []Departure) {
	if m.Prices == nil {
		m.Prices = b.Prices
	}
	var local, offload, queue, power, spare, stairs tally
	var stationarity, slackness float64
	// against measures x against best, the response to the level, given the
	// marginal costs at both.
	against := func(x, best, marginal, marginalAtBest, level float64) {
		stationarity += math.Abs(marginal-marginalAtBest) * max(x, best)
		slackness += math.Abs((marginalAtBest - level) * (x - best))
	}
	// step prices a stock in [0, limit] whose value falls by drop over the slot.
	step := func(stock, limit, drop float64) float64 {
		if drop < 0 && !math.IsInf(limit, 1) {
			return -drop * math.Abs(limit-stock)
		}
		return max(0, drop) * math.Abs(stock)
	}
	n := b.Slots()
	model := b.model
	limited := len(b.Limits) > 0
	static := b.Static()
	for i := range n {
		level, price, g := m.Levels[i], m.Prices[i], b.OffloadGain[i]
		localCap, offloadCap := b.caps(i)
		if l := r.Local[i]; b.able[i].Computes {
			best := min(sanitized(math.Sqrt(level/(3*model.Kappa*price))), localCap.Hi, b.total)
			against(l, best, price*model.LocalMarginal(l), price*model.LocalMarginal(best), level)
			local.add(i, price*(model.LocalEnergy(l)-model.LocalEnergy(best))-level*(l-best))
		}
		if d := r.Offloaded[i]; b.able[i].Offloads {
			threshold := model.Threshold(price, g)
			best := min(sanitized(model.Width*math.Log(level/threshold)), offloadCap.Hi, b.total)
			atD := math.Expm1(d / model.Width)
			atBest := math.Expm1(best / model.Width)
			against(d, best, threshold*(1+atD), threshold*(1+atBest), level)
			offload.add(i, threshold*model.Width*(atD-atBest)-level*(d-best))
		}
		nextPrice := 0.0
		if i < n-1 {
			nextPrice = m.Prices[i+1]
			queue.add(i, step(r.queue[i], b.queueCaps[i], m.Levels[i+1]-level))
		}
		power.add(i, b.SlotLength*step(max(0, r.Power[i]), b.pMax, 1-b.Efficiency*b.PowerGain[i]*price))
		if b.able[i].Powered {
			spare.add(i, step(r.store[i], b.battery, price-nextPrice)+price*r.spilled[i])
		}
		if i < n-1 && !limited {
			stairs.add(i, b.stepDown(r, i, static))
		}
	}
	kkt := KKT{
		Primal:          r.worst,
		Stationarity:    b.shareOfOptimum(stationarity),
		Complementarity: b.shareOfOptimum(slackness + queue.total + power.total + spare.total),
	}
	kkt.Dual, _ = b.dualResidual(m)
	departure := func(rule Rule, t tally) Departure {
		return Departure{rule, b.shareOfOptimum(max(0, t.total)), t.slot}
	}
	return kkt, []Departure{
		departure(LocalLevel, local), departure(WaterFilling, offload), departure(EmptyQueue, queue),
		departure(DominatingPower, power), departure(SpareEnergy, spare), departure(Staircase, stairs),
	}
}

// stepDown returns what levelling ℓ between slot i and the next would save, if ℓ
// falls there. On static channels d is a staircase too.
func (b *assessor) stepDown(r *trajectory, i int, static bool) (saved float64) {
	level := func(x []float64, energy func(float64) float64) {
		if x[i] > x[i+1] {
			mean := energy((x[i] + x[i+1]) / 2)
			saved += b.Prices[i]*(energy(x[i])-mean) + b.Prices[i+1]*(energy(x[i+1])-mean)
		}
	}
	level(r.Local, b.model.LocalEnergy)
	if static {
		level(r.Offloaded, func(d float64) float64 { return b.model.OffloadEnergy(d, b.OffloadGain[i]) })
	}
	return saved
}

// departures turns the conditions that account for a gap into findings, the
// costliest first.
func departures(structure []Departure, tolerance float64) (findings []Finding) {
	structure = slices.Clone(structure)
	slices.SortStableFunc(structure, func(x, y Departure) int { return cmp.Compare(y.Share, x.Share) })
	least := max(tolerance/belowTolerance, structure[0].Share/belowCostliest)
	for _, d := range structure {
		if d.Share > least && !math.IsInf(d.Share, 1) {
			findings = append(findings, Finding{d.Slot, d.Rule, fmt.Sprintf(
				"%s (worth %s of the optimum, over all slots)", meanings[d.Rule], text.Percent(d.Share))})
		}
	}
	return findings
}

// dualResidual returns the largest relative step that m takes the wrong way with
// no limit to pay for it, and says where.
func (b *assessor) dualResidual(m formulation.Multipliers) (worst float64, f Finding) {
	note := func(i int, size float64, message string) {
		if size > worst {
			worst = size
			f = Finding{i + 1, DualFeasibility, "the multipliers are not optimal: " + message}
		}
	}
	before, arrived := 0.0, 0.0
	for i, level := range m.Levels {
		if !(math.Abs(level) <= math.MaxFloat64) {
			note(i, math.Inf(1), "the level is not a finite number")
		}
		// A fall is worth the bits that could wait for it.
		arrived += b.Arrivals[i]
		note(i, b.shareOfOptimum((before-level)*arrived), "the level falls, or is negative")
		before = 0
		if math.IsInf(b.queueCaps[i], 1) {
			before = level
		}
	}
	for i, price := range m.Prices {
		if math.IsInf(b.pMax, 1) {
			note(i, b.Efficiency*b.PowerGain[i]*price-1, "the price of energy is above 1/(ηh)")
		}
		note(i, -b.Efficiency*b.PowerGain[i]*price, "the price of energy is negative")
		if i > 0 && b.able[i-1].Powered && math.IsInf(b.battery, 1) {
			note(i, (price-m.Prices[i-1])/price, "the price of energy rises")
		}
	}
	return worst, f
}

// compare sets the first optimal schedule against each later one. Two schedules
// within ε of the optimum may differ by about √ε in ℓ and d, and by more where
// bits are nearly free, but convexity keeps the cost of their difference near ε.
func (b *assessor) compare() (all []Agreement) {
	var first *Assessment
	for k := range b.Schedules {
		second := &b.Schedules[k]
		if second.Status != Optimal {
			continue
		}
		if first == nil {
			first = second
			continue
		}
		a := Agreement{
			First:     first.Name,
			Second:    second.Name,
			Objective: b.shareOfOptimum(math.Abs(first.Objective - second.Objective)),
		}
		var cost tally
		for i, g := range b.OffloadGain {
			l1, l2 := sanitized(first.Local[i]), sanitized(second.Local[i])
			d1 := sanitized(first.Offloaded[i])
			d2 := sanitized(second.Offloaded[i])
			a.Local = max(a.Local, math.Abs(l1-l2))
			a.Offloaded = max(a.Offloaded, math.Abs(d1-d2))
			// E(x) + E(y) − 2·E(mean), in forms that do not cancel.
			saved := 0.75 * b.model.Kappa * (l1 + l2) * (l1 - l2) * (l1 - l2)
			if b.able[i].Offloads {
				half := math.Expm1(math.Abs(d1-d2) / (2 * b.model.Width))
				saved += b.model.Width * b.model.OffloadMarginal(min(d1, d2), g) * half * half
			}
			cost.add(i, b.Prices[i]*saved)
		}
		a.Cost = b.shareOfOptimum(cost.total)
		a.Slot = cost.slot
		a.Agree = a.Cost <= agreementTolerances*max(b.Tolerance, b.shareOfOptimum(b.AbsoluteTolerance))
		all = append(all, a)
	}
	return all
}
