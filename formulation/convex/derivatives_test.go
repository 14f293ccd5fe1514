package convex

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestCheckDerivativesNamesTheWrongOne(t *testing.T) {
	cube := func(slope, curvature float64) Term {
		curve := func(x float64) (float64, float64, float64) { return x * x * x, slope * x * x, curvature * x }
		return Curved(1e-20, curve, 0)
	}
	product := func(cross float64) Term {
		return Coupled(func(x, grad []float64, hess *mat.SymDense) float64 {
			grad[0], grad[1] = x[1], x[0]
			hess.SetSym(0, 1, cross)
			return x[0] * x[1]
		}, 0, 1)
	}
	for _, c := range []struct {
		term Term
		want string
	}{
		{cube(3, 6), "<nil>"},
		{product(1), "<nil>"},
		{cube(3.001, 6), "constraint 0: term 0: the first derivative in variable 0"},
		{cube(3, 3), "second derivative in variables 0 and 0"},
		{product(0), "second derivative in variables 0 and 1"},
	} {
		for _, start := range []float64{1e-8, 1e8} {
			var p Program
			p.Free(start)
			p.Free(2 * start)
			p.AtMost(1, c.term)
			if got := fmt.Sprint(p.CheckDerivatives(nil)); !strings.Contains(got, c.want) {
				t.Errorf("at %g: got %s, want %s", start, got, c.want)
			}
		}
	}
}
