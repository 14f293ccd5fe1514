package summary

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// StudyTerms returns those of a study's problem. A study without a run is taken for one of P1.
func StudyTerms(s *crosscheck.Study) Terms {
	if len(s.Worst) == 0 {
		return p1Terms
	}
	return Of(s.Worst[0].Result).Terms()
}

// Counts returns a cell for each count.
func Counts(counts ...int) (cells []string) {
	for _, n := range counts {
		cells = append(cells, text.Thousands(n))
	}
	return cells
}

// Groups lists a sweep by the swept value, in at most that many rows.
func Groups(s *crosscheck.Study, rows int) Table {
	t := Table{{
		text.Clip(s.By, 24), "runs", "verified", "refuted", "inconclusive",
		"mean " + StudyTerms(s).Objective, "mean optimum", "worse by",
	}}
	for _, g := range s.Groups[:min(rows, len(s.Groups))] {
		means := []string{blank, blank, blank}
		if g.Compared > 0 {
			worse := worseBy(s, g.MeanObjective, g.MeanOptimum)
			means = []string{text.Number(g.MeanObjective), text.Number(g.MeanOptimum), worse}
		}
		counts := Counts(g.Trials, g.Verified, g.Refuted, g.Inconclusive)
		t = append(t, slices.Concat([]string{text.Digits(g.Value, 12)}, counts, means))
	}
	return t.withoutBlank("inconclusive", "0").withoutBlank("worse by", "")
}

// GroupCaveats says what a table of that many Groups leaves out.
func GroupCaveats(s *crosscheck.Study, rows int) (lines []string) {
	if len(s.Groups) > rows {
		lines = append(lines, fmt.Sprintf("These are the first %d of %s; --json lists all.",
			rows, text.Count(len(s.Groups), "group")))
	}
	if left := s.Trials - s.Compared; left > 0 && s.Groups != nil {
		lines = append(lines, fmt.Sprintf("The means leave out %s without a feasible answer or a proven optimum.",
			text.Count(left, "run")))
	}
	return lines
}

// worseBy is a mean's relative distance from the mean optimum, or nothing if that is too small
// to matter, or the optimum cannot be told from 0.
func worseBy(s *crosscheck.Study, objective, optimum float64) string {
	if math.Abs(optimum) <= s.AbsoluteTolerance {
		return ""
	}
	if excess := math.Abs(objective/optimum - 1); excess > 1e-6 && !math.IsInf(excess, 0) {
		return Share(excess)
	}
	return ""
}

// withoutBlank drops the column of that heading if all its cells say nothing.
func (t Table) withoutBlank(heading, nothing string) Table {
	column := 1 + slices.Index(t[0][1:], heading)
	if slices.ContainsFunc(t[1:], func(row []string) bool { return row[column] != nothing }) {
		return t
	}
	for k := range t {
		t[k] = slices.Delete(t[k], column, column+1)
	}
	return t
}
