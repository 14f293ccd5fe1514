package formulation_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"wpmec/barrier"
	. "wpmec/formulation"
	"wpmec/formulation/convex"
	"wpmec/formulation/scenario"
	"wpmec/internal/proof/ksum"
	"wpmec/internal/testkit/reference"
)

func TestValidateNamesTheFieldAndTheSlot(t *testing.T) {
	for _, c := range []struct {
		key   string
		slot  int
		spoil func(*Instance)
	}{
		{"A", 2, func(in *Instance) { in.Arrivals[1] = -1 }},
		{"h", 3, func(in *Instance) { in.PowerGain[2] = math.NaN() }},
		{"g", 1, func(in *Instance) { in.OffloadGain[0] = math.Inf(1) }},
		{"g", 0, func(in *Instance) { in.OffloadGain = in.OffloadGain[:2] }},
		{"A", 0, func(in *Instance) { in.Arrivals = nil }},
		{"A", 0, func(in *Instance) { in.Arrivals = []float64{1e308, 1e308, 0} }},
		{"eta", 0, func(in *Instance) { in.Efficiency = 0 }},
		{"eta", 0, func(in *Instance) { in.Efficiency = 1.01 }},
		{"tau", 0, func(in *Instance) { in.SlotLength = 0 }},
		{"sigma2", 0, func(in *Instance) { in.Noise = -90 }},
		{"battery", 0, func(in *Instance) { in.Limits = Limits{Battery: -1} }},
		{"deadline", 0, func(in *Instance) { in.Limits = Limits{Deadline: 0} }},
		{"pmax", 0, func(in *Instance) { in.Limits = Limits{"pmax": 1} }},
	} {
		in := scenario.Config{Slots: 3}.Trial(1)
		c.spoil(in)
		var bad *FieldError
		if err := in.Validate(); !errors.As(err, &bad) || bad.Key != c.key || bad.Slot != c.slot {
			t.Errorf("got %v, want an error about %s in slot %d", err, c.key, c.slot)
		}
	}
}

func TestEnergyModelGivesTheReferencePower(t *testing.T) {
	for _, c := range reference.Load(t, "offline") {
		for i, got := range c.Instance.CheapestPower(c.Instance.Use(c.Schedule)) {
			if want := c.Schedule.Power[i]; !(math.Abs(got-want) <= 1e-12*want) {
				t.Errorf("%s: p = %g in slot %d, want %g", c.Name, got, i+1, want)
			}
		}
	}
}

func TestDerivativesOfP1(t *testing.T) {
	for _, c := range reference.Load(t, "offline") {
		for _, pose := range []func(*Instance) (*Posed, error){Staged, Printed} {
			posed, err := pose(c.Instance)
			if err == nil {
				err = posed.Program.CheckDerivatives(nil)
			}
			if err != nil {
				t.Errorf("%s: %v", c.Name, err)
			}
		}
	}
}

func TestQueueCaps(t *testing.T) {
	in := &Instance{Arrivals: []float64{0.1, 0.2, 0, 0, 7, 1}, Limits: Limits{Deadline: 3}}
	if got, want := in.QueueCaps(), []float64{math.Inf(1), math.Inf(1), 0.2, 0, 7, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCheapestPowerSolvesTheLinearProgram(t *testing.T) {
	for k := range 100 {
		rng := rand.New(rand.NewPCG(uint64(k), 0))
		in := scenario.Config{Slots: 12, Channels: scenario.Varying}.Trial(k + 1)
		in.Limits = Limits{MaxPower: 1 + 2*rng.Float64(), Battery: 3e-6 * rng.Float64()}
		use := make([]float64, in.Slots())
		var lp convex.Program
		store := lp.Bounded(0, 0, 0)
		for i, h := range in.PowerGain {
			harvest := in.SlotLength * in.Efficiency * h
			use[i] = harvest * rng.Float64()
			p, next := lp.Bounded(0, in.Limits[MaxPower], 0.5), lp.Bounded(0, in.Limits[Battery], 0)
			lp.Minimize(convex.Linear(1, p))
			lp.AtMost(-use[i], convex.Linear(-harvest, p), convex.Linear(1, next), convex.Linear(-1, store))
			store = next
		}
		r, err := barrier.Minimize(t.Context(), &lp, nil)
		got := ksum.Of(in.CheapestPower(use))
		if err != nil || r.Status != barrier.Optimal || !(math.Abs(got/r.Objective-1) < 1e-8) {
			t.Fatalf("instance %d: %g against %+v, %v", k, got, r, err)
		}
	}
}
