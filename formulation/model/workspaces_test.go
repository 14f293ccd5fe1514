package model_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// eachSavedWorkspace runs a test for each NAME.mat or NAME-MORE.mat in testdata/cvx, with the block NAME.m.
// Each holds the data, an optimal point and cvx_optval, which are from a closed form and good to 1e-10.
func eachSavedWorkspace(t *testing.T, test func(t *testing.T, d *binding.ModelDocument)) {
	files, _ := filepath.Glob("testdata/cvx/*.mat")
	if len(files) == 0 {
		t.Fatal("testdata/cvx has no workspace")
	}
	for _, file := range files {
		name := strings.TrimSuffix(filepath.Base(file), ".mat")
		t.Run(name, func(t *testing.T) {
			block, _, _ := strings.Cut(name, "-")
			m, err := model.Load(filepath.Join("testdata/cvx", block+".m"))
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
