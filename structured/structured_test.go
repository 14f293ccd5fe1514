package structured_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/proof/ksum"
	"wpmec/internal/testkit/reference"
	"wpmec/internal/testkit/seeded"
	"wpmec/structured"
	"wpmec/verify/verifytest"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var solvers = map[string]func(context.Context, *formulation.Instance) (*structured.Solution, error){
	"Solve": structured.Solve, "Algorithm2": structured.Algorithm2, "Fast": structured.Fast,
}

// alike compares the objective, and ℓ and d against the total of the bits.
func alike(in *formulation.Instance, a, b formulation.Schedule) bool {
	bits := 1e-9 * ksum.Of(in.Arrivals)
	return math.Abs(ksum.Of(a.Power)-ksum.Of(b.Power)) <= 1e-10*ksum.Of(b.Power) &&
		floats.Distance(a.Local, b.Local, 1) <= bits && floats.Distance(a.Offloaded, b.Offloaded, 1) <= bits
}

func TestReferenceCases(t *testing.T) {
	for _, c := range reference.Load(t, "offline", "schemes") {
		if c.Instance.Scheme.Causal() {
			continue
		}
		for name, solve := range solvers {
			s, err := solve(t.Context(), c.Instance)
			if err != nil || !alike(c.Instance, s.Schedule, c.Schedule) ||
				floats.Distance(s.Levels, c.Levels, math.Inf(1)) > 1e-10*slices.Max(c.Levels) {
				t.Fatalf("%s on %s: %+v, %v", name, c.Name, s, err)
			}
			// Where levels tie, rounding decides whether the fast solver sees a transition.
			if !slices.Equal(s.Transitions, c.Transitions) && !(name == "Fast" && strings.HasPrefix(c.Name, "ties")) {
				t.Errorf("%s on %s: transitions %v, want %v", name, c.Name, s.Transitions, c.Transitions)
			}
		}
	}
}

func TestPowerAndDominatingSlots(t *testing.T) {
	in := scenario.Config{Slots: 6, Channels: scenario.Static}.Trial(1)
	if s, _ := structured.Solve(t.Context(), in); slices.Min(s.Power) != slices.Max(s.Power) {
		t.Errorf("static power %v is not uniform", s.Power)
	}
	in.PowerGain = []float64{2e-5, 2e-5, 1e-5, 3e-5, 3e-5, 4e-5}
	s, _ := structured.Solve(t.Context(), in)
	if !slices.Equal(s.Dominating, []int{1, 4, 6}) || s.Power[1]+s.Power[2]+s.Power[4] != 0 {
		t.Errorf("dominating slots %v, power %v", s.Dominating, s.Power)
	}
	if _, err := structured.Algorithm1(t.Context(), in); err == nil {
		t.Error("Algorithm 1 took varying channels")
	}
}

func TestFastAndAlgorithm1EqualAlgorithm2(t *testing.T) {
	for _, scheme := range []formulation.Scheme{formulation.Joint, formulation.LocalOnly, formulation.OffloadOnly} {
		rapid.Check(t, func(t *rapid.T) {
			in := verifytest.Instances(30).Draw(t, "instance")
			in.Scheme = scheme
			want, wantErr := structured.Algorithm2(t.Context(), in)
			for name, solve := range solvers {
				got, err := solve(t.Context(), in)
				if !errors.Is(err, wantErr) || err == nil && !alike(in, got.Schedule, want.Schedule) {
					t.Fatalf("%s: %+v, %v\nAlgorithm 2: %+v, %v", name, got, err, want, wantErr)
				}
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, solve := range solvers {
		for want, spoil := range map[string]func(*formulation.Instance){
			"no slot left": func(in *formulation.Instance) { clear(in.PowerGain) },
			"can execute it": func(in *formulation.Instance) {
				in.Scheme = formulation.OffloadOnly
				in.OffloadGain[4] = 0
			},
			"cannot honour deadline": func(in *formulation.Instance) {
				in.Limits = formulation.Limits{formulation.Deadline: 9}
			},
			"range of float64": func(in *formulation.Instance) { in.Arrivals[0] = 1e150 },
			"h has length 0":   func(in *formulation.Instance) { in.PowerGain = nil },
		} {
			in := scenario.Config{Slots: 5}.Trial(1)
			spoil(in)
			if _, err := solve(t.Context(), in); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", name, err, want)
			}
		}
		if _, err := solve(cancelled, scenario.Config{Slots: 50}.Trial(1)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s went on after its context ended: %v", name, err)
		}
	}
}

// Rising arrivals make every slot a stretch of its own.
func TestFastAllocatesNoMoreOftenOnALongerHorizon(t *testing.T) {
	allocations := func(slots int) float64 {
		in := scenario.Config{Slots: slots, Seed: 1, Family: "rising"}.Trial(1)
		return testing.AllocsPerRun(3, func() {
			if s, err := structured.Fast(t.Context(), in); err != nil || len(s.Transitions) < slots/2 {
				t.Fatalf("N = %d: too few stretches, or %v", slots, err)
			}
		})
	}
	if short, long := allocations(5_000), allocations(100_000); long > short+2 {
		t.Errorf("%g allocations at N = 5,000, %g at N = 100,000", short, long)
	}
}
