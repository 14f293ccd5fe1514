package proof

import (
	"wpmec/internal/proof/dcp"
	"wpmec/internal/proof/interval"
)

// Tangent is the lifted program to first order at a point x̂. Its fields are for reading only.
type Tangent struct {
	// X holds x̂.
	X      []span
	Cost   span
	Rows   []span
	Atoms  []span
	Slopes [][]span // of each atom, by its arguments

	proof   *Proof
	program *dcp.Program // the proof's, or a relaxed one
	// theta weighs the cost: 1 for a lower bound, and 0 for a Farkas certificate.
	theta float64
}

// Linearize returns the tangent at a point of the lifted program, for a lower bound.
func (p *Proof) Linearize(x []float64) *Tangent {
	t := Tangent{proof: p, program: p.program, theta: 1}
	return t.at(interval.Points(Project(x, p.program.Presolved)))
}

// at returns the tangent of the same program at another point.
func (t Tangent) at(x []span) *Tangent {
	atoms, rows := t.program.Atoms, t.program.Rows
	t.X = x
	t.Rows = make([]span, len(rows))
	t.Atoms = make([]span, len(atoms))
	t.Slopes = make([][]span, len(atoms))
	var arguments []span
	for k, a := range atoms {
		arguments = a.Arguments(x, arguments)
		t.Slopes[k] = make([]span, len(a.Vars))
		t.Atoms[k] = a.Tangent(arguments, t.Slopes[k])
	}
	t.Cost = t.program.Cost.Enclose(x, t.Atoms)
	for i := range rows {
		t.Rows[i] = rows[i].Enclose(x, t.Atoms)
	}
	return &t
}

// CostSize returns the magnitudes of the terms that the cost adds to φ.
func (t *Tangent) CostSize() float64 {
	if t.theta == 0 {
		return 0
	}
	return t.program.Cost.Size(t.X, t.Atoms)
}

// Lagrangian is φ to first order at x̂:
//
//	φ(x) = θ·cost(x) + Σ yᵢ·rowᵢ(x),    with yᵢ ≥ 0 on each inequality, and each cone's y in its dual.
//
// It is convex, and at most θ·cost at each feasible point. Each multiplier is an
// interval that holds the true one. Its fields are for reading only.
type Lagrangian struct {
	*Tangent
	Y            []span
	Value        span   // φ(x̂)
	Weights      []span // of the atoms
	ReducedCosts []span // ∂φ/∂xⱼ at x̂, by variable
}

// Lagrangian returns φ for those multipliers. It takes 0 for one that is not
// finite, or is negative on an inequality, and for those of a cone that are not proven in its dual.
func (t *Tangent) Lagrangian(multipliers []float64) *Lagrangian {
	y := make([]span, len(t.Rows))
	for i, own := range multipliers {
		if finite(own) && (own > 0 || !t.program.Rows[i].IsSigned()) {
			y[i] = interval.Point(own)
		}
	}
	for _, c := range t.program.Cones {
		if !inDualCone(c, EntriesOf(c, y)) {
			clear(EntriesOf(c, y))
		}
	}
	return t.lagrangian(y)
}

func (t *Tangent) lagrangian(y []span) *Lagrangian {
	l := &Lagrangian{Tangent: t, Y: y, Weights: make([]span, len(t.Atoms)), ReducedCosts: make([]span, len(t.X))}
	var value interval.Total
	slopes := make([]interval.Total, len(t.X))
	l.eachRow(func(row *dcp.Row, multiplier, at span) {
		value.Add(at.Mul(multiplier))
		for _, e := range row.Linear {
			e.Coef.AddTo(&slopes[e.Index], multiplier)
		}
		for _, e := range row.Curved {
			l.Weights[e.Index] = l.Weights[e.Index].Add(multiplier.Mul(e.Coef.Bounds()))
		}
	})
	for k, weight := range l.Weights {
		if weight == (span{}) {
			continue // its slopes may be undefined
		}
		for m, j := range t.program.Atoms[k].Vars {
			slopes[j].Add(t.Slopes[k][m].Mul(weight))
		}
	}
	for j := range slopes {
		l.ReducedCosts[j] = slopes[j].Value()
	}
	l.Value = value.Value()
	return l
}

// eachRow visits the cost and the rows, with their multipliers and values, unless a multiplier is 0.
func (l *Lagrangian) eachRow(visit func(row *dcp.Row, multiplier, value span)) {
	if l.theta != 0 {
		visit(&l.program.Cost, interval.Point(l.theta), l.Cost)
	}
	for i, multiplier := range l.Y {
		if multiplier != (span{}) {
			visit(&l.program.Rows[i], multiplier, l.Rows[i])
		}
	}
}
