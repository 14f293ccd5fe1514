package datafile

import (
	"io"
	"math"
	"slices"
	"strings"
)

const isContainer = "is a cell array, a struct or an object; give a number or a vector, as double() or cell2mat() makes"

// add starts a member of parent, or a variable if parent is nil.
func (m *matReader) add(parent *Array, name string) *Array {
	a := &Array{Name: name, File: m.file, Origin: Variable}
	if parent != nil {
		a.Scope, a.Depth = parent.Path(), parent.Depth+1
	}
	crowded := len(m.arrays) >= maxFields
	if crowded && a.Depth <= 1 || len(m.arrays) >= maxMembers {
		m.fail(errTooMany)
	}
	if !crowded || wanted(m.vocabulary, name) {
		m.arrays = append(m.arrays, a)
	}
	return a
}

// variable reads one variable, or one member of a struct, and reports whether it
// read all of it.
func (m *matReader) variable(from io.Reader, a *Array) bool {
	r, h := m.header(from)
	if a.Depth == 0 {
		a.Name = h.name
	}
	if m.err == nil {
		m.contents(r, h, a)
	}
	if a.Depth > 0 || a.Problem == "" || a.IsStruct {
		m.move(io.Discard, r, r.N)
	}
	return r.N == 0 && m.err == nil
}

// matHead is what precedes a variable's data.
type matHead struct {
	class, flags uint32
	shape        []int
	count        float64
	name         string
}

func (m *matReader) header(from io.Reader) (*io.LimitedReader, matHead) {
	kind, size, _ := m.tag(from)
	if kind != miMatrix {
		m.fail(errDamaged)
	}
	r := &io.LimitedReader{R: from, N: size}
	h := matHead{class: mxDouble}
	if size == 0 || m.err != nil {
		return r, h
	}
	flags := m.numbers(r)
	if len(flags) != 2 || !(flags[0] >= 0 && flags[0] <= math.MaxUint32) {
		m.fail(errDamaged)
		return r, h
	}
	h.flags = uint32(flags[0])
	h.count = 1
	h.class = h.flags & 0xff
	if h.class != mxOpaque { // which has no dimensions
		for _, n := range m.numbers(r) {
			if !(n >= 0 && n <= math.MaxInt32 && n == math.Trunc(n)) {
				m.fail(errDamaged)
				return r, h
			}
			h.shape = append(h.shape, int(n))
			h.count *= n
		}
	}
	_, name := m.element(r)
	h.name = string(name)
	return r, h
}

func (m *matReader) contents(r *io.LimitedReader, h matHead, a *Array) {
	if h.count != 1 {
		a.Shape = append([]int{}, h.shape...)
	}
	matrix := len(a.Dims()) > 1
	switch {
	case h.class == mxStruct && h.count == 1 && a.Depth < maxDepth:
		a.IsStruct, a.Problem = true, "is a struct; give a number or a vector"
		m.fields(r, a, m.fieldNames(r))
	case h.class == mxStruct && a.Depth < maxDepth:
		a.Problem = isContainer
		m.structArray(r, h, a)
	case h.class == mxCell && a.Depth < maxDepth:
		a.Problem = isContainer
		m.cellsOfStructs(r, h, a)
	case h.class < mxChar || h.class > mxUint64:
		a.Problem = isContainer
	case m.vocabulary.IsWorkspace():
		m.workspaceArray(r, h, a)
	case h.flags&complexFlag != 0:
		a.Problem = IsComplex
	case h.count == 0:
		a.Shape, a.Null = []int{0}, true
	case matrix && (h.class == mxChar || !wanted(m.vocabulary, a.Name)):
		a.Problem = "is a matrix; give a vector, with one value for each " + m.vocabulary.Element()
	case h.count > maxTotal || !matrix && h.count > MaxValues:
		a.Problem = tooLong(m.vocabulary)
	case h.class == mxChar:
		m.characters(r, a)
	case m.kept+int(h.count) > maxTotal:
		a.Problem = "does not fit: " + errTooMany.Error()
	default:
		m.kept += int(h.count)
		m.values(r, h, a)
	}
}

