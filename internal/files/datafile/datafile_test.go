package datafile

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// words is a vocabulary with exact spellings, and seconds as the only unit.
type words struct{}

func (w words) Key(name string) string {
	if w.Heads(name) || slices.Contains([]string{"tau", "deadline", "Pmax", "T", "scheme"}, name) {
		return name
	}
	return ""
}

func (words) Heads(name string) bool {
	return slices.Contains([]string{"A", "h", "g", "l", "d", "a", "w", "gain"}, name)
}

func (words) Resembles(name string) bool   { return strings.HasPrefix(name, "tau") }
func (words) NumbersRuns(name string) bool { return name == "run" }
func (words) IsText(key string) bool       { return key == "scheme" }
func (words) IsUnit(key, unit string) bool { return key == "tau" && unit == "s" }
func (words) TakesTruths(string) bool      { return false }
func (words) Columns() string              { return "" }
func (words) Element() string              { return "slot" }
func (words) Needs(string) bool            { return false }
func (words) IsWorkspace() bool            { return false }

func read(name, content string) ([]*Array, []string, error) {
	return Source{Name: name, Data: []byte(content)}.Read(words{})
}

// digest writes the arrays that are keys, sorted by path, each with its values, its text or its problem.
func digest(arrays []*Array) string {
	var parts []string
	for _, a := range arrays {
		switch {
		case words{}.Key(a.Name) == "":
		case words{}.IsText(a.Name):
			parts = append(parts, a.Path()+"="+a.Text)
		case a.Problem != "":
			parts = append(parts, a.Errorf("%s", a.Problem).Error())
		case a.Gap > 0:
			parts = append(parts, fmt.Sprintf("%s=%v(blank on line %d)", a.Path(), a.Values, a.Gap))
		default:
			parts = append(parts, fmt.Sprint(a.Path(), "=", a.Values))
		}
	}
	slices.Sort(parts)
	return strings.Join(parts, " ")
}

// expect holds a file to its digest, or to "!" and part of an error or a problem.
func expect(t *testing.T, name, content, want string) {
	t.Helper()
	arrays, _, err := read(name, content)
	got := digest(arrays)
	if err != nil {
		got = err.Error()
	}
	if part, refused := strings.CutPrefix(want, "!"); got != want && !(refused && strings.Contains(got, part)) {
		t.Errorf("%s: %.100q:\n got %s\nwant %s", name, content, got, want)
	}
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

const (
	goodCSV = "# tau = 0.05\n# deadline = 2\nA,h,g,l,d\n" +
		"400000,2.0e-5,6e-7,200000,0\n100000,4e-5,6e-7,250000,50000\n300000,1e-5,6e-7,250000,50000\n"
	goodJSON = `{"tau": 0.05, "deadline": 2, "A": [4e5, 1e5, 3e5], "h": [2e-5, 4e-5, 1e-5], ` +
		`"g": [6e-7, 6e-7, 6e-7], "l": [2e5, 2.5e5, 2.5e5], "d": [0, 5e4, 5e4]}`
	goodDigest = "A=[400000 100000 300000] d=[0 50000 50000] deadline=[2] g=[6e-07 6e-07 6e-07] " +
		"h=[2e-05 4e-05 1e-05] l=[200000 250000 250000] tau=[0.05]"
)

func edit(s string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(s) }

func inUTF16(s string, order unicode.Endianness, bom unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, bom).NewEncoder().String(s)
	return encoded
}

var spellings = map[string]string{
	"plain.csv":         goodCSV,
	"bom.csv":           "\ufeff" + goodCSV,
	"utf16le.csv":       inUTF16(goodCSV, unicode.LittleEndian, unicode.UseBOM),
	"utf16be.csv":       inUTF16(goodCSV, unicode.BigEndian, unicode.IgnoreBOM),
	"code page.csv":     "Messung f\xfcr Ger\xe4t\n" + goodCSV,
	"crlf.csv":          edit(goodCSV, "\n", "\r\n"),
	"cr.csv":            edit(goodCSV, "\n", "\r"),
	"tabs.tsv":          edit(goodCSV, ",", "\t"),
	"semicolons.csv":    "sep=;\n" + edit(goodCSV, ",", ";", ".", ","),
	"grouped.csv":       edit(goodCSV, ",", ";", ".", ",", "400000", "400.000", "300000", "300 000"),
	"quoted.csv":        edit(goodCSV, "400000", ` "400,000" `, "A,", `"A",`),
	"spaces.csv":        edit(goodCSV, ",", " , "),
	"plain.json":        goodJSON,
	"utf16.json":        inUTF16(goodJSON, unicode.LittleEndian, unicode.UseBOM),
	"shift-jis.json":    edit(goodJSON, `"tau"`, "\"name\": \"\x95\x5c\", \"tau\""),
	"quoted.json":       edit(goodJSON, "0.05", `"0,05"`, "4e5", `" 4e5"`),
	"extra keys.json":   edit(goodJSON, `"tau"`, `"N": 3, "A_max": 5e5, "kappa": true, "p_min": 0, "tau"`),
	"no extension":      goodJSON,
	"json within a.csv": goodJSON,
}

