package structured

import (
	"context"
	"errors"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/proof/ksum"
)

// tie is the relative difference below which two amounts of bits count as equal.
const tie = 1e-14

// Algorithm1 is Table II, for static channels, with uniform power (16). It takes
// ℓ from (12a); the table's own ℓ lacks the factor ηh. It runs in O(N²).
func Algorithm1(ctx context.Context, in *formulation.Instance) (*Solution, error) {
	p, err := newPublished(in)
	if err != nil {
		return nil, err
	}
	if !in.Static() {
		return nil, errors.New("h or g changes between slots, and Algorithm 1 needs static channels; use Algorithm 2")
	}
	for from, n := 0, in.Slots(); from < n; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// The next transition slot has the least mean arrivals; on ties, the latest.
		var arrived ksum.Sum
		to, least := 0, math.Inf(1)
		for end := from + 1; end <= n; end++ {
			arrived.Add(in.Arrivals[end-1])
			if mean := arrived.Value() / float64(end-from); mean <= least*(1+tie) {
				to, least = end, min(least, mean)
			}
		}
		if !p.clearStretch(from, to) { // (15)
			return nil, ErrInfeasible
		}
		p.Transitions = append(p.Transitions, to)
		from = to
	}
	return p.finish(p.uniformPower)
}

// Algorithm2 is Table III, with power in the dominating slots (18). It runs in
// O(N³) at worst.
func Algorithm2(ctx context.Context, in *formulation.Instance) (*Solution, error) {
	p, err := newPublished(in)
	if err != nil {
		return nil, err
	}
	for from, n := 0, in.Slots(); from < n; {
		// The table takes the latest feasible candidate, so try them from the last.
		to := n
		for !(p.clearStretch(from, to) && p.causal(from, to)) { // (23)
			if to--; to == from {
				return nil, ErrInfeasible
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
		p.Transitions = append(p.Transitions, to)
		from = to
	}
	return p.finish(p.dominatingPower)
}

func newPublished(in *formulation.Instance) (*problem, error) {
	p, err := newProblem(in)
	if err != nil {
		return nil, err
	}
	for i := range p.slots {
		p.slots[i].enableRadio()
	}
	return p, nil
}

// causal reports whether the stretch executes no bit before it arrives. At the
// stretch's end that is an equality, and already true.
func (p *problem) causal(from, to int) bool {
	var executed, arrived ksum.Sum
	for i := from; i < to-1; i++ {
		executed.Add(p.Local[i] + p.Offloaded[i])
		arrived.Add(p.Arrivals[i])
		if !(executed.Value() <= arrived.Value()*(1+tie)) {
			return false
		}
	}
	return true
}

// clearStretch bisects for the one level at which slots from..to−1 execute
// their arrivals, and writes their schedule. It fails if none can execute anything.
func (p *problem) clearStretch(from, to int) bool {
	slots, arrived := p.slots[from:to], ksum.Of(p.Arrivals[from:to])
	if arrived == 0 {
		clear(p.Local[from:to])
		clear(p.Offloaded[from:to])
		clear(p.Levels[from:to])
		return true
	}
	if !slices.ContainsFunc(slots, func(r response) bool { return !r.idle() }) {
		return false
	}
	executed := func(u float64) float64 {
		var sum ksum.Sum
		sqrtLevel := sqrtExp(u)
		for _, r := range slots {
			local, offloaded := p.respond(r, u, sqrtLevel)
			sum.Add(local + offloaded)
		}
		return sum.Value()
	}
	lo, hi := -32.0, 32.0 // of u = ln ω
	for executed(lo) >= arrived && lo > -math.MaxFloat64/2 {
		lo *= 2
	}
	for executed(hi) < arrived && hi < math.MaxFloat64/2 {
		hi *= 2
	}
	for hi-lo > 0x1p-50*max(1, -lo, hi) {
		if mid := (lo + hi) / 2; executed(mid) < arrived {
			lo = mid
		} else {
			hi = mid
		}
	}
	// A level's last digit can be worth more than a light load's last digit, so
	// interpolate between the two schedules that bracket the answer.
	share := (arrived - executed(lo)) / (executed(hi) - executed(lo))
	level, sqrtLo, sqrtHi := math.Exp(lo+share*(hi-lo)), sqrtExp(lo), sqrtExp(hi)
	for k, r := range slots {
		l0, d0 := p.respond(r, lo, sqrtLo)
		l1, d1 := p.respond(r, hi, sqrtHi)
		p.Local[from+k], p.Offloaded[from+k], p.Levels[from+k] = l0+share*(l1-l0), d0+share*(d1-d0), level
	}
	return true
}

// respond returns ℓ and d at the level eᵘ, whose square root is given.
func (p *problem) respond(r response, u, sqrtLevel float64) (local, offloaded float64) {
	if u > r.threshold {
		offloaded = p.width * (u - r.threshold)
	}
	return r.root * sqrtLevel, offloaded
}

// sqrtExp returns √(eᵘ), held finite so that a zero root times it is zero.
func sqrtExp(u float64) float64 { return math.Exp(min(u/2, 700)) }
