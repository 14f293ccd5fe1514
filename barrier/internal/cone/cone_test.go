package cone

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const columns = 3

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-10*(1+math.Abs(b)) }

// draw returns lower and upper bounds, some of which share a column.
func draw(rng *rand.Rand) Orthant {
	o := make(Orthant, rng.IntN(6))
	for k := range o {
		sign := float64(2*rng.IntN(2) - 1)
		o[k] = Bound{
			Column:   rng.Int32N(columns),
			Weight:   float32(1 + rng.IntN(3)),
			Distance: sign * math.Exp(rng.NormFloat64()),
			Z:        sign * math.Exp(rng.NormFloat64()),
		}
	}
	return o
}

func direction(rng *rand.Rand) []float64 {
	return []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
}

// moved returns a copy of o after those steps.
func moved(o Orthant, dx []float64, steps Steps) Orthant {
	o, dx = slices.Clone(o), slices.Clone(dx)
	for j := range dx {
		dx[j] *= steps.Primal
	}
	o.Move(&Newton{DX: dx}, steps)
	return o
}

func gapOf(o Orthant) (gap float64) {
	for _, b := range o {
		gap += b.Distance * b.Z
	}
	return gap
}

// change is the first-order change of s·z along the direction.
func change(b Bound, dx []float64) float64 { return b.Z*dx[b.Column] + b.Distance*b.dz }

// checkSteps finds by bisection the longest steps, up to most, that change no sign.
func checkSteps(t *testing.T, o Orthant, dx []float64, most float64, got Steps) {
	t.Helper()
	longest := func(steps func(length float64) Steps) float64 {
		inside, outside := 0.0, most
		for range 50 {
			middle := (inside + outside) / 2
			if slices.EqualFunc(o, moved(o, dx, steps(middle)), func(a, b Bound) bool {
				return a.Distance*b.Distance > 0 && a.Z*b.Z > 0
			}) {
				inside = middle
			} else {
				outside = middle
			}
		}
		return inside
	}
	primal := longest(func(length float64) Steps { return Steps{Primal: length} })
	dual := longest(func(length float64) Steps { return Steps{Dual: length} })
	if !near(got.Primal, primal) || !near(got.Dual, dual) || !near(got.Shorter(), min(primal, dual)) {
		t.Fatalf("the steps are %v, want %v", got, Steps{primal, dual})
	}
}

// checkNewton holds the cone's share of the Newton system to its Δz: by column, Σ (z + Δz) = q − diag·Δx.
func checkNewton(t *testing.T, o Orthant, dx, q []float64) {
	t.Helper()
	residual, diag := make([]float64, columns), make([]float64, columns)
	if gap := o.Linearize(&Newton{Q: residual, Diag: diag}).Gap; !near(gap, gapOf(o)) {
		t.Fatalf("the gap is %g, want %g", gap, gapOf(o))
	}
	for _, b := range o {
		residual[b.Column] -= b.dz
	}
	for j := range columns {
		if got := q[j] - diag[j]*dx[j]; !near(got, -residual[j]) {
			t.Fatalf("column %d: the system expects the multipliers %g, and gets %g", j, got, -residual[j])
		}
	}
}

func TestThePredictorAimsAtNoGap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		o, dx := draw(rng), direction(rng)
		predicted, steps := o.Predict(&Newton{DX: dx})
		left := predicted.After(gapOf(o), steps)
		for _, b := range o {
			if got := b.Distance*b.Z + change(b, dx); !near(got, 0) {
				t.Fatalf("it aims at s·z = %g", got)
			}
		}
		checkSteps(t, o, dx, 1, steps)
		checkNewton(t, o, dx, make([]float64, columns))
		if want := gapOf(moved(o, dx, steps)); !near(left, want) {
			t.Fatalf("the gap left is %g, want %g", left, want)
		}
	}
}

func TestTheCorrectorAimsAtTheCentralPath(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		o, predictor, dx := draw(rng), direction(rng), direction(rng)
		mu, secondOrder, most := rng.Float64(), rng.Float64(), 1+rng.Float64()
		o.Predict(&Newton{DX: predictor})
		predicted, q := slices.Clone(o), make([]float64, columns)
		o.Aim(&Newton{DX: predictor, Q: q}, Target{Mu: mu, SecondOrder: secondOrder})
		steps := o.Correct(&Newton{DX: dx}, most)
		for k, b := range o {
			want := float64(b.Weight)*mu - secondOrder*predictor[b.Column]*predicted[k].dz
			if got := b.Distance*b.Z + change(b, dx); !near(got, want) {
				t.Fatalf("it aims at s·z = %g, want %g", got, want)
			}
		}
		checkSteps(t, o, dx, most, steps)
		checkNewton(t, o, dx, q)
	}
}

func TestCentringMovesOnlyTheOutliers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for range 200 {
		o, dx, correction := draw(rng), direction(rng), direction(rng)
		mu, most := math.Exp(2*rng.NormFloat64()-2), 1+rng.Float64()
		trial := Steps{rng.Float64(), rng.Float64()}
		o.Predict(&Newton{DX: dx})
		before := slices.Clone(o)
		q, dz := make([]float64, columns), make([]float64, len(o))
		o.AimCentrally(mu, trial, dx, q, dz)
		steps := o.CorrectCentrally(dx, correction, dz, most)
		if !slices.Equal(o, before) {
			t.Fatal("the direction changed before it was accepted")
		}
		o.Accept(dz)
		total := []float64{dx[0] + correction[0], dx[1] + correction[1], dx[2] + correction[2]}
		for k, b := range moved(before, dx, trial) {
			product, target := b.Distance*b.Z, float64(b.Weight)*mu
			central := min(max(product, target/spread), target*spread)
			want := max(central-product, -target*spread)
			if got := change(o[k], total) - change(before[k], dx); !near(got, want) {
				t.Fatalf("s·z = %g with the target %g moves by %g, want %g", product, target, got, want)
			}
		}
		checkSteps(t, o, total, most, steps)
		checkNewton(t, o, total, q)
	}
}
