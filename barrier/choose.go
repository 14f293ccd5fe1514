package barrier

import (
	"cmp"
	"fmt"
	"slices"

	"wpmec/barrier/internal/cone"
	"wpmec/formulation/convex"
)

// MaxSchur bounds the order of a matrix's Schur complement, which is dense: the variables in a matrix
// inequality, or the constraints on a matrix variable. All matrices together may fill as much as one of that order.
const MaxSchur = 5000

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
	rows := entriesOf(part.Cone, c.Constraints)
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
	for _, row := range entriesOf(part.Cone, c.Constraints) {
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
