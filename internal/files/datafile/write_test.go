package datafile

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWhatIsSavedReadsBackExactly(t *testing.T) {
	arrays := []*Array{
		Number("tau", 1./3), Number("Pmax", math.Inf(1)), Word("scheme", "a,=1;\"b\" é"),
		Vector("a", []float64{1.234, -5e-324, 1e300}), Vector("w", []float64{123456789, 0}),
		{Name: "g", Shape: []int{2, 3}, Values: []float64{1, 2, 3, 4, 5, 6}},
	}
	for _, name := range []string{"a.json", "a.csv", "a.TSV", "a.mat", "a"} {
		path := filepath.Join(t.TempDir(), name)
		if err := Save(path, arrays); err != nil {
			t.Fatal(err)
		}
		saved, _ := os.ReadFile(path)
		expect(t, name, string(saved), digest(arrays))
		if isJSON := saved[0] == '{'; isJSON != SavesAsJSON(name) {
			t.Errorf("%s starts with %.20q", name, saved)
		}
	}
	if err := Save(filepath.Join(t.TempDir(), "a.xlsx"), arrays); err == nil {
		t.Error("a file was saved under the name of another format")
	}
}

func TestRunWriter(t *testing.T) {
	for name, want := range map[string]string{
		"a.csv":   "run,a,tau\n1,1,\n1,2,\n2,3,0.5\n",
		"a.tsv":   "run\ta\ttau\n1\t1\t\n1\t2\t\n2\t3\t0.5\n",
		"a.jsonl": "{\"a\": [1, 2]}\n{\"a\": [3], \"tau\": 0.5}\n",
	} {
		var b strings.Builder
		w := NewRunWriter(&b, name)
		err := errors.Join(
			w.Add([]*Array{Vector("a", []float64{1, 2})}, "tau"),
			w.Add([]*Array{Vector("a", []float64{3}), Number("tau", 0.5)}),
			w.Close())
		if err != nil || b.String() != want {
			t.Errorf("%s: got %q, %v", name, b.String(), err)
		}
		if err := w.Add([]*Array{Number("other", 1)}); (err != nil) != w.IsTable() {
			t.Errorf("%s: a new name gave %v", name, err)
		}
	}
}

func TestATableOfRunsRefusesAnEmptyArray(t *testing.T) {
	err := NewRunWriter(&strings.Builder{}, "a.csv").Add([]*Array{Vector("a", []float64{}), Number("x", 1)})
	if err == nil || !strings.Contains(err.Error(), "a of run 1 does not fit one table") {
		t.Errorf("got %v", err)
	}
}
