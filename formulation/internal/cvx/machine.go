package cvx

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/tree"
)

const (
	// maxSteps bounds the work of one block. A step builds an element or a term, or runs a statement.
	maxSteps = 30_000_000
	// An element that is built late costs lazyCost steps, and dataShare operations on numbers cost one.
	lazyCost, dataShare = 2, 10
	// A loop's round costs roundCost steps before its body, so that empty loops reach the limit as soon.
	roundCost = 10
	// maxDepth bounds the expressions that are being worked out within each other, with those that are built late.
	maxDepth = 50_000
	// convexityLack is how far from convex a quadratic form may be, relatively. Its matrix is
	// often h*h', singular and rounded. The judge pays for what it lacks.
	convexityLack = 1e-9
)

// machine runs a block once.
type machine struct {
	expr.Builder
	*Block
	workspace map[string]language.Array
	names     map[string]*binding
	// readAt says where the block first read a value that the workspace gave a name.
	readAt map[string]*tree.Source

	written      *tree.Model
	folded       *language.Folded
	unknowns     []expr.Term // the model's variables
	hasObjective bool
	restrictions []restriction

	knownTies, foundTies ties
	// renumbered gives the signed number of each unknown that the block declares, once the known ties are applied.
	renumbered []int32
	// stray is the last element that was taken from the workspace and is not finite.
	stray struct{ name, description string }

	rounds       []string // of the loops that are running, as in "k = 2"
	ends         []int    // the lengths that end stands for, the innermost last
	ranks        map[*tree.Node]int
	steps, depth int
}

// binding is what a name holds.
type binding struct {
	*array
	// isOwn says that no other value shares its elements, so that an assignment may change them.
	isOwn bool
	// isInput says that it came from the workspace, and isGiven, if it is not nil, which elements still do.
	isInput    bool
	isGiven    []bool
	isVariable bool
}

// Fold implements language.Model.
func (b *Block) Fold(in language.Inputs) (folded *language.Folded, err error) {
	defer language.Catch(&err)
	m := b.run(in.Data)
	m.folded.Program, err = m.Finish(m.written, convexityLack)
	return m.folded, err
}

// run runs the block, and if that finds unknowns to be the same, runs it again with those shared.
func (b *Block) run(workspace map[string]language.Array) *machine {
	m := b.runWith(workspace, nil)
	if len(m.foundTies) > 0 {
		return b.runWith(workspace, m.foundTies)
	}
	return m
}

func (b *Block) runWith(workspace map[string]language.Array, known ties) *machine {
	m := &machine{
		knownTies: known, foundTies: ties{},
		Block: b, workspace: workspace, names: map[string]*binding{}, readAt: map[string]*tree.Source{},
		written: &tree.Model{Maximize: b.outline.Maximize}, folded: &language.Folded{}, ranks: map[*tree.Node]int{},
	}
	m.At = &tree.Source{File: b.file, Line: b.line, Text: "the block"}
	m.written.Source = m.At
	m.execute(b.statements)
	m.stateDomains()
	return m
}

func (m *machine) failf(format string, args ...any) {
	panic(language.Refusal{Err: expr.Errorf(m.At, "%s%s", fmt.Sprintf(format, args...), m.inRound())})
}

// inRound ends a message with the loops' indices.
func (m *machine) inRound() string {
	if len(m.rounds) == 0 {
		return ""
	}
	return " (at " + strings.Join(m.rounds, ", ") + ")"
}

func (m *machine) spend(steps int) {
	if m.steps += steps; m.steps > maxSteps {
		m.failf("takes the block over the limit of %s steps; use smaller arrays, or fewer rounds",
			text.Thousands(maxSteps))
	}
}

// enter moves to an expression, until the returned function is called.
func (m *machine) enter(source *tree.Source) func() {
	outer := m.At
	m.At = source
	if m.depth++; m.depth > maxDepth {
		m.failf("rests on over %d other expressions in a chain; use sum, or shorter loops", maxDepth)
	}
	return func() {
		m.At = outer
		m.depth--
	}
}

// checkFault refuses a coefficient that the builder could not take.
func (m *machine) checkFault() {
	if m.Fault != "" {
		m.failNotFinite(m.Fault)
	}
}

// failNotFinite refuses a number that is not finite, with the element of the data that it may come from.
func (m *machine) failNotFinite(problem string) {
	if m.stray.name == "" {
		m.failf("%s", problem)
	}
	err := expr.Errorf(m.At, "%s. %s%s", problem, m.stray.description, m.inRound())
	panic(language.Refusal{Err: &language.DataError{Name: m.stray.name, Problem: err.Error()}})
}

