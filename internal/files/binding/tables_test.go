package binding

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
)

const (
	powerModel = `param K default 3; param gain {1..K} default 1; param Pmax default 1; var p {1..K} >= 0;
		maximize rate: sum {k in 1..K} log(1 + gain[k]*p[k]); s.t. budget: sum {k in 1..K} p[k] <= Pmax;`
	matrixModel = `param K default 3; param N default 4; param g {1..K, 1..N} default 1; param w {1..K} default 1;
		var p {1..K, 1..N} >= 0, <= 1; maximize rate: sum {k in 1..K, n in 1..N} w[k]*g[k,n]*p[k,n];`
	raggedModel = `param K default 1; param M default 1; param a {1..K} default 1; param c {1..M} default 1;
		var x >= 0; minimize cost: x * (sum {k in 1..K} a[k] + sum {k in 1..M} c[k]);`
	squareModel = `param K; param g {rx in 1..K, tx in 1..K}; var x >= 0;
		minimize cost: x * sum {k in 1..K, j in 1..K} (g[k,j] + 2*g[j,k]);`
)

// run is what was read of one run, of P1 or of a model.
type run struct {
	arrays    []*array
	constants map[string]float64
	notes     []string
}

// readRuns reads a file for a model's text, or for P1 if that is empty.
func readRuns(t *testing.T, modelText, content string, o Options) ([]run, error) {
	t.Helper()
	s, err := datafile.Open("-", strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	s.Name = "a"
	if modelText == "" {
		runs, err := Open(o, s)
		return collect(runs, err, func(d *Document) run { return run{d.Arrays(), d.Constants, d.Notes} })
	}
	m, err := model.Parse("m.mod", []byte(modelText))
	if err != nil {
		t.Fatal(err)
	}
	runs, err := OpenModel(m, o, s)
	return collect(runs, err, func(d *ModelDocument) run { return run{d.Arrays(false), d.Constants, d.Notes} })
}

func collect[T any](runs *Runs[T], err error, convert func(T) run) (all []run, _ error) {
	for err == nil {
		var read func() (T, error)
		if read, err = runs.Next(); err == io.EOF {
			return all, nil
		} else if err == nil {
			var d T
			if d, err = read(); err == nil {
				all = append(all, convert(d))
			}
		}
	}
	return nil, err
}

// tableCase wants the runs as "name=[values] … | name=[values] …", or "!" and part of an error.
type tableCase struct {
	model, content string
	options        Options
	want           string
}

func (c tableCase) check(t *testing.T, write func(run) string) {
	t.Helper()
	runs, err := readRuns(t, c.model, c.content, c.options)
	if refusal, refused := strings.CutPrefix(c.want, "!"); refused || err != nil {
		speaksOfP1 := err != nil && c.model != "" && strings.Contains(err.Error(), "slot")
		if !refused || err == nil || !strings.Contains(err.Error(), refusal) || speaksOfP1 {
			t.Errorf("%.200q: got the error %v, want %q", c.content, err, c.want)
		}
		return
	}
	var got []string
	for _, r := range runs {
		got = append(got, write(r))
	}
	if strings.Join(got, " | ") != c.want {
		t.Errorf("%.200q: got %q, want %q", c.content, got, c.want)
	}
}

// checkArrays compares the arrays that each case names.
func checkArrays(t *testing.T, cases []tableCase) {
	t.Helper()
	for _, c := range cases {
		c.check(t, func(r run) string {
			var parts []string
			for _, a := range r.arrays {
				if strings.Contains(" "+c.want, " "+a.Name+"=") {
					parts = append(parts, fmt.Sprint(a.Name, "=", a.Values))
				}
			}
			return strings.Join(parts, " ")
		})
	}
}

var (
	plain    = Options{}
	answered = Options{Schedule: true}
)

func TestRunColumns(t *testing.T) {
	const oneEach = "distance,run,gain\n3,1,1\n3,1,2\n6,1,3\n6,1,4\n"
	checkArrays(t, []tableCase{
		{powerModel, "run,gain\n1,1\n1,2\n2,3\n1,4\n", plain, "gain=[1 2] | gain=[3] | gain=[4]"},
		{powerModel, "distance,run,gain\n5,1,1\n5,2,2\n9,1,3\n", plain, "gain=[1] | gain=[2] | gain=[3]"},
		{powerModel, "run,Pmax\n1,1\n2,2\n1,3\n", plain, "Pmax=[1] | Pmax=[2] | Pmax=[3]"},
		{powerModel, "run,gain\n1,1\n2,2\n1,3\n2,4\n", plain, "!a:4: run changes in every row"},
		{powerModel, "run,device,gain\n1,1,1\n2,1,2\n1,2,3\n2,2,4\n", plain, "!sort the rows by run"},
		{"", "run,t,A,h,g\n1,0.1,1,1,1\n2,0.1,1,1,1\n1,0.2,1,1,1\n2,0.2,1,1,1\n", plain, "!sort the rows by run"},
		{powerModel, oneEach + "6,2,5\n6,2,6\n", plain, "!a:4: distance goes from 3 to 6 while run stays 1"},
		{powerModel, oneEach + "6,1,5\n", plain, "!use --by distance"},
		{powerModel, "run,cell,gain\n1,1,1\n1,1,2\n1,2,3\n1,2,4\n2,1,5\n2,1,6\n", plain, "gain=[1 2 3 4] | gain=[5 6]"},
		{powerModel, "k,gain,realization\n1,4,17\n2,5,3\n", plain, "gain=[4 5]"},
		{powerModel, "run,k,block,gain\n1,1,1,1\n1,2,1,2\n1,3,2,3\n1,4,2,4\n", plain, "gain=[1 2 3 4]"},
		{powerModel, `{"gain": [1, 2], "trial": [1, 2]}`, plain, "gain=[1 2]"},
		{powerModel, "Realisation,gain\n1,1\n1,2\n2,3\n", plain, "gain=[1 2] | gain=[3]"},
		{powerModel, "run,trial,gain\n1,1,1\n1,2,2\n2,2,3\n", plain, "gain=[1] | gain=[2] | gain=[3]"},
		{powerModel, "run,gain,Pmax\n1,1,5\n1,2,\n2,3,\n", plain, "gain=[1 2] Pmax=[5] | gain=[3] Pmax=[5]"},
		{powerModel, oneEach, Options{By: "distance"}, "gain=[1 2] | gain=[3 4]"},
		{powerModel, oneEach, plain, "!a:4: distance goes from 3 to 6 while run stays 1"},
		{powerModel, oneEach, Options{Ignore: []string{"distance"}}, "gain=[1 2 3 4]"},
		{powerModel, "k,run,gain\n1,1,1\n1,2,2\n2,1,3\n2,2,4\n", plain, "!a:4: run 1 comes back"},
		{"", "K,run,A,h,g\n1,1,5,1,1\n1,2,6,1,1\n2,1,7,1,1\n", plain, "A=[5] | A=[6] | A=[7]"},
		{"", "slot,run,A,h,g\n1,1,1,1,1\n1,2,1,1,1\n2,1,1,1,1\n2,2,1,1,1\n", plain, "!sort the rows by run"},
	})
}

func TestBlanks(t *testing.T) {
	const saved = "run,version,p_max,A,h,g,objective,l,d,p,levels,prices\n1,1,,7,1,1,,,,,1,0\n2,1,5,8,1,1,3,8,0,2,1,1\n"
	checkArrays(t, []tableCase{
		{raggedModel, "a,c\n1,3\n2,4\n,5\n", plain, "a=[1 2] c=[3 4 5]"},
		{raggedModel, "k,a,c\n1,1,3\n2,2,4\n3,,5\n", plain, "a=[1 2] c=[3 4 5]"},
		{powerModel, "# K = 2\ngain,note\n1,x\n2,y\n,z\n", plain, "gain=[1 2]"},
		{powerModel, "gain,p\n1,1\n2,1\n,1\n", plain, "!a:4: the cell for gain is empty"},
		{powerModel, "gain\n1\n\n3\n", plain, "!a:3: the cell for gain is empty"},
		{powerModel, "gain\n1\n2\n\"\"\n", plain, "!a:4: the cell for gain is empty"},
		{powerModel, "gain\r\r\n1\r\r\n2\r\r\n\r\n", plain, "gain=[1 2]"},
		{"", "Sweep over tau, eta\nAppendix,B\nScheme\nA,h,g\n5,1,1\n", plain, "A=[5]"},
		{"", "the bandwidth,B,\nA,h,g\n5,1,1\n", plain, "!the cell for B is empty"},
		{"", "Bandwidth\tB\t2000000\nA\th\tg\n5\t1\t1\n", plain, "B=[2e+06]"},
		{powerModel, "# Pmax =\ngain\n1\n", plain, "!a:1: the cell for Pmax is empty"},
		{powerModel, "user gain Pmax\n1 1 5\n2 5\n", plain, "!a:3: the row has 2 cells"},
		{powerModel, "user,gain,\n1,1,5\n2,2,5\n", plain, "!give every column a name"},
		{powerModel, "gain,,user\n1,5,1\n2,6,2\n", plain, "!column 2 has numbers"},
		{powerModel, `{"Pmax": null}`, plain, "!Pmax"},
		{powerModel, `{"gain": [1, null]}`, plain, "!gain"},
		{powerModel, `{"gain": [1, "x"]}`, plain, "!gain in element 2"},
		{powerModel, "gain,Pmax\n1,1\n1,2\n", plain, "!Pmax changes from 1 to 2 in element 2"},
		{"", `{"A": 1, "h": 1, "g": 1, "scheme": null}`, plain, "!scheme is empty"},
		{"", "run,version,scheme,A,h,g\n1,1,,7,1,1\n2,1,local,8,1,1\n", plain, "A=[7] | scheme=[] A=[8]"},
		{"", "run,scheme,A,h,g\n1,,7,1,1\n2,local,8,1,1\n", plain, "!scheme is empty"},
		{"", saved, answered, "A=[7] levels=[1] | p_max=[5] A=[8] l=[8] levels=[1]"},
		{"", "run,A,h,g,l,d,p\n1,1,1,1,1,0,\n2,1,1,1,1,0,1\n", answered, "!a:2: the cell for p is empty"},
	})
}

func TestLongTables(t *testing.T) {
	const shuffled = "n,k,g,w\n2,2,4,8\n1,1,1,7\n1,2,3,\n2,1,2,7\n"
	mapped := Options{Map: map[string]string{"k": "user", "n": "tone", "g": "snr"}}
	checkArrays(t, []tableCase{
		{matrixModel, shuffled, plain, "K=[2] N=[2] g=[1 2 3 4] w=[7 8]"},
		{matrixModel, edit(shuffled, "n,k,g", "tone,user,snr"), mapped, "g=[1 2 3 4]"},
		{matrixModel, edit(shuffled, "n,k,g", "n,user,snr"), mapped, `!there is no "tone"`},
		{matrixModel, "k,n,g,p\n0,1,2,0\n0,0,1,1\n", answered, "K=[1] N=[2] g=[1 2] p=[1 0]"},
		{matrixModel, "run,k,n,g\n1,2,1,2\n1,1,1,1\n2,1,2,4\n2,1,1,3\n", plain, "K=[2] g=[1 2] | K=[1] g=[3 4]"},
		{matrixModel, `[{"k": 1, "n": 2, "g": 2}, {"k": 1, "n": 1, "g": 1}]`, plain, "N=[2] g=[1 2]"},
		{matrixModel, edit(shuffled, "1,2,3,\n", ""), plain, "!g has no value for k = 2, n = 1"},
		{matrixModel, strings.ToUpper(shuffled), plain, "g=[1 2 3 4] w=[7 8]"},
		{matrixModel, "K,N,k,n,g\n1,2,1,2,4\n1,2,1,1,3\n", plain, "g=[3 4]"},
		{matrixModel, "k,n,g\n1,1,\n1,2,\n", plain, "!g has no value for k = 1, n = 1"},
		{matrixModel, shuffled + "1,1,1,7\n", plain, "!a:6: k = 1, n = 1 is given twice"},
		{matrixModel, edit(shuffled, "3,\n", "3,9\n"), plain, "!w is both 8 and 9 for k = 2"},
		{matrixModel, "k,n,g\n1,1e15,1\n", plain, "!n reaches 1e+15"},
		{matrixModel, "k,n,g\n1,1.5,1\n", plain, "!n = 1.5 is not a whole number"},
		{edit(matrixModel, "1..N", "{3, 1}"), "k,n,g\n1,1,1\n1,3,2\n", plain, "!no range"},
		{squareModel, "tx,rx,g\n1,1,1\n1,2,3\n2,1,2\n2,2,4\n", plain, "g=[1 2 3 4]"},
		{squareModel, "k,j,g\n1,1,1\n1,2,3\n2,1,2\n2,2,4\n", plain, "!out of order"},
		{powerModel, "k,gain\n2,5\n1,4\n", plain, "!a:3: k goes from 2 to 1"},
		{powerModel, "k,gain\n2,5\n9,4\n", plain, "!a:2: k = 2, but this row of gain is read as k = 1"},
		{powerModel, "k,gain\n101,5\n102,4\n", plain, "gain=[5 4]"},
		{edit(edit(matrixModel, "w {1..K}", "w {1..2}"), "w[k]*", "(sum {i in 1..2} w[i])*"),
			"k,n,g,w\n2,1,2,8\n1,1,1,7\n", plain, "!w lies in a long table"},
		{matrixModel, "user,tone,g\n1,1,1\n2,1,2\n1,2,3\n2,2,4\n", plain, "!with --map k=COLUMN --map n=COLUMN"},
		{powerModel, "k,gain\n1,5\n2,4\n4,4\n", plain, "!a:4: k goes from 2 to 4, so a row seems to be missing"},
	})
}

func TestUnitsAndClaims(t *testing.T) {
	checkArrays(t, []tableCase{
		{powerModel, "gain (1/W),Pmax [W]\n2,5\n", plain, "gain=[2] Pmax=[5]"},
		{powerModel, "gain,Pmax\n-,W\n2,5\n", plain, "gain=[2] Pmax=[5]"},
		{powerModel, "gain,Pmax [dBm]\n2,5\n", plain, "!is in dBm"},
		{powerModel, "gain [dB]\n2\n", plain, "!is in dB"},
		{powerModel, "gain,Pmax\n-,mW\n2,5\n", plain, "!is in mW"},
		{powerModel, "gain,Pmax [mW]\n2,5\n", Options{Map: map[string]string{"Pmax": "Pmax [mW]"}}, "Pmax=[5]"},
		{powerModel, `{"p": [1, 0], "rate": 3}`, answered, "objective=[3]"},
		{powerModel, `{"p": [1, 0], "rate": [1, 2], "objective": 3}`, answered, "objective=[3]"},
		{powerModel, `{"p": [1, 0], "rate": 2, "objective": 3}`, answered, "!keep one claim"},
		{powerModel, `{"K": 2, "p": [[1, 0], [0, 1], [0, 0]], "rate": [4, 5, 6]}`, answered,
			"objective=[4] | objective=[5] | objective=[6]"},
	})
}

func TestConstants(t *testing.T) {
	const (
		want   = "Pmax=5 distance=3 | Pmax=5 distance=6"
		first  = `{"gain": [1, 2], "pmax": 5, "distance": 3, "trial": 1, "rate": 1, "version": 1, "x": NaN}`
		second = `{"gain": [1, 2], "pmax": 5, "distance": 6, "trial": 2}`
	)
	by := func(name string) Options { return Options{By: name} }
	for _, c := range []tableCase{
		{powerModel, "run,distance,gain,Pmax,p\n1,3,1,5,1\n1,3,2,5,1\n2,6,1,5,1\n2,6,2,5,1\n", plain, want},
		{powerModel, first + "\n" + second, plain, want},
		{powerModel, "[" + first + "," + second + "]", plain, want},
		{powerModel, `{"Pmax": 5, "runs": [{"gain": [1, 2], "distance": 3}, {"gain": [1, 2], "distance": 6}]}`,
			by("distance"), want},
		{powerModel, `{"gain": [[1, 2, 3], [1, 2, 3]], "Pmax": 5, "distance": [3, 6]}`, Options{Runs: "rows"}, want},
		{powerModel, `{"gain": [[1, 2], [1, 2]], "Pmax": 5, "distance": [3, 6]}`,
			Options{Runs: "rows", By: "distance"}, want},
		{powerModel, "run,gain\n1,1\n1,2\n2,1\n2,2\n2,3\n", by("K"), "K=2 | K=3"},
		{powerModel, "gain\n1\n2\n", by("Pmax"), "Pmax=1"},
		{powerModel, "gain,Pmax_index\n1,4\n2,4\n", by("Pmax_index"), "Pmax_index=4"},
		{powerModel, "gain,distance\n1,3\n2,4\n", by("distance"), "!a:3: distance changes from 3 to 4"},
		{powerModel, "run,gain,distance\n1,1,3\n2,2,\n3,1,4\n", by("distance"),
			"!run 2: a:3: the cell for distance is empty"},
		{powerModel, "gain\n1\n", by("distance"), `!there is no "distance"`},
		{powerModel, "gain,p\n1,1\n", by("p"), "!p is no number of the instance"},
		{"", `{"A": [1, 2], "h": [1, 2], "g": 3}`, by("N"), "N=2 g=3"},
		{"", `{"A": [1, 2], "h": [1, 2], "g": 3, "p_max": Infinity}`, by("tau"), "g=3 tau=0.1"},
		{"", `{"A": [1, 2], "h": [1, 2], "g": 3, "D": 9}`, by("D"), "D=9 g=3"},
	} {
		c.check(t, func(r run) string {
			var parts []string
			for _, name := range slices.Sorted(maps.Keys(r.constants)) {
				parts = append(parts, fmt.Sprint(name, "=", r.constants[name]))
			}
			if notes := strings.Join(r.notes, "\n"); c.options.By != "" && strings.Contains(notes, "passed over") {
				t.Errorf("%q: %s", c.content, notes)
			}
			return strings.Join(parts, " ")
		})
	}
}

func TestConstantsOfAStructArray(t *testing.T) {
	var saved bytes.Buffer
	w := datafile.NewRunWriter(&saved, "a.mat")
	for _, distance := range []float64{3, 6} {
		arrays := []*array{datafile.Vector("gain", []float64{1, 2}), datafile.Number("distance", distance)}
		if err := w.Add(arrays); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	tableCase{powerModel, saved.String(), plain, "map[distance:3] | map[distance:6]"}.check(t, func(r run) string {
		return fmt.Sprint(r.constants)
	})
}
