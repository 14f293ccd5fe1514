package formulation

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

// Params are the constants of the device and the radio.
type Params struct {
	SlotLength  float64 // τ, s
	Bandwidth   float64 // B, Hz
	Noise       float64 // σ², W
	Efficiency  float64 // η, of energy harvesting, in (0, 1]
	Cycles      float64 // C, CPU cycles per bit
	Capacitance float64 // ζ, J·s²/cycle³
	SNRGap      float64 // Γ
}

// PaperParams returns the values of Section VI.
func PaperParams() Params {
	return Params{
		SlotLength:  0.1,
		Bandwidth:   1e6,
		Noise:       1e-9,
		Efficiency:  0.3,
		Cycles:      200,
		Capacitance: 1e-29,
		SNRGap:      1,
	}
}

// Or returns p, with the fallback's value for each parameter that is 0.
func (p Params) Or(fallback Params) Params {
	others := fallback.Fields()
	for k, f := range p.Fields() {
		*f.Value = cmp.Or(*f.Value, *others[k].Value)
	}
	return p
}

// Param gives access to one field of Params under the key that files use.
type Param struct {
	Key, Unit string
	Value     *float64
}

// Fields lists the parameters, pointing into p.
func (p *Params) Fields() []Param {
	return []Param{
		{"tau", "s", &p.SlotLength},
		{"B", "Hz", &p.Bandwidth},
		{"sigma2", "W", &p.Noise},
		{"eta", "", &p.Efficiency},
		{"C", "cycles/bit", &p.Cycles},
		{"zeta", "J·s²/cycle³", &p.Capacitance},
		{"snr_gap", "", &p.SNRGap},
	}
}

// Scheme names one of the paper's designs. The empty Scheme means Joint.
type Scheme string

// The schemes. Online and Myopic are policies for the joint problem: their
// schedules must be feasible but need not be optimal.
const (
	Joint       Scheme = "joint"
	LocalOnly   Scheme = "local"   // d = 0
	OffloadOnly Scheme = "offload" // ℓ = 0
	Online      Scheme = "online"  // Section V
	Myopic      Scheme = "myopic"  // each slot clears its own arrivals
)

// ParseScheme returns the scheme of that name.
func ParseScheme(name string) (Scheme, error) {
	if s := Scheme(name); slices.Contains([]Scheme{Joint, LocalOnly, OffloadOnly, Online, Myopic}, s) {
		return s, nil
	}
	return "", fmt.Errorf("scheme %q is unknown; use joint, local, offload, online or myopic", name)
}

// Causal reports whether s is a policy that decides without seeing the future.
func (s Scheme) Causal() bool { return s == Online || s == Myopic }

// Instance is one case of P1. Its three slices have one value for each slot.
type Instance struct {
	Params
	Arrivals    []float64 // A, bits
	PowerGain   []float64 // h, from the ET to the device, as a linear power ratio
	OffloadGain []float64 // g, from the device to the access point, likewise
	Limits      Limits
	Scheme      Scheme
}

// Slots returns N.
func (in *Instance) Slots() int { return len(in.Arrivals) }

// Static reports whether h and g are the same in every slot.
func (in *Instance) Static() bool {
	for i := range in.PowerGain {
		if in.PowerGain[i] != in.PowerGain[0] || in.OffloadGain[i] != in.OffloadGain[0] {
			return false
		}
	}
	return true
}

// Clone returns a copy that shares no memory with in.
func (in *Instance) Clone() *Instance {
	out := *in
	out.Arrivals = slices.Clone(in.Arrivals)
	out.PowerGain = slices.Clone(in.PowerGain)
	out.OffloadGain = slices.Clone(in.OffloadGain)
	out.Limits = maps.Clone(in.Limits)
	return &out
}

// WithLimits returns in under other limits, or none if limits is nil. The two
// instances share their slices.
func (in *Instance) WithLimits(limits Limits) *Instance {
	out := *in
	out.Limits = limits
	return &out
}

// Schedule is an answer to an Instance, with one value for each slot.
type Schedule struct {
	Local     []float64 // ℓ, bits
	Offloaded []float64 // d, bits
	Power     []float64 // p, W; nil stands for the cheapest power that feeds ℓ and d
}

// Multipliers are the dual variables of P1. Either slice may be nil.
type Multipliers struct {
	Levels []float64 // ω, J/bit
	Prices []float64 // β, J/J
}
