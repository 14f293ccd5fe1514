package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/internal/present/text"
)

// Detail is the evidence on one claim, and what might explain a failure.
type Detail struct {
	// Measured says in one sentence what we find.
	Measured string
	Findings []Finding
	// Shares, for a theorem, holds each instance's departure in rising order, and Allowed its limit.
	Shares  []float64
	Allowed float64
	// Searched says whether other parameters were tried. Then Rescues holds all that were found.
	Searched bool
	Rescues  []Rescue
}

// Finding is one measure of a simulation claim, under one reading of the channels.
type Finding struct {
	Reading  Reading
	Quantity string
	// The quantity must be above the Bound, or Below it.
	Bound  float64
	Below  bool
	Status Status
	// Worst is the least favourable value with its interval, and Where it is found.
	Worst, Where string
	// Axis names the X of the Comparisons. It is empty if they lie along two figures.
	Axis        string
	Comparisons []Comparison
}

// Comparison is one value of a Finding's quantity, with its 99.9% interval.
type Comparison struct {
	Curve               string
	X, Value, Low, High float64
	Status              Status
}

// Needs says what the quantity must be.
func (f Finding) Needs() string {
	if f.Below {
		return fmt.Sprintf("below %g", f.Bound)
	}
	return fmt.Sprintf("above %g", f.Bound)
}

// status combines the readings. The static part fails only if it fails under both
// of its readings. No more is simulated than it takes to know.
func (c *simulated) status(w *world, enough Status) Status {
	under := func(m measure, r Reading) Status {
		status := Holds
		for check := range m.checks(w, r) {
			if status = all(status, check.status); status == Fails || status == Undecided && enough == Undecided {
				break
			}
		}
		return status
	}
	best := Fails
	for _, m := range c.measures {
		varying, static := Holds, Holds
		if slices.Contains(c.under, Varying) {
			varying = under(m, Varying)
		}
		if varying != Fails && varying != enough && slices.Contains(c.under, StaticMean) {
			if static = under(m, StaticMean); static != Holds {
				static = either(static, under(m, StaticDrawn))
			}
		}
		if best = either(best, all(varying, static)); best == Holds {
			break
		}
	}
	if w.err != nil {
		return Undecided
	}
	return best
}

func (c *simulated) holds(w *world) bool { return c.status(w, Undecided) == Holds }

func (c *simulated) examine(w *world) (Claim, *Detail) {
	claim := Claim{ID: c.id, Place: c.place, Statement: c.statement, Test: c.test, Status: c.status(w, Fails)}
	d := &Detail{}
	var lines []string
	for _, m := range c.measures {
		for _, r := range c.under {
			f := m.find(w, r)
			line := fmt.Sprintf("%s is %s %s", f.Quantity, f.Worst, f.Where)
			if m.remark != nil {
				line = m.remark(w, r) + "; " + line
			}
			line += "; the claim needs it " + f.Needs() + "."
			// The last reading that decides the claim speaks for it.
			if f.Status == claim.Status || d.Measured == "" {
				d.Measured = text.Capital(string(r)) + ": " + line
			}
			d.Findings = append(d.Findings, f)
			lines = append(lines, fmt.Sprintf("%s (%s): %s", text.Capital(string(r)), f.Status, line))
		}
	}
	for _, m := range c.measures {
		alone := simulated{under: c.under, measures: []measure{m}}
		if claim.Status != Fails && alone.status(w, Fails) == Fails {
			d.Measured += fmt.Sprintf(" Read the other way, as %s, it fails.", m.quantity)
		}
	}
	claim.Evidence = strings.Join(lines, "\n")
	return claim, d
}

func (m measure) find(w *world, r Reading) Finding {
	f := Finding{Reading: r, Quantity: m.quantity, Bound: m.bound, Below: m.below, Status: Holds}
	checks := slices.DeleteFunc(slices.Collect(m.checks(w, r)), func(c check) bool { return c.aside })
	for _, c := range checks {
		f.Status = all(f.Status, c.status)
		f.Comparisons = append(f.Comparisons, Comparison{c.curve, c.x, c.value, c.low, c.high, c.status})
	}
	worst := slices.MinFunc(checks, func(a, b check) int {
		if m.below {
			a.value, b.value = b.value, a.value
		}
		return cmp.Or(byFavour(a.status, b.status), cmp.Compare(a.value, b.value))
	})
	along := m.sweep
	switch {
	case along != nil:
		f.Axis = fmt.Sprintf("%s (%s)", along.axis, along.unit)
	case slices.Contains(byHorizon.xs, worst.x):
		along = byHorizon
	default:
		along = byLoad
	}
	f.Worst = worst.estimate.String()
	f.Where = fmt.Sprintf("at %s = %s %s", along.axis, text.Number(worst.x), along.unit)
	if slices.ContainsFunc(checks, func(c check) bool { return c.curve != worst.curve }) {
		f.Where = "for " + worst.curve + " " + f.Where
	}
	return f
}
