package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/reports"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

// huntForm is the part of a hunt that depends on the kind of problem.
type huntForm interface {
	hunt(context.Context, hunt.Plan, *hunt.Command) (*hunt.Outcome, error)
	// widen says how to reach the cases that the trials left untried.
	widen() string
	// counterexample returns what --out writes to a file of that name.
	counterexample(f *hunt.Failure, path string) []*datafile.Array
	// failureJSON says on which problem the solver fails.
	failureJSON(*hunt.Failure) object
	// failureView says the same for a person, in tables of at most that many rows.
	failureView(f *hunt.Failure, rows int) failureView
}

type failureView struct {
	origin     string // continues "It was shrunk from"
	tables     []summary.Table
	problem    string   // a sentence on what the tables leave out
	checkFlags []string // that check needs to open the saved file
}

// hunting is the state of the hunt command.
type hunting struct {
	generator generator
	output
	plan    hunt.Plan
	child   hunt.Command
	save    string
	outcome *hunt.Outcome
}

func huntCommand() *cli.Command {
	h := &hunting{
		plan:  hunt.Plan{Tolerance: crosscheck.CheckTolerance},
		child: hunt.Command{Timeout: hunt.DefaultTimeout},
		save:  "wpmec-counterexample.json",
	}
	return &cli.Command{
		Name:      "hunt",
		Usage:     "find the smallest instance that breaks your solver",
		ArgsUsage: "-- COMMAND...",
		Description: `COMMAND is started once, without a shell. It reads one JSON instance a line,
and answers each with one JSON line that holds l, d and, if it has one, p.
For a model, it reads every parameter and answers with every variable.

Examples:
  wpmec-verify hunt --family all -- python3 examples/adapter.py
  wpmec-verify hunt --n 10 -- octave-cli examples/adapter.m`,
		Flags: slices.Concat(h.generator.flags(50), []cli.Flag{
			toleranceFlag(&h.plan.Tolerance),
			absoluteToleranceFlag(&h.plan.AbsoluteTolerance),
			nodesFlag(&h.plan.Nodes),
			stringFlag(&h.save, "out", "save the failing instance and the answer to `FILE`, for check; \"\" for none"),
			switchFlag(&h.child.Once, "once", "start the command anew for each instance, and close its input"),
			timeoutFlag(&h.child.Timeout),
		}, h.output.flags(true)),
		Action: h.run,
	}
}

// timeoutFlag takes a bare number as seconds.
func timeoutFlag(to *time.Duration) cli.Flag {
	const usage = "wait this `TIME` for each answer, such as 5s or 2m"
	return valueFlag("timeout", usage, to.String(), func(s string) (err error) {
		if *to, err = time.ParseDuration(s); err != nil {
			*to, err = time.ParseDuration(s + "s")
		}
		if err != nil || *to <= 0 {
			return errors.New("give a positive time, such as 5s or 2m")
		}
		return nil
	})
}

func (h *hunting) run(c *cli.Context) (err error) {
	g := &h.generator
	if h.child.Args = c.Args().Slice(); len(h.child.Args) == 0 {
		return errors.New("hunt needs your solver's command after --, as in wpmec-verify hunt -- python3 solver.py")
	}
	if err := cmp.Or(g.prepare(c), h.prepare(c, h.save, append(c.Args().Slice(), g.modelFile)...)); err != nil {
		return err
	}
	bar := startProgress(c, "trials", g.trials)
	h.plan.Scenario = g.Config
	h.plan.Model, h.plan.Data = g.model, g.data
	h.plan.First, h.plan.Trials = g.first, g.trials
	h.plan.Done = bar.step
	h.outcome, err = g.source.hunt(c.Context, h.plan, &h.child)
	h.child.Close()
	bar.stop()
	if err != nil {
		return err
	}
	o := h.outcome
	h.note(g.notes...)
	if o.Skipped > 0 {
		h.note("passed over " + text.Count(o.Skipped, "instance") + " that no answer could satisfy")
	}
	if o.Failure == nil {
		h.save = ""
	} else if h.save != "" {
		h.save = h.written(h.save, datafile.Save(h.save, g.source.counterexample(o.Failure, h.save)))
	}
	h.meta.Title = strings.Join(h.child.Args, " ") + " on " + g.describe(o.Trials)
	h.meta.Reproduce = h.reproduce
	h.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Hunt(w, o, m) })
	return h.finish(statusOf(o.Verdict, o.Interrupted), h.asJSON, h.forPeople)
}

