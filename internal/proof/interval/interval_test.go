package interval

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// Enough bits to hold any sum of two float64 values exactly.
const exactBits = 2200

func exact(x float64) *big.Float { return new(big.Float).SetPrec(exactBits).SetFloat64(x) }

func holds(x I, truth *big.Float) bool {
	return exact(x.Lo).Cmp(truth) <= 0 && truth.Cmp(exact(x.Hi)) <= 0
}

// bigExpm1 sums the Taylor series, whose terms are all positive, in 400 bits.
func bigExpm1(x float64) *big.Float {
	sum, term := new(big.Float).SetPrec(400), new(big.Float).SetPrec(400).SetInt64(1)
	for k := 1.0; k < 4*x+90; k++ {
		term.Mul(term, big.NewFloat(x)).Quo(term, big.NewFloat(k))
		sum.Add(sum, term)
	}
	return sum
}

// anyFloat covers every exponent, subnormals included.
func anyFloat(rng *rand.Rand) float64 {
	return math.Float64frombits(rng.Uint64N(math.Float64bits(math.Inf(1))))
}

func TestArithmeticEnclosesTheExactResult(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for k := range 20000 {
		a, b := anyFloat(rng), anyFloat(rng)
		if k%2 == 0 {
			a, b = rng.Float64(), 10*rng.Float64()
		}
		for name, ok := range map[string]bool{
			"a+b":  holds(Point(a).Add(Point(b)), exact(0).Add(exact(a), exact(b))),
			"a-b":  holds(Point(a).Add(Point(-b)), exact(0).Sub(exact(a), exact(b))),
			"a*b":  holds(Point(a).MulNonneg(Point(b)), exact(0).Mul(exact(a), exact(b))),
			"-a*b": holds(I{MulDown(-a, b), MulUp(-a, b)}, exact(0).Mul(exact(-a), exact(b))),
			"a/b":  holds(Point(a).DivNonneg(Point(b)), exact(0).Quo(exact(a), exact(b))),
			"sqrt": holds(Point(a).SqrtNonneg(), exact(0).Sqrt(exact(a))),
		} {
			if !ok {
				t.Fatalf("%s is not enclosed for a = %x, b = %x", name, a, b)
			}
		}
	}
}

// A product passed straight to a sum is what a compiler would fuse.
func TestAddTakesItsOperandsAsRounded(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 5000 {
		a, b, c := rng.Float64(), rng.Float64(), -rng.Float64()
		if !holds(I{AddDown(a*b, c), AddUp(a*b, c)}, exact(0).Add(exact(a*b), exact(c))) {
			t.Fatalf("a = %x, b = %x, c = %x", a, b, c)
		}
	}
}

func samples(rng *rand.Rand, top float64) []float64 {
	xs := []float64{0, 5e-324, 1e-310, 0x1p-1022, 1e-160, 0.75, 1, up(1), 3, top}
	for k := 1.0; k < 1020; k += 37 {
		xs = append(xs, k*math.Ln2, k/1.4426, -up(-k/1.4426))
	}
	for range 600 {
		xs = append(xs, 2*rng.Float64(), 30*rng.Float64(), min(top, anyFloat(rng)))
	}
	return xs
}

func TestExpm1UpIsATightUpperBound(t *testing.T) {
	for _, x := range samples(rand.New(rand.NewPCG(3, 3)), 709.7) {
		truth := bigExpm1(x)
		near, _ := truth.Float64()
		if got := Expm1Up(x); exact(got).Cmp(truth) < 0 || got > near*(1+2e-15)+1e-322 {
			t.Fatalf("Expm1Up(%x) = %x, truth %x", x, got, near)
		}
	}
}

// ln(1+x) lies in [lo, hi] exactly when x lies in [expm1(lo), expm1(hi)].
func TestLog1pIsATightEnclosure(t *testing.T) {
	for _, x := range samples(rand.New(rand.NewPCG(4, 4)), 1e308) {
		got := Log1p(x)
		misses := bigExpm1(got.Lo).Cmp(exact(x)) > 0 || bigExpm1(got.Hi).Cmp(exact(x)) < 0
		if misses || got.Hi-got.Lo > 5e-15*got.Hi+1e-321 {
			t.Fatalf("Log1p(%x) = %x", x, got)
		}
	}
}

func TestLn2(t *testing.T) {
	if bigExpm1(Ln2.Lo).Cmp(exact(1)) >= 0 || bigExpm1(Ln2.Hi).Cmp(exact(1)) <= 0 {
		t.Fatalf("%x does not enclose ln 2", Ln2)
	}
}

func TestSumStaysNarrow(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	var sum Sum
	truth := exact(0)
	for range 100000 {
		x := rng.NormFloat64() * math.Exp(20*rng.Float64())
		sum.Add(x)
		truth.Add(truth, exact(x))
	}
	if got := sum.Value(); !holds(got, truth) || got.Hi > up(up(got.Lo)) {
		t.Fatalf("sum = %x, truth %v", got, truth)
	}
}

func TestOverflowAndNaNProveNothing(t *testing.T) {
	var sum Sum
	sum.Add(math.MaxFloat64)
	sum.Add(math.MaxFloat64)
	if got := sum.Value(); !math.IsInf(got.Lo, -1) || !math.IsInf(got.Hi, 1) {
		t.Errorf("an overflowed sum is %v", got)
	}
	if !math.IsInf(Expm1Up(710), 1) || !math.IsInf(Log1p(math.Inf(1)).Hi, 1) {
		t.Error("an overflow has a finite upper bound")
	}
	nan := math.NaN()
	var undefined Sum
	undefined.Add(nan)
	for _, x := range []float64{
		Expm1Up(nan), Log1p(nan).Lo, AddUp(nan, 1), undefined.Value().Lo,
		MulDown(nan, 1), MulUp(0, nan), MulUp(nan, 0), MulDown(0, nan), MulDown(nan, 0),
		Point(nan).SqrtNonneg().Hi, Point(0).MulNonneg(Point(nan)).Hi,
		Point(nan).DivNonneg(Point(1)).Lo, Point(0).DivNonneg(Point(nan)).Hi,
	} {
		if !math.IsNaN(x) {
			t.Errorf("NaN became %g", x)
		}
	}
}
