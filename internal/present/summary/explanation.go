package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// diagnosisOf returns the result's diagnosis, which is empty if it has none.
func diagnosisOf(r *crosscheck.Result) *crosscheck.Diagnosis {
	return cmp.Or(r.Diagnosis, &crosscheck.Diagnosis{})
}

// namesOneBug reports whether one bug accounts for all that is wrong.
func namesOneBug(d *crosscheck.Diagnosis) bool { return d.Hint != "" && d.Suspects <= 1 }

// Hint names the bug in a sentence, or is empty.
func Hint(r *crosscheck.Result) string {
	hint := diagnosisOf(r).Hint
	switch {
	case hint == "":
		return ""
	case strings.HasPrefix(hint, "l and d"): // a capital would rename the variable
		return "Your " + hint + "."
	}
	return text.Capital(hint) + "."
}

// Explanation lists what is wrong and why, one sentence each.
func Explanation(r *crosscheck.Result) (lines []string) {
	d := diagnosisOf(r)
	switch {
	case namesOneBug(d):
		return []string{Hint(r)}
	case d.Digits > 0:
		return nil // the headline says that rounding explains it all
	case d.Hint != "":
		lines = []string{Hint(r)}
	case d.PowerFactor != 0:
		const onlyPower = "Your l and d are optimal, and only p is wrong: in all it is %s times what it should be."
		lines = []string{fmt.Sprintf(onlyPower, text.Digits(d.PowerFactor, 4))}
	}
	return slices.Concat(lines, findings(r), tooGood(r), forgiven(r), losses(r), causes(d.Excess), limitCost(r.Limits))
}

// findings lists what the judge found in each answer, less what is said elsewhere.
func findings(r *crosscheck.Result) (lines []string) {
	// The closed forms all break the same limits, and a conflict names those itself.
	limitsNamed := r.Conflict != nil
	for _, a := range r.Schedules {
		switch {
		case a.Role == verify.Witness, BreaksALimit(a) && limitsNamed:
		case BreaksALimit(a):
			limitsNamed = true
			for _, f := range a.Findings {
				lines = append(lines, fmt.Sprintf("%s, which ignores the limits, breaks one in %s.", a.Name, f))
			}
		case a.Status == verify.Suboptimal && Of(r).Terms().causal:
			ratio := text.Digits(a.Objective/r.Upper, 4)
			lines = append(lines, fmt.Sprintf("%s uses %s times the energy of the offline optimum.", a.Name, ratio))
		default:
			for _, f := range a.Findings {
				// A diagnosis says more than the optimality conditions do.
				diagnosed := r.Diagnosis != nil && a.Status == verify.Suboptimal && f.Rule != verify.ClaimedObjective
				if !diagnosed && !strings.Contains(r.Reason, f.String()) {
					lines = append(lines, fmt.Sprintf("%s: %s.", a.Name, f))
				}
			}
		}
	}
	return lines
}

// mostForgiven is the largest relative violation that a model's judge forgives, at any tolerance.
const mostForgiven = 1e-2

// tooGood explains an infeasible answer that seems to beat the proven optimum.
func tooGood(r *crosscheck.Result) []string {
	a, terms := r.Subject(), Of(r).Terms()
	if !HasAnswer(r) || a.Role != verify.Answer || a.Status != verify.Infeasible {
		return nil
	}
	visible := r.Tolerance * math.Abs(a.Objective)
	beats := a.Objective < r.Lower-visible
	if terms.maximize {
		beats = a.Objective > r.Upper+visible
	}
	// If the judge would forgive each violation, beating the optimum is what refutes
	// the answer. The headline then says so, unless it tells of a near miss.
	forgivable := a.Findings[0].Rule == verify.LowerBound || a.KKT.Primal <= min(r.Tolerance, mostForgiven)
	inHeadline := forgivable && diagnosisOf(r).PassesAt == 0
	if !beats || inHeadline {
		return nil
	}
	const why = " than the proven optimum only because it breaks a constraint, whatever its solver reported."
	return []string{terms.beats + why}
}

// forgiven names the violations of a bit or more that a verified answer was let off.
func forgiven(r *crosscheck.Result) (lines []string) {
	for _, a := range r.Schedules {
		if r.Verdict == verify.Verified && a.Role == verify.Answer && a.ForgivenBits >= 1 {
			lines = append(lines, fmt.Sprintf("Forgiven in %s, as below the tolerance: %s.", a.Name, a.Forgiven))
		}
	}
	return lines
}

// cause is one part of a schedule's excess energy.
type cause struct {
	joules        float64
	name, meaning string
}

// byCause splits an excess, the largest part first.
func byCause(e crosscheck.Excess) []cause {
	parts := []cause{
		{e.Power, "power", "power sent in the wrong slots, or too much of it"},
		{e.Split, "split", "a wrong split between local computing and offloading"},
		{e.Timing, "timing", "bits executed at the wrong time"},
	}
	slices.SortStableFunc(parts, func(a, b cause) int { return cmp.Compare(b.joules, a.joules) })
	return parts
}

func causes(e crosscheck.Excess) (lines []string) {
	for _, c := range byCause(e) {
		if c.joules > 0 && e.Total() > 0 {
			lines = append(lines, fmt.Sprintf("%s of the excess (%s J) comes from %s.",
				text.Percent(c.joules/e.Total()), text.Digits(c.joules, 4), c.meaning))
		}
	}
	return lines
}

func limitCost(c *crosscheck.LimitCosts) []string {
	switch {
	case c == nil:
		return nil
	case c.Cost > 0:
		return []string{fmt.Sprintf("The limits cost %s J, or %s, over the unlimited optimum of %s J.",
			text.Digits(c.Cost, 4), text.Percent(c.Cost/c.Unlimited), text.Number(c.Unlimited))}
	}
	return []string{"The limits cost nothing: the optimum is the same without them."}
}
