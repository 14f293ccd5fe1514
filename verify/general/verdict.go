package general

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/present/text"
	"wpmec/verify"
)

// verdict gives the verdict that the statuses come to, and its reason.
func (j *judge) verdict() (verify.Verdict, string) {
	if j.proven.Faulty {
		return verify.Inconclusive,
			"the judge's checks of its own work disagree, which is a fault of ours; please report this input"
	}
	if j.Conflict != nil {
		return verify.Refuted, j.Conflict.Message
	}
	var right, open []string
	for _, a := range j.Schedules {
		if a.Role == verify.Witness {
			continue
		}
		if fault := j.faultOf(a); fault != "" {
			return verify.Refuted, fault
		}
		if a.Status == verify.Optimal {
			right = append(right, text.Subject(a.Name))
		} else {
			open = append(open, a.Name)
		}
	}
	switch {
	case len(open) > 0 || len(right) == 0:
		return verify.Inconclusive, j.whyNot(open)
	case len(right) == 1:
		return verify.Verified, right[0] + " is optimal " + j.toWithin()
	}
	return verify.Verified, text.List(right) + " agree, and are optimal " + j.toWithin()
}

// faultOf says what refutes a point, or nothing.
func (j *judge) faultOf(a verify.Assessment) string {
	misstated := slices.IndexFunc(a.Findings, func(f verify.Finding) bool { return f.Rule == verify.ClaimedObjective })
	switch name := text.Subject(a.Name); {
	case a.Status == verify.Infeasible:
		return fmt.Sprintf("%s is infeasible: %s", name, a.Findings[0])
	case a.Status == verify.Suboptimal:
		reason := fmt.Sprintf("%s is suboptimal: its objective is at least %s worse than the optimum",
			name, text.Down(a.Excess, 4))
		if j.Absolute == 0 && (j.Lower > 0 || j.Upper < 0) {
			reason += fmt.Sprintf(" (%s)", text.Percent(a.Excess/math.Abs(j.proven.Upper)))
		} else if j.Absolute > 0 && a.Excess < 1 {
			reason += fmt.Sprintf(" of 0, which has no relative error; --abs-tol %s passes",
				text.Up(a.Gap*j.proven.Scale, 1))
		}
		return reason
	case misstated >= 0:
		return fmt.Sprintf("%s misstates its objective: %s", name, a.Findings[misstated])
	}
	return ""
}

func (j *judge) toWithin() string {
	if j.Absolute > 0 {
		return fmt.Sprintf("to within %s; that is absolute, since the optimum cannot be told from 0, "+
			"and --abs-tol sets another", text.Digits(j.AbsoluteTolerance, 2))
	}
	return "to within " + j.Tolerances().String()
}

// whyNot says what stands in the way of a verdict, and what would help.
func (j *judge) whyNot(open []string) string {
	switch {
	case j.shortfall != "":
		return j.shortfall
	case len(j.Schedules) == 0:
		return "there is no point to judge"
	case j.proven.Upper == inf:
		return j.noRoom()
	case j.proven.Lower == -inf:
		return j.noLowerBound()
	case len(open) == 0:
		return "there is no point to judge"
	}
	return j.whyUndecided[open[0]]
}

func (j *judge) noRoom() string {
	return fmt.Sprintf("no point is proven exactly feasible, for want of room in %s. "+
		"If constraints force a value, fix it, or write them as one equality; "+
		"if one follows from others, drop it", j.obstacle)
}

func (j *judge) noLowerBound() string {
	if j.best.unbounded == nil {
		return "one side of the optimum is not proven; give every variable finite bounds, however wide"
	}
	return fmt.Sprintf("one side of the optimum is not proven, because %s has no bound in a direction "+
		"in which the objective may still improve; give it one, however wide", j.nameOf(j.best.unbounded[0]))
}

// tooWide says why nothing is decided of a point whose objective lies within that distance of the optimum.
func (j *judge) tooWide(a *verify.Assessment, distance float64) string {
	reason := fmt.Sprintf("the optimum is only proven to lie in [%s, %s], too wide to decide about %s at tolerance %g",
		text.Down(j.Lower, 15), text.Up(j.Upper, 15), text.Subject(a.Name), j.Tolerance)
	switch {
	case !finite(distance):
		return reason
	case j.Absolute > 0:
		return fmt.Sprintf("the objective of %s is %s; %s",
			text.Subject(a.Name), text.Digits(a.Objective, 4), askForAbsolute(distance))
	case j.Lower <= 0 && 0 <= j.Upper && distance < j.Tolerance:
		return reason + "; " + askForAbsolute(distance)
	}
	return fmt.Sprintf("%s; try a looser --tol, or --abs-tol %s", reason, text.Up(distance, 1))
}

func askForAbsolute(distance float64) string {
	return fmt.Sprintf("the optimum cannot be told from 0, so say with --abs-tol how near is near enough: %s passes",
		text.Up(distance, 1))
}
