package main

import (
	"bytes"
	"fmt"
	"math"

	"wpmec/formulation/convex"
)

// element says which part of which Hermitian matrix a variable is. All but order count from 1.
type element struct {
	block, order, i, j int
	imaginary          bool
}

// embedding writes linear functions of Hermitian matrices X as those of real ones, [Re X, −Im X; Im X, Re X].
// The real ones need not be held to that pattern: the functions see only their projection on it,
// which is semidefinite too.
type embedding struct {
	bytes.Buffer
	elements []element // by variable
}

// realEmbedding returns an SDPA file whose dual is p, and the unit of its objective. All p's variables
// must be in Hermitian variables, and its other rows come last, with bounds that are not 0.
// Those bounds become ±1, and the variables get a unit in which the rows' norms are around 1.
func realEmbedding(p *convex.Program) (file []byte, unit float64) {
	e, sizes := &embedding{}, ""
	for k, c := range p.Cones {
		sizes += fmt.Sprint(2*c.Order, " ")
		c.EachEntry(func(_, i, j int, imaginary bool) {
			e.elements = append(e.elements, element{k + 1, c.Order, i + 1, j + 1, imaginary})
		})
	}
	rows := p.Constraints[len(e.elements):]
	slacks, variableUnit, bounds := 0, 1.0, ""
	for _, c := range rows {
		variableUnit *= math.Pow(math.Abs(c.Bound)/normOf(c.Terms), 1/float64(len(rows)))
		bounds += fmt.Sprint(math.Copysign(1, c.Bound), " ")
		if !c.Equality {
			slacks++
		}
	}
	blocks := len(p.Cones)
	if slacks > 0 {
		blocks++
		sizes += fmt.Sprint(-slacks)
	}
	fmt.Fprintf(e, "%d\n%d\n%s\n%s\n", len(rows), blocks, sizes, bounds)
	// The dual maximises.
	costUnit := -normOf(p.Objective)
	e.add(0, 1/costUnit, p.Objective)
	slack := 0
	for k, c := range rows {
		e.add(k+1, variableUnit/math.Abs(c.Bound), c.Terms)
		if !c.Equality {
			slack++
			fmt.Fprintln(e, k+1, blocks, slack, slack, 1)
		}
	}
	return e.Bytes(), costUnit * variableUnit
}

func normOf(terms []convex.Term) (norm float64) {
	for _, t := range terms {
		norm = math.Hypot(norm, t.Coef)
	}
	return norm
}

// add writes scale·Σ terms as a matrix. Each term is shared by two entries, and one off the diagonal counts twice.
func (e *embedding) add(matrix int, scale float64, terms []convex.Term) {
	for _, t := range terms {
		at, value := e.elements[t.Var], scale*t.Coef/2
		if at.i != at.j {
			value /= 2
		}
		if at.imaginary {
			fmt.Fprintln(e, matrix, at.block, at.j, at.order+at.i, value)
			fmt.Fprintln(e, matrix, at.block, at.i, at.order+at.j, -value)
		} else {
			fmt.Fprintln(e, matrix, at.block, at.j, at.i, value)
			fmt.Fprintln(e, matrix, at.block, at.order+at.j, at.order+at.i, value)
		}
	}
}
