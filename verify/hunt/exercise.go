package hunt

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/verify/crosscheck"
)

// Unexercised is a bound or a constraint that was tight at the optimum in every
// trial, or in none. A solver may be wrong in the case that never came up.
type Unexercised struct {
	Name string
	// Kind is "lower bound", "upper bound" or "constraint"; "lower side" or "upper side"
	// of a constraint that has two; or "limit" for one of P1's.
	Kind string
	// Tight says that every element was tight in every trial. Otherwise none ever was.
	Tight bool
}

func (u Unexercised) String() string {
	switch isBound := u.Kind == "lower bound" || u.Kind == "upper bound"; {
	case isBound && u.Tight:
		return fmt.Sprintf("%s lay on its %s in every trial", u.Name, u.Kind)
	case isBound:
		return fmt.Sprintf("%s never lay on its %s", u.Name, u.Kind)
	}
	subject := fmt.Sprintf("the %s %s", u.Kind, u.Name)
	if u.Kind == "lower side" || u.Kind == "upper side" {
		subject = fmt.Sprintf("the %s of %s", u.Kind, u.Name)
	}
	if u.Tight {
		return subject + " was tight in every trial"
	}
	return subject + " was never tight"
}

// side is one side of a variable's bounds or of an inequality, over all its elements.
type side struct {
	name, kind string // as in Unexercised
	// These count the elements that the optimum meets, those that it keeps away
	// from, and those that a point which is only nearly optimal cannot tell.
	tight, slack, unclear int
}

// exercise adds up each side over the trials.
type exercise []side

func (e *exercise) add(sides []side) {
	for _, s := range sides {
		at := slices.IndexFunc(*e, func(sum side) bool { return sum.name == s.name && sum.kind == s.kind })
		if at < 0 {
			*e = append(*e, s)
			continue
		}
		(*e)[at].tight += s.tight
		(*e)[at].slack += s.slack
		(*e)[at].unclear += s.unclear
	}
}

func (e exercise) unexercised() (list []Unexercised) {
	for _, s := range e {
		if (s.tight == 0) != (s.slack == 0) && s.unclear == 0 {
			list = append(list, Unexercised{s.name, s.kind, s.slack == 0})
		}
	}
	return list
}

func (p1) sides(r *crosscheck.Result) (sides []side) {
	in, best := r.Instance, r.Optimum
	if in.Scheme.Causal() { // a policy is not held to the optimum
		return nil
	}
	// count holds each slot's value against its side, and leaves out the slots that have none.
	count := func(name, kind string, values, bounds []float64, size float64) {
		counted := side{name: name, kind: kind}
		for i, value := range values {
			switch bound := bounds[i%len(bounds)]; {
			case math.IsInf(bound, 1):
			case math.Abs(value-bound) <= tightWithin*size:
				counted.tight++
			default:
				counted.slack++
			}
		}
		sides = append(sides, counted)
	}
	zero, bits, watts := []float64{0}, slices.Max(in.Arrivals), slices.Max(best.Power)
	if in.Scheme != formulation.OffloadOnly {
		count("l", "lower bound", best.Local, zero, bits)
	}
	if in.Scheme != formulation.LocalOnly {
		count("d", "lower bound", best.Offloaded, zero, bits)
	}
	count("p", "lower bound", best.Power, zero, watts)
	queue := slices.Clone(in.Arrivals)
	floats.Sub(queue, best.Local)
	floats.Sub(queue, best.Offloaded)
	queue = floats.CumSum(queue, queue)[:len(queue)-1] // an equality empties the last
	count("task causality", "constraint", queue, zero, bits)
	for _, limit := range in.Limits.Set() {
		switch name, value := string(limit), in.Limits[limit]; limit {
		case formulation.MaxPower:
			count(name, "limit", best.Power, []float64{value}, watts)
		case formulation.MaxFrequency:
			count(name, "limit", best.Local, []float64{in.LocalCap()}, bits)
		case formulation.MaxRadioPower:
			count(name, "limit", best.Offloaded, in.OffloadCaps(), bits)
		case formulation.Battery:
			count(name, "limit", best.Store, []float64{value}, value)
		case formulation.Deadline:
			count(name, "limit", queue, in.QueueCaps(), bits)
		}
	}
	return sides
}
