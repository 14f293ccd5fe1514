package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"

	"wpmec/formulation"
	"wpmec/internal/datafile"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// object is a JSON object that keeps its order. Unlike encoding/json, its writer
// turns what is not finite into null, and streams vectors of millions of numbers.
type object []member

type member struct {
	key   string
	value any
}

func writeJSON(to io.Writer, o object) error {
	w := bufio.NewWriterSize(to, 1<<16)
	writeValue(w, o)
	w.WriteByte('\n')
	return w.Flush()
}

func writeValue(w *bufio.Writer, value any) {
	list := func(open, close byte, n int, item func(k int)) {
		w.WriteByte(open)
		for k := range n {
			if k > 0 {
				w.WriteByte(',')
			}
			item(k)
		}
		w.WriteByte(close)
	}
	switch v := value.(type) {
	case float64:
		w.Write(datafile.AppendNumber(w.AvailableBuffer(), v))
	case []float64:
		list('[', ']', len(v), func(k int) { w.Write(datafile.AppendNumber(w.AvailableBuffer(), v[k])) })
	case []string:
		list('[', ']', len(v), func(k int) { writeValue(w, v[k]) })
	case []object:
		list('[', ']', len(v), func(k int) { writeValue(w, v[k]) })
	case object:
		list('{', '}', len(v), func(k int) {
			writeValue(w, v[k].key)
			w.WriteByte(':')
			writeValue(w, v[k].value)
		})
	default:
		data, _ := json.Marshal(v) // a string, an integer or a boolean
		w.Write(data)
	}
}

func each[T any](items []T, convert func(T) object) []object {
	objects := make([]object, len(items))
	for k, item := range items {
		objects[k] = convert(item)
	}
	return objects
}

// optional converts what a pointer points to, or returns nil.
func optional[T any](item *T, convert func(T) object) any {
	if item == nil {
		return nil
	}
	return convert(*item)
}

// unlessZero returns x, or nil for 0.
func unlessZero(x float64) any {
	if x == 0 {
		return nil
	}
	return x
}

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

func diagnosisJSON(d *crosscheck.Diagnosis) object {
	d = cmp.Or(d, &crosscheck.Diagnosis{})
	return object{{"hint", d.Hint}, {"excess", excessJSON(d.Excess)}, {"passes_at", unlessZero(d.PassesAt)},
		{"slots", each(d.Slots, func(s crosscheck.SlotExcess) object { return append(object{{"slot", s.Slot}}, excessJSON(s.Excess)...) })}}
}

func excessJSON(e crosscheck.Excess) object {
	return object{{"power", e.Power}, {"split", e.Split}, {"timing", e.Timing}}
}

// resultJSON is the output of solve and check.
func resultJSON(r *crosscheck.Result, defaults, notes []string) object {
	var lower any = r.Lower
	if r.Lower == 0 && r.Upper > 1e308 {
		lower = nil // nothing was proven
	}
	o := object{{"verdict", r.Verdict}, {"reason", r.Reason}, {"problem", problemJSON(r.Instance)}, {"slots", r.Instance.Slots()}, {"tolerance", r.Tolerance}, {"lower", lower}, {"upper", r.Upper},
		{"schedules", each(r.Schedules, func(a verify.Assessment) object {
			findings := a.Findings
			if d := r.Diagnosis; d != nil && d.Hint != "" && a.Role == verify.Answer {
				findings = append(findings[:len(findings):len(findings)], verify.Finding{Rule: "hint", Message: d.Hint})
			}
			return object{{"name", a.Name}, {"status", a.Status}, {"role", [...]string{"answer", "reference", "witness"}[a.Role]},
				{"objective", a.Objective}, {"gap", a.Gap}, {"excess", a.Excess}, {"seconds", r.RunOf(a.Name).Seconds},
				{"kkt", object{{"primal", a.KKT.Primal}, {"dual", a.KKT.Dual}, {"stationarity", a.KKT.Stationarity}, {"complementarity", a.KKT.Complementarity}}},
				{"p", a.Power}, {"l", a.Local}, {"d", a.Offloaded}, {"findings", each(findings, findingJSON)}, {"forgiven", optional(a.Forgiven, findingJSON)}}
		})},
		{"agreement", each(r.Agreement, func(a verify.Agreement) object {
			return object{{"first", a.First}, {"second", a.Second}, {"objective", a.Objective}, {"l", a.Local}, {"d", a.Offloaded}, {"cost", a.Cost}}
		})},
	}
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
