package barrier

import (
	"slices"

	"wpmec/barrier/internal/cone"
	"wpmec/barrier/internal/dense"
	"wpmec/formulation/convex"
)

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

// entriesOf returns a cone's part of a slice that has an element for each row. It is no copy.
func entriesOf[T any](c convex.Cone, byRow []T) []T { return byRow[c.First:][:c.Size()] }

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
			row := entriesOf(e.part.Cone, c.Constraints)[e.entry()]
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
	rows := entriesOf(part.Cone, c.Constraints)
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
		rows := entriesOf(part.Cone, c.Constraints)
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
		own := entriesOf(part.Cone, y)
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
