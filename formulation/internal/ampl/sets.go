package ampl

import (
	"math"
	"slices"
)

// frame holds the dummies that are in scope.
type frame [maxDummies]int

func frameAt(at tuple) *frame {
	f := new(frame)
	copy(f[:], at[:])
	return f
}

// tuple returns the dummies of a declaration's own indexing, which take the first slots.
func (f *frame) tuple(rank int) (at tuple) {
	copy(at[:], f[:rank])
	return at
}

// members is a set of integers, in order: a range, or a list.
type members struct {
	first, step, count int
	list               []int
	places             map[int]int // nil if the list is in rising order
}

// listOf reports too whether the values are distinct.
func listOf(values []int) (s members, distinct bool) {
	s = members{count: len(values), step: 1, list: values}
	rising := true
	for k := 1; k < len(values) && rising; k++ {
		rising = values[k-1] < values[k]
	}
	if rising {
		return s, true
	}
	s.places = make(map[int]int, len(values))
	for k, value := range values {
		s.places[value] = k
	}
	return s, len(s.places) == len(values)
}

func (s *members) at(k int) int {
	if s.list != nil {
		return s.list[k]
	}
	return s.first + k*s.step
}

// place returns where a value stands, or -1.
func (s *members) place(value int) int {
	if s.list != nil {
		k, found := s.places[value]
		if s.places == nil {
			k, found = slices.BinarySearch(s.list, value)
		}
		if !found {
			return -1
		}
		return k
	}
	k := value - s.first
	if s.step != 1 {
		if k%s.step != 0 {
			return -1
		}
		k /= s.step
	}
	if k < 0 || k >= s.count {
		return -1
	}
	return k
}

func (e *evaluator) integer(n *node, f *frame) int {
	if n.operation == dummy {
		return f[n.slot]
	}
	x := e.number(n, f)
	if x != math.Trunc(x) || math.Abs(x) > maxWhole {
		e.failAt(n, "is %g, but an index must be a whole number; use floor, round or div", x)
	}
	return int(x)
}

func (e *evaluator) members(n *node, f *frame) members {
	var values []int
	switch n.operation {
	case span:
		s := members{first: e.integer(n.args[0], f), step: 1}
		if len(n.args) == 3 {
			s.step = e.integer(n.args[2], f)
		}
		count := math.Floor((e.number(n.args[1], f)-float64(s.first))/float64(s.step)) + 1
		if s.step == 0 {
			e.failAt(n, "has a step of 0; give another after by")
		} else if !(count <= maxSteps) {
			e.overLimit(n.source.Line, n.source.Text+" has more members", maxSteps, "")
		}
		s.count = int(max(0, count))
		return s
	case reference:
		return e.namedSet(n)
	case selection:
		if from := n.indexing.sets[0]; from.operation == span {
			// Growing a long list costs several times its size.
			values = make([]int, 0, e.roomFor(n, e.members(from, f).count, f))
		}
		e.each(n.indexing, f, func() { values = append(values, f[n.indexing.slots[0]]) })
	default:
		for _, arg := range n.args {
			values = append(values, e.integer(arg, f))
		}
		e.spend(len(values), n.source.Line)
	}
	s, distinct := listOf(values)
	if !distinct {
		e.failAt(n, "has a member twice; list each once")
	}
	return s
}

func (e *evaluator) namedSet(use *node) members {
	t := e.tables[use.declaration.number]
	switch {
	case t.set != nil:
	case t.listed != nil:
		t.set = t.listed
	case t.value == nil:
		e.failAt(use, "has no members; list them after data; or define it, as in set %s := 1..N;", t.Name)
	default:
		defer e.deeper(t.Declaration)()
		s := e.members(t.value, new(frame))
		t.set = &s
	}
	e.touch(t)
	return *t.set
}

func (e *evaluator) spend(steps, line int) {
	if e.steps += steps; e.steps > maxSteps {
		e.tooManySteps(line)
	}
}

// each calls visit with the dummies set to each member of an indexing in turn.
func (e *evaluator) each(x *indexing, f *frame, visit func()) {
	if x == nil {
		visit()
	} else {
		e.eachFrom(0, x, f, visit)
	}
}

func (e *evaluator) eachFrom(level int, x *indexing, f *frame, visit func()) {
	s := e.members(x.sets[level], f)
	outer := e.repeats
	// Loops within loops are refused before they have run.
	if e.repeats *= float64(max(1, s.count)); e.repeats > 4*maxSteps {
		e.tooManySteps(x.line)
	}
	e.spend(s.count+1, x.line)
	for k := range s.count {
		f[x.slots[level]] = s.at(k)
		if level+1 < len(x.sets) {
			e.eachFrom(level+1, x, f, visit)
		} else if x.condition == nil || e.truth(x.condition, f) {
			visit()
		}
	}
	e.repeats = outer
}

// layout lists the elements of a name, in order.
type layout struct {
	count  int
	sets   []members // if it is a plain product of sets
	tuples []tuple
	places map[tuple]int
}

func (e *evaluator) layOut(d *Declaration) *layout {
	l := &layout{count: 1}
	x := d.indexing
	if x == nil {
		return l
	}
	defer e.deeper(d)()
	f := new(frame)
	if x.isProduct() {
		for _, set := range x.sets {
			l.sets = append(l.sets, e.members(set, f))
			if l.count *= l.sets[len(l.sets)-1].count; l.count > maxElements {
				e.tooManyElements(d)
			}
		}
		return l
	}
	l.places = map[tuple]int{}
	e.each(x, f, func() {
		at := f.tuple(len(x.sets))
		l.places[at] = len(l.tuples)
		l.tuples = append(l.tuples, at)
		if len(l.tuples) > maxElements {
			e.tooManyElements(d)
		}
	})
	l.count = len(l.tuples)
	return l
}

// shape is nil for a single number. Elements that fill no rectangle make one vector.
func (l *layout) shape() (shape []int) {
	if l.places != nil {
		return []int{l.count}
	}
	for _, s := range l.sets {
		shape = append(shape, s.count)
	}
	return shape
}

// place returns where an element stands, or -1.
func (l *layout) place(at tuple) (place int) {
	if l.places != nil {
		if k, found := l.places[at]; found {
			return k
		}
		return -1
	}
	for k := range l.sets {
		own := l.sets[k].place(at[k])
		if own < 0 {
			return -1
		}
		place = place*l.sets[k].count + own
	}
	return place
}

func (l *layout) at(place int) (at tuple) {
	if l.places != nil {
		return l.tuples[place]
	}
	for k := len(l.sets) - 1; k >= 0; k-- {
		set := &l.sets[k]
		at[k] = set.at(place % set.count)
		place /= set.count
	}
	return at
}
