package summary

import (
	"fmt"
	"math"

	"wpmec/internal/present/text"
	"wpmec/verify/hunt"
)

// WorstSeen gives the widest gap of a hunt that failed, or nothing if no answer had one to speak of.
func WorstSeen(o *hunt.Outcome) string {
	if o.WorstGap <= o.Plan.Tolerance || math.IsInf(o.WorstGap, 1) {
		return ""
	}
	return fmt.Sprintf("The worst gap seen, in %s and the shrinking, is %s.", text.Count(o.Trials, "trial"), Share(o.WorstGap))
}

// Unexercised warns of the cases that a hunt's trials never reached, in a few lines.
func Unexercised(o *hunt.Outcome) []string {
	const most = 12
	if len(o.Unexercised) == 0 {
		return nil
	}
	lines := []string{"The trials left some cases untried, and the solver may be wrong in those:"}
	for _, u := range o.Unexercised[:min(most, len(o.Unexercised))] {
		lines = append(lines, "- "+u.String())
	}
	if len(o.Unexercised) > most {
		lines = append(lines, fmt.Sprintf("- and %d more, which --json lists", len(o.Unexercised)-most))
	}
	if o.Plan.Model != nil {
		return append(lines, "If your data can reach them, widen the model's random defaults, or use --set.")
	}
	return append(lines, "To reach them, try --family all, or other values with --set.")
}
