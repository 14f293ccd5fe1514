package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
)

// assessor holds what schedules are measured against: the proof, and the
// instance's own units, so that no result depends on the user's.
type assessor struct {
	*problem
	*Judgement
	bits      float64 // the mean arrivals of a slot
	joules    float64 // the optimum, from below
	zeroScale float64 // what stands in for an optimum of 0
	queueCaps []float64
	// firstHarvest is the first slot with h > 0, or -1.
	firstHarvest int
}

func newAssessor(p *problem, j *Judgement) *assessor {
	b := &assessor{
		problem:      p,
		Judgement:    j,
		bits:         p.total / float64(p.Slots()),
		joules:       j.Lower,
		queueCaps:    p.QueueCaps(),
		firstHarvest: slices.IndexFunc(p.PowerGain, func(h float64) bool { return h > 0 }),
	}
	if p.total == 0 {
		// An instance without tasks has no scale, so one bit stands in.
		b.bits = 1
		b.zeroScale = p.model.Kappa / (p.Efficiency * cmp.Or(slices.Max(p.PowerGain), 1))
		b.joules = b.zeroScale
	} else if j.Lower == 0 {
		b.joules = j.Upper
	}
	return b
}

// trajectory is a schedule followed through the slots.
type trajectory struct {
	// The schedule without its small violations: nothing negative, nothing where it is impossible.
	formulation.Schedule
	use, store, spilled, queue []float64

	tolerance float64
	worst     float64 // the primal residual
	worstSlot int
	findings  []Finding
	forgiven  violation
	debts     map[Rule]debt
}

// debt adds up one rule's violations. Each rule has its own, so that a rounding error
// under one is not blamed for a real breach of another.
type debt struct {
	amount float64 // in the rule's own unit
	joules float64 // what they would cost the ET, at the proof's multipliers
}

func (r *trajectory) owe(rule Rule, amount, price float64) debt {
	d := r.debts[rule]
	d = debt{d.amount + amount, d.joules + amount*price}
	r.debts[rule] = d
	return d
}

func firstNonFinite(s formulation.Schedule) *Finding {
	for i := range s.Local {
		for k, values := range [][]float64{s.Local, s.Offloaded, s.Power} {
			if values != nil && !(math.Abs(values[i]) <= math.MaxFloat64) {
				return &Finding{i + 1, Finite, fmt.Sprintf("%c is not a finite number", "ldp"[k])}
			}
		}
	}
	return nil
}

// simulate checks every constraint. A violation is measured twice, and the
// larger counts: against the quantities around it, and by what it is worth at
// the proof's multipliers. Where an early h is tiny, a loan of 1e-7 of the energy
// can be worth 1% of the objective.
func (b *assessor) simulate(s formulation.Schedule) *trajectory {
	n := b.Slots()
	r := &trajectory{tolerance: b.Tolerance, debts: map[Rule]debt{},
		Schedule: formulation.Schedule{Local: make([]float64, n), Offloaded: make([]float64, n), Power: s.Power}}
	b.checkCaps(r, s)
	b.checkTasks(r, s)
	r.use = b.Use(r.Schedule)
	if s.Power == nil {
		r.Power = b.CheapestPower(r.use)
	}
	b.checkPower(r)
	b.checkEnergy(r, s.Power == nil)
	slices.SortStableFunc(r.findings, func(x, y Finding) int { return x.Slot - y.Slot })
	return r
}

// repairPrice returns the price at which an amount that is lacking in slot i could be
// made good: that slot's, or a lower one in the slots back to from, for as much as
// they have capacity to spare. Charging the slot's own would refute a schedule whose
// only fault is the rounding of a large, cheap slot before a small, dear one.
func repairPrice(prices []float64, from, i int, amount float64, spare func(k int) float64) float64 {
	price, least, share := prices[i], prices[i], 1.0
	for k := i - 1; k >= from; k-- {
		share = min(share, spare(k)/amount)
		if !(share > 0) {
			break
		}
		if prices[k] < least {
			price = max(prices[k], price-share*(least-prices[k]))
			least = prices[k]
		}
	}
	return price
}

