package datafile

import "testing"

func TestOnlyMATLABCodeHasALine(t *testing.T) {
	for _, c := range []struct {
		name, file, digits string
		isCode             bool
	}{
		{"main.m", "main.m", "", true},
		{"main.m:87", "main.m", "87", true},
		{`C:\a.m:1\main.m:087`, `C:\a.m:1\main.m`, "087", true},
		{"main.m:", "main.m:", "", false},
		{"main.m:-1", "main.m:-1", "", false},
		{"main.mod:87", "main.mod:87", "", false},
		{"run.mat", "run.mat", "", false},
	} {
		if file, digits, isCode := SplitBlockName(c.name); file != c.file || digits != c.digits || isCode != c.isCode {
			t.Errorf("%s: got %q, %q and %v", c.name, file, digits, isCode)
		}
	}
}
