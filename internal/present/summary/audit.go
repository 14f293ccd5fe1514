package summary

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation/scenario"
	"wpmec/internal/present/text"
	"wpmec/verify/audit"
)

// Differences says how an audit's setting differs from the paper's, or is empty.
func Differences(r *audit.Report) string {
	c, paper := r.Scenario(), (&audit.Report{}).Scenario()
	var changes []string
	differs := func(key string, ours, stated float64) {
		if ours != stated {
			changes = append(changes, fmt.Sprintf("%s = %g in place of %g", key, ours, stated))
		}
	}
	for k, f := range c.Params.Fields() {
		differs(f.Key, *f.Value, *paper.Params.Fields()[k].Value)
	}
	differs(audit.DistanceKey, c.Distance, scenario.DefaultDistance)
	differs(audit.MaxArrivalKey, c.MaxArrival, scenario.DefaultMaxArrival)
	if changes == nil {
		return ""
	}
	return "This audit differs from the paper: " + text.List(changes) + "."
}

// Change writes a rescue as --set takes it.
func Change(r audit.Rescue) string {
	if r.Value >= 1e-3 && r.Value < 1e5 {
		return fmt.Sprintf("%s=%g", r.Parameter, r.Value)
	}
	return r.Parameter + "=" + text.Short(r.Value)
}

// Changes writes each rescue as Change does, with the separator between them.
func Changes(rescues []audit.Rescue, separator string) string {
	var changes []string
	for _, rescue := range rescues {
		changes = append(changes, Change(rescue))
	}
	return strings.Join(changes, separator)
}

// netGain is how many other claims a change makes hold, less those that it makes fail.
func netGain(r audit.Rescue) int { return len(r.Also) - len(r.Breaks) }

// Hypotheses says, for each failed simulation claim, which changes would make it hold.
func Hypotheses(r *audit.Report) (lines []string) {
	for _, c := range r.Claims {
		d := r.Details[c.ID]
		if !d.Searched {
			continue
		}
		if d.Rescues == nil {
			lines = append(lines, fmt.Sprintf("%s: no change of one parameter helps.", c.ID))
			continue
		}
		best := slices.MaxFunc(d.Rescues, func(a, b audit.Rescue) int { return cmp.Compare(netGain(a), netGain(b)) })
		effects := "breaks " + cmp.Or(text.List(best.Breaks), "nothing")
		if best.Also != nil {
			effects = "also rescues " + text.List(best.Also) + ", and " + effects
		}
		lines = append(lines, fmt.Sprintf("%s would hold with %s. The change to %s %s.",
			c.ID, Changes(d.Rescues, ", or "), best.Parameter, effects))
	}
	return lines
}
