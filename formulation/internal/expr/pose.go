package expr

import (
	"wpmec/formulation/convex"
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
)

// Pose writes the lifted program for a solver, with what presolve has fixed. Variables
// and rows keep their indices. The functions keep state, so each solve needs its own.
func (p *Program) Pose() *convex.Program { return p.PoseLifted(p.Lifted) }

// PoseLifted is Pose for one of the model's relaxations.
func (p *Program) PoseLifted(l *dcp.Program) *convex.Program {
	posed := &convex.Program{
		Variables:   make([]convex.Variable, len(l.Box)),
		Constraints: make([]convex.Constraint, len(l.Rows)),
		Cones:       l.Cones,
	}
	for j, x := range l.Box {
		if presolved := l.Presolved[j]; presolved.Lo == presolved.Hi {
			x = presolved
		}
		posed.Variables[j] = convex.Variable{Lower: x.Lo, Upper: x.Hi}
	}
	p.setStarts(l, posed.Variables)
	atoms := make([][]convex.Term, len(l.Atoms))
	for k, a := range l.Atoms {
		vars := make([]convex.Var, len(a.Vars))
		for m, j := range a.Vars {
			vars[m] = convex.Var(j)
		}
		atoms[k] = a.Pose(vars)
	}
	posed.Objective = termsOf(&l.Cost, atoms)
	posed.Constant = l.Cost.Constant.Float()
	for i, row := range l.Rows {
		terms := termsOf(&row, atoms)
		posed.Constraints[i] = convex.Constraint{Terms: terms, Bound: -row.Constant.Float(), Equality: row.Equal}
	}
	return posed
}

func termsOf(row *dcp.Row, atoms [][]convex.Term) []convex.Term {
	terms := make([]convex.Term, 0, len(row.Linear)+len(row.Curved))
	for _, e := range row.Linear {
		terms = append(terms, convex.Linear(e.Coef.Float(), convex.Var(e.Index)))
	}
	for _, e := range row.Curved {
		for _, t := range atoms[e.Index] {
			t.Coef *= e.Coef.Float()
			terms = append(terms, t)
		}
	}
	return terms
}

// setStarts passes on the model's own starts, if it has any.
func (p *Program) setStarts(l *dcp.Program, variables []convex.Variable) {
	starts := make([]float64, len(p.Variables))
	started := false
	for j, v := range p.Variables {
		variables[j].Start, starts[j] = v.Start, v.Start
		started = started || v.Start != 0 && v.Start != 1 && v.Lower < v.Upper
	}
	if !started {
		return
	}
	for j, value := range l.NewEvaluator(interval.Points(starts)).Extended() {
		if value.IsFinite() {
			variables[j].Start = value.Mid()
		}
	}
}
