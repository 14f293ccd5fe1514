package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/summary"
	"wpmec/internal/text"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

// Run writes the report of a run of random trials.
func Run(w io.Writer, s *crosscheck.Summary, m Meta) error {
	sections := []section{{
		Paragraphs: []string{"The gap is a proven bound on a schedule's relative distance from the optimum. The residual is the largest of its four KKT residuals."},
		Tables:     []summary.Table{summary.Solvers(s)},
		charts: []*chart{
			spread("Gaps", "gap, up to (relative)", s, func(v crosscheck.SolverSummary) crosscheck.Spread { return v.Gap }),
			spread("KKT residuals", "residual, up to (relative)", s, func(v crosscheck.SolverSummary) crosscheck.Spread { return v.Residual }),
		},
	}, setting(s.Plan.Scenario, s.Plan.Tolerance)}
	if len(s.Failures) > 0 {
		sections = append(sections, failures(s.Failures, s.Trials-s.Verified, m))
	}
	for k, t := range s.Worst {
		opening := section{
			Heading: fmt.Sprintf("%s: trial %d, family %s", []string{"Worst", "Second worst", "Next worst"}[min(k, 2)], t.Number, t.Family),
			Badge:   string(t.Verdict), Paragraphs: []string{summary.Headline(t.Verdict, t.Reason)}, Code: m.reproduce(t.Number),
		}
		sections = append(sections, instanceSections(t.Result, opening, true)...)
	}
	return write(w, m, s.Verdict, s.Reason, sections)
}

// Hunt writes the report of a hunt.
func Hunt(w io.Writer, o *hunt.Outcome, m Meta) error {
	sections := []section{{Paragraphs: []string{fmt.Sprintf("The solver was proven optimal in %s of %s. Its widest gap was %s.",
		text.Thousands(o.Verified), text.Count(o.Trials, "trial"), summary.Small(o.WorstGap))}}}
	if f := o.Failure; f != nil {
		opening := section{Heading: "The smallest instance that fails", Code: m.reproduce(f.Trial),
			Paragraphs: []string{fmt.Sprintf("It was shrunk from trial %d, family %s.", f.Trial, f.Family)}}
		if f.Instance.Slots() <= buckets {
			opening.Tables = append(opening.Tables, summary.Values(f.Instance, f.Result))
		}
		if f.Result != nil {
			sections = append(sections, instanceSections(f.Result, opening, true)...)
		} else {
			opening.Tables = append(opening.Tables, parameters(f.Instance.Params, f.Instance.Limits))
			sections = append(sections, opening)
		}
		if f.Stderr != "" {
			sections = append(sections, section{Heading: "The end of the solver's stderr", Code: f.Stderr})
		}
	}
	if len(o.Undecided) > 0 {
		sections = append(sections, failures(o.Undecided, len(o.Undecided), m))
	}
	return write(w, m, o.Verdict, o.Reason, append(sections, setting(o.Plan.Scenario, o.Plan.Tolerance)))
}

func (m Meta) reproduce(trial int) string {
	if m.Reproduce == nil {
		return ""
	}
	return m.Reproduce(trial)
}

func failures(trials []crosscheck.Trial, total int, m Meta) section {
	t := summary.Table{{"trial", "family", "what happened", "to run it again"}}
	for _, f := range trials {
		t = append(t, []string{fmt.Sprint(f.Number), f.Family, summary.Headline(f.Verdict, f.Reason), m.reproduce(f.Number)})
	}
	s := section{Heading: "Trials that are not verified", Tables: []summary.Table{t}}
	if total > len(trials) {
		s.Paragraphs = []string{fmt.Sprintf("These are the first %d of %s.", len(trials), text.Thousands(total))}
	}
	return s
}

func setting(c scenario.Config, tolerance float64) section {
	c = c.WithDefaults()
	about := fmt.Sprintf("Seed %d, %s, family %s, channels %s, A_max %s bits, distance %g m, relative tolerance %g.",
		c.Seed, text.Count(c.Slots, "slot"), c.Family, c.Channels, text.Number(c.MaxArrival), c.Distance, tolerance)
	if c.Family == "all" || c.Family == "hardware" {
		about += " The family hardware draws its own value for each parameter that is not set."
	}
	params, set := formulation.PaperParams(), c.Params.Fields()
	for k, f := range params.Fields() {
		*f.Value = cmp.Or(*set[k].Value, *f.Value)
	}
	return section{Heading: "Setting", Paragraphs: []string{about}, Tables: []summary.Table{parameters(params, c.Limits)}}
}

// spread draws each solver's histogram, over the decades that any of them reaches.
func spread(title, label string, s *crosscheck.Summary, of func(crosscheck.SolverSummary) crosscheck.Spread) *chart {
	c := &chart{title: title + " by solver", x: axis{label: label, log: true}, y: axis{label: "trials", whole: true, fromZero: true}}
	from, to := len(crosscheck.Spread{}.Counts), 0
	for _, v := range s.Solvers {
		for k, n := range of(v).Counts {
			if n > 0 {
				from, to = min(from, k-1), max(to, k+2)
			}
		}
	}
	solvers := slices.DeleteFunc(slices.Clone(s.Solvers), func(v crosscheck.SolverSummary) bool { return v.Judged == 0 })
	for k, v := range solvers {
		counts := of(v).Counts
		c.add(overlaid(string(v.Name), k, len(solvers)), to-from, func(i int) (x, y float64) {
			if bin := from + i; bin >= 0 && bin < len(counts) {
				y = float64(counts[bin])
			}
			return float64(from + i + crosscheck.LeastDecade), y
		})
	}
	return c
}