// shareOfOptimum turns joules at the ET into a share of the optimum, if that is known.
func (b *assessor) shareOfOptimum(joules float64) float64 {
	if b.Conflict != nil || math.IsInf(b.joules, 1) || joules == 0 {
		return 0
	}
	return joules / b.joules
}

func (b *assessor) checkCaps(r *trajectory, s formulation.Schedule) {
	check := func(i int, bits, limit float64, offloading bool) float64 {
		if bits < 0 {
			message := "l = %s bits is negative"
			if offloading {
				message = "d = %s bits is negative"
			}
			r.record(violation{slot: i, rule: Sign, size: -bits / b.bits, bits: -bits}, message, bits)
		}
		if over := bits - limit; over > 0 {
			rule, message := b.capRule(i, offloading)
			size := max(over/max(limit, b.bits), b.shareOfOptimum(r.owe(rule, over, b.Levels[i]).joules))
			message += "; the excess is %s bits"
			r.record(violation{slot: i, rule: rule, size: size, bits: over}, message, bits, over)
		}
		if limit == 0 {
			return 0
		}
		return max(0, bits)
	}
	for i := range s.Local {
		localCap, offloadCap := b.caps(i)
		r.Local[i] = check(i, s.Local[i], localCap.Hi, false)
		r.Offloaded[i] = check(i, s.Offloaded[i], offloadCap.Hi, true)
	}
}

// capRule says what caps ℓ or d in slot i.
func (b *assessor) capRule(i int, offloading bool) (Rule, string) {
	switch {
	case b.pMax == 0:
		return Rule(formulation.MaxPower), "%s bits are executed, but p_max = 0 sends no energy"
	case !b.able[i].Powered && 0 <= b.firstHarvest && b.firstHarvest < i:
		return Rule(formulation.Battery), "%s bits are executed, but h = 0 and battery = 0 stores no energy"
	case !b.able[i].Powered:
		return EnergyCausality, "%s bits are executed, but h = 0 and no energy can be in store"
	case offloading && b.OffloadGain[i] == 0:
		return Outage, "d = %s bits, but g = 0 allows no offloading"
	case offloading && b.Scheme == formulation.LocalOnly:
		return SchemeRule, "d = %s bits, but the scheme local allows no offloading"
	case offloading:
		return Rule(formulation.MaxRadioPower), "d = %s bits needs more radio power than q_max"
	case b.Scheme == formulation.OffloadOnly:
		return SchemeRule, "l = %s bits, but the scheme offload allows no local computing"
	}
	return Rule(formulation.MaxFrequency), "l = %s bits needs a faster CPU than f_max"
}

// checkTasks holds the printed queue, Σ (A − ℓ − d), within its bounds. To price
// the violations it also follows the real queue, which cannot borrow: what that
// leaves undone when it is due would have to be paid for.
func (b *assessor) checkTasks(r *trajectory, s formulation.Schedule) {
	n := b.Slots()
	r.queue = make([]float64, n)
	var (
		printed, real    ksum.Sum
		arrived          float64
		loan, loanAmount = 0, 0.0 // the slot that borrowed most
		repairedTo       int      // the slots before this have no room left
	)
	misplace := func(slot int, rule Rule, size float64, message string, bits float64) {
		r.record(violation{slot: slot, rule: rule, size: size, bits: bits}, message, bits)
	}
	for i, a := range b.Arrivals {
		for _, bits := range [...]float64{a, -s.Local[i], -s.Offloaded[i]} {
			printed.Add(bits)
			real.Add(bits)
		}
		arrived += a
		queue := printed.Value()
		limit := b.queueCaps[i]
		scale := max(arrived, b.bits)
		r.queue[i] = min(max(real.Value(), 0), limit)
		undone := real.Value() - limit
		if real.Value() != r.queue[i] {
			real = ksum.Sum{}
			real.Add(r.queue[i])
		}
		if -queue > loanAmount {
			loan, loanAmount = i, -queue
		}

		const early = "%s more bits have been executed than have arrived"
		rule := Rule(formulation.Deadline)
		late := "%s bits are still waiting when their deadline ends"
		if i == n-1 {
			rule, late = Completion, "%s bits are never executed"
		}
		switch {
		case !(queue >= 0) && i == n-1:
			misplace(i, Completion, -queue/scale, early, -queue)
		case !(queue >= 0):
			misplace(i, TaskCausality, -queue/scale, early, -queue)
		case queue > limit:
			misplace(i, rule, (queue-limit)/scale, late, queue-limit)
		}
		if !(undone > 0) {
			continue
		}
		level := repairPrice(b.Levels, repairedTo, i, undone, func(k int) float64 { return r.queue[k] })
		repairedTo = i
		if queue-limit < undone/2 && loanAmount > 0 { // most of it shows only because bits were borrowed
			owed := r.owe(TaskCausality, undone, level)
			misplace(loan, TaskCausality, b.shareOfOptimum(owed.joules), early, loanAmount)
		} else {
			misplace(i, rule, b.shareOfOptimum(r.owe(rule, undone, level).joules), late, undone)
		}
	}
}

