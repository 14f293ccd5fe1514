package mps

import (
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
		bounds := tree.Bounds{Lower: c.Lower, Upper: c.Upper}
		written.Variables = append(written.Variables, tree.Bounded{Label: tree.Label{Name: c.Name}, Bounds: bounds})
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
	folded.Program, err = b.Finish(written, convexityLack)
	return folded, err
}
