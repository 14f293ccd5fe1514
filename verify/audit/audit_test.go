package audit

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
)

func TestTheAuditIsVerifiedAndRepeatable(t *testing.T) {
	one, err := Run(t.Context(), Plan{Seed: 1, Trials: 40, Jobs: 1})
	if err != nil || one.Verdict != verify.Verified || len(one.Claims) != 27 {
		t.Fatalf("%+v, %v", one, err)
	}
	many, _ := Run(t.Context(), Plan{Seed: 1, Trials: 40, Jobs: 5})
	if !reflect.DeepEqual(one.Claims, many.Claims) ||
		!reflect.DeepEqual(one.Figures, many.Figures) ||
		!reflect.DeepEqual(one.Details, many.Details) {
		t.Error("the number of jobs changes the result")
	}
	for _, c := range one.Claims[:len(theorems)+1] {
		if want := map[bool]Status{false: Holds, true: Fails}[c.ID == "table2-as-printed"]; c.Status != want {
			t.Errorf("%s %s: %s", c.ID, c.Status, c.Evidence)
		}
	}
	// Local computing sees only h, which falls with the cube of the distance.
	if points := one.Figures[0].Curves[1].Points; math.Abs(points[16].Mean/points[0].Mean/729-1) > 1e-9 {
		t.Errorf("local computing: %+v", points)
	}
}

// A status must come from the measurement: each fails on a solution that is wrong.
func TestEachTheoremCanFail(t *testing.T) {
	for _, theorem := range theorems {
		a := &auditor{Report: &Report{}}
		in := scenario.Config{Slots: 20, Channels: theorem.channels}.Trial(1)
		s, err := a.solve(t.Context(), in, method{formulation.Staged, barrier.Settings{}})
		if err != nil {
			t.Fatal(err)
		}
		s.Local[5] *= 1.5
		s.Power[7] += 100
		s.Levels[19] *= 2
		m, err := theorem.measure(s, t.Context())
		if err != nil || theorem.claim([]float64{m}, 0, true).Status != Fails {
			t.Errorf("%s measures %g, %v", theorem.id, m, err)
		}
	}
	if c := theorems[0].claim([]float64{0}, 0, false); c.Status != Undecided {
		t.Errorf("unverified solutions leave a claim %s", c.Status)
	}
}

// invented returns a world whose curves are given by their logarithms, with 0.1% noise.
func invented(logCurve func(spot) float64) *world {
	rng := rand.New(rand.NewPCG(1, 1))
	w := &world{setting: setting{distance: 3.25, maxArrival: 5.5e5}, energy: map[spot][]float64{}}
	for _, s := range sweeps {
		for _, key := range s.curves() {
			for point := range s.xs {
				at, values := w.spot(s, key, point), make([]float64, 100)
				for k := range values {
					values[k] = math.Exp(logCurve(at)) * (1 + 0.001*rng.NormFloat64())
				}
				w.energy[at] = values
			}
		}
	}
	return w
}

// asDescribed shapes the curves as the paper describes them.
func asDescribed(at spot) (y float64) {
	d, n, load := at.distance, float64(at.slots), at.maxArrival/1e5
	if at.Reading == Varying {
		y = 0.5
	}
	if d != 3.25 {
		return y + map[formulation.Scheme]float64{
			joint:   -5 - math.Abs(d-5),
			local:   d - 5,
			offload: -1 - math.Abs(d-5)/4,
		}[at.Scheme]
	}
	return y + map[formulation.Scheme]float64{
		joint:  load - n/200,
		causal: 0.1 + load - n/200,
		myopic: 1 + 1.1*load,
	}[at.Scheme]
}

func TestSimulationClaimsFollowTheData(t *testing.T) {
	upsideDown := invented(func(at spot) float64 { return -asDescribed(at) })
	oneAgainst := invented(func(at spot) float64 {
		if at.Reading == StaticMean {
			return -asDescribed(at)
		}
		return asDescribed(at)
	})
	for _, c := range simulatedClaims {
		if claim, _ := c.examine(invented(asDescribed)); claim.Status != Holds {
			t.Errorf("as described, %s %s: %s", c.id, claim.Status, claim.Evidence)
		}
		// Upside down, what is flat stays flat, what is close stays close, and a loss in joules shrinks with the load.
		kept := c.id == "myopic-flat" || strings.HasPrefix(c.id, "online-near") || c.id == "gain-grows-with-load"
		if claim, _ := c.examine(upsideDown); (claim.Status == Fails) == kept {
			t.Errorf("upside down, %s %s: %s", c.id, claim.Status, claim.Evidence)
		}
		if !c.holds(oneAgainst) {
			t.Errorf("with one static reading against it, %s does not hold", c.id)
		}
	}
	rising := invented(func(at spot) float64 { return math.Log(float64(at.slots)) })
	if !slices.ContainsFunc(slices.Collect(rising.flatness(Varying)), func(c check) bool { return c.status == Fails }) {
		t.Error("a rising curve is flat")
	}
}

func TestEachRescueMakesItsClaimHold(t *testing.T) {
	plan := Plan{Seed: 2, Trials: 60}
	r, err := Run(t.Context(), plan)
	if err != nil {
		t.Fatal(err)
	}
	c, rescues := r.Scenario(), 0
	for _, claim := range simulatedClaims {
		for _, rescue := range r.Details[claim.id].Rescues {
			changed := setting{c.Params, c.Distance, c.MaxArrival}
			*changed.value(rescue.Parameter) = rescue.Value
			rescues++
			w := newWorld(t.Context(), changed, draw(plan.Seed, plan.Trials))
			if !claim.holds(w) || rescue.remoteness() > math.Log(Reach)+1e-9 {
				t.Errorf("%s does not hold with %+v", claim.id, rescue)
			}
		}
	}
	// h scales out of local computing, so no parameter can make fading dearer there.
	if d := r.Details["varying-costs-more"]; rescues < 6 || !d.Searched || d.Rescues != nil {
		t.Errorf("%d rescues in all, and %+v", rescues, d.Rescues)
	}
}

func TestIntervalsCoverAtTheirLevel(t *testing.T) {
	rng, covered := rand.New(rand.NewPCG(2, 2)), [2]int{}
	for range 2000 {
		xs := make([]float64, 40)
		for k := range xs {
			xs[k] = rng.NormFloat64()
		}
		for k, e := range []estimate{mean(xs, 0.95), median(xs, 0.95)} {
			if e.above(0) == Undecided {
				covered[k]++
			}
		}
	}
	if min(covered[0], covered[1]) < 1870 || max(covered[0], covered[1]) > 1960 {
		t.Errorf("95%% intervals covered in %v of 2000", covered)
	}
}
