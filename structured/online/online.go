// Package online holds the paper's causal designs: the online design of Section
// V and the myopic benchmark. A Policy is fed one slot at a time, so it cannot
// see the future, and a controller can embed it.
package online

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"wpmec/formulation"
	"wpmec/structured"
)

// Slot is what becomes known at the start of a slot.
type Slot struct {
	Arrivals    float64 // A, bits
	PowerGain   float64 // h
	OffloadGain float64 // g
}

// Action is what to do in a slot.
type Action struct {
	Local, Offloaded float64 // ℓ and d, bits
	Power            float64 // p, W
}

// Policy decides slot after slot. In a slot with h = 0 it may have to execute
// bits for which it has no energy: the paper's designs have no answer to that,
// and the judge will call the schedule infeasible.
type Policy interface {
	Step(Slot) (Action, error)
}

// Run feeds an instance to a new policy.
func Run(p Policy, in *formulation.Instance) (formulation.Schedule, error) {
	if err := in.Validate(); err != nil {
		return formulation.Schedule{}, err
	}
	if set := in.Limits.Set(); len(set) > 0 {
		return formulation.Schedule{}, fmt.Errorf("the causal designs cannot honour %s; "+
			"remove it, or use the scheme joint, local or offload", set[0])
	}
	n := in.Slots()
	s := formulation.Schedule{Local: make([]float64, n), Offloaded: make([]float64, n), Power: make([]float64, n)}
	for i := range n {
		a, err := p.Step(Slot{in.Arrivals[i], in.PowerGain[i], in.OffloadGain[i]})
		if err != nil {
			return formulation.Schedule{}, err
		}
		s.Local[i], s.Offloaded[i], s.Power[i] = a.Local, a.Offloaded, a.Power
	}
	return s, nil
}

// RunScheme runs the causal design that in.Scheme names. It takes c's Params and
// Slots from the instance.
func RunScheme(in *formulation.Instance, c Config) (formulation.Schedule, error) {
	c.Params, c.Slots = in.Params, in.Slots()
	var policy Policy
	var err error
	switch in.Scheme {
	case formulation.Online:
		policy, err = New(c)
	case formulation.Myopic:
		policy, err = NewMyopic(c.Params)
	default:
		err = fmt.Errorf("the scheme %q is not causal; use online or myopic", in.Scheme)
	}
	if err != nil {
		return formulation.Schedule{}, err
	}
	return Run(policy, in)
}

func (s Slot) validate(what string) error {
	for _, x := range [...]float64{s.Arrivals, s.PowerGain, s.OffloadGain} {
		if !(x >= 0 && x <= math.MaxFloat64) {
			return fmt.Errorf("%s A = %g, h = %g, g = %g must all be finite, and 0 or more",
				what, s.Arrivals, s.PowerGain, s.OffloadGain)
		}
	}
	return nil
}

// device executes bits and keeps the account of its energy.
type device struct {
	params formulation.Params
	model  formulation.Model
	store  float64 // S, J
}

// execute runs bits at the best split, with the store topped up to reserve
// times the energy that this takes (25).
func (d *device) execute(now Slot, bits, reserve float64) (Action, error) {
	var a Action
	a.Local, a.Offloaded = structured.Split(d.model, bits, now.OffloadGain)
	use := d.model.Energy(a.Local, a.Offloaded, now.OffloadGain)
	if lack := reserve*use - d.store; lack > 0 && now.PowerGain > 0 {
		a.Power = lack / (d.params.SlotLength * d.params.Efficiency * now.PowerGain)
		d.store = reserve * use
	}
	d.store = max(0, d.store-use)
	if !(a.Power+use <= math.MaxFloat64) {
		return Action{}, formulation.ErrRange
	}
	return a, nil
}

type myopic struct{ device }

// NewMyopic returns the benchmark that clears each slot's arrivals in that slot,
// on energy harvested in that slot.
func NewMyopic(params formulation.Params) (Policy, error) {
	if err := params.Validate(); err != nil {
		return nil, err
	}
	return &myopic{device{params: params, model: params.Model()}}, nil
}

func (m *myopic) Step(now Slot) (Action, error) {
	if err := now.validate("the slot's"); err != nil {
		return Action{}, err
	}
	return m.execute(now, now.Arrivals, 1)
}

