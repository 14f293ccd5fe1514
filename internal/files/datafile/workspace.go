package datafile

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"wpmec/internal/present/text"
)

// What the readers do only for a Vocabulary that is a workspace's: they keep complex
// numbers, truth values and the shapes of empty arrays, as MATLAB does.

const isText = "is text; give a number"

// ComplexForm shows how JSON holds a complex array.
const ComplexForm = `{"re": [1, 2], "im": [0, -1]}`

var errNoShapes = errors.New("a table keeps no array's shape, so a CVX block takes none; " +
	"save the workspace with save('run.mat', '-v7'), or as JSON or .npz")

// workspaceArray reads a numeric array or a text as MATLAB holds it.
func (m *matReader) workspaceArray(r *io.LimitedReader, h matHead, a *Array) {
	a.Logical = h.flags&logicalFlag != 0
	a.Integer = h.class > mxSingle && !a.Logical
	size := h.count
	if h.flags&complexFlag != 0 {
		size *= 2
	}
	switch {
	case h.count > 1 && !wanted(m.vocabulary, a.Name):
		a.Problem = "is not one number"
	case h.count == 0 && h.shape == nil: // MATLAB writes nothing of a field that was never set
		a.Shape, a.Null = []int{0, 0}, true
	case h.count == 0:
		a.Null = true
	case h.class == mxChar && (len(a.Dims()) > 1 || h.count > MaxValues):
		a.Problem = isText
	case h.class == mxChar:
		m.characters(r, a)
	case float64(m.kept)+size > maxTotal:
		a.Problem = fmt.Sprintf("is %s, which takes the file over the limit of %s numbers, counting zeros; "+
			"check a smaller instance", text.Shape(h.shape), text.Thousands(maxTotal))
	default:
		m.kept += int(size)
		m.parts(r, h, a)
	}
}

// parts reads the real part, and the imaginary one if there is any.
func (m *matReader) parts(r *io.LimitedReader, h matHead, a *Array) {
	isComplex := h.flags&complexFlag != 0
	first := m.numbers(r)
	// Octave gives a sparse logical array the class of a full one.
	isSparse := h.class == mxSparse || a.Logical && r.N > 8
	switch {
	case isSparse && a.Logical:
		a.Values = m.sparseTruths(r, h, first)
	case isSparse:
		starts := m.numbers(r)
		a.Values = m.expand(h, first, starts, m.numbers(r))
		if isComplex {
			a.Imag = m.expand(h, first, starts, m.numbers(r))
		}
	case isComplex:
		a.Values, a.Imag = first, m.numbers(r)
	default:
		a.Values = first
	}
	if len(a.Values) != int(h.count) || isComplex && len(a.Imag) != len(a.Values) {
		m.fail(errDamaged)
		return
	}
	a.Values = rowMajor(a.Values, h.shape)
	if isComplex {
		a.Imag = rowMajor(a.Imag, h.shape)
	}
}

// sparseTruths expands a sparse logical array. MATLAB stores only what is true, and mislabels
// the type of those entries. SciPy stores bytes, and keeps an entry that was set to false.
func (m *matReader) sparseTruths(r *io.LimitedReader, h matHead, rows []float64) []float64 {
	starts := m.numbers(r)
	entries := slices.Repeat([]float64{1}, len(rows))
	if r.N > 0 {
		if kind, data := m.element(r); kind == miUint8 {
			entries = m.decode(kind, data)
		}
	}
	values := m.expand(h, rows, starts, entries)
	for k, x := range values {
		values[k] = min(x, 1)
	}
	return values
}

// joinParts makes an object complex if its members are re and im. They stay, as its fields.
func joinParts(a *Array, members []*Array) {
	if len(members) != 2 {
		return
	}
	re, im := members[0], members[1]
	if re.Name == "im" {
		re, im = im, re
	}
	switch {
	case re.Name != "re" || im.Name != "im":
	case re.Problem != "":
		a.Problem = "has a part re that " + re.Problem
	case im.Problem != "":
		a.Problem = "has a part im that " + im.Problem
	case !slices.Equal(re.Shape, im.Shape):
		a.Problem = fmt.Sprintf("has the shape %v in re, but %v in im; give both parts in full", re.Shape, im.Shape)
	default:
		a.Shape, a.Values, a.Imag, a.Problem = re.Shape, re.Values, im.Values, ""
		a.HasNull = re.HasNull || im.HasNull
	}
}

// splitParts parts the pairs in which NumPy holds complex numbers.
func splitParts(pairs []float64) (re, im []float64) {
	for k := 0; k+1 < len(pairs); k += 2 {
		re, im = append(re, pairs[k]), append(im, pairs[k+1])
	}
	return re, im
}