func TestSpellingsAgree(t *testing.T) {
	for name, content := range spellings {
		expect(t, name, content, goodDigest)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.json", " \n", "a.json: the file is empty"},
		{"a.json", "[1]", "expected one object"},
		{"a.json", goodJSON[:40], "may have been cut short"},
		{"a.json", `{"A": ` + strings.Repeat("[", 100), "deeper than the limit of 32"},
		{"a.json", `{"A": [` + strings.Repeat("1,", MaxValues) + "1]}", "limit of 2,000,000 slots"},
		{"a.json", edit(goodJSON, "1e5", `"1,234"`), `A in slot 2 = "1,234" is ambiguous`},
		{"a.json", edit(goodJSON, "1e5", "true"), `A in slot 2 = "true" is not a number`},
		{"a.json", edit(goodJSON, "1e5", "[]"), "empty list in slot 2"},
		{"a.json", `{"A": [[1, 2], [3]]}`, "rows of different lengths"},
		{"a.json", `{"A": {"0": 1, "2": 2}}`, "index that goes from 0 to 2"},
		{"a.csv", edit(goodCSV, "\n100000", "\n#N/A"), `a.csv:5: A in slot 2 = "#N/A" is not a number`},
		{"a.csv", edit(goodCSV, "2.0e-5", "2,0e-5"), "a.csv:4: the row has 6 cells but the header has 5"},
		{"a.csv", edit(goodCSV, "0.05", "50 ms"), `a.csv:1: tau = "50 ms" is not a number`},
		{"a.csv", edit(goodCSV, "4e-5", `"4e-5`), "a.csv:5: a quote is never closed"},
		{"a.csv", "A;h;g\n1.234;1;1\n", `a.csv:2: A = "1.234" is ambiguous: it may mean 1.234 or 1234`},
		{"a.csv", "A\th\tg\n1,234\t1\t1\n", "ambiguous"},
		{"a.csv", "slot,A,h,g\n1,1,1,1\nTotal,1,1,1\n", "is a summary, not a slot"},
		{"a.csv", "1,2,3\n4,5,6\n", "no header row"},
		{"a.csv", "A,h,g\n", "no row follows the header"},
		{"a.xlsx", "PK\x03\x04", "damaged or cut short"},
		{"a.mat", "MATLAB 7.3 MAT-file", "save('run.mat', '-v7')"},
		{"a.bin", "\x01\x02\x03\x00\x04", "binary file of no known kind"},
		{"a.mat", "# name: A\n# type: scalar\n1\n", "Octave's text format"},
		{"a.npy", "\x93NUMPY", "numpy.savez"},
	} {
		expect(t, c.name, c.content, "!"+c.want)
	}
}

func TestOpenRefusesALargeFileUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.json")
	if err := os.WriteFile(path, nil, 0o600); err != nil || os.Truncate(path, MaxBytes+1) != nil {
		t.Fatal(err)
	}
	if s, err := Open(path, nil); err == nil || !strings.Contains(err.Error(), "limit of 512 MiB") || s.Data != nil {
		t.Errorf("got %v", err)
	}
}

// fuzz holds a reader to this: no panic, an error that names the file, and values that fill their shape.
func fuzz(f *testing.F, name string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		arrays, _, err := read(name, content)
		if err != nil && !strings.HasPrefix(err.Error(), name) {
			t.Errorf("the error does not name its file: %v", err)
		}
		for _, a := range arrays {
			if a.Problem == "" && !a.Null && a.Records == nil && len(a.Values) != Elements(a.Shape) {
				t.Errorf("%s has %d values, but the shape %v", a.Path(), len(a.Values), a.Shape)
			}
		}
	})
}

func FuzzText(f *testing.F) { fuzz(f, "a", slices.Sorted(maps.Values(spellings))...) }

func FuzzMAT(f *testing.F) {
	fuzz(f, "a.mat", fixture(f, "scipy-plain.mat"), fixture(f, "scipy-compressed.mat"), fixture(f, "scipy-struct.mat"))
}

func FuzzArchive(f *testing.F) {
	fuzz(f, "a.npz", fixture(f, "pandas.xlsx"), workbookWith("<c><v>2</v></c>"), npzWith("<f8", "(1,)", false, 1.0))
}
