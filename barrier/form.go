package barrier

import (
	"math"

	"wpmec/barrier/internal/cone"
	"wpmec/barrier/internal/kkt"
	"wpmec/formulation/convex"
)

// objectiveRow stands for the objective where a constraint's index is expected.
const objectiveRow = cone.Constant

// form is a program laid out for the primal-dual method:
//
//	minimise f(x)   subject to   c(x) = 0,   lower ≤ x ≤ upper
//
// Each inequality gains a slack, which is one more column of x. Fixed variables
// keep their columns, but have no entries.
type form struct {
	program *convex.Program
	conic   *conic // nil without cones
	// hasMatrixTerms says that the row being laid out has some, which the Jacobian does not hold.
	hasMatrixTerms bool

	kkt.Matrix
	cost     []float64 // the objective's linear coefficients, by column
	constant float64   // the objective's constant part
	rows     []row
	curves   []curve
	surfaces []surface
	products []product
}

type row struct {
	bound  float64 // less the constant terms
	source int32   // its index in the program
}

// newForm lays out p with its constraints in that order, or in their own if it is nil. It passes over p's cones.
func newForm(p *convex.Program, order []int32) *form {
	f := &form{program: p, rows: make([]row, len(p.Constraints))}
	f.layOut(order)
	return f
}

// newConicForm lays out a program with its cones.
func newConicForm(p *convex.Program) (*form, error) {
	c, err := newConic(p)
	if err != nil {
		return nil, err
	}
	f := &form{program: &c.Program, conic: c, rows: make([]row, len(c.live))}
	f.layOut(c.live)
	f.placeCones()
	return f, nil
}

func (f *form) layOut(order []int32) {
	p := f.program
	entries := len(f.rows)
	for i := range p.Constraints {
		entries += len(p.Constraints[i].Terms)
	}
	f.Jacobian = kkt.NewJacobian(len(f.rows), entries)
	f.Variables = len(p.Variables)
	f.Slack = make([]int32, len(f.rows))
	f.curves = make([]curve, 0, min(len(f.rows), len(p.Variables)))
	f.cost = make([]float64, len(p.Variables), len(p.Variables)+len(f.rows))
	f.constant = p.Constant + f.place(p.Objective, objectiveRow)
	for i := range f.rows {
		r := row{source: int32(i)}
		if order != nil {
			r.source = order[i]
		}
		c := &p.Constraints[r.source]
		before := len(f.Values)
		f.hasMatrixTerms = false
		r.bound = c.Bound - f.place(c.Terms, int32(i))
		f.Slack[i] = -1
		if !c.Equality && (len(f.Values) > before || f.hasMatrixTerms) {
			f.Slack[i] = int32(len(f.cost))
			f.cost = append(f.cost, 0)
			f.Add(f.Slack[i], 1)
		}
		f.rows[i] = r
		f.EndRow()
	}
	f.Finish(len(f.cost))
}

// place files the terms of one row, and returns the sum of the constant ones.
func (f *form) place(terms []convex.Term, row int32) (sum float64) {
	variables := f.program.Variables
	for k := range terms {
		switch t := &terms[k]; {
		case t.Coef == 0:
		case t.Coupling != nil && t.Coupling.IsProduct():
			sum += f.placeProduct(t.Coef, t.Coupling.Vars[0], t.Coupling.Vars[1], row)
		case t.Coupling != nil:
			sum += f.placeSurface(t, row)
		case t.Curve == nil:
			sum += f.placeLinear(t.Coef, t.Var, row)
		case fixed(variables[t.Var]):
			value, _, _ := t.Curve(variables[t.Var].Lower)
			sum += t.Coef * value
		default:
			entry := f.newEntry(t.Var, row)
			f.curves = append(f.curves, curve{f: t.Curve, coef: t.Coef, column: int32(t.Var), row: row, entry: entry})
		}
	}
	return sum
}

