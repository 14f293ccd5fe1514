package binding

import (
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
)

func TestNullInAWorkspaceIsWarnedOf(t *testing.T) {
	m, err := model.Parse("cap.m", []byte("cvx_begin\nvariable x\nminimize(x)\nx >= (P(1) > 5)\ncvx_end\n"))
	if err != nil {
		t.Fatal(err)
	}
	for data, warns := range map[string]bool{
		`{"P": null}`:                       true,
		`{"P": [null, 1]}`:                  true,
		`{"P": Infinity}`:                   false,
		`{"P": 1, "x": null, "idle": null}`: false,
		`{"version": 1, "P": null}`:         false,
	} {
		runs, err := OpenModel(m, Options{}, datafile.Source{Name: "w.json", Data: []byte(data)})
		if err != nil {
			t.Fatal(err)
		}
		d, err := runs.Take(1)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(d.Workspace.Warnings, "; "); strings.Contains(got, "holds null") != warns {
			t.Errorf("%s gives the warnings %q", data, got)
		}
	}
}
