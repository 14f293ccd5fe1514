package reports

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// sweepSection draws the figure that a paper would, beside the proven optimum's.
func sweepSection(s *crosscheck.Study, m Meta) section {
	const mostRows = 200
	by := text.Clip(s.By, 40)
	failing := summary.Table{{by, "not verified", "to run the first of them again"}}
	for _, g := range s.Groups {
		if g.FirstFailure > 0 && len(failing) <= mostRows {
			count := fmt.Sprintf("%s of %s", text.Thousands(g.Trials-g.Verified), text.Thousands(g.Trials))
			failing = append(failing, []string{text.Digits(g.Value, 12), count, m.reproduce(g.FirstFailure)})
		}
	}
	sweep := section{
		Heading:    "By " + by,
		Paragraphs: summary.GroupCaveats(s, mostRows),
		Tables:     []summary.Table{summary.Groups(s, mostRows)},
		charts:     []*chart{meansBy(s, by), failuresBy(s, by)},
	}
	if len(failing) > 1 {
		sweep.Parts = []section{{Heading: "The failures in each group", Minor: true, Tables: []summary.Table{failing}}}
	}
	return sweep
}

// sweptAxis is logarithmic for values that a linear one would crowd at its left end.
func sweptAxis(s *crosscheck.Study, by string) (_ axis, place func(crosscheck.Group) float64) {
	if len(s.Groups) > 2 && s.Groups[0].Value > 0 && s.Groups[len(s.Groups)-1].Value >= 100*s.Groups[1].Value {
		return axis{label: by, log: true}, func(g crosscheck.Group) float64 { return math.Log10(g.Value) }
	}
	noCount := func(g crosscheck.Group) bool { return g.Value != math.Round(g.Value) || math.Abs(g.Value) > 1e5 }
	return axis{label: by, whole: !slices.ContainsFunc(s.Groups, noCount)}, func(g crosscheck.Group) float64 { return g.Value }
}

func meansBy(s *crosscheck.Study, by string) *chart {
	what, unit := summary.Measure(s)
	x, place := sweptAxis(s, by)
	c := &chart{title: fmt.Sprintf("Mean %s against %s", what, by), x: x, y: axis{label: "mean " + what}}
	if unit != "" {
		c.y.label += " (J)"
	}
	least, most := math.Inf(1), 0.0
	for _, g := range s.Groups {
		if g.Compared > 0 {
			least, most = min(least, g.MeanOptimum, g.MeanObjective), max(most, g.MeanOptimum)
		}
	}
	c.y.log = least > 0 && most > 1000*least
	answers := series{name: "the answers", style: marked, colour: palette[0], width: 2.4}
	c.add(answers, len(s.Groups), func(i int) (x, y float64) { return place(s.Groups[i]), s.Groups[i].MeanObjective })
	optima := series{name: "the proven optimum", style: marked, colour: ink, width: 1.1, dashed: true}
	c.add(optima, len(s.Groups), func(i int) (x, y float64) { return place(s.Groups[i]), s.Groups[i].MeanOptimum })
	return c
}

// failuresBy is empty where every run is verified.
func failuresBy(s *crosscheck.Study, by string) *chart {
	x, place := sweptAxis(s, by)
	c := &chart{title: "Failures against " + by, x: x, y: axis{label: "share of the runs (%)", fromZero: true}}
	share := func(line series, count func(crosscheck.Group) int) {
		c.add(line, len(s.Groups), func(i int) (x, y float64) {
			g := s.Groups[i]
			return place(g), 100 * float64(count(g)) / float64(g.Trials)
		})
	}
	if s.Refuted > 0 {
		share(series{name: "refuted", style: marked, colour: red, width: 2}, func(g crosscheck.Group) int { return g.Refuted })
	}
	if s.Inconclusive > 0 {
		open := series{name: "inconclusive", style: marked, colour: palette[1], width: 2}
		share(open, func(g crosscheck.Group) int { return g.Inconclusive })
	}
	return c
}
