package datafile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// everything is a workspace's vocabulary that wants every name.
type everything struct{ words }

func (everything) Needs(string) bool       { return true }
func (everything) IsWorkspace() bool       { return true }
func (everything) TakesTruths(string) bool { return true }

// exactly describes the array at a path with all that a workspace keeps, or gives the file's error.
func exactly(content []byte, path string) string {
	arrays, _, err := Source{Name: "w", Data: content}.Read(everything{})
	if err != nil {
		return err.Error()
	}
	for _, a := range arrays {
		arrays = append(arrays, slices.Concat(a.Records...)...)
	}
	k := slices.IndexFunc(arrays, func(a *Array) bool { return a.Path() == path })
	switch {
	case k < 0:
		return "missing"
	case arrays[k].Problem != "":
		return arrays[k].Problem
	}
	a := arrays[k]
	return fmt.Sprint(a.Shape, a.Values, a.Imag, a.Logical)
}

func TestWorkspacesOfOtherPrograms(t *testing.T) {
	const matrix = "[2 3] [1 0 3 4 5 0] [1 0 0 -2 0 6] false"
	const mask = "[2 2] [1 1 0 1] [] true"
	common := map[string]string{
		"Z": matrix, "mask": mask, "z": "[] [1] [2] false", "none": "[0 3] [] [] false",
		"cube": "[2 1 2] [1 3 2 4] [-1 -3 -2 -4] false",
	}
	matlab := map[string]string{"S": matrix, "sparseMask": mask, "link.Z": matrix, "list.Z": matrix}
	numpy := map[string]string{"fortran": matrix, "single": matrix}
	for file, own := range map[string]map[string]string{
		"octave-workspace.mat": matlab, "scipy-workspace.mat": matlab, "numpy-workspace.npz": numpy,
	} {
		for _, wants := range []map[string]string{common, own} {
			for path, want := range wants {
				if got := exactly([]byte(fixture(t, file)), path); got != want {
					t.Errorf("%s in %s is %s, want %s", path, file, got, want)
				}
			}
		}
	}
}

func TestSparseEntriesAsStored(t *testing.T) {
	b := matBuilder{little}
	// The first column has two entries for its one row, and the other two have one each.
	rows, starts := b.element(miInt32, make([]byte, 16)), b.element(miInt32, b.bytes([]int32{0, 2, 3, 4}))
	for _, c := range []struct {
		flags, kind uint32
		entries     any
		want        string
	}{
		{0, miDouble, []float64{1, 2, 0, 4}, "[1 3] [3 0 4] [] false"},
		{logicalFlag, miUint8, []byte{1, 1, 0, 1}, "[1 3] [1 0 1] [] true"},
		{logicalFlag, miDouble, []byte{1, 1, 1, 1}, "[1 3] [1 1 1] [] true"}, // as MATLAB labels them
	} {
		file := b.file(b.variable("a", mxSparse|c.flags, 3, rows, starts, b.element(c.kind, b.bytes(c.entries))))
		if got := exactly([]byte(file), "a"); got != c.want {
			t.Errorf("the entries %v give %s, want %s", c.entries, got, c.want)
		}
	}
}

func TestWorkspaceInJSON(t *testing.T) {
	for value, want := range map[string]string{
		`{"im": [[3, 4]], "re": [[1, 2]]}`: "[1 2] [1 2] [3 4] false",
		`{"re": 1, "im": 2}`:               "[] [1] [2] false",
		`[true, false]`:                    "[2] [1 0] [] true",
		`[true, 2, true]`:                  "[3] [1 2 1] [] false",
		`[[], []]`:                         "[2 0] [] [] false",
		`{"re": [1, 2], "im": [[3, 4]]}`:   "give both parts in full",
		`{"re": 1, "im": "2"}`:             "has a part im that is text",
		`{"re": 1, "im": 2, "abs": 3}`:     "is an object",
		`[[1], 2]`:                         "rows of different lengths",
		`"5"`:                              "is text",
	} {
		if got := exactly([]byte(`{"a": `+value+`}`), "a"); !strings.Contains(got, want) {
			t.Errorf("%s is %s, want %s", value, got, want)
		}
	}
}

func TestWorkspaceReadsBack(t *testing.T) {
	for _, a := range []*Array{
		{Shape: []int{2, 1, 3}, Values: []float64{1, 2, 3, 4, 5, 6}, Imag: []float64{6, 5, 4, 3, 2, 0.1}},
		{Shape: []int{2, 2}, Values: []float64{1, 1, 0, 1}, Logical: true},
		{Values: []float64{1}, Imag: []float64{-1}},
		{Shape: []int{2, 0}},
	} {
		a.Name = "a"
		var mat, json bytes.Buffer
		arrays := []*Array{Struct("s", a)}
		if writeMAT(&mat, arrays) != nil || WriteJSON(&json, arrays) != nil {
			t.Fatal("cannot write", a)
		}
		want := fmt.Sprint(a.Shape, a.Values, a.Imag, a.Logical)
		for _, file := range [][]byte{mat.Bytes(), json.Bytes()} {
			if got := exactly(file, "s.a"); got != want {
				t.Errorf("%s reads back as %s", want, got)
			}
		}
	}
	if WriteJSON(new(bytes.Buffer), []*Array{{Name: "a", Shape: []int{0, 3}, KeepsShape: true}}) == nil {
		t.Error("JSON lost the shape 0 × 3")
	}
}

// A damaged file may be refused or read, but its arrays are whole.
func TestDamagedWorkspace(t *testing.T) {
	whole := []byte(fixture(t, "scipy-workspace.mat"))
	for at := matHeader; at < len(whole); at++ {
		content := slices.Clone(whole)
		content[at] ^= 0x09
		arrays, _, _ := Source{Name: "w", Data: content}.Read(everything{})
		for _, a := range arrays {
			isWhole := len(a.Values) == Elements(a.Shape) && (a.Imag == nil || len(a.Imag) == len(a.Values))
			if a.Problem == "" && !isWhole {
				t.Fatalf("with byte %d changed, %s has %d values for %v", at, a.Name, len(a.Values), a.Shape)
			}
		}
	}
}
