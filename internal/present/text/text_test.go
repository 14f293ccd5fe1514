package text

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestBoundsRoundOutward(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	xs := []float64{0.1, 1, 9.9999999, 5e-324, math.MaxFloat64, -0.3}
	for range 2000 {
		xs = append(xs, rng.NormFloat64()*math.Pow(10, 40*rng.NormFloat64()))
	}
	for k, x := range xs {
		digits, exact := 1+k%15, new(big.Rat).SetFloat64(x)
		down, _ := new(big.Rat).SetString(Down(x, digits))
		up, _ := new(big.Rat).SetString(Up(x, digits))
		if down.Cmp(exact) > 0 || up.Cmp(exact) < 0 {
			t.Fatalf("%v to %d digits is [%s, %s]", x, digits, Down(x, digits), Up(x, digits))
		}
	}
	got := Down(2./3, 3) + " " + Up(1./3, 3) + " " + Up(0.5, 3) + " " + Up(math.NaN(), 3)
	if got != "0.666 0.334 0.5 –" {
		t.Error(got)
	}
}
