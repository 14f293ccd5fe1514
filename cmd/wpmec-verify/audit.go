package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"wpmec/formulation"
	"wpmec/formulation/scenario"
	"wpmec/internal/files/atomicfile"
	"wpmec/internal/files/binding"
	"wpmec/internal/machine/collector"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/reports"
	"wpmec/verify/audit"
)

// auditing is the state of the audit command.
type auditing struct {
	output
	plan   audit.Plan
	set    map[string]float64
	folder string
}

func auditCommand() *cli.Command {
	a := &auditing{
		plan:   audit.Plan{Trials: 1000, Distance: scenario.DefaultDistance, MaxArrival: scenario.DefaultMaxArrival},
		folder: "wpmec-audit",
	}
	return &cli.Command{
		Name:  "audit",
		Usage: "redraw the paper's figures and test its claims",
		Description: `Writes index.html, the claims as CSV and JSON, and Figures 2 to 6 as SVG,
PDF and CSV. The exit status is 0 when the audit's own solves are verified,
whatever it finds about the claims.

Examples:
  wpmec-verify audit
  wpmec-verify audit --trials 200 --seed 2 --out second-look
  wpmec-verify audit --set zeta=1e-28 --distance 5`,
		Flags: append([]cli.Flag{
			countFlag(&a.plan.Trials, "trials", "`K` realisations for each point", audit.MinTrials, audit.MaxTrials),
			seedFlag(&a.plan.Seed),
			jobsFlag(&a.plan.Jobs),
			setFlag(&a.set, "zeta=1e-28"),
			distanceFlag(&a.plan.Distance),
			maxArrivalFlag(&a.plan.MaxArrival),
			stringFlag(&a.folder, "out", "write into the folder `DIR`"),
		}, a.flags(false)...),
		Action: a.run,
	}
}

func (a *auditing) run(c *cli.Context) error {
	if a.folder == "" {
		return errors.New("--out is empty; give a folder's name")
	}
	if err := cmp.Or(noArguments(c), applySettings(&a.plan, a.set), a.prepare(c, "")); err != nil {
		return err
	}
	if err := os.MkdirAll(a.folder, 0o777); err != nil {
		return fmt.Errorf("--out %s: %w; give a folder that can be written to", a.folder, err)
	}
	a.report = filepath.Join(a.folder, "index.html")
	if err := atomicfile.Check(a.report); err != nil {
		return err
	}
	collector.Tune(0)
	bar := startProgress(c, "auditing", -1)
	a.plan.Progress = bar.set
	r, err := audit.Run(c.Context, a.plan)
	bar.stop()
	if err != nil {
		return err
	}
	files, err := auditFiles(r)
	for name, data := range files {
		err = cmp.Or(err, atomicfile.WriteBytes(filepath.Join(a.folder, name), data))
	}
	a.written(a.folder, err)
	// The page names neither the folder nor the workers, so that a seed always gives the same one.
	p := a.plan
	args := []string{"audit", "--trials", fmt.Sprint(p.Trials), "--seed", fmt.Sprint(p.Seed)}
	a.meta.Command = commandLine(append(args, settingArguments(p.MaxArrival, p.Distance, a.set)...)...)
	a.meta.Title = fmt.Sprintf("Audit of the paper: %s a point, seed %d", text.Count(p.Trials, "realisation"), p.Seed)
	a.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Audit(w, r, m) })
	return a.finish(statusOf(r.Verdict, false),
		func() object { return auditJSON(r) },
		func() *screen { return auditScreen(r, a.report) })
}

// applySettings also takes the distance and the load from --set, as a rescue names them.
func applySettings(plan *audit.Plan, set map[string]float64) (err error) {
	scenarioKeys := map[string]*float64{audit.DistanceKey: &plan.Distance, audit.MaxArrivalKey: &plan.MaxArrival}
	for key, to := range scenarioKeys {
		if value, given := set[key]; given && value <= 0 {
			return fmt.Errorf("--set %s=%g: give a positive number", key, value)
		} else if given {
			*to = value
			delete(set, key)
		}
	}
	var limits formulation.Limits
	if plan.Params, limits, err = binding.Overrides(set); err == nil && len(limits) > 0 {
		return fmt.Errorf("--set %s: the paper has no limits, and its claims are about P1 without them; leave it out",
			limits.Set()[0])
	}
	return cmp.Or(err, (&audit.Report{Plan: *plan}).Scenario().Validate())
}

func auditFiles(r *audit.Report) (map[string][]byte, error) {
	files, err := reports.AuditFigures(r)
	if err != nil {
		return nil, err
	}
	var claims bytes.Buffer
	files["claims.csv"], err = reports.AuditClaims(r)
	err = cmp.Or(err, writeJSON(&claims, auditJSON(r)))
	files["claims.json"] = claims.Bytes()
	return files, err
}

func auditScreen(r *audit.Report, report string) *screen {
	s := &screen{}
	s.lines(r.Tally()+".", summary.Differences(r))
	t := summary.Table{{"claim", "status", "place"}}
	for _, claim := range r.FailuresFirst() {
		t = append(t, []string{claim.ID, string(claim.Status), claim.Place})
	}
	s.table(t)
	if hypotheses := summary.Hypotheses(r); hypotheses != nil {
		const question = "Would one misprinted parameter explain a failure? These are hypotheses:"
		s.lines(append([]string{question}, hypotheses...)...)
	}
	s.lines(summary.Headline(r.Verdict, r.Reason),
		"We have the paper's text, not its plots or code: \"fails\" means that a claim does not follow from the text.",
		labelled("Evidence and figures", report))
	return s
}

func auditJSON(r *audit.Report) object {
	c := r.Scenario()
	setting := object{{audit.DistanceKey, c.Distance}, {audit.MaxArrivalKey, c.MaxArrival}}
	return object{
		{"verdict", r.Verdict},
		{"reason", r.Reason},
		{"trials", r.Plan.Trials},
		{"seed", r.Plan.Seed},
		{"solves", r.Solves},
		{"worst_gap", r.WorstGap},
		{"claims", each(r.Claims, func(c audit.Claim) object { return claimJSON(c, r.Details[c.ID]) })},
		{"slips", each(audit.Slips(), func(s audit.Slip) object {
			return object{{"place", s.Place}, {"slip", s.Correction}}
		})},
		{"setting", append(setting, paramsJSON(c.Params)...)},
		{"paper", audit.Citation},
	}
}

func claimJSON(c audit.Claim, d *audit.Detail) object {
	return object{
		{"id", c.ID},
		{"status", c.Status},
		{"evidence", strings.ReplaceAll(c.Evidence, "\n", " ")},
		{"place", c.Place},
		{"statement", c.Statement},
		{"test", c.Test},
		{"measured", d.Measured},
		{"rescues", each(d.Rescues, rescueJSON)},
	}
}

func rescueJSON(r audit.Rescue) object {
	return object{
		{"parameter", r.Parameter},
		{"value", r.Value},
		{"factor", r.Factor},
		{"also_rescues", r.Also},
		{"breaks", r.Breaks},
	}
}
