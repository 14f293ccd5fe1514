package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/audit"
)

const (
	aboutThePaper = "The paper is " + audit.Citation + ". " +
		"Our text may differ from the journal's, and we have neither its plots nor its code. " +
		"A claim that fails here does not follow from the parameters as stated and as we read them. " +
		"That says nothing against the theorems, which are tested apart."
	aboutHypotheses = "These are hypotheses, not findings about what the authors did. " +
		"Each stated parameter was changed in turn, by a factor of up to %d, " +
		"to the nearest value at which a failed claim holds. " +
		"Each value is confirmed on the audit's draws and on %s."
)

// Audit writes the report of an audit.
func Audit(w io.Writer, r *audit.Report, m Meta) error {
	overview := summary.Table{{"claim", "status", "the paper says", "we measure"}}
	links := map[string]string{}
	open := []section{{
		Heading:    "The claims that do not hold",
		Paragraphs: []string{"Brackets and bands hold 99.9% intervals."},
	}}
	held := []section{{
		Heading:    "The claims that hold",
		Paragraphs: []string{"Open one for its test and its evidence."},
	}}
	for _, c := range r.FailuresFirst() {
		overview = append(overview, []string{c.ID, string(c.Status), c.Statement, r.Details[c.ID].Measured})
		links[c.ID] = c.ID
		if s := claimSection(c, r.Details[c.ID]); c.Status == audit.Holds {
			held = append(held, s)
		} else {
			open = append(open, s)
		}
	}
	sections := []section{{
		Paragraphs: []string{summary.Differences(r), aboutThePaper},
		Tables:     []summary.Table{overview},
		Links:      links,
	}}
	if hypotheses := summary.Hypotheses(r); hypotheses != nil {
		fresh := text.Count(r.Plan.Trials, "fresh realisation")
		sections = append(sections, section{
			Heading:    "Would a misprinted parameter explain the failures?",
			Paragraphs: []string{fmt.Sprintf(aboutHypotheses, audit.Reach, fresh)},
			Items:      hypotheses,
		})
	}
	if len(open) > 1 {
		sections = append(sections, open...)
	}
	sections = slices.Concat(sections, []section{slipsSection()}, figureSections(r), held, []section{methodSection(r)})
	top := banner{"claims", r.Tally() + "."}
	if r.Verdict != verify.Verified {
		top = banner{string(r.Verdict), r.Tally() + ". But " + r.Reason + "."}
	}
	return write(w, m, top, sections)
}

func slipsSection() section {
	slips := summary.Table{{"place", "slip"}}
	for _, s := range audit.Slips() {
		slips = append(slips, []string{s.Place, s.Correction})
	}
	return section{Heading: "Slips in the text", Tables: []summary.Table{slips}}
}

func claimSection(c audit.Claim, d *audit.Detail) section {
	s := section{
		Heading:    c.ID,
		ID:         c.ID,
		Badge:      string(c.Status),
		Minor:      true,
		Folded:     c.Status == audit.Holds,
		Paragraphs: []string{c.Place + ". " + c.Statement, "Test: " + c.Test},
	}
	evidence := summary.Table{{"channels", "quantity", "must be", "least favourable", "where", "status"}}
	for _, f := range d.Findings {
		evidence = append(evidence, []string{
			string(f.Reading), f.Quantity, f.Needs(), f.Worst, f.Where, string(f.Status),
		})
		if !s.Folded && f.Status != audit.Holds {
			s.charts = append(s.charts, missChart(f))
		}
	}
	rescues := summary.Table{{"hypothesis", "factor", "also rescues", "breaks"}}
	for _, rescue := range d.Rescues {
		rescues = append(rescues, []string{
			summary.Change(rescue), "× " + text.Digits(rescue.Factor, 2),
			orNothing(rescue.Also), orNothing(rescue.Breaks),
		})
	}
	s.Tables = []summary.Table{evidence, rescues}
	if d.Findings == nil {
		s.Paragraphs = append(s.Paragraphs, c.Evidence)
	}
	if d.Shares != nil && !s.Folded {
		s.charts = append(s.charts, sharesChart(d))
	}
	if d.Searched && d.Rescues == nil {
		s.Paragraphs = append(s.Paragraphs,
			fmt.Sprintf("No change of one parameter, by a factor of up to %d, makes it hold.", audit.Reach))
	}
	return s
}

func orNothing(ids []string) string { return cmp.Or(strings.Join(ids, ", "), "nothing") }

const (
	aboutSolves = "%s. The widest gap is %s. " +
		"Every online and myopic schedule in the figures is checked for feasibility."
	aboutTests = "Theory is tested on solutions of the barrier methods, which know no closed form. " +
		"Simulation claims compare schemes on the same draws. " +
		"A ratio is that of two mean energies, with a 99.9% interval from the paired differences. " +
		"Where full offloading meets fading it is the median of the paired ratios, because that mean does not exist."
	aboutStaticChannels = "The paper does not say how a static channel is drawn. " +
		"We run both readings, one draw for each realisation and fixed at the mean, " +
		"and a claim fails only if it fails under both."
	aboutBreaks  = "What a hypothesis breaks is looked for on %s, so a narrow failure can escape that list."
	aboutSetting = "Seed %d. Unless a figure varies them: N = 50, A_max = %s bits, " +
		"%g m from the transmitter and %.6g m from the access point. " +
		"Channels are Rician with factor 2, −37 dB at 1 m and exponent 3, and the transmitter has 4 antennas. " +
		"The online design has γ = 2. " +
		"Beside this page are the claims as CSV and JSON, and each figure as SVG and PDF with its data as CSV."
)

func methodSection(r *audit.Report) section {
	c := r.Scenario()
	return section{
		Heading: "Method and setting",
		Paragraphs: []string{
			fmt.Sprintf(aboutSolves, text.Capital(r.Reason), summary.Small(r.WorstGap)),
			aboutTests,
			aboutStaticChannels,
			fmt.Sprintf(aboutBreaks, text.Count(min(r.Plan.Trials, audit.BreakTrials), "realisation")),
			fmt.Sprintf(aboutSetting, r.Plan.Seed, text.Short(c.MaxArrival), c.Distance, 10-c.Distance),
		},
		Tables: []summary.Table{summary.P1Params(c.Params, nil)},
	}
}
