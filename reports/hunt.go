package reports

import (
	"fmt"
	"io"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify/hunt"
)

// Hunt writes the report of a hunt.
func Hunt(w io.Writer, o *hunt.Outcome, m Meta) error {
	k := kindOf(o.Plan.Model)
	tally := fmt.Sprintf("The solver was proven optimal in %s of %s. Its widest gap was %s.",
		text.Thousands(o.Verified), text.Count(o.Trials, "trial"), summary.Share(o.WorstGap))
	sections := []section{{Paragraphs: []string{tally}}}
	if o.Failure != nil {
		sections = append(sections, failureSections(k, o.Failure, m)...)
	} else if o.Unexercised != nil {
		sections = append(sections, unexercised(o))
	}
	sections = append(sections, failures("trial", o.Undecided, len(o.Undecided), m)...)
	sections = append(sections, k.setting(o.Plan.Scenario, o.Plan.Model, o.Plan.Tolerances()))
	return write(w, m, verdictBanner(o.Verdict, o.Reason), sections)
}

func failureSections(k kind, f *hunt.Failure, m Meta) []section {
	sections := []section{{
		Heading:    "The smallest instance that fails",
		Paragraphs: []string{fmt.Sprintf("It was shrunk from trial %d%s.", f.Trial, family(f.Family))},
		Code:       m.reproduce(f.Trial),
		Tables:     k.counterexample(f),
	}}
	if f.Result != nil {
		sections = instanceSections(f.Result, sections[0], true)
	}
	if f.Stderr != "" {
		sections = append(sections, section{Heading: "The end of the solver's stderr", Code: f.Stderr})
	}
	return sections
}

func unexercised(o *hunt.Outcome) section {
	s := section{
		Heading: "Cases that the trials left untried",
		Paragraphs: []string{"At the optimum, each of these bounds and constraints was always tight, or never. " +
			"The solver may be wrong in the other case."},
	}
	for _, u := range o.Unexercised {
		s.Items = append(s.Items, u.String())
	}
	return s
}
