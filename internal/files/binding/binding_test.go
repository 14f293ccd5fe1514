package binding

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"wpmec/formulation"
	"wpmec/internal/files/datafile"
	"wpmec/verify"
)

// Every good fixture holds this run.
func wantRun(t *testing.T, d *Document, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	want := &formulation.Instance{
		Params: formulation.PaperParams(), Limits: formulation.Limits{formulation.Deadline: 2},
		Arrivals:    []float64{4e5, 1e5, 3e5},
		PowerGain:   []float64{2e-5, 4e-5, 1e-5},
		OffloadGain: []float64{6e-7, 6e-7, 6e-7},
	}
	want.SlotLength = 0.05
	schedule := formulation.Schedule{Local: []float64{2e5, 2.5e5, 2.5e5}, Offloaded: []float64{0, 5e4, 5e4}}
	if !reflect.DeepEqual(d.Instance, want) || !reflect.DeepEqual(d.Answer.Schedule, schedule) {
		t.Errorf("read %+v and %+v", d.Instance, d.Answer.Schedule)
	}
}

// Load reads a file of one instance.
func Load(o Options, sources ...datafile.Source) (*Document, error) {
	runs, err := Open(o, sources...)
	if err != nil {
		return nil, err
	}
	return runs.Take(1)
}

func source(name string, data []byte) datafile.Source { return datafile.Source{Name: name, Data: data} }

func load(name, content string, o Options) (*Document, error) {
	o.Schedule = true
	return Load(o, source(name, []byte(content)))
}

const (
	goodCSV = "# tau = 0.05\n# deadline = 2\nA,h,g,l,d\n" +
		"400000,2.0e-5,6e-7,200000,0\n100000,4e-5,6e-7,250000,50000\n300000,1e-5,6e-7,250000,50000\n"

	goodJSON = `{"tau": 0.05, "deadline": 2, "A": [4e5, 1e5, 3e5], "h": [2e-5, 4e-5, 1e-5], "g": 6e-7, ` +
		`"l": [2e5, 2.5e5, 2.5e5], "d": [0, 5e4, 5e4]}`
)

func edit(s string, pairs ...string) string { return strings.NewReplacer(pairs...).Replace(s) }

// spellings has those that hang on P1's names. Package datafile tests encodings, delimiters and numbers.
var spellings = map[string]string{
	"plain.csv":      goodCSV,
	"blanks.txt":     edit(goodCSV, ",", "   "),
	"numpy.txt":      edit(goodCSV, "A,h,g,l,d", "# A h g l d", ",", " "),
	"case.csv":       edit(goodCSV, "A,h,g,l,d", "a,H,G,L,D", "tau", "TAU"),
	"units.csv":      edit(goodCSV, "A,", "A (bits),", "0.05", "0.05 s"),
	"title.csv":      "A test of h and g,,,,\n\n" + goodCSV,
	"blank rows.csv": edit(goodCSV, "\n", "\n,,,,\n\n"),
	"padded.csv":     edit(goodCSV, "0.05", "0.05,,,,", "# deadline = 2", "deadline,2"),
	"index.csv":      edit(goodCSV, "\nA", "\n,A", "\n4", "\n0,4", "\n1", "\n1,1", "\n3", "\n2,3"),
	"columns.csv": "A,h,g,l,d,tau,deadline,remark\n4e5,2e-5,6e-7,2e5,0,0.05,2,\"two\nlines\"\n" +
		"1e5,4e-5,6e-7,25e4,5e4,0.05\n3e5,1e-5,6e-7,25e4,5e4,0.05,,x",
	"plain.json":      goodJSON,
	"columns.json":    edit(goodJSON, "[4e5, 1e5, 3e5]", "[[4e5], [1e5], [3e5]]", "[0, 5e4, 5e4]", "[[0, 5e4, 5e4]]"),
	"exact wins.json": edit(goodJSON, `"tau"`, `"H": [1, 2], "D": "far", "tau"`),
	"nested.json":     `{"comment": [{"A": 1}], "run": ` + goodJSON + "}",
	"extra keys.json": edit(goodJSON, `"tau"`, `"N": 3, "A_max": 5e5, "kappa": true, "p_min": 0, "tau"`),
}

