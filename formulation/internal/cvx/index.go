package cvx

import (
	"math"
	"slices"
)

// subscript is one index: its places, counted from 0, and the shape that they were given in.
type subscript struct {
	places []int
	shape  shape
	isAll  bool // it is a colon
}

// folded returns the lengths that so many subscripts run over: the last takes all further dimensions.
func (s shape) folded(count int) shape {
	lengths := make(shape, count)
	for dim := range lengths {
		lengths[dim] = s.along(dim)
	}
	if count < len(s) {
		lengths[count-1] = s[count-1:].count()
	}
	return lengths
}

func upTo(length int) []int {
	places := make([]int, length)
	for k := range places {
		places[k] = k
	}
	return places
}

// subscripts evaluates the indices of an array of that shape.
func (m *machine) subscripts(s shape, indices []*node) []subscript {
	if len(indices) > maxDimensions {
		m.failf("has over %d indices", maxDimensions)
	}
	all := make([]subscript, len(indices))
	for dim, length := range s.folded(len(indices)) {
		if indices[dim].kind == colonNode {
			m.checkSize(shape{length, 1}, maxElements)
			m.spend(length / dataShare)
			all[dim] = subscript{upTo(length), shape{length, 1}, true}
			continue
		}
		m.ends = append(m.ends, length)
		all[dim] = m.subscriptOf(m.operand(indices[dim]))
		m.ends = m.ends[:len(m.ends)-1]
	}
	return all
}

func (m *machine) subscriptOf(index *array) subscript {
	if index.kind == logicals {
		places := m.nonzeros(index)
		if of := index.shape; len(of) > 2 && of.count() > 1 && of.count() == of.along(of.leading()) {
			return subscript{places: places, shape: of.with(of.leading(), len(places))}
		}
		return subscript{places: places, shape: foundShape(index.shape, len(places))}
	}
	own := subscript{shape: index.shape}
	for _, x := range m.data(index) {
		if !(x >= 1 && x <= maxLazy && x == math.Trunc(x)) {
			m.failf("has the index %g; an index is a whole number from 1 up, or a logical mask", x)
		}
		own.places = append(own.places, int(x)-1)
	}
	return own
}

func (m *machine) nonzeros(a *array) (places []int) {
	for k, x := range m.all(a) {
		if !x.isConstant() || a.kind == symbolic {
			m.failf(dependsOnVariables)
		}
		if x.complex() != 0 {
			places = append(places, k)
		}
	}
	return places
}

// foundShape returns the shape that find gives to so many places.
func foundShape(of shape, count int) shape {
	switch {
	case count == 0 && (of.count() == 1 || of.isNull()):
		return shape{0, 0}
	case of.isVector() && of[0] == 1:
		return shape{1, count}
	}
	return shape{count, 1}
}

// selection returns how many places each subscript has, and where the k-th of their combinations stands.
func selection(lengths shape, all []subscript) (counts shape, place func(k int) int) {
	counts = make(shape, len(all))
	for dim, own := range all {
		counts[dim] = len(own.places)
	}
	return counts, func(k int) (at int) {
		stride := 1
		for dim, own := range all {
			at += stride * own.places[k%counts[dim]]
			stride, k = stride*lengths[dim], k/counts[dim]
		}
		return at
	}
}

// index returns a part of an array, and tells visit of each element that it takes.
func (m *machine) index(a *array, indices []*node, visit func(k int)) *array {
	if len(indices) == 0 {
		indices = []*node{{kind: colonNode}}
		return m.index(a, indices, visit).as(a.shape, a.kind)
	}
	all := m.subscripts(a.shape, indices)
	lengths := a.folded(len(all))
	for dim, own := range all {
		if len(own.places) > 0 && slices.Max(own.places) >= lengths[dim] {
			m.failf("asks for place %d of %d, in an array of %s; check the index and the data's sizes",
				slices.Max(own.places)+1, lengths[dim], a.shape)
		}
	}
	counts, place := selection(lengths, all)
	s := newShape(counts...)
	if only := all[0]; len(all) == 1 && !only.isAll {
		s = only.shape
		// A vector of a vector keeps the direction of the one that is indexed.
		if a.count() != 1 && a.count() == a.along(a.leading()) && s.count() == s.along(s.leading()) && !s.isNull() {
			s = shape{1, 1}.with(a.leading(), len(only.places))
		}
	}
	part := m.build(s, a.kind, func(k int) scalar {
		visit(place(k))
		return a.at(place(k))
	}, a)
	part.isList = part.isList && len(all) == 1 && !all[0].isAll
	return part
}

