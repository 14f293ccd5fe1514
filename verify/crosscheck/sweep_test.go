package crosscheck_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/proof/ksum"
	"wpmec/structured"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

var sweep = flag.Int("sweep", 600, "how many instances each sweep draws; the figures in docs/ use 10000")

var sweepSlots = []int{1, 2, 5, 20, 50, 200, 10}

func drawn(k int) *formulation.Instance {
	return scenario.Config{Slots: sweepSlots[k%len(sweepSlots)], Seed: 7, Family: "all"}.Trial(k)
}

// limited draws limits around what the unlimited optimum uses, so that slack,
// tight and infeasible ones all come up.
func limited(t testing.TB, k int) *formulation.Instance {
	in := drawn(k)
	free, err := structured.Fast(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	rng, n := rand.New(rand.NewPCG(uint64(k), 99)), float64(in.Slots())
	joules, bits := ksum.Of(in.Use(free.Schedule))/n, ksum.Of(in.Arrivals)/n
	around := func(typical, below, above float64) float64 {
		switch rng.IntN(25) {
		case 0:
			return 0
		case 1:
			return typical * 1e12
		}
		return typical * below * math.Pow(above/below, rng.Float64())
	}
	all := formulation.Limits{
		formulation.MaxPower:      around(ksum.Of(free.Power)/n, 0.7, 50),
		formulation.MaxFrequency:  around(bits*in.Cycles/in.SlotLength, 0.2, 5),
		formulation.MaxRadioPower: around(joules/in.SlotLength, 0.01, 100),
		formulation.Battery:       around(joules, 0.01, 30) * float64(min(1, rng.IntN(6))),
		formulation.Deadline:      float64(1 + rng.IntN(6)),
	}
	in.Limits = formulation.Limits{}
	for len(in.Limits) == 0 {
		for _, l := range formulation.AllLimits() {
			if rng.IntN(5) < 2 {
				in.Limits[l] = all[l]
			}
		}
	}
	return in
}

func solve(t testing.TB, in *formulation.Instance, solvers ...crosscheck.Solver) *crosscheck.Result {
	t.Helper()
	r, err := crosscheck.Solve(t.Context(), in, crosscheck.Options{Solvers: solvers})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// nearOverflow is the least cost, in joules, at which a solver may give up for lack of range.
const nearOverflow = 1e270

// outOfRange reports whether r says that the optimum is too large for float64,
// and is right: some slot must offload so much that it alone costs over floor joules.
func outOfRange(r *crosscheck.Result, floor float64) bool {
	in := r.Instance
	local, most := in.LocalCap(), 0.0
	if in.Scheme == formulation.OffloadOnly {
		local = 0
	}
	for from := range in.Arrivals {
		arrived := 0.0
		for to := from; to < in.Slots(); to++ {
			arrived += in.Arrivals[to]
			most = max(most, arrived/float64(min(to+in.Window(), in.Slots())-from)-local)
		}
	}
	cheapest := in.Model().Radio / slices.Max(in.OffloadGain) / slices.Max(in.PowerGain)
	return r.Verdict == verify.Inconclusive && strings.Contains(r.Reason, formulation.ErrRange.Error()) &&
		most/in.Model().Width+math.Log(cheapest) > math.Log(floor)
}

func TestSweepOfLimits(t *testing.T) {
	t.Parallel()
	var verified, binding, infeasible, overflow, open int
	for k := 1; k <= *sweep; k++ {
		in := limited(t, k)
		switch r := solve(t, in, crosscheck.StructuredFast, crosscheck.Barrier); {
		case r.Verdict == verify.Verified:
			if verified++; r.Limits.Cost > 0 {
				binding++
			}
			// The closed forms are right but for the limits, and must be blamed for nothing else.
			for _, f := range r.Schedules[0].Findings {
				if _, isLimit := in.Limits[formulation.Limit(f.Rule)]; !isLimit && f.Rule != verify.LowerBound {
					t.Errorf("instance %d, N = %d, %v: %s", k, in.Slots(), in.Limits, f)
				}
			}
		case r.Conflict != nil:
			infeasible++
		case outOfRange(r, math.MaxFloat64):
			overflow++
		case r.Verdict == verify.Inconclusive:
			open++
			t.Logf("instance %d, N = %d, %v: %s", k, in.Slots(), in.Limits, r.Reason)
		default:
			t.Errorf("instance %d, N = %d, %v: %s", k, in.Slots(), in.Limits, r.Reason)
		}
	}
	t.Logf("%d verified (limits bind in %d), %d proven infeasible, %d beyond float64, %d inconclusive",
		verified, binding, infeasible, overflow, open)
	if open > *sweep/1000 || binding < *sweep/5 || infeasible < *sweep/10 {
		t.Error("more than 0.1% are inconclusive, or too few are tight or infeasible")
	}
}

func TestSweepOfSchemes(t *testing.T) {
	t.Parallel()
	for k := 1; k <= *sweep; k++ {
		in := drawn(k)
		in.Scheme = []formulation.Scheme{formulation.LocalOnly, formulation.OffloadOnly}[k/105%2]
		r := solve(t, in)
		// Offloading alone can be impossible, or cost too near the edge of float64.
		_, err := structured.Fast(t.Context(), in)
		if err == structured.ErrInfeasible && r.Conflict != nil || outOfRange(r, nearOverflow) {
			continue
		}
		if r.Verdict != verify.Verified {
			t.Errorf("instance %d, N = %d, %s, optimum %g: %s", k, in.Slots(), in.Scheme, r.Lower, r.Reason)
		}
	}
}

// atTheEdge draws a small instance, and sets a limit to exactly what some
// schedule uses: the unlimited optimum, or one that lets no bit wait.
func atTheEdge(t testing.TB, k int) *formulation.Instance {
	rng := rand.New(rand.NewPCG(uint64(k), 5))
	in := scenario.Config{Slots: 1 + rng.IntN(7), Seed: 11, Family: "all"}.Trial(k)
	if rng.IntN(2) == 0 {
		for i, bits := range in.Arrivals {
			in.Arrivals[i], _ = strconv.ParseFloat(strconv.FormatFloat(bits, 'g', 2, 64), 64)
		}
	}
	if rng.IntN(3) == 0 {
		in.Scheme = formulation.LocalOnly
	}
	free, err := structured.Fast(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	use, held, mostHeld, mostRadio := in.Use(free.Schedule), 0.0, 0.0, 0.0
	for i, watts := range free.Power {
		held += in.SlotLength*in.Efficiency*in.PowerGain[i]*watts - use[i]
		mostHeld = max(mostHeld, held)
		mostRadio = max(mostRadio, in.Model().OffloadEnergy(free.Offloaded[i], in.OffloadGain[i]))
	}
	hertz := in.Cycles / in.SlotLength
	in.Limits = []formulation.Limits{
		{formulation.MaxPower: slices.Max(free.Power)},
		{formulation.MaxFrequency: slices.Max(free.Local) * hertz},
		{formulation.MaxRadioPower: mostRadio / in.SlotLength},
		{formulation.Battery: mostHeld},
		{formulation.MaxFrequency: slices.Max(in.Arrivals) * hertz, formulation.Deadline: 1},
	}[rng.IntN(5)]
	return in
}

func TestSweepOfEdges(t *testing.T) {
	t.Parallel()
	for _, tolerance := range []float64{1e-8, 1e-12} {
		var verified, infeasible, rounding, open int
		for k := 1; k <= *sweep; k++ {
			in := atTheEdge(t, k)
			r, err := crosscheck.Solve(t.Context(), in, crosscheck.Options{Tolerance: tolerance})
			switch {
			case err != nil:
				t.Fatal(err)
			case r.Verdict == verify.Verified:
				verified++
			case r.Conflict != nil && in.Limits[formulation.Deadline] == 1: // a slot without energy
				infeasible++
			case strings.Contains(r.Reason, "the rounding of the inputs") &&
				strings.Contains(r.Reason, string(in.Limits.Set()[0])):
				rounding++
			case r.Verdict == verify.Inconclusive:
				open++
				t.Logf("instance %d, N = %d, %v: %s", k, in.Slots(), in.Limits, r.Reason)
			default:
				t.Errorf("instance %d, N = %d, %v: %s", k, in.Slots(), in.Limits, r.Reason)
			}
		}
		t.Logf("at %g: %d verified, %d proven infeasible, %d hang on rounding, %d otherwise inconclusive",
			tolerance, verified, infeasible, rounding, open)
		if open > *sweep/1000 || verified < *sweep*9/10 {
			t.Error("more than 0.1% are inconclusive without a cause, or too few are verified")
		}
	}
}
