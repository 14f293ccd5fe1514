package binding

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// formatFixtures holds the files of SciPy and pandas.
const formatFixtures = "../datafile/testdata/"

func TestMATFixtures(t *testing.T) {
	for _, name := range []string{
		"testdata/octave-plain", "testdata/octave-compressed", "testdata/octave-struct",
		formatFixtures + "scipy-plain", formatFixtures + "scipy-compressed", formatFixtures + "scipy-struct",
	} {
		t.Run(filepath.Base(name), func(t *testing.T) {
			d, err := open(t, name+".mat", Options{})
			wantRun(t, d, err)
		})
	}
	d, err := open(t, "testdata/octave-two-runs.mat", Options{Map: map[string]string{"A": "run.A"}})
	wantRun(t, d, err)
	for name, want := range map[string]string{
		"octave-two-runs": "could both be A; choose with --map",
		"octave-complex":  "h is complex; give power gains",
		"octave-text":     "Octave's text format; save it again",
	} {
		if _, err := open(t, "testdata/"+name+".mat", Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func FuzzWorkspace(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.mat")
	for _, path := range append(paths, "testdata/runs/numpy.npz", formatFixtures+"pandas.xlsx") {
		data, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) { survives(t, "a.mat", data) })
}
