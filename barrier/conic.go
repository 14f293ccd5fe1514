package barrier

import (
	"cmp"
	"fmt"
	"slices"

	"wpmec/barrier/internal/cone"
	"wpmec/barrier/internal/dense"
	"wpmec/formulation/convex"
)

// MaxSchur bounds the order of a matrix's Schur complement, which is dense: the variables in a matrix
// inequality, or the constraints on a matrix variable. All matrices together may fill as much as one of that order.
const MaxSchur = 5000

// conic is a program with its cones taken out of its rows.
//
// An entry of a second-order cone is a multiple of one variable. Any other gets a slack, and its row
// stays as an equality. A matrix is an inequality in x, or else a variable that is eliminated: that
// stands in for the variables that are its entries, and its other entries' rows stay as equalities.
type conic struct {
	convex.Program // with the slacks, and each eliminated variable fixed where its entry is 0
	original       *convex.Program
	live           []int32 // the rows that stay
	parts          []conicPart
	eliminated     []elimination // by variable of the original
}

// conicPart is one cone.
type conicPart struct {
	convex.Cone
	cone.Apart
	entries    []cone.Entry       // of a second-order cone
	matrix     *cone.Semidefinite // or nil
	isVariable bool
	axis       []float64    // at the start
	own        []convex.Var // by entry of a matrix variable, the variable that it stands in for, or −1
}

// elimination says that a variable is where it is fixed, plus slope times an entry of a part's matrix.
type elimination struct {
	part  *conicPart
	at    cone.Place
	slope float64
	size  float64 // of the variable, as it was guessed
}

func (c *conic) rowsOf(part convex.Cone) []convex.Constraint {
	return c.Constraints[part.First:][:part.Size()]
}

// eachPlace visits a matrix's entries.
func eachPlace(c convex.Cone, visit func(entry int, at cone.Place)) {
	c.EachEntry(func(entry, i, j int, imaginary bool) {
		visit(entry, cone.Place{I: int32(i), J: int32(j), Imaginary: imaginary})
	})
}

// inCones marks the rows that are entries of cones.
func inCones(p *convex.Program) []bool {
	marked := make([]bool, len(p.Constraints))
	for _, c := range p.Cones {
		for k := range c.Size() {
			marked[int(c.First)+k] = true
		}
	}
	return marked
}

func newConic(p *convex.Program) (*conic, error) {
	c := &conic{original: p, parts: make([]conicPart, len(p.Cones)), eliminated: make([]elimination, len(p.Variables))}
	c.Variables, c.Constraints = slices.Clone(p.Variables), slices.Clone(p.Constraints)
	c.Objective, c.Constant = p.Objective, p.Constant
	for k, shape := range p.Cones {
		c.parts[k].Cone = shape
	}
	if err := c.chooseVariables(); err != nil {
		return nil, err
	}
	room := new(dense.Workspace)
	for k := range c.parts {
		if part := &c.parts[k]; part.IsMatrix() {
			part.matrix = cone.NewSemidefinite(part.Cone, part.isVariable, room)
		} else {
			c.takeEntries(part)
		}
	}
	for i, isEntry := range inCones(p) {
		if !isEntry || c.Constraints[i].Equality {
			c.live = append(c.live, int32(i))
		}
	}
	for j, e := range c.eliminated {
		if e.part != nil {
			row := c.rowsOf(e.part.Cone)[e.entry()]
			entry, _ := entryOf(p, row)
			c.Variables[j] = convex.Variable{Lower: -entry.Constant * e.slope, Upper: -entry.Constant * e.slope}
		}
	}
	return c, nil
}

func (e elimination) entry() int {
	entry := e.part.Entry(int(e.at.I), int(e.at.J))
	if e.at.Imaginary {
		entry++
	}
	return entry
}

