// Package summary puts results into sentences and tables, the same for the
// terminal and for the HTML reports.
package summary

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// Table is rows of cells; the first is the header.
type Table [][]string

// SplitAt returns the columns before that one, and the rest after the first again.
func (t Table) SplitAt(column string) []Table {
	at := slices.Index(t[0], column)
	if at < 0 {
		return []Table{t}
	}
	parts := make([]Table, 2)
	for _, row := range t {
		parts[0], parts[1] = append(parts[0], row[:at]), append(parts[1], slices.Concat(row[:1], row[at:]))
	}
	return parts
}

// Headline returns the verdict as a sentence.
func Headline(verdict verify.Verdict, reason string) string {
	return fmt.Sprintf("%s: %s.", text.Capital(string(verdict)), reason)
}

// Small writes a gap or a residual, rounded up.
func Small(x float64) string { return text.Up(x, 2) }

// Duration writes seconds to three digits.
func Duration(seconds float64) string {
	if seconds == 0 {
		return "–"
	}
	unit := time.Duration(max(1, math.Pow(10, math.Floor(math.Log10(seconds))+7)))
	return time.Duration(seconds * 1e9).Round(unit).String()
}

// Optimum states the proven bounds, rounded outward, or nothing if there are none.
func Optimum(r *crosscheck.Result) string {
	subject, unit, unproven := "The optimum", " J", r.Lower == 0
	switch {
	case r.Model != nil && r.Model.Instance.Model.Maximize:
		subject, unit, unproven = "The maximum", "", math.IsInf(r.Lower, -1)
	case r.Model != nil:
		subject, unit, unproven = "The minimum", "", math.IsInf(r.Lower, -1)
	case isCausal(r):
		subject = "The offline optimum"
	}
	switch {
	case r.Conflict != nil || unproven && math.IsInf(r.Upper, 1):
		return ""
	case math.IsInf(r.Upper, 1):
		return fmt.Sprintf("%s is proven to be at least %s%s.", subject, text.Down(r.Lower, 15), unit)
	case math.IsInf(r.Lower, -1):
		return fmt.Sprintf("%s is proven to be at most %s.", subject, text.Up(r.Upper, 15))
	}
	return fmt.Sprintf("%s is proven to lie in [%s, %s]%s.", subject, text.Down(r.Lower, 15), text.Up(r.Upper, 15), unit)
}

func isCausal(r *crosscheck.Result) bool { return r.Instance != nil && r.Instance.Scheme.Causal() }

// ProblemOf says in one line which problem was judged.
func ProblemOf(r *crosscheck.Result) string {
	if r.Model != nil {
		return ModelProblem(r.Model.Instance)
	}
	return Problem(r.Instance)
}

// isNamed reports whether one slip is the whole story.
func isNamed(r *crosscheck.Result) bool {
	return r.Diagnosis != nil && r.Diagnosis.Hint != "" && r.Diagnosis.Suspects <= 1
}

// Hint names the bug in a sentence, or is empty.
func Hint(r *crosscheck.Result) string {
	switch d := r.Diagnosis; {
	case d == nil || d.Hint == "":
		return ""
	case strings.HasPrefix(d.Hint, "l and d"):
		return "Your " + d.Hint + "."
	}
	return text.Capital(r.Diagnosis.Hint) + "."
}

// Schedules lists each schedule's status.
func Schedules(r *crosscheck.Result) Table {
	if len(r.Schedules) == 0 {
		return nil
	}
	t := Table{{"schedule", "status", "energy (J)", "gap", "time"}}
	if r.Model != nil {
		t[0][0], t[0][2] = "point", "objective"
	}
	for _, a := range r.Schedules {
		status, gap := string(a.Status), Small(a.Gap)
		switch {
		case a.Role == verify.Reference && a.Status == verify.Infeasible:
			status, gap = "breaks a limit", "–"
		case a.Status == verify.Infeasible:
			gap = "–"
		case a.Status != verify.Optimal && isCausal(r):
			status = "feasible"
		}
		t = append(t, []string{a.Name, status, text.Digits(a.Objective, 10), gap, Duration(r.RunOf(a.Name).Seconds)})
	}
	return t
}

