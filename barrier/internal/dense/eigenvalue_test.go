package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// spectra give eigenvalue k, from a uniform random number.
var spectra = []struct {
	name  string
	value func(k int, r float64) float64
}{
	{"zero", func(k int, r float64) float64 { return 0 }},
	{"all at most", func(k int, r float64) float64 { return -1 }},
	{"all equal", func(k int, r float64) float64 { return -3 }},
	{"two values", func(k int, r float64) float64 { return float64(k%2*7 - 2) }},
	{"harmless", func(k int, r float64) float64 { return r - 0.5 }},
	{"up to most", func(k int, r float64) float64 { return -r }},
	{"uniform", func(k int, r float64) float64 { return 6*r - 3 }},
	{"large", func(k int, r float64) float64 { return 1e9 * (r - 0.5) }},
	{"pairs", func(k int, r float64) float64 { return 3 * math.Sin(float64(k/2+4)) }},
	{"outlier", func(k int, r float64) float64 { return firstOr(k, -1.5, r/100) }},
	{"beside a cluster", func(k int, r float64) float64 { return firstOr(k, -1.03, r/1e4-1) }},
	{"few large", func(k int, r float64) float64 { return firstOr(k%20, 1e5*r, 3*r-2) }},
	{"wide", func(k int, r float64) float64 { return firstOr(k, -1.2, 1e3*r) }},
	{"graded", func(k int, r float64) float64 { return math.Pow(1e6, r) - 3 }},
}

func firstOr(k int, first, other float64) float64 {
	if k == 0 {
		return first
	}
	return other
}

// withSpectrum returns D such that L⁻¹·D·L⁻ᵀ has those eigenvalues, and the least of them.
func withSpectrum(rng *rand.Rand, l, q *mat.Dense, value func(int, float64) float64) (d Matrix, least float64) {
	values := make([]float64, l.RawMatrix().Rows)
	for k := range values {
		values[k] = value(k, rng.Float64())
	}
	return withGaps(rng, congruent(l, congruent(q, mat.NewDiagDense(len(values), values)))), slices.Min(values)
}

func TestLeastEigenvalueIsCloseAndErrsDownwards(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range append([]int{formedOrder + 1, formedOrder + 4}, orders...) {
			factor, l := factorOf(t, w, definite(rng, n, 1e3))
			q := rotation(rng, n)
			for _, spectrum := range spectra {
				d, least := withSpectrum(rng, l, q, spectrum.value)
				got, want := spoil(w).LeastEigenvalue(factor, d, -1), min(least, -1)
				below, above := 1e-6, 1e-6
				if n > directOrder {
					below, above = 1.01*tolerance, tolerance
				}
				if !(got >= want*(1+below) && got <= want*(1-above) && got <= -1) {
					t.Errorf("%s of order %d: got %.9g, want %.9g", spectrum.name, n, got, want)
				}
			}
		}
	})
}

func TestLeastEigenvalueOfADiagonalMatrix(t *testing.T) {
	var w Workspace
	for _, n := range orders {
		factor, d := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		for i := range n {
			factor.Set(i, i, 1)
		}
		for i := range n {
			d.Zero()
			d.Set(i, i, -2)
			if got := w.LeastEigenvalue(factor.RawMatrix(), d.RawMatrix(), -1); !(math.Abs(got+2) < 1e-6) {
				t.Fatalf("order %d, with −2 in row %d: got %g", n, i, got)
			}
		}
	}
}

func TestLeastEigenvalueIsNaNUnlessFinite(t *testing.T) {
	eachKernel(t, func(t *testing.T, w *Workspace, rng *rand.Rand) {
		for _, n := range orders {
			a := definite(rng, n, 10)
			factor, _ := factorOf(t, w, a)
			for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
				d, i, j := clone(a), rng.IntN(n), rng.IntN(n)
				d.Data[i*d.Stride+j], d.Data[j*d.Stride+i] = bad, bad
				if got := w.LeastEigenvalue(factor, d, -1); !math.IsNaN(got) {
					t.Errorf("order %d with %g: got %g", n, bad, got)
				}
			}
		}
	})
}

// The direct method would hide a Lanczos method that never ends.
func TestLanczosSettlesOnOrdinarySpectra(t *testing.T) {
	const n = formedOrder + 2
	rng, w := rand.New(rand.NewPCG(1, 3)), &Workspace{}
	factor, l := factorOf(t, w, definite(rng, n, 1e3))
	u, q := viewOf(&factor), rotation(rng, n)
	for _, spectrum := range spectra {
		d, _ := withSpectrum(rng, l, q, spectrum.value)
		isHard := spectrum.name == "wide" || spectrum.name == "graded"
		if _, ok := w.lanczos(&u, viewOf(&d), n, -1); !ok && !isHard {
			t.Errorf("it gave up on %s", spectrum.name)
		}
	}
}
