package ampl

import (
	"slices"

	"wpmec/internal/proof/tree"
)

// The limits on a model. docs/models.md states them.
const (
	maxNesting    = 200        // of brackets and operators
	maxIndices    = 6          // of one name
	maxDummies    = 16         // in scope at once
	maxElements   = 5_000_000  // of the variables together, of the constraints together, and of one parameter
	maxSteps      = 50_000_000 // of all sums and indexings together
	maxRecursion  = 20_000     // of definitions that wait for each other
	maxLevels     = 400_000    // of nesting in those together, which the stack must hold
	maxAllParams  = 50_000_000 // the elements of all parameters
	maxModelBytes = 64 << 20
)

// maxWhole bounds an index or a count. It lies below 2⁵³, so float64 holds every whole number up to it.
const maxWhole = 1e15

// Role says what a declaration declares.
type Role int

// The roles.
const (
	Param Role = iota
	Var
	Named // an expression that var names
	Set
	objectiveRole
	constraintRole
)

// Model is a parsed file.
type Model struct {
	File string
	// Declarations are in the order of the file.
	Declarations []*Declaration
	Maximize     bool

	content   string
	byName    map[string]*Declaration
	objective *Declaration
	commands  []command
}

// Declaration declares one name.
type Declaration struct {
	Role Role
	Name string
	Line int
	// Derived says that the model sets this parameter itself, by := or let.
	Derived bool
	// Draws says that its default draws random numbers.
	Draws bool

	number   int // its place among the declarations
	indexing *indexing
	// value is a parameter's definition or default, a variable's start, a named
	// expression, a set's members, or the objective.
	value    *node
	checks   []check // a parameter's conditions, or a variable's bounds
	assigned bool    // a let changes it
	integer  bool
	binary   bool
	sides    []*node // of a constraint, with the relations between them in checks
	source   *tree.Source
}

// Rank returns how many indices it has.
func (d *Declaration) Rank() int {
	if d.indexing == nil {
		return 0
	}
	return len(d.indexing.sets)
}

// isDefined reports whether := gives it its value, so that neither data nor a let may.
func (d *Declaration) isDefined() bool { return d.Derived && d.value != nil && !d.assigned }

type check struct {
	relation string
	bound    *node
}

// indexing is {i in S, j in T: condition}.
type indexing struct {
	sets      []*node
	names     []string // of the dummies, or "" where a set has none
	slots     []int    // where each dummy lives in a frame
	condition *node
	line      int
}

type operation int

const (
	literal operation = iota
	dummy
	reference // to declaration, with args as its indices
	negation
	addition // of args, with operators[k] before args[k]
	multiplication
	power
	call     // of name
	iterated // sum, prod, min or max, as name says
	conditional
	comparison // of args, with operators[k] between args[k] and args[k+1]
	membership
	conjunction
	disjunction
	inversion

	span        // from, to and perhaps by
	enumeration // {1, 2, 3}
	selection   // {i in S: condition}
)

type node struct {
	operation
	value       float64
	name        string
	slot        int
	declaration *Declaration
	args        []*node
	operators   []string
	indexing    *indexing
	source      tree.Source
}

// any reports whether test holds of n or of a part of it.
func (n *node) any(test func(*node) bool) bool {
	return n != nil && (test(n) || anyOf(n.args, test) || n.indexing.any(test))
}

func (x *indexing) any(test func(*node) bool) bool {
	return x != nil && (anyOf(x.sets, test) || x.condition.any(test))
}

func anyOf(nodes []*node, test func(*node) bool) bool {
	return slices.ContainsFunc(nodes, func(n *node) bool { return n.any(test) })
}

func isDummy(n *node) bool { return n.operation == dummy }

func isIterated(n *node) bool { return n.operation == iterated }

// isProduct reports whether it is a plain product of sets, with no condition and no set that hangs on another.
func (x *indexing) isProduct() bool {
	isOwnDummy := func(n *node) bool { return isDummy(n) && n.slot < len(x.sets) }
	return x.condition == nil && !anyOf(x.sets[1:], isOwnDummy)
}

func (n *node) isSet() bool {
	return n.operation >= span || n.operation == reference && n.declaration.Role == Set
}

// command is a let or a fix, or the values of a data statement.
type command struct {
	line     int
	fix      bool
	indexing *indexing
	target   *node // a reference
	value    *node // nil in a fix that keeps the present value

	data *dataStatement
}

type tuple [maxIndices]int

// dataStatement gives values to one name.
type dataStatement struct {
	declaration *Declaration
	indices     []tuple
	values      []float64
	fallback    *float64 // its default
}

// depth returns how many levels of operators an expression has.
func (n *node) depth() (levels int) {
	if n == nil {
		return 0
	}
	for _, arg := range n.args {
		levels = max(levels, arg.depth())
	}
	if n.indexing != nil {
		levels = max(levels, n.indexing.condition.depth())
		for _, set := range n.indexing.sets {
			levels = max(levels, set.depth())
		}
		levels += len(n.indexing.sets)
	}
	return levels + 1
}
