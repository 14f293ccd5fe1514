package mps

import (
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/tree"
)

// convexityLack is how far from convex a quadratic form in QPS may be, relatively.
// Such files give a singular matrix to a few digits. The judge pays for what it lacks.
const convexityLack = 1e-9

// Outline declares a variable for each column, and no parameter.
func (p *Problem) Outline() language.Outline {
	outline := language.Outline{Maximize: p.Maximize, Notes: p.Notes, Naming: language.Naming{Packed: true}}
	for _, c := range p.Columns {
		outline.Variables = append(outline.Variables, language.Declaration{Name: c.Name})
	}
	return outline
}

// Fold writes the problem out as a minimisation.
func (p *Problem) Fold(in language.Inputs) (folded *language.Folded, err error) {
	sign := 1.0
	if in.Maximize {
		sign = -1
	}
	b := &expr.Builder{At: &tree.Source{File: p.File, Line: max(1, p.QuadraticLine), Text: "the quadratic objective"}}
	written := &tree.Model{Maximize: in.Maximize, Source: b.At}
	folded = &language.Folded{}
	columns := make([]expr.Term, len(p.Columns))
	times := func(coef float64, j int) expr.Term { return b.Times(expr.Number(coef), columns[j]) }
	var objective expr.Adder
	objective.Add(expr.Number(sign * p.Constant))
	for j, c := range p.Columns {
		columns[j] = b.Variable(j)
		v := tree.Bounded{Label: tree.Label{Name: c.Name}, Bounds: tree.Bounds{Lower: c.Lower, Upper: c.Upper}}
		if c.integerLine > 0 {
			v.Whole, v.Source = true, &tree.Source{File: p.File, Line: c.integerLine, Text: c.Name}
		}
		written.Variables = append(written.Variables, v)
		folded.Variables = append(folded.Variables, language.Valued{Name: c.Name})
		objective.Add(times(sign*c.Cost, j))
	}
	for _, q := range p.Products {
		objective.Add(b.Times(times(sign*q.Value, q.First), columns[q.Second]))
	}
	written.Objective = b.Total(&objective)
	for _, r := range p.Rows {
		b.At = &tree.Source{File: p.File, Line: r.Line, Text: r.Name}
		var body expr.Adder
		for _, e := range r.Entries {
			body.Add(times(e.Value, e.Column))
		}
		written.Constraints = append(written.Constraints, tree.Constraint{
			Label: tree.Label{Name: r.Name}, Bounds: tree.Bounds{Lower: r.Lower, Upper: r.Upper},
			Body: b.Total(&body), Source: b.At,
		})
	}
	if folded.Program, err = b.Finish(written, convexityLack); err != nil {
		return nil, err
	}
	return folded, p.checkUnlisted(folded.Program)
}

// checkUnlisted refuses an integer column that BOUNDS does not list, unless the rows keep it
// to 0 and 1. Some readers take such a column for binary, and others leave it unbounded.
func (p *Problem) checkUnlisted(program *expr.Program) error {
	if !slices.ContainsFunc(p.Columns, func(c Column) bool { return c.isUnlisted }) {
		return nil
	}
	box := program.Lifted.Narrow(program.Lifted.Box)
	for j, c := range p.Columns {
		if c.isUnlisted && box != nil && box[j].Hi > 1 {
			return expr.Errorf(program.Variables[j].Source, "is integer and has no line in BOUNDS, "+
				"so some readers take it for binary and others do not; give it BV, or UP with its bound")
		}
	}
	return nil
}
