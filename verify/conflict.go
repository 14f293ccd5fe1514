package verify

import (
	"fmt"
	"maps"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
)

// inputRounding covers the relative error of a product of several inputs that
// were typed as decimals.
const inputRounding = 2e-15

// tie is the share by which a queue must exceed its cap for a certificate to be worth a try.
const tie = 1e-12

// overloadCertificate returns the multipliers that prove infeasibility when, however
// much energy there is, some stretch of slots cannot execute the bits that fall due
// in it. They are 1 on the first such stretch.
func (p *problem) overloadCertificate() formulation.Multipliers {
	from, queue := 0, 0.0
	for i, most := range p.QueueCaps() {
		local, offloaded := p.caps(i)
		queue += p.Arrivals[i] - local.Hi - offloaded.Hi
		if !(queue > 0) {
			from, queue = i+1, 0
		} else if queue > most*(1+tie) {
			levels := make([]float64, p.Slots())
			for k := from; k <= i; k++ {
				levels[k] = 1
			}
			return formulation.Multipliers{Levels: levels}
		}
	}
	return formulation.Multipliers{}
}

// infeasibleBy returns the slot by which m proves infeasibility, or 0, and m repaired
// and cut off there.
func (p *problem) infeasibleBy(m formulation.Multipliers) (int, formulation.Multipliers) {
	for _, snap := range p.snapTolerances() {
		repaired := p.repair(m, 0, snap)
		if _, slot := p.dualFunction(repaired, 0); slot > 0 {
			clear(repaired.Levels[slot:])
			clear(repaired.Prices[slot:])
			return slot, repaired
		}
	}
	return 0, m
}

// conflict checks m as a Farkas certificate of infeasibility. It blames only the limits
// without which the certificate fails. Leaving a limit out can also make one succeed:
// an enormous limit makes the rounding errors in its multipliers expensive.
func (p *problem) conflict(m formulation.Multipliers) (*Conflict, formulation.Multipliers) {
	if m.Levels == nil {
		return nil, m
	}
	// The limits are relaxed, so that none is blamed for the rounding of a decimal.
	under := func(limits formulation.Limits) *problem {
		return newProblem(p.WithLimits(limits.Times(1 + inputRounding)))
	}
	needed := p.Limits
	slot, repaired := under(needed).infeasibleBy(m)
	for range 2 { // a repaired certificate may spare a limit that was passed already
		for _, limit := range needed.Set() {
			fewer := maps.Clone(needed)
			delete(fewer, limit)
			if s, own := under(fewer).infeasibleBy(m); s > 0 && (slot == 0 || s <= slot) {
				needed, slot, repaired = fewer, s, own
			}
		}
		if slot == 0 {
			return nil, m
		}
	}
	c := &Conflict{Slot: slot, Limits: needed.Set()}
	var limits []string
	for _, l := range c.Limits {
		limits = append(limits, fmt.Sprintf("%s = %g %s", l, needed[l], l.Unit()))
	}
	switch {
	case len(limits) > 0:
		cure := "raise it"
		if len(limits) > 1 {
			cure = "raise one of them"
		}
		c.Message = fmt.Sprintf("no schedule is feasible: under %s, the bits due by the end of slot %d "+
			"cannot all be executed; %s, or send fewer bits", text.List(limits), slot, cure)
	case slices.Max(p.PowerGain) == 0:
		c.Message = "no schedule is feasible: h is 0 in every slot, " +
			"so no energy reaches the device and its tasks cannot be executed"
	default:
		c.Message = fmt.Sprintf("no schedule is feasible: the scheme offload cannot finish by slot %d, "+
			"because some bits have no slot left with both energy and g > 0", slot)
	}
	return c, repaired
}
