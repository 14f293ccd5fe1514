// Package program takes a convex.Program, as a Go caller builds it, for a model as written.
package program

import (
	"fmt"
	"math"

	"wpmec/formulation/convex"
	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/proof/tree"
)

// Model is a program that has been validated.
type Model struct {
	Name string
	*convex.Program
}

// Outline declares the one vector x.
func (Model) Outline() language.Outline {
	return language.Outline{Variables: []language.Declaration{{Name: "x", Rank: 1}}}
}

type folder struct {
	expr.Builder
	Model
	written *tree.Model
	x       []expr.Term
	err     error
}

// Fold writes the program out.
func (m Model) Fold(language.Inputs) (*language.Folded, error) {
	f := &folder{Model: m, written: &tree.Model{}}
	for j, v := range m.Variables {
		f.x = append(f.x, f.Variable(j))
		f.written.Variables = append(f.written.Variables, tree.Bounded{
			Label: label("x", j), Bounds: tree.Bounds{Lower: v.Lower, Upper: v.Upper}, Start: v.Start,
		})
	}
	f.written.Source = f.moveTo("the objective")
	f.written.Objective = f.sum(m.Constant, 1, m.Objective)
	next := 0 // cone
	for i := 0; i < len(m.Constraints); {
		if next < len(m.Cones) && int(m.Cones[next].First) == i {
			f.addCone(label("cone", next), m.Cones[next])
			i += m.Cones[next].Size()
			next++
		} else {
			f.addRow(label("c", i), m.Constraints[i])
			i++
		}
	}
	if f.err != nil {
		return nil, f.err
	}
	program, err := f.Finish(f.written, 0)
	x := language.Valued{Name: "x", Array: language.Array{Shape: []int{len(f.x)}}}
	return &language.Folded{Program: program, Variables: []language.Valued{x}}, err
}

func label(name string, k int) tree.Label { return tree.Label{Name: name, Index: []int{k + 1}} }

func (f *folder) moveTo(text string) *tree.Source {
	f.At = &tree.Source{File: f.Name, Text: text}
	return f.At
}

// sum returns constant + sign·Σ terms.
func (f *folder) sum(constant, sign float64, terms []convex.Term) expr.Term {
	var sum expr.Adder
	sum.Add(expr.Number(constant))
	for _, t := range terms {
		switch coef := expr.Number(sign * t.Coef); {
		case t.Coupling != nil && t.Coupling.IsProduct():
			sum.Add(f.Times(f.Times(coef, f.x[t.Coupling.Vars[0]]), f.x[t.Coupling.Vars[1]]))
		case t.Coupling == nil && t.Curve == nil:
			sum.Add(f.Times(coef, f.x[t.Var]))
		case f.err == nil:
			f.err = fmt.Errorf("%s: %s has a Curved or Coupled term, whose function no proof can look into; "+
				"write the model as text, for Parse", f.Name, f.At.Text)
		}
	}
	return f.Total(&sum)
}

func (f *folder) add(name tree.Label, lower float64, body expr.Term, upper float64) {
	c := tree.Constraint{Label: name, Bounds: tree.Bounds{Lower: lower, Upper: upper}, Body: body, Source: f.At}
	f.written.Constraints = append(f.written.Constraints, c)
}

func (f *folder) addRow(name tree.Label, c convex.Constraint) {
	f.moveTo(name.String())
	lower := math.Inf(-1)
	if c.Equality {
		lower = c.Bound
	}
	f.add(name, lower, f.sum(0, 1, c.Terms), c.Bound)
}

func (f *folder) addCone(name tree.Label, c convex.Cone) {
	f.moveTo(name.String())
	entries := make([]expr.Term, c.Size())
	for k, row := range f.Constraints[c.First:][:c.Size()] {
		entries[k] = f.sum(row.Bound, -1, row.Terms)
	}
	switch c.Kind {
	case convex.SecondOrder:
		f.add(name, math.Inf(-1), f.Plus(f.norm(entries[1:]), expr.Negated(entries[0])), 0)
	case convex.Rotated:
		f.addRotated(name, entries[0], entries[1], entries[2:])
	default:
		f.written.Constraints = append(f.written.Constraints, f.Semidefinite(name, expr.Matrix{Shape: c, Entries: entries}))
	}
}

// checkProduct refuses two entries whose factors float64 cannot multiply. The cone as given has no such product.
func (f *folder) checkProduct(a, b expr.Term) {
	const leastNormal = 0x1p-1022
	size := math.Abs(a.Coef * b.Coef)
	if a.Coef != 0 && b.Coef != 0 && (size < leastNormal || size > math.MaxFloat64) && f.err == nil {
		f.err = fmt.Errorf("%s: %s has entries whose product, %g times %g, is beyond the range of float64; scale them",
			f.Name, f.At.Text, a.Coef, b.Coef)
	}
}

func (f *folder) square(t expr.Term) expr.Term {
	f.checkProduct(t, t)
	return f.Power(t, expr.Number(2))
}

func (f *folder) squares(x []expr.Term) expr.Term {
	var sum expr.Adder
	for _, t := range x {
		sum.Add(f.square(t))
	}
	return f.Total(&sum)
}

func (f *folder) norm(x []expr.Term) expr.Term { return f.Power(f.squares(x), expr.Number(0.5)) }

// addRotated writes Σ s² ≤ u·v as v ≥ 0 and Σ s²/v ≤ u, which has its limit at v = 0.
func (f *folder) addRotated(name tree.Label, u, v expr.Term, s []expr.Term) {
	f.add(name, 0, v, math.Inf(1))
	if v.Node == nil {
		f.checkProduct(u, v)
		f.add(name, 0, u, math.Inf(1))
		f.add(name, math.Inf(-1), f.Plus(f.squares(s), expr.Negated(f.Times(u, v))), 0)
		return
	}
	var sum expr.Adder
	sum.Add(expr.Negated(u))
	for _, t := range s {
		sum.Add(f.Over(f.square(t), v))
	}
	f.add(name, math.Inf(-1), f.Total(&sum), 0)
}
