package psd

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

// A Gram matrix of small integers is exact and semidefinite. If it is singular,
// the least step down from it is not.
func TestGramMatricesAndTheirNearMisses(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n := 2 + rng.IntN(8)
		rank := 1 + rng.IntN(2*n)
		factor := mat.NewDense(n, rank, nil)
		factor.Apply(func(int, int, float64) float64 { return float64(rng.IntN(9) - 4) }, factor)
		var gram mat.SymDense
		gram.SymOuterK(1, factor)
		less := func(shift float64) (entries []Entry) {
			for i := range n {
				entries = append(entries, Entry{int32(i), int32(i), exact.Of(gram.At(i, i) - shift)})
				for j := i + 1; j < n; j++ {
					entries = append(entries, Entry{int32(i), int32(j), exact.Of(2 * gram.At(i, j))})
				}
			}
			return entries
		}
		margins, err := Margin(n, less(0), 0)
		if err != nil {
			t.Fatalf("%v\n%v", err, mat.Formatted(&gram))
		}
		if _, err := Margin(n, less(1e-9), 0); rank < n && err == nil {
			t.Fatalf("an indefinite form passes:\n%v", mat.Formatted(&gram))
		}
		for j, margin := range margins {
			gram.SetSym(j, j, gram.At(j, j)-margin)
		}
		var eigen mat.EigenSym
		if !eigen.Factorize(&gram, false) || eigen.Values(nil)[0] < -1e-12 {
			t.Fatalf("the margins %v are too large", margins)
		}
	}
}

// drawSingular returns a graph's weighted Laplacian, with its variables scaled and
// its entries rounded. A ring is factored sparsely, and a clique densely.
func drawSingular(rng *rand.Rand, n int, ring bool) (squares []exact.Number, crossTerms []Entry) {
	diagonal, scales := make([]float64, n), make([]float64, n)
	for j := range scales {
		scales[j] = math.Exp(20 * rng.NormFloat64())
	}
	for j := range n {
		for i := range j {
			if weight := 1 + rng.Float64(); !ring || j == i+1 || j == i+2 || j-i == n-1 {
				diagonal[i], diagonal[j] = diagonal[i]+weight, diagonal[j]+weight
				value := exact.Of(-2 * weight * scales[i] * scales[j])
				crossTerms = append(crossTerms, Entry{int32(i), int32(j), value})
			}
		}
	}
	for j, d := range diagonal {
		squares = append(squares, exact.Of(d*scales[j]*scales[j]))
	}
	return squares, crossTerms
}

// isConvex eliminates in 300 bits. It takes the lower end of each entry.
func isConvex(squares []exact.Number, crossTerms []Entry, margin []float64) bool {
	of := func(x float64) *big.Float { return new(big.Float).SetPrec(300).SetFloat64(x) }
	rows := make([]map[int]*big.Float, len(squares))
	for j, square := range squares {
		rows[j] = map[int]*big.Float{j: of(0).Sub(of(square.Bounds().Lo), of(margin[j]))}
	}
	for _, e := range crossTerms {
		rows[e.I][int(e.J)] = of(e.Value.Bounds().Lo / 2)
	}
	for j, row := range rows {
		pivot := row[j]
		if delete(row, j); pivot.Sign() <= 0 {
			return false
		}
		for first, a := range row {
			for second, b := range row {
				if first <= second {
					old := cmp.Or(rows[first][second], of(0))
					rows[first][second] = old.Sub(old, of(0).Quo(of(0).Mul(a, b), pivot))
				}
			}
		}
	}
	return true
}

// At the least shift for which floats factor a form, rounding alone decides that,
// and only the bound on it keeps the margins true.
func TestMarginsHoldAtTheEdgeOfFactoring(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 30 {
		squares, crossTerms := drawSingular(rng, []int{5, 12, 150}[trial%3], trial%3 == 2)
		failing, passing := 0.0, -1e-12
		for range 20 {
			if _, err := ShiftedCholesky(squares, crossTerms, (failing+passing)/2); err == nil {
				passing = (failing + passing) / 2
			} else {
				failing = (failing + passing) / 2
			}
		}
		margin, err := ShiftedCholesky(squares, crossTerms, passing)
		if err != nil || !isConvex(squares, crossTerms, margin) {
			t.Fatalf("trial %d: the margins at a shift of %v do not hold: %v", trial, passing, err)
		}
	}
}

func TestMarginsHoldForEachValueOfAnEntry(t *testing.T) {
	squares := []exact.Number{exact.One, exact.One}
	for _, value := range []interval.I{{Lo: 1.9, Hi: 2.1}, {Lo: -2.1, Hi: -1.9}} {
		if margin, err := ShiftedCholesky(squares, []Entry{{0, 1, exact.Within(value)}}, 1e-3); err == nil {
			t.Errorf("x² + %v·xy + y² has the margins %v", value, margin)
		}
	}
}

func TestAFormMayLackOnlyWhatItIsGranted(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 6 {
		squares, crossTerms := drawSingular(rng, []int{6, 150}[trial%2], trial%2 == 1)
		entries := slices.Clone(crossTerms)
		for j := range squares {
			squares[j] = exact.Of(squares[j].Float() * (1 - 1e-11))
			entries = append(entries, Entry{int32(j), int32(j), squares[j]})
		}
		margin, err := Margin(len(squares), entries, 1e-9)
		if err != nil || slices.Max(margin) >= 0 || !isConvex(squares, crossTerms, margin) {
			t.Fatalf("trial %d: the margins are %v: %v", trial, margin, err)
		}
		for _, tolerance := range []float64{0, Rounding} {
			if _, err := Margin(len(squares), entries, tolerance); err != ErrIndefinite {
				t.Fatalf("trial %d passes with a tolerance of %v: %v", trial, tolerance, err)
			}
		}
	}
}
