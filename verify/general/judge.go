package general

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation/model"
	"wpmec/internal/text"
	"wpmec/verify"
)

// judge holds what is proven so far.
type judge struct {
	*problem
	*Judgement
	upper ceiling
	lower floor
	// scale is the optimum's size, which errors are measured against.
	scale float64
}

// Judge assesses the candidates at a relative tolerance. It fails only if the
// tolerance is invalid, or a candidate does not fit the instance.
func Judge(in *model.Instance, tolerance float64, candidates ...Candidate) (*Judgement, error) {
	if !(tolerance > 0 && tolerance < 1) {
		return nil, fmt.Errorf("the tolerance %g is outside (0, 1); it is relative, such as 1e-8", tolerance)
	}
	j := &judge{problem: newProblem(in.Folded()), upper: ceiling{value: inf}, lower: floor{value: -inf},
		Judgement: &Judgement{Judgement: &verify.Judgement{Tolerance: tolerance}, Instance: in}}
	points := make([][]float64, len(candidates))
	for k, c := range candidates {
		var err error
		if c.Point != nil {
			points[k], err = in.Flatten(c.Point)
		}
		if err = cmp.Or(err, j.fits(c.Certificate)); err != nil {
			return nil, err
		}
	}
	j.prove(candidates, points)
	crossed := !(j.lower.value <= j.upper.value)
	if crossed {
		j.upper, j.lower = ceiling{value: inf}, floor{value: -inf}
	}
	j.chooseScale()
	b := j.newBench()
	for k, c := range candidates {
		if c.Point != nil {
			b.assess(c, points[k])
		}
	}
	j.publish()
	j.decide()
	if crossed {
		j.Verdict, j.Reason = verify.Inconclusive, "the judge's bounds cross, which is a fault of ours; please report this input"
	}
	return j.Judgement, nil
}

func (p *problem) fits(c Certificate) error {
	if c.Multipliers == nil && c.Tangent == nil || len(c.Multipliers) == len(p.Rows) && len(c.Tangent) == len(p.Box) {
		return nil
	}
	return fmt.Errorf("the certificate has %d multipliers and a tangent of %d, but this model needs %d and %d; leave both out, with --ignore multipliers --ignore tangent",
		len(c.Multipliers), len(c.Tangent), len(p.Rows), len(p.Box))
}

// prove takes the best bound on each side from all the evidence. The latest comes
// first, since it is likely the best, and an earlier one is then not worth mending.
func (j *judge) prove(candidates []Candidate, points [][]float64) {
	// The judge is done with a side when the other could hardly be nearer.
	closeTo := func(a, b float64) bool {
		return math.Abs(a-b) <= min(j.Tolerance, 1e-8)/8*min(math.Abs(a), math.Abs(b)) && finite(a) && finite(b)
	}
	for _, x := range slices.Backward(points) {
		if x == nil {
			continue
		}
		own, size := j.NewEvaluator(pointBox(inside(x, j.Forced())), true).Sum(j.Objective)
		if own.Lo >= j.upper.value {
			continue
		}
		cancels := math.Abs(own.Hi) < 1e-9*max(1, size)
		c := j.upperBound(x, func(c ceiling) bool { return c.value-own.Hi <= 1e-9*math.Abs(own.Hi) && !cancels })
		if c.value < j.upper.value || j.upper.x == nil {
			j.upper = c
		}
	}
	for _, c := range slices.Backward(candidates) {
		if c.Tangent == nil || closeTo(j.lower.value, j.upper.value) {
			continue
		}
		f := j.lowerBound(c.Certificate, 1, j.upper.value, func(f floor) bool { return closeTo(f.value, min(j.upper.value, f.cost.Hi)) })
		if f.value > j.lower.value || j.lower.lagrangian == nil {
			j.lower, j.Certificate = f, c.Certificate
		}
	}
	if j.upper.value == inf {
		j.findConflict(candidates)
	}
}

