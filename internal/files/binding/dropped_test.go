package binding

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"
)

const (
	weightedModel = `param K default 3; param a {1..K}; param w {1..K} default 1; param r default 1;
		param Pmax default 1; param T default 1; var x {1..K} >= 0;
		minimize energy: sum {k in 1..K} r*T*w[k]*(x[k] - a[k])^2; s.t. budget: sum {k in 1..K} x[k] <= Pmax;`
	twoSlots    = "A,h,g\n4,1,1\n5,1,1\n"
	twoElements = "a\n1\n2\n"
)

// workbookOf returns an .xlsx file with a sheet for each text of commas. A line such as "=A2:A3" merges cells.
func workbookOf(sheets ...string) string {
	parts, names, links := map[string]string{}, "", ""
	for k, sheet := range sheets {
		var rows, merged strings.Builder
		for line := range strings.Lines(sheet) {
			line = strings.TrimSuffix(line, "\n")
			if cells, ok := strings.CutPrefix(line, "="); ok {
				fmt.Fprintf(&merged, `<mergeCell ref="%s"/>`, cells)
				continue
			}
			rows.WriteString("<row>")
			for column, cell := range strings.Split(line, ",") {
				if _, err := strconv.ParseFloat(cell, 64); err == nil {
					fmt.Fprintf(&rows, `<c r="%c1"><v>%s</v></c>`, 'A'+column, cell)
				} else {
					fmt.Fprintf(&rows, `<c r="%c1" t="inlineStr"><is><t>%s</t></is></c>`, 'A'+column, cell)
				}
			}
			rows.WriteString("</row>")
		}
		parts[fmt.Sprintf("xl/s%d.xml", k)] = "<worksheet>" + rows.String() + merged.String() + "</worksheet>"
		names += fmt.Sprintf(`<sheet name="s%d" id="r%[1]d"/>`, k)
		links += fmt.Sprintf(`<Relationship Id="r%d" Target="s%[1]d.xml"/>`, k)
	}
	parts["xl/workbook.xml"] = "<workbook><sheets>" + names + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for name, content := range parts {
		w, _ := z.Create(name)
		io.WriteString(w, content)
	}
	z.Close()
	return b.String()
}

func checkNote(t *testing.T, modelText, content, want string) {
	t.Helper()
	runs, err := readRuns(t, modelText, content, plain)
	if err != nil {
		t.Errorf("%.80q: %v", content, err)
	} else if notes := strings.Join(runs[0].notes, "\n"); !strings.Contains(notes, want) {
		t.Errorf("%.80q: got the notes %q, want %q", content, notes, want)
	}
}

func TestMarkedRowsInAWorkbook(t *testing.T) {
	const labelled = "label,a,w\n#1,1,2\n%2,5,3\nref,2,4\n"
	checkArrays(t, []tableCase{
		{"", workbookOf(",A,h,g\n,4,1,1\n,#N/A,1,1\n,5,1,1"), plain, `!"#N/A" is not a number`},
		{weightedModel, workbookOf(labelled), plain, "a=[1 5 2]"},
		{weightedModel, workbookOf(",label,a\n,# 1,1\n,ref,2\n,# measured in May"), plain, "a=[1 2]"},
		{weightedModel, workbookOf("label,a\n#1,n/a\nref,2"), plain, "!is not a number"},
	})
}

