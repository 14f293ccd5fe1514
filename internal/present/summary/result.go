package summary

import (
	"fmt"
	"math"

	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/crosscheck"
)

// ProvenLower returns the lower bound on the optimum, or NaN if nothing is proven on either side.
func ProvenLower(r *crosscheck.Result) float64 {
	if r.Lower == Of(r).Terms().trivialLower && math.IsInf(r.Upper, 1) {
		return math.NaN()
	}
	return r.Lower
}

// Optimum states the proven bounds, rounded outward, or nothing if there are none.
func Optimum(r *crosscheck.Result) string {
	const digits = 15
	terms := Of(r).Terms()
	lower, upper := text.Down(r.Lower, digits), text.Up(r.Upper, digits)
	bounds := fmt.Sprintf("lie in [%s, %s]", lower, upper)
	switch {
	case r.Conflict != nil || math.IsNaN(ProvenLower(r)):
		return ""
	case math.IsInf(r.Upper, 1):
		bounds = "be at least " + lower
	case math.IsInf(r.Lower, -1):
		bounds = "be at most " + upper
	}
	if nodes := r.Model.Nodes(); nodes > 0 {
		return fmt.Sprintf("%s over all choices is proven to %s, by branch and bound with %s.",
			terms.optimum, bounds, text.Count(nodes, "node"))
	}
	return fmt.Sprintf("%s is proven to %s.", terms.optimum, terms.amount(bounds))
}

// Problem says in one line which problem was judged.
func Problem(r *crosscheck.Result) string { return "Problem: " + Of(r).Problem() + "." }

// Answer lists the answer that a result is about, or nothing if that takes more rows.
func Answer(r *crosscheck.Result, rows int) Table {
	if !HasAnswer(r) {
		return nil
	}
	return Of(r).values(r.Subject(), rows)
}

// HasAnswer reports whether there is an answer to show.
func HasAnswer(r *crosscheck.Result) bool { return r.Subject() != nil && r.Conflict == nil }

// BreaksALimit reports whether a is a closed form's schedule that the limits, which it ignores, rule out.
func BreaksALimit(a verify.Assessment) bool {
	return a.Role == verify.Reference && a.Status == verify.Infeasible
}

// Schedules lists each answer's status.
func Schedules(r *crosscheck.Result) Table {
	terms := Of(r).Terms()
	t := Table{{terms.Answer, "status", terms.WithUnit(terms.Objective), "gap", "time"}}
	for _, a := range r.Schedules {
		status, gap := string(a.Status), Small(a.Gap)
		switch {
		case BreaksALimit(a):
			status, gap = "breaks a limit", blank
		case a.Status == verify.Infeasible:
			gap = blank
		case a.Status != verify.Optimal && terms.causal:
			status = "feasible"
		}
		t = append(t, []string{a.Name, status, text.Digits(a.Objective, 10), gap, Duration(r.RunOf(a.Name).Seconds)})
	}
	return t
}
