// Package verify judges schedules against P1 as printed, (7a)–(7d), and against
// an instance's limits.
//
// It imports no solver and believes no solver's status, objective or gap. From
// whatever schedules and multipliers it is given, it proves an interval that
// holds the optimum, and every status follows from that interval. Bad evidence
// can make the interval wide, and the verdict inconclusive, but never wrong.
// docs/proof.md gives the argument.
package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"wpmec/formulation"
	"wpmec/internal/present/text"
	"wpmec/internal/proof/interval"
)

// Judge assesses the candidates at a relative tolerance. It fails only if the
// instance or tolerance is invalid, or a vector has the wrong length.
func Judge(in *formulation.Instance, tolerance float64, candidates ...Candidate) (*Judgement, error) {
	return JudgeWithin(in, Tolerance{Relative: tolerance}, candidates...)
}

// JudgeWithin is Judge with an absolute tolerance too, in joules.
func JudgeWithin(in *formulation.Instance, tolerance Tolerance, candidates ...Candidate) (*Judgement, error) {
	if err := cmp.Or(tolerance.Validate(), in.Validate()); err != nil {
		return nil, err
	}
	for _, c := range candidates {
		if err := c.fits(in); err != nil {
			return nil, err
		}
	}
	p := newProblem(in)
	j := &Judgement{Tolerance: tolerance.Relative, AbsoluteTolerance: tolerance.Absolute, Proof: p.prove(candidates)}
	crossed := !(j.Lower <= j.Upper)
	if crossed {
		j.Lower = 0
		j.Upper = math.Inf(1)
	}
	b := newAssessor(p, j)
	for _, c := range candidates {
		if c.Local != nil {
			j.Schedules = append(j.Schedules, b.assess(c))
		}
	}
	j.Agreement = b.compare()
	j.Verdict, j.Reason = j.verdict(in.Scheme.Causal())
	if crossed {
		j.Verdict = Inconclusive
		j.Reason = "the judge's bounds cross, which is a fault of ours; please report this input"
	}
	return j, nil
}

func (c Candidate) fits(in *formulation.Instance) error {
	for key, values := range map[string][]float64{"levels": c.Levels, "prices": c.Prices} {
		if values != nil && len(values) != in.Slots() {
			return &formulation.FieldError{Key: key, Problem: fmt.Sprintf(
				"has length %d but A has %d; give one value for each slot, or none", len(values), in.Slots())}
		}
	}
	if c.Local == nil && c.Offloaded == nil && c.Power == nil {
		return nil
	}
	return c.Fits(in)
}

// prove takes the best bound on each side from all the evidence.
func (p *problem) prove(candidates []Candidate) Proof {
	proof := Proof{Upper: math.Inf(1)}
	_, proof.Multipliers = p.lowerBound(formulation.Multipliers{})
	for _, c := range candidates {
		if c.Levels != nil {
			if lower, repaired := p.lowerBound(c.Multipliers); lower > proof.Lower {
				proof.Lower, proof.Multipliers = lower, repaired
			}
		}
		if c.Local != nil {
			proof.Upper = min(proof.Upper, p.upperBound(c.Schedule))
		}
	}
	if p.total == 0 {
		proof.Upper = 0 // doing nothing is feasible
	}
	if math.IsInf(proof.Upper, 1) {
		for _, c := range append([]Candidate{{Multipliers: p.overloadCertificate()}}, candidates...) {
			if conflict, m := p.conflict(c.Multipliers); conflict != nil {
				return Proof{Lower: math.Inf(1), Upper: math.Inf(1), Multipliers: m, Conflict: conflict}
			}
		}
	}
	return proof
}

