package formulation

import (
	"math"

	"wpmec/internal/proof/ksum"
)

// Limit names a bound of real hardware, by the key that files use.
type Limit string

// The limits. The paper's closed forms cover none of them.
const (
	MaxPower      Limit = "p_max"    // pᵢ ≤ p_max, W
	MaxFrequency  Limit = "f_max"    // Cℓᵢ/τ ≤ f_max, Hz
	MaxRadioPower Limit = "q_max"    // eᵢ·(exp(dᵢ/w) − 1) ≤ τ·q_max, W
	Battery       Limit = "battery"  // Sᵢ ≤ battery, J; a surplus is spilled
	Deadline      Limit = "deadline" // the bits of slot i are done by the end of slot i + deadline − 1
)

// AllLimits lists every kind of limit.
func AllLimits() []Limit { return []Limit{MaxPower, MaxFrequency, MaxRadioPower, Battery, Deadline} }

// Unit returns the unit of the limit's value.
func (l Limit) Unit() string {
	switch l {
	case MaxFrequency:
		return "Hz"
	case Battery:
		return "J"
	case Deadline:
		return "slots"
	}
	return "W"
}

// Limits holds the limits in force. Zero is a limit; an absent key is none.
type Limits map[Limit]float64

// Of returns the value of l, or +Inf if it is not set.
func (ls Limits) Of(l Limit) float64 {
	if v, ok := ls[l]; ok {
		return v
	}
	return math.Inf(1)
}

// Set lists the limits in force, in the order of AllLimits.
func (ls Limits) Set() []Limit {
	if len(ls) == 0 {
		return nil
	}
	var set []Limit
	for _, l := range AllLimits() {
		if _, ok := ls[l]; ok {
			set = append(set, l)
		}
	}
	return set
}

// Times returns the limits with each but the deadline multiplied by a factor.
func (ls Limits) Times(factor float64) Limits {
	scaled := make(Limits, len(ls))
	for l, value := range ls {
		if l != Deadline {
			value = min(value*factor, math.MaxFloat64)
		}
		scaled[l] = value
	}
	return scaled
}

// Window returns the number of slots in which a slot's bits may be executed,
// its own included. It is N if there is no shorter deadline.
func (in *Instance) Window() int {
	return int(min(in.Limits.Of(Deadline), float64(in.Slots())))
}

// QueueCaps returns the most bits that may wait after each slot: 0 after the
// last, +Inf before any deadline has come, and otherwise the arrivals of the
// last deadline − 1 slots.
func (in *Instance) QueueCaps() []float64 {
	n, window := in.Slots(), in.Window()
	caps := make([]float64, n)
	var recent ksum.Sum
	busy := 0 // slots in the window with arrivals: an idle window must give exactly 0
	for i, a := range in.Arrivals[:n-1] {
		if a > 0 {
			recent.Add(a)
			busy++
		}
		due := i - window + 1
		if due < 0 {
			caps[i] = math.Inf(1)
			continue
		}
		if a := in.Arrivals[due]; a > 0 {
			recent.Add(-a)
			busy--
		}
		if busy == 0 {
			recent = ksum.Sum{}
		}
		caps[i] = max(0, recent.Value())
	}
	return caps
}
