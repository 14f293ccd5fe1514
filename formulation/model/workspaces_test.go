package model_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// savedWorkspaces gives each its block. Each holds the data, an optimal point and cvx_optval,
// which are from a closed form and good to 1e-10.
var savedWorkspaces = map[string]string{
	"../../examples/antennas.mat": "../../examples/models/antennas.m",
	"../../examples/capacity.mat": "../../examples/models/capacity.m",
	"../../examples/downlink.mat": "../../examples/models/downlink.m",
	"testdata/cvx/antennas.mat":   "../../examples/models/antennas.m",
	"testdata/cvx/relaxation.mat": "../../examples/models/relaxation.m",
	"testdata/cvx/robust.mat":     "testdata/cvx/robust.m",
	"testdata/cvx/sharing.mat":    "testdata/cvx/sharing.m",
	"testdata/cvx/surface.mat":    "testdata/cvx/surface.m",
}

func eachSavedWorkspace(t *testing.T, test func(t *testing.T, d *binding.ModelDocument)) {
	for file, block := range savedWorkspaces {
		t.Run(file, func(t *testing.T) {
			m, err := model.Load(block)
			if err != nil {
				t.Fatal(err)
			}
			content, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			source := datafile.Source{Name: file, Data: content}
			runs, err := binding.OpenModel(m, binding.Options{Schedule: true}, source)
			if err != nil {
				t.Fatal(err)
			}
			d, err := runs.Take(1)
			if err != nil {
				t.Fatal(err)
			}
			if d.Answer.Claimed == nil {
				t.Fatal("cvx_optval was not read")
			}
			test(t, d)
		})
	}
}

func TestABlocksBoundsHoldItsKnownOptimum(t *testing.T) {
	eachSavedWorkspace(t, func(t *testing.T, d *binding.ModelDocument) {
		r, err := crosscheck.SolveModel(t.Context(), d.Instance, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		want := *d.Answer.Claimed
		doubt := 1e-10 * math.Abs(want)
		if r.Verdict != verify.Verified || !(r.Lower <= want+doubt && want-doubt <= r.Upper) {
			t.Errorf("%s, with [%v, %v] for %v: %s", r.Verdict, r.Lower, r.Upper, want, r.Reason)
		}
		if width := (r.Upper - r.Lower) / math.Abs(want); !(width <= 1e-8) {
			t.Errorf("the bounds are %.3g apart, relatively", width)
		}
	})
}

func TestAWorkspacesOptimalPointIsAccepted(t *testing.T) {
	eachSavedWorkspace(t, func(t *testing.T, d *binding.ModelDocument) {
		r, err := crosscheck.CheckModel(t.Context(), d.Instance, d.Answer, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if r.Verdict != verify.Verified {
			t.Errorf("%s: %s", r.Verdict, r.Reason)
		}
	})
}

// The point claims no objective, which would give it away by itself.
func TestAWorkspacesShrunkPointIsRefuted(t *testing.T) {
	shrunk := func(values []float64) []float64 {
		values = slices.Clone(values)
		for k := range values {
			values[k] *= 0.999
		}
		return values
	}
	eachSavedWorkspace(t, func(t *testing.T, d *binding.ModelDocument) {
		wrong := general.Candidate{Point: model.Data{}}
		for name, a := range d.Answer.Point {
			wrong.Point[name] = model.Array{Shape: a.Shape, Values: shrunk(a.Values), Imag: shrunk(a.Imag)}
		}
		r, err := crosscheck.CheckModel(t.Context(), d.Instance, wrong, crosscheck.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if r.Verdict != verify.Refuted {
			t.Errorf("%s: %s", r.Verdict, r.Reason)
		}
	})
}
