package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"wpmec/internal/present/summary"
	"wpmec/reports"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

func randomCommand() *cli.Command {
	var g generator
	plan, out := crosscheck.Plan{Options: crosscheck.Options{Tolerance: crosscheck.SolveTolerance}}, output{report: "wpmec-report.html"}
	return &cli.Command{
		Name:  "random",
		Usage: "cross-check the solvers on seeded instances",
		Description: `Ctrl-C stops the run and reports the trials that finished.

Examples:
  wpmec-verify random --n 50
  wpmec-verify random --family all --trials 3000 --json --report ""
  wpmec-verify random --set p_max=400 --set deadline=5
  wpmec-verify random --model examples/models/tdma.mod`,
		Flags: slices.Concat(g.flags(50), solvingFlags(&plan.Options, &plan.Jobs, "the first three"), out.flags(true)),
		Action: func(c *cli.Context) error {
			if err := cmp.Or(noArguments(c), g.prepare(c), out.prepare(c, "", g.modelFile)); err != nil {
				return err
			}
			bar := startProgress(c, "trials", g.trials)
			plan.Scenario, plan.First, plan.Trials, plan.Done, plan.Progress = g.Config, g.first, g.trials, bar.step, bar.iterations(g.Slots)
			plan.Model, plan.Data = g.model, g.data
			s, err := crosscheck.Random(c.Context, plan)
			if bar.stop(); err != nil {
				return err
			}
			out.note(append(g.notes(), s.Notes...)...)
			out.meta.Title, out.meta.Reproduce = g.describe(s.Trials), func(trial int) string {
				args := append([]string{"random"}, g.arguments(trial)...)
				for _, name := range plan.Solvers {
					args = append(args, "--solver", string(name))
				}
				return commandLine(append(args, toleranceArguments(plan.Tolerances(), crosscheck.SolveTolerance)...)...)
			}
			out.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Run(w, s, m) })
			return out.finish(statusOf(s.Verdict, s.Interrupted), func() object { return runJSON(s, &out) }, func() *screen {
				screen := newScreen(s.Verdict, s.Reason, fmt.Sprintf("%s, in %s.", g.describe(s.Trials), summary.Duration(s.Seconds)))
				screen.table(summary.Solvers(s))
				screen.lines(summary.SolverNotes(s)...)
				screen.failures(s.Failures, s.Trials-s.Verified, out.meta.Reproduce)
				screen.lines(labelled("Report", out.report))
				return screen
			})
		},
	}
}

func runJSON(s *crosscheck.Summary, out *output) object {
	return object{{"verdict", s.Verdict}, {"reason", s.Reason}, {"trials", s.Trials}, {"verified", s.Verified}, {"refuted", s.Refuted},
		{"infeasible", s.Infeasible}, {"inconclusive", s.Inconclusive}, {"interrupted", s.Interrupted}, {"worst_gap", s.WorstGap},
		{"absolute_tolerance", unlessZero(s.AbsoluteTolerance)},
		{"solvers", each(s.Solvers, func(v crosscheck.SolverSummary) object {
			return object{{"name", v.Name}, {"optimal", v.Optimal}, {"worst_gap", v.Gap.Max}, {"worst_residual", v.Residual.Max}, {"seconds", v.Seconds}}
		})},
		{"failures", trialsJSON(s.Failures, out.meta.Reproduce)}, {"notes", out.meta.Notes}}
}

func toleranceArguments(tolerance verify.Tolerance, usual float64) (args []string) {
	if tolerance.Relative != usual {
		args = append(args, "--tol", fmt.Sprint(tolerance.Relative))
	}
	if tolerance.Absolute > 0 {
		args = append(args, "--abs-tol", fmt.Sprint(tolerance.Absolute))
	}
	return args
}
