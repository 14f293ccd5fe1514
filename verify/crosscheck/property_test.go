package crosscheck_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"wpmec/formulation"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/verifytest"
)

// decided solves an instance with all three solvers, which must agree on the
// optimum or prove that there is none.
func decided(t *rapid.T, in *formulation.Instance) *crosscheck.Result {
	r, err := crosscheck.Solve(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Verdict != verify.Verified && (r.Conflict == nil || len(in.Limits) == 0) && !outOfRange(r, nearOverflow) {
		t.Fatalf("%s: %s\n%+v", r.Verdict, r.Reason, in)
	}
	return r
}

// neverCostsLess holds that the change makes an instance no cheaper.
func neverCostsLess(t *testing.T, harden func(t *rapid.T, in *formulation.Instance, slot int, factor float64)) {
	rapid.Check(t, func(t *rapid.T) {
		easy := verifytest.Instances(12).Draw(t, "instance")
		hard := easy.Clone()
		harden(t, hard, rapid.IntRange(0, easy.Slots()-1).Draw(t, "slot"), rapid.Float64Range(1, 10).Draw(t, "factor"))
		if before, after := decided(t, easy), decided(t, hard); after.Upper < before.Lower {
			t.Fatalf("the cost fell from %v to %v", before.Lower, after.Upper)
		}
	})
}

func TestMoreBitsNeverCostLess(t *testing.T) {
	neverCostsLess(t, func(_ *rapid.T, in *formulation.Instance, i int, factor float64) {
		in.Arrivals[i] = in.Arrivals[i]*factor + 1
	})
}

func TestAWorseChannelNeverCostsLess(t *testing.T) {
	neverCostsLess(t, func(t *rapid.T, in *formulation.Instance, i int, factor float64) {
		rapid.SampledFrom([][]float64{in.PowerGain, in.OffloadGain}).Draw(t, "channel")[i] /= factor
	})
}

func TestALaterArrivalNeverCostsLess(t *testing.T) {
	neverCostsLess(t, func(t *rapid.T, in *formulation.Instance, i int, _ float64) {
		later, bits := rapid.IntRange(i, in.Slots()-1).Draw(t, "later"), in.Arrivals[i]
		in.Arrivals[i] = 0
		sum := in.Arrivals[later] + bits
		in.Arrivals[later] = math.Nextafter(sum, math.Inf(1)) * min(1, math.Ceil(sum))
	})
}

func TestAChangeOfUnitsChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		hasTasks := func(in *formulation.Instance) bool { return slices.Max(in.Arrivals) > 0 }
		in := verifytest.Instances(12).Filter(hasTasks).Draw(t, "instance")
		unit := func(name string) float64 { return math.Pow(10, float64(rapid.IntRange(-9, 9).Draw(t, name))) }
		bit, joule, second := unit("bit"), unit("joule"), unit("second")
		other := in.Clone()
		floats.Scale(bit, other.Arrivals)
		other.SlotLength *= second
		other.Bandwidth *= bit / second
		other.Noise *= joule / second
		other.Cycles /= bit
		other.Capacitance *= joule * second * second
		a, b := decided(t, in), decided(t, other)
		if !(math.Abs(b.Upper/joule/a.Upper-1) < 1e-11) {
			t.Fatalf("the optimum is %v, and %v in the other units", a.Upper, b.Upper/joule)
		}

		// A wrong schedule is as wrong in both.
		judged := func(r *crosscheck.Result, factor float64) verify.Assessment {
			s := r.Schedules[0].Schedule
			floats.Scale(factor, s.Power)
			floats.Scale(1.01, s.Local)
			j, _ := verify.Judge(r.Instance, 1e-6, verify.Candidate{Schedule: s, Multipliers: r.Multipliers})
			return j.Schedules[0]
		}
		factor := rapid.Float64Range(0.5, 2).Draw(t, "factor")
		x, y := judged(a, factor), judged(b, factor)
		residuals := func(k verify.KKT) []float64 {
			return []float64{k.Primal, k.Dual, k.Stationarity, k.Complementarity}
		}
		if x.Status != y.Status || !floats.EqualApprox(residuals(x.KKT), residuals(y.KKT), 1e-6) {
			t.Fatalf("%s with %+v, but %s with %+v", x.Status, x.KKT, y.Status, y.KKT)
		}
	})
}

// usage returns the least limits that the schedule keeps.
func usage(in *formulation.Instance, a *verify.Assessment) formulation.Limits {
	radio := 0.0
	for i, d := range a.Offloaded {
		radio = max(radio, in.Model().OffloadEnergy(d, in.OffloadGain[i])/in.SlotLength)
	}
	return formulation.Limits{
		"p_max":    slices.Max(a.Power),
		"f_max":    slices.Max(a.Local) * in.Cycles / in.SlotLength,
		"q_max":    radio,
		"battery":  slices.Max(a.Store),
		"deadline": float64(in.Slots()),
	}
}

func scaledLimits(t *rapid.T, of formulation.Limits, factors *rapid.Generator[float64]) formulation.Limits {
	limits := formulation.Limits{}
	for _, l := range rapid.SliceOfN(rapid.SampledFrom(of.Set()), 1, 5).Draw(t, "limits") {
		if limits[l] = of[l] * factors.Draw(t, string(l)); l == formulation.Deadline {
			limits[l] = max(1, math.Floor(limits[l]))
		}
	}
	return limits
}

func TestASlackLimitChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := verifytest.Instances(12).Draw(t, "instance")
		free := decided(t, in)
		looser := rapid.SampledFrom([]float64{1.001, 2, 1e6, 1e30})
		r := decided(t, in.WithLimits(scaledLimits(t, usage(in, &free.Schedules[1]), looser)))
		same := math.Abs(r.Upper-free.Upper) <= 1e-11*free.Upper
		if r.Verdict != verify.Verified || !same || r.Limits.Cost != 0 || r.Schedules[1].Status != verify.Optimal {
			t.Fatalf("%v, %v: %v against %v", r.Instance.Limits, r.Reason, r.Upper, free.Upper)
		}
	})
}

func TestATighterLimitNeverCostsLess(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := verifytest.Instances(12).Draw(t, "instance")
		tighter := rapid.SampledFrom([]float64{0.93, 0.71, 0.47, 0.13, 0})
		loose := scaledLimits(t, usage(in, &decided(t, in).Schedules[1]), tighter)
		tight := maps.Clone(loose)
		maps.Copy(tight, scaledLimits(t, loose, tighter))
		before, after := decided(t, in.WithLimits(loose)), decided(t, in.WithLimits(tight))
		if after.Upper < before.Lower {
			t.Fatalf("%v costs %v, and %v costs %v", loose, before.Lower, tight, after.Upper)
		}
	})
}
