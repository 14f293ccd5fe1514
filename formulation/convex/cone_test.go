package convex

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// entriesAt returns a cone's entries s = Bound − Σ Terms.
func entriesAt(p *Program, c Cone, x []float64) (s []float64) {
	for _, row := range p.Constraints[c.First:][:c.Size()] {
		s = append(s, row.Bound-sumAt(row.Terms, x))
	}
	return s
}

func sumAt(terms []Term, x []float64) (sum float64) {
	for _, t := range terms {
		sum += t.Value(x)
	}
	return sum
}

func TestEachConeListsItsEntriesInOrder(t *testing.T) {
	var p Program
	x := p.Free(0)
	p.AtMost(1, Linear(1, x))
	is := func(value int) Affine { return Sum(float64(value)-6, Linear(3, x)) } // at x = 2
	for _, c := range []struct {
		Cone
		kind    ConeKind
		entries []float64
		axis    []int
	}{
		{p.NormAtMost(is(1), is(2), Affine{}), SecondOrder, []float64{1, 2, 0}, []int{0}},
		{p.SquaresAtMost(is(1), is(2), is(3)), Rotated, []float64{1, 2, 3}, []int{0, 1}},
		{
			p.Semidefinite(3, func(i, j int) Affine { return is(10*i + j) }),
			Semidefinite, []float64{0, 10, 11, 20, 21, 22}, []int{0, 2, 5},
		},
		{
			p.Hermitian(3, func(i, j int) (re, im Affine) { return is(10*i + j), is(-10*i - j) }),
			Hermitian, []float64{0, 10, -10, 11, 20, -20, 21, -21, 22}, []int{0, 3, 8},
		},
	} {
		got := entriesAt(&p, c.Cone, []float64{2})
		if c.Kind != c.kind || !slices.Equal(got, c.entries) || !slices.Equal(c.Axis(), c.axis) {
			t.Errorf("%v: it is %v, with the entries %v and the axis %v", c.kind, c.Kind, got, c.Axis())
		}
	}
	if err := p.Validate(); err != nil || len(p.Cones) != 4 {
		t.Errorf("%d cones: %v", len(p.Cones), err)
	}
}

func TestPlaceIsTheInverseOfEntry(t *testing.T) {
	for _, c := range []Cone{{Semidefinite, 1, 0}, {Hermitian, 1, 0}, {Semidefinite, 9, 0}, {Hermitian, 9, 0}} {
		next := 0
		c.EachEntry(func(entry, i, j int, imaginary bool) {
			row, column := c.Place(entry)
			if entry != next || row != i || column != j || j > i || imaginary != (entry != c.Entry(i, j)) {
				t.Errorf("%v: visit %d is entry %d at (%d, %d), placed at (%d, %d)", c, next, entry, i, j, row, column)
			}
			next++
		})
		if next != c.Size() {
			t.Errorf("%v: %d visits for %d entries", c, next, c.Size())
		}
	}
}

func TestAMatrixVariableAgreesWithComplexArithmetic(t *testing.T) {
	const order = 4
	rng := rand.New(rand.NewPCG(1, 1))
	small := func() float64 { return float64(rng.IntN(19) - 9) }
	var p Program
	p.Free(0)
	for _, m := range []Matrix{p.SemidefiniteVariable(order), p.HermitianVariable(order)} {
		x := make([]float64, len(p.Variables))
		for j := range x {
			x[j] = small()
		}
		s := entriesAt(&p, m.Cone, x)
		var a [order][order]complex128 // which is not Hermitian
		var trace complex128
		for i := range order {
			for j := range order {
				a[i][j] = complex(small(), small())
				trace += a[i][j] * m.At(x, j, i)
				if m.At(x, i, j) != cmplx.Conj(m.At(x, j, i)) {
					t.Errorf("%v: (%d, %d) is not the conjugate of its mirror image", m.Kind, i, j)
				}
			}
		}
		m.EachEntry(func(entry, i, j int, imaginary bool) {
			if at := m.At(x, i, j); imaginary && imag(at) != s[entry] || !imaginary && real(at) != s[entry] {
				t.Errorf("%v: (%d, %d) is %v, but the cone has %v", m.Kind, i, j, at, s[entry])
			}
		})
		if got := sumAt(m.Trace(func(i, j int) complex128 { return a[i][j] }), x); got != real(trace) {
			t.Errorf("%v: the trace is %v, want %v", m.Kind, got, real(trace))
		}
	}
}

func TestAMalformedConeIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(p *Program){
		"cone 0: its kind is 4":         func(p *Program) { p.Cones[0].Kind = 4 },
		"cone 0: its order is 0":        func(p *Program) { p.Cones[0].Order = 0 },
		"cone 0: its order is 1":        func(p *Program) { p.Cones[0] = Cone{Rotated, 1, 0} },
		"cone 1: its order is -1":       func(p *Program) { p.SemidefiniteVariable(-1) },
		"order is 2001, over the limit": func(p *Program) { p.SemidefiniteVariable(MaxOrder + 1) },
		"order is 1001, over the limit": func(p *Program) { p.HermitianVariable(MaxOrder/2 + 1) },
		"takes 3 constraints from 0":    func(p *Program) { p.Cones[0].Order = 3 },
		"takes 2 constraints from -1":   func(p *Program) { p.Cones[0].First = -1 },
		"cone 1 takes 1 constraints":    func(p *Program) { p.Cones = append(p.Cones, Cone{SecondOrder, 1, 1}) },
		"constraint 1 is nonlinear, or": func(p *Program) { p.Constraints[1].Equality = true },
		"constraint 2 is nonlinear, or": func(p *Program) { p.NormAtMost(Sum(1, Product(1, 0, 0))) },
		"uses variable 7":               func(p *Program) { p.NormAtMost(Sum(1, Linear(1, 7))) },
	} {
		var p Program
		p.NormAtMost(Sum(1), Sum(0, Linear(1, p.Free(0))))
		spoil(&p)
		if err := p.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
