package expr

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

var inf = math.Inf(1)

// newBuilder returns a Builder with the variables x and y.
func newBuilder() (b *Builder, x, y Term) {
	b = &Builder{At: &tree.Source{File: "m.mod", Line: 1, Text: "it"}}
	return b, b.Variable(0), b.Variable(1)
}

func valueAt(t Term, x ...float64) interval.I {
	return (&tree.Model{Objective: t}).Evaluate(interval.Points(x), nil).Of(t)
}

func TestEachOperationHasItsValue(t *testing.T) {
	for want, build := range map[float64]func(b *Builder, x, y Term) Term{
		6.5:  func(b *Builder, x, y Term) Term { return b.Plus(Number(1), x, Negated(y), Number(-0.5)) },
		-24:  func(b *Builder, x, y Term) Term { return b.Times(b.Times(Number(3), x), y) },
		-0.5: func(b *Builder, x, y Term) Term { return b.Over(x, b.Times(Number(4), y)) },
		144:  func(b *Builder, x, _ Term) Term { return b.Power(b.Times(Number(-3), x), Number(2)) },
		4:    func(b *Builder, _, y Term) Term { return b.Power(b.Times(Number(-8), y), Number(0.5)) },
		2:    func(b *Builder, _, y Term) Term { return b.Abs(y) },
		5:    func(b *Builder, x, y Term) Term { return b.Max([]Term{x, Number(5), y, Number(1)}) },
		-2:   func(b *Builder, x, y Term) Term { return b.Min([]Term{x, Number(5), y}) },
		3:    func(b *Builder, x, _ Term) Term { return b.Exp(b.Log(b.Plus(x, Number(-1)))) },
	} {
		b, x, y := newBuilder()
		if got := valueAt(build(b, x, y), 4, -2); !got.Within(interval.Point(want).Widened(1e-13)) || b.Fault != "" {
			t.Errorf("got %v, want %v; %s", got, want, b.Fault)
		}
	}
}

func TestSmallOperandsKeepTheirDigits(t *testing.T) {
	b, x, y := newBuilder()
	for _, term := range []Term{b.Log(b.Plus(Number(1), x)), b.Plus(b.Exp(y), Number(-1))} {
		if got := valueAt(term, 1e-30, 1e-30); !got.Within(interval.Point(1e-30).Widened(1e-44)) {
			t.Errorf("%T gives %v", term.Node.Function, got)
		}
	}
}

func TestOnlyATermWithoutADomainVanishes(t *testing.T) {
	b, x, _ := newBuilder()
	for operand, stays := range map[Term]bool{x: false, b.Exp(x): false, b.Log(x): true, b.Exp(b.Log(x)): true} {
		for _, term := range []Term{b.Times(Number(0), operand), b.Power(operand, Number(0))} {
			if (term.Node != nil) != stays {
				t.Errorf("%T gives %+v", operand.Node.Function, term)
			}
		}
	}
}

func TestAnExponentIsTheFractionThatItWasRoundedFrom(t *testing.T) {
	b, x, _ := newBuilder()
	for exponent, want := range map[Term]*big.Rat{
		Number(0.2):                      big.NewRat(1, 5),
		Number(-1.1):                     big.NewRat(-11, 10),
		b.Over(Number(1), Number(3)):     big.NewRat(1, 3),
		b.Plus(Number(1), Number(-0.7)):  big.NewRat(3, 10),
		b.Over(Number(1), Number(1001)):  interval.Rat(1.0 / 1001),
		Number(math.Nextafter(0.2, 1)):   interval.Rat(math.Nextafter(0.2, 1)),
		{Coef: 1 + 0x1p-52, Doubt: 1e-9}: interval.Rat(1 + 0x1p-52),
	} {
		if got := b.Power(x, exponent).Node.Function.(univariate.Power).Exponent.Rat(); got.Cmp(want) != 0 {
			t.Errorf("%v is taken for %v, want %v", exponent.Coef, got, want)
		}
	}
}

func TestAPowerOfTenIsTheDecimal(t *testing.T) {
	var b Builder
	for exponent, want := range map[float64]float64{-3: 1e-3, -5: 1e-5, -17: 1e-17, 22: 1e22} {
		if got := b.Power(Number(10), Number(exponent)); got != Number(want) {
			t.Errorf("10^%v is %+v", exponent, got)
		}
	}
}

// The twin computes with the decimals themselves.
func TestADoubtCoversTheRoundingOfDecimals(t *testing.T) {
	var b Builder
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func() (Term, *big.Rat) {
		decimal := big.NewRat(10_000+rng.Int64N(20), 10)
		rounded, _ := decimal.Float64()
		return Number(rounded), decimal
	}
	for range 500 {
		p, pTrue := draw()
		q, qTrue := draw()
		r, rTrue := draw()
		s, sTrue := draw()
		got := b.Over(b.Times(b.Plus(p, Negated(q)), r), s)
		truth := pTrue.Quo(pTrue.Mul(pTrue.Sub(pTrue, qTrue), rTrue), sTrue)
		missed, _ := truth.Sub(truth, interval.Rat(got.Coef)).Float64()
		if math.Abs(missed) > got.Doubt || got.Doubt > 1e-12 {
			t.Fatalf("(%v − %v)·%v/%v is %+v, and misses by %v", p.Coef, q.Coef, r.Coef, s.Coef, got, missed)
		}
	}
	if whole := b.Times(b.Plus(Number(3), Number(4)), Number(6)); whole != Number(42) {
		t.Errorf("integers give %+v", whole)
	}
}

func TestACoefficientOutOfRangeIsAFault(t *testing.T) {
	twice := func(b *Builder, factor float64, x Term) { b.Times(Number(factor), b.Times(Number(factor), x)) }
	for name, c := range map[string]struct {
		build func(b *Builder, x Term)
		want  string
	}{
		"overflow":  {func(b *Builder, x Term) { twice(b, 1e200, x) }, "beyond the range"},
		"underflow": {func(b *Builder, x Term) { twice(b, 1e-200, x) }, "beyond the range"},
		"NaN":       {func(b *Builder, x Term) { b.Plus(x, b.Log(Number(-1))) }, "not a number"},
		"exponent":  {func(b *Builder, x Term) { b.Power(x, Number(2e6)) }, "exponent that is beyond 1e6"},
	} {
		b, x, _ := newBuilder()
		c.build(b, x)
		if _, err := b.Finish(&tree.Model{}, 0); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