func (b *assessor) checkPower(r *trajectory) {
	var sold, gained float64
	scale := b.joules
	if math.IsInf(scale, 1) {
		scale = math.Abs(b.cost(r.Power).Hi)
	}
	for i, watts := range r.Power {
		if watts < 0 {
			sold -= b.SlotLength * watts
			r.record(violation{slot: i, rule: Sign, size: sold / scale}, "p = %s W is negative", watts)
		}
		if over, rule := watts-b.pMax, Rule(formulation.MaxPower); over > 0 {
			gained += b.SlotLength * over * max(0, b.Efficiency*b.PowerGain[i]*b.Prices[i]-1)
			size := max(min(over/b.pMax, b.SlotLength*over*float64(b.Slots())/scale), b.shareOfOptimum(gained))
			r.record(violation{slot: i, rule: rule, size: size}, "p = %s W is %s W above the limit", watts, over)
		}
	}
}

// checkEnergy follows the store, and prices each shortfall.
func (b *assessor) checkEnergy(r *trajectory, cheapest bool) {
	n := b.Slots()
	r.store = make([]float64, n)
	r.spilled = make([]float64, n)
	mean := 0.0
	for _, joules := range r.use {
		mean += sanitized(joules) / float64(n)
	}
	var store ksum.Sum
	var used, spilled, price float64
	repairedTo := 0 // the slots before this have no room left
	spare := func(k int) float64 {
		if !b.able[k].Powered {
			return 0
		}
		return b.battery - r.store[k]
	}
	shortfall := func(i int, joules float64, rule Rule, message string) {
		d := r.owe(rule, joules, price)
		size := b.shareOfOptimum(d.joules)
		if b.total > 0 {
			size = max(size, d.amount/max(used, mean))
		}
		r.record(violation{slot: i, rule: rule, size: size}, message, d.amount)
	}
	for i, joules := range r.use {
		store.Add(b.SlotLength * b.Efficiency * b.PowerGain[i] * max(0, r.Power[i]))
		store.Add(-joules)
		used += joules
		held := store.Value()
		r.store[i] = held
		if held >= 0 && held <= b.battery {
			continue
		}
		store = ksum.Sum{}
		if held > 0 {
			r.store[i] = b.battery
			r.spilled[i] = held - b.battery
			spilled += r.spilled[i]
			store.Add(b.battery)
			continue
		}
		r.store[i] = 0
		price = repairPrice(b.Prices, repairedTo, i, -held, spare)
		repairedTo = i
		const small = "%s J are lacking, which the battery was too small to carry here"
		switch short := -held; {
		case cheapest && r.Power[i] >= b.pMax:
			shortfall(i, short, Rule(formulation.MaxPower),
				"no power within the limits can feed the schedule, which lacks %s J")
		case cheapest && !math.IsInf(b.battery, 1):
			shortfall(i, short, Rule(formulation.Battery), small)
		default:
			// The battery is to blame for as much as it has spilled.
			if lost := min(short, spilled); lost > 0 {
				shortfall(i, lost, Rule(formulation.Battery), small)
				short, spilled = short-lost, spilled-lost
			}
			if short != 0 {
				shortfall(i, short, EnergyCausality, "%s J more have been used than harvested")
			}
		}
	}
}
