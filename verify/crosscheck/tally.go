package crosscheck

import (
	"wpmec/internal/present/text"
	"wpmec/internal/proof/ksum"
	"wpmec/verify"
)

// count adds one to the counter of that verdict.
func count(verdict verify.Verdict, verified, refuted, inconclusive *int) {
	switch verdict {
	case verify.Verified:
		*verified++
	case verify.Refuted:
		*refuted++
	default:
		*inconclusive++
	}
}

// totals adds up the answers' objectives, and the optima that they are held against.
type totals struct{ objectives, optima ksum.Sum }

func (t *totals) add(r *Result) {
	t.objectives.Add(r.Subject().Objective)
	t.optima.Add(r.Optimum.Objective)
}

// means returns the two over that many runs. They are NaN for none.
func (t *totals) means(runs int) (objective, optimum float64) {
	return t.objectives.Value() / float64(runs), t.optima.Value() / float64(runs)
}

// finished counts the trials or runs that a verdict is about.
func finished(count int, noun string, interrupted bool) string {
	if interrupted {
		return text.Count(count, noun) + " that finished before the interruption"
	}
	return text.Count(count, noun)
}

// shortfalls words the counts of what was not verified.
func shortfalls(subject string, refuted, infeasible, inconclusive int) string {
	var parts []string
	if wrong := refuted - infeasible; wrong > 0 {
		parts = append(parts, subject+" is wrong in "+text.Thousands(wrong))
	}
	if infeasible > 0 {
		parts = append(parts, "the problem is infeasible in "+text.Thousands(infeasible))
	}
	if inconclusive > 0 {
		parts = append(parts, "there is no proof either way in "+text.Thousands(inconclusive))
	}
	return text.List(parts)
}
