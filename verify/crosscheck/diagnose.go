package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/ksum"
	"wpmec/structured"
	"wpmec/verify"
)

// Diagnosis helps to find the bug behind a wrong schedule.
type Diagnosis struct {
	// Hint, if not empty, names a mix-up that alone makes the schedule wrong.
	Hint string
	// Suspects counts the slips that the Hint names, which the schedule cannot tell apart.
	Suspects int
	Fit      *Fit // nil unless other constants make ℓ and d optimal
	// PowerFactor, if ℓ and d are optimal and p is not, is its energy over the optimum.
	PowerFactor float64
	// Excess splits what a suboptimal schedule uses beyond the optimum, and
	// Slots lists the slots that cost most, the worst first.
	Excess Excess
	Slots  []SlotExcess
	NearMiss
}

// Excess is energy at the ET beyond the optimum, in joules, by cause.
type Excess struct {
	Power  float64 // saved by the cheapest power for the same ℓ and d
	Split  float64 // saved next by the best split of each slot's ℓ + d
	Timing float64 // the rest: bits executed in the wrong slots
}

// Total returns the sum of the three causes.
func (e Excess) Total() float64 { return e.Power + e.Split + e.Timing }

// SlotExcess is one slot's part in the excess.
type SlotExcess struct {
	Slot int // from 1
	Excess
}

const costliestSlots = 5

func (r *Result) diagnose(ctx context.Context, submitted verify.Candidate, passedOver map[string]float64) {
	a := r.Schedules[0]
	if r.Optimum == nil || math.IsNaN(a.Objective) || a.Status != verify.Suboptimal && a.Status != verify.Infeasible {
		return
	}
	d := &Diagnosis{Hint: r.mixUp(submitted.Schedule)}
	if d.Hint == "" && r.Verdict == verify.Refuted {
		d.name(ctx, r, submitted.Schedule, passedOver)
	}
	if a.Status == verify.Suboptimal {
		d.split(r, a)
	}
	if d.Hint != "" || d.Slots != nil || d.PowerFactor != 0 {
		r.Diagnosis = d
	}
}

// split repairs the schedule one cause at a time, and charges each cause with the
// saving. The slots' parts are priced at the optimal multipliers.
func (d *Diagnosis) split(r *Result, a verify.Assessment) {
	in, n := r.Instance, r.Instance.Slots()
	model, able, localCap, offloadCaps := in.Model(), in.Abilities(), in.LocalCap(), in.OffloadCaps()
	given := formulation.Schedule{Local: make([]float64, n), Offloaded: make([]float64, n)}
	repaired := formulation.Schedule{Local: make([]float64, n), Offloaded: make([]float64, n)}
	for i := range n {
		least, most := 0.0, 0.0 // of ℓ
		if able[i].Computes {
			given.Local[i], most = max(0, a.Local[i]), localCap
		}
		if able[i].Offloads {
			given.Offloaded[i] = max(0, a.Offloaded[i])
		}
		bits := given.Local[i] + given.Offloaded[i]
		if least = bits; able[i].Offloads {
			least = bits - offloadCaps[i]
		}
		local, _ := structured.Split(model, bits, in.OffloadGain[i])
		repaired.Local[i] = max(min(local, most), least)
		repaired.Offloaded[i] = bits - repaired.Local[i]
	}
	givenUse, repairedUse, bestUse := in.Use(given), in.Use(repaired), in.Use(r.Optimum.Schedule)
	cheapest := in.CheapestPower(givenUse)
	afterPower, afterSplit := in.SlotLength*ksum.Of(cheapest), in.SlotLength*ksum.Of(in.CheapestPower(repairedUse))
	// What is within the tolerance is no cause.
	significant := func(joules float64) float64 {
		if joules > r.Tolerance/10*r.Upper {
			return joules
		}
		return 0
	}
	d.Excess = Excess{
		Power:  significant(a.Objective - afterPower),
		Split:  significant(afterPower - afterSplit),
		Timing: significant(afterSplit - r.Optimum.Objective),
	}

	slots := make([]SlotExcess, n)
	var misplaced, surplus float64
	for i := range slots {
		moved := repaired.Local[i] + repaired.Offloaded[i] - r.Optimum.Local[i] - r.Optimum.Offloaded[i]
		extra := max(0, a.Power[i]-cheapest[i])
		slots[i] = SlotExcess{i + 1, Excess{
			Power:  in.SlotLength * extra * max(0, 1-in.Efficiency*in.PowerGain[i]*r.Prices[i]),
			Split:  max(0, r.Prices[i]*(givenUse[i]-repairedUse[i])),
			Timing: max(0, r.Prices[i]*(repairedUse[i]-bestUse[i])-r.Levels[i]*moved),
		}}
		misplaced += slots[i].Power
		surplus += extra
	}
	// Power that is too much or too early is charged to the slots that send it.
	var sum Excess
	for i := range slots {
		if s := &slots[i]; surplus > 0 {
			s.Power += max(0, d.Excess.Power-misplaced) * max(0, a.Power[i]-cheapest[i]) / surplus
		}
		sum = Excess{sum.Power + slots[i].Power, sum.Split + slots[i].Split, sum.Timing + slots[i].Timing}
	}
	part := func(x, of, total float64) float64 {
		if x == 0 {
			return 0
		}
		return x / of * total
	}
	for i, s := range slots {
		slots[i].Excess = Excess{
			Power:  part(s.Power, sum.Power, d.Excess.Power),
			Split:  part(s.Split, sum.Split, d.Excess.Split),
			Timing: part(s.Timing, sum.Timing, d.Excess.Timing),
		}
	}
	slots = slices.DeleteFunc(slots, func(s SlotExcess) bool { return significant(s.Total()) == 0 })
	slices.SortStableFunc(slots, func(x, y SlotExcess) int { return cmp.Compare(y.Total(), x.Total()) })
	d.Slots = append([]SlotExcess{}, slots[:min(len(slots), costliestSlots)]...)
}

