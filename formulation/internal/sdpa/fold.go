package sdpa

import (
	"cmp"
	"math"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/tree"
)

// Outline declares the vector x, and no parameter.
func (p *Problem) Outline() language.Outline {
	return language.Outline{
		Variables: []language.Declaration{{Name: "x", Rank: 1}},
		Notes:     p.notes,
		Naming:    language.Naming{Packed: true, Unnamed: true},
	}
}

type folder struct {
	expr.Builder
	*Problem
	written *tree.Model
	x       []expr.Term
}

// Fold writes the problem out as a minimisation.
func (p *Problem) Fold(in language.Inputs) (*language.Folded, error) {
	f := &folder{Problem: p, written: &tree.Model{Maximize: in.Maximize}}
	f.At = &tree.Source{File: p.file, Line: p.costLine, Text: "the objective"}
	f.written.Source = f.At
	free := tree.Bounds{Lower: math.Inf(-1), Upper: math.Inf(1)}
	var objective expr.Adder
	for j, cost := range p.costs {
		f.x = append(f.x, f.Variable(j))
		f.written.Variables = append(f.written.Variables, tree.Bounded{Label: label("x", j+1), Bounds: free})
		if in.Maximize {
			cost = -cost
		}
		objective.Add(f.Times(expr.Number(cost), f.x[j]))
	}
	f.written.Objective = f.Total(&objective)
	for k, b := range p.blocks {
		name := label("block", k+1)
		f.At = &tree.Source{File: p.file, Line: cmp.Or(b.line, p.costLine), Text: name.String()}
		if b.diagonal {
			f.addDiagonal(k+1, b)
		} else {
			f.addMatrix(name, b)
		}
	}
	program, err := f.Finish(f.written, 0)
	x := language.Valued{Name: "x", Array: language.Array{Shape: []int{len(f.x)}}}
	return &language.Folded{Program: program, Variables: []language.Valued{x}}, err
}

func label(name string, index ...int) tree.Label { return tree.Label{Name: name, Index: index} }

// sides returns Σ Fᵢ·xᵢ and F₀ at a place.
func (f *folder) sides(place int) (sum expr.Adder, constant float64) {
	for _, e := range f.at(place) {
		if e.matrix == 0 {
			constant = e.value
		} else {
			sum.Add(f.Times(expr.Number(e.value), f.x[e.matrix-1]))
		}
	}
	return sum, constant
}

// addDiagonal adds a constraint for each element of block k.
func (f *folder) addDiagonal(k int, b block) {
	for i := range b.order {
		name := label("block", k, i+1)
		if b.order == 1 {
			name = label("block", k)
		}
		sum, least := f.sides(b.first + i)
		f.written.Constraints = append(f.written.Constraints, tree.Constraint{
			Label: name, Bounds: tree.Bounds{Lower: least, Upper: math.Inf(1)}, Body: f.Total(&sum), Source: f.At,
		})
	}
}

func (f *folder) addMatrix(name tree.Label, b block) {
	m := expr.Matrix{Shape: b.shape(), Entries: make([]expr.Term, b.places())}
	for k := range m.Entries {
		sum, constant := f.sides(b.first + k)
		sum.Add(expr.Number(-constant))
		m.Entries[k] = f.Total(&sum)
	}
	f.written.Constraints = append(f.written.Constraints, f.Semidefinite(name, m))
}
