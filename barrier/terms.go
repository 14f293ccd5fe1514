package barrier

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"wpmec/barrier/internal/kkt"
	"wpmec/formulation/convex"
)

// curve is a nonlinear term of one variable, with its values at the current point.
type curve struct {
	f                       convex.Curve
	coef                    float64
	column, row, entry      int32
	value, slope, curvature float64 // all times coef
}

// evaluate moves the term to x, and reports whether all is finite there.
func (c *curve) evaluate(x float64) bool {
	value, slope, curvature := c.f(x)
	c.value, c.slope, c.curvature = c.coef*value, c.coef*slope, c.coef*curvature
	return finite(c.value + c.slope + c.curvature)
}

// surface is a nonlinear term of several variables, likewise.
type surface struct {
	*convex.Coupling
	coef        float64
	row         int32
	entries     []int32 // by argument; -1 for a fixed one
	offDiagonal int     // where its own entries of the Hessian begin
	at          []float64
	value       float64
	grad        []float64
	hess        *mat.SymDense
	// The gradient before a move, and what the Hessian says that a whole step adds to it.
	gradBefore, gradChange []float64
}

func (f *form) placeSurface(t *convex.Term, row int32) (constant float64) {
	n := len(t.Coupling.Vars)
	s := surface{
		Coupling:    t.Coupling,
		coef:        t.Coef,
		row:         row,
		entries:     make([]int32, n),
		offDiagonal: len(f.OffDiagonal),
		hess:        mat.NewSymDense(n, nil),
	}
	carve(n, &s.at, &s.grad, &s.gradBefore, &s.gradChange)
	moves := false
	for a, u := range s.Vars {
		if v := f.program.Variables[u]; fixed(v) {
			s.entries[a], s.at[a] = -1, v.Lower
			continue
		}
		s.entries[a] = f.newEntry(u, row)
		moves = true
		for b, v := range s.Vars[:a] {
			if s.entries[b] >= 0 && u != v {
				f.OffDiagonal = append(f.OffDiagonal, kkt.Entry{U: int32(u), V: int32(v)})
			}
		}
	}
	if !moves {
		s.evaluate()
		return s.value
	}
	f.surfaces = append(f.surfaces, s)
	return 0
}

func (s *surface) moveTo(x []float64) bool {
	for a, v := range s.Vars {
		s.at[a] = x[v]
	}
	return s.evaluate()
}

// evaluate moves the term to s.at, and reports whether all is finite there.
func (s *surface) evaluate() bool {
	clear(s.grad)
	s.hess.Zero()
	s.value = s.coef * s.Func(s.at, s.grad, s.hess)
	size := s.value
	n, hess := len(s.grad), s.hess.RawSymmetric().Data
	for a := range s.grad {
		if s.entries[a] < 0 {
			s.grad[a] = 0 // the slope along a fixed variable need not exist
			continue
		}
		s.grad[a] *= s.coef
		size += math.Abs(s.grad[a])
		for b := a; b < n; b++ {
			if s.entries[b] >= 0 {
				hess[a*n+b] *= s.coef
				size += math.Abs(hess[a*n+b])
			}
		}
	}
	return finite(size)
}

// along starts a move by dx, and returns the terms of its quadratic model: ∇ᵀ·dx and ½·dxᵀ·H·dx.
func (s *surface) along(dx []float64) (linear, quadratic float64) {
	copy(s.gradBefore, s.grad)
	for a, u := range s.Vars {
		s.gradChange[a] = 0
		for b, v := range s.Vars {
			if s.entries[a] >= 0 && s.entries[b] >= 0 {
				s.gradChange[a] += s.hess.At(a, b) * dx[v]
			}
		}
		quadratic += s.gradChange[a] * dx[u] / 2
		linear += s.grad[a] * dx[u]
	}
	return linear, quadratic
}

func (s *surface) linearize(f *form, x, y []float64, l *linear) {
	rest := s.value
	for a, v := range s.Vars {
		if s.entries[a] >= 0 {
			rest -= s.grad[a] * x[v]
			f.setSlope(l, s.row, int32(v), s.entries[a], s.grad[a])
		}
	}
	weight := l.addRest(s.row, rest, y)
	next := s.offDiagonal
	for a, u := range s.Vars {
		if s.entries[a] < 0 {
			continue
		}
		l.diag[u] += weight * s.hess.At(a, a)
		for b, v := range s.Vars[:a] {
			switch {
			case s.entries[b] < 0:
			case u == v:
				l.diag[u] += 2 * weight * s.hess.At(b, a)
			default:
				f.OffDiagonal[next].Value = weight * s.hess.At(b, a)
				next++
			}
		}
	}
}

// product is coef·x[u]·x[v]. Its quadratic model is exact, so it is never evaluated apart.
type product struct {
	coef           float64
	u, v, row      int32
	entryU, entryV int32
	offDiagonal    int32 // its entry of the Hessian, unless u = v
}

func (f *form) placeProduct(coef float64, u, v convex.Var, row int32) (constant float64) {
	variables := f.program.Variables
	if fixed(variables[v]) {
		u, v = v, u
	}
	if fixed(variables[u]) && variables[u].Lower == 0 {
		return 0
	} else if fixed(variables[u]) {
		return f.placeLinear(coef*variables[u].Lower, v, row)
	}
	f.products = append(f.products, product{
		coef: coef, u: int32(u), v: int32(v), row: row,
		entryU: f.newEntry(u, row), entryV: f.newEntry(v, row), offDiagonal: int32(len(f.OffDiagonal)),
	})
	if u != v {
		f.OffDiagonal = append(f.OffDiagonal, kkt.Entry{U: int32(u), V: int32(v)})
	}
	return 0
}

func (p *product) linearize(f *form, x, y []float64, l *linear) {
	f.setSlope(l, p.row, p.u, p.entryU, p.coef*x[p.v])
	f.setSlope(l, p.row, p.v, p.entryV, p.coef*x[p.u])
	curvature := p.coef * l.addRest(p.row, -p.coef*x[p.u]*x[p.v], y)
	if p.u == p.v {
		l.diag[p.u] += 2 * curvature
	} else {
		f.OffDiagonal[p.offDiagonal].Value = curvature
	}
}
