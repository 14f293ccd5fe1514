package crosscheck

import (
	"context"
	"maps"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
	"wpmec/verify"
)

// LimitCosts says what an instance's limits cost.
type LimitCosts struct {
	Unlimited float64 // the optimum without them, J
	Cost      float64 // how much they add to it, J
	Prices    []ShadowPrice
}

// ShadowPrice is what relief from one limit would save.
type ShadowPrice struct {
	Limit   formulation.Limit
	Value   float64
	Binding bool
	// Price is in joules for each unit of the limit, and 0 unless it binds. For
	// the deadline it is what one more slot saves.
	Price float64
}

// explainLimits prices the limits, or finds the fewest that leave no schedule.
func (r *Result) explainLimits(ctx context.Context, o Options) error {
	in := r.Instance
	o.Solvers, o.Tolerance = []Solver{Barrier}, min(o.Tolerance, SolveTolerance)
	if r.Conflict != nil {
		return r.narrowConflict(ctx, o)
	}
	if len(in.Limits) == 0 || r.Optimum == nil {
		return nil
	}
	free, err := solve(ctx, in.WithLimits(nil), Options{Solvers: []Solver{StructuredFast}, Tolerance: o.Tolerance})
	if err != nil || free.Optimum == nil {
		return err
	}
	optimum := r.Optimum.Objective
	// A saving below this is the solver's own error.
	noise := 10 * o.Tolerance * optimum
	costs := &LimitCosts{Unlimited: free.Optimum.Objective}
	if r.Lower > free.Upper {
		costs.Cost = optimum - costs.Unlimited
	}
	for _, limit := range in.Limits.Set() {
		p := ShadowPrice{Limit: limit, Value: in.Limits[limit]}
		switch {
		case costs.Cost == 0:
		case limit == formulation.Deadline || p.Value == 0:
			// A deadline moves in whole slots, and at a limit of 0 the multipliers
			// are not unique, so these are priced by a second solve.
			relief := smallRelief(in, limit, r.Optimum.Schedule)
			relieved := maps.Clone(in.Limits)
			relieved[limit] += relief
			eased, err := solve(ctx, in.WithLimits(relieved), o)
			if err != nil {
				return err
			}
			if eased.Optimum == nil {
				r.Notes = append(r.Notes, "the shadow price of "+string(limit)+" is left out: "+eased.Reason)
				continue
			}
			if p.Binding = r.Lower > eased.Upper; p.Binding {
				p.Price = (optimum - eased.Optimum.Objective) / relief
			}
		default:
			if price := rent(in, limit, r.Multipliers); price*p.Value > noise {
				p.Binding, p.Price = true, price
			}
		}
		costs.Prices = append(costs.Prices, p)
	}
	r.Limits = costs
	return nil
}

// smallRelief returns a step in the limit that is small at the schedule's scale.
func smallRelief(in *formulation.Instance, limit formulation.Limit, s formulation.Schedule) float64 {
	const share = 1e-4
	n := float64(in.Slots())
	switch joules := ksum.Of(in.Use(s)) / n; limit {
	case formulation.Deadline:
		return 1
	case formulation.MaxFrequency:
		return share * ksum.Of(in.Arrivals) / n * in.Cycles / in.SlotLength
	case formulation.Battery:
		return share * joules
	default:
		return share * joules / in.SlotLength
	}
}

// rent returns minus the dual function's derivative in a positive limit.
func rent(in *formulation.Instance, limit formulation.Limit, m formulation.Multipliers) (sum float64) {
	model, tau, able := in.Model(), in.SlotLength, in.Abilities()
	localCap, offloadCaps := in.LocalCap(), in.OffloadCaps()
	for i, level := range m.Levels {
		price, gain := m.Prices[i], 0.0
		switch {
		case limit == formulation.MaxPower:
			gain = tau * (in.Efficiency*in.PowerGain[i]*price - 1)
		case limit == formulation.Battery && i > 0 && able[i-1].Powered:
			gain = price - m.Prices[i-1]
		case limit == formulation.MaxFrequency && able[i].Computes:
			gain = (level - price*model.LocalMarginal(localCap)) * tau / in.Cycles
		case limit == formulation.MaxRadioPower && able[i].Offloads:
			gain = tau * (level/model.OffloadMarginal(offloadCaps[i], in.OffloadGain[i]) - price)
		}
		if gain > 0 && !math.IsInf(gain, 1) {
			sum += gain
		}
	}
	return sum
}

// narrowConflict drops each limit without which the instance is still proven
// infeasible, so that those blamed really clash.
func (r *Result) narrowConflict(ctx context.Context, o Options) error {
	for _, limit := range slices.Clone(r.Conflict.Limits) {
		fewer := formulation.Limits{}
		for _, l := range r.Conflict.Limits {
			if l != limit {
				fewer[l] = r.Instance.Limits[l]
			}
		}
		if len(fewer) == 0 || len(fewer) == len(r.Conflict.Limits) {
			continue
		}
		eased, err := solve(ctx, r.Instance.WithLimits(fewer), o)
		if err != nil {
			return err
		}
		if eased.Conflict == nil {
			continue
		}
		// The narrower certificate must hold for the instance as given too.
		j, err := verify.Judge(r.Instance, o.Tolerance, verify.Candidate{Multipliers: eased.Multipliers})
		if err == nil && j.Conflict != nil {
			r.Proof, r.Reason = j.Proof, j.Reason
		}
	}
	return nil
}
