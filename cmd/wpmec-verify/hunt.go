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

	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/reports"
	"wpmec/verify/crosscheck"
	"wpmec/verify/hunt"
)

func huntCommand() *cli.Command {
	var (
		g   generator
		out output
	)
	plan, child, save := hunt.Plan{Tolerance: crosscheck.CheckTolerance}, hunt.Command{Timeout: hunt.DefaultTimeout}, "wpmec-counterexample.json"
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
		Flags: slices.Concat(g.flags(50), []cli.Flag{
			toleranceFlag(&plan.Tolerance),
			absoluteToleranceFlag(&plan.AbsoluteTolerance),
			stringFlag(&save, "out", "save the failing instance and the answer to `FILE`, for check; \"\" for none"),
			switchFlag(&child.Once, "once", "start the command anew for each instance, and close its input"),
			valueFlag("timeout", "wait this `TIME` for each answer, such as 5s or 2m", child.Timeout.String(), func(s string) (err error) {
				if child.Timeout, err = time.ParseDuration(s); err != nil {
					child.Timeout, err = time.ParseDuration(s + "s")
				}
				if err != nil || child.Timeout <= 0 {
					return errors.New("give a positive time, such as 5s or 2m")
				}
				return nil
			}),
		}, out.flags(true)),
		Action: func(c *cli.Context) error {
			if child.Args = c.Args().Slice(); len(child.Args) == 0 {
				return errors.New("hunt needs your solver's command after --, as in wpmec-verify hunt -- python3 solver.py")
			}
			if err := cmp.Or(g.prepare(c), out.prepare(c, save, append(slices.Clone(child.Args), g.modelFile)...)); err != nil {
				return err
			}
			bar := startProgress(c, "trials", g.trials)
			plan.Scenario, plan.First, plan.Trials, plan.Done = g.Config, g.first, g.trials, bar.step
			plan.Model, plan.Data = g.model, g.data
			o, err := chase(c.Context, plan, &child)
			child.Close()
			if bar.stop(); err != nil {
				return err
			}
			if out.note(g.notes()...); o.Skipped > 0 {
				out.note("passed over " + text.Count(o.Skipped, "instance") + " that no answer could satisfy")
			}
			out.meta.Title, out.meta.Reproduce = strings.Join(child.Args, " ")+" on "+g.describe(o.Trials), func(trial int) string {
				args := slices.Concat([]string{"hunt"}, g.arguments(trial), toleranceArguments(plan.Tolerances(), crosscheck.CheckTolerance))
				if child.Once {
					args = append(args, "--once")
				}
				if child.Timeout != hunt.DefaultTimeout {
					args = append(args, "--timeout", child.Timeout.String())
				}
				return commandLine(slices.Concat(args, []string{"--"}, child.Args)...)
			}
			if o.Failure == nil {
				save = ""
			} else if save != "" {
				save = out.written(save, datafile.Save(save, counterexample(o.Failure, save)))
			}
			out.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Hunt(w, o, m) })
			return out.finish(statusOf(o.Verdict, o.Interrupted), func() object { return huntJSON(o, &out, save) }, func() *screen { return huntScreen(o, &out, save) })
		},
	}
}

func chase(ctx context.Context, plan hunt.Plan, child *hunt.Command) (*hunt.Outcome, error) {
	if plan.Model != nil {
		return hunt.Model(ctx, plan, child.SolveModel)
	}
	return hunt.Hunt(ctx, plan, child.Solve)
}

// counterexample stands nulls in for a missing answer, so that check can read it.
func counterexample(f *hunt.Failure, path string) []*datafile.Array {
	name := fmt.Sprintf("%s answer shrunk from trial %d", f.Kind, f.Trial)
	nothing := func(count int) []float64 { return slices.Repeat([]float64{math.NaN()}, count) }
	if f.Model != nil {
		d := &binding.ModelDocument{Name: name, Instance: f.Model, Answer: f.Point}
		if variables, _ := f.Model.Size(); f.Result == nil {
			d.Answer.Point = f.Model.Point(nothing(variables))
		}
		return d.Arrays(!datafile.SavesAsJSON(path))
	}
	d := &binding.Document{Name: name, Instance: f.Instance, Answer: f.Answer}
	if f.Result == nil {
		d.Answer.Local, d.Answer.Offloaded = nothing(f.Instance.Slots()), nothing(f.Instance.Slots())
	}
	return d.Arrays()
}

