package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/files/binding"
	"wpmec/internal/files/datafile"
	"wpmec/internal/present/summary"
	"wpmec/internal/present/text"
	"wpmec/structured/online"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// p1Case is an instance of P1 from a file.
type p1Case struct {
	*binding.Document
	answerFile string
}

func (c p1Case) about() facts {
	f := facts{
		name:     c.Name,
		size:     c.Instance.Slots(),
		notes:    slices.Clone(c.Notes),
		defaults: c.Defaults,
		added:    summary.Settings(c.Instance, c.Added),
	}
	paper := formulation.PaperParams()
	var used []string
	for _, field := range paper.Fields() {
		if slices.Contains(c.Defaults, field.Key) {
			used = append(used, fmt.Sprintf("%s = %g", field.Key, *field.Value))
		}
	}
	if used != nil {
		f.notes = append(f.notes, "using the paper's defaults "+strings.Join(used, ", "))
	}
	return f
}

func (c p1Case) constants() map[string]float64 { return c.Constants }

func (c p1Case) solve(ctx context.Context, o crosscheck.Options) (*crosscheck.Result, error) {
	var assumed []string
	if c.Instance.Scheme == formulation.Online {
		o.Mean, assumed = c.expectations()
	}
	r, err := crosscheck.Solve(ctx, c.Instance, o)
	if err == nil && assumed != nil {
		r.Notes = slices.Insert(r.Notes, 0, "online expects the file's own means, "+text.List(assumed))
	}
	return r, err
}

// expectations fills in the means that the file does not give, and lists those.
func (c p1Case) expectations() (_ *online.Slot, assumed []string) {
	mean := crosscheck.Means(c.Instance)
	for k, to := range []*float64{&mean.Arrivals, &mean.PowerGain, &mean.OffloadGain} {
		key := []string{"A_mean", "h_mean", "g_mean"}[k]
		if given, ok := c.Means[key]; ok {
			*to = given
		} else if k == 0 || !c.Instance.Static() {
			assumed = append(assumed, fmt.Sprintf("%s = %s", key, text.Number(*to)))
		}
	}
	return &mean, assumed
}

func (c p1Case) check(ctx context.Context, o crosscheck.Options) (*crosscheck.Result, error) {
	o.PassedOver = c.PassedOver
	if c.Answer.Local != nil {
		return crosscheck.Check(ctx, c.Instance, c.Answer, o)
	}
	// Multipliers alone are a certificate of infeasibility, or nothing.
	j, err := verify.Judge(c.Instance, o.Tolerance, c.Answer)
	if err != nil {
		return nil, err
	} else if j.Conflict == nil {
		return nil, fmt.Errorf("%s: l and d are missing, and the levels alone prove nothing; add the schedule",
			c.answerFile)
	}
	return &crosscheck.Result{Instance: c.Instance, Judgement: j}, nil
}

func (c p1Case) saved(r *crosscheck.Result, _ string) ([]*datafile.Array, bool) {
	d := *c.Document
	d.Answer = verify.Candidate{}
	best := r.Optimum
	if r.Instance.Scheme.Causal() && r.Conflict == nil && c.Answer.Local == nil {
		best = &r.Schedules[0]
	}
	switch {
	case r.Conflict != nil:
		d.Answer.Multipliers = r.Multipliers
	case best != nil:
		d.Answer = verify.Candidate{Schedule: best.Schedule, Multipliers: r.Multipliers, Claimed: &best.Objective}
	}
	return d.Arrays(), d.Answer.Levels != nil
}

func (c p1Case) saveRun(to *datafile.RunWriter, r *crosscheck.Result, path string) error {
	arrays, _ := c.saved(r, path)
	return to.Add(arrays, "objective", "l", "d", "p", "levels", "prices")
}

func (p1Case) problemJSON(r *crosscheck.Result) object {
	return object{{"problem", p1JSON(r.Instance)}, {"slots", r.Instance.Slots()}}
}

func (p1Case) answerJSON(_ *crosscheck.Result, a *verify.Assessment) object {
	return object{{"p", a.Power}, {"l", a.Local}, {"d", a.Offloaded}}
}

func (p1Case) variablesJSON(_ *crosscheck.Result, a *verify.Assessment) object {
	return object{{"l", a.Local}, {"d", a.Offloaded}, {"p", a.Power}}
}

// p1JSON has every parameter and limit, and null for a limit that is absent.
func p1JSON(in *formulation.Instance) object {
	o := object{{"N", in.Slots()}, {"scheme", cmp.Or(in.Scheme, formulation.Joint)}}
	o = append(o, paramsJSON(in.Params)...)
	for _, l := range formulation.AllLimits() {
		o = append(o, member{string(l), in.Limits.Of(l)})
	}
	return o
}

func paramsJSON(p formulation.Params) (o object) {
	for _, f := range p.Fields() {
		o = append(o, member{f.Key, *f.Value})
	}
	return o
}
