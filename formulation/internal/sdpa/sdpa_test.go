package sdpa_test

import (
	"bytes"
	"compress/gzip"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// small minimises x₁ + 4·x₂ subject to x₁·x₂ ≥ 1, x₁ ≥ 3, x₂ ≥ 0 and x₁ ≤ 10. Its optimum is 3 + 4/3.
const small = head + entries

const head = "2\n3\n2 -2 1\n1 4\n"

const entries = `0 1 1 2 -1
0 2 1 1 3
0 3 1 1 -10
1 1 1 1 1
1 2 1 1 1
1 3 1 1 -1
2 1 2 2 1
2 2 2 2 1
`

func instance(t *testing.T, name, text string) *model.Instance {
	t.Helper()
	m, err := model.Parse(name, []byte(text))
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	in, err := m.Instance(nil)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return in
}

func solve(t *testing.T, in *model.Instance) *crosscheck.Result {
	t.Helper()
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestKnownOptima(t *testing.T) {
	for _, c := range []struct {
		name, text string
		optimum    float64
	}{
		{"mixed blocks", small, 3 + 4.0/3},
		{"a linear program", "1\n1\n-2\n2\n0 1 1 1 1\n0 1 2 2 3\n1 1 1 1 1\n1 1 2 2 2\n", 3},
		{"the greatest eigenvalue of a path", "1\n1\n3\n1\n0 1 1 2 1\n0 1 3 2 1\n1 1 1 1 1\n1 1 2 2 1\n1 1 3 3 1\n",
			math.Sqrt2},
		{"a variable off the diagonal", "1\n1\n2\n1\n0 1 1 1 -4\n0 1 2 2 -9\n1 1 1 2 1\n", -6},
	} {
		r := solve(t, instance(t, "a.dat-s", c.text))
		if r.Verdict != verify.Verified || r.Lower > c.optimum || r.Upper < c.optimum {
			t.Errorf("%s: %s (%s) in [%v, %v], want %v", c.name, r.Verdict, r.Reason, r.Lower, r.Upper, c.optimum)
		}
	}
}

func TestProgramsWithNoOptimum(t *testing.T) {
	for outcome, text := range map[string]string{
		"infeasible": "1\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 -1\n",
		"unbounded":  "1\n1\n2\n-1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n",
	} {
		r := solve(t, instance(t, "a.dat-s", text))
		if r.Verdict == verify.Verified || r.Runs[0].Outcome != outcome || outcome == "unbounded" && r.Conflict != nil {
			t.Errorf("%s: %s (%s), and the solver ends %s", outcome, r.Verdict, r.Reason, r.Runs[0].Outcome)
		}
	}
}

func TestACallerMayMaximise(t *testing.T) {
	m := instance(t, "a.dat-s", "1\n1\n2\n1\n0 1 1 1 -4\n0 1 2 2 -9\n1 1 1 2 1\n").Model
	m.Maximize = true
	if in, err := m.Instance(nil); err != nil || !in.Folded().Maximize || in.Folded().Objective.Coef != -1 {
		t.Errorf("%+v, %v", in, err)
	}
}

func TestLabels(t *testing.T) {
	var labels []string
	for _, c := range instance(t, "a.dat-s", small).Folded().Constraints {
		labels = append(labels, c.String())
	}
	if want := []string{"block[1]", "block[2,1]", "block[2,2]", "block[3]"}; !slices.Equal(labels, want) {
		t.Errorf("%v, want %v", labels, want)
	}
}

func gzipped(text string) string {
	var packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	z.Write([]byte(text))
	z.Close()
	return packed.String()
}

func changed(old, new string) string { return strings.Replace(small, old, new, 1) }

var spellings = map[string]string{
	"comments":        "\"a title\n* integer data\n\n" + head + " * the entries\n" + entries + "\n* end",
	"remarks":         "2 = mDIM\n3=nBLOCK\n(2, -2, 1) = bLOCKsTRUCT\n{1, 4} the 2 costs\n" + entries,
	"wrapped lists":   "2\n3\n2 -2\n1\n{\n+1.0,\n4.\n}\n" + entries,
	"Fortran":         changed("-10", "-0.1D+02"),
	"floats":          changed("2 2 2 2 1", "2.0 2.000e+00 2 2 1"),
	"punctuation":     changed("2 2 2 2 1", "{2,2,(2,2),1}"),
	"a comment after": changed("2 2 2 2 1", "2 2 2 2 1 * x2 >= 0"),
	"other triangle":  changed("0 1 1 2", "0 1 2 1"),
	"size −1":         changed("2 -2 1", "2 -2 -1"),
	"zeros":           small + "2 1 1 2 0\n0 1 1 1 -0.0\n",
	"another order":   changed("0 1 1 2 -1\n", "") + "0 1 1 2 -1\n",
	"Windows":         "\ufeff" + strings.ReplaceAll(small, "\n", "\r\n"),
	"tabs":            strings.ReplaceAll(small, " ", "\t"),
	"gzip":            gzipped(small),
}

func TestSpellingsGiveTheSameProgram(t *testing.T) {
	want := instance(t, "a.dat-s", small).Folded().Pose()
	for spelling, text := range spellings {
		for _, name := range []string{"a.dat-s", "A.DAT-S.gz", "stdin"} {
			in := instance(t, name, text)
			if !reflect.DeepEqual(in.Folded().Pose(), want) || in.Model.Notes != nil {
				t.Errorf("%s, as %s: %+v, with the notes %q", spelling, name, in.Folded().Pose(), in.Model.Notes)
			}
		}
	}
}

func TestALastLineWithoutItsEndGetsANote(t *testing.T) {
	notes := instance(t, "a.dat-s", strings.TrimSpace(small)).Model.Notes
	if len(notes) != 1 || !strings.Contains(notes[0], `a.dat-s:12: the last line, "2 2 2 2 1", has no line end`) {
		t.Errorf("%q", notes)
	}
}

var refusals = []struct{ text, want string }{
	{"", ":1: the file ends before the end of the number of variables"},
	{"2\n3\n2 -2\n", ":3: the file ends before the end of the block sizes"},
	{"a title\n" + small, `:1: the number of variables is "a"`},
	{changed("2\n3\n", "2 3\n"), ":1: \"2 3\" has too many numbers"},
	{changed("2\n", "0\n"), `:1: the number of variables is "0"`},
	{changed("2 -2 1", "2 0 1"), `:3: the size of block 2 is "0"`},
	{changed("2 -2 1", "2.5 -2 1"), `:3: the size of block 1 is "2.5"`},
	{changed("2 -2 1", "2 -2 = sizes"), "too few numbers for the block sizes: 2 in place of 3"},
	{changed("1 4\n", "1,5 4\n"), ":4: \"1,5 4\" has too many numbers for the costs: 3 in place of 2"},
	{changed("1 4\n", "1 nan\n"), `:4: "nan" is not finite`},
	{changed("2\n", "7\n"), `:5: "0 1 1 2 -1" looks like an entry, but only 2 of the 7 costs`},

	{small + "1 1 1 1 1\n", "(1, 1) in block 1 of matrix 1 is given twice: as 1 here, and as 1 on line 8"},
	{small + "0 1 2 1 -1\n", ":13: the entry (1, 2) in block 1 of matrix 0 is given twice"},
	{small + "2 2 2 2 0\n", ":13: the entry (2, 2) in block 2 of matrix 2 is given twice"},
	{small + "1 2 1 2 5\n", `:13: "1 2 1 2 5" is off the diagonal, but block 2 is diagonal`},
	{small + "3 1 1 1 5\n", `the matrix "3", which must be a whole number from 0 to 2`},
	{small + "1 4 1 1 5\n", `the block "4", which must be a whole number from 1 to 3`},
	{small + "1 1 0 1 5\n", `the row "0"`},
	{small + "1 1 1 3 5\n", `the column "3"`},
	{small + "1 1 1 1.5 5\n", `the column "1.5"`},
	{small + "1 1 1 4294967298 5\n", `the column "4294967298"`},
	{small + "1 1 1 2 1,5\n", "has 6 fields, but an entry has 5"},
	{small + "1 1 1 2 3 * 5\n", "has 7 fields"},
	{small + "1 1 1 2 -Inf\n", `"-Inf" is not finite`},
	{small + "1 1 1 2 1e999\n", `"1e999" is beyond the range`},
	{small + "1 1 1 2 1D-999\n", `"1D-999" is beyond the range`},
	{small + "1 1 1 2 0x10\n", `"0x10" is not a number`},
	{small + "*INTEGER\n*1\n", `:13: "*INTEGER" belongs to an extension`},
	{small + "* rank1\n", `:13: "* rank1" belongs to an extension`},
	{head + "{ {0, -1}, {-1, 0} }\n", "dense format"},

	{small + "2 3 1", `:13: "2 3 1" has 3 fields, but an entry has 5; the file may have been cut short`},
	{small + "2 3 1 1 1.5e", `:13: "1.5e" is not a number`},
	{head + entries[:strings.Index(entries, "2 1 2 2")], ":10: the file ends without an entry of matrix 2"},
	{head + "1 1 1 1 1\n2 1 2 2 1\n", ":6: the file ends without an entry in block 3"},
	{gzipped(small)[:40], "the gzip file is damaged or cut short"},

	{"1000001\n", ":1: the number of variables is 1000001, over the limit of 1,000,000"},
	{"1\n99999999999\n", ":2: the number of blocks is 99999999999, over the limit"},
	{"1\n1\n2001\n", ":3: block 1 has the order 2001, over the limit of 2,000"},
	{"1\n2\n2000 2000\n", ":3: block 2, of size 2000, takes the blocks over the limit"},
	{"1\n1\n-99999999999\n", ":3: block 1, of size -99999999999, takes the blocks over the limit"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		_, err := model.Parse("a.dat-s", []byte(c.text))
		if err == nil || !strings.HasPrefix(err.Error(), "a.dat-s:") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v, want %s", c.text, err, c.want)
		}
	}
	if _, err := model.Parse("a.dat", []byte(small)); err == nil || !strings.Contains(err.Error(), "dense format") {
		t.Errorf("a.dat: %v", err)
	}
}
