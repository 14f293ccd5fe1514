package general

import (
	"fmt"
	"math"
	"slices"

	"wpmec/internal/present/text"
	"wpmec/internal/proof"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
	"wpmec/verify"
)

const (
	// roundingError is the relative size up to which a violation is not worth a word.
	roundingError = 1e-12
	// maxFindings is as many as a reader takes in.
	maxFindings = 10
)

var statuses = map[proof.Status]verify.Status{
	proof.Optimal: verify.Optimal, proof.Suboptimal: verify.Suboptimal,
	proof.Infeasible: verify.Infeasible, proof.Undecided: verify.Undecided,
}

// assess words the status that the core gives one point.
func (j *judge) assess(c Candidate, x []float64) {
	nan := math.NaN()
	a := verify.Assessment{Name: c.Name, Role: c.Role, Status: verify.Infeasible, Objective: nan, Gap: inf}
	a.KKT = verify.KKT{Primal: nan, Dual: nan, Stationarity: nan, Complementarity: nan}
	point := Point{Variables: j.Instance.Point(x)}
	defer func() {
		j.Schedules = append(j.Schedules, a)
		j.Points = append(j.Points, point)
	}()
	if k := slices.IndexFunc(x, func(value float64) bool { return !finite(value) }); k >= 0 {
		a.Findings = []verify.Finding{{Rule: verify.Finite, Message: j.nameOf(k) + " is not a finite number"}}
		return
	}
	found := j.proven.Assess(x)
	a.Status = statuses[found.Status]
	a.Gap = found.Gap
	if found.Cost.IsFinite() {
		a.Objective = j.signed(found.Cost.Mid())
	}
	j.listViolations(&a, found.Violations, x)
	j.explainStatus(&a, &found, x)
	if j.Conflict != nil {
		return
	}
	if j.best.Lagrangian != nil && found.Cost.IsFinite() {
		point.Costs = j.optimality(&a, c, x)
	}
	if c.Claimed != nil && found.Cost.IsFinite() {
		j.checkClaim(&a, &found, *c.Claimed)
	}
	j.noteRounding(&a, found.Violations, x)
}

func (j *judge) checkClaim(a *verify.Assessment, found *proof.Assessment, claimed float64) {
	message := fmt.Sprintf("the claimed objective is %s, but the point's own is %s",
		text.Digits(claimed, 10), text.Digits(a.Objective, 10))
	switch severity := j.proven.ClassifyClaim(found, j.signed(claimed)); {
	case severity == proof.Broken:
		if j.signed(claimed) < j.proven.Lower {
			message += "; no feasible point is as good as is claimed"
		}
		a.Findings = append(a.Findings, verify.Finding{Rule: verify.ClaimedObjective, Message: message})
	case severity == proof.Ambiguous && a.Status == verify.Optimal:
		difference := text.Up(math.Abs(claimed-a.Objective), 1)
		a.Status = verify.Undecided
		j.whyUndecided[a.Name] = fmt.Sprintf("%s, which rounding may explain; --abs-tol %s passes", message, difference)
	}
}

// listViolations gives the first that breaks each name, and the largest that is forgiven.
func (j *judge) listViolations(a *verify.Assessment, violations []proof.Violation, x []float64) {
	reported := map[string]bool{}
	largestShare := roundingError
	a.KKT.Primal = 0
	for _, v := range violations {
		share := v.Amount / v.Size
		a.KKT.Primal = max(a.KKT.Primal, share)
		switch name := j.nameBehind(v); {
		case v.Severity == proof.Broken && !reported[name] && len(a.Findings) < maxFindings:
			reported[name] = true
			a.Findings = append(a.Findings, j.finding(v, x))
		case v.Severity == proof.Forgiven && share > largestShare:
			f := j.finding(v, x)
			a.Forgiven, largestShare = &f, share
		}
	}
}

func (j *judge) nameBehind(v proof.Violation) string {
	switch v.Place {
	case proof.InBounds, proof.InWholeness:
		return j.Variables[v.Index].Name
	case proof.InConstraint:
		return j.Constraints[v.Index].Name
	}
	return textOf(v.Function)
}

func (j *judge) finding(v proof.Violation, x []float64) verify.Finding {
	amount := text.Digits(v.Amount, 4)
	switch v.Place {
	case proof.InObjective:
		return verify.Finding{Rule: verify.Finite, Message: "the objective is infinite or undefined at this point"}
	case proof.InDomain:
		if v.Function.Op.IsMatrix() {
			message := textOf(v.Function) + " is undefined at this point, since its matrix is not positive definite"
			return verify.Finding{Rule: verify.Finite, Message: message}
		}
		if power, ok := v.Function.Function.(univariate.Power); ok && power.Exponent.IsInteger() {
			message := fmt.Sprintf("the divisor of %s is %s past 0", textOf(v.Function), amount)
			return verify.Finding{Rule: verify.Finite, Message: message}
		}
		message := fmt.Sprintf("%s is undefined at this point, since its operand is %s too small",
			textOf(v.Function), amount)
		return verify.Finding{Rule: verify.Finite, Message: message}
	case proof.InWholeness:
		own, kind := j.Variables[v.Index], "a whole number"
		if own.IsBinary() {
			kind = "0 or 1"
		}
		message := fmt.Sprintf("%s = %s is not %s", own, text.Digits(x[v.Index], 15), kind)
		return verify.Finding{Rule: verify.Rule(own.String()), Message: message}
	case proof.InBounds:
		own := j.Variables[v.Index]
		bound, _ := own.Side(v.Below)
		message := fmt.Sprintf("%s = %s is beyond its bound of %s",
			own, text.Digits(x[v.Index], 10), text.Digits(bound, 10))
		return verify.Finding{Rule: verify.Rule(own.String()), Message: message}
	}
	name := j.Constraints[v.Index].String()
	if v.Amount == inf {
		return verify.Finding{Rule: verify.Rule(name), Message: name + " is infinite or undefined at this point"}
	}
	message := fmt.Sprintf("%s is violated by %s, which is %s its size", name, amount, proportion(v.Amount/v.Size))
	if j.hasOnlyChoices(v.Index) {
		message = fmt.Sprintf("%s is violated by %s, and whole values leave nothing to forgive", name, amount)
	}
	if j.Constraints[v.Index].Matrix() != nil {
		message = fmt.Sprintf("%s is not semidefinite: its least eigenvalue is -%s, which is %s its size",
			name, amount, proportion(v.Amount/v.Size))
	}
	return verify.Finding{Rule: verify.Rule(name), Message: message}
}

