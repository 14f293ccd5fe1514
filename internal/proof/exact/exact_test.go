package exact_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
)

func holds(x interval.I, truth *big.Rat) bool {
	above := math.IsInf(x.Lo, -1) || x.IsDefined() && interval.Rat(x.Lo).Cmp(truth) <= 0
	return above && (math.IsInf(x.Hi, 1) || interval.Rat(x.Hi).Cmp(truth) >= 0)
}

func TestChainsOfOperationsNeverRound(t *testing.T) {
	rng, inexact := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 400 {
		draw := func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(2+trial*4)-trial*2) }
		x, truth := exact.One, big.NewRat(1, 1)
		for step := range 30 {
			y := draw()
			switch other := interval.Rat(y); rng.IntN(5) {
			case 0:
				x, truth = x.Add(exact.Of(y)), new(big.Rat).Add(truth, other)
			case 1:
				x, truth = exact.Of(y).Sub(x), new(big.Rat).Sub(other, truth)
			case 2:
				x, truth = x.Mul(exact.Of(y)), new(big.Rat).Mul(truth, other)
			case 3:
				x, truth = x.Div(exact.Of(y)), new(big.Rat).Quo(truth, other)
			default:
				x, truth = x.Mul(exact.Of(y).Pow(exact.Of(-2))), new(big.Rat).Quo(truth, interval.Rat(y, y))
			}
			var total interval.Total
			x.AddTo(&total, interval.Point(y))
			switch {
			case !holds(x.Bounds(), truth) || !holds(total.Value(), new(big.Rat).Mul(truth, interval.Rat(y))):
				t.Fatalf("%v and %v miss %v", x.Bounds(), total.Value(), truth)
			case x.IsExact() && x.Rat().Cmp(truth) != 0, !x.IsExact() && step == 0:
				t.Fatalf("%v is not %v", x.Rat(), truth)
			case x.Sign() != 0 && x.Sign() != float64(truth.Sign()):
				t.Fatalf("%v has the sign %v", truth, x.Sign())
			case !x.IsExact():
				inexact++
			}
		}
	}
	if inexact == 0 {
		t.Error("no fraction grew long enough to give way")
	}
}

func TestNearlyEqualIsNotEqual(t *testing.T) {
	third := exact.One.Div(exact.Of(3))
	nextToIt, root := third.Add(exact.Of(1e-40)), exact.Of(2).Pow(exact.Of(0.5))
	confused := third.Equals(nextToIt) || third.Equals(exact.Of(1.0/3)) || root.Equals(root)
	if third.Bounds() != nextToIt.Bounds() || confused {
		t.Error("numbers are equal by their bounds")
	}
	twoSixths := exact.Of(2).Div(exact.Of(6))
	if !third.Mul(exact.Of(3)).Is(1) || !third.Equals(twoSixths) || exact.One.Add(exact.Of(1e-40)).IsInteger() {
		t.Error("a third is not exact")
	}
	if exact.One.Div(exact.Of(0)).Bounds().IsDefined() {
		t.Error("1/0 has a value")
	}
}
