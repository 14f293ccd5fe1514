package summary

import (
	"fmt"
	"math"

	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// Share writes a gap: as a percentage if it is large, and else rounded up.
func Share(gap float64) string {
	if gap >= 1e-3 && !math.IsInf(gap, 1) {
		return text.Percent(gap)
	}
	return Small(gap)
}

// Means holds a study's mean answer against its mean optimum.
func Means(s *crosscheck.Study) string {
	if s.Compared == 0 {
		return ""
	}
	what, unit := Measure(s)
	over := "The"
	if s.Compared < s.Trials {
		over = fmt.Sprintf("Over the %s with a feasible answer and a proven optimum, the", text.Count(s.Compared, "run"))
	}
	sentence := fmt.Sprintf("%s mean %s is %s%s, against a mean optimum of %s%s", over, what, text.Digits(s.MeanObjective, 7), unit, text.Digits(s.MeanOptimum, 7), unit)
	if excess := worseBy(s, s.MeanObjective, s.MeanOptimum); excess != "" {
		sentence += ": " + excess + " worse"
	}
	return sentence + "."
}

// Solvers lists how each solver did over a run.
func Solvers(s *crosscheck.Summary) Table {
	t := Table{{"solver", "optimal", "worst gap", "worst residual", "mean time"}}
	for _, v := range s.Solvers {
		row := []string{string(v.Name), text.Thousands(v.Optimal) + " of " + text.Thousands(v.Judged), "–", "–", Duration(v.Seconds / float64(max(1, s.Trials)))}
		if v.Judged > 0 {
			row[2], row[3] = Small(v.Gap.Max), Small(v.Residual.Max)
		} else if s.Verified > 0 {
			row[1] = "breaks a limit"
		}
		t = append(t, row)
	}
	return t
}

// SolverNotes explains why a solver was judged in fewer trials than were run.
func SolverNotes(s *crosscheck.Summary) (lines []string) {
	if s.Plan.Scenario.Scheme.Causal() {
		return []string{"A design that cannot see the future must only be feasible. Its gap is its distance from the offline optimum."}
	}
	feasible := s.Trials - s.Infeasible
	if s.Infeasible > 0 && feasible > 0 {
		lines = append(lines, fmt.Sprintf("The solvers are judged on the %s with a feasible schedule.", text.Count(feasible, "trial")))
	}
	for _, v := range s.Solvers {
		if v.Judged < feasible && len(s.Plan.Scenario.Limits) > 0 {
			lines = append(lines, fmt.Sprintf("%s knows no limits, and is not judged where it breaks one: in %s of %s.", v.Name, text.Thousands(feasible-v.Judged), text.Count(feasible, "trial")))
		}
	}
	if len(s.Solvers) > 1 && s.Solvers[0].Name == crosscheck.Structured && s.Solvers[1].Name == crosscheck.StructuredFast && s.Solvers[0].Judged != s.Solvers[1].Judged {
		lines = append(lines, "They differ because on static channels one spreads its power and the other sends it at once; without limits, both are optimal.")
	}
	return lines
}