// lookUp returns what the block or the workspace has under a name, or nil.
func (m *machine) lookUp(name string) *binding {
	if b := m.names[name]; b != nil {
		return b
	}
	if root := rootOf(name); root != name && m.names[root] != nil {
		m.failf("takes a field of %s, which is no struct here", root)
	}
	given, has := m.workspace[name]
	if !has {
		return nil
	}
	if name == claimName {
		m.failf("reads %s, which this block's cvx_end overwrites; copy it to another name before cvx_begin", name)
	}
	if err := given.Fits(name, given.Shape); err != nil {
		panic(language.Refusal{Err: err})
	}
	m.folded.Params = append(m.folded.Params, language.Valued{Name: name, Array: given})
	m.names[name] = &binding{array: m.arrayOf(name, given), isInput: true}
	return m.names[name]
}

// arrayOf reads a workspace's array where it lies. A plain list is a column.
func (m *machine) arrayOf(name string, given language.Array) *array {
	a := &array{shape: newShape(given.Shape...), isList: len(given.Shape) == 1}
	if given.Logical {
		a.kind = logicals
	}
	s := a.shape
	a.compute = func(k int) scalar {
		at := s.rowMajor(k)
		x := real64(given.Values[at])
		if given.Imag != nil {
			x.im = expr.Number(given.Imag[at])
		}
		for _, part := range [...]float64{x.re.Coef, x.im.Coef} {
			if !(math.Abs(part) <= math.MaxFloat64) {
				m.noteStray(name, s, k, part)
			}
		}
		return x
	}
	return a
}

func (m *machine) noteStray(name string, s shape, k int, value float64) {
	m.spend(1)
	element := tree.Label{Name: name}
	if index, place := placeOf(s, k); index != nil {
		element.Index, element.Pattern = index, name+"("+place+")"
	}
	m.stray.name, m.stray.description = name, fmt.Sprintf("%s is %g", element, value)
}

// noteRead remembers that the block has used a value from the workspace.
func (m *machine) noteRead(name string) {
	if m.readAt[name] == nil {
		m.readAt[name] = m.At
	}
}

// whole returns all that a name holds.
func (m *machine) whole(name string, b *binding) *array {
	if b.isInput && (b.isGiven == nil || slices.Contains(b.isGiven, true)) {
		m.noteRead(name)
	}
	b.isOwn = false
	return b.array
}

// part returns some of what a name holds.
func (m *machine) part(name string, b *binding, indices []*node) *array {
	if b.isInput && b.isGiven == nil {
		m.noteRead(name)
	}
	return m.index(b.array, indices, func(k int) {
		if b.isGiven != nil && b.isGiven[k] {
			m.noteRead(name)
		}
	})
}

// checkOverwrite refuses to change a variable, or an input that a workspace from after cvx_end would hold changed.
func (m *machine) checkOverwrite(name string) {
	if b := m.names[name]; b != nil && b.isVariable {
		m.failf("overwrites the variable %s; write an equality with ==, or use another name", name)
	}
	_, isAfter := m.workspace[claimName]
	if read := m.readAt[name]; isAfter && read != nil {
		m.failf("overwrites %s, which line %d has read. The workspace has %s, so it may be from after cvx_end "+
			"and hold the new %[1]s, which states another problem; give the new value another name, "+
			"or solve a workspace from before cvx_begin, without %[3]s", name, read.Line, claimName)
	}
}

// set gives a name a value.
func (m *machine) set(name string, value *array) {
	m.checkOverwrite(name)
	m.names[name] = &binding{array: value}
}

// owned returns a name's binding, ready for some of its elements to be assigned. A new one is of that kind.
func (m *machine) owned(name string, k kind) *binding {
	m.checkOverwrite(name)
	b := m.lookUp(name)
	if b == nil {
		b = &binding{array: &array{shape: shape{0, 0}, kind: k}}
		m.names[name] = b
	}
	if b.kind > symbolic {
		m.failf("assigns to a part of %s, which holds no numbers", name)
	}
	if !b.isOwn {
		b.array, b.isOwn = m.build(b.shape, b.kind, b.at), true
	}
	if b.isInput && b.isGiven == nil {
		b.isGiven = slices.Repeat([]bool{true}, b.count())
	}
	return b
}
