package verify_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/internal/testkit/seeded"
	"wpmec/structured"
	. "wpmec/verify"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type instance = formulation.Instance

// fixture has a transition after slot 2, records of h in slots 1 and 4, an outage
// in slot 5, and offloads in slots 3, 4 and 6.
func fixture() *instance {
	return &instance{Params: formulation.PaperParams(),
		Arrivals:    []float64{2e5, 1e5, 9e5, 3e5, 2e5, 1e5},
		PowerGain:   []float64{2e-5, 1e-5, 1.5e-5, 4e-5, 3e-5, 1e-5},
		OffloadGain: []float64{6e-7, 2e-7, 9e-7, 8e-7, 0, 7e-7}}
}

func optimum(t testing.TB, in *instance) Candidate {
	s, err := structured.Algorithm2(t.Context(), in.WithLimits(nil))
	if err != nil {
		t.Fatal(err)
	}
	levels := formulation.Multipliers{Levels: s.Levels}
	return Candidate{Name: "optimum", Schedule: s.Schedule, Multipliers: levels, Role: Witness}
}

// judged spoils the fixture's optimum, or the fixture after it is solved.
func judged(t *testing.T, spoil func(*instance, *Candidate)) (*Judgement, Assessment) {
	in := fixture()
	c, witness := optimum(t, in), optimum(t, in)
	c.Name, c.Role, c.Levels = "spoilt", Answer, nil
	spoil(in, &c)
	j, err := Judge(in, 1e-6, c, witness)
	if err != nil {
		t.Fatal(err)
	}
	return j, j.Schedules[0]
}

func move(from, to *float64, amount float64) { *from, *to = *from-amount, *to+amount }

func limit(l formulation.Limit, value float64) func(*instance, *Candidate) {
	return func(in *instance, _ *Candidate) { in.Limits = formulation.Limits{l: value} }
}

func TestTheJudgeNamesWhatIsBroken(t *testing.T) {
	for _, c := range []struct {
		status Status
		rule   Rule
		slot   int
		spoil  func(*instance, *Candidate)
	}{
		{Infeasible, Finite, 2, func(_ *instance, c *Candidate) { c.Offloaded[1] = math.NaN() }},
		{Infeasible, Finite, 6, func(_ *instance, c *Candidate) { c.Power[5] = math.Inf(1) }},
		{Infeasible, Sign, 2, func(_ *instance, c *Candidate) {
			c.Power = nil
			move(&c.Offloaded[1], &c.Local[1], 50)
		}},
		{Infeasible, Sign, 3, func(_ *instance, c *Candidate) { c.Power[2] = -1 }},
		{Infeasible, EnergyCausality, 3, func(_ *instance, c *Candidate) { move(&c.Power[0], &c.Power[3], 1) }},
		{Infeasible, EnergyCausality, 1, func(in *instance, c *Candidate) { in.PowerGain[0], c.Power = 0, nil }},
		{Infeasible, TaskCausality, 2, func(_ *instance, c *Candidate) {
			c.Power = nil
			move(&c.Local[2], &c.Local[1], 100)
		}},
		{Infeasible, Completion, 6, func(_ *instance, c *Candidate) { c.Local[4] -= 100 }},
		{Infeasible, Completion, 6, func(_ *instance, c *Candidate) { c.Power = nil; c.Local[5] += 100 }},
		{Infeasible, Outage, 5, func(_ *instance, c *Candidate) { move(&c.Local[4], &c.Offloaded[4], 100) }},
		{Infeasible, SchemeRule, 3, func(in *instance, _ *Candidate) { in.Scheme = formulation.LocalOnly }},
		{Infeasible, SchemeRule, 1, func(in *instance, _ *Candidate) { in.Scheme = formulation.OffloadOnly }},
		{Infeasible, "p_max", 4, limit(formulation.MaxPower, 400)},
		{Infeasible, "f_max", 4, limit(formulation.MaxFrequency, 5e8)},
		{Infeasible, "q_max", 3, limit(formulation.MaxRadioPower, 1e-4)},
		{Infeasible, "battery", 2, limit(formulation.Battery, 1e-6)},
		{Infeasible, "battery", 2, func(in *instance, c *Candidate) {
			in.Limits, in.PowerGain[1] = formulation.Limits{formulation.Battery: 0}, 0
		}},
		{Infeasible, "deadline", 4, limit(formulation.Deadline, 2)},

		{Suboptimal, LocalLevel, 5, func(_ *instance, c *Candidate) {
			c.Power = nil
			move(&c.Local[3], &c.Local[4], 2e4)
		}},
		{Suboptimal, WaterFilling, 6, func(_ *instance, c *Candidate) {
			c.Power = nil
			move(&c.Offloaded[3], &c.Offloaded[5], 2e4)
		}},
		{Suboptimal, EmptyQueue, 2, func(_ *instance, c *Candidate) {
			c.Power = nil
			move(&c.Local[1], &c.Local[2], 1e3)
		}},
		{Suboptimal, DominatingPower, 5, func(_ *instance, c *Candidate) { c.Power[3] -= 3; c.Power[4] += 4 }},
		{Suboptimal, SpareEnergy, 6, func(_ *instance, c *Candidate) { c.Power[3] += 1 }},
		{Suboptimal, SpareEnergy, 3, func(_ *instance, c *Candidate) { c.Power[3] -= 1; c.Power[0] += 2 }},

		{Optimal, ClaimedObjective, 0, func(_ *instance, c *Candidate) { c.Claimed = new(floats.Sum(c.Power)) }},
		{Optimal, ClaimedObjective, 0, func(_ *instance, c *Candidate) { c.Claimed = new(math.NaN()) }},
	} {
		j, a := judged(t, c.spoil)
		isNamed := len(a.Findings) > 0 && a.Findings[0].Rule == c.rule && a.Findings[0].Slot == c.slot
		if j.Verdict != Refuted || a.Status != c.status || !isNamed {
			t.Errorf("want %s by %s in slot %d; got %s, %s, %q",
				c.status, c.rule, c.slot, j.Verdict, a.Status, a.Findings)
		}
	}
}

