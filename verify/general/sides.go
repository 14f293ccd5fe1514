package general

import (
	"math"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
)

// Side is one side of a variable's bounds or of an inequality, over all its elements.
type Side struct {
	Name string
	Kind string // "lower bound", "upper bound" or "constraint"; "lower side" or "upper side" of one that has two
	// Tight and Slack count the elements that the optimum meets, and those that it keeps away from.
	Tight, Slack int
}

// nearness is the share of its size within which a side counts as met. An interior-point method stops that near.
const nearness = 1e-6

// Sides says which bounds and inequalities are tight at the best feasible point,
// in the order of the model. It is a description, and no part of the proof.
func (j *Judgement) Sides() []Side {
	x, err := j.Instance.Flatten(j.Feasible)
	if err != nil {
		return nil
	}
	program, at := j.Instance.Folded(), make([]span, len(x))
	for k := range x {
		at[k] = interval.Point(x[k])
	}
	sizes := program.Sizes(proof.New(program.Lifted).Evaluate(at))
	units := unitsOf(program.Model, sizes)
	swing := sizes.Swings(units, tree.Widest)
	var sides sideList
	for k, v := range program.Variables {
		sides.add(v.Name, [2]string{"lower bound", "upper bound"}, v.Bounds, x[k], units[k])
	}
	for _, c := range program.Constraints {
		kinds := [2]string{"constraint", "constraint"}
		if finite(c.Lower) && finite(c.Upper) {
			kinds = [2]string{"lower side", "upper side"}
		}
		if c.Body.Node != nil {
			sides.add(c.Name, kinds, c.Bounds, sizes.Of(c.Body).Mid(), max(sizes.Terms(c.Body), swing(c.Body)))
		}
	}
	return sides.list
}

// unitsOf gives each variable the least change that would move the objective or a
// constraint by its own size. Without that, rounding errors beside a bound of 0 would count as slack.
func unitsOf(m *tree.Model, sizes *tree.Sizes) []float64 {
	roots := []tree.Sized{{Term: m.Objective, Size: sizes.Terms(m.Objective)}}
	for _, c := range m.Constraints {
		size := math.Abs(sizes.Constant(c.Body))
		for _, side := range []float64{c.Lower, c.Upper} {
			if finite(side) {
				size = max(size, math.Abs(side))
			}
		}
		if size > 0 {
			roots = append(roots, tree.Sized{Term: c.Body, Size: size})
		}
	}
	return sizes.Units(roots, math.Min)
}

type sideList struct {
	list   []Side
	places map[[2]string]int
}

// add counts one element. An equality is always tight, so it is left out.
func (s *sideList) add(name string, kinds [2]string, b tree.Bounds, value, size float64) {
	if b.Lower == b.Upper {
		return
	}
	if s.places == nil {
		s.places = map[[2]string]int{}
	}
	for k, bound := range [2]float64{b.Lower, b.Upper} {
		if !finite(bound) {
			continue
		}
		place, known := s.places[[2]string{name, kinds[k]}]
		if !known {
			place = len(s.list)
			s.places[[2]string{name, kinds[k]}] = place
			s.list = append(s.list, Side{Name: name, Kind: kinds[k]})
		}
		if math.Abs(value-bound) <= nearness*min(max(size, math.Abs(bound)), b.Upper-b.Lower) {
			s.list[place].Tight++
		} else {
			s.list[place].Slack++
		}
	}
}
