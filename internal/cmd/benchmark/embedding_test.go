package main

import (
	"math"
	"testing"

	"wpmec/formulation/convex"
	"wpmec/formulation/model"
	"wpmec/internal/testkit/radio"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Otherwise the peer would be timed on another problem.
func TestTheRealEmbeddingHasTheSameOptimum(t *testing.T) {
	optimum := func(in *model.Instance) float64 {
		r := must(crosscheck.SolveModel(t.Context(), in, crosscheck.Options{}))
		if r.Verdict != verify.Verified {
			t.Fatalf("%s: %s", in.Model.Name, r.Reason)
		}
		return r.Upper
	}
	for name, p := range map[string]*convex.Program{"surface": radio.Surface(4, 1), "downlink": radio.Downlink(3, 2, 1)} {
		file, unit := realEmbedding(p)
		want := optimum(must(model.FromProgram(name, p)))
		got := unit * optimum(must(must(model.Parse(name+".dat-s", file)).Instance(nil)))
		if !(math.Abs(got/want-1) < 1e-7) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
