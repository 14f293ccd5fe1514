package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// p1View is the View of a result about P1.
type p1View struct{ *crosscheck.Result }

var p1Terms = Terms{
	Answer:    "schedule",
	Objective: "energy",
	unit:      "J",
	optimum:   "The optimum",
	beats:     "It uses less energy",
}

func (v p1View) Terms() Terms {
	terms := p1Terms
	if v.Instance.Scheme.Causal() {
		terms.causal = true
		terms.optimum = "The offline optimum"
	}
	return terms
}

func (v p1View) Problem() string { return P1Problem(v.Instance) }

// P1Problem is View.Problem for an instance without a result.
func P1Problem(in *formulation.Instance) string {
	params, limits := departures(in, func(string) bool { return true })
	return fmt.Sprintf("N = %d; %s; %s; scheme %s", in.Slots(),
		cmp.Or(strings.Join(params, ", "), "the paper's parameters"),
		cmp.Or(strings.Join(limits, ", "), "no limits"),
		cmp.Or(in.Scheme, formulation.Joint))
}

// Settings lists those of the keys that make the instance differ from the paper's.
func Settings(in *formulation.Instance, keys []string) string {
	given := func(key string) bool { return slices.Contains(keys, key) || slices.Contains(keys, key+"_dBm") }
	settings := slices.Concat(departures(in, given))
	if given("scheme") && cmp.Or(in.Scheme, formulation.Joint) != formulation.Joint {
		settings = append(settings, "the scheme "+string(in.Scheme))
	}
	return text.List(settings)
}

// departures writes "key = value" for each wanted parameter that is not the paper's, and each wanted limit.
func departures(in *formulation.Instance, wanted func(key string) bool) (params, limits []string) {
	paper := formulation.PaperParams()
	for k, f := range in.Fields() {
		if wanted(f.Key) && *f.Value != *paper.Fields()[k].Value {
			params = append(params, fmt.Sprintf("%s = %g", f.Key, *f.Value))
		}
	}
	for _, l := range in.Limits.Set() {
		if wanted(string(l)) {
			limits = append(limits, fmt.Sprintf("%s = %g", l, in.Limits[l]))
		}
	}
	return params, limits
}

// P1Params lists the constants and the limits.
func P1Params(p formulation.Params, limits formulation.Limits) Table {
	t := Table{{"parameter", "value"}}
	for _, f := range p.Fields() {
		t = append(t, []string{f.Key, text.Digits(*f.Value, 10) + " " + f.Unit})
	}
	for _, l := range limits.Set() {
		t = append(t, []string{string(l), text.Digits(limits[l], 10) + " " + l.Unit()})
	}
	return t
}

func (v p1View) Costliest() Table {
	d := diagnosisOf(v.Result)
	if namesOneBug(d) || d.Digits > 0 || len(d.Slots) == 0 {
		return nil
	}
	yours, best := v.Schedules[0].Schedule, tidySchedule(v.Instance, v.Optimum)
	at := func(s formulation.Schedule, i int) []string {
		return []string{text.Number(s.Local[i]), text.Number(s.Offloaded[i]), text.Number(s.Power[i])}
	}
	t := Table{{"slot", "excess (J)", "mainly", "schedule", "l (bits)", "d (bits)", "p (W)"}}
	for _, s := range d.Slots {
		loss := []string{fmt.Sprint(s.Slot), text.Digits(s.Total(), 4), byCause(s.Excess)[0].name, "yours"}
		t = append(t,
			append(loss, at(yours, s.Slot-1)...),
			append([]string{"", "", "", "optimum"}, at(best, s.Slot-1)...))
	}
	return t
}

func (v p1View) ShadowPrices() Table {
	if v.Limits == nil {
		return nil
	}
	t := Table{{"limit", "value", "relief saves"}}
	for _, p := range v.Limits.Prices {
		saves := "nothing: it does not bind"
		if p.Binding && p.Limit == formulation.Deadline {
			saves = text.Digits(p.Price, 4) + " J for one more slot"
		} else if p.Binding {
			saves = text.Digits(p.Price, 4) + " J per " + p.Limit.Unit()
		}
		t = append(t, []string{string(p.Limit), text.Number(p.Value) + " " + p.Limit.Unit(), saves})
	}
	return t
}

func (v p1View) values(a *verify.Assessment, rows int) Table {
	if v.Instance.Slots() > rows {
		return nil
	}
	return bySlot(v.Instance, a, v.Optimum)
}

// Values lists a short instance slot by slot, with an answer and the optimum if
// there are any.
func Values(in *formulation.Instance, r *crosscheck.Result) Table {
	if r == nil || len(r.Schedules) == 0 {
		return bySlot(in, nil, nil)
	}
	return bySlot(in, &r.Schedules[0], r.Optimum)
}

func bySlot(in *formulation.Instance, a, best *verify.Assessment) Table {
	t := Table{{"slot"}}
	for i := range in.Slots() {
		t = append(t, []string{fmt.Sprint(i + 1)})
	}
	t.addColumn("A (bits)", in.Arrivals)
	t.addColumn("h", in.PowerGain)
	t.addColumn("g", in.OffloadGain)
	if a == nil {
		return t
	}
	t.addSchedule(tidySchedule(in, a), "l (bits)", "d (bits)", "p (W)")
	if best != nil && a.Status != verify.Optimal {
		t.addSchedule(tidySchedule(in, best), "optimal l", "optimal d", "optimal p")
	}
	return t
}

func (t Table) addSchedule(s formulation.Schedule, local, offloaded, power string) {
	t.addColumn(local, s.Local)
	t.addColumn(offloaded, s.Offloaded)
	if s.Power != nil {
		t.addColumn(power, s.Power)
	}
}

// tidySchedule returns a schedule, with its negligible values as 0 if it is optimal.
func tidySchedule(in *formulation.Instance, a *verify.Assessment) formulation.Schedule {
	if a.Status != verify.Optimal {
		return a.Schedule
	}
	return formulation.Schedule{
		Local:     zeroNegligible(a.Local, slices.Max(in.Arrivals)),
		Offloaded: zeroNegligible(a.Offloaded, slices.Max(in.Arrivals)),
		Power:     zeroNegligible(a.Power, slices.Max(a.Power)),
	}
}