// entryOf returns a row's entry, and reports whether it has at most one variable that moves.
func entryOf(p *convex.Program, row convex.Constraint) (e cone.Entry, isShort bool) {
	e = cone.Entry{Column: -1, Constant: row.Bound}
	for _, t := range row.Terms {
		switch {
		case t.Coef == 0:
		case fixed(p.Variables[t.Var]):
			e.Constant -= t.Coef * p.Variables[t.Var].Lower
		case e.Column >= 0:
			return e, false
		default:
			e.Column, e.Coef = int32(t.Var), -t.Coef
		}
	}
	return e, true
}

func (c *conic) takeEntries(part *conicPart) {
	rows := c.rowsOf(part.Cone)
	part.entries = make([]cone.Entry, len(rows))
	for k := range rows {
		e, isShort := entryOf(c.original, rows[k])
		if !isShort || e.Column >= 0 && c.eliminated[e.Column].part != nil {
			slack := c.Free(0)
			rows[k].Terms = append(slices.Clip(rows[k].Terms), convex.Linear(1, slack))
			rows[k].Equality = true
			e = cone.Entry{Column: int32(slack), Coef: 1}
		}
		part.entries[k] = e
	}
}

// chooser picks for each matrix the form with the smaller Schur complement.
type chooser struct {
	*conic
	// isColumn marks the variables that must stay: those with a bound or a curved term, or in a matrix inequality.
	isColumn []bool
	rowsWith [][]int32 // by variable
	// The last matrix that has counted each variable, and each row.
	variableSeen, rowSeen []*conicPart
}

// chooseVariables takes the largest matrix first, since it has most to gain.
func (c *conic) chooseVariables() error {
	var matrices []*conicPart
	for k := range c.parts {
		if c.parts[k].IsMatrix() {
			matrices = append(matrices, &c.parts[k])
		}
	}
	if matrices == nil {
		return nil
	}
	slices.SortStableFunc(matrices, func(a, b *conicPart) int { return cmp.Compare(b.Size(), a.Size()) })
	choice := newChooser(c)
	squares := 0.0
	for _, part := range matrices {
		order := float64(choice.choose(part))
		if squares += order * order; squares > MaxSchur*MaxSchur {
			return fmt.Errorf("%w: a matrix of order %d ties %.0f variables or constraints together, which takes the "+
				"Schur complement past its limit of %d × %[4]d entries; use fewer, or split the matrix into blocks",
				ErrTooLarge, part.Order, order, MaxSchur)
		}
	}
	return nil
}

func newChooser(c *conic) *chooser {
	n := len(c.Variables)
	choice := &chooser{
		conic: c, isColumn: make([]bool, n), rowsWith: make([][]int32, n),
		variableSeen: make([]*conicPart, n), rowSeen: make([]*conicPart, len(c.Constraints)),
	}
	for j, v := range c.Variables {
		choice.isColumn[j] = finite(v.Lower) || finite(v.Upper)
	}
	var one [1]convex.Var
	note := func(terms []convex.Term, row int32) {
		for _, t := range terms {
			if !isLinear(t) {
				for _, j := range varsOf(t, &one) {
					choice.isColumn[j] = true
				}
			} else if row != objectiveRow && t.Coef != 0 {
				choice.rowsWith[t.Var] = append(choice.rowsWith[t.Var], row)
			}
		}
	}
	note(c.Objective, objectiveRow)
	for i, row := range c.Constraints {
		note(row.Terms, int32(i))
	}
	return choice
}

// choose settles a matrix's form, and returns the order of its Schur complement.
func (c *chooser) choose(part *conicPart) int {
	rows := c.rowsOf(part.Cone)
	variables, canBeInequality := c.variablesOf(part)
	part.own = slices.Repeat([]convex.Var{-1}, len(rows))
	eachPlace(part.Cone, func(entry int, at cone.Place) {
		e, isShort := entryOf(c.original, rows[entry])
		if isShort && e.Column >= 0 && !c.isColumn[e.Column] && c.eliminated[e.Column].part == nil {
			part.own[entry] = convex.Var(e.Column)
			c.eliminated[e.Column] = elimination{part: part, at: at, slope: 1 / e.Coef}
		}
	})
	constraints := c.constraintsOn(part)
	// A row that only ties an entry to free variables costs digits, and so counts for more.
	const linkCost = 3
	links := 0
	for _, j := range part.own {
		if j < 0 {
			links++
		}
	}
	part.isVariable = !canBeInequality || constraints+linkCost*links < len(variables)
	if part.isVariable {
		for entry, j := range part.own {
			rows[entry].Equality = j < 0
		}
		return constraints
	}
	for _, j := range variables {
		c.eliminated[j] = elimination{}
		c.isColumn[j] = true
	}
	part.own = nil
	return len(variables)
}

