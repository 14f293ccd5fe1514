package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"wpmec/internal/proof/interval"
)

// Over the whole range of float64, the quick sums and products are those of big.Rat, in the same lowest terms.
func TestDyadicArithmeticIsThatOfFractions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	edges := []float64{0, 1, 3, math.MaxFloat64, math.SmallestNonzeroFloat64, 0x1p-1022, 0x1p-537, 0x1p512, 0.75}
	draw := func() Number {
		x := edges[random.IntN(len(edges))]
		switch random.IntN(3) {
		case 0:
			x = math.Ldexp(random.Float64(), random.IntN(2098)-1074)
		case 1:
			x = random.Float64()
		}
		return Of(math.Copysign(x, random.NormFloat64()))
	}
	check := func(got Number, want *big.Rat) {
		t.Helper()
		if got.bounds != interval.OfRat(want) {
			t.Fatalf("%v has the bounds %v", want, got.bounds)
		}
		if !got.IsExact() {
			if want.Num().BitLen()+want.Denom().BitLen() <= maxBits {
				t.Fatalf("%v is lost", want)
			}
			return
		}
		if own := got.Rat(); own.Num().Cmp(want.Num()) != 0 || own.Denom().Cmp(want.Denom()) != 0 {
			t.Fatalf("got %v, want %v", own, want)
		}
		if got.fraction != nil && got.bounds.IsFinite() {
			if rest := new(big.Rat).Sub(want, interval.Rat(got.bounds.Lo)); got.tail() != interval.OfRat(rest) {
				t.Fatalf("%v has the tail %v", want, got.tail())
			}
		}
	}
	for range 5000 {
		x, y := draw(), draw()
		for step := 0; step < 4 && x.IsExact() && y.IsExact(); step++ {
			sum, product := x.Add(y), x.Mul(y)
			check(sum, new(big.Rat).Add(x.Rat(), y.Rat()))
			check(product, new(big.Rat).Mul(x.Rat(), y.Rat()))
			next := []Number{sum, product, x.Neg(), draw(), x.Div(Of(3))}
			x, y = next[random.IntN(len(next))], next[random.IntN(len(next))]
		}
	}
}
