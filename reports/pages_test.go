package reports

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/plot/plotter"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/audit"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// specimens has a result of each kind that has a page.
type specimens struct {
	solved, wrong, infeasible, model *crosscheck.Result
	matrix                           *crosscheck.Result
	study, sweep                     crosscheck.Study
	run                              *crosscheck.Summary
	audit                            *audit.Report
}

var (
	once sync.Once
	made specimens
)

func specimen(t *testing.T) *specimens {
	once.Do(func() {
		ctx, in, none := t.Context(), scenario.Config{Slots: 8}.Trial(1), crosscheck.Options{}
		made.solved = must(crosscheck.Solve(ctx, in, none))
		atOnce := formulation.Schedule{Local: in.Arrivals, Offloaded: make([]float64, 8)}
		made.wrong = must(crosscheck.Check(ctx, in, verify.Candidate{Schedule: atOnce}, none))
		tight := formulation.Limits{"p_max": 30, "battery": 1e-5, "deadline": 2}
		made.infeasible = must(crosscheck.Solve(ctx, in.WithLimits(tight), none))
		checked := func(source string, point model.Data) *crosscheck.Result {
			m := must(model.Parse("m.mod", []byte(source)))
			return must(crosscheck.CheckModel(ctx, must(m.Instance(nil)), general.Candidate{Point: point}, none))
		}
		made.model = checked("# </pre><b>\nvar x {0..2} >= 0; minimize f: sum {i in 0..2} (x[i] - i)^2; "+
			"s.t. total: sum {i in 0..2} x[i] <= 1;", model.Data{"x": model.Vector(0.5, 0, 0.5)})
		for _, r := range []*crosscheck.Result{made.solved, made.wrong, made.infeasible} {
			made.study.Add(r)
		}
		made.study.Finish(false)
		made.sweep.By = "<distance>"
		for k, r := range []*crosscheck.Result{made.solved, made.wrong, made.solved, made.solved, made.infeasible} {
			made.sweep.AddAt(float64(5-k/2), r)
		}
		made.sweep.Finish(false)
		made.matrix = checked("var y {0..1, 1..3}; minimize f: 1 + sum {i in 0..1, k in 1..3} (y[i,k] - i - k)^2;",
			model.Data{"y": {Shape: []int{2, 3}, Values: []float64{1, 2, 3, 2, 3, 0}}})
		limited := scenario.Config{Slots: 8, Limits: formulation.Limits{"p_max": 400}}
		made.run = must(crosscheck.Random(ctx, crosscheck.Plan{Scenario: limited, Trials: 20}))
		made.audit = must(audit.Run(ctx, audit.Plan{Trials: 12}))
	})
	return &made
}

func everyKindOfPage(t *testing.T) (pages []string) {
	s := specimen(t)
	m := Meta{Title: "title", Reproduce: func(k int) string {
		return fmt.Sprint("wpmec-verify check a/rather/long/path/to/the/runs.mat --run ", k)
	}}
	writers := []func(io.Writer) error{
		func(w io.Writer) error { return Study(w, &s.study, m) },
		func(w io.Writer) error { return Run(w, s.run, m) },
		func(w io.Writer) error { return Audit(w, s.audit, m) },
	}
	for _, r := range []*crosscheck.Result{s.solved, s.wrong, s.infeasible, s.model, s.matrix} {
		writers = append(writers, func(w io.Writer) error { return Instance(w, r, m) })
	}
	writers = append(writers, func(w io.Writer) error { return Study(w, &s.sweep, m) })
	for _, write := range writers {
		var page bytes.Buffer
		sound(t, &page, write(&page))
		pages = append(pages, page.String())
	}
	return pages
}

func TestPagesSayWhatTheyMust(t *testing.T) {
	pages := everyKindOfPage(t)
	for k, wanted := range [][]string{
		{"Spread of the excess", "--run 2"},
		{"knows no limits", "<details><summary>Second worst"},
		{`class="verdict claims"`, `href="#varying-costs-more"`, "the claim misses", "2443–2459", "Slips in the text"},
		{"all 3 solvers agree", "Difference between the solvers", "The schedule"},
		{`<td class="over"`, "Departure from the optimum"},
		{"without limits"},
		{"# &lt;/pre&gt;&lt;b&gt;", "Constraints that bind", "Barrier convergence", "x[0]"},
		{"y, at the optimum", "y, submitted less the optimum", "The widest difference is 4."},
		{"Mean energy against &lt;distance&gt;", "The failures in each group", "1 of 2", "The means leave out 1 run"},
	} {
		for _, words := range wanted {
			if !strings.Contains(pages[k], words) {
				t.Errorf("page %d lacks %q", k, words)
			}
		}
	}
}

