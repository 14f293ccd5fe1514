package verify_test

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"wpmec/formulation"
	"wpmec/internal/testkit/reference"
	. "wpmec/verify"
	"wpmec/verify/crosscheck"
)

// encloses compares exactly, with slack for a reference that has fewer digits.
func encloses(p Proof, c reference.Case) bool {
	if len(c.Instance.Limits) > 0 {
		return p.Lower <= c.Objective*(1+1e-7) && p.Upper >= c.Objective*(1-1e-7)
	}
	return p.Conflict == nil && new(big.Rat).SetFloat64(p.Lower).Cmp(c.Exact) <= 0 &&
		(math.IsInf(p.Upper, 1) || new(big.Rat).SetFloat64(p.Upper).Cmp(c.Exact) >= 0)
}

func offlineCases(t *testing.T, sets ...string) []reference.Case {
	isCausal := func(c reference.Case) bool { return c.Instance.Scheme.Causal() }
	return slices.DeleteFunc(reference.Load(t, sets...), isCausal)
}

func TestEnclosureHoldsEachExactOptimum(t *testing.T) {
	widest := 0.0
	for _, c := range offlineCases(t, "offline", "schemes") {
		j, err := Judge(c.Instance, 1e-8, optimum(t, c.Instance))
		if err != nil || !encloses(j.Proof, c) || !(j.Upper-j.Lower <= 1e-13*j.Upper) {
			t.Fatalf("%s: [%v, %v] against %s, %v", c.Name, j.Lower, j.Upper, c.Exact.FloatString(30), err)
		}
		if j.Upper > 0 {
			widest = max(widest, (j.Upper-j.Lower)/j.Upper)
		}
	}
	t.Logf("the widest enclosure is %.2g of its optimum", widest)
}

// garbled changes none, a few or all of the values, slightly or beyond reason.
func garbled(t *rapid.T, values []float64) []float64 {
	out := slices.Clone(values)
	factor := rapid.OneOf(rapid.Float64Range(1-1e-13, 1+1e-13), rapid.Float64Range(0.99, 1.01),
		rapid.Float64Range(0, 3), rapid.Float64(),
		rapid.SampledFrom([]float64{0, -1, math.NaN(), math.Inf(1), math.Inf(-1), 1e300, 1e-300}))
	if rapid.Bool().Draw(t, "all") {
		f := factor.Draw(t, "factor")
		for i := range out {
			out[i] *= f
		}
	}
	for range rapid.IntRange(0, 3).Draw(t, "few") {
		i := rapid.IntRange(0, len(out)-1).Draw(t, "slot")
		out[i] = max(out[i], slices.Max(values)/100) * factor.Draw(t, "factor")
	}
	return out
}

func TestGarbageNeverExcludesTheOptimum(t *testing.T) {
	for _, c := range offlineCases(t, "offline", "schemes", "limits") {
		r, err := crosscheck.Solve(t.Context(), c.Instance, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		rapid.Check(t, func(t *rapid.T) {
			best := r.Optimum
			j, err := Judge(c.Instance, 1e-6, Candidate{
				Schedule: formulation.Schedule{
					Local:     garbled(t, best.Local),
					Offloaded: garbled(t, best.Offloaded),
					Power:     garbled(t, best.Power),
				},
				Multipliers: formulation.Multipliers{Levels: garbled(t, r.Levels), Prices: garbled(t, r.Prices)}})
			if err != nil || !encloses(j.Proof, c) || j.Lower > r.Upper || j.Upper < r.Lower {
				t.Fatalf("%s: [%v, %v] against %v, %v", c.Name, j.Lower, j.Upper, c.Objective, err)
			}
			a := j.Schedules[0]
			if a.Status == Optimal && !(math.Abs(a.Objective-c.Objective) <= 1.1e-6*c.Objective+1e-20) {
				t.Fatalf("%s: %v is called optimal against %v", c.Name, a.Objective, c.Objective)
			}
		})
	}
}