func huntJSON(o *hunt.Outcome, out *output, saved string) object {
	failures := trialsJSON(o.Undecided, out.meta.Reproduce)
	if f := o.Failure; f != nil {
		failure := object{{"trial", f.Trial}, {"family", f.Family}, {"verdict", o.Verdict}, {"message", f.Message}, {"command", out.meta.Reproduce(f.Trial)},
			{"kind", f.Kind}}
		if f.Model == nil {
			failure = append(failure, member{"slots", f.Instance.Slots()}, member{"problem", problemJSON(f.Instance)})
		} else {
			failure = append(failure, member{"problem", modelProblemJSON(f.Model)})
		}
		failure = append(failure, member{"file", saved}, member{"stderr", f.Stderr})
		if f.Result != nil {
			failure = append(failure, member{"explanation", summary.Explanation(f.Result)}, member{"diagnosis", diagnosisJSON(f.Result.Diagnosis)})
		}
		failures = append([]object{failure}, failures...)
	}
	var diagnosis any
	if f := o.Failure; f != nil && f.Result != nil {
		diagnosis = diagnosisJSON(f.Result.Diagnosis)
	}
	return object{{"verdict", o.Verdict}, {"reason", o.Reason}, {"diagnosis", diagnosis}, {"trials", o.Trials}, {"verified", o.Verified}, {"skipped", o.Skipped},
		{"interrupted", o.Interrupted}, {"worst_gap", o.WorstGap},
		{"absolute_tolerance", unlessZero(o.AbsoluteTolerance)}, {"unexercised", each(o.Unexercised, unexercisedJSON)},
		{"failures", failures}, {"notes", out.meta.Notes}}
}

func unexercisedJSON(u hunt.Unexercised) object {
	tight := "never"
	if u.Tight {
		tight = "always"
	}
	return object{{"name", u.Name}, {"kind", u.Kind}, {"tight", tight}, {"message", u.String()}}
}

func huntScreen(o *hunt.Outcome, out *output, saved string) *screen {
	f := o.Failure
	if f == nil {
		s := newScreen(o.Verdict, o.Reason, "The widest gap is "+summary.Small(o.WorstGap)+".")
		s.lines(summary.Unexercised(o)...)
		s.failures(o.Undecided, o.Trials-o.Verified, out.meta.Reproduce)
		s.lines(labelled("Report", out.report))
		return s
	}
	const short = 12 // rows
	var s *screen
	closer := []string{"check", saved, "--report", "report.html"}
	if f.Model != nil {
		s = newScreen(o.Verdict, o.Reason, fmt.Sprintf("It was shrunk from trial %d.", f.Trial), summary.WorstSeen(o))
		closer = append(closer, "--model", f.Model.Model.Name)
		if s.table(summary.ModelParams(f.Model)); f.Result != nil {
			s.table(summary.Answer(f.Result, short))
		}
	} else {
		origin := fmt.Sprintf("It was shrunk from trial %d, family %s, of %s.", f.Trial, f.Family, text.Count(o.Plan.Scenario.Slots, "slot"))
		s = newScreen(o.Verdict, o.Reason, origin, summary.WorstSeen(o))
		if f.Instance.Slots() <= short {
			for _, t := range summary.Values(f.Instance, f.Result).SplitAt("optimal l") {
				s.table(t)
			}
		}
		s.lines(summary.Problem(f.Instance))
	}
	if f.Result != nil {
		s.lines(summary.Explanation(f.Result)...)
	}
	if f.Stderr != "" {
		s.lines("The end of its stderr:", "  "+strings.ReplaceAll(f.Stderr, "\n", "\n  "))
	}
	if saved != "" && f.Result != nil {
		s.lines(labelled("Saved", saved)+"; look closer with", "  "+commandLine(closer...))
	} else {
		s.lines(labelled("Saved", saved))
	}
	s.lines(labelled("Again", out.meta.Reproduce(f.Trial)), labelled("Report", out.report))
	return s
}
