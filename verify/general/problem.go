package general

import (
	"math"

	"wpmec/internal/expr"
	"wpmec/internal/proof/interval"
)

type span = interval.I

var inf = math.Inf(1)

// problem is an instance as the judge sees it: a minimisation.
type problem struct {
	wasted int // exact work that led nowhere
	*expr.Program
	// slopesAt says where each atom's slopes begin, in a list of all of them.
	slopesAt []int
	// curvesOf lists, by variable, the atoms that are curves of it alone.
	curvesOf [][]int32

	bounded        []span // what propagation gives under boundedCeiling
	boundedCeiling float64
}

func newProblem(p *expr.Program) *problem {
	q := &problem{Program: p, slopesAt: make([]int, len(p.Atoms)+1)}
	for k, a := range p.Atoms {
		q.slopesAt[k+1] = q.slopesAt[k] + len(a.Vars)
	}
	return q
}

func (p *problem) curves(j int) []int32 {
	if p.curvesOf == nil {
		p.curvesOf = make([][]int32, len(p.Box))
		for k, a := range p.Atoms {
			if a.Kind == expr.CurveAtom {
				p.curvesOf[a.Vars[0]] = append(p.curvesOf[a.Vars[0]], int32(k))
			}
		}
	}
	return p.curvesOf[j]
}

func (p *problem) boxUnder(ceiling float64) []span {
	if p.bounded == nil || p.boundedCeiling != ceiling {
		p.bounded, p.boundedCeiling = p.Bounded(ceiling), ceiling
	}
	return p.bounded
}

// nameOf names a lifted variable.
func (p *problem) nameOf(j int) string {
	if j < len(p.Variables) {
		return p.Variables[j].String()
	}
	if source := p.Stands[j-len(p.Variables)].Source; source != nil {
		return "a part of " + source.Text
	}
	return "a part of the model"
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// inside returns a copy of x within a box, with 0 for what is not finite.
func inside(x []float64, box []span) []float64 {
	moved := make([]float64, len(x))
	for j, value := range x {
		if finite(value) {
			moved[j] = value
		}
		moved[j] = min(max(moved[j], box[j].Lo), box[j].Hi)
	}
	return moved
}

func pointBox(x []float64) []span {
	box := make([]span, len(x))
	for j, value := range x {
		box[j] = interval.Point(value)
	}
	return box
}

// tangent is the lifted program to first order at a point.
type tangent struct {
	*problem
	x      []float64
	atoms  []span // their values
	slopes []span
	cost   span
	rows   []span
	// The magnitudes of the terms.
	costSize float64
	sizes    []float64
}

func (p *problem) tangentAt(x []float64) *tangent {
	t := &tangent{problem: p, x: inside(x, p.Forced()), atoms: make([]span, len(p.Atoms)), slopes: make([]span, p.slopesAt[len(p.Atoms)]),
		rows: make([]span, len(p.Rows)), sizes: make([]float64, len(p.Rows))}
	for k := range p.Atoms {
		t.atoms[k] = p.Atoms[k].Tangent(t.x, t.slopesOf(k))
	}
	t.cost, t.costSize = t.value(&p.Cost)
	for i := range p.Rows {
		t.rows[i], t.sizes[i] = t.value(&p.Rows[i])
	}
	return t
}

func (t *tangent) slopesOf(atom int) []span { return t.slopes[t.slopesAt[atom]:t.slopesAt[atom+1]] }

func (t *tangent) value(row *expr.Row) (value span, size float64) {
	var total interval.Total
	add := func(term span) {
		total.Add(term)
		size += term.Size()
	}
	add(interval.Point(row.Constant))
	for _, e := range row.Linear {
		add(interval.Product(e.Coef, t.x[e.Index]))
	}
	for _, e := range row.Curved {
		add(t.atoms[e.Index].By(e.Coef))
	}
	if row.Constraint >= 0 {
		size += t.Constraints[row.Constraint].Folded
	}
	return total.Value(), size
}

// eachSlope visits a row's slopes, some variables perhaps more than once.
func (t *tangent) eachSlope(row *expr.Row, visit func(j int32, slope span)) {
	for _, e := range row.Linear {
		visit(e.Index, interval.Point(e.Coef))
	}
	for _, e := range row.Curved {
		for k, slope := range t.slopesOf(int(e.Index)) {
			visit(t.Atoms[e.Index].Vars[k], slope.By(e.Coef))
		}
	}
}

// lagrangian is φ = θ·cost + Σ y·row, to first order. Each multiplier is an
// interval that holds the true one.
type lagrangian struct {
	*tangent
	theta   float64
	y       []span
	value   span
	size    float64 // of its terms
	weights []span  // of the atoms
	slope   []span  // by variable
	// spent marks the variables whose quadratic margin may no longer be used.
	spent map[int]bool
}

func (t *tangent) lagrangian(theta float64, y []span) *lagrangian {
	l := &lagrangian{tangent: t, theta: theta, y: y, weights: make([]span, len(t.Atoms)), slope: make([]span, len(t.x))}
	var value interval.Total
	slopes := make([]interval.Total, len(t.x))
	add := func(row *expr.Row, multiplier, at span, size float64) {
		if multiplier == (span{}) {
			return
		}
		value.Add(at.Times(multiplier))
		l.size += size * multiplier.Size()
		for _, e := range row.Linear {
			slopes[e.Index].Add(multiplier.By(e.Coef))
		}
		for _, e := range row.Curved {
			l.weights[e.Index] = l.weights[e.Index].Add(multiplier.By(e.Coef))
		}
	}
	add(&t.Cost, interval.Point(theta), t.cost, t.costSize)
	for i := range t.Rows {
		add(&t.Rows[i], y[i], t.rows[i], t.sizes[i])
	}
	for k, weight := range l.weights {
		for m := 0; m < len(t.Atoms[k].Vars) && weight != (span{}); m++ {
			slopes[t.Atoms[k].Vars[m]].Add(t.slopesOf(k)[m].Times(weight))
		}
	}
	for j := range slopes {
		l.slope[j] = slopes[j].Value()
	}
	l.value = value.Value()
	return l
}