func TestSpellingsAgree(t *testing.T) {
	for name, content := range spellings {
		t.Run(name, func(t *testing.T) {
			d, err := load(name, content, Options{})
			wantRun(t, d, err)
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ name, content, want string }{
		{"a.json", goodJSON + "\n" + goodJSON + "]", "a.json:2: not valid JSON"},
		{"a.json", edit(goodJSON, "1e5", "NaN"), "slot 2: A = NaN is not finite"},
		{"a.json", edit(goodJSON, "1e5", "1e999"), "slot 2: A = +Inf is not finite"},
		{"a.json", edit(goodJSON, "1e5", `"1,234"`), `A in slot 2 = "1,234" is ambiguous`},
		{"a.json", edit(goodJSON, "[4e5, 1e5, 3e5]", "[[1, 2], [3, 4]]"), "A is a matrix"},
		{"a.json", edit(goodJSON, "6e-7", "[6e-7]"), "g has length 1 but A has 3"},
		{"a.json", edit(goodJSON, "[0, 5e4, 5e4]", "[0, 5e4]"), "d has length 2 but A has 3, so slot 3"},
		{"a.json", edit(goodJSON, `"tau"`, `"sigma"`), "sigma is not a known key, and sigma2 is missing"},
		{"a.json", edit(goodJSON, `"tau"`, `"tua"`), "tau is missing"},
		{"a.json", edit(goodJSON, `"tau"`, `"pmax"`), "p_max is missing"},
		{"a.json", edit(goodJSON, `"tau"`, `"B_MHz"`), "B is missing"},
		{"a.json", edit(goodJSON, `"deadline"`, `"dealine"`), "deadline is missing"},
		{"a.json", edit(goodJSON, `"l"`, `"ell"`), "--map l=ell"},
		{"a.json", edit(goodJSON, `"deadline"`, `"tau"`), "tau is given twice"},
		{"a.json", edit(goodJSON, `"deadline"`, `"version"`), "reads version 1"},
		{"a.json", edit(goodJSON, `"deadline"`, `"g_dB"`), "g and g_dB disagree"},
		{"a.json", edit(goodJSON, `"deadline": 2`, `"scheme": "jiont"`), `scheme "jiont" is unknown`},
		{"a.json", edit(goodJSON, `"deadline": 2`, `"deadline": 1.5`), "deadline = 1.5 is not a whole number"},
		{"a.csv", edit(goodCSV, "4e-5,6e-7", "4e-5,-62.3"),
			"a.csv:5: slot 2: g = -62.3 is negative; gains are linear power ratios (for decibels, name it g_dB)"},
		{"a.csv", edit(goodCSV, "4e-5", ""), "a.csv:5: the cell for h is empty"},
		{"a.csv", edit(goodCSV, "\n100000", "\n#N/A"), `a.csv:5: A in slot 2 = "#N/A" is not a number`},
		{"a.csv", edit(goodCSV, "0.05", "50 ms"), `a.csv:1: tau = "50 ms" is not a number`},
		{"a.csv", edit(goodCSV, "l,d", "l (kbit),d"), "l (kbit) is not a known key"},
		{"a.csv", "A;h;g\n1.234;1;1\n", `a.csv:2: A = "1.234" is ambiguous: it may mean 1.234 or 1234`},
		{"a.csv", "A,h,g,tau\n1,1,1,0.1\n1,1,1,0.2\n", "a.csv:3: tau changes from 0.1 to 0.2 in slot 2"},
		{"a.csv", "slot,A,h,g\n1,1,1,1\n3,1,1,1\n", "a.csv:3: the index column goes from 1 to 3"},
		{"a.csv", "1,2,3\n4,5,6\n", "no header row"},
		{"a.json", `{"A": [], "h": 1, "g": 1}`, "A is empty"},
	} {
		if _, err := load(c.name, c.content, Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v, want %q", c.content, err, c.want)
		}
	}
}

func TestSetMapAndIgnore(t *testing.T) {
	content := edit(goodCSV, "A,h,g,l,d", "A,h,g,mine,yours", "0.05", "9\n# sigma = 1\n# d = 3")
	d, err := load("a.csv", content, Options{
		Set:    map[string]float64{"tau": 0.05},
		Map:    map[string]string{"l": "mine", "d": "yours"},
		Ignore: []string{"sigma"},
	})
	wantRun(t, d, err)
	_, err = load("a.csv", goodCSV, Options{Map: map[string]string{"p": "watts"}})
	if err == nil || !strings.Contains(err.Error(), `no "watts"`) {
		t.Errorf("a --map to nothing gave %v", err)
	}
}

func TestDecibels(t *testing.T) {
	d, err := Load(Options{}, source("a", []byte(`{"A": 1, "h_dB": -30, "g_dB": [-60], "sigma2_dBm": -90}`)))
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprintf("%.9g %.9g %.9g", d.Instance.PowerGain, d.Instance.OffloadGain, d.Instance.Noise)
	if got != "[0.001] [1e-06] 1e-12" {
		t.Error(got)
	}
}

func TestTwoFiles(t *testing.T) {
	instance, o := source("a.json", []byte(edit(goodJSON, "2.5e5", "7"))), Options{Schedule: true}
	d, err := Load(o, instance, source("b.csv", []byte("l,d\n2e5,0\n25e4,5e4\n25e4,5e4")))
	wantRun(t, d, err)
	_, err = Load(o, instance, source("b.csv", []byte(edit(goodCSV, "0.05", "0.1"))))
	if err == nil || !strings.Contains(err.Error(), "b.csv:1: tau differs") {
		t.Errorf("a schedule for another instance gave %v", err)
	}
}

func everything(name string) *Document {
	claimed := 1. / 3
	in := &formulation.Instance{Params: formulation.PaperParams(), Scheme: formulation.LocalOnly,
		Limits:   formulation.Limits{"p_max": 400, "f_max": 1e9, "q_max": 0.1, "battery": 0, "deadline": 2},
		Arrivals: []float64{1.234, 0}, PowerGain: []float64{math.Pi, 5e-324}, OffloadGain: []float64{0, 1e300}}
	constants := map[string]float64{
		"A_mean": 100.125, "p_max": 400, "f_max": 1e9, "q_max": 0.1, "battery": 0, "deadline": 2,
	}
	for _, f := range in.Fields() {
		constants[f.Key] = *f.Value
	}
	schedule := formulation.Schedule{Local: []float64{1, 2}, Offloaded: []float64{-1e-12, 4}, Power: []float64{5, 6}}
	multipliers := formulation.Multipliers{Levels: []float64{7, 8}, Prices: []float64{9, 10}}
	return &Document{
		Name: name, Instance: in, Constants: constants, Means: map[string]float64{"A_mean": 100.125},
		Notes:  []string{"the file asks for the scheme local; --scheme overrides that"},
		Answer: verify.Candidate{Claimed: &claimed, Schedule: schedule, Multipliers: multipliers},
	}
}

func open(t testing.TB, path string, o Options) (*Document, error) {
	s, err := datafile.Open(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	o.Schedule = true
	return Load(o, s)
}

func TestSavedFilesOpenWhole(t *testing.T) {
	for _, name := range []string{"plain", "A h g", "x,=1+1;@\"y\"\n\t</script> é ", "123"} {
		for _, file := range []string{"a.json", "a.csv", "a.tsv", "a.mat"} {
			path, want := filepath.Join(t.TempDir(), file), everything(name)
			if err := datafile.Save(path, want.Arrays()); err != nil {
				t.Fatal(err)
			}
			if got, err := open(t, path, Options{}); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s named %q came back as %+v, %v", file, name, got, err)
			}
			if data, _ := os.ReadFile(path); strings.HasSuffix(file, "sv") && bytes.Contains(data, []byte(",=")) {
				t.Errorf("a cell of %s starts a formula", file)
			}
		}
	}
}

// These two were saved as version 1, and must open in every later release.
func TestVersion1(t *testing.T) {
	for _, file := range []string{"testdata/version1.json", "testdata/version1.csv"} {
		if got, err := open(t, file, Options{}); err != nil || !reflect.DeepEqual(got, everything("version 1, whole")) {
			t.Errorf("%s came back as %+v, %v", file, got, err)
		}
	}
}

// survives holds a reader to this: no panic, and what it accepts is a valid
// instance that can be saved and read again unchanged.
func survives(t *testing.T, name string, data []byte) {
	_, _ = load(name, string(data), Options{})
	d, err := Load(Options{}, source(name, data))
	if err != nil {
		return
	}
	var asJSON, asCSV bytes.Buffer
	err = errors.Join(d.Instance.Validate(), d.WriteJSON(&asJSON), datafile.WriteTable(&asCSV, d.Arrays(), ','))
	if err != nil {
		t.Fatalf("accepted an invalid instance: %v", err)
	}
	for _, saved := range []string{asJSON.String(), asCSV.String()} {
		again, err := Load(Options{}, source("saved", []byte(saved)))
		if err == nil && d.Instance.Scheme == formulation.Joint {
			again.Instance.Scheme = formulation.Joint
		}
		if err != nil || !reflect.DeepEqual(again.Instance, d.Instance) {
			t.Fatalf("%s came back as %+v, %v", saved, again, err)
		}
	}
}

func fuzzText(f *testing.F, extension string) {
	for name, content := range spellings {
		if strings.HasSuffix(name, ".json") == (extension == ".json") {
			f.Add([]byte(content))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) { survives(t, "a"+extension, data) })
}

func FuzzJSON(f *testing.F)  { fuzzText(f, ".json") }
func FuzzTable(f *testing.F) { fuzzText(f, ".csv") }
