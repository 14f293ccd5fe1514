package barrier

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"wpmec/barrier/internal/cone"
	"wpmec/formulation/convex"
)

// minimizeSmoothed is Primal for a program with second-order cones. It writes each as the smooth row
//
//	Σ s²/v − u ≤ 0,
//
// where u and v are the entries on its axis, or both the one.
func minimizeSmoothed(ctx context.Context, p *convex.Program, set Settings) (*Result, error) {
	smooth := &convex.Program{Variables: slices.Clone(p.Variables), Objective: p.Objective, Constant: p.Constant}
	isEntry := inCones(p)
	for i, c := range p.Constraints {
		if !isEntry[i] {
			smooth.Constraints = append(smooth.Constraints, c)
		}
	}
	cones := make([]smoothCone, len(p.Cones))
	for k, c := range p.Cones {
		if c.IsMatrix() {
			return nil, fmt.Errorf("%w, and the program has a %s one of order %d; use PrimalDual",
				ErrMatrix, c.Kind, c.Order)
		}
		cones[k] = newSmoothCone(smooth, p, c)
	}
	r, err := minimizePrimal(ctx, smooth, set)
	if err != nil {
		return nil, err
	}
	y, others := make([]float64, len(p.Constraints)), r.Multipliers
	for i := range y {
		if !isEntry[i] {
			y[i], others = others[0], others[1:]
		}
	}
	at := r.X
	if r.Witness != nil {
		at, r.Witness = r.Witness, r.Witness[:len(p.Variables)]
	}
	for k, c := range p.Cones {
		cones[k].multipliers(entriesOf(c, y), r.Multipliers[cones[k].row], at)
	}
	r.X, r.Multipliers = r.X[:len(p.Variables)], y
	return r, nil
}

type smoothCone struct {
	entries []cone.Entry
	heads   int
	row     convex.Row
}

// newSmoothCone gives a variable to each entry that is long, or on the axis without a bound that keeps it positive.
func newSmoothCone(smooth, p *convex.Program, c convex.Cone) smoothCone {
	s := smoothCone{heads: len(c.Axis())}
	for k, row := range entriesOf(c, p.Constraints) {
		e, isShort := entryOf(p, row)
		isPositive := e.Column >= 0 && e.Coef == 1 && e.Constant == 0 && p.Variables[e.Column].Lower >= 0
		if !isShort || k < s.heads && !isPositive {
			slack := smooth.Free(0)
			if k < s.heads {
				smooth.Variables[slack].Lower = 0
			}
			smooth.Equal(row.Bound, append(slices.Clip(row.Terms), convex.Linear(1, slack))...)
			e = cone.Entry{Column: int32(slack), Coef: 1}
		}
		s.entries = append(s.entries, e)
	}
	u, v := convex.Var(s.entries[0].Column), convex.Var(s.entries[s.heads-1].Column)
	terms := []convex.Term{convex.Linear(-1, u)}
	for _, e := range s.entries[s.heads:] {
		x := convex.Var(e.Column)
		if x < 0 {
			x = v // with the coefficient 0
		}
		terms = append(terms, convex.Coupled(squareOver(e), x, v))
	}
	s.row = smooth.AtMost(0, terms...)
	return s
}

func squareOver(e cone.Entry) convex.Surface {
	return func(at, grad []float64, hess *mat.SymDense) float64 {
		s, v := e.Constant+e.Coef*at[0], at[1]
		ratio := s / v
		grad[0], grad[1] = 2*e.Coef*ratio, -ratio*ratio
		hess.SetSym(0, 0, 2*e.Coef*e.Coef/v)
		hess.SetSym(0, 1, -2*e.Coef*ratio/v)
		hess.SetSym(1, 1, 2*ratio*ratio/v)
		return s * ratio
	}
}

// multipliers writes the cone's: minus the smooth row's slopes at x, times its multiplier.
func (s smoothCone) multipliers(y []float64, multiplier float64, x []float64) {
	v := x[s.entries[s.heads-1].Column]
	y[0] = multiplier
	for k := s.heads; k < len(y); k++ {
		e := s.entries[k]
		ratio := (e.Constant + e.Coef*x[max(0, e.Column)]) / v
		y[k] = -2 * multiplier * ratio
		y[s.heads-1] += multiplier * ratio * ratio
	}
	y[0] *= 1 + roundoff*float64(len(y)) // they lie on the dual's boundary, but for rounding
	if !finite(y[0] + math.Abs(y[s.heads-1])) {
		clear(y)
	}
}
