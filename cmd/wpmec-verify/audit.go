package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"wpmec/internal/atomicfile"
	"wpmec/internal/collector"
	"wpmec/internal/summary"
	"wpmec/internal/text"
	"wpmec/reports"
	"wpmec/verify/audit"
)

func auditCommand() *cli.Command {
	var out output
	plan, folder := audit.Plan{Trials: 1000}, "wpmec-audit"
	return &cli.Command{
		Name:  "audit",
		Usage: "redraw the paper's figures and test its claims",
		Description: `Writes index.html, and Figures 2 to 6 as SVG, PDF and CSV. The exit status is 0
when the audit's own solves are verified, whatever it finds about the claims.

Examples:
  wpmec-verify audit
  wpmec-verify audit --trials 200 --seed 2 --out second-look`,
		Flags: append([]cli.Flag{
			countFlag(&plan.Trials, "trials", "`K` realisations for each point", audit.MinTrials, audit.MaxTrials),
			seedFlag(&plan.Seed), jobsFlag(&plan.Jobs),
			stringFlag(&folder, "out", "write into the folder `DIR`"),
		}, out.flags(false)...),
		Action: func(c *cli.Context) error {
			if folder == "" {
				return errors.New("--out is empty; give a folder's name")
			}
			if err := cmp.Or(noArguments(c), out.prepare(c, "")); err != nil {
				return err
			}
			if err := os.MkdirAll(folder, 0o777); err != nil {
				return fmt.Errorf("--out %s: %w; give a folder that can be written to", folder, err)
			}
			if err := atomicfile.Check(filepath.Join(folder, "index.html")); err != nil {
				return err
			}
			collector.Tune(0)
			bar := startProgress(c, "auditing", -1)
			plan.Progress = bar.set
			r, err := audit.Run(c.Context, plan)
			if bar.stop(); err != nil {
				return err
			}
			files, err := reports.AuditFigures(r)
			for name, data := range files {
				err = cmp.Or(err, atomicfile.WriteBytes(filepath.Join(folder, name), data))
			}
			// The page names neither the folder nor the workers, so that a seed always gives the same one.
			out.report, out.meta.Title = filepath.Join(folder, "index.html"), fmt.Sprintf("Audit of the paper: %s a point, seed %d", text.Count(plan.Trials, "realisation"), plan.Seed)
			out.meta.Command = commandLine("audit", "--trials", fmt.Sprint(plan.Trials), "--seed", fmt.Sprint(plan.Seed))
			out.written(folder, err)
			out.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Audit(w, r, m) })
			return out.finish(statusOf(r.Verdict, false), func() object { return auditJSON(r) }, func() *screen {
				s, t := newScreen(r.Verdict, r.Reason, r.Tally()+"."), summary.Table{{"claim", "status", "place"}}
				for _, claim := range r.Claims {
					t = append(t, []string{claim.ID, string(claim.Status), claim.Place})
				}
				s.table(t)
				s.lines("We have the paper's text, not its plots or code: \"fails\" means that a claim does not follow from the text.", labelled("Evidence and figures", out.report))
				return s
			})
		},
	}
}

func auditJSON(r *audit.Report) object {
	return object{{"verdict", r.Verdict}, {"reason", r.Reason}, {"trials", r.Plan.Trials}, {"seed", r.Plan.Seed}, {"solves", r.Solves}, {"worst_gap", r.WorstGap},
		{"claims", each(r.Claims, func(c audit.Claim) object {
			return object{{"id", c.ID}, {"status", c.Status}, {"evidence", strings.ReplaceAll(c.Evidence, "\n", " ")}, {"place", c.Place}, {"statement", c.Statement}, {"test", c.Test}}
		})}}
}
