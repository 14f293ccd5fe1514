package cvx

import (
	"math"
	"math/cmplx"
	"slices"
)

// sizeArguments reads those of zeros: one number stands for a square.
func (m *machine) sizeArguments(arguments []*array) shape {
	lengths := m.lengths(arguments)
	if len(arguments) > 1 && len(lengths) != len(arguments) || len(arguments) == 1 && lengths == nil {
		m.failf("needs its sizes as one row, or as one number each")
	}
	if len(lengths) == 1 {
		return shape{lengths[0], lengths[0]}
	}
	return newShape(lengths...)
}

func filled(x float64, k kind) function {
	return function{most: maxDimensions, call: func(m *machine, arguments []*array) *array {
		s := m.sizeArguments(arguments)
		m.checkSize(s, maxLazy)
		return &array{shape: s, kind: k, compute: func(int) scalar { return real64(x) }}
	}}
}

func (m *machine) eye(arguments []*array) *array {
	s := m.sizeArguments(arguments)
	if len(s) > 2 {
		m.failf("has more than two sizes")
	}
	return m.identity(s)
}

func coneOf(k kind) func(*machine, []*array) *array {
	return func(m *machine, arguments []*array) *array {
		return &array{shape: m.sizeArguments(arguments), kind: k}
	}
}

func measure(f func(shape) int) function {
	return ofArray(func(_ *machine, a *array) *array { return number(float64(f(a.shape))) })
}

func length(s shape) int {
	if s.count() == 0 {
		return 0
	}
	return slices.Max(s)
}

func (m *machine) size(arguments []*array) *array {
	s := arguments[0].shape
	if len(arguments) == 2 {
		return number(float64(s.along(m.dimension(arguments[1]))))
	}
	return m.build(shape{1, len(s)}, numbers, func(k int) scalar { return real64(float64(s[k])) })
}

// dimension reads one, and counts it from 0.
func (m *machine) dimension(a *array) int {
	dim := m.datum(a)
	if !(dim >= 1 && dim <= maxDimensions && dim == math.Trunc(dim)) {
		m.failf("names the dimension %g; one is a whole number from 1 to %d", dim, maxDimensions)
	}
	return int(dim) - 1
}

// along returns an array with the dimension that a function works along: the one that is given,
// or else the first whose length is not 1. The matrix [] then counts as an empty column.
func (m *machine) along(a *array, given []*array) (*array, int) {
	switch {
	case len(given) > 0 && given[0].kind == words:
		if given[0].text != "all" {
			m.failf("has the option '%s', which is not read", given[0].text)
		}
		return a.column(), 0
	case len(given) > 0 && given[0].count() > 0:
		return a, m.dimension(given[0])
	case a.isNull():
		return a.column(), 0
	}
	return a, a.leading()
}

func reduction(f func(*machine, []scalar) scalar) function {
	return function{least: 1, most: 2, takesText: true, call: func(m *machine, arguments []*array) *array {
		a, dim := m.along(arguments[0], arguments[1:])
		return m.reduce(a, dim, func(line []scalar) scalar { return f(m, line) })
	}}
}

// quantifier returns any, which looks for an element that is true, or all, which looks for one that is not.
func quantifier(sought bool) function {
	f := reduction(func(m *machine, line []scalar) scalar {
		truths := m.truths(&array{shape: shape{len(line), 1}, elements: line})
		return truthOf(slices.Contains(truths, sought) == sought)
	})
	reduce := f.call
	f.call = func(m *machine, arguments []*array) *array {
		m.truths(arguments[0])
		found := reduce(m, arguments)
		return found.as(found.shape, logicals)
	}
	return f
}

func (m *machine) isNaN(a *array) *array {
	return m.build(a.shape, logicals, func(k int) scalar { return truthOf(cmplx.IsNaN(a.at(k).complex())) })
}

func (m *machine) find(a *array) *array {
	places := m.nonzeros(a)
	s := foundShape(a.shape, len(places))
	return m.build(s, numbers, func(k int) scalar { return real64(float64(places[k] + 1)) })
}

func (m *machine) squeeze(a *array) *array {
	if len(a.shape) == 2 {
		return a
	}
	return a.as(newShape(slices.DeleteFunc(slices.Clone(a.shape), func(n int) bool { return n == 1 })...), a.kind)
}

func (m *machine) reshape(arguments []*array) *array {
	a, sizes := arguments[0], slices.Clone(arguments[1:])
	open := slices.IndexFunc(sizes, func(size *array) bool { return size.count() == 0 })
	if open >= 0 {
		sizes[open] = number(1)
	}
	lengths := shape(m.lengths(sizes))
	if len(lengths) < 2 || len(sizes) > 1 && len(lengths) != len(sizes) {
		m.failf("needs at least two sizes, as one row or as one number each")
	}
	if open >= 0 && lengths.count() > 0 {
		lengths[open] = a.count() / lengths.count()
	}
	if m.checkSize(lengths, maxLazy); lengths.count() != a.count() {
		m.failf("cannot make %s of an array of %s; check the sizes", lengths, a.shape)
	}
	return a.as(newShape(lengths...), a.kind)
}

// gathered returns the array whose elements are those of a, at the subscripts that from makes of theirs.
func (m *machine) gathered(a *array, s shape, from func(subscripts []int, dim int) int) *array {
	return m.build(s, a.kind, func(k int) scalar {
		subscripts := append(s.subscripts(k), make([]int, maxDimensions)...)
		at := 0
		for dim := range a.shape {
			at += a.stride(dim) * from(subscripts, dim)
		}
		return a.at(at)
	}, a)
}

