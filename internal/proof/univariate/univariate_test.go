package univariate

import (
	"math"
	"math/rand/v2"
	"testing"

	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/testkit/precise"
)

func functions() []Function {
	all := []Function{Exp{}, Expm1{}, Log{}, Log1p{}}
	for _, e := range []float64{-3, -2, -1, -0.5, 0.3, 1, 1.5, 2, 3, 4} {
		all = append(all, Power{exact.Of(e)})
	}
	return all
}

// A function's five methods must tell one story, and its derivatives be its differences.
func TestEachFunctionAgreesWithItself(t *testing.T) {
	near := func(x span, want, share float64) bool {
		return x.Widened(share * math.Abs(want)).Intersects(interval.Point(want))
	}
	for _, f := range functions() {
		for _, x := range []float64{-3, -0.75, 0.25, 1, 7} {
			if x < f.Domain().Lo {
				continue
			}
			value, slope, curvature := f.Approximate(x)
			const h = 1e-6
			before, slopeBefore, _ := f.Approximate(x - h)
			after, slopeAfter, _ := f.Approximate(x + h)
			for order, want := range [][2]float64{
				{value, value},
				{slope, (after - before) / (2 * h)},
				{curvature, (slopeAfter - slopeBefore) / (2 * h)},
			} {
				got := f.Derivative(Plain(interval.Point(x)), order).Hull()
				if !near(got, want[0], 1e-14) || !near(got, want[1], 1e-6) {
					t.Errorf("%#v at %v, order %d: %v, against %v", f, x, order, got, want)
				}
			}
			if !near(f.Enclose(interval.Point(x)), value, 1e-14) {
				t.Errorf("%#v at %v is not %v", f, x, value)
			}
			for _, box := range []span{interval.Point(x), interval.Point(x).Hull(span{}), f.Domain()} {
				wrong := Convex.If(curvature < 0) | Concave.If(curvature > 0) |
					Nondecreasing.If(slope < 0) | Nonincreasing.If(slope > 0)
				if s := f.Shape(box); s&wrong != 0 || box.Lo == box.Hi && s&Affine == 0 {
					t.Errorf("%#v has the shape %b on %v", f, s, box)
				}
			}
		}
	}
}

func TestNoDerivativeAtAPoleOrACusp(t *testing.T) {
	for _, f := range []Function{Log{}, Power{exact.Of(-1)}, Power{exact.Of(-2)}, Power{exact.Of(0.5)}} {
		if slope := f.Derivative(Plain(span{Lo: 0, Hi: 1}), 1).Hull(); slope.IsDefined() {
			t.Errorf("%#v has the slope %v on [0, 1]", f, slope)
		}
	}
}

// twinned is an Asymptotic with its function of s, in math/big. That is false where it has no value.
type twinned struct {
	Asymptotic
	at func(s precise.N) (precise.N, bool)
}

func drawGerm(rng *rand.Rand, x twinned, depth int) twinned {
	if depth == 0 {
		return x
	}
	of, a, b := precise.Of, drawGerm(rng, x, rng.IntN(depth)), drawGerm(rng, x, rng.IntN(depth))
	c, e := []float64{-2, -1, 0.5, 3}[rng.IntN(4)], []float64{-2, -1, -0.5, 0.25, 2}[rng.IntN(5)]
	made := func(g Asymptotic, needsPositive bool, f func(a, b precise.N) precise.N) twinned {
		return twinned{g, func(s precise.N) (precise.N, bool) {
			first, hasFirst := a.at(s)
			second, hasSecond := b.at(s)
			if !hasFirst || !hasSecond || needsPositive && first.Sign() <= 0 {
				return first, false
			}
			return f(first, second), true
		}}
	}
	switch rng.IntN(5) {
	case 0:
		twin := func(a, b precise.N) precise.N { return a.Add(b.Mul(of(c))) }
		return made(a.Add(b.Scale(interval.Point(c))), false, twin)
	case 1:
		return made(a.Add(Plain(interval.Point(c))), false, func(a, _ precise.N) precise.N { return a.Add(of(c)) })
	case 2:
		return made(a.Mul(b.Asymptotic), false, func(a, b precise.N) precise.N { return a.Mul(b) })
	case 3:
		return made(a.pow(exact.Of(e)), true, func(a, _ precise.N) precise.N { return a.Log().Mul(of(e)).Exp() })
	}
	return made(a.log(), true, func(a, _ precise.N) precise.N { return a.Log() })
}

func TestGermsHoldTheirFunctions(t *testing.T) {
	rng, of, compared := rand.New(rand.NewPCG(1, 1)), precise.Of, 0
	for range 700 {
		end, width := []float64{0, 0, 1, 2}[rng.IntN(4)], []float64{0.5, 1e-3, -0.25, 3}[rng.IntN(4)]
		line := func(s precise.N) (precise.N, bool) { return of(end).Add(s.Mul(of(width))), true }
		x := twinned{Approaching(end, width), line}
		if rng.IntN(4) == 0 {
			x = twinned{Diverging(width), func(s precise.N) (precise.N, bool) { return of(width).Div(s), true }}
		}
		g := drawGerm(rng, x, 1+rng.IntN(4))
		hull := g.Hull()
		for _, s := range []float64{1, 0.3, 0.02, 1e-4, 1e-12} {
			value, has := g.at(of(s))
			if !has || !hull.IsDefined() {
				continue
			}
			compared++
			slack := value.Abs().Add(of(1)).Mul(of(1e-50))
			if value.Add(slack).Less(of(hull.Lo)) || of(hull.Hi).Less(value.Sub(slack)) {
				t.Fatalf("%v misses %v at s = %v, for %v + %+v", hull, value, s, g.base, g.tail)
			}
		}
	}
	if compared < 1500 {
		t.Errorf("only %d comparisons", compared)
	}
}

func TestLimitsAtAnOpenEnd(t *testing.T) {
	x := Approaching(0, 1e-30)
	if limit := x.Mul(x.log()).Limit(); limit != (span{}) {
		t.Errorf("x·ln x tends to %v", limit)
	}
	if limit := x.log().Limit(); limit.Lo != -inf || limit.Hi > 0 {
		t.Errorf("ln x tends to %v", limit)
	}
}
