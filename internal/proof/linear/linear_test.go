package linear_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/linear"
)

// systemOf takes rows of coefficients, each followed by its rest.
func systemOf(rows ...[]float64) *linear.System {
	s := &linear.System{Unknowns: len(rows[0]) - 1, ConstantAsRat: func(int) *big.Rat { return nil }}
	for _, row := range rows {
		e := linear.Equation{Constant: interval.Point(row[s.Unknowns])}
		for j, coef := range row[:s.Unknowns] {
			if coef != 0 {
				e.Terms = append(e.Terms, linear.Term{Unknown: j, Coef: exact.Of(coef)})
			}
		}
		s.Equations = append(s.Equations, e)
	}
	return s
}

// A square system has one solution, which the box must hold however poor the guess.
func TestTheBoxHoldsTheSolution(t *testing.T) {
	rng, enclosed := rand.New(rand.NewPCG(1, 1)), 0
	for range 2000 {
		n := 1 + rng.IntN(5)
		plan := &linear.Plan{Shift: []float64{0.9, 0.3, 0.05, 1e-4}[rng.IntN(4)]}
		solution, rows := make([]float64, n), make([][]float64, n)
		for j := range solution {
			unit := math.Ldexp(1, rng.IntN(600)-300)
			solution[j] = unit * float64(rng.IntN(9)-4)
			plan.Guess = append(plan.Guess, exact.Of(solution[j]+unit*rng.NormFloat64()))
			plan.Scale = append(plan.Scale, unit)
		}
		for i := range rows {
			rows[i] = make([]float64, n+1)
			for j, unit := range plan.Scale {
				rows[i][j] = math.Ldexp(float64(rng.IntN(8))-3.5, 100*i) / unit
				rows[i][n] -= rows[i][j] * solution[j]
			}
		}
		box := systemOf(rows...).Enclose(plan)
		for j := range box {
			if enclosed++; !interval.Point(solution[j]).Within(box[j]) {
				t.Fatalf("%v misses %v, for %v", box, solution, rows)
			}
		}
	}
	if enclosed < 1000 {
		t.Errorf("only %d unknowns were enclosed", enclosed)
	}
}

func TestPlansAreChecked(t *testing.T) {
	once, twice := []*big.Rat{big.NewRat(1, 1)}, []*big.Rat{big.NewRat(2, 1)}
	pivots := func(pairs ...int) (all []linear.Pivot) {
		for pair := range slices.Chunk(pairs, 2) {
			all = append(all, linear.Pivot{Equation: pair[0], Unknown: pair[1]})
		}
		return all
	}
	implied := func(e, other int, weights []*big.Rat) []linear.Implied {
		return []linear.Implied{{Equation: e, Others: []int{other}, Weights: weights}}
	}
	first := pivots(0, 0)
	sum, double, conflicting := []float64{1, 1, -1}, []float64{2, 2, -2}, []float64{2, 2, -3}
	type rows = [][]float64
	type plan = linear.Plan
	both := []float64{1, 1}
	circle := append(implied(0, 1, once), implied(1, 0, once)...)
	for name, c := range map[string]struct {
		rows rows
		linear.Plan
		sound bool
	}{
		"pivots in order":            {rows{{3, 0, -1}, sum}, plan{Pivots: pivots(0, 0, 1, 1)}, true},
		"a pivot that is settled":    {rows{sum, conflicting}, plan{Pivots: pivots(0, 0, 1, 1)}, false},
		"a pivot that the block has": {rows{conflicting, sum}, plan{Pivots: first, Scale: both, Shift: 0.5}, false},
		"a pivot that is not there":  {rows{{0, 1, 0}, {0, 0, 1}}, plan{Pivots: pivots(0, 1, 1, 0)}, false},
		"a singular block":           {rows{sum, conflicting}, plan{Scale: both, Shift: 1e-17}, false},
		"a negative shift":           {rows{sum, conflicting}, plan{Scale: both, Shift: -1e-3}, false},
		"a block that cannot move":   {rows{sum}, plan{Shift: 0.5}, false},

		"a multiple":          {rows{sum, double}, plan{Pivots: first, Implied: implied(1, 0, twice)}, true},
		"another constant":    {rows{sum, conflicting}, plan{Pivots: first, Implied: implied(1, 0, twice)}, false},
		"another coefficient": {rows{sum, {2, 1, -1}}, plan{Pivots: first, Implied: implied(1, 0, once)}, false},
		"a circle":            {rows{sum, sum}, plan{Implied: circle}, false},
	} {
		if c.Guess = make([]exact.Number, 2); c.Scale == nil {
			c.Scale = make([]float64, 2)
		}
		s := systemOf(c.rows...)
		box := s.Enclose(&c.Plan)
		if (box != nil) != c.sound {
			t.Errorf("%s: the box is %v", name, box)
		}
		for e := 0; e < len(s.Equations) && box != nil; e++ {
			if residual := s.Equations[e].Residual(box); !residual.Intersects(interval.I{}) {
				t.Errorf("%s: the residual is %v", name, residual)
			}
		}
	}
}
