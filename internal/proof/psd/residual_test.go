package psd

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/testkit/rational"
)

// formOf returns a real matrix as one component.
func formOf(m Matrix) *component {
	p := &component{diagonal: make([]exact.Number, m.Shape.Order)}
	m.eachReal(func(i, j int, value span) {
		if i == j {
			p.diagonal[i] = exact.Within(value)
		} else {
			p.crossTerms = append(p.crossTerms, Entry{int32(j), int32(i), exact.Within(value.Scale(2))})
		}
	})
	return p
}

func TestOnlyADefiniteMatrixHasADefiniteResidual(t *testing.T) {
	proven := 0
	eachHard(9, 6000, func(m Matrix, twin rational.Point) {
		if m.Shape.Kind == convex.Semidefinite && formOf(m).hasDefiniteResidual() {
			if proven++; !twin.IsInCone() {
				t.Fatalf("%v passes", m)
			}
		}
	})
	if proven < 500 {
		t.Errorf("only %d are proven", proven)
	}
}

// The least eigenvalue is 3e-14, far less than a factorisation of that order may err by.
func TestAResidualProvesAMatrixOfNearlyRankOne(t *testing.T) {
	shape := convex.Cone{Kind: convex.Semidefinite, Order: 60}
	for width, want := range map[float64]bool{0: true, 1e-15: false} {
		m := Matrix{shape, make([]span, shape.Size())}
		shape.EachEntry(func(entry, i, j int, _ bool) {
			if m.Entries[entry] = interval.Point(1).Widened(width); i == j {
				m.Entries[entry] = interval.Point(1 + 3e-14)
			}
		})
		if p := formOf(m); p.factorsClosely(nil) || p.hasDefiniteResidual() != want || m.IsSemidefinite() != want {
			t.Errorf("with entries within %v, it is not the residual that decides for %v", width, want)
		}
	}
}

func TestAResidualIsEnclosedForAnyFactor(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 10))
	eachHard(11, 2000, func(m Matrix, twin rational.Point) {
		if m.Shape.Kind != convex.Semidefinite {
			return
		}
		rows := make([][]float64, m.Shape.Order)
		for i := range rows {
			for range 1 + rng.IntN(len(rows)) {
				rows[i] = append(rows[i], rng.NormFloat64())
			}
		}
		rest := formOf(m).less(rows)
		check := func(i, j int32, got span) {
			want := new(big.Rat).Set(twin.Entries[m.Shape.Entry(int(i), int(j))])
			for k := range min(len(rows[i]), len(rows[j])) {
				want.Sub(want, new(big.Rat).Mul(rational.Of(rows[i][k]), rational.Of(rows[j][k])))
			}
			if got.IsFinite() && (want.Cmp(rational.Of(got.Lo)) < 0 || want.Cmp(rational.Of(got.Hi)) > 0) {
				t.Fatalf("of %v, the entry (%d, %d) is %v", m, i, j, got)
			}
		}
		for j, square := range rest.diagonal {
			check(int32(j), int32(j), square.Bounds())
		}
		for _, e := range rest.crossTerms {
			check(e.J, e.I, e.Value.Bounds().Scale(0.5))
		}
	})
}
