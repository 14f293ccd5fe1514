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
func sweptAxis(groups []crosscheck.Group, by string) axis {
	if len(groups) > 2 && groups[0].Value > 0 && groups[len(groups)-1].Value >= 100*groups[1].Value {
		return axis{label: by, log: true}
	}
	noCount := func(g crosscheck.Group) bool { return g.Value != math.Round(g.Value) || math.Abs(g.Value) > 1e5 }
	return axis{label: by, whole: !slices.ContainsFunc(groups, noCount)}
}

// addGroups adds a marked line with one value for each group.
func (c *chart) addGroups(s series, groups []crosscheck.Group, value func(crosscheck.Group) float64) {
	s.style = marked
	c.add(s, len(groups), func(i int) (x, y float64) {
		if c.x.log {
			return math.Log10(groups[i].Value), value(groups[i])
		}
		return groups[i].Value, value(groups[i])
	})
}

func meansBy(s *crosscheck.Study, by string) *chart {
	terms := summary.StudyTerms(s)
	c := &chart{
		title: fmt.Sprintf("Mean %s against %s", terms.Objective, by),
		x:     sweptAxis(s.Groups, by),
		y:     axis{label: terms.WithUnit("mean " + terms.Objective)},
	}
	least, most := math.Inf(1), 0.0
	for _, g := range s.Groups {
		if g.Compared > 0 {
			least, most = min(least, g.MeanOptimum, g.MeanObjective), max(most, g.MeanOptimum)
		}
	}
	c.y.log = least > 0 && most > 1000*least
	c.addGroups(series{name: "the answers", colour: palette[0], width: 2.4}, s.Groups,
		func(g crosscheck.Group) float64 { return g.MeanObjective })
	c.addGroups(series{name: "the proven optimum", colour: ink, width: 1.1, dashed: true}, s.Groups,
		func(g crosscheck.Group) float64 { return g.MeanOptimum })
	return c
}

// failuresBy is empty where every run is verified.
func failuresBy(s *crosscheck.Study, by string) *chart {
	c := &chart{
		title: "Failures against " + by,
		x:     sweptAxis(s.Groups, by),
		y:     axis{label: "share of the runs (%)", fromZero: true},
	}
	if s.Refuted > 0 {
		c.addGroups(series{name: "refuted", colour: red, width: 2}, s.Groups,
			func(g crosscheck.Group) float64 { return 100 * float64(g.Refuted) / float64(g.Trials) })
	}
	if s.Inconclusive > 0 {
		c.addGroups(series{name: "inconclusive", colour: palette[1], width: 2}, s.Groups,
			func(g crosscheck.Group) float64 { return 100 * float64(g.Inconclusive) / float64(g.Trials) })
	}
	return c
}
