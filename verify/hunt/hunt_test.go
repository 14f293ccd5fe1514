package hunt_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/structured"
	"wpmec/verify"
	"wpmec/verify/hunt"
)

type instance = formulation.Instance

// believing solves the instance that a buggy program thinks it was given.
func believing(mistake func(*instance)) hunt.Solver {
	return func(ctx context.Context, in *instance) (verify.Candidate, error) {
		mistake(in)
		s, err := structured.Fast(ctx, in)
		if err != nil {
			return verify.Candidate{}, &hunt.Fault{Kind: hunt.Crash, Message: err.Error()}
		}
		return verify.Candidate{Schedule: formulation.Schedule{Local: s.Local, Offloaded: s.Offloaded}}, nil
	}
}

func run(t *testing.T, c scenario.Config, solver hunt.Solver) *hunt.Outcome {
	c.Slots, c.Family = 50, "all"
	o, err := hunt.Hunt(t.Context(), hunt.Plan{Scenario: c, Trials: 60}, solver)
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestARightSolverPasses(t *testing.T) {
	if o := run(t, scenario.Config{}, believing(func(*instance) {})); o.Verdict != verify.Verified || o.Verified != 60 {
		t.Error(o.Reason)
	}
}

func TestOrdinaryFaultsShrinkToThreeSlots(t *testing.T) {
	for name, c := range map[string]struct {
		kind    hunt.Kind
		mistake func(*instance)
	}{
		"wrong logarithm": {hunt.Suboptimal, func(in *instance) { in.Bandwidth *= 0.693 }},
		"forgets snr_gap": {hunt.Suboptimal, func(in *instance) { in.SNRGap = 1 }},
		"static h": {hunt.Suboptimal, func(in *instance) {
			in.PowerGain = slices.Repeat(in.PowerGain[:1], in.Slots())
		}},
		"g a slot late": {hunt.Suboptimal, func(in *instance) { copy(in.OffloadGain[1:], in.OffloadGain) }},
		"arrivals sorted": {hunt.Infeasible, func(in *instance) {
			slices.Sort(in.Arrivals)
			slices.Reverse(in.Arrivals)
		}},
		"drops last slot": {hunt.Infeasible, func(in *instance) { in.Arrivals[in.Slots()-1] = 0 }},
		"divides by g": {hunt.Crash, func(in *instance) {
			in.OffloadGain[0] *= slices.Min(in.OffloadGain) / slices.Min(in.OffloadGain)
		}},
	} {
		f := run(t, scenario.Config{}, believing(c.mistake)).Failure
		if f == nil || f.Kind != c.kind || f.Instance.Slots() > 3 ||
			(f.Instance.Params == formulation.PaperParams()) == (name == "forgets snr_gap") {
			t.Errorf("%s: %+v", name, f)
		}
	}
}

func TestInfeasibleInstancesAreNotAsked(t *testing.T) {
	powerless := scenario.Config{Seed: 1, Limits: formulation.Limits{formulation.MaxPower: 0}}
	o := run(t, powerless, believing(func(*instance) { t.Error("the solver was asked") }))
	if o.Verdict != verify.Inconclusive || o.Skipped != 60 {
		t.Errorf("%+v", o)
	}
}

func TestAFailureThatDoesNotRecurIsSaidToBeSo(t *testing.T) {
	calls := 0
	o := run(t, scenario.Config{}, believing(func(in *instance) {
		if calls++; calls == 3 {
			in.Arrivals[49] += 1e5
		}
	}))
	if o.Verdict != verify.Refuted || o.Failure.Trial != 3 || !strings.Contains(o.Reason, "asked again") {
		t.Error(o.Reason)
	}
}
