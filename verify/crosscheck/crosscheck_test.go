package crosscheck_test

import (
	"context"
	"fmt"
	"log"
	"maps"
	"math"
	"reflect"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/testkit/reference"
	"wpmec/internal/testkit/seeded"
	"wpmec/structured/online"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type floats64 = []float64

func paperInstance(a, h, g floats64) *formulation.Instance {
	return &formulation.Instance{Params: formulation.PaperParams(), Arrivals: a, PowerGain: h, OffloadGain: g}
}

func ExampleSolve() {
	in := &formulation.Instance{
		Params:      formulation.PaperParams(),
		Arrivals:    []float64{4e5, 1e5, 3e5},
		PowerGain:   []float64{2e-5, 4e-5, 1e-5},
		OffloadGain: []float64{6e-7, 6e-7, 6e-7},
	}
	r, err := crosscheck.Solve(context.Background(), in, crosscheck.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.2f J\n", r.Verdict, r.Optimum.Objective)
	// Output: verified: 42.71 J
}

func TestReferenceCases(t *testing.T) {
	for set, within := range map[string]float64{"offline": 1e-8, "schemes": 1e-8, "limits": 1e-6} {
		for _, c := range reference.Load(t, set) {
			mean := online.Slot{Arrivals: c.AMean, PowerGain: c.HMean, OffloadGain: c.GMean}
			r, err := crosscheck.Solve(t.Context(), c.Instance, crosscheck.Options{Mean: &mean})
			if err != nil || r.Verdict != verify.Verified {
				t.Fatalf("%s: %+v, %v", c.Name, r, err)
			}
			for _, a := range r.Schedules {
				if a.Role == verify.Answer && !(math.Abs(a.Objective-c.Objective) <= within*c.Objective) {
					t.Errorf("%s: %s gives %v, want %v", c.Name, a.Name, a.Objective, c.Objective)
				}
			}
		}
	}
}

func TestEdges(t *testing.T) {
	const cubic = 8e-21 / (0.3 * 3e-5) // κβ
	for name, c := range map[string]struct {
		a, h, g floats64
		scheme  formulation.Scheme
		want    float64
		reason  string // if there is no optimum to give
	}{
		"no tasks":           {a: floats64{0, 0}, h: floats64{3e-5, 1e-5}, g: floats64{1e-7, 0}},
		"no tasks, no power": {a: floats64{0}, h: floats64{0}, g: floats64{0}},
		"idle start":         {a: floats64{0, 1e5}, h: floats64{3e-5, 1e-5}, g: floats64{1, 0}, want: cubic * 1e15},
		"tasks wait for h": {
			a: floats64{2e5, 0, 0}, h: floats64{0, 3e-5, 0}, g: floats64{1, 0, 0}, want: cubic * 2e15,
		},
		"h is always 0": {a: floats64{0, 1}, h: floats64{0, 0}, g: floats64{1, 1}, reason: "h is 0 in every slot"},
		"no link left": {
			a: floats64{1, 1}, h: floats64{1, 1}, g: floats64{1, 0},
			scheme: formulation.OffloadOnly, reason: "offload cannot finish by slot 2",
		},
		"overflow":  {a: floats64{1e150}, h: floats64{3e-5}, g: floats64{6e-7}, reason: "range of float64"},
		"underflow": {a: floats64{1e-150}, h: floats64{3e-5}, g: floats64{6e-7}, reason: "range of float64"},
	} {
		in := paperInstance(c.a, c.h, c.g)
		in.Scheme = c.scheme
		for _, s := range []crosscheck.Solver{
			crosscheck.Structured, crosscheck.StructuredFast, crosscheck.Barrier, crosscheck.BarrierPrimal,
		} {
			r, want := solve(t, in, s), verify.Verified
			if strings.Contains(c.reason, "float64") {
				want = verify.Inconclusive
			} else if c.reason != "" {
				want = verify.Refuted
			}
			wrongOptimum := want == verify.Verified && !(math.Abs(r.Upper-c.want) <= 1e-8*c.want)
			if r.Verdict != want || !strings.Contains(r.Reason, c.reason) || wrongOptimum {
				t.Errorf("%s, %s: %s, %s, upper bound %g", name, s, r.Verdict, r.Reason, r.Upper)
			}
		}
	}
}

func random(t *testing.T, plan crosscheck.Plan) *crosscheck.Summary {
	t.Helper()
	s, err := crosscheck.Random(t.Context(), plan)
	if err != nil || s.Verdict != verify.Verified || s.Verified != plan.Trials {
		t.Fatalf("%+v: %v, %+v", plan.Scenario, err, s.Failures)
	}
	return s
}

func TestEveryFamilyIsVerified(t *testing.T) {
	for slots, trials := range map[int]int{1: 600, 2: 600, 5: 600, 50: 300, 200: 90, 5000: 30} {
		random(t, crosscheck.Plan{Scenario: scenario.Config{Slots: slots, Seed: 1, Family: "all"}, Trials: trials})
	}
}

// Instances that once left the barrier solver short of a proof.
func TestHardInstances(t *testing.T) {
	offloading := paperInstance(
		floats64{3e5, 3e5, 3e5},
		floats64{3.837072454922788e-09, 3e-05, 2.9862162520545808e-05},
		floats64{6e-7, 6e-7, 6e-7})
	offloading.Limits = formulation.Limits{formulation.MaxFrequency: 0}
	steep := scenario.Config{Slots: 200, Seed: 1, Family: "heavy"}.Trial(93)
	steep.Scheme = formulation.OffloadOnly
	cycling := paperInstance(floats64{570920.0749594417}, floats64{3e-5}, floats64{6.399576727381547e-08})
	cycling.SlotLength, cycling.Bandwidth = 0.10232929922807542, 966050.8789898134
	cycling.Cycles, cycling.Capacitance = 650.1745947708687, 1.0023052380778996e-29
	climbing := paperInstance(
		floats64{3e5, 3e5, 3e5, 3.5e5},
		floats64{3e-5, 3e-5, 3e-5, 3e-5},
		floats64{6e-7, 0, 0, 1e-8})
	climbing.Bandwidth, climbing.Limits = 8e4, formulation.Limits{formulation.MaxFrequency: 1e8}
	rationed := paperInstance(
		slices.Repeat(floats64{3e5}, 7),
		floats64{3e-5, 0, 3e-5, 1e-7, 2.9931001914676603e-05, 2.9931001914676603e-05, 3e-5},
		slices.Repeat(floats64{6e-7}, 7))
	rationed.Limits = formulation.Limits{formulation.MaxPower: 332.71409355659716}
	waiting := paperInstance(
		floats64{3e5, 1786.4875748520508, 990.8319448927675, 3e5},
		floats64{1e-7, 3e-5, 3e-5, 5e-5},
		floats64{6e-7, 0, 0, 6e-7})
	waiting.Limits = formulation.Limits{formulation.MaxFrequency: 0, formulation.Deadline: 3}
	stored := paperInstance(
		floats64{3e5, 3e5, 0, 3e5, 3e5},
		floats64{3e-5, 3e-5, 0, 0, 0},
		slices.Repeat(floats64{6e-7}, 5))
	stored.Limits = formulation.Limits{formulation.Battery: 0.00044568485965904513}
	saved := scenario.Config{Slots: 10_000, Seed: 7, Family: "all"}.Trial(66)
	saved.Limits = formulation.Limits{formulation.MaxPower: 2.66535030927957e+10}
	dwarfed := paperInstance(floats64{3e5, 3e5, 1.4659570780285003e+06, 3e5, 3e5, 299310.019146766},
		floats64{2.9862162520545808e-05, 3.006915714233699e-05, 0, 3.0138473708351857e-05, 0, 1e-07},
		floats64{6e-07, 6.013831428467398e-07, 6e-07, 5.972432504109161e-07, 6e-07, 6e-07})
	dwarfed.Bandwidth, dwarfed.Noise = 157398.28644662193, 1.0023052380778998e-09
	dwarfed.Capacitance = 1.006931668851804e-29
	dwarfed.Limits = formulation.Limits{"battery": 0.003098089260332493, "f_max": 5.532735013977655e+08}
	hidden := paperInstance(floats64{46.98941086052154, 3e5}, floats64{1e-11, 3e-5}, floats64{6e-7, 6e-7})
	for name, in := range map[string]*formulation.Instance{
		"a slot's use dwarfs the battery":       dwarfed,
		"a full battery must last to the end":   stored,
		"thousands of slots save up for one":    saved,
		"a deadline falls in an outage":         waiting,
		"a trace is bought in a fade":           rationed,
		"long steps cycle":                      cycling,
		"the optimum is far above the start":    climbing,
		"a small multiplier hides a broken row": hidden,
		"a tiny violation in a deep fade":       offloading,
		"an optimum near 1e256":                 steep,
		"f_max forces steep offloading":         limited(t, 1091),
		"a long queue needs more refinement":    scenario.Config{Slots: 10_000, Seed: 1, Family: "all-first"}.Trial(3),
	} {
		if r := solve(t, in, crosscheck.Barrier); r.Verdict != verify.Verified {
			t.Errorf("%s: %s", name, r.Reason)
		}
	}
	if r := solve(t, limited(t, 5893)); r.Conflict == nil {
		t.Errorf("an enormous p_max spoils the certificate: %s", r.Reason)
	}
}

func TestTheTextbookMethod(t *testing.T) {
	o := crosscheck.Options{Solvers: []crosscheck.Solver{crosscheck.BarrierPrimal}, Tolerance: 1e-6}
	random(t, crosscheck.Plan{Scenario: scenario.Config{Slots: 50, Seed: 1}, Trials: 4, Options: o})
	random(t, crosscheck.Plan{Scenario: scenario.Config{Slots: 8, Seed: 1, Family: "all"}, Trials: 60, Options: o})
}

func TestJobsDoNotChangeTheResult(t *testing.T) {
	fingerprint := func(jobs int) (all []any) {
		s := random(t, crosscheck.Plan{Scenario: scenario.Config{Slots: 10, Family: "all"}, Trials: 90, Jobs: jobs})
		for k, v := range s.Solvers {
			all = append(all, v.Gap, v.Residual, s.Worst[k].Number, s.Worst[k].Result.Upper)
		}
		return all
	}
	if one, many := fingerprint(1), fingerprint(7); !reflect.DeepEqual(one, many) {
		t.Errorf("%v\n%v", one, many)
	}
}

func TestAnInterruptedRunKeepsWhatFinished(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := 0
	plan := crosscheck.Plan{Scenario: scenario.Config{Slots: 5}, Trials: 1e6, Jobs: 1, Done: func() {
		if done++; done == 7 {
			cancel()
		}
	}}
	s, err := crosscheck.Random(ctx, plan)
	if err != nil || !s.Interrupted || s.Trials != 7 || s.Verified != 7 {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestBarrierAllocatesNothingPerIteration(t *testing.T) {
	posed, _ := formulation.Staged(scenario.Config{Slots: 200}.Trial(1))
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection allocates too
	allocations := func(tolerance float64) (count float64, iterations int) {
		return testing.AllocsPerRun(5, func() {
			r, _ := barrier.Minimize(t.Context(), posed.Program, &barrier.Settings{Tolerance: tolerance})
			iterations = len(r.Trace)
		}), iterations
	}
	few, short := allocations(1e-2)
	if many, long := allocations(1e-11); many != few || long < short+3 {
		t.Errorf("%g allocations in %d iterations, %g in %d", few, short, many, long)
	}
}

// A limit on power makes P1 nearly a linear program, whose central path bends
// most. Iterations are counted, so that the test does not depend on the machine.
func TestLimitsOnALongHorizonAddFewIterations(t *testing.T) {
	in := scenario.Config{Slots: 10_000, Seed: 1}.Trial(1)
	free := len(solve(t, in, crosscheck.Barrier).Runs[0].Trace)
	for _, limits := range []formulation.Limits{
		{"p_max": 400}, {"p_max": 2000, "deadline": 5}, {"p_max": 400, "battery": 0.1},
	} {
		r := solve(t, in.WithLimits(limits), crosscheck.Barrier)
		if n := len(r.Runs[0].Trace); r.Verdict != verify.Verified || n > 2*free {
			t.Errorf("%v: %s after %d iterations, against %d without limits", limits, r.Verdict, n, free)
		}
	}
}

func TestShadowPricesMatchFiniteDifferences(t *testing.T) {
	for _, c := range reference.Load(t, "limits") {
		r := solve(t, c.Instance)
		if !slices.ContainsFunc(r.Limits.Prices, func(p crosscheck.ShadowPrice) bool { return p.Binding }) {
			t.Errorf("%s: nothing binds", c.Name)
		}
		for _, p := range r.Limits.Prices {
			step, relieved := max(1e-4*p.Value, 3e-9), maps.Clone(c.Instance.Limits)
			if p.Limit == formulation.Deadline {
				step = 1
			}
			relieved[p.Limit] += step
			saved := r.Upper - solve(t, c.Instance.WithLimits(relieved)).Upper
			if !(math.Abs(p.Price*step-saved) <= 0.005*saved+2e-9*r.Upper) {
				t.Errorf("%s: %s has price %g, but differences give %g", c.Name, p.Limit, p.Price, saved/step)
			}
		}
	}
}

func TestAConflictBlamesTheLimitsThatClash(t *testing.T) {
	in := paperInstance(
		floats64{1e5, 9e5, 1e5, 1e5, 0, 0},
		slices.Repeat(floats64{3e-5}, 6),
		slices.Repeat(floats64{6e-7}, 6))
	in.Limits = formulation.Limits{"f_max": 4e8, "q_max": 1e-3, "deadline": 2, "p_max": 1e4, "battery": 1e-3}
	r := solve(t, in)
	c := r.Conflict
	if r.Verdict != verify.Refuted || c == nil || c.Slot != 3 || fmt.Sprint(c.Limits) != "[f_max q_max deadline]" {
		t.Fatalf("%s: %s", r.Verdict, r.Reason)
	}
	if j, err := verify.Judge(in, 1e-8, verify.Candidate{Multipliers: r.Multipliers}); err != nil || j.Conflict == nil {
		t.Errorf("the certificate does not stand alone: %v", err)
	}
}

func check(t *testing.T, spoil func(*formulation.Instance, *formulation.Schedule)) *crosscheck.Result {
	in := paperInstance(
		floats64{9e5, 3e5, 2e5, 1e5},
		floats64{2e-5, 4e-5, 3e-5, 1e-5},
		floats64{9e-7, 8e-7, 6e-7, 7e-7})
	s := solve(t, in, crosscheck.StructuredFast).Optimum.Schedule
	spoil(in, &s)
	r, err := crosscheck.Check(t.Context(), in, verify.Candidate{Schedule: s}, crosscheck.Options{})
	if err != nil || r.Verdict != verify.Refuted || r.Diagnosis == nil {
		t.Fatalf("%+v, %v", r, err)
	}
	return r
}

func TestDiagnosisFindsTheCauseAndTheSlot(t *testing.T) {
	for _, c := range []struct {
		cause string
		slot  int
		spoil func(*formulation.Instance, *formulation.Schedule)
	}{
		{"power", 4, func(_ *formulation.Instance, s *formulation.Schedule) { s.Power[1] -= 10; s.Power[3] += 40 }},
		{"split", 3, func(_ *formulation.Instance, s *formulation.Schedule) {
			s.Power, s.Local[2], s.Offloaded[2] = nil, s.Local[2]+s.Offloaded[2], 0
		}},
		{"timing", 1, func(in *formulation.Instance, s *formulation.Schedule) {
			in.Scheme = formulation.Myopic
			*s, _ = online.RunScheme(in, online.Config{})
			in.Scheme, s.Power = formulation.Joint, nil
		}},
	} {
		r := check(t, c.spoil)
		d, excess := r.Diagnosis, r.Schedules[0].Excess
		cause := map[string]float64{"power": d.Excess.Power, "split": d.Excess.Split, "timing": d.Excess.Timing}
		unexplained := max(math.Abs(cause[c.cause]/excess-1), math.Abs(d.Excess.Total()/excess-1))
		if unexplained > 1e-6 || d.Slots[0].Slot != c.slot || d.Hint != "" {
			t.Errorf("an excess of %g J in slot %d is explained as %+v", excess, c.slot, d)
		}
	}
}

func TestDiagnosisSpotsUnits(t *testing.T) {
	for want, scale := range map[string][2]float64{
		"in kbit": {1e-3, 1}, "in Mbit": {1e-6, 1}, "in mW": {1, 1e3}, "energy in J": {1, 0.1},
		"Mbit, not bits (multiply by 1e+06) and p is in mW": {1e-6, 1e3},
	} {
		r := check(t, func(_ *formulation.Instance, s *formulation.Schedule) {
			floats.Scale(scale[0], s.Local)
			floats.Scale(scale[0], s.Offloaded)
			floats.Scale(scale[1], s.Power)
		})
		if !strings.Contains(r.Diagnosis.Hint, want) {
			t.Errorf("got %q, want %q", r.Diagnosis.Hint, want)
		}
	}
	if r := check(t, func(_ *formulation.Instance, s *formulation.Schedule) {
		s.Local, s.Offloaded, s.Power = s.Offloaded, s.Local, nil
	}); !strings.Contains(r.Diagnosis.Hint, "change places") {
		t.Errorf("got %q", r.Diagnosis.Hint)
	}
}
