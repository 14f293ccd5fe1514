package model

import (
	"wpmec/internal/ampl"
	"wpmec/internal/expr"
	"wpmec/internal/mps"
	"wpmec/internal/proof/interval"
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

func (m *Model) foldMatrix() (*ampl.Folded, error) {
	b, sign := expr.NewBuilder(nil), 1.0
	if m.Maximize {
		sign = -1
	}
	p := &expr.Program{Maximize: m.Maximize, Source: &expr.Source{File: m.Name, Line: max(1, m.matrix.QuadraticLine), Text: "the quadratic objective"}}
	folded := &ampl.Folded{Program: p}
	b.At = p.Source
	var objective expr.Adder
	b.Add(&objective, expr.Number(sign*m.matrix.Constant))
	times := func(coef float64, j int) expr.Term {
		return b.Scale(coef, expr.Term{Coef: 1, Node: p.Variables[j].Node})
	}
	for j, c := range m.matrix.Columns {
		node := b.Variable(j, interval.I{Lo: c.Lower, Hi: max(c.Lower, c.Upper)})
		p.Variables = append(p.Variables, expr.Bounded{Label: expr.Label{Name: c.Name}, Lower: c.Lower, Upper: c.Upper, Node: node})
		folded.Variables = append(folded.Variables, ampl.Valued{Name: c.Name})
		b.Add(&objective, times(sign*c.Cost, j))
	}
	for _, q := range m.matrix.Products {
		b.Add(&objective, b.Times(times(sign*q.Value, q.First), times(1, q.Second)))
	}
	p.Objective = b.Total(&objective)
	for _, r := range m.matrix.Rows {
		var body expr.Adder
		for _, e := range r.Entries {
			b.Add(&body, times(e.Value, e.Column))
		}
		p.Constraints = append(p.Constraints, expr.Constraint{Label: expr.Label{Name: r.Name}, Body: b.Total(&body), Lower: r.Lower, Upper: r.Upper,
			Source: &expr.Source{File: m.Name, Line: r.Line, Text: r.Name}})
	}
	return folded, b.Finish(p, matrixDigits)
}
