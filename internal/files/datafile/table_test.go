package datafile

import (
	"strings"
	"testing"
)

func TestNumbersInCells(t *testing.T) {
	for content, want := range map[string]string{
		"a\t\n1 234,5\n1'000\n−2\n": "a=[1234.5 1000 -2]",
		"a;w\n1.234.567;1,234.5\n":  "a=[1.234567e+06] w=[1234.5]",
		"a;w\n1,234;0,5\n":          "a=[1.234] w=[0.5]",
		"a;w\n1,234;0.5\n":          "a=[1234] w=[0.5]",
		"a,w\n1.234,1\n":            "a=[1.234] w=[1]",
		"a;w\n1,234;0,5\n1;0.5\n":   "!is ambiguous",
		"a,w\n0x10,1\n":             "!is not a number",
		"a,w\n1_000,1\n":            "!is not a number",
		"a,w\n\"1\"\"\",1\n":        `!"1\"" is not a number`,
	} {
		expect(t, "a.csv", content, want)
	}
}

func TestWhereTheTableIs(t *testing.T) {
	for content, want := range map[string]string{
		"A test of h and g\na,w\n1,2\n":       "a=[1] w=[2]",
		"# a w\n1 2\n":                        "a=[1] w=[2]",
		"#,a,w\n1,5,6\n":                      "a=[5] w=[6]",
		"\"a\" \"w\"\n\"1\" 5 6\n\"2\" 7 8\n": "a=[5 7] w=[6 8]",
		"a,1,2,3\nw,4,5\ntau,0.1\n":           "a=[1 2 3] tau=[0.1] w=[4 5](blank on line 2)",
		"run,tau\n1,0.1\n2,0.2\n":             "tau=[0.1 0.2]",
		"a,w\n1,2\n\n3,4\n5,\n":               "a=[1 3 5] w=[2 4](blank on line 5)",
		"a\n1\n\n3\n":                         "a=[1 3](blank on line 3)",
		"a,,w\n1,2,3\n":                       "!column 2 has numbers",
		"a w\n1 2\n3\n":                       "!spaces do not show which is empty",
	} {
		expect(t, "a.csv", content, want)
	}
}

func TestSettingsAroundATable(t *testing.T) {
	for preamble, want := range map[string]string{
		"# tau = 0.05 s":                      " tau=[0.05]",
		"# The slot length tau is 0.05.":      " tau=[0.05]",
		"# params.tau: 0.05":                  " params.tau=[0.05]",
		`# {"tau": 0.05, "scheme": "local"}`:  " scheme=local tau=[0.05]",
		"tau,deadline\n0.05,2":                " deadline=[2] tau=[0.05]",
		"3,tau,0.05":                          " tau=[0.05]",
		"# g = [1, 2]":                        " g=[1 2]",
		"# tau =":                             " tau=[](blank on line 1)",
		"Sweep over tau, deadline\nTable T 2": "",
	} {
		expect(t, "a.csv", preamble+"\na\n1\n", "a=[1]"+want)
	}
}

func TestMarkedRows(t *testing.T) {
	const labelled = "label,a,w\n#1,1,2\n%2,5,3\nref,2,4\n"
	for content, want := range map[string]string{
		labelled:                               "a=[1 5 2] w=[2 3 4]",
		strings.ReplaceAll(labelled, ",", " "): "a=[1 5 2] w=[2 3 4]",

		"\tA\th\tg\n\t4\t1\t1\n\t#DIV/0!\t1\t1\n": "!is not a number",
		"label,a\n\"#1\",1\n\"#2\",5\n":           "a=[1 5]",
		"label,a,w\n#1,1,\nref,2,4\n":             "a=[1 2] w=[4](blank on line 2)",
		"label,a\nref,2\n#Pmax,5\n":               "Pmax=[5] a=[2]",
		"label,a\nref,2\n#Pmax,T\n#5,3\n":         "Pmax=[5] T=[3] a=[2]",
		"label,a\nref,2\n# Table 1, 2024\n":       "a=[2]",
		"run,a\n1,2\n#1,3\n1,4\n":                 "a=[2 4]",
	} {
		expect(t, "a", content, want)
	}
	wantNote := func(content, want string) {
		t.Helper()
		if _, notes, err := read("a", content); err != nil || !strings.Contains(strings.Join(notes, "\n"), want) {
			t.Errorf("%q: got %q, %v; want %q", content, notes, err, want)
		}
	}
	wantNote(labelled, "a:2: read a row whose label starts with # or % (and 1 other, up to line 3)")
	for _, content := range []string{
		"a,w\n1,2\n#5,3\n", "a w\n1 2\n# 5 3\n", "a\n1\n%5\n", "k,a\n1,2\n#2,3\n", "label,a\nx,2\n# y,3\n",
	} {
		wantNote(content, "a:3: passed over a row that is commented out")
	}
}
