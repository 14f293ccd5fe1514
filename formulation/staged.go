package formulation

import (
	"math"

	"wpmec/formulation/convex"
)

// usualHeadroom is what Staged keeps: far above rounding errors, and far below any usual tolerance.
const usualHeadroom = 1e-12

// Staged poses a valid instance with the store and the queue as variables:
//
//	Eᵢ + Sᵢ ≤ Sᵢ₋₁ + τηhᵢ·pᵢ       ℓᵢ + dᵢ + Qᵢ = Qᵢ₋₁ + Aᵢ       S₀ = Q₀ = Q_N = 0
//
// The program is banded, and the limits and the scheme are bounds on its
// variables. A variable that is forced to zero is fixed there, since it would
// leave the feasible set no interior. It keeps a headroom of 1e-12.
func Staged(in *Instance) (*Posed, error) { return StagedWithin(in, usualHeadroom) }

// StagedWithin is Staged with the limits on power, speed and storage tightened
// by a relative headroom, so that a solution stays within the true ones when its
// rounding errors are repaired. A negative headroom eases them.
func StagedWithin(in *Instance, headroom float64) (*Posed, error) {
	n := in.Slots()
	p, err := newPosed(in, 5)
	if err != nil {
		return nil, err
	}
	program := p.Program
	tight := func(limit float64) float64 { return limit * (1 - headroom) }
	pMax, battery := tight(in.Limits.Of(MaxPower)), tight(in.Limits.Of(Battery))
	localCap, offloadCaps := tight(in.LocalCap()), in.OffloadCaps()
	queueCaps := p.queueCaps()

	var (
		store, queue convex.Var
		waiting      bool    // bits may be waiting from the slot before
		backlog      float64 // the queue at the guessed pace
		buffer       [6]convex.Term
	)
	// The store and the queue start large: from a small start they must be built up along the
	// whole horizon, a little in each iteration. The factors were found by experiment.
	storeSlots, queueSlots := 0.5*math.Pow(float64(n), 0.75), 0.2*math.Sqrt(float64(n))
	for i, arrived := range in.Arrivals {
		able, guess := p.able[i], p.guess(i)
		busy := waiting || arrived > 0
		s := &p.slots[i]
		s.power = variable(program, able.Powered && in.PowerGain[i] > 0, pMax, guess.power*2/3)
		s.local = variable(program, busy && able.Computes, localCap, guess.local)
		s.offloaded = variable(program, busy && able.Offloads, tight(offloadCaps[i]), 0.6*guess.offloaded)
		backlog = max(0, backlog+arrived-guess.bits)
		newStore := variable(program, able.Powered && i < n-1, battery, guess.energy*storeSlots)
		newQueue := variable(program, busy, queueCaps[i], backlog+guess.bits*queueSlots)
		program.Minimize(convex.Linear(in.SlotLength, s.power))

		terms := append(p.netEnergy(buffer[:0], i), convex.Linear(1, newStore))
		if i > 0 {
			terms = append(terms, convex.Linear(-1, store))
		}
		program.AtMost(0, terms...)
		terms = append(p.executed(buffer[:0], i), convex.Linear(1, newQueue))
		if i > 0 {
			terms = append(terms, convex.Linear(-1, queue))
		}
		program.Equal(arrived, terms...)
		store, queue = newStore, newQueue
		waiting = busy && queueCaps[i] > 0
	}
	p.multipliers = func(y []float64) Multipliers {
		m := Multipliers{make([]float64, n), make([]float64, n)}
		for i, able := range p.able {
			m.Prices[i], m.Levels[i] = y[2*i], -y[2*i+1]
			// What queueCaps moved ahead of a slot that can only wait is due after it.
			if i > 0 && !able.works() {
				m.Levels[i] = max(m.Levels[i], m.Levels[i-1])
			}
		}
		return m
	}
	return p, nil
}

// queueCaps returns bounds on Q that leave an interior. Bits that fall due
// before the next slot that can execute any must be done already, and a bound
// that the queue cannot pass is lifted.
func (p *Posed) queueCaps() []float64 {
	in, window := p.instance, p.instance.Window()
	caps := in.QueueCaps()
	latest := -1 // the last slot with arrivals
	most := 0.0  // the longest that the queue can be
	for i, arrived := range in.Arrivals {
		if arrived > 0 {
			latest = i
		}
		if p.able[i].works() {
			next, between := i+1, 0.0
			for ; next < len(caps) && !p.able[next].works(); next++ {
				between += in.Arrivals[next]
			}
			if next == len(caps) || latest >= 0 && latest+window <= next {
				caps[i] = 0
			} else if next > i+1 && latest >= 0 {
				caps[i] = max(caps[next-1]-between, in.Arrivals[latest])
			}
		}
		most += arrived
		if most > caps[i]*(1+usualHeadroom) || caps[i] == 0 {
			most = caps[i]
		} else {
			caps[i] = math.Inf(1)
		}
	}
	return caps
}
