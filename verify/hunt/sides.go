package hunt

import (
	"iter"
	"math"
	"slices"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
	"wpmec/verify/crosscheck"
)

// A side is tight within the first share of its name's size, where an interior-point
// method stops. It is slack only beyond the second, since a flat objective lets the method stop early.
const tightWithin, slackBeyond = 1e-6, 1e-2

// sides looks at the best feasible point, in the order of the model. It is a
// description, and no part of the proof.
func (modelProblem) sides(r *crosscheck.Result) (sides []side) {
	j := r.Model
	x, err := j.Instance.Flatten(j.Feasible)
	if err != nil {
		return nil
	}
	program := j.Instance.Folded()
	s := &survey{Model: program.Model, core: proof.New(program.Lifted), x: x, allowed: j.AbsoluteTolerance}
	unsized := s.zeroRoundingErrors()
	for from, to := range byName(len(s.Variables), func(k int) string { return s.Variables[k].Name }) {
		var elements []element
		for k, v := range s.Variables[from:to] {
			elements = append(elements, element{v.Bounds, s.x[from+k], math.Abs(s.x[from+k])})
		}
		name := s.Variables[from].Name
		sides = append(sides, sidesOf(name, [2]string{"lower bound", "upper bound"}, elements, unsized[name])...)
	}
	sizes := s.sizesAt(s.x)
	for from, to := range byName(len(s.Constraints), func(k int) string { return s.Constraints[k].Name }) {
		var elements []element
		kinds := [2]string{"constraint", "constraint"}
		for _, c := range s.Constraints[from:to] {
			if c.Body.Node != nil {
				elements = append(elements, element{c.Bounds, sizes.Of(c.Body).Mid(), sizes.Terms(c.Body)})
			}
			if finite(c.Lower) && finite(c.Upper) {
				kinds = [2]string{"lower side", "upper side"}
			}
		}
		sides = append(sides, sidesOf(s.Constraints[from].Name, kinds, elements, false)...)
	}
	return sides
}

// byName yields the start and the end of each stretch of elements that share a name.
func byName(count int, nameOf func(int) string) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from, to := 0, 1; to <= count; to++ {
			if to < count && nameOf(to) == nameOf(from) {
				continue
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// element is a variable or a constraint's body at the point.
type element struct {
	tree.Bounds
	value, size float64
}

// sidesOf counts one name's elements. An equality is always tight, so it is left out.
func sidesOf(name string, kinds [2]string, elements []element, unsized bool) (sides []side) {
	largest := 0.0
	for _, e := range elements {
		largest = max(largest, e.size)
	}
	for k, kind := range kinds {
		counted := side{name: name, kind: kind}
		for _, e := range elements {
			bound := [2]float64{e.Lower, e.Upper}[k]
			size := min(max(largest, math.Abs(bound)), e.Upper-e.Lower)
			switch distance := math.Abs(e.value - bound); {
			case !finite(bound) || e.Lower == e.Upper:
			case distance <= tightWithin*size:
				counted.tight++
			case distance >= slackBeyond*size && !(unsized && bound == 0):
				counted.slack++
			default:
				counted.unclear++
			}
		}
		if counted.tight+counted.slack+counted.unclear > 0 {
			sides = append(sides, counted)
		}
	}
	return sides
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// survey looks at a model around one point.
type survey struct {
	*tree.Model
	core    *proof.Proof
	x       []float64
	allowed float64 // a change of the objective that is too small to count, if its optimum is 0
}

func (s *survey) sizesAt(x []float64) *tree.Sizes {
	return s.Sizes(s.core.Evaluate(interval.Points(x)))
}

// zeroRoundingErrors sets to 0 each variable that is nothing else, and so has no
// size of its own. It returns the names for which that cannot be told.
func (s *survey) zeroRoundingErrors() (unsized map[string]bool) {
	const mostNames = 100 // each costs an evaluation of the model
	unsized = map[string]bool{}
	before, tried := s.sizesAt(s.x), 0
	for from, to := range byName(len(s.Variables), func(k int) string { return s.Variables[k].Name }) {
		name := s.Variables[from].Name
		if tried++; tried > mostNames {
			unsized[name] = true
			continue
		}
		cleared := slices.Clone(s.x)
		for k := from; k < to; k++ {
			cleared[k] = min(max(0, s.Variables[k].Lower), s.Variables[k].Upper)
		}
		switch plainly, faintly := s.changes(before, s.sizesAt(cleared)); {
		case plainly:
		case faintly:
			unsized[name] = true
		default:
			s.x = cleared
		}
	}
	return unsized
}

// changes reports whether the objective, or a constraint with a constant to measure it by,
// differs plainly. Any other constraint may hold only rounding errors, and differs faintly.
func (s *survey) changes(before, after *tree.Sizes) (plainly, faintly bool) {
	differs := func(t tree.Term, allowed float64) bool {
		return !(math.Abs(after.Of(t).Mid()-before.Of(t).Mid()) <= allowed)
	}
	plainly = differs(s.Objective, max(tightWithin*before.Terms(s.Objective), s.allowed))
	for _, c := range s.Constraints {
		constant := math.Abs(before.Constant(c.Body))
		for _, bound := range [2]float64{c.Lower, c.Upper} {
			if finite(bound) {
				constant = max(constant, math.Abs(bound))
			}
		}
		if differs(c.Body, tightWithin*max(constant, before.Terms(c.Body))) {
			plainly = plainly || constant > 0
			faintly = true
		}
	}
	return plainly, faintly
}
