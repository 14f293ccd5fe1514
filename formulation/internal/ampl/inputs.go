package ampl

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/internal/present/text"
)

// Array holds the values of one name, with the last index changing fastest. One
// value without a shape fills an array.
type Array struct {
	Shape  []int
	Values []float64
}

// Inputs are the data to fold into a model.
type Inputs struct {
	// Data gives parameters by name. The variables in it only tell sizes.
	Data map[string]Array
	// Draw lets the defaults draw, as that trial of that seed.
	Draw  bool
	Seed  uint64
	Trial int
}

// DataError says what is wrong with the array of one name.
type DataError struct {
	Name    string
	Problem string // a whole clause
}

func (e *DataError) Error() string { return e.Problem }

// DataName lets whoever read the data say where that name stands in the file.
func (e *DataError) DataName() string { return e.Name }

func badData(name, format string, args ...any) {
	panic(failure{&DataError{name, fmt.Sprintf(format, args...)}})
}

func squeezed(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
}

// Fits reports why an array is not of that shape, or nil.
func (a Array) Fits(name string, shape []int) error {
	count := 1
	for _, n := range a.Shape {
		count *= n
	}
	reversed := squeezed(shape)
	slices.Reverse(reversed)
	cure := "give one value for each element"
	switch {
	case count != len(a.Values):
		return &DataError{name, fmt.Sprintf("%s has %d values, but the shape %v; make them agree", name, len(a.Values), a.Shape)}
	case a.Shape == nil, slices.Equal(squeezed(a.Shape), squeezed(shape)), count == 0 && slices.Contains(shape, 0):
		return nil
	case slices.Equal(squeezed(a.Shape), reversed):
		cure = "transpose it"
	}
	return &DataError{name, fmt.Sprintf("%s is %s, but the model needs %s; %s", name, text.Shape(a.Shape), text.Shape(shape), cure)}
}

// fitted returns the values that the data give a name, once they are seen to fit.
func (e *evaluator) fitted(t *table, data Array) []float64 {
	if t.checked != t.layout {
		if err := data.Fits(t.Name, t.layout.shape()); err != nil {
			panic(failure{err})
		}
		t.checked = t.layout
	}
	return data.Values
}

func (m *Model) newEvaluator(in Inputs) *evaluator {
	e := &evaluator{Model: m, Builder: new(expr.Builder), Inputs: in, repeats: 1, tables: make([]*table, len(m.Declarations))}
	for k, d := range m.Declarations {
		e.tables[k] = &table{Declaration: d, depth: d.value.depth()}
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

// Sizes lists the parameters that say how many elements a parameter or a variable has.
func (m *Model) Sizes() (sizes []*Declaration) {
	for _, d := range m.Declarations {
		for k := 0; k < d.Rank() && d.Role <= Var; k++ {
			for _, size := range sizesIn(d.indexing.sets[k]) {
				if !slices.Contains(sizes, size) {
					sizes = append(sizes, size)
				}
			}
		}
	}
	return sizes
}

// withSizes adds the sizes that the data leave out, but that their shapes tell.
func (m *Model) withSizes(in Inputs) Inputs {
	in.Data = maps.Clone(in.Data)
	for _, d := range m.Declarations {
		data, given := in.Data[d.Name]
		if !given || data.Shape == nil || d.Role > Var || d.Rank() == 0 || d.indexing.condition != nil {
			continue
		}
		shape := data.Shape
		if len(shape) != d.Rank() {
			shape = squeezed(shape)
		}
		if len(shape) == 0 {
			shape = slices.Repeat([]int{1}, d.Rank())
		}
		for k := 0; k < len(shape) && len(shape) == d.Rank(); k++ {
			open := slices.DeleteFunc(sizesIn(d.indexing.sets[k]), func(size *Declaration) bool {
				_, given := in.Data[size.Name]
				return given || d.Role == Var && m.states(size) // a point that lacks an element must not pass
			})
			if len(open) == 1 && !d.indexing.sets[k].any(func(n *node) bool { return n.operation == dummy }) {
				m.inferSize(in, open[0].Name, d.indexing.sets[k], shape[k])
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
func (m *Model) inferSize(in Inputs, name string, set *node, count int) {
	countAt := func(size float64) (n float64) {
		var err error
		defer caught(&err)
		in.Data[name] = Array{Values: []float64{size}}
		e := m.newEvaluator(in)
		for _, c := range m.commands {
			if c.data != nil {
				e.load(c.data, c.line)
			}
		}
		return float64(e.members(set, new(frame)).count)
	}
	wanted := float64(count)
	here, further := countAt(wanted), countAt(wanted+120)
	guess := math.Round(wanted + (wanted-here)*120/(further-here))
	// Where the set skips members, two sizes may give one count, and neither is taken.
	if !(math.Abs(guess) <= maxSteps) || countAt(guess-1) == wanted && count > 0 || countAt(guess+1) == wanted || countAt(guess) != wanted {
		delete(in.Data, name)
	}
}
