package barrier

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wpmec/formulation/convex"
)

// objectiveRow stands for the objective where a constraint's index is expected.
const objectiveRow = -1

// form is a program laid out for the primal-dual method:
//
//	minimise f(x)   subject to   c(x) = 0,   lower ≤ x ≤ upper
//
// Each inequality gains a slack, which is one more column of x. Fixed variables
// keep their columns, but have no entries.
type form struct {
	program *convex.Program

	jacobian
	cost     []float64 // the objective's linear coefficients, by column
	constant float64   // the objective's constant part
	rows     []row
	curves   []curve
	surfaces []surface
}

type row struct {
	bound float64 // less the constant terms
	slack int32   // its column, or -1
}

// curve is a nonlinear term of one variable, with its values at the current point.
type curve struct {
	f                       convex.Curve
	coef                    float64
	column, row, entry      int32
	value, slope, curvature float64 // all times coef
}

// surface is a nonlinear term of several variables, likewise.
type surface struct {
	*convex.Coupling
	coef    float64
	row     int32
	entries []int32 // by argument; -1 for a fixed one
	at      []float64
	value   float64
	grad    []float64
	hess    *mat.SymDense
}

// newForm lays out p, and returns it with a starting point for all but the slacks.
func newForm(p *convex.Program) (*form, []float64) {
	f := &form{program: p, constant: p.Constant, rows: make([]row, len(p.Constraints))}
	columns := len(p.Variables)
	for i, c := range p.Constraints {
		f.rows[i] = row{c.Bound, -1}
		if !c.Equality && !inert(p, c) {
			f.rows[i].slack = int32(columns)
			columns++
		}
	}
	x := make([]float64, columns)
	for j, v := range p.Variables {
		x[j] = inside(v)
	}

	entries, curves := columns-len(p.Variables), 0
	for _, c := range p.Constraints {
		entries += len(c.Terms)
		for k := range c.Terms {
			if c.Terms[k].Curve != nil {
				curves++
			}
		}
	}
	f.jacobian = newJacobian(len(f.rows), entries)
	f.curves, f.cost = make([]curve, 0, curves), make([]float64, columns)
	f.constant += f.place(p.Objective, objectiveRow, x)
	for i, c := range p.Constraints {
		f.rows[i].bound -= f.place(c.Terms, int32(i), x)
		if s := f.rows[i].slack; s >= 0 {
			f.add(s, 1)
		}
		f.endRow()
	}
	f.indexColumns(columns)
	return f, x
}

// place files the terms of one row, and returns the sum of the constant ones.
func (f *form) place(terms []convex.Term, row int32, x []float64) (sum float64) {
	for _, t := range terms {
		switch {
		case t.Coef == 0:
		case constant(f.program, t):
			sum += t.Value(x)
		case t.Coupling != nil:
			n := len(t.Coupling.Vars)
			s := surface{Coupling: t.Coupling, coef: t.Coef, row: row, entries: make([]int32, n),
				at: make([]float64, n), grad: make([]float64, n), hess: mat.NewSymDense(n, nil)}
			for k, v := range s.Vars {
				if s.entries[k] = -1; !fixed(f.program.Variables[v]) {
					s.entries[k] = f.newEntry(v, row, 0)
				}
			}
			f.surfaces = append(f.surfaces, s)
		case t.Curve != nil:
			f.curves = append(f.curves, curve{f: t.Curve, coef: t.Coef, column: int32(t.Var), row: row, entry: f.newEntry(t.Var, row, 0)})
		case row == objectiveRow:
			f.cost[t.Var] += t.Coef
		default:
			f.newEntry(t.Var, row, t.Coef)
		}
	}
	return sum
}

func (f *form) newEntry(column convex.Var, row int32, value float64) int32 {
	if row == objectiveRow {
		return 0
	}
	return f.add(int32(column), value)
}

// evaluate moves the term to x, and reports whether all is finite there.
func (c *curve) evaluate(x float64) bool {
	value, slope, curvature := c.f(x)
	c.value, c.slope, c.curvature = c.coef*value, c.coef*slope, c.coef*curvature
	return finite(c.value + c.slope + c.curvature)
}

// evaluate moves the term to s.at, and reports whether all is finite there.
func (s *surface) evaluate() bool {
	clear(s.grad)
	s.hess.Zero()
	s.value = s.coef * s.Func(s.at, s.grad, s.hess)
	size := s.value
	for k := range s.grad {
		if s.entries[k] < 0 {
			s.grad[k] = 0 // the slope along a fixed variable need not exist
			continue
		}
		s.grad[k] *= s.coef
		size += math.Abs(s.grad[k])
		for l := k; l < len(s.grad); l++ {
			if s.entries[l] >= 0 {
				s.hess.SetSym(k, l, s.coef*s.hess.At(k, l))
				size += math.Abs(s.hess.At(k, l))
			}
		}
	}
	return finite(size)
}

// evaluate moves the surfaces and that many of the curves to x, and reports
// whether all are finite there.
func (f *form) evaluate(x []float64, curves int) bool {
	ok := true
	for k := range curves {
		ok = f.curves[k].evaluate(x[f.curves[k].column]) && ok
	}
	for k := range f.surfaces {
		s := &f.surfaces[k]
		for a, v := range s.Vars {
			s.at[a] = x[v]
		}
		ok = s.evaluate() && ok
	}
	return ok
}

// linearize writes the evaluated terms' slopes into the Jacobian and into grad,
// and their Hessians' diagonals, weighted by y, into diag. It leaves in offset
// and returns the constants for which c = offset + J·x and f = constant + grad·x.
func (f *form) linearize(x, y, grad, diag, offset []float64) (constant float64) {
	copy(grad, f.cost)
	clear(diag)
	for i, r := range f.rows {
		offset[i] = -r.bound
	}
	constant = f.constant
	for k := range f.curves {
		c := &f.curves[k]
		rest := c.value - c.slope*x[c.column]
		if c.row == objectiveRow {
			constant += rest
			grad[c.column] += c.slope
			diag[c.column] += c.curvature
		} else {
			offset[c.row] += rest
			f.values[c.entry] = c.slope
			diag[c.column] += y[c.row] * c.curvature
		}
	}
	for k := range f.surfaces {
		s := &f.surfaces[k]
		rest := s.value
		for a, v := range s.Vars {
			if s.entries[a] < 0 {
				continue
			}
			rest -= s.grad[a] * x[v]
			if s.row == objectiveRow {
				grad[v] += s.grad[a]
			} else {
				f.values[s.entries[a]] = s.grad[a]
			}
		}
		if s.row == objectiveRow {
			constant += rest
		} else {
			offset[s.row] += rest
		}
	}
	return constant
}
