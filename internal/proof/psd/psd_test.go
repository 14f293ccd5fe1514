package psd

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"wpmec/internal/proof/exact"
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
