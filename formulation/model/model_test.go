package model_test

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"wpmec/formulation/model"
)

const smallMPS = "ROWS\n N cost\nCOLUMNS\n u cost 1\nBOUNDS\n UP b u 4\nENDATA\n"

func TestTheLanguageGoesByNameAndThenByContent(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.mps", smallMPS, "u"},
		{"a.QPS.gz", smallMPS, "u"},
		{"a", "* a comment\n" + smallMPS, "u"},
		{"a", head, "x"},
		{"a.mod", "rows: 1 <= 2;" + head, "x"},
		{"a.mod", smallMPS, ""},
		{"a.mps", head, ""},
	} {
		m, err := model.Parse(c.name, []byte(c.text))
		switch {
		case (err != nil) != (c.want == ""):
			t.Errorf("%s: %q: %v", c.name, c.text, err)
		case err == nil && (m.Variables[0].Name != c.want || (m.Text == "") != (c.want == "u")):
			t.Errorf("%s: %q gave %+v", c.name, c.text, m)
		}
	}
}

func TestACallerMayGiveMPSItsSense(t *testing.T) {
	m, err := model.Parse("a.mps", []byte(smallMPS))
	if err != nil {
		t.Fatal(err)
	}
	m.Maximize = true
	if in, err := m.Instance(nil); err != nil || !in.Folded().Maximize || in.Folded().Objective.Coef != -1 {
		t.Errorf("%+v, %v", in, err)
	}
}

func TestInstance(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.mod")
	text := "param K; param T default 2; var x {1..K} >= 0; var y; c {k in 1..K}: x[k] + y <= T;"
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := model.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	point := model.Data{"x": model.Vector(1, 2), "y": model.Number(3)}
	in, err := m.Instance(point)
	if err != nil {
		t.Fatal(err)
	}
	if variables, constraints := in.Size(); variables != 3 || constraints != 2 {
		t.Errorf("%d variables and %d constraints", variables, constraints)
	}
	if in.Params["K"].Values[0] != 2 || !slices.Equal(in.Defaults, []string{"T"}) {
		t.Errorf("%v, of which %v by default", in.Params, in.Defaults)
	}
	if x, err := in.Flatten(point); err != nil || !reflect.DeepEqual(in.Point(x), point) {
		t.Errorf("the point came back as %v, %v", x, err)
	}
	_, err = in.Flatten(model.Data{"x": model.Number(1)})
	if err == nil || !strings.Contains(err.Error(), "y is missing") {
		t.Error(err)
	}
	_, err = m.Instance(model.Data{"k": model.Number(1)})
	if err == nil || !strings.Contains(err.Error(), "variable k;") {
		t.Error(err)
	}
}
