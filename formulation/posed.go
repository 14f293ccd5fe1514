package formulation

import (
	"math"

	"wpmec/formulation/convex"
)

// Posed is an instance written as a general convex program, with the means to
// read a solution back.
type Posed struct {
	Program *convex.Program

	instance *Instance
	model    Model
	able     []Ability
	slots    []slotVars
	radio    convex.Curve // exp(d/w) − 1
	scale
	multipliers func(y []float64) Multipliers
}

type slotVars struct{ power, local, offloaded convex.Var }

// Schedule reads p, ℓ and d from a solution of the program.
func (p *Posed) Schedule(x []float64) Schedule {
	n := len(p.slots)
	s := Schedule{make([]float64, n), make([]float64, n), make([]float64, n)}
	for i, v := range p.slots {
		s.Local[i], s.Offloaded[i], s.Power[i] = x[v.local], x[v.offloaded], x[v.power]
	}
	return s
}

// Multipliers reads ω and β from the multipliers of the program's constraints.
func (p *Posed) Multipliers(y []float64) Multipliers { return p.multipliers(y) }

func newPosed(in *Instance, varsPerSlot int) (*Posed, error) {
	n, m := in.Slots(), in.Model()
	p := &Posed{
		Program: &convex.Program{
			Variables:   make([]convex.Variable, 0, varsPerSlot*n),
			Objective:   make([]convex.Term, 0, n),
			Constraints: make([]convex.Constraint, 0, 2*n),
		},
		instance: in, model: m, able: in.Abilities(), slots: make([]slotVars, n),
	}
	perBit := 1 / m.Width
	p.radio = func(d float64) (value, slope, curvature float64) {
		value = expm1(d * perBit)
		slope = (value + 1) * perBit
		return value, slope, slope * perBit
	}
	var err error
	p.scale, err = newScale(in, p.able)
	return p, err
}

// expm1 is math.Expm1, by quicker means where they lose no more than a few bits.
func expm1(x float64) float64 {
	switch {
	case x > 0.1:
		return math.Exp(x) - 1
	case math.Abs(x) < 1e-3:
		return x * (1 + x*(1./2+x*(1./6+x*(1./24+x*(1./120)))))
	}
	return math.Expm1(x)
}

func cube(x float64) (value, slope, curvature float64) { return x * x * x, 3 * x * x, 6 * x }

// netEnergy appends the terms of Eᵢ − τηhᵢ·pᵢ.
func (p *Posed) netEnergy(terms []convex.Term, i int) []convex.Term {
	in, s := p.instance, p.slots[i]
	terms = append(terms,
		convex.Linear(-in.SlotLength*in.Efficiency*in.PowerGain[i], s.power),
		convex.Curved(p.model.Kappa, cube, s.local))
	if p.able[i].Offloads {
		terms = append(terms, convex.Curved(p.model.Radio/in.OffloadGain[i], p.radio, s.offloaded))
	}
	return terms
}

// executed appends the terms of ℓᵢ + dᵢ.
func (p *Posed) executed(terms []convex.Term, i int) []convex.Term {
	return append(terms, convex.Linear(1, p.slots[i].local), convex.Linear(1, p.slots[i].offloaded))
}

// variable adds a variable in [0, upper], or fixes it at 0 if it is not free.
func variable(program *convex.Program, free bool, upper, start float64) convex.Var {
	if !free {
		upper = 0
	}
	return program.Bounded(0, upper, min(start, upper/2))
}