func (m *machine) repmat(arguments []*array) *array {
	a, times := arguments[0], m.sizeArguments(arguments[1:])
	lengths := make([]int, max(len(a.shape), len(times)))
	for dim := range lengths {
		lengths[dim] = a.along(dim) * times.along(dim)
	}
	return m.gathered(a, newShape(lengths...), func(at []int, dim int) int { return at[dim] % a.shape[dim] })
}

func (m *machine) permute(arguments []*array) *array {
	a, order := arguments[0], m.lengths(arguments[1:])
	lengths := make([]int, len(order))
	for dim := range order {
		if !slices.Contains(order, dim+1) || len(order) < len(a.shape) || len(order) > maxDimensions {
			m.failf("needs each dimension of an array of %s once in its order", a.shape)
		}
	}
	for dim, from := range order {
		lengths[dim] = a.along(from - 1)
	}
	if order == nil {
		m.failf("has an empty order")
	}
	return m.gathered(a, newShape(lengths...), func(at []int, dim int) int { return at[slices.Index(order, dim+1)] })
}

func (m *machine) needMatrix(a *array) (rows, columns int) {
	if len(a.shape) > 2 {
		m.failf("needs a matrix, but is given an array of %s; index one, as in A(:, :, k)", a.shape)
	}
	return a.shape[0], a.shape[1]
}

func (m *machine) kron(arguments []*array) *array {
	a, b := arguments[0], arguments[1]
	outerRows, outerColumns := m.needMatrix(a)
	rows, columns := m.needMatrix(b)
	s := shape{outerRows * rows, outerColumns * columns}
	return m.build(s, kindOf(a, b), func(k int) scalar {
		i, j := k%s[0], k/s[0]
		return m.times(a.at(i/rows+j/columns*outerRows), b.at(i%rows+j%columns*rows))
	}, a, b)
}

// diag makes a matrix of a vector, and a vector of a matrix.
func (m *machine) diag(arguments []*array) *array {
	a, offset := arguments[0], 0.0
	if len(arguments) == 2 {
		offset = m.datum(arguments[1])
	}
	if offset != math.Trunc(offset) || math.Abs(offset) > maxElements {
		m.failf("names the diagonal %g, which is no whole number of a usable size", offset)
	}
	top, left := int(max(0, -offset)), int(max(0, offset))
	rows, columns := m.needMatrix(a)
	if a.isNull() {
		return a
	}
	if !a.isVector() {
		s := shape{max(0, min(rows-top, columns-left)), 1}
		return m.build(s, a.kind, func(k int) scalar { return a.at(top + k + (left+k)*rows) })
	}
	a = m.settled(a)
	n := a.count() + top + left
	m.checkSize(shape{n, n}, maxLazy)
	return &array{shape: shape{n, n}, kind: a.kind, compute: func(k int) scalar {
		if i := k%n - top; i == k/n-left && i >= 0 {
			return a.at(i)
		}
		return scalar{}
	}}
}

func (m *machine) trace(a *array) *array {
	rows, columns := m.needMatrix(a)
	if rows != columns {
		m.failf("needs a square matrix, but is given one of %s", a.shape)
	}
	return single(m.sum(m.all(m.diag([]*array{a}))), kindOf(a))
}

// dot conjugates its first argument.
func (m *machine) dot(arguments []*array) *array {
	a, b := arguments[0], arguments[1]
	if a.isVector() && b.isVector() && len(arguments) == 2 {
		a, b = a.column(), b.column()
	}
	if !slices.Equal(a.shape, b.shape) {
		m.failf("is given arrays of %s and %s; make their sizes agree", arguments[0].shape, arguments[1].shape)
	}
	products, dim := m.along(m.pairwise(m.each(a, conjugate), b, m.times), arguments[2:])
	return m.reduce(products, dim, m.sum)
}

func (m *machine) cumsum(arguments []*array) *array {
	a := arguments[0]
	_, dim := m.along(a, arguments[1:])
	sums := m.build(a.shape, kindOf(a), a.at)
	for k, stride := 0, a.stride(dim); k < len(sums.elements); k++ {
		if k/stride%a.along(dim) > 0 {
			sums.elements[k] = m.plus(sums.elements[k-stride], sums.elements[k])
		}
	}
	return sums
}

// diff takes differences so many times. Without a dimension, each time is along the first whose length is not 1.
func (m *machine) diff(arguments []*array) *array {
	a, times := arguments[0], []int{1}
	if len(arguments) > 1 && arguments[1].count() > 0 {
		times = m.lengths(arguments[1:2])
	}
	if len(times) != 1 || times[0] < 1 || times[0] > maxElements {
		m.failf("needs one whole number from 1 up for its order")
	}
	for range times[0] {
		m.spend(1)
		if len(arguments) < 3 && (a.count() == 1 || a.isNull()) {
			return &array{shape: shape{0, 0}}
		}
		from := a
		_, dim := m.along(a, arguments[min(2, len(arguments)):])
		stride, length := a.stride(dim), max(0, a.along(dim)-1)
		a = m.build(a.with(dim, length), kindOf(a), func(k int) scalar {
			at := k + k/stride/length*stride
			return m.minus(from.at(at+stride), from.at(at))
		})
	}
	return a
}