// DefaultGamma is the paper's γ.
const DefaultGamma = 2

// Config sets up the online design.
type Config struct {
	Params formulation.Params
	Slots  int  // N
	Mean   Slot // what is expected of every later slot
	// Static selects Section V-A: the channels are known not to change, so their
	// means are not used and no energy is stored.
	Static bool
	// Gamma is γ in (25): when h is above its mean, the store is filled to γ times
	// the slot's use. Zero means DefaultGamma.
	Gamma float64
}

type design struct {
	device
	Config
	left  int     // slots, the next included
	queue float64 // R, bits
}

// New returns the online design of Section V.
func New(c Config) (Policy, error) {
	c.Gamma = cmp.Or(c.Gamma, DefaultGamma)
	if !(c.Gamma >= 1 && c.Gamma <= math.MaxFloat64) {
		return nil, fmt.Errorf("gamma = %g is out of range; the store must cover the slot's own use, "+
			"so give 1 or more", c.Gamma)
	}
	if c.Slots < 1 {
		return nil, fmt.Errorf("the horizon has %d slots; give 1 or more", c.Slots)
	}
	if err := errors.Join(c.Params.Validate(), c.Mean.validate("the means")); err != nil {
		return nil, err
	}
	return &design{device: device{params: c.Params, model: c.Params.Model()}, Config: c, left: c.Slots}, nil
}

func (d *design) Step(now Slot) (Action, error) {
	if d.left == 0 {
		return Action{}, fmt.Errorf("the horizon of %d slots is over; make a new policy for the next", d.Slots)
	}
	if err := now.validate("the slot's"); err != nil {
		return Action{}, err
	}
	d.left--
	waiting := d.queue + now.Arrivals
	bits, reserve := waiting, 1.0
	if d.left > 0 {
		bits = min(waiting, d.plan(now, waiting))
		if !d.Static && now.PowerGain > d.Mean.PowerGain {
			reserve = d.Gamma
		}
	}
	d.queue = waiting - bits
	return d.execute(now, bits, reserve)
}

// Newton's method in plan stops at a relative change of the level that is near rounding.
// Far above the answer a step lowers u by about 2, and a float64 spans about 1,450 in u.
const leastStep, mostSteps = 1e-12, 1000

// plan returns this slot's share if it and the expected later slots work at one
// level. The later slots are all alike, so the optimal plan is either that or,
// when the share is more than is waiting, a transition right after this slot.
func (d *design) plan(now Slot, waiting float64) float64 {
	m, later := d.model, float64(d.left)
	total := waiting + later*d.Mean.Arrivals
	switch {
	case waiting == 0 || now.PowerGain == 0:
		return 0
	case d.Static:
		return total / (later + 1)
	}
	// A slot's bits at the level eᵘ, and their slope in u, by (22).
	respond := func(h, g float64) (root float64, at func(u, sqrtLevel float64) (bits, slope float64)) {
		price := 1 / (d.params.Efficiency * h)
		root = 1 / math.Sqrt(3*m.Kappa*price)
		threshold := math.Log(m.Threshold(price, g))
		return root, func(u, sqrtLevel float64) (bits, slope float64) {
			bits, slope = root*sqrtLevel, root*sqrtLevel/2
			if u > threshold {
				return bits + m.Width*(u-threshold), slope + m.Width
			}
			return bits, slope
		}
	}
	firstRoot, first := respond(now.PowerGain, now.OffloadGain)
	restRoot, rest := respond(max(now.PowerGain, d.Mean.PowerGain), d.Mean.OffloadGain)
	// The total is convex in u: Newton descends from the level with no offloading.
	u := 2 * math.Log(total/(firstRoot+later*restRoot))
	share := 0.0
	for range mostSteps {
		sqrtLevel := math.Exp(u / 2)
		bits, slope := first(u, sqrtLevel)
		restBits, restSlope := rest(u, sqrtLevel)
		step := (bits + later*restBits - total) / (slope + later*restSlope)
		u -= step
		share = bits - step*slope
		if !(step > leastStep) {
			break
		}
	}
	return max(0, share)
}
