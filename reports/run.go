package reports

import (
	"cmp"
	"fmt"
	"io"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/formulation/scenario"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

// Run writes the report of a run of random trials.
func Run(w io.Writer, s *crosscheck.Summary, m Meta) error {
	var names []string
	var gaps, residuals []crosscheck.Spread
	for _, v := range s.Solvers {
		if v.Judged > 0 {
			names, gaps, residuals = append(names, string(v.Name)), append(gaps, v.Gap), append(residuals, v.Residual)
		}
	}
	sections := []section{{
		Paragraphs: []string{"The gap is a proven bound on an answer's relative distance from the optimum. The residual is the largest of its four KKT residuals."},
		Items:      summary.SolverNotes(s),
		Tables:     []summary.Table{summary.Solvers(s)},
		charts: []*chart{
			histogram("Gaps by solver", "gap, up to (relative)", "trials", names, gaps),
			histogram("KKT residuals by solver", "residual, up to (relative)", "trials", names, residuals),
		},
	}, setting(s.Plan.Scenario, s.Plan.Model, s.Plan.Tolerances())}
	if len(s.Failures) > 0 {
		sections = append(sections, failures("trial", s.Failures, s.Trials-s.Verified, m))
	}
	return write(w, m, verdictBanner(s.Verdict, s.Reason), append(sections, worstSections("trial", s.Worst, m)...))
}

// worstSections shows the worst trial or run, and folds the next ones away.
func worstSections(noun string, worst []crosscheck.Trial, m Meta) (sections []section) {
	for k, t := range worst {
		opening := section{Heading: fmt.Sprintf("%s: %s %d%s", []string{"Worst", "Second worst", "Next worst"}[min(k, 2)], noun, t.Number, family(t.Family)),
			Badge: string(t.Verdict), Paragraphs: []string{summary.Headline(t.Verdict, t.Reason)}, Code: m.reproduce(t.Number)}
		parts := instanceSections(t.Result, opening, true)
		parts[0].Parts, parts[0].Folded = parts[1:], k > 0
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

// Hunt writes the report of a hunt.
func Hunt(w io.Writer, o *hunt.Outcome, m Meta) error {
	sections := []section{{Paragraphs: []string{fmt.Sprintf("The solver was proven optimal in %s of %s. Its widest gap was %s.",
		text.Thousands(o.Verified), text.Count(o.Trials, "trial"), summary.Share(o.WorstGap))}}}
	if o.Failure == nil && o.Unexercised != nil {
		sections = append(sections, unexercised(o))
	}
	if f := o.Failure; f != nil {
		opening := section{Heading: "The smallest instance that fails", Code: m.reproduce(f.Trial),
			Paragraphs: []string{fmt.Sprintf("It was shrunk from trial %d%s.", f.Trial, family(f.Family))}}
		if f.Model != nil {
			opening.Tables, opening.ofAModel = append(opening.Tables, summary.ModelParams(f.Model)), true
		} else if f.Instance.Slots() <= buckets {
			opening.Tables = append(opening.Tables, summary.Values(f.Instance, f.Result))
		}
		switch {
		case f.Result != nil:
			sections = append(sections, instanceSections(f.Result, opening, true)...)
		case f.Model == nil:
			opening.Tables = append(opening.Tables, parameters(f.Instance.Params, f.Instance.Limits))
			fallthrough
		default:
			sections = append(sections, opening)
		}
		if f.Stderr != "" {
			sections = append(sections, section{Heading: "The end of the solver's stderr", Code: f.Stderr})
		}
	}
	if len(o.Undecided) > 0 {
		sections = append(sections, failures("trial", o.Undecided, len(o.Undecided), m))
	}
	return write(w, m, verdictBanner(o.Verdict, o.Reason), append(sections, setting(o.Plan.Scenario, o.Plan.Model, o.Plan.Tolerances())))
}

func unexercised(o *hunt.Outcome) section {
	s := section{Heading: "Cases that the trials left untried", Paragraphs: []string{
		"At the optimum, each of these bounds and constraints was always tight, or never. The solver may be wrong in the other case."}}
	for _, u := range o.Unexercised {
		s.Items = append(s.Items, u.String())
	}
	return s
}

func (m Meta) reproduce(trial int) string {
	if m.Reproduce == nil {
		return ""
	}
	return m.Reproduce(trial)
}

func failures(noun string, trials []crosscheck.Trial, total int, m Meta) section {
	const short = 5
	t := summary.Table{{noun, "what happened", "to run it again"}}
	for _, f := range trials {
		t = append(t, []string{fmt.Sprint(f.Number) + family(f.Family), summary.Headline(f.Verdict, f.Reason), m.reproduce(f.Number)})
	}
	s := section{Heading: text.Capital(noun) + "s that are not verified", Tables: []summary.Table{t}, Folded: len(trials) > short}
	if total > len(trials) {
		s.Paragraphs = []string{fmt.Sprintf("These are the first %d of %s.", len(trials), text.Thousands(total))}
	}
	return s
}

func setting(c scenario.Config, drawnFrom *model.Model, tolerance verify.Tolerance) section {
	if drawnFrom != nil {
		return section{Heading: "Setting", ofAModel: true, Paragraphs: []string{fmt.Sprintf("Seed %d, the random defaults of %s, relative tolerance %s.", c.Seed, drawnFrom.Name, tolerance)}}
	}
	c = c.WithDefaults()
	about := fmt.Sprintf("Seed %d, %s, family %s, channels %s, A_max %s bits, distance %g m, relative tolerance %s.",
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
