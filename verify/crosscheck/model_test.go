package crosscheck_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func ExampleSolveModel() {
	m, err := model.Load("../../examples/models/tdma.mod")
	if err != nil {
		log.Fatal(err)
	}
	in, _ := m.Instance(model.Data{"bits": model.Vector(1e5, 3e5), "gain": model.Number(1e-9)})
	best, _ := crosscheck.SolveModel(context.Background(), in, crosscheck.Options{})
	fmt.Printf("%s %.4g\n", best.Verdict, best.PointOf(best.Optimum).Variables["t"].Values)
	mine := general.Candidate{Point: model.Data{"t": model.Vector(0.05, 0.05)}}
	r, _ := crosscheck.CheckModel(context.Background(), in, mine, crosscheck.Options{})
	fmt.Println(r.Verdict, r.Schedules[0].Status)
	// Output:
	// verified [0.025 0.075]
	// refuted suboptimal
}

func load(t *testing.T, path string) *model.Model {
	t.Helper()
	m, err := model.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func solveModel(t *testing.T, m *model.Model, data model.Data) *crosscheck.Result {
	t.Helper()
	in, err := m.Instance(data)
	if err != nil {
		t.Fatal(err)
	}
	r, err := crosscheck.SolveModel(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func solveText(t *testing.T, text string) *crosscheck.Result {
	t.Helper()
	m, err := model.Parse("m.mod", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return solveModel(t, m, nil)
}

func dataOf(raw map[string]json.RawMessage, factor float64) model.Data {
	data := model.Data{}
	for name, text := range raw {
		var values []float64
		if json.Unmarshal(text, &values) == nil {
			floats.Scale(factor, values)
			data[name] = model.Vector(values...)
		} else if x := 0.0; json.Unmarshal(text, &x) == nil {
			data[name] = model.Number(factor * x)
		}
	}
	return data
}

func TestModelsWithKnownOptima(t *testing.T) {
	cases, err := os.ReadFile("testdata/models/cases.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(cases)) {
		var c struct {
			Model       string
			Data, Point map[string]json.RawMessage
			Optimum     string
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		r := solveModel(t, load(t, "testdata/models/"+c.Model), dataOf(c.Data, 1))
		optimum, err := strconv.ParseFloat(c.Optimum, 64)
		if err != nil {
			if c.Optimum != "infeasible" || r.Conflict == nil {
				t.Errorf("%s is %s, but %s", c.Model, c.Optimum, r.Reason)
			}
			continue
		}
		// The listed optima have 14 digits.
		size := math.Abs(optimum)
		misses := r.Lower > optimum+1e-13*size || r.Upper < optimum-1e-13*size
		if r.Verdict != verify.Verified || misses || r.Upper-r.Lower > 1e-8*size {
			t.Errorf("%s: %s in [%v, %v], for %v", c.Model, r.Reason, r.Lower, r.Upper, c.Optimum)
		}
		for factor, want := range map[float64]verify.Verdict{1: verify.Verified, 0.999: verify.Refuted} {
			answer := general.Candidate{Point: dataOf(c.Point, factor)}
			checked, err := crosscheck.CheckModel(t.Context(), r.Model.Instance, answer, crosscheck.Options{})
			if err != nil || checked.Verdict != want {
				t.Errorf("%s, point × %g: %+v, %v", c.Model, factor, checked.Reason, err)
			}
		}
	}
}

func TestEveryModelVerifiesItsDraws(t *testing.T) {
	var paths []string
	for _, folder := range []string{"testdata/models", "testdata/kinds", "../../examples/models"} {
		found, _ := filepath.Glob(folder + "/*.mod")
		paths = append(paths, found...)
	}
	if len(paths) < 40 {
		t.Fatalf("only %v", paths)
	}
	for _, path := range paths {
		s, err := crosscheck.Random(t.Context(), crosscheck.Plan{Model: load(t, path), Trials: 25})
		if filepath.Base(path) == "interference.mod" {
			if !errors.Is(err, model.ErrNotConvex) || !strings.Contains(err.Error(), "interference.mod:4: log(") {
				t.Errorf("%s: %v", path, err)
			}
		} else if err != nil {
			t.Error(err)
		} else if s.Verified != 25 {
			t.Errorf("%s: %+v", path, s.Failures[0])
		}
	}
}

func slotsOf(in *formulation.Instance) model.Data {
	return model.Data{
		"N": model.Number(float64(in.Slots())),
		"A": model.Vector(in.Arrivals...),
		"h": model.Vector(in.PowerGain...),
		"g": model.Vector(in.OffloadGain...),
	}
}

func TestTheTwoJudgesAgreeOnP1(t *testing.T) {
	const trials = 600
	m, verified := load(t, "../../examples/models/p1.mod"), 0
	for k := 1; k <= trials; k++ {
		in := scenario.Config{Slots: []int{1, 2, 3, 5, 10, 20, 50}[k%7], Family: "all", Seed: 5}.Trial(k)
		own, data := solve(t, in, crosscheck.StructuredFast), slotsOf(in)
		for _, f := range in.Fields() {
			data[f.Key] = model.Number(*f.Value)
		}
		r := solveModel(t, m, data)
		if r.Lower > own.Upper || r.Upper < own.Lower {
			t.Errorf("trial %d: [%v, %v] misses [%v, %v]", k, r.Lower, r.Upper, own.Lower, own.Upper)
		}
		if r.Verdict == verify.Verified {
			verified++
		} else {
			t.Logf("trial %d, %s, N = %d: %s", k, scenario.Config{Family: "all"}.FamilyOf(k), in.Slots(), r.Reason)
		}
	}
	if verified < trials*99/100 {
		t.Errorf("the general judge verifies %d of %d", verified, trials)
	}
}

// Each extension of P1 comes down to P1 where its own feature is switched off.
func TestTheExamplesExtendP1(t *testing.T) {
	in := scenario.Config{Slots: 8}.Trial(1)
	want, _ := crosscheck.Solve(t.Context(), in, crosscheck.Options{})
	for name, data := range map[string]model.Data{
		"users":      {"K": model.Number(1)},
		"deadlines":  {"wait": model.Number(8)},
		"saturating": {"most": model.Number(1e6)},
		"battery":    {"charge": model.Number(0), "leak": model.Number(0), "capacity": model.Number(1)},
	} {
		maps.Copy(data, slotsOf(in))
		r := solveModel(t, load(t, "../../examples/models/"+name+".mod"), data)
		if !(math.Abs(r.Upper/want.Upper-1) < 1e-6) {
			t.Errorf("%s: %v, against %v; %s", name, r.Upper, want.Upper, r.Reason)
		}
	}
}

func TestSmallModels(t *testing.T) {
	for text, want := range map[string]float64{
		"var x; minimize f: (x - 3)^4;": 0,
		"var x {1..3}; minimize f: (x[1] + x[2])^2 + (x[2] + x[3])^2; s.t. c: x[1] + 2*x[2] + 3*x[3] = 1;":   0,
		"var x {1..9}; var u; minimize f: u; s.t. c {i in 1..9}: u >= 9*x[i] - sum {j in 1..9} x[j];":        0,
		"var x {1..2}; minimize f: x[1] - x[2]; s.t. c: 3*x[1]^2 - 2*x[1]*x[2] + x[2]^2 <= 1;":               -1,
		"var x; var y; minimize f: sqrt(x^2 + y^2) + 0.5*sqrt((x - 3)^2 + (y - 4)^2);":                       2.5,
		"var x >= 0; var y >= 0; minimize f: x - y; s.t. a: x + y <= 1; s.t. b: x + y >= 1; s.t. c: y <= 0;": 1,
		"var b >= 0, <= 1; minimize f: 1/(b*log2(1 + 3/b));":                                                 0.5,
		"var x {1..2} >= 0; maximize f: x[1] + x[2]; s.t. c: x[1] + 2*x[2] <= 4; fix x[1] := 1;":             2.5,
	} {
		if r := solveText(t, text); r.Verdict != verify.Verified || r.Lower > want || r.Upper < want {
			t.Errorf("%s\n%s; [%v, %v]", text, r.Reason, r.Lower, r.Upper)
		}
	}
	if r := solveText(t, "var x; minimize f: x^2; s.t. a: exp(x) <= 1; s.t. b: x >= 1;"); r.Conflict == nil {
		t.Errorf("infeasible, but %s", r.Reason)
	}
	r := solveText(t, "var x; minimize f: x;")
	if r.Verdict != verify.Inconclusive || r.Runs[0].Outcome != "unbounded" {
		t.Errorf("unbounded, but %s", r.Reason)
	}
}

// Large terms must not turn the tolerance at an optimum of 0 into a large number.
func TestAZeroOptimumForgivesLittle(t *testing.T) {
	in := solveText(t, "var x; minimize f: (x - 5000)^4;").Model.Instance
	answer := general.Candidate{Point: model.Data{"x": model.Number(5000.1)}}
	r, err := crosscheck.CheckModel(t.Context(), in, answer, crosscheck.Options{})
	if err != nil || r.Verdict != verify.Refuted {
		t.Errorf("%s, %v", r.Reason, err)
	}
}

func TestThePrimalMethodIsASecondOpinion(t *testing.T) {
	for _, name := range []string{"tdma", "harvest", "server", "flight"} {
		plan := crosscheck.Plan{Model: load(t, "testdata/models/"+name+".mod"), Trials: 10}
		plan.Solvers = []crosscheck.Solver{crosscheck.Barrier, crosscheck.BarrierPrimal}
		if s, err := crosscheck.Random(t.Context(), plan); err != nil {
			t.Error(err)
		} else if s.Verified != 10 {
			t.Errorf("%s: %+v", name, s.Failures[0])
		}
	}
}
