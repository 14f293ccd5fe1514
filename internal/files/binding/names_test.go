package binding

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation"
	"wpmec/internal/files/datafile"
)

// digest writes what was read, less the defaults and the three slots that every sample shares.
func digest(d *Document) string {
	in, paper := d.Instance, formulation.PaperParams()
	var parts []string
	const shared = "[400000 100000 300000] [2e-05 4e-05 1e-05] [6e-07 2e-07 9e-07]"
	if got := fmt.Sprint(in.Arrivals, in.PowerGain, in.OffloadGain); got != shared {
		parts = append(parts, got)
	}
	for k, f := range in.Fields() {
		if *f.Value != *paper.Fields()[k].Value {
			parts = append(parts, fmt.Sprintf("%s=%g", f.Key, *f.Value))
		}
	}
	for _, l := range in.Limits.Set() {
		parts = append(parts, fmt.Sprintf("%s=%g", l, in.Limits[l]))
	}
	if in.Scheme != "" {
		parts = append(parts, string(in.Scheme))
	}
	for k, values := range [][]float64{d.Answer.Local, d.Answer.Offloaded, d.Answer.Power} {
		if values != nil {
			parts = append(parts, "ldp"[k:k+1])
		}
	}
	return strings.Join(parts, " ")
}

// expect holds a reading to a digest, then " | " and part of a note; or to "!" and part of an error.
func expect(t *testing.T, what string, d *Document, err error, want string) {
	t.Helper()
	if refusal, refused := strings.CutPrefix(want, "!"); refused || err != nil {
		if !refused || err == nil || !strings.Contains(err.Error(), refusal) {
			t.Errorf("%s: got the error %v, want %q", what, err, want)
		}
		return
	}
	want, note, _ := strings.Cut(want, " | ")
	if digest(d) != want || !strings.Contains(strings.Join(d.Notes, "\n"), note) {
		t.Errorf("%s: got %q with the notes %q, want %q and %q", what, digest(d), d.Notes, want, note)
	}
}

func TestFilesThatRealToolsWrote(t *testing.T) {
	const stated = "tau=0.05 eta=0.5"
	for file, want := range map[string]string{
		"names/loop-scalar.mat": "!h is one number, perhaps left by a loop, and H has 3 values; " +
			"choose with --map h=H",
		"names/shadowed-param.mat": "tau=0.2 | tau = 0.2 is used, and params.tau = 0.05 is passed over",
		"names/speed-of-light.mat": "!c may or may not be C = 300000000; " +
			"if it is, use --map C=c, and if not, --ignore c",
		"names/other-struct.mat":       "!--ignore fit.C",
		"names/text-b.mat":             " | passed over b",
		"names/sparse-logical.mat":     " | passed over mask",
		"names/one-line.csv":           stated,
		"names/json-comment.csv":       stated,
		"names/dotted.csv":             stated,
		"names/excel-block.csv":        stated,
		"names/nested.json":            stated + " | read config.system.tau as tau",
		"names/one-line-limit.csv":     "p_max=100",
		"names/nested-limit.mat":       "p_max=100",
		"names/unsorted.csv":           "!unsorted.csv:3: t goes from 2 to 1",
		"names/r-shifted.tsv":          "",
		"names/r-default.txt":          "",
		"names/inf.json":               stated + " l d p",
		"names/inf.mat":                "",
		"names/null.json":              stated + " l d",
		"names/scheme.mat":             `!scheme "local computing" is unknown`,
		"names/distance.mat":           "l d | read res.d as d",
		"names/scalar-P.mat":           "l d | passed over P",
		"names/meta-version.json":      stated + " l d p",
		"names/by-rows.csv":            stated + " l d p",
		"names/octave-jsonencode.json": "!Octave's jsonencode writes any number below 1e-15 as 0",
		"runs/numpy.npz":               stated + " l d p",
		"runs/pandas-records.json":     stated + " l d p",
		"runs/pandas-default.json":     stated + " l d p",
	} {
		s, err := datafile.Open("testdata/"+file, nil)
		if err != nil {
			t.Fatal(err)
		}
		d, err := Load(Options{Schedule: strings.Contains(want, "l d")}, s)
		expect(t, file, d, err, want)
	}
}

const (
	threeRows  = "A,h,g\n400000,2e-5,6e-7\n100000,4e-5,2e-7\n300000,1e-5,9e-7\n"
	threeLists = `"A": [4e5, 1e5, 3e5], "h": [2e-5, 4e-5, 1e-5], "g": [6e-7, 2e-7, 9e-7]`
)