func TestEachKKTResidualCanRise(t *testing.T) {
	levels := optimum(t, fixture()).Levels
	_, right := judged(t, func(_ *instance, c *Candidate) { c.Levels = levels })
	if k := right.KKT; !(max(k.Primal, k.Dual, k.Stationarity, k.Complementarity) < 1e-13) {
		t.Errorf("the optimum has residuals %+v", k)
	}
	_, falling := judged(t, func(_ *instance, c *Candidate) { c.Levels = slices.Clone(levels); c.Levels[4] /= 2 })
	if falling.KKT.Dual < 0.1 || falling.KKT.Stationarity < 0.1 ||
		falling.Findings[0].Rule != DualFeasibility || falling.Findings[0].Slot != 5 {
		t.Errorf("a falling level gives %+v, %v", falling.KKT, falling.Findings)
	}
	_, wasteful := judged(t, func(_ *instance, c *Candidate) { c.Power[5] += 100 })
	if k := wasteful.KKT; k.Complementarity < 0.01 || max(k.Primal, k.Dual, k.Stationarity) > 1e-13 {
		t.Errorf("wasted power gives %+v", k)
	}
	_, stepped := judged(t, func(_ *instance, c *Candidate) { c.Power = nil; move(&c.Local[5], &c.Local[4], 2e4) })
	if !slices.ContainsFunc(stepped.Findings, func(f Finding) bool { return f.Rule == Staircase && f.Slot == 5 }) {
		t.Errorf("a step down gives %v", stepped.Findings)
	}
}

func TestDustAndTiesPass(t *testing.T) {
	for name, spoil := range map[string]func(*instance, *Candidate){
		"a tiny negative":   func(_ *instance, c *Candidate) { c.Offloaded[0], c.Power[1] = -1e-12, -1e-12 },
		"a trace in outage": func(_ *instance, c *Candidate) { c.Offloaded[4] = 1e-6 },
		"no power given":    func(_ *instance, c *Candidate) { c.Power = nil },
		"true claim":        func(_ *instance, c *Candidate) { c.Claimed = new(0.1 * floats.Sum(c.Power)) },
		"power in a tie": func(in *instance, c *Candidate) {
			in.PowerGain[4] = in.PowerGain[3]
			move(&c.Power[3], &c.Power[4], 50)
		},
		"no tasks at all": func(in *instance, c *Candidate) {
			clear(in.Arrivals)
			c.Schedule = formulation.Schedule{
				Local:     []float64{1e-12, 0, 0, 0, 0, 0},
				Offloaded: []float64{0, -1e-12, 0, 0, 0, 0},
			}
		},
	} {
		if j, a := judged(t, spoil); j.Verdict != Verified || len(a.Findings) > 0 {
			t.Errorf("%s: %s, %v", name, j.Reason, a.Findings)
		}
	}
}

