package model

import (
	"wpmec/formulation/internal/ampl"
	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/mps"
	"wpmec/internal/proof/tree"
)

// matrixDigits is how far from convex a quadratic form in QPS may be, relatively.
// Such files give a singular matrix to a few digits. The judge pays for what it lacks.
const matrixDigits = 1e-9

func parseMatrix(name, text string) (*Model, error) {
	problem, err := mps.Read(name, text)
	if err != nil {
		return nil, err
	}
	m := &Model{Name: name, Maximize: problem.Maximize, Notes: problem.Notes, matrix: problem}
	for _, c := range problem.Columns {
		m.Variables = append(m.Variables, Declaration{Name: c.Name})
	}
	return m, nil
}

func (m *Model) foldMatrix() (folded *ampl.Folded, err error) {
	sign := 1.0
	if m.Maximize {
		sign = -1
	}
	source := &tree.Source{File: m.Name, Line: max(1, m.matrix.QuadraticLine), Text: "the quadratic objective"}
	b, written := &expr.Builder{At: source}, &tree.Model{Maximize: m.Maximize, Source: source}
	folded, columns := &ampl.Folded{}, make([]expr.Term, len(m.matrix.Columns))
	times := func(coef float64, j int) expr.Term { return b.Times(expr.Number(coef), columns[j]) }
	var objective expr.Adder
	objective.Add(expr.Number(sign * m.matrix.Constant))
	for j, c := range m.matrix.Columns {
		columns[j] = b.Variable(j)
		bounds := tree.Bounds{Lower: c.Lower, Upper: c.Upper}
		written.Variables = append(written.Variables, tree.Bounded{Label: tree.Label{Name: c.Name}, Bounds: bounds})
		folded.Variables = append(folded.Variables, ampl.Valued{Name: c.Name})
		objective.Add(times(sign*c.Cost, j))
	}
	for _, q := range m.matrix.Products {
		objective.Add(b.Times(times(sign*q.Value, q.First), columns[q.Second]))
	}
	written.Objective = b.Total(&objective)
	for _, r := range m.matrix.Rows {
		b.At = &tree.Source{File: m.Name, Line: r.Line, Text: r.Name}
		var body expr.Adder
		for _, e := range r.Entries {
			body.Add(times(e.Value, e.Column))
		}
		c := tree.Constraint{Label: tree.Label{Name: r.Name}, Body: b.Total(&body), Source: b.At}
		c.Lower, c.Upper = r.Lower, r.Upper
		written.Constraints = append(written.Constraints, c)
	}
	folded.Program, err = b.Finish(written, matrixDigits)
	return folded, err
}