// chooseScale takes the optimum's size. An optimum of 0 has none, so then the
// size of the objective's terms stands in.
func (j *judge) chooseScale() {
	low, high := j.lower.value, j.upper.value
	switch {
	case low > 0 && j.Conflict == nil:
		j.scale = low
	case finite(high):
		j.scale = math.Abs(high)
	case finite(low):
		j.scale = math.Abs(low)
	}
	if !finite(high) || !finite(low) || low > 0 || high < 0 && high < 1e-3*low {
		return
	}
	// It is 1 at most, unless large terms leave a rounding error that needs more.
	terms := j.cancelledTerms()
	if absolute := max(min(1, 1e-3*terms), min(1e-6*terms, 1e9*(high-low))); max(high, -low) <= 1e-8*absolute && finite(absolute) && absolute > 0 {
		j.Absolute, j.scale = absolute, absolute
	}
}

// signed turns a cost into the model's objective.
func (p *problem) signed(cost float64) float64 {
	if p.Maximize {
		return 0 - cost
	}
	return cost
}

func (j *judge) publish() {
	j.Lower, j.Upper = j.lower.value, j.upper.value
	if j.Conflict != nil {
		j.Lower = inf
	}
	if j.Maximize {
		j.Lower, j.Upper = j.signed(j.Upper), j.signed(j.Lower)
	}
	if j.Conflict == nil && j.lower.lagrangian != nil {
		j.Binding = j.prices()
	}
}

func (j *judge) decide() {
	if j.Conflict != nil {
		j.Verdict, j.Reason = verify.Refuted, j.Conflict.Message
		return
	}
	var right, open []string
	for _, a := range j.Schedules {
		misstated := slices.IndexFunc(a.Findings, func(f verify.Finding) bool { return f.Rule == verify.ClaimedObjective })
		switch {
		case a.Role == verify.Witness:
		case a.Status == verify.Infeasible:
			j.Verdict, j.Reason = verify.Refuted, fmt.Sprintf("%s is infeasible: %s", a.Name, a.Findings[0])
			return
		case a.Status == verify.Suboptimal:
			j.Verdict, j.Reason = verify.Refuted, fmt.Sprintf("%s is suboptimal: its objective is at least %s worse than the optimum", a.Name, text.Down(a.Excess, 4))
			if j.Absolute == 0 && j.upper.value != 0 {
				j.Reason += fmt.Sprintf(" (%s)", text.Percent(a.Excess/math.Abs(j.upper.value)))
			}
			return
		case misstated >= 0:
			j.Verdict, j.Reason = verify.Refuted, fmt.Sprintf("%s misstates its objective: %s", a.Name, a.Findings[misstated])
			return
		case a.Status == verify.Undecided:
			open = append(open, a.Name)
		default:
			right = append(right, a.Name)
		}
	}
	within := fmt.Sprintf("to within %g", j.Tolerance)
	if j.Absolute > 0 {
		within = fmt.Sprintf("to within %s; that is absolute, since the optimum cannot be told from 0", text.Digits(j.Tolerance*j.Absolute, 2))
	}
	j.Verdict = verify.Verified
	switch {
	case len(open) > 0 || len(right) == 0:
		j.Verdict, j.Reason = verify.Inconclusive, j.obstacle(open)
	case len(right) == 1:
		j.Reason = right[0] + " is optimal " + within
	default:
		j.Reason = text.List(right) + " agree, and are optimal " + within
	}
}

// obstacle says what stands in the way of a verdict, and what would help.
func (j *judge) obstacle(open []string) string {
	switch {
	case j.upper.x == nil:
		return "there is no point to judge"
	case j.upper.value == inf:
		return fmt.Sprintf("no point is proven exactly feasible, for want of room in %s. If constraints force a value, fix it, or write them as one equality; if one follows from others, drop it", j.upper.obstacle)
	case j.lower.value == -inf && j.lower.troubled != nil:
		return fmt.Sprintf("one side of the optimum is not proven, because %s has no bound in a direction in which the objective may still improve; give it one, however wide", j.nameOf(j.lower.troubled[0]))
	case j.lower.value == -inf:
		return "one side of the optimum is not proven; give every variable finite bounds, however wide"
	case len(open) == 0:
		return "there is no point to judge"
	}
	return fmt.Sprintf("the optimum is only proven to lie in [%s, %s], too wide to decide about %s at tolerance %g; try a looser --tol",
		text.Down(j.Lower, 15), text.Up(j.Upper, 15), text.List(open), j.Tolerance)
}
