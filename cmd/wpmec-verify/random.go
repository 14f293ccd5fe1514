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

// randomRun is the state of the random command.
type randomRun struct {
	generator generator
	output
	plan crosscheck.Plan
}

func randomCommand() *cli.Command {
	r := &randomRun{
		output: output{report: "wpmec-report.html"},
		plan:   crosscheck.Plan{Options: crosscheck.Options{Tolerance: crosscheck.SolveTolerance}},
	}
	return &cli.Command{
		Name:  "random",
		Usage: "cross-check the solvers on seeded instances",
		Description: `Ctrl-C stops the run and reports the trials that finished.

Examples:
  wpmec-verify random --n 50
  wpmec-verify random --family all --trials 3000 --json --report ""
  wpmec-verify random --set p_max=1000 --set deadline=5
  wpmec-verify random --model examples/models/tdma.mod`,
		Flags: slices.Concat(
			r.generator.flags(50),
			solvingFlags(&r.plan.Options, &r.plan.Jobs, "the first three"),
			r.output.flags(true)),
		Action: r.run,
	}
}

func (r *randomRun) run(c *cli.Context) error {
	g := &r.generator
	if err := cmp.Or(noArguments(c), g.prepare(c), r.prepare(c, "", g.modelFile)); err != nil {
		return err
	}
	bar := startProgress(c, "trials", g.trials)
	r.plan.Scenario = g.Config
	r.plan.Model, r.plan.Data = g.model, g.data
	r.plan.First, r.plan.Trials = g.first, g.trials
	r.plan.Done = bar.step
	r.plan.Progress = bar.iterations(g.Slots)
	s, err := crosscheck.Random(c.Context, r.plan)
	bar.stop()
	if err != nil {
		return err
	}
	r.note(slices.Concat(g.notes, s.Notes)...)
	r.meta.Title = g.describe(s.Trials)
	r.meta.Reproduce = r.reproduce
	r.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Run(w, s, m) })
	return r.finish(statusOf(s.Verdict, s.Interrupted),
		func() object { return r.asJSON(s) },
		func() *screen { return r.forPeople(s) })
}

// reproduce returns the command that runs one trial again.
func (r *randomRun) reproduce(trial int) string {
	args := append([]string{"random"}, r.generator.arguments(trial)...)
	for _, name := range r.plan.Solvers {
		args = append(args, "--solver", string(name))
	}
	args = append(args, judgingArguments(r.plan.Tolerances(), crosscheck.SolveTolerance, r.plan.Nodes)...)
	return commandLine(args...)
}

func (r *randomRun) forPeople(s *crosscheck.Summary) *screen {
	screen := newScreen(s.Verdict, s.Reason, fmt.Sprintf("%s, in %s.", r.meta.Title, summary.Duration(s.Seconds)))
	screen.table(summary.Solvers(s))
	screen.lines(summary.SolverNotes(s)...)
	screen.failures(s.Failures, s.Trials-s.Verified, r.reproduce)
	screen.lines(labelled("Report", r.report))
	return screen
}

func (r *randomRun) asJSON(s *crosscheck.Summary) object {
	return append(object{
		{"verdict", s.Verdict},
		{"reason", s.Reason},
		{"trials", s.Trials},
		{"verified", s.Verified},
		{"refuted", s.Refuted},
		{"infeasible", s.Infeasible},
		{"inconclusive", s.Inconclusive},
		{"interrupted", s.Interrupted},
		{"worst_gap", s.WorstGap},
		{"absolute_tolerance", unlessZero(s.AbsoluteTolerance)},
		{"solvers", each(s.Solvers, solverJSON)},
		{"failures", trialsJSON(s.Failures, r.reproduce)},
		{"notes", r.meta.Notes},
	}, nodesJSON(s.Nodes)...)
}

func solverJSON(s crosscheck.SolverSummary) object {
	return object{
		{"name", s.Name},
		{"optimal", s.Optimal},
		{"worst_gap", s.Gap.Max},
		{"worst_residual", s.Residual.Max},
		{"seconds", s.Seconds},
	}
}

// judgingArguments returns the flags for the tolerances and the node limit, where those are not the usual ones.
func judgingArguments(tolerance verify.Tolerance, usual float64, nodes int) (args []string) {
	if nodes != crosscheck.DefaultNodes {
		args = append(args, "--nodes", fmt.Sprint(nodes))
	}
	if tolerance.Relative != usual {
		args = append(args, "--tol", fmt.Sprint(tolerance.Relative))
	}
	if tolerance.Absolute > 0 {
		args = append(args, "--abs-tol", fmt.Sprint(tolerance.Absolute))
	}
	return args
}