// reproduce returns the command that runs one trial again.
func (h *hunting) reproduce(trial int) string {
	args := slices.Concat([]string{"hunt"}, h.generator.arguments(trial),
		judgingArguments(h.plan.Tolerances(), crosscheck.CheckTolerance, h.plan.Nodes))
	if h.child.Once {
		args = append(args, "--once")
	}
	if h.child.Timeout != hunt.DefaultTimeout {
		args = append(args, "--timeout", h.child.Timeout.String())
	}
	return commandLine(slices.Concat(args, []string{"--"}, h.child.Args)...)
}

func failureName(f *hunt.Failure) string {
	return fmt.Sprintf("%s answer shrunk from trial %d", f.Kind, f.Trial)
}

// nulls stand in for a missing answer, so that check can read the file.
func nulls(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }

func (h *hunting) asJSON() object {
	o := h.outcome
	failures := trialsJSON(o.Undecided, h.reproduce)
	var diagnosis any
	if f := o.Failure; f != nil {
		trial := crosscheck.Trial{Number: f.Trial, Family: f.Family, Verdict: o.Verdict, Reason: f.Message}
		failure := slices.Concat(
			trialJSON(trial, h.reproduce),
			object{{"kind", f.Kind}},
			h.generator.source.failureJSON(f),
			object{{"file", h.save}, {"stderr", f.Stderr}})
		if f.Result != nil {
			diagnosis = diagnosisJSON(f.Result.Diagnosis)
			failure = append(failure,
				member{"explanation", summary.Explanation(f.Result)},
				member{"diagnosis", diagnosis})
		}
		failures = slices.Insert(failures, 0, failure)
	}
	return object{
		{"verdict", o.Verdict},
		{"reason", o.Reason},
		{"diagnosis", diagnosis},
		{"trials", o.Trials},
		{"verified", o.Verified},
		{"skipped", o.Skipped},
		{"interrupted", o.Interrupted},
		{"worst_gap", o.WorstGap},
		{"absolute_tolerance", unlessZero(o.AbsoluteTolerance)},
		{"unexercised", each(o.Unexercised, unexercisedJSON)},
		{"failures", failures},
		{"notes", h.meta.Notes},
	}
}

func unexercisedJSON(u hunt.Unexercised) object {
	tight := "never"
	if u.Tight {
		tight = "always"
	}
	return object{{"name", u.Name}, {"kind", u.Kind}, {"tight", tight}, {"message", u.String()}}
}

func (h *hunting) forPeople() *screen {
	o := h.outcome
	if o.Failure != nil {
		return h.failureScreen(o, o.Failure)
	}
	widest := ""
	if o.Trials > 0 {
		widest = "The widest gap is " + summary.Small(o.WorstGap) + "."
	}
	s := newScreen(o.Verdict, o.Reason, widest)
	s.lines(summary.Unexercised(o, h.generator.source.widen())...)
	s.failures(o.Undecided, o.Trials-o.Verified, h.reproduce)
	s.lines(labelled("Report", h.report))
	return s
}

func (h *hunting) failureScreen(o *hunt.Outcome, f *hunt.Failure) *screen {
	const rows = 12
	view := h.generator.source.failureView(f, rows)
	s := newScreen(o.Verdict, o.Reason, "It was shrunk from "+view.origin+".", summary.WorstSeen(o))
	for _, t := range view.tables {
		s.table(t)
	}
	s.lines(view.problem)
	if f.Result != nil {
		s.lines(summary.Explanation(f.Result)...)
	}
	if f.Stderr != "" {
		s.lines("The end of its stderr:", "  "+strings.ReplaceAll(f.Stderr, "\n", "\n  "))
	}
	if h.save != "" && f.Result != nil {
		check := append([]string{"check", h.save, "--report", "report.html"}, view.checkFlags...)
		s.lines(labelled("Saved", h.save)+"; look closer with", "  "+commandLine(check...))
	} else {
		s.lines(labelled("Saved", h.save))
	}
	s.lines(labelled("Again", h.reproduce(f.Trial)), labelled("Report", h.report))
	return s
}
