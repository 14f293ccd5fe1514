package cvx

import (
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation/internal/expr"
)

const (
	// maxElements bounds an array whose elements are all built, and maxLazy one of which only some may be.
	maxElements, maxLazy = 5_000_000, 1 << 30
	// A product of up to that many elements is built at once.
	maxEager = 64
	// maxDimensions is far beyond any model's.
	maxDimensions = 32
)

// scalar is an element: a real and an imaginary part, each a number or an expression.
type scalar struct{ re, im expr.Term }

func real64(x float64) scalar { return scalar{re: expr.Number(x)} }

func isZero(t expr.Term) bool { return t.Node == nil && t.Coef == 0 }

func (s scalar) isConstant() bool { return s.re.Node == nil && s.im.Node == nil }

func (s scalar) complex() complex128 { return complex(s.re.Coef, s.im.Coef) }

// shape is MATLAB's: at least two dimensions, and no 1 at the end of more.
type shape []int

func newShape(lengths ...int) shape {
	s := append(shape(nil), lengths...)
	for len(s) < 2 {
		s = append(s, 1)
	}
	for len(s) > 2 && s[len(s)-1] == 1 {
		s = s[:len(s)-1]
	}
	return s
}

// along returns the length of a dimension, counted from 0.
func (s shape) along(dim int) int {
	if dim < len(s) {
		return s[dim]
	}
	return 1
}

// count stops growing past maxLazy.
func (s shape) count() int {
	count := 1
	for _, length := range s {
		count = min(count*min(length, maxLazy+1), maxLazy+1)
	}
	return count
}

// with returns the shape with another length along a dimension.
func (s shape) with(dim, length int) shape {
	lengths := make([]int, max(len(s), dim+1))
	for k := range lengths {
		lengths[k] = s.along(k)
	}
	lengths[dim] = length
	return newShape(lengths...)
}

// stride returns how far apart neighbours along a dimension are, since the first index changes fastest.
func (s shape) stride(dim int) int { return s[:min(dim, len(s))].count() }

func (s shape) isVector() bool { return len(s) == 2 && (s[0] == 1 || s[1] == 1) }

func (s shape) isColumn() bool { return len(s) == 2 && s[0] > 1 && s[1] == 1 }

func (s shape) isNull() bool { return len(s) == 2 && s[0] == 0 && s[1] == 0 }

// leading returns the first dimension whose length is not 1.
func (s shape) leading() int {
	return max(0, slices.IndexFunc(s, func(length int) bool { return length != 1 }))
}

// subscripts returns those of the k-th element, counted from 0.
func (s shape) subscripts(k int) []int {
	at := make([]int, len(s))
	for dim, length := range s {
		at[dim], k = k%length, k/length
	}
	return at
}

// rowMajor returns where the k-th element stands if the last index changes fastest.
func (s shape) rowMajor(k int) (at int) {
	for _, length := range s {
		at, k = at*length+k%length, k/length
	}
	return at
}

func (s shape) String() string {
	lengths := make([]string, len(s))
	for k, length := range s {
		lengths[k] = strconv.Itoa(length)
	}
	return strings.Join(lengths, " × ")
}

// kind says what a value is, beside its elements.
type kind uint8

const (
	numbers  kind = iota
	logicals      // which index as a mask
	symbolic      // of CVX's class, so that comparing it states a constraint
	words         // a quoted text, as in norm(X, 'fro')
	stated        // a constraint, with its right side for elements, as a chain needs
	realCone      // the set semidefinite(n)
	complexCone
)

// array is a value. It never changes, except through the one name that holds it; see binding.
type array struct {
	shape
	kind     kind
	text     string
	elements []scalar
	// compute gives the elements if there are none. isLazy says that this is dear, so that
	// only those that are needed should be asked for.
	compute func(k int) scalar
	isLazy  bool
	// isList says that it is a column only since the data gave a plain list, which may have been a row.
	isList bool
}

func (a *array) at(k int) scalar {
	if a.compute != nil {
		return a.compute(k)
	}
	return a.elements[k]
}

// as returns the same elements in another shape, or of another kind.
func (a *array) as(s shape, k kind) *array {
	same := *a
	same.shape, same.kind = s, k
	return &same
}

func single(s scalar, k kind) *array {
	return &array{shape: shape{1, 1}, kind: k, elements: []scalar{s}}
}

func number(x float64) *array { return single(real64(x), numbers) }

func truthOf(holds bool) scalar {
	if holds {
		return real64(1)
	}
	return scalar{}
}

// kindOf returns that of arithmetic on the operands.
func kindOf(operands ...*array) kind {
	if slices.ContainsFunc(operands, func(a *array) bool { return a.kind == symbolic }) {
		return symbolic
	}
	return numbers
}

// build returns the array with those elements. If an operand is lazy, so is the result.
func (m *machine) build(s shape, k kind, element func(k int) scalar, operands ...*array) *array {
	count := s.count()
	if count > maxEager && slices.ContainsFunc(operands, func(a *array) bool { return a.isLazy }) {
		return m.lazily(s, k, element)
	}
	m.checkSize(s, maxElements)
	m.spend(count)
	a := &array{shape: s, kind: k, elements: make([]scalar, count)}
	a.isList = s.isColumn() && slices.ContainsFunc(operands, func(a *array) bool { return a.isList && a.isColumn() })
	for k := range a.elements {
		a.elements[k] = element(k)
	}
	return a
}