// hasOnlyChoices reports whether a constraint has variables, and all of them are whole.
func (j *judge) hasOnlyChoices(constraint int) bool {
	parts := tree.PartsOf(j.Constraints[constraint].Body.Node)
	isContinuous := func(n *tree.Node) bool { return n.Op == tree.Variable && !j.Variables[n.Var].Whole }
	return parts != nil && !slices.ContainsFunc(parts, isContinuous)
}

// noteRounding tells, beside the first finding, that the point was judged with its choices rounded.
func (j *judge) noteRounding(a *verify.Assessment, violations []proof.Violation, x []float64) {
	var furthest *proof.Violation
	for k, v := range violations {
		if v.Place == proof.InWholeness && (furthest == nil || v.Amount > furthest.Amount) {
			furthest = &violations[k]
		}
	}
	if furthest != nil && furthest.Severity == proof.Forgiven && a.Findings != nil {
		value := x[furthest.Index]
		a.Findings[0].Message += fmt.Sprintf(", once %s = %s is rounded to %.0f",
			j.nameOf(furthest.Index), text.Digits(value, 15), math.Round(value)+0)
	}
}

// proportion words a share, as "29% of" or "399 times".
func proportion(share float64) string {
	switch {
	case share >= 2:
		return text.Digits(share, 3) + " times"
	case share >= 1e-3:
		return text.Percent(share) + " of"
	}
	return text.Digits(share, 2) + " of"
}

// explainStatus gives a reason where the findings do not.
func (j *judge) explainStatus(a *verify.Assessment, found *proof.Assessment, x []float64) {
	isAmbiguous := func(v proof.Violation) bool { return v.Severity == proof.Ambiguous }
	ambiguous := slices.IndexFunc(found.Violations, isAmbiguous)
	switch {
	case a.Status == verify.Suboptimal:
		a.Excess = found.Excess
	case a.Findings != nil:
	case j.Conflict != nil:
		a.Findings = []verify.Finding{{
			Rule:    verify.LowerBound,
			Message: "no point is feasible, however small this one's residuals",
		}}
	case a.Status == verify.Infeasible:
		f := verify.Finding{
			Rule:    verify.LowerBound,
			Message: "it breaks its constraints by less than the tolerance each, but they add up",
		}
		if dearest, gain := j.gainOf(found.Violations); dearest != nil && gain > found.Deficit/2 {
			f = j.finding(*dearest, x)
		}
		f.Message += fmt.Sprintf(". That is why its objective seems %s better than any feasible point can be",
			text.Down(found.Deficit, 3))
		a.Findings = []verify.Finding{f}
	case ambiguous >= 0 && found.Violations[ambiguous].Amount == inf:
		j.whyUndecided[a.Name] = fmt.Sprintf("in %s, %s. The cause may be rounding, as in a tiny number over 0; "+
			"set such numbers to 0, and check again", text.Subject(a.Name), j.finding(found.Violations[ambiguous], x))
	case ambiguous >= 0:
		j.whyUndecided[a.Name] = fmt.Sprintf("in %s, %s. The model's own sizes do not tell if that is rounding "+
			"or a fault; mend it, or write the model in units near 1",
			text.Subject(a.Name), j.finding(found.Violations[ambiguous], x))
	case a.Status == verify.Undecided:
		j.whyUndecided[a.Name] = j.tooWide(a, found.Distance)
	}
}

// gainOf returns what the constraints' violations gain at the proof's multipliers, and the one that gains most.
func (j *judge) gainOf(violations []proof.Violation) (dearest *proof.Violation, total float64) {
	if j.best.Lagrangian == nil || violations == nil {
		return nil, 0
	}
	// A price is the gain for each unit by which the body rises.
	prices := make([]float64, len(j.Constraints))
	most := 0.0
	for i, row := range j.Rows {
		if row.Constraint >= 0 && !row.IsOffAxis() {
			prices[row.Constraint] += row.Sign * j.best.Y[i].Mid()
		}
	}
	for k, v := range violations {
		if v.Place != proof.InConstraint || v.Amount < roundingError*v.Size {
			continue
		}
		gain := v.Amount * prices[v.Index]
		if v.Below {
			gain = -gain
		}
		total += gain
		if gain > most {
			dearest, most = &violations[k], gain
		}
	}
	return dearest, total
}
