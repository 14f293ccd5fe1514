package ampl

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/files/datafile"
)

func badData(name, format string, args ...any) {
	panic(language.Refusal{Err: &language.DataError{Name: name, Problem: fmt.Sprintf(format, args...)}})
}

// fitted returns the values that the data give a name, once they are seen to fit.
func (e *evaluator) fitted(t *table, data language.Array) []float64 {
	if t.checked != t.layout {
		if err := data.Fits(t.Name, t.layout.shape()); err != nil {
			panic(language.Refusal{Err: err})
		}
		t.checked = t.layout
	}
	return data.Values
}

func (m *Model) newEvaluator(in language.Inputs) *evaluator {
	e := &evaluator{Model: m, Builder: new(expr.Builder), Inputs: in, repeats: 1}
	for _, d := range m.Declarations {
		e.tables = append(e.tables, &table{Declaration: d, depth: d.value.depth()})
	}
	return e
}

// sizesIn lists the single parameters that a set's size depends on, and that data may give.
func sizesIn(set *node) (sizes []*Declaration) {
	seen := map[*Declaration]bool{}
	var visit func(n *node) bool
	visit = func(n *node) bool {
		if d := n.declaration; d != nil && !seen[d] {
			seen[d] = true
			if d.Role == Param && !d.Derived && d.Rank() == 0 {
				sizes = append(sizes, d)
			} else if d.Role == Set || d.Derived {
				d.value.any(visit)
			}
		}
		return false
	}
	set.any(visit)
	return sizes
}

// withSizes adds the sizes that the data leave out, but that their shapes tell.
func (m *Model) withSizes(in language.Inputs) language.Inputs {
	in.Data = maps.Clone(in.Data)
	for _, d := range m.Declarations {
		data, given := in.Data[d.Name]
		if !given || data.Shape == nil || d.Role > Var || d.Rank() == 0 || d.indexing.condition != nil {
			continue
		}
		shape := data.Shape
		if len(shape) != d.Rank() {
			shape = datafile.Squeeze(shape)
		}
		if len(shape) == 0 {
			shape = slices.Repeat([]int{1}, d.Rank())
		}
		if len(shape) != d.Rank() {
			continue
		}
		for k, set := range d.indexing.sets {
			open := slices.DeleteFunc(sizesIn(set), func(size *Declaration) bool {
				_, given := in.Data[size.Name]
				return given || d.Role == Var && m.states(size) // a point that lacks an element must not pass
			})
			if len(open) == 1 && !set.any(isDummy) {
				m.inferSize(in, open[0].Name, set, shape[k])
			}
		}
	}
	return in
}

// states reports whether the data section gives a name its value.
func (m *Model) states(d *Declaration) bool {
	return slices.ContainsFunc(m.commands, func(c command) bool { return c.data != nil && c.data.declaration == d })
}

// inferSize finds the value of a size at which a set has that many members. The
// count may be a multiple of it, plus a constant.
func (m *Model) inferSize(in language.Inputs, name string, set *node, count int) {
	// countAt leaves that size in the data. It returns 0 if the set cannot be evaluated.
	countAt := func(size float64) float64 {
		defer language.Catch(new(error))
		in.Data[name] = language.Array{Values: []float64{size}}
		e := m.newEvaluator(in)
		for _, c := range m.commands {
			if c.data != nil {
				e.load(c.data, c.line)
			}
		}
		return float64(e.members(set, new(frame)).count)
	}
	// The secant's step is a multiple of every small stride, so that rounding does not tilt it.
	const step = 120
	wanted := float64(count)
	here, further := countAt(wanted), countAt(wanted+step)
	guess := math.Round(wanted + (wanted-here)*step/(further-here))
	// Where the set skips members, two sizes may give one count, and neither is taken.
	isAmbiguous := func() bool { return countAt(guess-1) == wanted && count > 0 || countAt(guess+1) == wanted }
	if !(math.Abs(guess) <= maxSteps) || isAmbiguous() || countAt(guess) != wanted {
		delete(in.Data, name)
	}
}
