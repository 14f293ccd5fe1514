package psd

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/testkit/precise"
	"wpmec/internal/testkit/rational"
)

// drawGram returns an exact Gram matrix of that rank at most, of small integers.
func drawGram(rng *rand.Rand, shape convex.Cone, rank int) Matrix {
	m := Matrix{shape, make([]span, shape.Size())}
	for range rank {
		v := make([]complex128, shape.Order)
		for i := range v {
			v[i] = complex(float64(rng.IntN(9)-4), 0)
			if shape.Kind == convex.Hermitian {
				v[i] += complex(0, float64(rng.IntN(9)-4))
			}
		}
		shape.EachEntry(func(entry, i, j int, imaginary bool) {
			product := v[i] * cmplx.Conj(v[j])
			if imaginary {
				product *= -1i
			}
			m.Entries[entry] = m.Entries[entry].Add(interval.Point(real(product)))
		})
	}
	return m
}

func drawShape(rng *rand.Rand) convex.Cone {
	return convex.Cone{Kind: convex.Semidefinite + convex.ConeKind(rng.IntN(2)), Order: 1 + rng.IntN(4)}
}

// drawHard returns a matrix at the edge of the cone, in any scale. One in three is a box.
func drawHard(rng *rand.Rand) Matrix {
	shape := drawShape(rng)
	m := drawGram(rng, shape, rng.IntN(shape.Order+3))
	common := []int{0, 0, 0, rng.IntN(2000) - 1000, -1078 + rng.IntN(40), 1016}[rng.IntN(6)]
	exponents := make([]int, shape.Order)
	if common == 0 {
		spread := []int{1, 30, 530}[rng.IntN(3)]
		for i := range exponents {
			exponents[i] = min(rng.IntN(2*spread)-spread, 505)
		}
	}
	factor := []float64{1, 1, 1. / 3, 0.7}[rng.IntN(4)]
	nudge := []float64{0, 0, 0x1p-52, -0x1p-53, 1e-14, -1e-14, 1e-8, -0.3}[rng.IntN(8)]
	width := []float64{0, 0, 0, 0, 0, 0, 1e-15, 1e-3, 0.2}[rng.IntN(9)]
	shape.EachEntry(func(entry, i, j int, _ bool) {
		x := m.Entries[entry].Lo * factor
		if i == j {
			x += nudge * x
		}
		x = math.Ldexp(x, common+exponents[i]+exponents[j])
		m.Entries[entry] = interval.Point(x).Widened(width * rng.Float64() * math.Abs(x))
	})
	return m
}

// drawCorner returns a corner of the box, in fractions.
func drawCorner(rng *rand.Rand, m Matrix) rational.Point {
	p := rational.Point{Shape: m.Shape}
	for _, x := range m.Entries {
		p.Entries = append(p.Entries, rational.Of([]float64{x.Lo, x.Hi}[rng.IntN(2)]))
	}
	return p
}

// eachHard visits that many hard matrices, each with a corner.
func eachHard(stream uint64, count int, visit func(Matrix, rational.Point)) {
	rng := rand.New(rand.NewPCG(4, stream))
	for range count {
		if m := drawHard(rng); m.IsFinite() {
			visit(m, drawCorner(rng, m))
		}
	}
}

func TestOnlyASemidefiniteMatrixIsProvenSo(t *testing.T) {
	proven, indefinite := 0, 0
	eachHard(1, 4000, func(m Matrix, twin rational.Point) {
		switch got, want := m.IsSemidefinite(), twin.IsInCone(); {
		case got && !want:
			t.Fatalf("%v passes", m)
		case got:
			proven++
		case !want:
			indefinite++
		}
	})
	if proven < 1500 || indefinite < 500 {
		t.Errorf("only %d are proven, and %d indefinite", proven, indefinite)
	}
}

func TestEachExactGramMatrixIsProvenSemidefinite(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 2))
	for range 300 {
		if m := drawGram(rng, drawShape(rng), rng.IntN(5)); !m.IsSemidefinite() {
			t.Fatalf("%v fails", m)
		}
	}
}

func TestTheLeastEigenvalueIsEnclosed(t *testing.T) {
	eachHard(3, 1500, func(m Matrix, twin rational.Point) {
		least := m.LeastEigenvalue()
		isTooHigh := least.Lo > math.Inf(-1) && !twin.Shifted(-least.Lo).IsInCone()
		isTooLow := least.Hi < math.Inf(1) && twin.Shifted(-least.Hi).Det() != nil
		if !least.IsDefined() || isTooHigh || isTooLow {
			t.Fatalf("%v misses that of %v", least, m)
		}
		size, width := 0.0, 0.0
		for _, x := range m.Entries {
			size, width = max(size, x.Mag()), max(width, x.Hi-x.Lo)
		}
		if size > 1e-280 && size < 1e300 && !(least.Hi-least.Lo <= 1e-12*size+100*width) {
			t.Fatalf("%v is too wide for %v", least, m)
		}
	})
}

