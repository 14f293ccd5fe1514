package binding

import (
	"fmt"
	"maps"
	"slices"

	"wpmec/internal/present/text"
)

// matrices is a binding whose arrays have one more dimension, for the runs.
type matrices struct {
	*binding
	runs  int
	axis  string // "rows" or "columns": which of the leading array are the runs
	inner []int  // the dimensions of one run, in the leading array
}

// matrices finds the runs among the bound arrays, or returns nil if there is one.
func (b *binding) matrices() (*matrices, error) {
	var (
		lead         *array
		sizes, plain []int // what the sizes say, and the arrays without a dimension for the runs
	)
	for _, k := range b.keys {
		a := b.byKey[k.name]
		switch {
		case a == nil || a.Problem != "":
		case k.counts && len(a.Values) == 1:
			sizes = append(sizes, int(a.Values[0]))
		case k.rank > 0 && len(a.Dims()) <= k.rank:
			plain = append(plain, a.Dims()...)
		case lead == nil && k.leads && len(a.Dims()) == k.rank+1 && (k.rank > 0 || b.Runs != ""):
			lead = a
		}
	}
	if lead == nil {
		return nil, nil
	}
	for _, a := range b.unknown {
		if b.sameLength && a.Name == "N" && a.Problem == "" && len(a.Values) == 1 {
			sizes = append(sizes, int(a.Values[0]))
		}
	}
	dims := lead.Dims()
	byRows, byColumns := dims[1:], dims[:len(dims)-1]
	axis := b.Runs
	for _, known := range [][]int{sizes, plain} {
		explains := func(inner []int) bool {
			return !slices.ContainsFunc(inner, func(n int) bool { return !slices.Contains(known, n) })
		}
		switch {
		case axis != "" || explains(byRows) == explains(byColumns):
		case explains(byRows):
			axis = "rows"
		default:
			axis = "columns"
		}
	}
	if axis == "" {
		return nil, lead.Errorf("is a matrix of %s, and nothing says which way its runs lie; "+
			"use --runs rows if each row is a run, or --runs columns", shapeText(dims))
	}
	m := &matrices{binding: b, runs: dims[0], axis: "rows", inner: byRows}
	if axis == "columns" {
		m = &matrices{binding: b, runs: dims[len(dims)-1], axis: axis, inner: byColumns}
	}
	b.notef("read %s from the %s of %s, which is %s", text.Count(m.runs, "run"), axis, shown(lead), shapeText(dims))
	for _, k := range b.keys {
		if a := b.byKey[k.name]; a != nil && a.Problem == "" && len(a.Dims()) > max(1, k.rank) {
			if _, ok := m.orientation(a); !ok {
				return nil, a.Errorf("is %s, but %s is %s; give each a row or a column for every run",
					shapeText(a.Dims()), shown(lead), shapeText(dims))
			}
		}
	}
	return m, nil
}

func shapeText(dims []int) string {
	words := fmt.Sprint(dims[0])
	for _, n := range dims[1:] {
		words += fmt.Sprintf(" × %d", n)
	}
	return words
}

// orientation says whether an array has its runs first. A square one follows the leading array.
func (m *matrices) orientation(a *array) (inRows, ok bool) {
	dims := a.Dims()
	first, last := dims[0] == m.runs, dims[len(dims)-1] == m.runs
	return first && (m.axis == "rows" || !last), first || last
}

// run returns the binding of the k-th run, from 0.
func (m *matrices) run(k int) *binding {
	b := *m.binding
	b.byKey = maps.Clone(b.byKey)
	for name, a := range m.byKey {
		dims := a.Dims()
		key := m.find(name)
		// A vector that is as long as the runs, and not as one run, has a number for each.
		mayVary := key.rank == 0 || key.fills && !slices.Contains(m.inner, m.runs)
		each := len(dims) == 1 && dims[0] == m.runs && mayVary
		if a.Problem != "" || key.word || !each && len(dims) <= max(1, key.rank) {
			continue
		}
		b.byKey[name] = m.part(a, k)
	}
	b.unknown = slices.Clone(b.unknown)
	for at, a := range b.unknown {
		dims := a.Dims()
		if a.Problem != "" || len(dims) == 0 {
			continue
		}
		// Where the runs are as many as one run's elements, only --by says that it has a number for each.
		_, fits := m.orientation(a)
		if fits && (m.isBy(a) || len(dims) == 1 && !slices.Contains(m.inner, m.runs)) {
			b.unknown[at] = m.part(a, k)
		}
	}
	return &b
}

// part returns the k-th run's share of an array.
func (m *matrices) part(a *array, k int) *array {
	own := *a
	dims := a.Dims()
	size := len(a.Values) / m.runs
	if inRows, _ := m.orientation(a); inRows {
		own.Values, own.Shape = a.Values[k*size:(k+1)*size], dims[1:]
	} else {
		own.Values, own.Shape = make([]float64, size), dims[:len(dims)-1]
		for i := range own.Values {
			own.Values[i] = a.Values[i*m.runs+k]
		}
	}
	if len(dims) == 1 {
		own.Shape = nil
	}
	own.Lines = nil
	return &own
}