// With a tiny first h, a loan of a ten-millionth of the energy saves a lot. Wasting
// the saving elsewhere must not hide it.
func TestASmallLoanThatIsWorthMuchIsInfeasible(t *testing.T) {
	in := &instance{
		Params:   formulation.PaperParams(),
		Arrivals: []float64{2e5, 0}, PowerGain: []float64{1e-9, 1e-4}, OffloadGain: []float64{0, 0},
	}
	best := optimum(t, in)
	use := in.Use(best.Schedule)
	if use[0] > 1e-7*use[1] || best.Power[0] < 1e-3*best.Power[1] {
		t.Fatalf("the instance is not as meant: %v, %v", use, best.Power)
	}
	for _, power := range [][]float64{{0, best.Power[1] * (1 + 1e-7)}, {0, floats.Sum(best.Power)}} {
		borrowing := formulation.Schedule{Local: best.Local, Offloaded: best.Offloaded, Power: power}
		j, _ := Judge(in, 1e-6, Candidate{Schedule: borrowing}, best)
		a := j.Schedules[0]
		if a.Status != Infeasible || a.Findings[0].Slot != 1 || a.Findings[0].Rule != EnergyCausality {
			t.Errorf("power %v is %s: %v", power, a.Status, a.Findings)
		}
	}
}

// Bits left over from a cheap slot are worth that slot's level, not the last one's.
func TestDustIsPricedWhereItCanBeMended(t *testing.T) {
	in := &instance{
		Params:   formulation.PaperParams(),
		Arrivals: []float64{1e6, 1e2}, PowerGain: []float64{3e-5, 3e-5}, OffloadGain: []float64{1, 0},
	}
	in.Cycles = 1e5
	witness := optimum(t, in)
	for slot, want := range []Status{Optimal, Infeasible} {
		c := Candidate{Schedule: optimum(t, in).Schedule}
		c.Power = nil
		c.Local[slot] -= 0.01
		if j, err := Judge(in, 1e-6, c, witness); err != nil || j.Schedules[0].Status != want {
			t.Errorf("0.01 bits short in slot %d: want %s, got %s, %v", slot+1, want, j.Reason, err)
		}
	}
}

func TestBeatingTheLowerBoundIsInfeasible(t *testing.T) {
	// Each violation alone is below the tolerance.
	j, a := judged(t, func(in *instance, c *Candidate) {
		floats.Scale(1-2.5e-7, c.Local)
		c.Power = in.CheapestPower(in.Use(c.Schedule))
		floats.Scale(1-8e-7, c.Power)
	})
	if j.Verdict != Refuted || a.Status != Infeasible || a.Findings[0].Rule != LowerBound || a.KKT.Primal > 1e-6 {
		t.Errorf("%s: %+v", j.Reason, a.KKT)
	}
}

func TestAnOverloadIsProvenWithoutASolver(t *testing.T) {
	for slot, limits := range map[int]formulation.Limits{
		5: {"f_max": 3e8, "deadline": 1}, // 1.5e5 bits a slot, and slot 5 cannot offload
		4: {"f_max": 8e8, "q_max": 0, "deadline": 2},
		6: {"f_max": 7e8, "q_max": 0},
	} {
		j, err := Judge(fixture().WithLimits(limits), 1e-6)
		if err != nil || j.Conflict == nil || j.Conflict.Slot != slot || len(j.Conflict.Limits) != len(limits) {
			t.Errorf("%v: want a conflict of all by slot %d, got %+v, %v", limits, slot, j.Conflict, err)
		}
	}
}

func TestWideBoundsAreInconclusive(t *testing.T) {
	c := optimum(t, fixture())
	c.Role = Answer
	for _, scale := range []float64{0.9, 0} {
		floats.Scale(scale, c.Levels)
		j, _ := Judge(fixture(), 1e-6, c)
		if j.Verdict != Inconclusive || j.Schedules[0].Status != Undecided || !strings.Contains(j.Reason, "too wide") {
			t.Errorf("%s: %s", j.Verdict, j.Reason)
		}
	}
}

func TestAgreementIsWeighedByCost(t *testing.T) {
	j, _ := judged(t, func(_ *instance, c *Candidate) { c.Power = nil; move(&c.Local[3], &c.Local[4], 100) })
	a := j.Agreement[0]
	if !a.Agree || math.Abs(a.Local-100) > 1e-6 || a.Offloaded != 0 || !(a.Cost > 1e-8 && a.Cost < 1e-6) {
		t.Errorf("%+v", a)
	}
}

func TestUnusableEvidence(t *testing.T) {
	for want, c := range map[string]Candidate{
		"l has length 1":      {Schedule: formulation.Schedule{Local: []float64{1}}},
		"levels has length 1": {Multipliers: formulation.Multipliers{Levels: []float64{1}}},
	} {
		if _, err := Judge(fixture(), 1e-6, c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Judge(fixture(), math.NaN()); err == nil {
		t.Error("a NaN tolerance passed")
	}
}
