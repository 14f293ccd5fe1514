package main

import (
	"cmp"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

func findingJSON(f verify.Finding) object {
	message := f.Message
	if f.Slot > 0 {
		message = string(f.Rule) + ": " + message
	}
	return object{{"slot", f.Slot}, {"rule", f.Rule}, {"message", message}}
}

// problemJSON has null for a limit that is absent.
func problemJSON(in *formulation.Instance) object {
	o := object{{"N", in.Slots()}, {"scheme", cmp.Or(in.Scheme, formulation.Joint)}}
	for _, f := range in.Fields() {
		o = append(o, member{f.Key, *f.Value})
	}
	for _, l := range formulation.AllLimits() {
		o = append(o, member{string(l), in.Limits.Of(l)})
	}
	return o
}

// modelProblemJSON has every parameter under its own name.
func modelProblemJSON(in *model.Instance) object { return dataJSON(in.Model.Params, in.Params) }

func dataJSON(declarations []model.Declaration, data model.Data) object {
	o := object{}
	for _, d := range declarations {
		if a, known := data[d.Name]; known {
			o = append(o, member{d.Name, a})
		}
	}
	return o
}

func diagnosisJSON(d *crosscheck.Diagnosis) object {
	d = cmp.Or(d, &crosscheck.Diagnosis{})
	return object{{"hint", d.Hint}, {"excess", excessJSON(d.Excess)}, {"passes_at", unlessZero(d.PassesAt)},
		{"fit", optional(d.Fit, func(f crosscheck.Fit) object { return object{{"B", f.Bandwidth}, {"zeta", f.Capacitance}} })}, {"power_factor", unlessZero(d.PowerFactor)},
		{"slots", each(d.Slots, func(s crosscheck.SlotExcess) object { return append(object{{"slot", s.Slot}}, excessJSON(s.Excess)...) })}}
}

func excessJSON(e crosscheck.Excess) object {
	return object{{"power", e.Power}, {"split", e.Split}, {"timing", e.Timing}}
}

// provenLower is NaN, and so null, if nothing was proven.
func provenLower(r *crosscheck.Result) float64 {
	if r.Model == nil && r.Lower == 0 && math.IsInf(r.Upper, 1) {
		return math.NaN()
	}
	return r.Lower
}

func scheduleJSON(r *crosscheck.Result, a verify.Assessment) object {
	findings, run := a.Findings, r.RunOf(a.Name)
	if d := r.Diagnosis; d != nil && d.Hint != "" && a.Role == verify.Answer {
		findings = append(findings[:len(findings):len(findings)], verify.Finding{Rule: "hint", Message: d.Hint})
	}
	o := object{{"name", a.Name}, {"status", a.Status}, {"role", [...]string{"answer", "reference", "witness"}[a.Role]},
		{"objective", a.Objective}, {"gap", a.Gap}, {"excess", a.Excess}, {"seconds", run.Seconds},
		{"kkt", object{{"primal", a.KKT.Primal}, {"dual", a.KKT.Dual}, {"stationarity", a.KKT.Stationarity}, {"complementarity", a.KKT.Complementarity}}}}
	if r.Model == nil {
		o = append(o, member{"p", a.Power}, member{"l", a.Local}, member{"d", a.Offloaded})
	} else {
		point := r.PointOf(&a)
		o = append(o, member{"variables", dataJSON(r.Model.Instance.Model.Variables, point.Variables)}, member{"costs", each(point.Costs, func(c general.Cost) object {
			return object{{"name", c.Name}, {"slack", c.Slack}, {"excess", c.Excess}, {"value", c.Value}, {"optimal", c.Optimal}}
		})})
		if run.Outcome != "" {
			o = append(o, member{"outcome", run.Outcome})
		}
	}
	return append(o, member{"findings", each(findings, findingJSON)}, member{"forgiven", optional(a.Forgiven, findingJSON)})
}

// variablesJSON holds the answer that a result is about, and is empty if there is none.
func variablesJSON(r *crosscheck.Result) object {
	a := r.Subject()
	switch {
	case a == nil:
		return object{}
	case r.Model != nil:
		return dataJSON(r.Model.Instance.Model.Variables, r.PointOf(a).Variables)
	}
	return object{{"l", a.Local}, {"d", a.Offloaded}, {"p", a.Power}}
}

// subjectJSON says which problem was judged.
func subjectJSON(r *crosscheck.Result) object {
	if r.Model == nil {
		return object{{"problem", problemJSON(r.Instance)}, {"slots", r.Instance.Slots()}}
	}
	in := r.Model.Instance
	return object{{"problem", modelProblemJSON(in)}, {"model", in.Model.Name}, {"maximize", in.Model.Maximize},
		{"binding", each(r.Model.Binding, func(p general.Price) object { return object{{"constraint", p.Constraint}, {"price", p.Price}} })}}
}

// resultJSON is the output of solve and check.
func resultJSON(r *crosscheck.Result, defaults, notes []string) object {
	o := slices.Concat(object{{"verdict", r.Verdict}, {"reason", r.Reason}}, subjectJSON(r), object{
		{"tolerance", r.Tolerance}, {"absolute_tolerance", unlessZero(r.AbsoluteTolerance)}, {"lower", provenLower(r)}, {"upper", r.Upper},
		{"schedules", each(r.Schedules, func(a verify.Assessment) object { return scheduleJSON(r, a) })},
		{"agreement", each(r.Agreement, func(a verify.Agreement) object {
			return object{{"first", a.First}, {"second", a.Second}, {"objective", a.Objective}, {"l", a.Local}, {"d", a.Offloaded}, {"cost", a.Cost}}
		})},
	})
	if c := r.Conflict; c != nil {
		var limits []string
		for _, l := range c.Limits {
			limits = append(limits, string(l))
		}
		o = append(o, member{"conflict", object{{"slot", c.Slot}, {"limits", limits}, {"message", c.Message}}})
	}
	if c := r.Limits; c != nil {
		o = append(o, member{"limits", object{{"unlimited", c.Unlimited}, {"cost", c.Cost}, {"shadow_prices", each(c.Prices, func(p crosscheck.ShadowPrice) object {
			return object{{"limit", p.Limit}, {"value", p.Value}, {"binding", p.Binding}, {"price", p.Price}}
		})}}})
	}
	if r.Diagnosis != nil || r.Verdict == verify.Refuted && len(r.Schedules) > 0 && r.Schedules[0].Name == "submitted" {
		o = append(o, member{"diagnosis", diagnosisJSON(r.Diagnosis)})
	}
	return append(o, member{"defaults", defaults}, member{"notes", notes})
}

func trialsJSON(trials []crosscheck.Trial, reproduce func(int) string) []object {
	return each(trials, func(t crosscheck.Trial) object {
		return object{{"trial", t.Number}, {"family", t.Family}, {"verdict", t.Verdict}, {"message", t.Reason}, {"command", reproduce(t.Number)}}
	})
}