func (m *matReader) values(r *io.LimitedReader, h matHead, a *Array) {
	if h.class == mxSparse {
		a.Values = m.sparse(r, h)
	} else {
		a.Values = m.numbers(r)
	}
	switch {
	case h.flags&logicalFlag != 0 && h.class != mxSparse && r.N > 8:
		// Octave gives a sparse logical array the class of a full one.
		a.Values, a.Problem = nil, "is a sparse logical array; give numbers, as full(double()) makes"
	case len(a.Values) != int(h.count):
		m.fail(errDamaged)
	default:
		a.Values = rowMajor(a.Values, h.shape)
	}
}

func (m *matReader) characters(r *io.LimitedReader, a *Array) {
	kind, data := m.element(r)
	a.IsText, a.Text, a.Problem = true, string(data), isText
	if kind != miUTF8 {
		a.Text = textOf(m.decode(kind, data))
	}
}

func (m *matReader) fieldNames(r *io.LimitedReader) (names []string) {
	length := m.numbers(r)
	_, packed := m.element(r)
	if len(packed) > 0 && (len(length) != 1 || !(length[0] >= 1 && length[0] <= float64(len(packed)))) {
		m.fail(errDamaged)
	}
	for m.err == nil && len(packed) > 0 && len(packed) >= int(length[0]) {
		name, _, _ := strings.Cut(string(packed[:int(length[0])]), "\x00")
		names = append(names, name)
		packed = packed[int(length[0]):]
	}
	return names
}

func (m *matReader) fields(r *io.LimitedReader, parent *Array, names []string) {
	for k := 0; k < len(names) && m.err == nil; k++ {
		m.variable(r, m.add(parent, names[k]))
	}
}

// record reads one struct of a list.
func (m *matReader) record(r *io.LimitedReader, list *Array, names []string) {
	outer := m.arrays
	m.arrays = nil
	m.fields(r, list, names)
	list.Records = append(list.Records, m.arrays)
	m.members += len(m.arrays)
	m.arrays = outer
	if m.members > maxMembers {
		m.fail(errTooMany)
	}
}

func (m *matReader) anyWanted(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return wanted(m.vocabulary, name) })
}

// structArray passes over an array without a field that matters, unread.
func (m *matReader) structArray(r *io.LimitedReader, h matHead, list *Array) {
	names := m.fieldNames(r)
	if !m.anyWanted(names) {
		return
	}
	for k := 0.0; k < h.count && m.err == nil; k++ {
		m.record(r, list, names)
	}
}

// cellsOfStructs reads a cell array if each cell is a struct, which is how SciPy
// saves a list of dicts.
func (m *matReader) cellsOfStructs(r *io.LimitedReader, h matHead, list *Array) {
	for k := 0.0; k < h.count && m.err == nil; k++ {
		cell, inner := m.header(r)
		var names []string
		if inner.class == mxStruct && inner.count == 1 {
			names = m.fieldNames(cell)
		}
		if !m.anyWanted(names) {
			list.Records = nil
			return
		}
		m.record(cell, list, names)
		m.move(io.Discard, cell, cell.N)
	}
}

// sparse expands a sparse array, which is how CVX often leaves its variables.
func (m *matReader) sparse(r *io.LimitedReader, h matHead) []float64 {
	rows := m.numbers(r)
	starts := m.numbers(r)
	return m.expand(h, rows, starts, m.numbers(r))
}

// expand takes each entry's row, and the entry with which each column starts.
// SciPy may save several entries for one place, and means their sum.
func (m *matReader) expand(h matHead, rows, starts, entries []float64) []float64 {
	if len(h.shape) != 2 || len(starts) > h.shape[1]+1 {
		m.fail(errDamaged)
		return nil
	}
	values, k := make([]float64, int(h.count)), 0
	for column := 1; column < len(starts) && m.err == nil; column++ {
		for ; float64(k) < starts[column]; k++ {
			if k >= min(len(rows), len(entries)) || !(rows[k] >= 0 && rows[k] < float64(h.shape[0])) {
				m.fail(errDamaged)
				break
			}
			values[int(rows[k])+(column-1)*h.shape[0]] += entries[k]
		}
	}
	return values
}