// assignPart sets some elements of an array that is the binding's own, and grows it where that is needed.
// A mask stays one, whatever numbers it is given.
func (m *machine) assignPart(b *binding, all []subscript, value *array) {
	if b.isNull() && len(all) > 1 {
		m.checkSize(shape{slices.Max(value.shape), 1}, maxElements)
		sizeColons(all, value.shape)
	}
	counts, _ := selection(nil, all)
	without := func(s shape) shape { return slices.DeleteFunc(slices.Clone(s), func(n int) bool { return n == 1 }) }
	fits := counts.count() == value.count() && (len(all) == 1 || slices.Equal(without(counts), without(value.shape)))
	if !fits && value.count() != 1 && counts.count()+value.count() > 0 {
		m.failf("puts an array of %s into a part of %s; make their sizes agree", value.shape, newShape(counts...))
	}
	if !fits && value.count() == 0 {
		return
	}
	m.grow(b, all)
	_, place := selection(b.folded(len(all)), all)
	if b.kind == logicals && value.kind != logicals {
		if value.kind == symbolic || slices.ContainsFunc(value.elements, func(x scalar) bool { return !isZero(x.im) }) {
			m.failf("puts an expression or a complex number into a logical array; start it as zeros, or declare it " +
				"with expression")
		}
		truths := m.truths(value)
		value = m.build(value.shape, logicals, func(k int) scalar { return truthOf(truths[k]) })
	}
	m.spend(counts.count())
	for k := range counts.count() {
		b.elements[place(k)] = value.at(k % value.count())
		if b.isGiven != nil {
			b.isGiven[place(k)] = false
		}
	}
	if b.kind != value.kind {
		b.kind = kindOf(b.array, value)
	}
}

// sizeColons gives the colons of an array that is still empty their lengths from the value.
func sizeColons(all []subscript, value shape) {
	lengths := slices.Clone(value)
	open := 0
	for _, own := range all {
		if own.isAll || len(own.places) != 1 {
			open++
		}
	}
	if open < len(lengths) {
		lengths = slices.DeleteFunc(lengths, func(n int) bool { return n == 1 })
	}
	next := 0
	for dim, own := range all {
		if own.isAll {
			all[dim].places = upTo(lengths.along(next))
		}
		if own.isAll || len(own.places) != 1 {
			next++
		}
	}
}

// grow pads an array with zeros, up to the places that the subscripts name.
func (m *machine) grow(b *binding, all []subscript) {
	lengths := b.folded(len(all))
	needed := slices.Clone(lengths)
	for dim, own := range all {
		if len(own.places) > 0 {
			needed[dim] = max(needed[dim], slices.Max(own.places)+1)
		} else if own.isAll {
			needed[dim] = 0
		}
	}
	if slices.Equal(needed, lengths) {
		return
	}
	grown := newShape(needed...)
	switch {
	case len(all) == 1 && len(b.shape) == 2 && b.shape[0] <= 1:
		grown = shape{1, needed[0]}
	case len(all) == 1 && b.isVector():
	case len(all) < len(b.shape):
		m.failf("grows an array of %s with too few indices; give one for each dimension", b.shape)
	}
	m.checkSize(grown, maxElements)
	old, oldShape, oldGiven := b.elements, b.shape, b.isGiven
	b.shape = grown
	last := len(grown) - 1
	if oldGiven == nil && (len(all) == 1 || slices.Equal(oldShape.with(last, 1), grown.with(last, 1))) {
		m.spend(grown.count() - len(old))
		b.elements = append(old, make([]scalar, grown.count()-len(old))...)
		return
	}
	m.spend(grown.count() / dataShare)
	b.elements = make([]scalar, grown.count())
	if oldGiven != nil {
		b.isGiven = make([]bool, grown.count())
	}
	for k, element := range old {
		at, rest := 0, k
		for dim, length := range oldShape {
			at, rest = at+grown.stride(dim)*(rest%length), rest/length
		}
		if b.elements[at] = element; oldGiven != nil {
			b.isGiven[at] = oldGiven[k]
		}
	}
}
