package main

import (
	"cmp"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/summary"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// resultJSON is the output of solve and check.
func resultJSON(form jsonForm, r *crosscheck.Result, defaults, notes []string) object {
	o := slices.Concat(object{{"verdict", r.Verdict}, {"reason", r.Reason}}, form.problemJSON(r), object{
		{"tolerance", r.Tolerance},
		{"absolute_tolerance", unlessZero(r.AbsoluteTolerance)},
		{"lower", summary.ProvenLower(r)},
		{"upper", r.Upper},
		{"schedules", each(r.Schedules, func(a verify.Assessment) object { return scheduleJSON(form, r, &a) })},
		{"agreement", each(r.Agreement, agreementJSON)},
	})
	o = append(o, nodesJSON(r.Model.Nodes())...)
	if c := r.Conflict; c != nil {
		limits := append([]formulation.Limit{}, c.Limits...) // none is [], not null
		o = append(o, member{"conflict", object{{"slot", c.Slot}, {"limits", limits}, {"message", c.Message}}})
	}
	if r.Limits != nil {
		o = append(o, member{"limits", limitsJSON(r.Limits)})
	}
	submitted := len(r.Schedules) > 0 && r.Schedules[0].Name == "submitted"
	if r.Diagnosis != nil || submitted && r.Verdict == verify.Refuted {
		o = append(o, member{"diagnosis", diagnosisJSON(r.Diagnosis)})
	}
	return append(o, member{"defaults", defaults}, member{"notes", notes})
}

// nodesJSON is empty where there are no choices to search.
func nodesJSON(nodes int) object {
	if nodes == 0 {
		return nil
	}
	return object{{"nodes", nodes}}
}

var roleNames = map[verify.Role]string{
	verify.Answer:    "answer",
	verify.Reference: "reference",
	verify.Witness:   "witness",
}

func scheduleJSON(form jsonForm, r *crosscheck.Result, a *verify.Assessment) object {
	findings := a.Findings
	if d := r.Diagnosis; d != nil && d.Hint != "" && a.Role == verify.Answer {
		findings = append(slices.Clip(findings), verify.Finding{Rule: "hint", Message: d.Hint})
	}
	return slices.Concat(object{
		{"name", a.Name},
		{"status", a.Status},
		{"role", roleNames[a.Role]},
		{"objective", a.Objective},
		{"gap", a.Gap},
		{"excess", a.Excess},
		{"seconds", r.RunOf(a.Name).Seconds},
		{"kkt", object{
			{"primal", a.KKT.Primal},
			{"dual", a.KKT.Dual},
			{"stationarity", a.KKT.Stationarity},
			{"complementarity", a.KKT.Complementarity},
		}},
	}, form.answerJSON(r, a), object{
		{"findings", each(findings, findingJSON)},
		{"forgiven", optional(a.Forgiven, findingJSON)},
	})
}

func findingJSON(f verify.Finding) object {
	if f.Slot > 0 {
		f.Message = string(f.Rule) + ": " + f.Message
	}
	return object{{"slot", f.Slot}, {"rule", f.Rule}, {"message", f.Message}}
}

func agreementJSON(a verify.Agreement) object {
	return object{
		{"first", a.First},
		{"second", a.Second},
		{"objective", a.Objective},
		{"l", a.Local},
		{"d", a.Offloaded},
		{"cost", a.Cost},
	}
}

func limitsJSON(c *crosscheck.LimitCosts) object {
	return object{
		{"unlimited", c.Unlimited},
		{"cost", c.Cost},
		{"shadow_prices", each(c.Prices, func(p crosscheck.ShadowPrice) object {
			return object{{"limit", p.Limit}, {"value", p.Value}, {"binding", p.Binding}, {"price", p.Price}}
		})},
	}
}

func diagnosisJSON(d *crosscheck.Diagnosis) object {
	d = cmp.Or(d, &crosscheck.Diagnosis{})
	return object{
		{"hint", d.Hint},
		{"excess", excessJSON(d.Excess)},
		{"passes_at", unlessZero(d.PassesAt)},
		{"fit", optional(d.Fit, func(f crosscheck.Fit) object {
			return object{{"B", f.Bandwidth}, {"zeta", f.Capacitance}}
		})},
		{"power_factor", unlessZero(d.PowerFactor)},
		{"slots", each(d.Slots, func(s crosscheck.SlotExcess) object {
			return append(object{{"slot", s.Slot}}, excessJSON(s.Excess)...)
		})},
	}
}

func excessJSON(e crosscheck.Excess) object {
	return object{{"power", e.Power}, {"split", e.Split}, {"timing", e.Timing}}
}

func trialJSON(t crosscheck.Trial, reproduce func(int) string) object {
	return object{
		{"trial", t.Number},
		{"family", t.Family},
		{"verdict", t.Verdict},
		{"message", t.Reason},
		{"command", reproduce(t.Number)},
	}
}

func trialsJSON(trials []crosscheck.Trial, reproduce func(int) string) []object {
	return each(trials, func(t crosscheck.Trial) object { return trialJSON(t, reproduce) })
}