func TestNearMissesAroundATable(t *testing.T) {
	for _, c := range []struct{ model, table, block, want string }{
		{"", twoSlots, "name,value\ntau [ms],50\nB [MHz],2\n", "!tau is missing"},
		{"", twoSlots, "sigma,1e-7\n", "!sigma2 is missing"},
		{"", twoSlots, "noise power,-90 dBm\n", "!sigma2 is missing"},
		{"", twoSlots, "bandwidth [MHz],2\n", "!B is missing"},
		{"", twoSlots, ",name,value\n0,tau_ms,50\n", "!tau is missing"},
		{"", twoSlots, "eta,0.5,tau_ms,50\n", "!tau is missing"},
		{"", twoSlots, "tau [ms],B [MHz]\n50,2\n", "!tau is missing"},
		{"", twoSlots, "sigma,seed\nW,-\n1e-7,3\n", "!sigma2 is missing"},
		{"", twoSlots, "tau_ms 50\n", "!tau is missing"},
		{"", twoSlots, "# tau_ms = 50 ms\n", "!tau is missing"},
		{"", twoSlots, "tau,B\n,2e6\n", "!tau is empty"},
		{weightedModel, twoElements, "T,2\nPmax [mW],100\n", "!is in mW"},
		{weightedModel, twoElements, "Pmax [mW],power budget,100\n", "!is in mW"},
		{weightedModel, twoElements, "Pmax,mW,100\n", "!is in mW"},
		{weightedModel, twoElements, "Pmax [mW]\n100\n100\n", "!is in mW"},
		{weightedModel, twoElements, "# Pmax/mW = 100\n", "!is in mW"},
		{"", twoSlots, ",name,value\n0,tau,0.05\n1,B,2e6\n", "tau=[0.05] B=[2e+06]"},
		{"", twoSlots, ",tau,B\n0,0.05,2e6\n", "tau=[0.05] B=[2e+06]"},
		{weightedModel, twoElements, "name,value,comment\nT,2,ms\n", "!is not a number"},
		{weightedModel, twoElements, "name,unit,value\nPmax,W,100\nT,s,2\n", "Pmax=[100] T=[2]"},
		{weightedModel, twoElements, "name,value,comment\nPmax,100,power budget\nT,2,frame\n", "Pmax=[100] T=[2]"},
	} {
		checkArrays(t, []tableCase{
			{c.model, c.block + "\n" + c.table, plain, c.want},
			{c.model, workbookOf(c.block + "\n" + c.table), plain, c.want},
			{c.model, workbookOf(c.table, c.block), plain, c.want},
		})
	}
}

func TestUnrelatedNamesAreOnlyListed(t *testing.T) {
	checkNote(t, "", workbookOf(twoSlots, "name,value\nseed,7"), "passed over s1.seed")
	checkNote(t, "", workbookOf(twoSlots, "seed,users\n7,2"), "s1.seed and s1.users")
	inMilliwatts := Options{Map: map[string]string{"Pmax": "Pmax [mW]"}}
	log := "event,seconds\n"
	for k := range 12_000 {
		log += fmt.Sprintf("step %d,%[1]d\n", k)
	}
	checkArrays(t, []tableCase{
		{"", workbookOf(twoSlots, log), plain, "A=[4 5]"},
		{"", workbookOf(twoSlots, "epoch,noise\n1,0.5\n2,0.4"), plain, "A=[4 5]"},
		{"", workbookOf(twoSlots, "run,3\nslot,9\nN samples,4"), plain, "A=[4 5]"},
		{"", "Results,2024\n# Figure 2\n# noise: 3 samples were dropped\n" + twoSlots, plain, "A=[4 5]"},
		{"", workbookOf(twoSlots, "tau,0.05\ntau [ms],50"), plain, "tau=[0.05]"},
		{"", workbookOf(twoSlots, "noise,3"), Options{Ignore: []string{"noise"}}, "A=[4 5]"},
		{weightedModel, workbookOf(twoElements, "Pmax [mW],9"), inMilliwatts, "Pmax=[9]"},
	})
}

func TestUnitsWithoutBrackets(t *testing.T) {
	for name, want := range map[string]string{
		"Pmax/mW": "!is in mW", "PmaxdBm": "!is in dBm", "T_ms": "!is in ms", "T/ms": "!is in ms", "wdB": "!is in dB",
		"T in ms": "!is in ms", "Pmax..mW.": "!is in mW", "Tms": "!is in ms", "Pmax/W": "!Pmax is missing",
		"rms": "a=[1]", "t_ms": "a=[1]", "Temp": "a=[1]", "a/w": "a=[1]",
	} {
		checkArrays(t, []tableCase{{weightedModel, "a," + name + "\n1,5\n", plain, want}})
	}
	checkArrays(t, []tableCase{
		{weightedModel, "a,T,T_ms\n1,2,2000\n", plain, "T=[2]"},
		{"", "A,h,g,B/MHz\n1,1,1,2\n", plain, "!B is missing"},
		{"", "A,h,g,d_km\n1,1,1,2\n", plain, "A=[1]"},
	})
}

func TestMergedIndexCells(t *testing.T) {
	checkArrays(t, []tableCase{
		{matrixModel, workbookOf("k,n,g\n1,1,1\n,2,2\n2,1,3\n,2,4\n=A2:A3\n=A4:A5"), plain, "g=[1 2 3 4]"},
		{weightedModel, workbookOf("a,w\n1,2\n\n3,4\n=A2:A3\n=B2:B3\n=A0:A9999999"), plain, "a=[1 3]"},
	})
}