// unit is a wrong unit, with the factor that repairs it.
type unit struct {
	factor float64
	name   string
}

// mixUp returns a sentence on the wrong units, or the exchange of ℓ and d, whose
// repair makes the judge call the schedule optimal.
func (r *Result) mixUp(s formulation.Schedule) string {
	in, tau := r.Instance, r.Instance.SlotLength
	var slips []string
	// rescale scales the vectors if their total is off by one of the units.
	rescale := func(ratio float64, subject, right string, units []unit, vectors ...*[]float64) {
		k := slices.IndexFunc(units, func(u unit) bool { return u.factor != 1 && math.Abs(ratio/u.factor-1) < 0.01 })
		if k < 0 {
			return
		}
		for _, v := range vectors {
			*v = slices.Clone(*v)
			for i := range *v {
				(*v)[i] *= units[k].factor
			}
		}
		slips = append(slips, fmt.Sprintf("%s %s, not %s (multiply by %s)",
			subject, units[k].name, right, text.Number(units[k].factor)))
	}
	ofBits := []unit{
		{1e3, "kbit"}, {1e6, "Mbit"}, {8, "bytes"}, {1024, "Kibit"}, {1 << 20, "Mibit"}, {tau, "bits per second"},
	}
	executed := ksum.Of(s.Local) + ksum.Of(s.Offloaded)
	rescale(ksum.Of(in.Arrivals)/executed, "l and d are in", "bits", ofBits, &s.Local, &s.Offloaded)
	if s.Power != nil {
		rescale(r.Optimum.Objective/(tau*ksum.Of(s.Power)), "p is", "power in W",
			[]unit{{1 / tau, "energy in J"}, {1e-3, "in mW"}, {1e3, "in kW"}, {1e-3 / tau, "energy in mJ"}}, &s.Power)
	}
	if len(slips) > 0 && r.provesOptimal(s) {
		return "the schedule is optimal but for a unit: " + text.List(slips)
	}
	if s.Local, s.Offloaded = s.Offloaded, s.Local; len(slips) == 0 && r.provesOptimal(s) {
		return "the schedule is optimal if l and d change places: l is computed locally, d is offloaded"
	}
	return ""
}
