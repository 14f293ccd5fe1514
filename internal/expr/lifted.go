package expr

// Lifted is a smooth convex program with the same optimum as a Program. Its extra
// variables stand for expressions. Giving each the value of its expression turns
// any feasible point of the Program into one of this, at the same cost, which is
// all that a lower bound needs.
type Lifted struct {
	// Box bounds the Program's variables, and then the extra ones.
	Box []span
	// Stands lists the expressions of the extra variables.
	Stands []*Node
	Cost   Row
	// Rows has the sides of the constraints first, in order.
	Rows  []Row
	Atoms []Atom

	forced []span
}

// Row is Constant + Σ Linear + Σ Curved, which is at most 0, or equal to 0. Each
// curved term is convex throughout the Box.
type Row struct {
	Constant       float64
	Linear, Curved []Entry
	Equal          bool
	// Constraint is the index of the constraint that it is a side of, or -1. Sign
	// is 1 for an upper side, and −1 for a lower.
	Constraint int32
	Sign       float64
}

// Entry is a multiple of a variable, or of an atom.
type Entry struct {
	Index int32
	Coef  float64
}

// AtomKind says what an Atom is.
type AtomKind uint8

// The kinds of atom.
const (
	CurveAtom       AtomKind = iota // f(x)
	PerspectiveAtom                 // t·f(x/t), of the variables t and x; or of t and a constant
	MonomialAtom                    // Π x^exponent
	QuadraticAtom
)

// Atom is a smooth function of some variables.
type Atom struct {
	Kind AtomKind
	Vars []int32
	// Form and Margin are those of a quadratic atom. Sign·Form − Σ Margin·x² is
	// convex, where a margin is negative only by rounding.
	Form   *Form
	Margin []float64

	f, leaf   *Node
	numerator float64 // of a perspective without an x
	exponents []float64
}
