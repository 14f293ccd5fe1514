package audit

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"wpmec/barrier"
	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
)

func TestTheAuditIsVerifiedAndRepeatable(t *testing.T) {
	one, err := Run(t.Context(), Plan{Seed: 1, Trials: 40, Jobs: 1})
	if err != nil || one.Verdict != verify.Verified || len(one.Claims) != 22 {
		t.Fatalf("%+v, %v", one, err)
	}
	many, _ := Run(t.Context(), Plan{Seed: 1, Trials: 40, Jobs: 5})
	if !reflect.DeepEqual(one.Claims, many.Claims) || !reflect.DeepEqual(one.Figures, many.Figures) {
		t.Error("the number of jobs changes the result")
	}
	for _, c := range one.Claims[:len(theorems)] {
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
		s, err := a.solve(t.Context(), scenario.Config{Slots: 20, Channels: theorem.channels}.Trial(1), formulation.Staged, &barrier.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		s.Local[5] *= 1.5
		s.Power[7] += 100
		s.Levels[19] *= 2
		if m, err := theorem.measure(s, t.Context()); err != nil || theorem.claim([]float64{m}, 0, true).Status != Fails {
			t.Errorf("%s measures %g, %v", theorem.id, m, err)
		}
	}
	if c := theorems[0].claim([]float64{0}, 0, false); c.Status != Undecided {
		t.Errorf("unverified solutions leave a claim %s", c.Status)
	}
}

// invented returns samples of a sweep whose curves are given, with 1% noise.
func invented(s sweep, curve func(key curveKey, x float64) float64) *samples {
	rng, out := rand.New(rand.NewPCG(1, 1)), &samples{s, map[curveKey][][]float64{}}
	for _, reading := range readings {
		for _, scheme := range s.schemes {
			key := curveKey{reading, scheme}
			for _, x := range s.xs {
				values := make([]float64, 100)
				for k := range values {
					values[k] = curve(key, x) * (1 + 0.01*rng.NormFloat64())
				}
				out.energy[key] = append(out.energy[key], values)
			}
		}
	}
	return out
}

func TestSimulationClaimsFollowTheData(t *testing.T) {
	// Curves shaped as the paper describes them; sign −1 turns them upside down.
	claims := func(sign func(Reading) float64) []Claim {
		shape := func(s sweep, logCurve func(formulation.Scheme, float64) float64) *samples {
			return invented(s, func(key curveKey, x float64) float64 {
				y := logCurve(key.Scheme, x)
				if key.Reading == Varying {
					y += 0.5
				}
				return math.Exp(sign(key.Reading) * y)
			})
		}
		designs := map[formulation.Scheme]float64{joint: 0, causal: 0.1, myopic: 1}
		return simulationClaims(
			shape(sweeps[0], func(s formulation.Scheme, d float64) float64 {
				return map[formulation.Scheme]float64{joint: -5 - math.Abs(d-5), local: d - 5, offload: -1 - math.Abs(d-5)/4}[s]
			}),
			shape(sweeps[1], func(s formulation.Scheme, n float64) float64 { return designs[s] - (1-math.Floor(designs[s]))*n/200 }),
			shape(sweeps[2], func(s formulation.Scheme, load float64) float64 { return designs[s] + load/1e5 }))
	}
	for _, c := range claims(func(Reading) float64 { return 1 }) {
		if c.Status != Holds {
			t.Errorf("as described, %s %s: %s", c.ID, c.Status, c.Evidence)
		}
	}
	for _, c := range claims(func(Reading) float64 { return -1 }) {
		// Upside down, what is flat stays flat and what is close stays close.
		if kept := slices.Contains([]string{"myopic-flat", "online-near-offline-static", "online-near-offline-varying"}, c.ID); (c.Status == Fails) == kept {
			t.Errorf("upside down, %s %s: %s", c.ID, c.Status, c.Evidence)
		}
	}
	for _, c := range claims(func(r Reading) float64 { return map[bool]float64{true: -1, false: 1}[r == StaticMean] }) {
		if c.Status != Holds {
			t.Errorf("with one static reading against it, %s %s", c.ID, c.Status)
		}
	}
	rising := invented(sweeps[1], func(_ curveKey, n float64) float64 { return n })
	if f := rising.staysFlat(Varying); f.status != Fails {
		t.Errorf("a rising curve is flat: %+v", f)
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