// assess gives one schedule its status.
func (b *assessor) assess(c Candidate) Assessment {
	a := Assessment{Name: c.Name, Schedule: c.Schedule, Role: c.Role, Status: Infeasible,
		Objective: math.NaN(), Gap: math.Inf(1), KKT: KKT{math.NaN(), math.NaN(), math.NaN(), math.NaN()}}
	if f := firstNonFinite(c.Schedule); f != nil {
		a.Findings = []Finding{*f}
		return a
	}
	run := b.simulate(c.Schedule)
	a.Power, a.Store, a.Findings = run.Power, run.store, run.findings
	cost := b.cost(run.Power)
	a.Objective = cost.Lo + (cost.Hi-cost.Lo)/2
	a.Forgiven = run.forgiven.finding()
	a.ForgivenBits = run.forgiven.bits
	if b.Conflict != nil {
		a.KKT.Primal = run.worst
		if len(a.Findings) == 0 {
			a.Findings = []Finding{{b.Conflict.Slot, LowerBound,
				"no schedule is feasible, however small this one's residuals"}}
		}
		return a
	}
	a.KKT, a.Structure = b.optimality(run, b.Multipliers)
	if c.Levels != nil {
		a.KKT, _ = b.optimality(run, c.Multipliers)
	}

	// The furthest and the nearest that the objective can be from the optimum.
	above := interval.AddUp(cost.Hi, -b.Lower)
	below := interval.AddUp(b.Upper, -cost.Lo)
	excess := interval.AddDown(cost.Lo, -b.Upper)
	deficit := interval.AddDown(b.Lower, -cost.Hi)
	if b.Lower > 0 || b.total == 0 {
		a.Gap = interval.Point(max(0, above, below)).DivNonneg(interval.Point(b.joules)).Hi
	}
	switch {
	case len(a.Findings) > 0:
	case deficit > max(interval.MulUp(b.Tolerance, b.joules), b.AbsoluteTolerance):
		a.Findings = []Finding{{run.worstSlot, LowerBound, fmt.Sprintf(
			"it uses %s J less than any feasible schedule can. "+
				"Each constraint is broken by less than the tolerance, but together they gain more",
			text.Down(deficit, 3))}}
	case a.Gap <= b.Tolerance, b.AbsoluteTolerance > 0 && max(above, below) <= b.AbsoluteTolerance:
		a.Status = Optimal
	case excess > max(interval.MulUp(b.Tolerance, max(b.Upper, b.joules)), b.AbsoluteTolerance):
		a.Status, a.Excess = Suboptimal, excess
		a.Findings = departures(a.Structure, b.Tolerance)
	default:
		a.Status = Undecided
	}
	if c.Levels != nil {
		if worst, f := b.dualResidual(c.Multipliers); worst > b.Tolerance {
			a.Findings = append(a.Findings, f)
		}
	}
	if c.Claimed != nil {
		b.checkClaim(&a, *c.Claimed)
	}
	return a
}

// checkClaim adds a finding if the claimed objective is not the schedule's own.
func (b *assessor) checkClaim(a *Assessment, claimed float64) {
	allowed := max(b.Tolerance*max(math.Abs(a.Objective), b.zeroScale), b.AbsoluteTolerance)
	if math.Abs(claimed-a.Objective) <= allowed {
		return
	}
	message := fmt.Sprintf("the claimed objective is %s J, but the schedule's own, Σ τ·p, is %s J",
		text.Digits(claimed, 10), text.Digits(a.Objective, 10))
	if claimed < b.Lower {
		message += "; no feasible schedule uses as little as is claimed"
	}
	a.Findings = append(a.Findings, Finding{0, ClaimedObjective, message})
}

// verdict gives the verdict and its reason. Under a causal scheme, being feasible is enough.
func (j *Judgement) verdict(causal bool) (Verdict, string) {
	if j.Conflict != nil {
		return Refuted, j.Conflict.Message
	}
	var right, open []string
	for _, a := range j.Schedules {
		switch name := text.Subject(a.Name); {
		case a.Role == Witness, a.Role == Reference && a.Status == Infeasible:
		case a.Status == Infeasible:
			return Refuted, fmt.Sprintf("%s is infeasible: %s", name, a.Findings[0])
		case a.Status == Suboptimal && !causal:
			reason := fmt.Sprintf("%s is suboptimal: it uses at least %s J more than the optimum",
				name, text.Down(a.Excess, 4))
			if j.Upper > 0 {
				reason += fmt.Sprintf(" (%s)", text.Percent(a.Excess/j.Upper))
			}
			return Refuted, reason
		case slices.ContainsFunc(a.Findings, func(f Finding) bool { return f.Rule == ClaimedObjective }):
			return Refuted, fmt.Sprintf("%s misstates its objective: %s", name, a.Findings[len(a.Findings)-1])
		case a.Status == Undecided && !causal:
			open = append(open, name)
		default:
			right = append(right, name)
		}
	}
	split := slices.IndexFunc(j.Agreement, func(a Agreement) bool { return !a.Agree })
	switch {
	case len(open) > 0 && math.IsInf(j.Upper, 1):
		return Inconclusive, "no schedule could be proven exactly feasible, so the optimum has no upper bound"
	case len(open) > 0:
		return Inconclusive, fmt.Sprintf(
			"the optimum is only proven to lie in [%s, %s] J, too wide to decide about %s at tolerance %g",
			text.Down(j.Lower, 15), text.Up(j.Upper, 15), text.List(open), j.Tolerance)
	case len(right) == 0:
		return Inconclusive, "there is no schedule to judge"
	case causal:
		return Verified, text.List(right) + " is feasible, which is all that a causal design promises"
	case split >= 0:
		a := j.Agreement[split]
		return Inconclusive, fmt.Sprintf(
			"%s and %s are both within the bounds, yet differ in slot %d by more than that allows",
			a.First, a.Second, a.Slot)
	case len(right) == 1:
		return Verified, fmt.Sprintf("%s is optimal to within %s", right[0], j.Tolerances())
	}
	return Verified, fmt.Sprintf("%s agree, and are optimal to within %s", text.List(right), j.Tolerances())
}
