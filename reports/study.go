package reports

import (
	"fmt"
	"io"
	"slices"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// Study writes the report of a solve or a check of many runs.
func Study(w io.Writer, s *crosscheck.Study, m Meta) error {
	counts := summary.Table{
		{"runs", "verified", "refuted", "inconclusive", "widest gap"},
		append(summary.Counts(s.Trials, s.Verified, s.Refuted, s.Inconclusive), summary.Share(s.WorstGap)),
	}
	excess := histogram("Spread of the excess", "excess over the optimum, up to (relative)", "runs",
		[]string{"runs with a feasible answer"}, []crosscheck.Spread{s.Excess})
	charts := []*chart{excess, sortedExcess(s)}
	sections := []section{{Paragraphs: []string{summary.Means(s)}, Tables: []summary.Table{counts}, charts: charts}}
	if s.Groups != nil {
		// The sweep is what the reader came for, so the spread over all runs follows it.
		sections[0].charts = nil
		sections = append(sections, sweepSection(s, m), section{Heading: "Over all runs", charts: charts})
	}
	sections = slices.Concat(sections,
		failures("run", s.Failures, s.Trials-s.Verified, m),
		worstSections("run", s.Worst, m))
	return write(w, m, verdictBanner(s.Verdict, s.Reason), sections)
}

// sortedExcess shows a policy's spread more finely than decades can. It is empty
// where the answers are optimal.
func sortedExcess(s *crosscheck.Study) *chart {
	c := &chart{
		title: "Excess, from the best run to the worst",
		x:     axis{label: "share of the runs (%)"},
		y:     axis{label: "excess over the optimum (%)", fromZero: true},
	}
	gaps := s.SampledGaps()
	if len(gaps) < 2 || gaps[len(gaps)-1] < 1e-4 {
		return c
	}
	if len(gaps) < s.Compared {
		c.note = fmt.Sprintf("Drawn from %s evenly spaced runs.", text.Thousands(len(gaps)))
	}
	c.add(series{name: "excess", colour: palette[0], width: 2}, len(gaps), func(i int) (x, y float64) {
		return 100 * float64(i) / float64(len(gaps)-1), 100 * gaps[i]
	})
	return c
}
