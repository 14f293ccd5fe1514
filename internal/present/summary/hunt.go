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
	return fmt.Sprintf("The worst gap seen, in %s and the shrinking, is %s.",
		text.Count(o.Trials, "trial"), Share(o.WorstGap))
}

// Unexercised warns of the cases that a hunt's trials never reached, in a few lines that end with the cure.
func Unexercised(o *hunt.Outcome, cure string) []string {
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
	return append(lines, cure)
}