func TestASweepMayRangeOverAllFloats(t *testing.T) {
	for _, values := range [][]float64{
		{1.7e18}, {1e17, 1e17 + 16}, {-1.7e308, 1.7e308}, {0}, {5e-324, 1e-300, 1e299}, {-3, -1},
	} {
		s := crosscheck.Study{By: "seed"}
		for _, value := range values {
			s.AddAt(value, specimen(t).wrong)
		}
		s.Finish(false)
		var page bytes.Buffer
		sound(t, &page, Study(&page, &s, Meta{}))
	}
}

func TestTheUnlimitedStoreIsNotClipped(t *testing.T) {
	c := newDrawing(specimen(t).infeasible).store()
	peak := slices.MaxFunc(c.series[0].points, func(a, b point) int { return cmp.Compare(a.y, b.y) })
	if peak.y < 10*1e-5 {
		t.Errorf("%s peaks at %g", c.series[0].name, peak.y)
	}
}

func everyChart(t *testing.T) (charts []*chart) {
	s := specimen(t)
	sections := figureSections(s.audit)
	for _, c := range s.audit.Claims {
		sections = append(sections, claimSection(c, s.audit.Details[c.ID]))
	}
	for _, r := range []*crosscheck.Result{s.solved, s.wrong, s.infeasible, s.model} {
		sections = append(sections, instanceSections(r, section{}, false)...)
	}
	sections = append(sections, sweepSection(&s.sweep, Meta{}))
	for _, section := range sections {
		charts = append(charts, section.charts...)
	}
	spread := histogram("", "", "", []string{"runs"}, []crosscheck.Spread{s.study.Excess})
	return append(charts, sortedExcess(&s.study), spread)
}

// look is what a reader sees of a series, and of its entry in the legend.
type look struct {
	colour                 string
	points                 int
	dashed, stepped, marks bool
	filled                 bool
	legend                 string
}

func stillLook(s series) look {
	l := look{points: len(s.points), colour: fmt.Sprintf("#%02x%02x%02x", s.colour.R, s.colour.G, s.colour.B)}
	switch p := must(s.plotter()).(type) {
	case markedLine:
		s.style = line
		l = stillLook(s)
		_, l.marks = p[1].(*plotter.Scatter)
	case *plotter.Scatter:
		l.marks, l.legend = true, "dot"
	case *plotter.Polygon:
		l.filled = true
	case *plotter.Line:
		l.dashed, l.stepped, l.filled = len(p.Dashes) > 0, p.StepStyle != plotter.NoStep, p.FillColor != nil
		if l.legend = "1 stroke"; l.filled {
			l.legend = "patch"
		} else if l.dashed {
			l.legend = "3 stroke"
		}
	}
	return l
}

func TestBothRenderingsOfEveryChartAgree(t *testing.T) {
	compared := 0
	for _, c := range everyChart(t) {
		if len(c.series) == 0 {
			continue
		}
		c.fit()
		var live struct {
			Legend struct{ Data []struct{ Name, Icon string } }
			YAxis  []struct{ Min, Max float64 }
			Series []struct {
				Name, Step string
				ShowSymbol bool
				Data       []struct{ Value [2]float64 }
				LineStyle  struct{ Color, Type string }
				AreaStyle  *struct{}
			}
		}
		err := json.Unmarshal(must(json.Marshal(c.option()["echarts"])), &live)
		if err != nil || len(live.Series) != len(c.series) ||
			live.YAxis[0].Min != c.y.min || live.YAxis[0].Max != c.y.max {
			t.Fatalf("%s: %+v, %v", c.title, live, err)
		}
		icons := map[string]string{}
		for _, entry := range live.Legend.Data {
			strokes := fmt.Sprint(strings.Count(entry.Icon, "M"), " stroke")
			icons[entry.Name] = cmp.Or(map[string]string{"circle": "dot", "rect": "patch"}[entry.Icon], strokes)
		}
		for k, s := range live.Series {
			seen := look{
				colour:  s.LineStyle.Color,
				points:  len(s.Data),
				dashed:  s.LineStyle.Type == "dashed",
				stepped: s.Step != "",
				marks:   s.ShowSymbol,
				filled:  s.AreaStyle != nil,
				legend:  icons[s.Name],
			}
			still := c.series[k]
			want := stillLook(still)
			if seen != want || s.Name != still.name || s.Data[0].Value[1] != significant(still.points[0].y) {
				t.Errorf("%s, %s: ECharts shows %+v, and the SVG %+v", c.title, s.Name, seen, want)
			}
			compared++
		}
	}
	if compared < 150 {
		t.Errorf("only %d series", compared)
	}
}