// Explanation lists what is wrong and why, one sentence each.
func Explanation(r *crosscheck.Result) (lines []string) {
	d := r.Diagnosis
	if isNamed(r) {
		return []string{Hint(r)}
	}
	if d != nil && d.Hint != "" {
		lines = append(lines, Hint(r))
	} else if d != nil && d.PowerFactor != 0 {
		lines = append(lines, fmt.Sprintf("Your l and d are optimal, and only p is wrong: in all it is %s times what it should be.", text.Digits(d.PowerFactor, 4)))
	}
	if d != nil && d.Digits > 0 {
		return nil // rounding is the whole story
	}
	referred := r.Conflict != nil
	for _, a := range r.Schedules {
		switch {
		case a.Role == verify.Reference && a.Status == verify.Infeasible:
			if !referred { // the closed forms all break the same limits
				for _, f := range a.Findings {
					lines = append(lines, fmt.Sprintf("%s, which ignores the limits, breaks one in %s.", a.Name, f))
				}
			}
			referred = true
		case a.Role == verify.Witness:
		case a.Status == verify.Suboptimal && isCausal(r):
			lines = append(lines, fmt.Sprintf("%s uses %s times the energy of the offline optimum.", a.Name, text.Digits(a.Objective/r.Upper, 4)))
		default:
			for _, f := range a.Findings {
				// The headline has the first violation, and the diagnosis says more than the conditions.
				if !strings.Contains(r.Reason, f.String()) && (d == nil || a.Status != verify.Suboptimal || f.Rule == verify.ClaimedObjective) {
					lines = append(lines, fmt.Sprintf("%s: %s.", a.Name, f))
				}
			}
		}
	}
	if line := tooGood(r); line != "" {
		lines = append(lines, line)
	}
	for _, a := range r.Schedules {
		if r.Verdict == verify.Verified && a.Role == verify.Answer && a.ForgivenBits >= 1 {
			lines = append(lines, fmt.Sprintf("Forgiven in %s, as below the tolerance: %s.", a.Name, a.Forgiven))
		}
	}
	if d != nil && d.Excess.Total() > 0 {
		lines = append(lines, causes(d)...)
	}
	if c := r.Limits; c != nil && c.Cost > 0 {
		lines = append(lines, fmt.Sprintf("The limits cost %s J, or %s, over the unlimited optimum of %s J.",
			text.Digits(c.Cost, 4), text.Percent(c.Cost/c.Unlimited), text.Number(c.Unlimited)))
	} else if c != nil {
		lines = append(lines, "The limits cost nothing: the optimum is the same without them.")
	}
	return lines
}

// tooGood explains an infeasible answer that seems to beat the proven optimum.
func tooGood(r *crosscheck.Result) string {
	a := r.Subject()
	if a == nil || a.Role != verify.Answer || a.Status != verify.Infeasible || r.Conflict != nil || strings.Contains(r.Reason, "any feasible") {
		return ""
	}
	const why = "only because it breaks a constraint, whatever its solver reported."
	visible := r.Tolerance * math.Abs(a.Objective)
	better := a.Objective < r.Lower-visible
	if r.Model != nil && r.Model.Instance.Model.Maximize {
		better = a.Objective > r.Upper+visible
	}
	switch {
	case !better:
		return ""
	case r.Model == nil:
		return "It uses less energy than the proven optimum " + why
	}
	return "Its objective seems better than the proven optimum " + why
}

var causeNames = [3]string{"power sent in the wrong slots, or too much of it", "a wrong split between local computing and offloading", "bits executed at the wrong time"}

func byCause(e crosscheck.Excess) []float64 { return []float64{e.Power, e.Split, e.Timing} }

func causes(d *crosscheck.Diagnosis) (lines []string) {
	parts, largestFirst := byCause(d.Excess), []int{0, 1, 2}
	slices.SortStableFunc(largestFirst, func(a, b int) int { return cmp.Compare(parts[b], parts[a]) })
	for _, k := range largestFirst {
		if joules := parts[k]; joules > 0 {
			lines = append(lines, fmt.Sprintf("%s of the excess (%s J) comes from %s.", text.Percent(joules/d.Excess.Total()), text.Digits(joules, 4), causeNames[k]))
		}
	}
	return lines
}

// Costliest lists where a suboptimal schedule loses most.
func Costliest(r *crosscheck.Result) Table {
	if r.Model != nil && (r.Diagnosis == nil || r.Diagnosis.Digits == 0) {
		return modelCosts(r)
	}
	if r.Diagnosis == nil || isNamed(r) || r.Diagnosis.Digits > 0 || len(r.Diagnosis.Slots) == 0 {
		return nil
	}
	t, a := Table{{"slot", "excess (J)", "mainly", "schedule", "l (bits)", "d (bits)", "p (W)"}}, r.Schedules[0]
	columns := [][][]float64{{a.Local, a.Offloaded, a.Power}, dusted(r.Instance, r.Optimum)}
	for _, s := range r.Diagnosis.Slots {
		parts, i := byCause(s.Excess), s.Slot-1
		row := []string{fmt.Sprint(s.Slot), text.Digits(s.Total(), 4), []string{"power", "split", "timing"}[slices.Index(parts, slices.Max(parts))]}
		for k, name := range []string{"yours", "optimum"} {
			row = append(row, name)
			for _, column := range columns[k] {
				row = append(row, text.Number(column[i]))
			}
			t, row = append(t, row), make([]string, 3)
		}
	}
	return t
}

// ShadowPrices lists what relief from each limit would save.
func ShadowPrices(r *crosscheck.Result) Table {
	if r.Model != nil && r.Verdict == verify.Verified {
		return Binding(r, 5)
	}
	if r.Limits == nil {
		return nil
	}
	t := Table{{"limit", "value", "relief saves"}}
	for _, p := range r.Limits.Prices {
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
