package reports

import (
	"fmt"
	"io"
	"slices"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/crosscheck"
)

// Run writes the report of a run of random trials.
func Run(w io.Writer, s *crosscheck.Summary, m Meta) error {
	var names []string
	var gaps, residuals []crosscheck.Spread
	for _, v := range s.Solvers {
		if v.Judged > 0 {
			names = append(names, string(v.Name))
			gaps = append(gaps, v.Gap)
			residuals = append(residuals, v.Residual)
		}
	}
	sections := []section{{
		Paragraphs: []string{"The gap is a proven bound on an answer's relative distance from the optimum. " +
			"The residual is the largest of its four KKT residuals."},
		Items:  summary.SolverNotes(s),
		Tables: []summary.Table{summary.Solvers(s)},
		charts: []*chart{
			histogram("Gaps by solver", "gap, up to (relative)", "trials", names, gaps),
			histogram("KKT residuals by solver", "residual, up to (relative)", "trials", names, residuals),
		},
	}, kindOf(s.Plan.Model).setting(s.Plan.Scenario, s.Plan.Model, s.Plan.Tolerances())}
	sections = slices.Concat(sections,
		failures("trial", s.Failures, s.Trials-s.Verified, m),
		worstSections("trial", s.Worst, m))
	return write(w, m, verdictBanner(s.Verdict, s.Reason), sections)
}

// worstSections shows the worst trial or run, and folds the next ones away.
func worstSections(noun string, worst []crosscheck.Trial, m Meta) (sections []section) {
	for k, t := range worst {
		rank := []string{"Worst", "Second worst", "Next worst"}[min(k, 2)]
		parts := instanceSections(t.Result, section{
			Heading:    fmt.Sprintf("%s: %s %d%s", rank, noun, t.Number, family(t.Family)),
			Badge:      string(t.Verdict),
			Folded:     k > 0,
			Paragraphs: []string{summary.Headline(t.Verdict, t.Reason)},
			Code:       m.reproduce(t.Number),
		}, true)
		parts[0].Parts = parts[1:]
		sections = append(sections, parts[0])
	}
	return sections
}

func family(name string) string {
	if name == "" {
		return ""
	}
	return ", family " + name
}

func (m Meta) reproduce(trial int) string {
	if m.Reproduce == nil {
		return ""
	}
	return m.Reproduce(trial)
}

// failures lists the first of that many trials or runs that are not verified, if there are any.
func failures(noun string, trials []crosscheck.Trial, total int, m Meta) []section {
	if len(trials) == 0 {
		return nil
	}
	const short = 5
	t := summary.Table{{noun, "what happened", "to run it again"}}
	for _, f := range trials {
		name := fmt.Sprint(f.Number) + family(f.Family)
		t = append(t, []string{name, summary.Headline(f.Verdict, f.Reason), m.reproduce(f.Number)})
	}
	s := section{
		Heading: text.Capital(noun) + "s that are not verified",
		Folded:  len(trials) > short,
		Tables:  []summary.Table{t},
	}
	if total > len(trials) {
		s.Paragraphs = []string{fmt.Sprintf("These are the first %d of %s.", len(trials), text.Thousands(total))}
	}
	return []section{s}
}

// histogram draws the spreads over the decades that any of them reaches.
func histogram(title, label, counted string, names []string, spreads []crosscheck.Spread) *chart {
	c := &chart{title: title, x: axis{label: label, log: true}, y: axis{label: counted, whole: true, fromZero: true}}
	from, to := len(crosscheck.Spread{}.Counts), 0
	for _, spread := range spreads {
		for k, n := range spread.Counts {
			if n > 0 {
				from, to = min(from, k-1), max(to, k+2)
			}
		}
	}
	for k, spread := range spreads {
		var alike []string
		for other := range spreads {
			if spreads[other].Counts == spread.Counts {
				alike = append(alike, names[other])
			}
		}
		if alike[0] != names[k] {
			continue
		}
		c.add(overlaid(text.List(alike), k, len(spreads)), to-from, func(i int) (x, y float64) {
			if bin := from + i; bin >= 0 && bin < len(spread.Counts) {
				y = float64(spread.Counts[bin])
			}
			return float64(from + i + crosscheck.LeastDecade), y
		})
	}
	return c
}