// logOf scales a fraction into the range of float64, and keeps three floats' worth of its digits.
func TestEigenvaluesAreFoundInAnyScale(t *testing.T) {
	check := func(m Matrix, _ rational.Point) {
		size := 0.0
		for _, x := range m.Entries {
			size = max(size, x.Mag())
		}
		values, least := m.Eigenvalues(), m.LeastEigenvalue().Widened(1e-13*size+1e-320)
		if len(values) != m.Shape.Order || !(least.Lo <= values[0] && values[0] <= least.Hi) {
			t.Fatalf("%v has the eigenvalues %v, and the least in %v", m, values, least)
		}
		m.EachNegative(func(value float64, vector []float64) {
			if !(value < 0) || math.Abs(floats.Norm(vector, 2)-1) > 1e-12 {
				t.Fatalf("%v has %v at %v", m, value, vector)
			}
		})
	}
	eachHard(12, 2000, check)
	// In a matrix of ones, each step of a reduction leaves only the rounding of the one before.
	for order := 1; order < 70; order++ {
		m := Matrix{Shape: convex.Cone{Kind: convex.Semidefinite, Order: order}}
		for range m.Shape.Size() {
			m.Entries = append(m.Entries, interval.Point(1))
		}
		check(m, rational.Point{})
	}
}

func logOf(x *big.Rat) precise.N {
	rest := new(big.Float).SetPrec(200).SetRat(x)
	exponent := rest.MantExp(rest)
	mantissa := precise.Of(0)
	for range 3 {
		head, _ := rest.Float64()
		mantissa = mantissa.Add(precise.Of(head))
		rest.Sub(rest, big.NewFloat(head))
	}
	return mantissa.Mul(precise.Of(2)).Log().Add(precise.Ln2.Mul(precise.Of(float64(exponent - 1))))
}

func TestLogDetAndTraceInverseAreEnclosed(t *testing.T) {
	tight := 0
	eachHard(4, 1500, func(m Matrix, twin rational.Point) {
		logDet, trace := m.LogDet(), m.TraceInverse()
		if twin.Det() == nil {
			if logDet.IsFinite() || trace.IsFinite() {
				t.Fatalf("%v is not definite, but has %v and %v", m, logDet, trace)
			}
			return
		}
		if !logDet.IsDefined() || !trace.IsDefined() {
			t.Fatalf("%v is definite, but has %v and %v", m, logDet, trace)
		}
		if want := logOf(twin.Det()); want.Less(precise.Of(logDet.Lo)) || precise.Of(logDet.Hi).Less(want) {
			t.Fatalf("%v misses %v, the log det of %v", logDet, want, m)
		}
		if want := twin.TraceInverse(); rational.Compare(want, trace.Lo) < 0 || rational.Compare(want, trace.Hi) > 0 {
			t.Fatalf("%v misses the trace of the inverse of %v", trace, m)
		}
		if logDet.Hi-logDet.Lo < 1e-10 && trace.Hi < (1+1e-10)*trace.Lo {
			tight++
		}
	})
	if tight < 300 {
		t.Errorf("only %d are tight", tight)
	}
}

func TestAnEntryThatIsNotFiniteProvesNothing(t *testing.T) {
	for _, x := range []span{interval.Undefined, interval.Reals, {Lo: math.Inf(-1), Hi: 1}} {
		for k := range 3 {
			m := Matrix{convex.Cone{Kind: convex.Semidefinite, Order: 2}, interval.Points([]float64{2, 1, 2})}
			m.Entries[k] = x
			if m.IsSemidefinite() || m.LeastEigenvalue().IsFinite() || m.LogDet().IsFinite() ||
				m.TraceInverse().IsFinite() {
				t.Errorf("something is proven of %v", m)
			}
		}
	}
}

// checkSquares holds a form's squares to what is left of it: semidefinite, and small if the form is exact.
func checkSquares(t *testing.T, m Matrix, twin rational.Point) (found bool) {
	t.Helper()
	var form []Entry
	isExact := true
	m.Shape.EachEntry(func(entry, i, j int, _ bool) {
		value := m.Entries[entry]
		if i != j {
			value = value.Scale(2)
		}
		isExact = isExact && value.Lo == value.Hi
		form = append(form, Entry{int32(j), int32(i), exact.Within(value)})
	})
	squares, found := Squares(m.Shape.Order, form)
	rest := twin.Shifted(0)
	for _, s := range squares {
		if s.Weight.Sign() <= 0 {
			t.Fatalf("%v has a square of weight %v", m, s.Weight.Bounds())
		}
		for _, a := range s.Terms {
			for _, b := range s.Terms {
				if k := m.Shape.Entry(int(a.Index), int(b.Index)); a.Index >= b.Index {
					rest.Entries[k] = rational.Sub(rest.Entries[k], s.Weight.Mul(a.Coef).Mul(b.Coef).Rat())
				}
			}
		}
	}
	if found && !rest.IsInCone() {
		t.Fatalf("the squares exceed the form of %v", m)
	}
	for _, k := range m.Shape.Axis() {
		if found && isExact && rational.Compare(rest.Entries[k], 1e-12*m.Entries[k].Hi) > 0 {
			t.Fatalf("the squares fall far short of the form of %v", m)
		}
	}
	return found
}

func TestSquaresStayBelowTheirForm(t *testing.T) {
	count := 0
	eachHard(5, 3000, func(m Matrix, twin rational.Point) {
		if m.Shape.Kind == convex.Semidefinite && checkSquares(t, m, twin) {
			count++
		}
	})
	if count < 700 {
		t.Errorf("only %d have squares", count)
	}
}

// Fractions give up on an entry that is not exact, and a factorisation on a singular form.
func TestASingularDominantFormIsSplit(t *testing.T) {
	for _, cross := range []float64{1, -1} {
		m := Matrix{convex.Cone{Kind: convex.Semidefinite, Order: 2}, interval.Points([]float64{1, cross, 1})}
		m.Entries[0].Hi = 2
		twin := rational.Point{Shape: m.Shape, Entries: []*big.Rat{rational.Of(1), rational.Of(cross), rational.Of(1)}}
		if !checkSquares(t, m, twin) {
			t.Errorf("%v has no squares", m)
		}
	}
}