// lazily returns an array that builds each element when it is first asked for.
func (m *machine) lazily(s shape, k kind, element func(k int) scalar) *array {
	m.checkSize(s, maxLazy)
	source, built := m.At, map[int]scalar{}
	return &array{shape: s, kind: k, isLazy: true, compute: func(k int) scalar {
		value, known := built[k]
		if !known {
			defer m.enter(source)()
			m.spend(lazyCost)
			value = element(k)
			built[k] = value
		}
		return value
	}}
}

// settled returns the array with all its elements built.
func (m *machine) settled(a *array) *array {
	if a.compute == nil {
		return a
	}
	return m.build(a.shape, a.kind, a.at)
}

func (m *machine) checkSize(s shape, most int) {
	if s.count() > most || len(s) > maxDimensions || slices.Max(s) > maxLazy {
		m.failf("is %s, over the limit of %d elements or %d dimensions; use smaller arrays", s, most, maxDimensions)
	}
}

// each returns a function of each element.
func (m *machine) each(a *array, f func(scalar) scalar) *array {
	return m.build(a.shape, kindOf(a), func(k int) scalar { return f(a.at(k)) }, a)
}

// expanded returns the shape of two operands under implicit expansion.
func (m *machine) expanded(a, b shape) shape {
	s := make(shape, max(len(a), len(b)))
	for dim := range s {
		switch first, second := a.along(dim), b.along(dim); {
		case first == second || second == 1:
			s[dim] = first
		case first == 1:
			s[dim] = second
		default:
			m.failf("joins arrays of %s and %s; make their sizes agree", a, b)
		}
	}
	return s
}

// within returns the element of an array that stands at the k-th place of its expansion.
func (a *array) within(s shape, k int) scalar {
	at, stride := 0, 1
	for dim, length := range a.shape {
		if length > 1 {
			at += stride * (k % length)
		}
		stride, k = stride*length, k/s[dim]
	}
	return a.at(at)
}

// checkList refuses to spread a plain list against a row of expressions. CVX would not, so the list was a row.
func (m *machine) checkList(list, row *array) {
	if !list.isList || !list.isColumn() || kindOf(list, row) != symbolic {
		return
	}
	if slices.Equal(row.shape, shape{1, list.shape[0]}) {
		m.failf("joins a row of %d with a plain list from the data, which is a column; "+
			"give that as a row, as in [[1, 2, 3]]", list.shape[0])
	}
}

// pairwise returns a function of each pair of elements.
func (m *machine) pairwise(a, b *array, f func(x, y scalar) scalar) *array {
	s := m.expanded(a.shape, b.shape)
	m.checkList(a, b)
	m.checkList(b, a)
	return m.build(s, kindOf(a, b), func(k int) scalar { return f(a.within(s, k), b.within(s, k)) }, a, b)
}

// line returns the elements along a dimension that make the k-th of a reduction.
func (m *machine) line(a *array, dim, k int) []scalar {
	stride, length := a.stride(dim), a.along(dim)
	m.checkSize(shape{length, 1}, maxElements)
	m.spend(length)
	elements := make([]scalar, length)
	for i := range elements {
		elements[i] = a.at(k%stride + (k/stride*length+i)*stride)
	}
	return elements
}

// reduce returns a function of each line along a dimension.
func (m *machine) reduce(a *array, dim int, f func([]scalar) scalar) *array {
	return m.build(a.with(dim, 1), kindOf(a), func(k int) scalar { return f(m.line(a, dim, k)) }, a)
}

// column returns all the elements as one.
func (a *array) column() *array {
	column := a.as(shape{a.count(), 1}, a.kind)
	column.isList = false
	return column
}

// all lists the elements.
func (m *machine) all(a *array) []scalar { return m.line(a.column(), 0, 0) }

func (m *machine) transposed(a *array) *array {
	if len(a.shape) > 2 {
		m.failf("transposes an array of %s; use permute", a.shape)
	}
	rows, columns := a.shape[0], a.shape[1]
	if a.isVector() {
		return a.as(shape{columns, rows}, a.kind)
	}
	return m.build(shape{columns, rows}, a.kind, func(k int) scalar { return a.at(k/columns + k%columns*rows) }, a)
}

// concatenated joins arrays along a dimension. As in MATLAB, an empty one that does not fit is left out.
func (m *machine) concatenated(dim int, parts []*array) *array {
	k := logicals
	for _, a := range parts {
		if a.kind != logicals {
			k = kindOf(parts...)
			break
		}
	}
	parts = slices.DeleteFunc(parts, func(a *array) bool { return a.isNull() })
	misfits := func(a *array) bool { return !slices.Equal(a.with(dim, 1), parts[0].with(dim, 1)) }
	if slices.ContainsFunc(parts, misfits) {
		parts = slices.DeleteFunc(parts, func(a *array) bool { return a.count() == 0 && a.isVector() })
	}
	if len(parts) == 0 {
		return &array{shape: shape{0, 0}}
	}
	ends := make([]int, len(parts))
	length := 0
	for i, a := range parts {
		if misfits(a) {
			m.failf("joins arrays of %s and %s; make their sizes agree", parts[0].shape, a.shape)
		}
		length += a.along(dim)
		ends[i] = length
	}
	stride := parts[0].stride(dim)
	return m.build(parts[0].with(dim, length), k, func(k int) scalar {
		i := k / stride % length
		which, _ := slices.BinarySearch(ends, i+1)
		own := parts[which].along(dim)
		return parts[which].at(k%stride + (k/stride/length*own+i-(ends[which]-own))*stride)
	}, parts...)
}
