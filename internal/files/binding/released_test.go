package binding_test

import (
	"os"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/verify"
	"wpmec/verify/general"
)

// A released certificate is a whole proof: the judge needs no solver's help with it.
func TestReleasedCertificatesProveTheirBounds(t *testing.T) {
	const folder = "testdata/released/"
	for file, name := range map[string]string{
		"tdma.json": "tdma.mod", "small.mat": "small.mps",
		"shifted.csv": "shifted.mod", "infeasible.json": "shifted.mod", "cones.json": "cones.mod",
	} {
		m, err := model.Load(folder + name)
		if err != nil {
			t.Fatal(err)
		}
		content, _ := os.ReadFile(folder + file)
		runs, err := binding.OpenModel(m, binding.Options{Schedule: true}, datafile.Source{Name: file, Data: content})
		if err != nil {
			t.Fatal(err)
		}
		read, _ := runs.Next()
		d, err := read()
		if err != nil {
			t.Fatal(err)
		}
		j, err := general.Judge(d.Instance, 1e-8, d.Answer)
		infeasible := j.Conflict != nil
		if err != nil || j.Verdict != verify.Verified && !infeasible || infeasible != (d.Answer.Point == nil) {
			t.Errorf("%s: %+v, %v", file, j.Judgement, err)
		}
	}
}
