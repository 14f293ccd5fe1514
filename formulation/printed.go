package formulation

import (
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/ksum"
)

// Printed poses a valid instance exactly as (7a)–(7d) print it: 3N variables
// and cumulative sums, so O(N²) terms. It has no place for limits.
func Printed(in *Instance) (*Posed, error) {
	if set := in.Limits.Set(); len(set) > 0 {
		return nil, fmt.Errorf("P1 as printed has no place for %s", set[0])
	}
	n := in.Slots()
	p, err := newPosed(in, 3)
	if err != nil {
		return nil, err
	}
	program, unlimited := p.Program, math.Inf(1)
	// Once nothing more can be executed, (7c) is (7d) again and leaves no interior.
	last := n - 1
	for last > 0 && !p.able[last].works() {
		last--
	}
	var (
		energy, bits []convex.Term
		arrived      ksum.Sum
		idle         int // slots before the first arrival, whose level is 0
	)
	for i := range n {
		arrived.Add(in.Arrivals[i])
		able, guess := p.able[i], p.guess(i)
		busy := arrived.Value() > 0
		if !busy {
			idle++
		}
		s := &p.slots[i]
		s.power = variable(program, in.PowerGain[i] > 0, unlimited, guess.power)
		s.local = variable(program, busy && able.Computes, unlimited, guess.local)
		s.offloaded = variable(program, busy && able.Offloads, unlimited, guess.offloaded)
		program.Minimize(convex.Linear(in.SlotLength, s.power))

		energy = p.netEnergy(energy, i)
		bits = p.executed(bits, i)
		program.AtMost(0, energy...)
		if i < last {
			program.AtMost(arrived.Value(), bits...)
		} else {
			program.Equal(arrived.Value(), bits...)
		}
	}
	p.multipliers = func(y []float64) Multipliers {
		m := Multipliers{make([]float64, n), make([]float64, n)}
		var price, level ksum.Sum
		for i := range slices.Backward(m.Levels) {
			price.Add(y[2*i])
			level.Add(-y[2*i+1])
			m.Prices[i] = price.Value()
			if i >= idle {
				m.Levels[i] = level.Value()
			}
		}
		return m
	}
	return p, nil
}
