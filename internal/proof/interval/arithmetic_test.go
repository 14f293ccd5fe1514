package interval

import (
	"math"
	"math/rand/v2"
	"testing"

	"wpmec/internal/testkit/precise"
)

// anySigned draws small whole numbers, ordinary ones and extreme ones.
func anySigned(rng *rand.Rand) float64 {
	size := []float64{float64(rng.IntN(4)), 3 * rng.Float64(), 800 * rng.Float64(), anyFloat(rng)}[rng.IntN(4)]
	return math.Copysign(size, rng.NormFloat64())
}

// anyRange returns an interval, perhaps without an end, and a point of it.
func anyRange(rng *rand.Rand) (I, float64) {
	x := anySigned(rng)
	return Point(x).Hull(Point([]float64{x, x, anySigned(rng), inf, -inf}[rng.IntN(5)])), x
}

func TestSignedOperationsEncloseTheTruth(t *testing.T) {
	rng, of := rand.New(rand.NewPCG(6, 6)), precise.Of
	for range 4000 {
		x, a := anyRange(rng)
		y, b := anyRange(rng)
		hold := func(name string, got I, truth precise.N) {
			if !got.IsDefined() || truth.Less(of(got.Lo)) || of(got.Hi).Less(truth) {
				t.Fatalf("%s of %v and %v is %v, but at %v and %v it is %v", name, x, y, got, a, b, truth)
			}
		}
		hold("the product", x.Mul(y), of(a).Mul(of(b)))
		hold("the difference", x.Sub(y), of(a).Sub(of(b)))
		hold("the cube", x.Pow(3), of(a).Mul(of(a), of(a)))
		if b != 0 {
			hold("the quotient", x.Div(y), of(a).Div(of(b)))
			hold("the inverse cube", y.Pow(-3), of(1).Div(of(b).Mul(of(b), of(b))))
		}
		if math.Abs(a) < 1e5 {
			hold("exp", x.Exp(), of(a).Exp())
			hold("expm1", x.Expm1(), of(a).Expm1())
		}
		if x.Lo >= 0 && a > 0 {
			hold("log", x.Log(), of(a).Log())
			hold("the root", x.Pow(0.5), of(a).Sqrt())
			if e := 3 * rng.NormFloat64(); a != 1 {
				hold("a power", x.PowWithin(Point(e).Sub(Point(1))), of(a).Log().Mul(of(e).Sub(of(1))).Exp())
			}
		}
		if x.Lo > -1 && math.Abs(a) > 1e-40 { // below that, the twin's own error shows
			hold("log1p", x.Log1p(), of(a).Log1p())
		}
	}
}

func TestExactResultsStayExact(t *testing.T) {
	for want, got := range map[float64]I{
		6:    Product(2, 3),
		0.25: one.Div(Point(4)),
		8:    Point(4).Pow(1.5),
		1:    I{}.Exp(),
		0:    one.Log().Add(I{}.Expm1()).Add(I{}.Pow(0.3)),
	} {
		if got != Point(want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	for _, x := range []I{
		Point(-1).Log(), Point(-1).Pow(0.5), I{}.Div(Undefined),
		Undefined.Mul(I{}), Undefined.Abs(), Undefined.Clamp(Reals), Undefined.Pow(0),
	} {
		if x.IsDefined() {
			t.Errorf("an undefined result became %v", x)
		}
	}
}

func TestAFractionThatUnderflowsIsNotZero(t *testing.T) {
	for exponent := 1; exponent < 80; exponent++ {
		for _, factor := range []float64{1, -1, 3, -1.75} {
			truth := Rat(factor, 0x1p-1060, math.Ldexp(1, -exponent))
			if x := OfRat(truth); Rat(x.Lo).Cmp(truth) > 0 || Rat(x.Hi).Cmp(truth) < 0 {
				t.Fatalf("%v misses %v times 2^%d", x, factor, -1060-exponent)
			}
		}
	}
}
