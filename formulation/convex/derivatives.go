package convex

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
)

const (
	// fdStep is relative. Central differences then err by about 1e-10.
	fdStep = 1e-5
	// fdTolerance leaves room for steep functions such as exp(100x).
	fdTolerance = 1e-5
	// fdNoise is the rounding error allowed in each function value.
	fdNoise = 1e-13
)

// CheckDerivatives compares the first and second derivatives of every nonlinear
// term at x with central differences, and reports the first that disagrees.
// A nil x means the starting point. The point must lie inside the functions'
// domains.
func (p *Program) CheckDerivatives(x []float64) error {
	if err := p.Validate(); err != nil {
		return err
	}
	if x == nil {
		for _, v := range p.Variables {
			x = append(x, v.Start)
		}
	}
	if len(x) != len(p.Variables) {
		return fmt.Errorf("convex: the point has %d values for %d variables", len(x), len(p.Variables))
	}
	if err := checkTerms(p.Objective, x); err != nil {
		return fmt.Errorf("convex: objective: %w", err)
	}
	for i, c := range p.Constraints {
		if err := checkTerms(c.Terms, x); err != nil {
			return fmt.Errorf("convex: constraint %d: %w", i, err)
		}
	}
	return nil
}

func checkTerms(terms []Term, x []float64) error {
	for k, t := range terms {
		c := t.Coupling
		if c == nil && t.Curve == nil {
			continue
		}
		if c == nil {
			c = &Coupling{Vars: []Var{t.Var}, Func: func(x, grad []float64, hess *mat.SymDense) float64 {
				value, slope, curvature := t.Curve(x[0])
				grad[0] = slope
				hess.SetSym(0, 0, curvature)
				return value
			}}
		}
		if err := c.check(c.gather(x)); err != nil {
			return fmt.Errorf("term %d: %w", k, err)
		}
	}
	return nil
}

func (c *Coupling) check(x []float64) error {
	n := len(x)
	// outputs returns the value followed by the gradient, with x[j] moved to xj.
	outputs := func(j int, xj float64) ([]float64, *mat.SymDense) {
		at, out, hess := append([]float64(nil), x...), make([]float64, n+1), mat.NewSymDense(n, nil)
		at[j] = xj
		out[0] = c.Func(at, out[1:], hess)
		return out, hess
	}
	here, hess := outputs(0, x[0])
	for j := range n {
		step := fdStep * math.Abs(x[j])
		if step == 0 {
			step = fdStep
		}
		for k := range n + 1 {
			stated, what := here[j+1], fmt.Sprintf("first derivative in variable %d", c.Vars[j])
			if k > 0 {
				stated = hess.At(j, k-1)
				what = fmt.Sprintf("second derivative in variables %d and %d", c.Vars[j], c.Vars[k-1])
			}
			size := 0.0
			measured := fd.Derivative(func(xj float64) float64 {
				out, _ := outputs(j, xj)
				size = max(size, math.Abs(out[k]))
				return out[k]
			}, x[j], &fd.Settings{Formula: fd.Central, Step: step})
			// Where a derivative vanishes, as that of x³ at 0, the difference is all truncation error.
			allowed := fdTolerance*math.Abs(measured) + fdNoise*size/step
			if k == 0 {
				// x ± step round, which shows where the slope vanishes.
				allowed += 0x1p-51 * math.Abs(x[j]*hess.At(j, j))
			}
			if x[j] == 0 {
				allowed += 100 * step * step
			}
			if !(math.Abs(stated-measured) <= allowed) {
				return fmt.Errorf("the %s is given as %g, but differences give %g", what, stated, measured)
			}
		}
	}
	return nil
}
