package hunt

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// Unexercised is a bound or a constraint that was tight at the optimum in every
// trial, or in none. A solver may be wrong in the case that never came up.
type Unexercised struct {
	Name string
	Kind string // as of a general.Side, or "limit" for one of P1's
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

// exercise adds up each side over the trials.
type exercise []general.Side

func (e *exercise) add(r *crosscheck.Result) {
	for _, side := range sidesOf(r) {
		at := slices.IndexFunc(*e, func(s general.Side) bool { return s.Name == side.Name && s.Kind == side.Kind })
		if at < 0 {
			*e = append(*e, side)
			continue
		}
		(*e)[at].Tight += side.Tight
		(*e)[at].Slack += side.Slack
		(*e)[at].Unclear += side.Unclear
	}
}

func (e exercise) unexercised() (list []Unexercised) {
	for _, s := range e {
		if (s.Tight == 0) != (s.Slack == 0) && s.Unclear == 0 {
			list = append(list, Unexercised{s.Name, s.Kind, s.Slack == 0})
		}
	}
	return list
}

func sidesOf(r *crosscheck.Result) []general.Side {
	switch {
	case r.Optimum == nil:
		return nil
	case r.Model != nil:
		return r.Model.Sides()
	case r.Instance.Scheme.Causal(): // a policy is not held to the optimum
		return nil
	}
	return sidesOfP1(r.Instance, r.Optimum)
}

func sidesOfP1(in *formulation.Instance, best *verify.Assessment) (sides []general.Side) {
	// count holds each slot's value against its side, and leaves out the slots that have none.
	count := func(name, kind string, values, bounds []float64, size float64) {
		const nearness = 1e-6 // of the size
		side := general.Side{Name: name, Kind: kind}
		for i, value := range values {
			switch bound := bounds[i%len(bounds)]; {
			case math.IsInf(bound, 1):
			case math.Abs(value-bound) <= nearness*size:
				side.Tight++
			default:
				side.Slack++
			}
		}
		sides = append(sides, side)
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
