package summary

import (
	"fmt"

	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// lossOf returns how the answer's excess splits between its choices and the rest, or nil.
func lossOf(r *crosscheck.Result) *general.Loss {
	if r.Model == nil || len(r.Schedules) == 0 || r.Schedules[0].Role != verify.Answer {
		return nil
	}
	return r.Model.Points[0].Loss
}

// bestName is what our best point may be called: the search may have stopped before it proved that optimal.
func bestName(r *crosscheck.Result) string {
	if r.Optimum == nil {
		return "the best point found"
	}
	return "the optimum"
}

// losses says how much a suboptimal answer loses by its choices, and how much by the rest.
func losses(r *crosscheck.Result) []string {
	loss := lossOf(r)
	if loss == nil {
		return nil
	}
	choices, rest := text.Digits(loss.Choices, 4), text.Digits(loss.Rest, 4)
	switch share := loss.Choices / (loss.Choices + loss.Rest); {
	case loss.Choices == 0:
		const asGood = "Its choices are as good as those of %s. All of the loss, %s, is in its other values."
		return []string{fmt.Sprintf(asGood, bestName(r), rest)}
	case loss.Rest == 0:
		return []string{fmt.Sprintf("All of the loss, %s, is in its choices; %s. Given those, the rest is optimal.",
			choices, differ(r, loss))}
	default:
		return []string{fmt.Sprintf("Its choices lose %s (%s); %s. Given those, its other values lose %s (%s).",
			choices, text.Percent(share), differ(r, loss), rest, text.Percent(1-share))}
	}
}

func differ(r *crosscheck.Result, loss *general.Loss) string {
	verb := "differ"
	if len(loss.Differing) == 1 {
		verb = "differs"
	}
	return fmt.Sprintf("%s %s from %s", text.Thousands(len(loss.Differing)), verb, bestName(r))
}

// Choices lists at most that many of a suboptimal answer's choices that are not the optimum's.
func Choices(r *crosscheck.Result, rows int) Table {
	loss := lossOf(r)
	if loss == nil {
		return nil
	}
	t := Table{{"choice that differs", "value", "at " + bestName(r)}}
	for _, c := range loss.Differing[:min(rows, len(loss.Differing))] {
		t = append(t, []string{c.Name, fmt.Sprintf("%.0f", c.Value), fmt.Sprintf("%.0f", c.Optimal)})
	}
	if more := len(loss.Differing) - rows; more > 0 {
		t = append(t, []string{fmt.Sprintf("and %s more", text.Thousands(more)), "", ""})
	}
	return t
}

// Searching tells how far a search through the choices has come.
func Searching(s general.Step) string {
	nodes := text.Count(s.Nodes, "node")
	if gap := s.Gap(); gap < 1 {
		return nodes + ", gap " + Share(gap)
	}
	return nodes + ", gap over 100%"
}
