package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/reports"
	"wpmec/verify/crosscheck"
)

// judging is what solve and check have in common.
type judging struct {
	input
	output
	options     crosscheck.Options
	slots, jobs int
	save        string
	variables   bool   // of every run, in the JSON
	label       string // of the progress bar
	judge       func(problemCase, context.Context, crosscheck.Options) (*crosscheck.Result, error)
}

func (j *judging) flags(solvers string, own ...cli.Flag) []cli.Flag {
	return slices.Concat(j.input.flags(&j.slots), own,
		solvingFlags(&j.options, &j.jobs, solvers), j.output.flags(true),
		[]cli.Flag{switchFlag(&j.variables, "variables", "with --json, give the variables of every run")})
}

func (j *judging) start(c *cli.Context) error {
	if err := j.prepare(c, j.save, append(c.Args().Slice(), modelFile(j.model))...); err != nil {
		return err
	}
	all, err := interruptibly(c.Context, func() (*cases, error) { return j.open(c, j.slots, j.save) })
	if err != nil {
		return err
	}
	j.note(all.notes...)
	j.meta.Title = all.title
	if (all.many || j.By != "") && j.run == 0 {
		return j.study(all)
	}
	one, err := interruptibly(c.Context, func() (problemCase, error) { return all.take(max(1, j.run)) })
	if err != nil {
		return err
	}
	if all.many {
		j.meta.Title += fmt.Sprintf(", run %d", j.run)
	}
	return j.single(one, all.tune)
}

func (j *judging) single(one problemCase, tune func(size int)) error {
	facts := one.about()
	tune(facts.size)
	j.note(facts.notes...)
	j.meta.Title = cmp.Or(facts.name, j.meta.Title)
	r, err := j.judgeWithProgress(one, facts)
	interrupted := r != nil && err != nil && j.c.Err() != nil
	if err != nil && !interrupted {
		return err
	}
	j.note(r.Notes...)
	if j.save != "" {
		if arrays, proven := one.saved(r, j.save); proven {
			j.save = j.written(j.save, datafile.Save(j.save, arrays))
		} else {
			j.note(j.save + " is not written: there is no proven answer to save")
			j.save = ""
		}
	}
	if facts.added != "" {
		r.Reason = fmt.Sprintf("with %s, which the answer's file added, %s", facts.added, r.Reason)
	}
	j.meta.Beside = facts.remarks.lines()
	j.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Instance(w, r, m) })
	asJSON := func() object {
		o := resultJSON(one, r, facts.defaults, j.meta.Notes)
		if said := facts.remarks; said.isBlock {
			o = besideVerdict(o, said.statusJSON(), member{"warnings", said.warnings})
		}
		if facts.searches {
			o = append(o, member{"interrupted", interrupted})
		}
		return o
	}
	return j.finish(statusOf(r.Verdict, interrupted), asJSON, func() *screen { return j.screenOf(r) })
}

func (j *judging) judgeWithProgress(one problemCase, facts facts) (*crosscheck.Result, error) {
	bar := startProgress(j.c, j.label, -1)
	defer bar.stop()
	j.options.Progress, j.options.Searching = bar.iterations(facts.size), bar.searching
	judge := func() (*crosscheck.Result, error) { return j.judge(one, j.c.Context, j.options) }
	if facts.searches {
		return judge()
	}
	return interruptibly(j.c.Context, judge)
}

func (j *judging) screenOf(r *crosscheck.Result) *screen {
	const mostMatrices, mostChoices = 6, 10
	opening := slices.Concat(j.meta.Beside, []string{summary.Problem(r), summary.Optimum(r)})
	s := newScreen(r.Verdict, r.Reason, opening...)
	if r.Conflict == nil {
		s.table(summary.Schedules(r))
	}
	s.lines(summary.Explanation(r)...)
	s.table(summary.Choices(r, mostChoices))
	s.table(summary.Of(r).Costliest())
	s.lines(summary.Ranks(r)...)
	s.table(summary.Eigenvalues(r, mostMatrices))
	s.table(summary.Of(r).ShadowPrices())
	if !j.Schedule {
		const short = 24 // rows
		t := summary.Answer(r, short)
		s.table(t)
		if t == nil && summary.HasAnswer(r) && j.save == "" {
			s.lines("The answer is too long to print; save it with --out " + summary.SaveAs(r) + ", or add --json.")
		}
	}
	s.lines(labelled("Saved", j.save), labelled("Report", j.report))
	return s
}