// variablesOf lists those that move in a matrix, and reports whether another has eliminated none of them.
func (c *chooser) variablesOf(part *conicPart) (variables []convex.Var, allColumns bool) {
	allColumns = true
	for _, row := range c.rowsOf(part.Cone) {
		for _, t := range row.Terms {
			if t.Coef != 0 && !fixed(c.Variables[t.Var]) && c.variableSeen[t.Var] != part {
				c.variableSeen[t.Var] = part
				variables = append(variables, t.Var)
				allColumns = allColumns && c.eliminated[t.Var].part == nil
			}
		}
	}
	return variables, allColumns
}

// constraintsOn counts the rows that a matrix would enter as a variable.
func (c *chooser) constraintsOn(part *conicPart) (count int) {
	visit := func(row int32) {
		if c.rowSeen[row] != part {
			c.rowSeen[row] = part
			count++
		}
	}
	for entry, j := range part.own {
		own := int32(part.First) + int32(entry)
		if j < 0 {
			visit(own)
			continue
		}
		for _, row := range c.rowsWith[j] {
			if row != own {
				visit(row)
			}
		}
	}
	return count
}

// placeCones gives the cones their terms and their places in the Newton system, once the rows are laid out.
func (f *form) placeCones() {
	c := f.conic
	position := make([]int32, len(c.Constraints))
	for i, source := range c.live {
		position[source] = int32(i)
	}
	for k := range c.parts {
		part := &c.parts[k]
		if part.matrix == nil {
			part.Apart = cone.NewSecondOrder(part.entries, part.Kind == convex.Rotated, &f.Matrix)
			continue
		}
		rows := c.rowsOf(part.Cone)
		eachPlace(part.Cone, func(entry int, at cone.Place) {
			if !part.isVariable {
				c.placeEntry(part.matrix, at, rows[entry])
			} else if part.own[entry] < 0 {
				part.matrix.Add(position[int(part.First)+entry], at, 1)
			}
		})
		part.matrix.Finish(&f.Matrix)
		part.Apart = part.matrix
	}
}

// placeEntry adds a row's entry to a matrix inequality.
func (c *conic) placeEntry(matrix *cone.Semidefinite, at cone.Place, row convex.Constraint) {
	constant := row.Bound
	for _, t := range row.Terms {
		if v := c.Variables[t.Var]; fixed(v) {
			constant -= t.Coef * v.Lower
		} else if t.Coef != 0 {
			matrix.Add(int32(t.Var), at, -t.Coef)
		}
	}
	if constant != 0 {
		matrix.Add(cone.Constant, at, constant)
	}
}

// eachColumn visits those that stand in a cone, some perhaps twice.
func (c *conic) eachColumn(visit func(j int32, inMatrix bool)) {
	for _, part := range c.parts {
		for _, e := range part.entries {
			if e.Column >= 0 {
				visit(e.Column, false)
			}
		}
		if part.matrix != nil && !part.isVariable {
			for _, j := range part.matrix.Unknowns() {
				visit(j, true)
			}
		}
	}
}

// export writes the eliminated variables into x, and the cones' multipliers into y, by row of the program.
func (c *conic) export(x, y []float64) {
	for _, part := range c.parts {
		own := y[part.First:][:part.Size()]
		if part.isVariable {
			part.matrix.Entries(own)
		}
		for entry, j := range part.own {
			if j >= 0 {
				x[j] = c.Variables[j].Lower + c.eliminated[j].slope*own[entry]
			}
		}
		part.Multipliers(own)
	}
}