func (f *form) placeLinear(coef float64, x convex.Var, row int32) (constant float64) {
	switch v := &f.program.Variables[x]; {
	case fixed(*v):
		if f.conic != nil && f.conic.eliminated[x].part != nil {
			e := f.conic.eliminated[x]
			e.part.matrix.Add(row, e.at, coef*e.slope)
			f.hasMatrixTerms = true
		}
		return coef * v.Lower
	case row == objectiveRow:
		f.cost[x] += coef
	default:
		f.Add(int32(x), coef)
	}
	return 0
}

func (f *form) newEntry(column convex.Var, row int32) int32 {
	if row == objectiveRow {
		return 0
	}
	return f.Add(int32(column), 0)
}

// quadratic reports whether the rows are linear, and the objective at most quadratic.
func (f *form) quadratic() bool {
	// The objective's products come first.
	productInRow := len(f.products) > 0 && f.products[len(f.products)-1].row != objectiveRow
	return len(f.curves)+len(f.surfaces) == 0 && !productInRow && f.conic == nil
}

// limits returns a column's bounds.
func (f *form) limits(j int) convex.Variable {
	if j < f.Variables {
		return f.program.Variables[j]
	}
	return convex.Variable{Upper: math.Inf(1)}
}

// curved marks the columns that have a nonlinear term, or stand in a cone.
func (f *form) curved() []bool {
	curved := f.nonlinear()
	if f.conic != nil {
		f.conic.eachColumn(func(j int32, _ bool) { curved[j] = true })
	}
	return curved
}

func (f *form) nonlinear() []bool {
	curved := make([]bool, len(f.cost))
	for k := range f.curves {
		curved[f.curves[k].column] = true
	}
	for k := range f.surfaces {
		for a, v := range f.surfaces[k].Vars {
			curved[v] = curved[v] || f.surfaces[k].entries[a] >= 0
		}
	}
	for _, p := range f.products {
		curved[p.u], curved[p.v] = true, true
	}
	return curved
}

// evaluate moves the surfaces and that many of the curves to x, and reports
// whether all are finite there.
func (f *form) evaluate(x []float64, curves int) bool {
	ok := true
	for k := range curves {
		ok = f.curves[k].evaluate(x[f.curves[k].column]) && ok
	}
	for k := range f.surfaces {
		ok = f.surfaces[k].moveTo(x) && ok
	}
	return ok
}

// linear is the program's first-order model at a point:
// f = constant + grad·x and c = offset + J·x. diag is the Hessian's diagonal.
type linear struct {
	constant           float64
	grad, diag, offset []float64
}

// linearize writes the evaluated terms' slopes into the Jacobian and into l, and
// their Hessians, weighted by y, into l and OffDiagonal.
func (f *form) linearize(x, y []float64, l *linear) {
	grad, diag, offset := l.grad, l.diag, l.offset
	copy(grad, f.cost)
	clear(diag)
	for i := range f.rows {
		offset[i] = -f.rows[i].bound
	}
	l.constant = f.constant
	for k := range f.curves {
		c := &f.curves[k]
		rest := c.value - c.slope*x[c.column]
		if c.row == objectiveRow {
			l.constant += rest
			grad[c.column] += c.slope
			diag[c.column] += c.curvature
		} else {
			offset[c.row] += rest
			f.Values[c.entry] = c.slope
			diag[c.column] += y[c.row] * c.curvature
		}
	}
	for k := range f.surfaces {
		f.surfaces[k].linearize(f, x, y, l)
	}
	for k := range f.products {
		f.products[k].linearize(f, x, y, l)
	}
}

// setSlope files one slope of a nonlinear term.
func (f *form) setSlope(l *linear, row, column, entry int32, slope float64) {
	if row == objectiveRow {
		l.grad[column] += slope
	} else {
		f.Values[entry] = slope
	}
}

// addRest files what is left of a nonlinear term, and returns its row's weight in the Lagrangian.
func (l *linear) addRest(row int32, rest float64, y []float64) (weight float64) {
	if row == objectiveRow {
		l.constant += rest
		return 1
	}
	l.offset[row] += rest
	return y[row]
}
