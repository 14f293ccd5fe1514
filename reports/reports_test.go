package reports

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/verify"
	"wpmec/verify/audit"
	"wpmec/verify/crosscheck"
)

func sound(t *testing.T, page *bytes.Buffer, err error) {
	t.Helper()
	html := page.String()
	finite := !strings.Contains(html, "NaN") && !strings.Contains(html, "Inf")
	if err != nil || page.Len() > 2e6 || !finite || !strings.Contains(html, "<svg") {
		t.Errorf("a page of %d bytes is too large, or has no chart, or holds a NaN or an Inf: %v", page.Len(), err)
	}
}

func TestRunPagesStaySmall(t *testing.T) {
	limits := formulation.Limits{"p_max": 3000, "f_max": 1e9, "q_max": 0.01, "battery": 2e-3, "deadline": 5}
	for _, plan := range []crosscheck.Plan{
		{Scenario: scenario.Config{Slots: 2, Family: "all"}, Trials: 10_000},
		{Scenario: scenario.Config{Slots: 2 * buckets, Channels: scenario.Varying}, Trials: 3},
		{Scenario: scenario.Config{Slots: 1000, Channels: scenario.Varying, Limits: limits}, Trials: 3},
		{Scenario: scenario.Config{Slots: 5, Limits: formulation.Limits{"p_max": 1}}, Trials: 300},
		{Scenario: scenario.Config{Slots: 250_000}, Trials: 1},
	} {
		s, err := crosscheck.Random(t.Context(), plan)
		if err != nil {
			t.Fatal(err)
		}
		var page bytes.Buffer
		sound(t, &page, Run(&page, s, Meta{}))
	}
}

func TestOddSchedulesStillGiveAPage(t *testing.T) {
	for _, value := range []float64{0, -1, 1e-320, 1e299, math.MaxFloat64, math.NaN(), math.Inf(1)} {
		for _, slots := range []int{1, 3} {
			odd := slices.Repeat([]float64{value}, slots)
			r, err := crosscheck.Check(t.Context(), scenario.Config{Slots: slots}.Trial(1), verify.Candidate{
				Schedule:    formulation.Schedule{Local: odd, Offloaded: odd},
				Multipliers: formulation.Multipliers{Levels: odd},
			}, crosscheck.Options{})
			if err != nil || r.Verdict != verify.Refuted {
				t.Fatalf("%g: %+v, %v", value, r, err)
			}
			var page bytes.Buffer
			sound(t, &page, Instance(&page, r, Meta{}))
		}
	}
}

func TestThinningKeepsPeaksAndSteps(t *testing.T) {
	values := make([]float64, 1_000_000)
	for i := 600_000; i < len(values); i++ {
		values[i] = 1
	}
	values[123_456], values[777_777] = 9, -4
	var c chart
	c.addSlots(series{}, values)
	points := c.series[0].points
	step := slices.IndexFunc(points, func(p point) bool { return p.y == 1 })
	if len(points) > 2*buckets ||
		!slices.Contains(points, point{123_457, 9}) || !slices.Contains(points, point{777_778, -4}) ||
		math.Abs(points[step].x+points[step-1].x-2*600_000) > 2e6/buckets {
		t.Errorf("%v", points)
	}
}

func TestRoundingErrorsLieFlat(t *testing.T) {
	// One light slot: the queue, d and the store are all zero but for rounding.
	in := scenario.Config{Slots: 1, MaxArrival: 1e4}.Trial(1)
	r, err := crosscheck.Solve(t.Context(), in, crosscheck.Options{})
	if err != nil {
		t.Fatal(err)
	}
	d := newDrawing(r)
	for _, c := range []*chart{d.queue(), d.offloaded(), d.store()} {
		c.fit()
		for _, s := range c.series {
			if c.y.min != 0 || math.Abs(s.points[0].y) > c.y.max/1000 {
				t.Errorf("%s: %s shows %g on an axis from %g to %g", c.title, s.name, s.points[0].y, c.y.min, c.y.max)
			}
		}
	}
}

func TestAuditFiguresAreRepeatable(t *testing.T) {
	r, err := audit.Run(t.Context(), audit.Plan{Trials: audit.MinTrials})
	if err != nil {
		t.Fatal(err)
	}
	var page bytes.Buffer
	sound(t, &page, Audit(&page, r, Meta{}))
	first, err := AuditFigures(r)
	second, _ := AuditFigures(r)
	if err != nil ||
		len(first) != 15 ||
		!reflect.DeepEqual(first, second) ||
		!bytes.HasPrefix(first["figure4.pdf"], []byte("%PDF")) {
		t.Errorf("%d files, %v", len(first), err)
	}
	for name, svg := range first {
		beyondASCII := func(r rune) bool { return r > unicode.MaxASCII }
		if strings.HasSuffix(name, ".svg") && strings.ContainsFunc(plainSymbols.Replace(string(svg)), beyondASCII) {
			t.Errorf("%s has a symbol that its PDF would garble", name)
		}
	}
}
