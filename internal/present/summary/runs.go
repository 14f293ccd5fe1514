package summary

import (
	"fmt"

	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// Means holds a study's mean answer against its mean optimum.
func Means(s *crosscheck.Study) string {
	if s.Compared == 0 {
		return ""
	}
	terms := StudyTerms(s)
	over := "The"
	if s.Compared < s.Trials {
		over = "Over the " + text.Count(s.Compared, "run") + " with a feasible answer and a proven optimum, the"
	}
	sentence := fmt.Sprintf("%s mean %s is %s, against a mean optimum of %s", over, terms.Objective,
		terms.amount(text.Digits(s.MeanObjective, 7)), terms.amount(text.Digits(s.MeanOptimum, 7)))
	if excess := worseBy(s, s.MeanObjective, s.MeanOptimum); excess != "" {
		sentence += ": " + excess + " worse"
	}
	return sentence + "."
}

// Solvers lists how each solver did over a run.
func Solvers(s *crosscheck.Summary) Table {
	t := Table{{"solver", "optimal", "worst gap", "worst residual", "mean time"}}
	for _, v := range s.Solvers {
		optimal := text.Thousands(v.Optimal) + " of " + text.Thousands(v.Judged)
		gap, residual := blank, blank
		if v.Judged > 0 {
			gap, residual = Small(v.Gap.Max), Small(v.Residual.Max)
		} else if s.Verified > 0 {
			optimal = "breaks a limit"
		}
		t = append(t, []string{string(v.Name), optimal, gap, residual, Duration(v.Seconds / float64(max(1, s.Trials)))})
	}
	return t
}

// SolverNotes explains why a solver was judged in fewer trials than were run.
func SolverNotes(s *crosscheck.Summary) (lines []string) {
	if s.Plan.Scenario.Scheme.Causal() {
		return []string{"A design that cannot see the future must only be feasible. " +
			"Its gap is its distance from the offline optimum."}
	}
	feasible := s.Trials - s.Infeasible
	if s.Infeasible > 0 && feasible > 0 {
		lines = append(lines, fmt.Sprintf("The solvers are judged on the %s with a feasible schedule.",
			text.Count(feasible, "trial")))
	}
	for _, v := range s.Solvers {
		if v.Judged < feasible && len(s.Plan.Scenario.Limits) > 0 {
			lines = append(lines, fmt.Sprintf("%s knows no limits, and is not judged where it breaks one: in %s of %s.",
				v.Name, text.Thousands(feasible-v.Judged), text.Count(feasible, "trial")))
		}
	}
	if closedFormsDiffer(s.Solvers) {
		lines = append(lines, "They differ because on static channels one spreads its power "+
			"and the other sends it at once; without limits, both are optimal.")
	}
	return lines
}

// closedFormsDiffer reports whether the two closed forms head the list, and one was judged more often.
func closedFormsDiffer(s []crosscheck.SolverSummary) bool {
	both := len(s) > 1 && s[0].Name == crosscheck.Structured && s[1].Name == crosscheck.StructuredFast
	return both && s[0].Judged != s[1].Judged
}
