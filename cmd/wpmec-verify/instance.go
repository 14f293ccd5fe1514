package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/binding"
	"wpmec/internal/collector"
	"wpmec/internal/datafile"
	"wpmec/internal/summary"
	"wpmec/reports"
	"wpmec/verify/crosscheck"
)

// load reads the files that solve or check was given, and says what it assumed.
// A scheme that is not empty overrides the file's.
func (o *output) load(reading binding.Options, scheme formulation.Scheme) (*binding.Document, error) {
	type loaded struct {
		*binding.Document
		err error
	}
	paths, done := o.c.Args().Slice(), make(chan loaded, 1)
	// In a goroutine, so that Ctrl-C ends a wait for standard input.
	go func() {
		sources := make([]datafile.Source, len(paths))
		for k, path := range paths {
			var err error
			if sources[k], err = datafile.Open(path, o.c.App.Reader); err != nil {
				done <- loaded{nil, err}
				return
			}
		}
		o.meta.Title = sources[len(sources)-1].Name
		reading.Scheme = scheme
		runs, err := binding.Open(reading, sources...)
		if err == nil && runs.Many {
			err = fmt.Errorf("%s holds many runs; give one", o.meta.Title)
		}
		if err != nil {
			done <- loaded{nil, err}
			return
		}
		d, err := runs.Take(1)
		done <- loaded{d, err}
	}()
	var d loaded
	select {
	case <-o.c.Done():
		return nil, o.c.Err()
	case d = <-done:
	}
	if d.err != nil {
		return nil, d.err
	}
	collector.Tune(d.Instance.Slots())
	o.note(d.Notes...)
	if len(d.Defaults) > 0 {
		paper := formulation.PaperParams()
		var used []string
		for _, f := range paper.Fields() {
			if slices.Contains(d.Defaults, f.Key) {
				used = append(used, fmt.Sprintf("%s = %g", f.Key, *f.Value))
			}
		}
		o.note("using the paper's defaults " + strings.Join(used, ", "))
	}
	if d.Name != "" {
		o.meta.Title = d.Name
	}
	return d.Document, nil
}

// show ends solve or check. saved is the file that --out wrote, if any.
func (o *output) show(r *crosscheck.Result, d *binding.Document, saved string) error {
	o.note(r.Notes...)
	if added := summary.Settings(r.Instance, d.Added); added != "" {
		r.Reason = fmt.Sprintf("with %s, which the schedule's file added, %s", added, r.Reason)
	}
	o.writeReport(func(w io.Writer, m reports.Meta) error { return reports.Instance(w, r, m) })
	return o.finish(statusOf(r.Verdict, false), func() object { return resultJSON(r, d.Defaults, o.meta.Notes) }, func() *screen {
		s := newScreen(r.Verdict, r.Reason, summary.Problem(r.Instance), summary.Optimum(r))
		if r.Conflict == nil {
			s.table(summary.Schedules(r))
		}
		s.lines(summary.Explanation(r)...)
		s.table(summary.CostliestSlots(r))
		s.table(summary.ShadowPrices(r))
		s.lines(labelled("Saved", saved), labelled("Report", o.report))
		return s
	})
}
