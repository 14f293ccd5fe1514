package online_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/testkit/reference"
	"wpmec/structured"
	"wpmec/structured/online"
)

func TestReferenceCases(t *testing.T) {
	for _, c := range reference.Load(t, "schemes") {
		if !c.Instance.Scheme.Causal() {
			continue
		}
		mean := online.Slot{Arrivals: c.AMean, PowerGain: c.HMean, OffloadGain: c.GMean}
		s, err := online.RunScheme(c.Instance, online.Config{Mean: mean, Static: c.Instance.Static()})
		if err != nil || !(math.Abs(c.Instance.SlotLength*floats.Sum(s.Power)/c.Objective-1) < 1e-10) {
			t.Errorf("%s: %+v, %v", c.Name, s, err)
		}
	}
}

// The policy's short cut must give the first slot of the plan that Section V describes.
func TestFirstStepIsThatOfAlgorithm2(t *testing.T) {
	mean := online.Slot{Arrivals: 2.5e5, PowerGain: 3e-5, OffloadGain: 6e-7}
	for k := 1; k <= 300; k++ {
		plan := scenario.Config{Slots: 1 + k%7, Family: "all", Channels: scenario.Varying}.Trial(k)
		policy, _ := online.New(online.Config{Params: plan.Params, Slots: plan.Slots(), Mean: mean})
		first := online.Slot{Arrivals: plan.Arrivals[0], PowerGain: plan.PowerGain[0], OffloadGain: plan.OffloadGain[0]}
		got, err := policy.Step(first)
		for i := 1; i < plan.Slots(); i++ {
			plan.Arrivals[i], plan.PowerGain[i], plan.OffloadGain[i] = mean.Arrivals, mean.PowerGain, mean.OffloadGain
		}
		want, _ := structured.Algorithm2(t.Context(), plan)
		apart := math.Abs(got.Local-want.Local[0]) + math.Abs(got.Offloaded-want.Offloaded[0])
		if err != nil || !(apart <= 1e-9*plan.Arrivals[0]) {
			t.Fatalf("trial %d: %+v, %v; want %g and %g", k, got, err, want.Local[0], want.Offloaded[0])
		}
	}
}

func TestMisuse(t *testing.T) {
	c := online.Config{Params: formulation.PaperParams(), Slots: 1}
	policy, _ := online.New(c)
	_, negative := policy.Step(online.Slot{Arrivals: -1})
	_, first := policy.Step(online.Slot{})
	_, second := policy.Step(online.Slot{})
	c.Gamma = 0.5
	if _, gamma := online.New(c); negative == nil || first != nil || second == nil || gamma == nil {
		t.Error(negative, first, second, gamma)
	}
}

// A controller feeds the policy each slot as it comes.
func ExampleNew() {
	policy, err := online.New(online.Config{Params: formulation.PaperParams(), Slots: 2,
		Mean: online.Slot{Arrivals: 1e5, PowerGain: 3e-5, OffloadGain: 6e-7}})
	if err != nil {
		log.Fatal(err)
	}
	for _, arrivals := range []float64{3e5, 0} {
		action, err := policy.Step(online.Slot{Arrivals: arrivals, PowerGain: 3e-5, OffloadGain: 1e-7})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("compute %.0f bits, transmit %.0f W\n", action.Local, action.Power)
	}
	// Output:
	// compute 200000 bits, transmit 71 W
	// compute 100000 bits, transmit 9 W
}
