package crosscheck_test

import (
	"math"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/testkit/radio"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

func solveInstance(t *testing.T, in *model.Instance, err error, solvers ...crosscheck.Solver) *crosscheck.Result {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{Solvers: solvers})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestModelsFullOfNormsTakeFewIterations(t *testing.T) {
	t.Parallel()
	for name, optimum := range map[string]float64{
		"cellfree": 0.0015625627, "wing": 20144.030633, "wing-start": 10072.048728, "wing-2000": 201311.4798,
	} {
		in, err := load(t, "testdata/cones/"+name+".mod").Instance(nil)
		r := solveInstance(t, in, err)
		iterations := len(r.Runs[0].Trace)
		if r.Verdict != verify.Verified || !(math.Abs(r.Upper/optimum-1) <= 1e-8) || iterations > 60 {
			t.Errorf("%s, at %.12g after %d iterations: %s", name, r.Upper, iterations, r.Reason)
		}
	}
}

func TestHermitianRelaxationsAreProven(t *testing.T) {
	t.Parallel()
	for seed := range uint64(4) {
		for name, p := range map[string]*convex.Program{
			"surface": radio.Surface(33, seed), "downlink": radio.Downlink(8, 4, seed),
		} {
			in, err := model.FromProgram(name, p)
			if r := solveInstance(t, in, err); r.Verdict != verify.Verified || len(r.Runs[0].Trace) > 40 {
				t.Errorf("%s %d, after %d iterations: %s", name, seed, len(r.Runs[0].Trace), r.Reason)
			}
		}
	}
}

func TestThePrimalMethodTakesNorms(t *testing.T) {
	in, err := instanceOf("var x; var y; var t >= 1;" +
		"minimize f: sqrt((x - 3)^2 + 4*(y + x)^2 + 1) + (x^2 + y^2)/t + t;")
	if r := solveInstance(t, in, err, crosscheck.BarrierPrimal); r.Verdict != verify.Verified {
		t.Error(r.Reason)
	}
}
