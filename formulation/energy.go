package formulation

import "math"

// Model holds the constants of the energy model, (3) and (5).
type Model struct {
	Kappa float64 // κ = ζC³/τ², J/bit³
	Width float64 // w = τB/ln 2, bits
	Radio float64 // τΓσ², J; eᵢ is this over gᵢ
}

// Model derives the energy model from the parameters.
func (p Params) Model() Model {
	return Model{
		Kappa: p.Capacitance * p.Cycles * p.Cycles * p.Cycles / (p.SlotLength * p.SlotLength),
		Width: p.SlotLength * p.Bandwidth / math.Ln2,
		Radio: p.SlotLength * p.SNRGap * p.Noise,
	}
}

// LocalEnergy returns the joules that computing bits in one slot takes (3).
func (m Model) LocalEnergy(bits float64) float64 { return m.Kappa * bits * bits * bits }

// OffloadEnergy returns the joules that offloading bits in one slot takes over
// a channel of that gain (5). Sending nothing is free, even in an outage.
func (m Model) OffloadEnergy(bits, gain float64) float64 {
	if bits == 0 {
		return 0
	}
	return m.Radio / gain * math.Expm1(bits/m.Width)
}

// Energy returns E(ℓ, d) in a slot whose offloading gain is gain.
func (m Model) Energy(local, offloaded, gain float64) float64 {
	return m.LocalEnergy(local) + m.OffloadEnergy(offloaded, gain)
}

// LocalMarginal returns the joules that one more bit would take to compute.
func (m Model) LocalMarginal(bits float64) float64 { return 3 * m.Kappa * bits * bits }

// OffloadMarginal returns the joules that one more bit would take to offload.
func (m Model) OffloadMarginal(bits, gain float64) float64 {
	return m.Radio / gain / m.Width * math.Exp(bits/m.Width)
}

// Threshold returns βe/w, the level below which a slot offloads nothing (22b).
func (m Model) Threshold(price, gain float64) float64 { return price * m.Radio / gain / m.Width }

// Use returns the energy that s uses in each slot.
func (in *Instance) Use(s Schedule) []float64 {
	m := in.Model()
	use := make([]float64, in.Slots())
	for i := range use {
		use[i] = m.Energy(s.Local[i], s.Offloaded[i], in.OffloadGain[i])
	}
	return use
}

// EnergyPrices returns β = 1/(ηh′), the prices when no limit binds (19). They are
// +Inf until the first slot with h > 0.
func (in *Instance) EnergyPrices() []float64 {
	prices := make([]float64, in.Slots())
	best := 0.0
	for i, h := range in.PowerGain {
		if h > best {
			best = h
		}
		prices[i] = 1 / (in.Efficiency * best)
	}
	return prices
}

// Ability says what a slot can do at all.
type Ability struct {
	Powered  bool // some energy can reach it
	Computes bool // ℓ > 0 is possible
	Offloads bool // d > 0 is possible
}

func (a Ability) works() bool { return a.Computes || a.Offloads }

// Abilities returns what the channels, the scheme and any zero limits leave
// each slot able to do.
func (in *Instance) Abilities() []Ability {
	var (
		transmits = in.Limits.Of(MaxPower) > 0
		stores    = in.Limits.Of(Battery) > 0
		cpu       = in.Scheme != OffloadOnly && in.Limits.Of(MaxFrequency) > 0
		radio     = in.Scheme != LocalOnly && in.Limits.Of(MaxRadioPower) > 0
		powered   bool
	)
	able := make([]Ability, in.Slots())
	for i := range able {
		powered = transmits && (in.PowerGain[i] > 0 || powered && stores)
		able[i] = Ability{powered, powered && cpu, powered && radio && in.OffloadGain[i] > 0}
	}
	return able
}

// LocalCap returns the most bits that f_max lets a slot compute.
func (in *Instance) LocalCap() float64 {
	return in.Limits.Of(MaxFrequency) * in.SlotLength / in.Cycles
}

// OffloadCaps returns the most bits that q_max and g let each slot offload.
func (in *Instance) OffloadCaps() []float64 {
	m, most := in.Model(), in.SlotLength*in.Limits.Of(MaxRadioPower)
	caps := make([]float64, in.Slots())
	for i, g := range in.OffloadGain {
		if g > 0 {
			caps[i] = m.Width * math.Log1p(most*g/m.Radio)
		}
	}
	return caps
}