func TestAStatedKeyIsReadOrRefused(t *testing.T) {
	const stated = "tau=0.05 eta=0.5"
	for preamble, want := range map[string]string{
		"# tau=0.05; eta=0.5":                             stated,
		"# tau=0.05,eta=0.5":                              stated,
		"# tau=0.05 eta=0.5":                              stated,
		"# tau: 0.05, eta: 0.5":                           stated,
		"# tau 0.05 eta 0.5":                              stated,
		"tau,0.05,eta,0.5":                                stated,
		",tau,0.05\n,eta,0.5":                             stated,
		"# Run with tau = 0.05 s and eta = 0.5.":          stated,
		"# The slot length tau is 0.05, with eta of 0.5":  stated,
		"# Namespace(N=3, tau=0.05, eta=0.5)":             stated,
		"# {'tau': 0.05, 'eta': 0.5, 'p_max': None}":      stated,
		`# params: {"tau": 0.05, "eta": 0.5}`:             stated,
		"% tau = 0.05; % seconds\n% eta = 0.5;":           stated,
		"# tau eta\n# 0.05 0.5":                           stated,
		"N,tau,eta\n-,s,-\n3,0.05,0.5":                    stated,
		"tau\n0.05\neta\n0.5":                             stated,
		`# $\tau = 0.05$, $\eta = 0.5$`:                   stated,
		"# name=first, scheme=local, B=2e6":               "B=2e+06 local",
		"# name = eta 3":                                  "",
		"# p_max = inf\n# battery = None":                 "",
		"Appendix B 2, on the effect of eta\n# C is slow": "",
		"# N=3, tau=50 ms":                                `!tau = "50 ms" is not a number`,
		"tau,50,ms":                                       `!tau = "50 ms" is not a number`,
		"% B = 2; % in MHz":                               `!B = "2 MHz" is not a number`,
		"# N=3, tau=0.05, 0.1":                            "!is not a number",
		"tau,0.05,s,the slot length":                      "tau=0.05",
		"# N=3, tau=1/20":                                 `!tau = "1/20" is not a number`,
		"# N=3, sigma=1e-9":                               "!sigma2 is missing",
		"tau,eta\nms,-\n50,0.5":                           "!tau (ms) is not a known key",
		"tau,eta\n0.05,0.5\n0.1,0.3":                      "!does not have one value for each name",
		"# tau=0.05, tau=0.1":                             "!given twice",
	} {
		d, err := Load(Options{}, source("a.csv", []byte(preamble+"\n"+threeRows)))
		expect(t, preamble, d, err, want)
	}
}

func TestNamesAtAnyDepth(t *testing.T) {
	for members, want := range map[string]string{
		`"a": {"b": {"c": {"d": {"tau": 0.05}}}}`:           "tau=0.05",
		`"config": [{"tau": 0.05}]`:                         "tau=0.05",
		`"tau": 0.05, "old": {"system": {"tau": 1}}`:        "tau=0.05 | old.system.tau = 1 is passed over",
		`"x": {"tau": 0.05}, "y": {"tau": 1}`:               "!could both be tau",
		`"sweep": [{"tau": 0.05}, {"tau": 1}]`:              "!tau changes from 0.05 to 1",
		`"config": {"radio": {"noise": 1e-12}}`:             "!--map sigma2=config.radio.noise",
		`"opts": {"p_max": 300}`:                            "p_max=300 | read opts.p_max as p_max",
		`"optimizer": {"eta": 0.01}`:                        "!--ignore optimizer.eta",
		`"eta": 0.5, "optimizer": {"eta": 0.01}`:            "eta=0.5 | optimizer.eta",
		`"c": 3e8, "device": {"C": 500}`:                    "C=500",
		`"c": 500`:                                          "C=500 | read c as C",
		`"history": [{"objective": 9}, {"objective": 8.5}]`: "",
	} {
		d, err := Load(Options{}, source("a.json", []byte("{"+threeLists+", "+members+"}")))
		expect(t, members, d, err, want)
	}
	content := "{" + threeLists + `, "tau": 1, "y": {"z": {"T": 0.05}}}`
	d, err := Load(Options{Map: map[string]string{"tau": "y.z.T"}}, source("a.json", []byte(content)))
	expect(t, "--map", d, err, "tau=0.05")
}

func TestASecondFileSaysWhatItAdds(t *testing.T) {
	instance, o := source("a.csv", []byte("# scheme = local\n"+threeRows)), Options{Schedule: true}
	const comments = "# A schedule for a.csv, if it is a good one\n# deadline = 1\n"
	d, err := Load(o, instance, source("b.csv", []byte(comments+"slot,l,d\n-,bit,bit\n1,1,1\n2,1,1\n3,1,1\n")))
	if expect(t, "units", d, err, "deadline=1 local l d"); err == nil && !slices.Equal(d.Added, []string{"deadline"}) {
		t.Errorf("added %v", d.Added)
	}
	d, err = Load(o, instance, source("b.csv", []byte("l,d\nkbit,kbit\n1,1\n1,1\n1,1\n")))
	expect(t, "kbit", d, err, "!l (kbit) is not a known key")
	d, err = Load(o, instance, source("b.json", []byte(`{"l": [1, 1, 1], "d": [0, 0, 0], "scheme": "online"}`)))
	expect(t, "another scheme", d, err, "!scheme differs")
}
